"""Published rates and limits, and the hand-off to billing."""
