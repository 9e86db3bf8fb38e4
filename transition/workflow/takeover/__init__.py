"""Starting in the middle of the programme: earlier decisions, and going live from a rehearsal."""
