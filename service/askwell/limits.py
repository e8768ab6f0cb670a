"""The stated limits, far above real use. docs/problems.md lists them for users."""

BODY_BYTES = 2 * 2**20
CURVES_BODY_BYTES = 48 * 2**20
FILE_BYTES = 64 * 2**20
UNPACKED_XLSX_BYTES = 128 * 2**20
TABLE_ROWS = 100_000
TABLE_COLUMNS = 16_384  # as in Excel
TABLE_CELLS = 2_000_000
NESTING = 32
METADATA_BYTES = 64 * 2**10

NAME_LENGTH = 100
LABEL_LENGTH = 200
REASON_LENGTH = 4000

PARAMETERS = 200
CHOICES = 1000
ORDER_ITEMS = 30
ORDERED_ITEMS = 60  # in all of a session's orders, as models grow with their pairs
LEVELS = 10**12  # beyond this, neighbouring values blur in the unit cube
MAGNITUDE = 1e150  # so that squares of bounds stay finite
OBJECTIVES = 4
METRICS = 1000
CONSTRAINTS = 100
EXPRESSION_LENGTH = 4000
QUANTITIES = 200
FIDELITY_LEVELS = 4
CHEAPEST = 1e-6
SOURCES = 10
SOURCE_RESULTS = 400  # copied from each

CURVES = 200
CURVE_POINTS = 200_000  # over five hours at ten readings a second
MEASURED_POINTS = 500_000
TOLD_POINTS = 1_000_000

BUDGET = 1_000_000
BATCH = 1000
PAGE = 1000
POINTS = 10_000  # to predict at
LEASE_SECONDS = 366 * 24 * 3600
