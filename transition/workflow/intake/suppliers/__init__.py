"""What suppliers send, and chasing them for it."""
