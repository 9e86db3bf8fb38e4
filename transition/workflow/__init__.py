"""What can happen to a case. Every change goes through `locking`."""
