"""Settings, owners, notes, flags, digests and erasure."""
