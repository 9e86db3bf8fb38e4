"""Handing each change of tariff to the distributor's billing system."""
