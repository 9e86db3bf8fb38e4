"""Getting a queued letter to the customer, and what follows when it leaves or comes back."""
