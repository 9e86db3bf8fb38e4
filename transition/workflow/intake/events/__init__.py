"""Events that staff record: migrations, changes of occupier, withdrawals and corrections."""
