"""Charges laid out for pages and exports. Nothing here changes anything."""
