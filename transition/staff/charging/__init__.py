"""Pages for tariffs, billing and the reports on charges."""
