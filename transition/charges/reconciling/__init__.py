"""Setting what billing holds against the timelines."""
