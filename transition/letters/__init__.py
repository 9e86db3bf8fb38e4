"""What letters to customers say, and where they go."""
