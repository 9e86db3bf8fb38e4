"""The supplier portal (Clauses 19.13-19.15)."""
