"""The files that charges are set from, and the tables that show the working."""
