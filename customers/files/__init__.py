"""Bytes to tables, as people save them, and tables back to files."""
