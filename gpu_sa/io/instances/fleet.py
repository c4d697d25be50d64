"""The fleet table: a row for each vehicle, or for each type of vehicle."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.nodes import loose, tidy
from gpu_sa.io.tables.casting import Clues
from gpu_sa.io.tables.choices import column_option
from gpu_sa.io.tables.columns import Column
from gpu_sa.io.tables.headings import UNKNOWN_WORD, plain
from gpu_sa.io.tables.numerals import is_blank, without_unit
from gpu_sa.io.tables.remarks import on_unenforced
from gpu_sa.io.tables.roles import ROLES, fit
from gpu_sa.io.tables.table import Table
from gpu_sa.io.tables.times import WINDOW_ROLES, is_no_limit, read_windows, spans, window_roles
from gpu_sa.io.tables.units import AMOUNT_IN, KM_IN, LOADS, LoadUnit, length_unit, load_unit
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import counted, quoted
from gpu_sa.model.numbers import exact, positive, whole
from gpu_sa.model.rules.fleet import MAX_TYPES
from gpu_sa.model.vehicles import NO_END, Vehicle

_NUMBERS = [name for name in Vehicle.__annotations__ if name in ROLES and ROLES[name].numeric]
_NAMES = ("type", "vehicle_type")
_ROLES = (*_NUMBERS, *WINDOW_ROLES, "max_duration", "start", "end", *_NAMES, "vehicle")
_BY_LENGTH = ("max_length", "distance_cost")
# Van 2, Truck B or a plate, but not Sprinter 316 or Type 2
_NUMBERED = re.compile(r"(?!(?i:typ|cla|cat))(\D*(0*\d\d?| [A-Z])|[A-Z][\w-]*\d\d[A-Z]*)")
_IDS = ({"key"}, {"driver"}, {"driver", "key"})  # What a heading means, besides "vehicle"
_COUNTERS = ({"number"}, {"index"})
_OPEN = {NO_END, "open", "offen", "keins", "keine", "aucun", "ouvert", "ninguno", "abierta"}
_LEAST_COUNT = {"count": 0, "max_stops": 1}


class FleetTable(NamedTuple):
    """`start` and `end` are as the table writes them.

    `as_types` has each row's type and count as written, even if it is read as one vehicle.
    `lengths` has the unit of length that a column is in, by role.
    """

    source: Source
    lines: list[int]
    vehicles: list[Vehicle]
    unit: LoadUnit | None
    as_types: list[dict[str, Any]]
    lengths: dict[str, str | None]

    @property
    def counts_time(self) -> bool:
        return any(v.max_duration or v.earliest or v.latest is not None for v in self.vehicles)

    def depots(self) -> Iterator[tuple[str, int]]:
        """Each mention of a depot with its line, the starts first."""
        for field in ("start", "end"):
            for vehicle, line in zip(self.vehicles, self.lines, strict=True):
                if (name := getattr(vehicle, field)) not in (None, NO_END):
                    yield name, line

    def no_depot(self, name: str, cause: str, line: int) -> InputError:
        role = "start" if any(vehicle.start == name for vehicle in self.vehicles) else "end"
        return self.source.error(f"{cause}. To do without that column, give --column {role}=", line)

    def in_unit(self, vehicle: Vehicle, unit: str) -> Vehicle:
        """With its range and its price by that unit of length, in place of their columns' own."""
        a, b = (KM_IN[self.lengths.get(role) or unit] / KM_IN[unit] for role in _BY_LENGTH)
        most = vehicle.max_length and exact(vehicle.max_length, "max_length") * a
        return replace(vehicle, max_length=most, distance_cost=exact(vehicle.distance_cost, "") / b)


def read_fleet(source: Source, clues: Clues, loads: Collection[str]) -> FleetTable:
    """`loads` are the names of the further loads. `clues.capacity` is that of the option."""
    reserved = {name: _limit_headings(name) for name in loads}
    table = Table(source, (), _ROLES, MAX_TYPES, clues=clues, reserved=reserved, keep_all=True)
    if clues.capacity is None:
        table.require("capacity", hint=" (or give --capacity)")
    fields = {role: _numbers(table, role) for role in _NUMBERS if role in table}
    fields |= _times(table) | _names(table) | {"limit": _limits(table)}
    unit = _convert_capacities(table, fields["capacity"]) if "capacity" in table else None
    for role in ("start", "end"):
        fields[role] = [_depot(cell, role) for _, (cell,) in table.rows(role)]
    vehicles = [
        Vehicle(**{name: cells[row] for name, cells in fields.items() if cells[row] is not None})
        for row in range(len(table.lines))
    ]
    for vehicle, line in zip(vehicles, table.lines, strict=True):
        if vehicle.capacity is None and clues.capacity is None:
            raise source.error("the capacity is missing, and there is no --capacity", line)
    if all(vehicle.count == 0 for vehicle in vehicles):
        raise source.error("the fleet has no vehicle: every count is 0")
    _report(table, vehicles)
    headings = {role: table.cast[role].heading for role in _BY_LENGTH if role in table}
    lengths = {role: table.choices.unit(role) or length_unit(headings[role]) for role in headings}
    counts = fields["count"] if "count" in table else [None] * len(vehicles)
    as_types = [{"type": t, "count": n} for t, n in zip(_type_names(table), counts, strict=True)]
    return FleetTable(source, table.lines, vehicles, unit, as_types, lengths)


def _convert_capacities(table: Table, capacities: list[Any]) -> LoadUnit | None:
    """Only if the user names both units. Returns the one that they are then in."""
    own = table.choices.unit("capacity")
    wanted = table.choices.of("customers").unit("demand")
    if not (own and wanted):
        return LOADS[own] if own else load_unit(table.cast["capacity"])
    if LOADS[own].kind != LOADS[wanted].kind:
        raise InputError(f"--unit: a capacity in {own} cannot be converted to {wanted}")
    capacities[:] = [each and each * AMOUNT_IN[own] / AMOUNT_IN[wanted] for each in capacities]
    return LOADS[wanted]


def _limit_headings(name: str) -> list[str]:
    words = ("max", "maximum", "capacity", "limit")
    return [name, *(f"{word} {name}" for word in words), *(f"{name} {word}" for word in words)]


def _numbers(table: Table, role: str) -> list[Any]:
    def number(cell: str, line: int) -> Fraction | int:
        bare = re.sub(r"[€$£]|(?i:eur|usd|gbp|chf)|(?<=\d) ?km$", "", cell)
        value = table.numerals.amount(cell if bare == cell else bare, role, line)
        with table.source.at(line):
            if role in _LEAST_COUNT:
                return whole(value, role, _LEAST_COUNT[role])
            return value if role.endswith("cost") else positive(value, role)

    is_empty = is_blank if role in ("capacity", "fixed_cost", "distance_cost") else is_no_limit
    cells = zip(without_unit(table[role]), table.lines, strict=True)
    return [None if is_empty(cell) else number(cell, line) for cell, line in cells]


def _times(table: Table) -> dict[str, list[Any]]:
    hours = read_windows(table, "its hours")
    times: dict[str, list[Any]] = {
        "earliest": [earliest or None for earliest, _ in hours],
        "latest": [latest for _, latest in hours],
    }
    if "max_duration" in table:
        times["max_duration"] = spans(table, "max_duration")
        for limit, line in zip(times["max_duration"], table.lines, strict=True):
            if limit == 0:
                raise table.source.error("max_duration must be above 0, or empty for none", line)
    return times


def _names(table: Table) -> dict[str, list[Any]]:
    """Each row's name and, where the rows are vehicles that nothing counts, its count."""
    if "vehicle" not in table.named:
        table.cast.pop("vehicle", None)
        table.cast |= _guessed_vehicles(table)
    names = _type_names(table)
    if "vehicle" in table:
        cells = [tidy(cell) or "vehicle" for cell in table["vehicle"]]
        numbered = (f"{cell} {cells[: row + 1].count(cell)}" for row, cell in enumerate(cells))
        names = [c if cells.count(c) == 1 else n for c, n in zip(cells, numbered, strict=True)]
    lines: dict[str, int] = {}
    for name, line in zip(names, table.lines, strict=True):
        if (first := lines.setdefault(loose(name), line)) != line:
            raise table.source.error(
                f"the type {quoted(name)} is already on line {first}: give each row its own name, "
                f"or number them with {column_option('vehicle_type', '')}",
                line,
            )
    rows = list(zip(*(column.cells for column in table.columns), strict=True))
    has_one_a_row = "count" not in table and ("vehicle" in table or len(set(rows)) < len(rows))
    return {"type": names} | ({"count": [1] * len(names)} if has_one_a_row else {})


def _type_names(table: Table) -> list[str]:
    cells = next((table[role] for role in _NAMES if role in table), [""] * len(table.lines))
    return [tidy(cell) or f"type {number}" for number, cell in enumerate(cells, 1)]


def _guessed_vehicles(table: Table) -> dict[str, Column]:
    """An id or a plate names one vehicle. So do `Van 1` and `Van 2`, and a type that repeats."""
    kind = next((table.cast[role] for role in _NAMES if role in table), None)
    has_types = kind is not None and _is_distinct(kind)
    are_counted = "count" in table and max(table.cast["count"].numbers) != 1  # Not just available
    if has_types and (are_counted or not table.named.isdisjoint(_NAMES)):
        return {}
    columns = filter(_is_distinct, [*([kind] if kind else []), *table.free_columns])
    for column in sorted(columns, key=lambda column: "driver" in column.words.meanings):
        words = set(column.words.meanings) - {"name"}
        is_number = words == {"vehicle", "number"} or (words in _COUNTERS and not has_types)
        if is_number or words - {UNKNOWN_WORD, "number", "vehicle"} in _IDS:
            return {"vehicle": column}
    if kind is None:  # Its heading may be a word that we do not know, such as `Bus`.
        kind = next((c for c in table.free_columns if _is_distinct(c) and not c.has_numbers), None)
        has_types = True
    if kind is None or "count" in table or (has_types and "kind" in kind.words.meanings):
        return {}
    is_one = not has_types or all(map(_NUMBERED.fullmatch, kind.cells))
    many = "one vehicle" if is_one else "any number of vehicles, not one"
    options = column_option("vehicle", kind.name) + " or --column fleet.vehicle=" * has_types
    table.source.warn(f"with no column 'count', each row stands for {many}. {options} settles it")
    return {"vehicle": kind} if is_one else {}


def _is_distinct(column: Column) -> bool:
    names = [loose(tidy(cell)) for cell in column.cells if cell.strip()]
    return len(set(names)) == len(names) > 0


def _limits(table: Table) -> list[dict[str, Fraction] | None]:
    limits: list[dict[str, Fraction]] = [{} for _ in table.lines]
    for name, column in table.reserved.items():
        for limit, cell, line in zip(limits, without_unit(column.cells), table.lines, strict=True):
            if not is_blank(cell):
                limit[name] = table.numerals.amount(cell, str(column), line)
    return [limit or None for limit in limits]


def _depot(cell: str, role: str) -> str | None:
    if role == "end" and plain(cell).strip() in _OPEN:
        return NO_END
    return None if is_blank(cell) else tidy(cell)


def _report(table: Table, vehicles: list[Vehicle]) -> None:
    used = [role for role in _ROLES if role not in WINDOW_ROLES] + window_roles(table)
    # Whatever number stands beside a vehicle is likely a limit or a price.
    numeric = [c for c in table.free_columns if c.has_numbers and c.place not in table.filters]
    numeric = [column for column in numeric if column.heading and not fit("id", column.words)]
    names = [column for column in table.free_columns if fit("vehicle_type", column.words)]
    table.report_columns(*used, expected=[column.heading for column in (*numeric, *names)])
    on_unenforced(table, numeric, "are not enforced")
    counts = [vehicle.count for vehicle in vehicles]
    total = counted(sum(filter(None, counts)), "vehicle")
    if None in counts:
        total = "any number of vehicles"
    has_types = "count" in table or None in counts
    total = f"{counted(len(counts), 'type')}, {total}" if has_types else f"{total}, one a row"
    table.source.summarise(total + table.origins(*(r for r in used if r not in _NAMES)))
