"""Pages for a distributor's staff."""
