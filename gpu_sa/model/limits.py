"""The largest inputs that we accept. Beyond them we refuse, before allocating."""

MAX_CUSTOMERS = 200_000
MAX_MATRIX_CUSTOMERS = 5_000
MAX_FOCALS_PER_CUSTOMER = 20_000
MAX_FOCALS = 5_000_000
# The pairs of intervals that meet, where two sources are combined.
MAX_OVERLAPS = 1_000_000
MAX_TABLE_ROWS = 5_000_000
MAX_COLUMNS = 20_000
# The days of a history times its customers.
MAX_HISTORY_CELLS = 50_000_000
# A workbook is held to this size when unpacked too.
MAX_FILE_BYTES = 256 * 2**20
MAX_NUMBER_CHARACTERS = 200
# Numbers lie within 10**±MAX_EXPONENT, so that their squares and sums are finite floats.
MAX_EXPONENT = 100
