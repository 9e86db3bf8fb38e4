"""How large a file may be. Each limit is far above real use."""

FILE_BYTES = 20 * 2**30
LINE_BYTES = 2**20
COLUMNS = 2_000

UNPACKED_BYTES = 20 * 2**30
PACKED_FILES = 10_000
#: How deep archives may be packed in one another.
NESTING = 3
#: A table packs by 5 to 50 times. The ratio is checked only once this much has been unpacked.
RATIO, RATIO_FROM_BYTES = 500, 2**27

WORKBOOK_BYTES = 2**30
WORKBOOK_CELLS = 30_000_000
WORKBOOK_MEMORY_BYTES = 4 * 2**30

#: In a register or a file of contacts, which is checked as a whole in memory.
RECORDS = 1_000_000

#: Of such a file, counted up to its last heading.
RECORD_CELLS = 40_000_000
#: An import stops at this many, even if it is skipping bad rows.
FAULTS = 100_000

#: In one request from the DIP: its messages, and those of them that do not even say who sent them.
MESSAGES, NAMELESS_MESSAGES = 150_000, 100
#: Elexon's example of the most that a recipient takes at once.
REQUEST_BYTES = 100 * 2**20
MESSAGE_BYTES = 8 * 2**20
MESSAGE_NESTING = 200


def size(limit: int) -> str:
    return f"{limit / 2**30:g} GB" if limit >= 2**30 else f"{limit / 2**20:g} MB"
