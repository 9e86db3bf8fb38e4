"""The layouts that readings come in, told apart by content."""
