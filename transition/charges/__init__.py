"""Money: published schedules, what a site pays, what billing is told, and setting next year's charges."""
