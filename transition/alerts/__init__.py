"""What needs a person. An alert is a query and not a row, so it clears itself when its cause is gone."""
