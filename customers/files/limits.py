"""How large a file may be. Each limit is far above real use."""

FILE_BYTES = 20 * 2**30
UNPACKED_BYTES = 20 * 2**30
WORKBOOK_BYTES = 2**30
LINE_BYTES = 2**20
COLUMNS = 2_000
