"""Published schedules of charges, and the tariff IDs, limits and rates that people add to them."""
