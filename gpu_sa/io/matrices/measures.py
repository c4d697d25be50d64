"""What a matrix may hold, and how routing services give it."""

from typing import NamedTuple


class Measure(NamedTuple):
    name: str  # Also the role of its column, where each leg has a row.
    table_key: str
    leg_key: str
    table: str  # As options name it


DISTANCE = Measure("distance", "distances", "distance", "matrix")
DURATION = Measure("duration", "durations", "time", "durations")
