"""What a change does to the cases, found by running it. Previews, messages and exceptions all come from this."""
