"""Getting a message out and knowing what became of it. Knows nothing of cases."""
