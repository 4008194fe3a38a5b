"""The largest input that Nytka takes. docs/reference/files.md lists these for users."""

from nytka.model.clock import DAY, HOUR

# A file: its size, the values in it, and how deeply they are nested.
FILE_BYTES = 256 * 2**20
VALUES = 30_000_000
NESTING = 20

# How many of each a scenario may have. Calls are counted over all trains.
STATIONS = 50_000
SEGMENTS = 100_000
SECTIONS = 50_000
CLASSES = 100
TRAINS = 200_000
CLOSURES = 100_000
CALLS = 5_000_000

ROUTE = 2_000
"""Stations on one route."""
TRACKS = 200
"""Tracks at one station."""
PROFILE = 5_000
"""Parts in one segment's profile."""
CONNECTIONS = 200
"""Connections of one train."""
TEXT = 200
"""Characters in an id or a name."""

# The largest value of each kind, in seconds.
TIME = 366 * DAY
DURATION = 14 * DAY
INTERVAL = DAY // 2
RESOLUTION = HOUR

CALENDAR_DAYS = 3660
"""Days from the first date that a scenario names to the last."""
COST = 10**12
"""The largest cost or other amount."""
