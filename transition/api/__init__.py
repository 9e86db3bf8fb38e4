"""The API, for suppliers and for a distributor's own systems."""
