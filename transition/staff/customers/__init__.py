"""Customers with several sites, and the owners and agents of sites."""
