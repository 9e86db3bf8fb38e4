"""Checking stored data against what must always hold. The items are numbered as in docs/facts.md."""
