"""The one reader of tables with named columns."""

import logging
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, compress, filterfalse
from operator import itemgetter
from typing import TypeAlias

from gpu_sa.io.files.source import Source
from gpu_sa.io.tables import margins
from gpu_sa.io.tables.body import LEAST_FIRST_ROWS, Body
from gpu_sa.io.tables.casting import Casting, Clues
from gpu_sa.io.tables.choices import column_option, places_headed
from gpu_sa.io.tables.columns import Column
from gpu_sa.io.tables.formulas import refuse_uncalculated
from gpu_sa.io.tables.headings import looks_like_rule, understood
from gpu_sa.io.tables.numerals import Numerals, without_unit
from gpu_sa.io.tables.roles import RULE_ROLES, fit
from gpu_sa.io.tables.sheets import Grid, find_grid
from gpu_sa.io.tables.total_rows import skip_totals
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_TABLE_ROWS
from gpu_sa.model.messages import counted, some

_log = logging.getLogger(__name__)

_AMOUNTS = (
    *("x", "y", "demand", "low", "high", "mass", "distance", "duration", "service"),
    *(name for name, role in RULE_ROLES.items() if role.numeric),
)
_MOST_SHARED = 30_000
_FIRST_WATCHED_ROWS = 25_000
_CLOCK = re.compile(r"(?i) *(\d\d?(:\d\d){1,2}( ?[ap]m)?( ?- ?)?){1,2} *")

Watch: TypeAlias = Callable[[Mapping[str, Column], Sequence[int]], None]


class Table:
    """A table's cells by role, as written. `lines` holds each row's place in the file.

    Args:
        source: The file.
        required: Roles that it must have. They choose their columns first.
        optional: Roles that it may have.
        max_rows: More are refused.
        clues: What else tells its columns apart.
        grid: Its header, if the caller has found it.
        spread: The places of columns that are kept without a role, such as one for each date.
        reserved: The same by name, each with the headings that it may have.
        keep_all: Whether columns without any use are read too.
        watch: Is shown the roles' columns and their lines now and then while a long table is
            read, so that it can refuse one without waiting for its end.
    """

    def __init__(
        self,
        source: Source,
        required: Sequence[str],
        optional: Sequence[str] = (),
        max_rows: int = MAX_TABLE_ROWS,
        *,
        clues: Clues,
        grid: Grid | None = None,
        spread: Collection[int] = (),
        reserved: Mapping[str, Sequence[str]] | None = None,
        keep_all: bool = False,
        watch: Watch | None = None,
    ) -> None:
        self.source, roles = source, [*required, *optional]
        self._grid = grid or margins.with_header(
            find_grid(source, lambda row: margins.header_score(row, required, roles, clues.choices))
        )
        clues.choices.note_header(self._grid.header, roles)
        self.header_line = self._grid.header_line
        self.width = sum(bool(cell.strip()) for cell in self._grid.header)
        chosen = clues.choices.places(self._grid.header, roles)
        self.named = set(chosen)  # By the user
        self._casting = Casting(source, self._grid.header_line, roles, clues)
        self._watch = watch
        self.lines: list[int] = []
        places = self._places_of(reserved or {})
        spread = {*spread, *places.values()}
        self.columns = self._read(max_rows, range(len(self._grid.header)) if keep_all else spread)
        self.reserved = {n: c for c in self.columns for n, p in places.items() if p == c.place}
        spread -= set(chain(*chosen.values()))
        self.spread = [column for column in self.columns if column.place in spread]
        self.cast = self._casting.cast([c for c in self.columns if c.place not in spread])
        if "demand" in self:
            self.cast["demand"].cells = without_unit(self["demand"])
        self.numerals = Numerals(source, self._numeric_cells, self._grid.sheet.point)
        skip_totals(self)
        self._remark_on_sheet()
        for column in self.columns:
            # Without its values, a column of loads would lose to a worse one.
            is_load = "demand" in roles and fit("demand", column.words)
            if is_load or column.place in spread or column in self.cast.values():
                refuse_uncalculated(source, column.cells, self.lines)
        self.require(*required)

    def __contains__(self, role: str) -> bool:
        return role in self.cast

    def __getitem__(self, role: str) -> list[str]:
        return self.cast[role].cells

    @property
    def free_columns(self) -> list[Column]:
        taken = {*self.cast.values(), *self.spread}
        return [column for column in self.columns if column not in taken]

    @property
    def headings(self) -> str:
        """For a message."""
        return some([cell.strip() for cell in self._grid.header if cell.strip()], most=12)

    def rows(self, *roles: str) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Each row's line and cells; those of an absent column are empty."""
        cells = (self[role] if role in self else [""] * len(self.lines) for role in roles)
        return zip(self.lines, zip(*cells, strict=True), strict=True)

    def keep_rows(self, kept: Sequence[bool]) -> None:
        self.lines = list(compress(self.lines, kept))
        for column in self.columns:
            column.cells = list(compress(column.cells, kept))

    def require(self, *roles: str, hint: str = "") -> None:
        if missing := [role for role in roles if role not in self]:
            raise self.lacking(*missing, hint=hint)

    def lacking(self, *missing: str, hint: str = "") -> InputError:
        needed = " and ".join(map(repr, missing))
        headings = [cell.strip() for cell in self._grid.header if cell.strip()]
        if headings == [str(place + 1) for place in range(len(headings))]:
            options = " ".join(column_option(role, "NUMBER") for role in missing)
            return self.source.error(
                f"there is no header to say which column is {needed}: add one, or count the "
                f"columns from 1 and give {options}"
            )
        return self.source.error(
            f"the header needs the column {needed}{hint}, but has {self.headings}. "
            f"Say which it is with {' '.join(map(column_option, missing))}",
            self._grid.header_line,
        )

    def origins(self, *roles: str) -> str:
        """For a summary: where those roles come from whose heading is not their own name."""
        found = [
            f"{role} from {column}"
            for role in roles
            if (column := self.cast.get(role)) and column.heading.casefold() != role
        ]
        return f" ({', '.join(found)})" if found else ""

    def report_columns(
        self, *used: str, expected: Sequence[str] = (), may_hold_rules: bool = True
    ) -> None:
        """Tell the user of every guess, and of every column that has no effect."""
        for role in used:
            if doubt := self._casting.doubts.get(role):
                _log.warning("%s: %s.", self.source, doubt)
        taken = {c.place for c in (*self.spread, *(self.cast[r] for r in used if r in self))}
        headings = enumerate(map(str.strip, self._grid.header))
        unused = [text for place, text in headings if place not in taken and text]
        unused = [heading for heading in unused if heading not in expected]
        rules = list(filter(self._looks_like_rule, unused)) if may_hold_rules else []
        if rules:
            _log.warning(
                "%s: these columns look like rules, but are not enforced: %s.",
                *(self.source, some(rules, most=20)),
            )
        if others := list(filterfalse(set(rules).__contains__, unused)):
            _log.info("%s: columns not used: %s.", self.source, some(others, most=20))

    def _remark_on_sheet(self) -> None:
        sheet = self._grid.sheet
        if hidden := list(filter(sheet.hidden_lines.__contains__, self.lines)):
            _log.warning(
                "%s: hidden rows are read like the others: %s, from line %d on.",
                *(self.source, counted(len(hidden), "row"), hidden[0]),
            )
        if "demand" in self and self.cast["demand"].place in sheet.merged_places:
            _log.warning("%s: a demand in merged cells counts for each of its rows.", self.source)

    def _looks_like_rule(self, heading: str) -> bool:
        return looks_like_rule(heading) or heading in self._clock_headings

    @cached_property
    def _clock_headings(self) -> set[str]:
        """Times of day are likely a deadline, whatever heads them."""
        firsts = zip(self._grid.header, *self._first_rows[:LEAST_FIRST_ROWS], strict=False)
        return {heading.strip() for heading, *cells in firsts if any(map(_CLOCK.fullmatch, cells))}

    def _places_of(self, reserved: Mapping[str, Sequence[str]]) -> dict[str, int]:
        places = {}
        for name, headings in reserved.items():
            found = sorted({p for each in headings for p in places_headed(self._grid.header, each)})
            if len(found) > 1:
                twins = some([self._grid.header[place] for place in found])
                cause = f"the columns {twins} could each be {name!r}: rename all but one"
                raise self.source.error(cause, self.header_line)
            if found:
                places[name] = found[0]
        return places

    def _read(self, max_rows: int, spread: Collection[int]) -> list[Column]:
        """The columns that may matter. An export has dozens more, which need no memory."""
        too_long = self.source.error(f"the table has more than the limit of {max_rows:,} rows")
        if self._grid.is_surely_longer_than(max_rows):
            raise too_long
        body, header = Body(self.source, self._grid), [cell.strip() for cell in self._grid.header]
        units, self._first_rows = body.units, body.first_rows
        everything = [
            Column(place, heading, units[place], [row[place] for row in self._first_rows])
            for place, heading in enumerate(header)
        ]
        kept = self._casting.shortlist([c for c in everything if c.place not in spread])
        places = sorted({*spread, *(column.place for column in kept)})
        columns = [Column(place, header[place], units[place]) for place in places]
        shared: dict[str, str] = {}  # Dates and ids repeat, and are stored once.
        watched_at = _FIRST_WATCHED_ROWS
        is_text = self._grid.sheet.delimiter is not None  # Or else a cell's type counts.
        for lines, rows in body.chunks():
            self.lines += lines
            if len(self.lines) > max_rows:
                raise too_long
            for column in columns:
                cells = list(map(itemgetter(column.place), rows))
                column.cells += map(shared.setdefault, cells, cells) if is_text else cells
            if len(shared) > _MOST_SHARED:
                shared.clear()
            if self._watch and len(self.lines) > watched_at:
                watched_at *= 3
                # Copies, since a column keeps the sample that it has drawn.
                self._watch(self._casting.cast(list(map(replace, columns))), self.lines)
        if not self.lines:
            raise self.source.error("there are no rows below the header", self._grid.header_line)
        return columns

    def _numeric_cells(self) -> Iterator[str]:
        for column in (*self.spread, *(self.cast[role] for role in _AMOUNTS if role in self)):
            yield from column.cells
        # Degrees are pasted from maps, so their points say nothing of the user's own habits.
        for role in self.cast.keys() & {"lat", "lon"}:
            yield from (cell for cell in self[role] if "," in cell)
        for place, heading in enumerate(self._grid.header):
            if "money" in understood(heading).meanings:
                prices = (row[place] for row in self._first_rows)
                yield from (re.sub("[€$£]", "", p) for p in prices if type(p) is str)
