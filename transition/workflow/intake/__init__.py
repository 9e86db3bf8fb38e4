"""What comes in, with a package or module for each kind."""
