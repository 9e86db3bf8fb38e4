"""Customers with several sites, and the owners and agents who stand beside an occupier."""
