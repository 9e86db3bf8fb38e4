"""What every page shares, whoever it is for."""
