"""MHHS messages."""
