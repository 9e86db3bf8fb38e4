"""Reading published schedules of charges."""
