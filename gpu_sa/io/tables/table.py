"""The one reader of tables with named columns."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, compress
from operator import itemgetter
from typing import TypeAlias

from gpu_sa.io import journal
from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.nodes import loose, tidy
from gpu_sa.io.tables import margins, remarks
from gpu_sa.io.tables.body import LEAST_FIRST_ROWS, Body
from gpu_sa.io.tables.casting import Casting, Clues
from gpu_sa.io.tables.choices import UNUSED, as_typed, column_option, places_headed
from gpu_sa.io.tables.columns import Column
from gpu_sa.io.tables.headings import looks_like_rule, looks_like_total, understood
from gpu_sa.io.tables.numerals import Numerals, is_blank, refuse_uncalculated, without_unit
from gpu_sa.io.tables.roles import RULE_ROLES, fit
from gpu_sa.io.tables.sheets import Grid, find_grid
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_TABLE_ROWS
from gpu_sa.model.messages import counted, some

_AMOUNTS = (
    *("x", "y", "demand", "low", "high", "mass", "distance", "duration", "service"),
    *(name for name, role in RULE_ROLES.items() if role.numeric),
)
_KINDS = ("type", "vehicle_type")
_NEWLY_INFERRED = {"earliest", "latest", "fixed_cost", "count"}  # From more headings now
_MOST_SHARED = 30_000
_FIRST_WATCHED_ROWS = 25_000
_CLOCK = re.compile(r"(?i) *(\d\d?(:\d\d){1,2}( ?[ap]m)?( ?- ?)?){1,2} *")

Watch: TypeAlias = Callable[[Mapping[str, Column], Sequence[int]], None]


class Table:
    """A table's cells by role, as written. `lines` holds each row's place in the file.

    `glimpse` has every column with its first rows, and `columns` those that may matter, whole.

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
        unfiltered: The caller applies `--where` itself, with `matching`.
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
        unfiltered: bool = False,
    ) -> None:
        self.source, roles = source, [*required, *optional]
        self._grid = grid or margins.with_header(
            find_grid(source, lambda row: margins.header_score(row, required, roles, clues.choices))
        )
        self.choices, self.roles, header = clues.choices, roles, self._grid.header
        self.choices.note_header(header, [*roles, UNUSED])
        self.header_line = self._grid.header_line
        self.width = sum(bool(cell.strip()) for cell in header)
        self._casting = Casting(source, self._grid, roles, clues)
        chosen, self.filters = self._casting.named, self.choices.filters(header)
        self.named = set(chosen)  # By the user
        self.cast = self._casting.columns
        self.lines: list[int] = []
        self.glimpse = [Column(place, cell.strip()) for place, cell in enumerate(header)]
        self.used: Sequence[str] = roles  # Until `report_columns` says which
        self.spread, self.unenforced = list[Column](), list[Column]()
        self.reserved: dict[str, Column] = {}
        journal.note(table=self)
        places = self._places_of(reserved or {})
        spread = {*spread, *places.values()}
        self.unused = set(self.choices.places(header, [UNUSED]).get(UNUSED, ()))
        self.unused -= {*chain(*chosen.values()), *places.values()}
        spread -= self.unused
        self.columns = self._read(max_rows, range(len(header)) if keep_all else spread, watch)
        self.reserved = {n: c for c in self.columns for n, p in places.items() if p == c.place}
        spread -= set(chain(*chosen.values()))
        self.spread = [column for column in self.columns if column.place in spread]
        self.cast.clear()
        self._casting.cast(self.free_columns)
        if "order_total" in self:
            self.cast["demand"] = self.cast["order_total"]
        if "demand" in self:
            self.cast["demand"].cells = without_unit(self["demand"])
        self.numerals = Numerals(source, self._numeric_cells, self._grid.sheet.point)
        _skip_totals(self)
        self._skip_stray_cells()
        self._all_rows = len(self.lines)
        if self.filters and not unfiltered:
            self.keep_rows(self.matching())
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
        return [c for c in self.columns if c not in taken and c.place not in self.unused]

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

    def skip_others(self, kept: list[bool], noun: str, why: str) -> None:
        """As `keep_rows`, but with a warning, and only if some row is left."""
        if any(kept) and not all(kept):
            count, line = counted(kept.count(False), noun), self.lines[kept.index(False)]
            self.source.warn(f"skipped {count} {why}, from line {line} on")
            self.keep_rows(kept)

    def matching(self) -> list[bool]:
        """Whether each row has, in every column of `--where`, one of its values."""
        kept = [True] * len(self.lines)
        for column in (column for column in self.columns if column.place in self.filters):
            wanted = {loose(tidy(choice.value)) for choice in self.filters[column.place]}
            cells = {cell: loose(tidy(cell)) in wanted for cell in dict.fromkeys(column.cells)}
            kept = [so_far and cells[cell] for so_far, cell in zip(kept, column.cells, strict=True)]
            if not any(kept):
                choice = self.filters[column.place][0]
                other = "history" if self.choices.table == "customers" else "customers"
                raise self.source.error(
                    f"--where {as_typed(str(choice))} leaves no row, as {column} has "
                    f"{some(cells)}. If it is meant for another table, name that, as in --where "
                    f"{as_typed(str(choice._replace(table=other)))}"
                )
        return kept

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
            self.header_line,
        )

    def origins(self, *roles: str) -> str:
        """For a summary: where those roles come from whose heading is not their own name.

        It also says what the user has left out.
        """
        found = [
            f"{role} from {column}"
            for role in roles
            if (column := self.cast.get(role)) and column.heading.casefold() != role
        ]
        if self.filters:
            found.append(f"{len(self.lines):,} of {self._all_rows:,} rows")
        if self.unused:
            found.append(f"without {some([self.glimpse[p].heading for p in sorted(self.unused)])}")
        return f" ({', '.join(found)})" if found else ""

    def report_columns(
        self, *used: str, expected: Sequence[str] = (), may_hold_rules: bool = True
    ) -> None:
        """Tell the user of every guess, and of every column that has no effect."""
        self.used = used
        for role in used:
            if doubt := self._casting.doubts.get(role):
                self.source.warn(doubt)
        taken = {c.place for c in (*self.spread, *(self.cast[r] for r in used if r in self))}
        taken |= {*self.unused, *self.filters}
        rest = [c for c in self.glimpse if c.place not in taken and c.heading]
        rest = [column for column in rest if column.heading not in expected]
        rules = [column for column in rest if may_hold_rules and _looks_like_rule(column)]
        remarks.on_unenforced(self, rules, "look like rules, but are not enforced")
        if others := [column.heading for column in rest if column not in rules]:
            self.source.note(f"columns without a role: {some(others, most=20)}")
        for column in (*self.free_columns, *filter(None, map(self.cast.get, _KINDS))):
            if kinds := remarks.other_kinds(column, of_vehicles="capacity" in self.roles):
                remarks.on_other_kinds(self, column, kinds, "but they are read like the others")

    def _skip_stray_cells(self) -> None:
        """A note or a figure beside or below the table is in no column that we read."""
        columns = [column.cells for column in (*self.cast.values(), *self.spread)]
        if columns and not all(map(str.strip, columns[0])):
            kept = [any(map(str.strip, cells)) for cells in zip(*columns, strict=True)]
            self.skip_others(kept, "row", "with nothing in the columns that are read")

    def _remark_on_sheet(self) -> None:
        sheet = self._grid.sheet
        if hidden := list(filter(sheet.hidden_lines.__contains__, self.lines)):
            self.source.warn(
                f"hidden rows are read like the others: {counted(len(hidden), 'row')}, from line "
                f"{hidden[0]} on"
            )
        merged = {role for role, column in self.cast.items() if column.place in sheet.merged_places}
        inferred = {role for role, column in self.cast.items() if column.heading.lower() != role}
        if merged or inferred & _NEWLY_INFERRED - self.named:
            self.choices.revised.add("rules")
        if merged - RULE_ROLES.keys():
            self.choices.revised.add("load")
        if "demand" in merged:
            self.source.warn("a demand in merged cells counts for each of its rows")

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

    def _read(self, max_rows: int, spread: Collection[int], watch: Watch | None) -> list[Column]:
        """The columns that may matter. An export has dozens more, which need no memory."""
        too_long = self.source.error(f"the table has more than the limit of {max_rows:,} rows")
        if self._grid.is_surely_longer_than(max_rows):
            raise too_long
        body = Body(self.source, self._grid)
        self.glimpse = [
            Column(c.place, c.heading, body.units[c.place], [r[c.place] for r in body.first_rows])
            for c in self.glimpse
        ]
        kept = self._casting.shortlist([c for c in self.glimpse if c.place not in spread])
        places = sorted({*spread, *self.filters, *(column.place for column in kept)})
        columns = [replace(self.glimpse[place], cells=[]) for place in places]
        shared: dict[str, str] = {}  # Dates and ids repeat, and are stored once.
        watched_at = _FIRST_WATCHED_ROWS
        is_text = self._grid.sheet.delimiter is not None  # Or else a cell's type counts.
        names = {c.place for c in self.glimpse if "lat" in self.roles and c.is_key}
        repeating = {column for column in columns if is_text and column.place not in names}
        for lines, rows in body.chunks():
            self.lines += lines
            if len(self.lines) > max_rows:
                raise too_long
            for column in columns:
                cells = list(map(itemgetter(column.place), rows))
                column.cells += (
                    map(shared.setdefault, cells, cells) if column in repeating else cells
                )
            if len(shared) > _MOST_SHARED:
                shared.clear()
            if watch and len(self.lines) > watched_at:
                watched_at *= 3
                # Copies, since a column keeps the sample that it has drawn.
                copies = [replace(c) for c in columns if c.place not in self.unused]
                watch(self._casting.cast(copies), self.lines)
        if not self.lines:
            raise self.source.error("there are no rows below the header", self.header_line)
        return columns

    def _numeric_cells(self) -> Iterator[str]:
        for column in (*self.spread, *(self.cast[role] for role in _AMOUNTS if role in self)):
            yield from column.cells
        # Degrees are pasted from maps, so their points say nothing of the user's own habits.
        for role in self.cast.keys() & {"lat", "lon"}:
            yield from (cell for cell in self[role] if "," in cell)
        for column in self.glimpse:
            if "money" in understood(column.heading).meanings:
                yield from (re.sub("[€$£]", "", p) for p in column.cells if type(p) is str)


def _looks_like_rule(column: Column) -> bool:
    """Times of day are likely a deadline, whatever heads them."""
    firsts = column.cells[:LEAST_FIRST_ROWS]
    return looks_like_rule(column.heading) or any(map(_CLOCK.fullmatch, firsts))


def _skip_totals(table: Table) -> None:
    """A row of totals would pass for a customer or an order."""
    blank = {cell for cell in set(table["id"]) if not cell.strip()} if "id" in table else set()
    nameless = [row for row, cell in enumerate(table["id"]) if cell in blank] if blank else []
    totals = {row for row in nameless if _says_total(table, row)}
    if len(table.lines) > 2 and _ends_with_totals(table):
        totals.add(len(table.lines) - 1)
    if totals:
        more = f", as were {len(totals) - 1:,} more" if len(totals) > 1 else ""
        line = table.lines[min(totals)]
        table.source.warn(f"skipped as a row of totals{more}", line)
        table.keep_rows([row not in totals for row in range(len(table.lines))])


def _says_total(table: Table, row: int) -> bool:
    cells = (column.cells[row] for column in table.columns)
    return any(cell[:1].isalpha() and looks_like_total(cell) for cell in cells)


def _ends_with_totals(table: Table) -> bool:
    """A customer can be called Total, so a row with an id must also hold the sum."""
    columns = [*table.cast.values(), *(column for column in table.columns if column.place == 0)]
    says_so = any(looks_like_total(column.cells[-1]) for column in columns)
    if "id" not in table:
        return says_so
    amount = "mass" if "mass" in table else "demand"
    if not says_so and table["id"][-1].strip():
        return False
    try:
        *parts, last = (
            table.numerals.amount("0" if is_blank(cell) else cell, amount, line)
            for line, (cell,) in table.rows(amount)
        )
    except InputError:
        return False
    if says_so and max(parts) < last != sum(parts):
        table.source.warn(
            "this looks like a row of totals, but is not the sum of the rows above, so it is "
            "kept. Delete it if it is a total",
            table.lines[-1],
        )
    return max(parts) < last == sum(parts)
