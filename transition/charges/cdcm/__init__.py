"""The Common Distribution Charging Methodology (Schedule 16 Part 1), as pure functions. `model.run` is the way in.

"Para" is a paragraph of Schedule 16 as drafted in DCP 414 Solution B. "Reading" marks what the text leaves unsaid.
"""
