"""Seeded histories, played through the product's own functions and checked as an outsider would check them.

`truth` is what really happened, and `office` is the product with its mail and its billing system. `events` and
`casework` are the steps, `promises` checks each item after each step, and `histories` plays and shrinks them.
"""
