"""Letters to customers: their kinds, what they say, where they go, and when one is owed."""
