"""A column as evidence of what it is: its heading's words, and what its cells look like."""

import random
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise

from gpu_sa.io.tables.dates import is_date, is_date_without_year, weekday_of, without_clock
from gpu_sa.io.tables.headings import UNKNOWN_WORD, Heading, mentions_depot, plain, understood
from gpu_sa.io.tables.numerals import is_blank, roughly
from gpu_sa.model.messages import quoted

_SAMPLE_ROWS = 2000
_GLANCE = 100
_TIME_OF_DAY = re.compile(r"(?<![\d:])\d\d?:\d\d(?!\d)")
_YES = ("1", "1.0", "true", "t", "yes", "y", "x", "ja", "j", "wahr", "oui", "vrai", "si")
_NO = ("0", "0.0", "false", "f", "no", "n", "nein", "falsch", "non", "faux")
_PAIR = re.compile(
    r"(?P<wkt>point ?)?[(\[]? ?(-?\d+(?:\.\d+)?)(?: ?[,;] ?| )(-?\d+(?:\.\d+)?) ?[)\]]?", re.I
)


@dataclass(eq=False)
class Column:
    """`unit` is the cell below the heading, in a table with a row of units."""

    place: int
    heading: str
    unit: str = ""
    cells: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return quoted(self.heading) if self.heading else f"column {self.place + 1}"

    @property
    def name(self) -> str:
        """As `--column` takes it."""
        return self.heading or f"#{self.place + 1}"

    @cached_property
    def words(self) -> Heading:
        return understood(f"{self.heading} ({self.unit})" if self.unit else self.heading)

    @cached_property
    def sample(self) -> list[str]:
        """The cells of the same rows in each column, from all over the table."""
        if len(self.cells) <= _SAMPLE_ROWS:
            return [cell.strip() for cell in self.cells]
        return [self.cells[row].strip() for row in _sampled_rows(len(self.cells))]

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.sample if not is_blank(cell)]

    @cached_property
    def numbers(self) -> list[float]:
        """The sample, near enough to compare columns, with 0 for what is no number."""
        return [roughly(cell) or 0 for cell in self.sample]

    def mostly(self, holds: Callable[[str], object]) -> bool:
        cells = self.filled[:_GLANCE]
        return 2 * sum(bool(holds(cell)) for cell in cells) > len(cells)

    @property
    def has_numbers(self) -> bool:
        return any(roughly(cell) is not None for cell in self.filled[:_GLANCE])

    @property
    def has_cents(self) -> bool:
        return self.mostly(re.compile(r"[.,]\d\d$|[€$£]").search)

    @cached_property
    def has_dates(self) -> bool:
        """Telephone and invoice numbers can pass for dates, so a number needs its heading."""
        meanings = set(self.words.meanings)
        if meanings & {"day", "time", "paperwork"} or meanings <= {UNKNOWN_WORD, "week"}:
            # Five digits are a count of days only where the heading says so.
            is_said = "day" in meanings or ("time" in meanings and not self.has_digits_only)
            return self.mostly(lambda c: is_date(c, counted=is_said or len(c) > 8))
        is_coded = not meanings.isdisjoint({"key", "number", "product", "customer", "place"})
        shortest = len("10.11.2012" if is_coded else "1.2.03")
        return self.mostly(lambda c: len(c) >= shortest and not c.isdigit() and is_date(c))

    @property
    def has_digits_only(self) -> bool:
        return self.mostly(re.compile(r"\d+(\.0)?").fullmatch)

    @property
    def has_fine_decimals(self) -> bool:
        return self.mostly(re.compile(r"[.,]\d{3}").search)

    @property
    def has_dates_without_year(self) -> bool:
        return self.mostly(is_date_without_year)

    @property
    def has_weekdays(self) -> bool:
        return self.mostly(lambda cell: weekday_of(cell) is not None) and not self.mostly(
            lambda cell: len(cell) < 3 and not {"day", "weekday"} & set(self.words.meanings)
        )

    @property
    def has_clock_times(self) -> bool:
        return self.mostly(lambda cell: not without_clock(cell))

    @property
    def has_times_of_day(self) -> bool:
        """Perhaps after a date, or two in a range."""
        return self.mostly(_TIME_OF_DAY.search)

    @property
    def has_points(self) -> bool:
        return self.mostly(lambda cell: point_in(cell) and not re.fullmatch(r"\d+[, ]\d+", cell))

    @property
    def is_key(self) -> bool:
        """Whether it tells the rows apart. The depot and a row of totals may well have none."""
        filled = list(filter(None, map(str.strip, self.cells)))
        return len(set(filled)) == len(filled) >= max(len(self.cells) - 2, 1)

    @property
    def counts_rows(self) -> bool:
        first = self.cells[:_GLANCE]
        if len(first) < 3 or not all(cell.isdecimal() and len(cell) < 20 for cell in first):
            return False
        return all(int(after) == int(before) + 1 for before, after in pairwise(first))

    def depot_cells(self) -> set[str]:
        """The values that call a row a depot: a yes under `is_depot`, or else the word."""
        cells = {cell: plain(cell).strip() for cell in set(self.cells)}
        if "depot" not in self.words.meanings or "kind" in self.words.meanings:
            depots = set(filter(mentions_depot, cells))
        elif all(text in _YES + _NO or is_blank(text) for text in cells.values()):
            depots = {cell for cell, text in cells.items() if text in _YES}
        else:
            depots = set()  # It says which depot serves each row.
        return depots if len(depots) < len(cells) else set()


@lru_cache(maxsize=4)
def _sampled_rows(count: int) -> list[int]:
    return random.Random(0).sample(range(count), _SAMPLE_ROWS)


def point_in(cell: str) -> tuple[str, str] | None:
    """The two numbers of `48.85, 2.35` or `(3, 4)`."""
    match = _PAIR.fullmatch(cell.strip())
    return (match[2], match[3]) if match else None
