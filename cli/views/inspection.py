"""What each column became, and what the problem comes to."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpu_sa.analysis.inspection import Entry, Inspection
from gpu_sa.io.tables.choices import UNUSED
from gpu_sa.io.tables.columns import Column
from gpu_sa.io.tables.table import Table
from gpu_sa.io.tables.units import KM_IN, length_unit, load_unit
from gpu_sa.model.problem import Problem
from gpu_sa.model.vehicles import most_routes
from gpu_sa.report.wording import amount, counted

from .page import Page

_FIRST_VALUES = 3
_WIDEST_VALUE = 24
_MOST_ALIKE = 5
_ORDERS = "orders"  # The role of a column for a day or for a customer
_UNIT_ROLES = {"earliest": "window", "latest": "window", "duration": "durations"}
_UNIT_ROLES |= dict.fromkeys(("x", "y", "distance"), "matrix")


@dataclass(frozen=True)
class SeenColumn:
    """One with a `role` that is not `used` would need an option, such as `--time-windows`."""

    heading: str
    role: str | None
    used: bool
    unit: str | None
    values: list[str]


@dataclass(frozen=True)
class SeenTable:
    """A matrix that is a square, or a VRPLIB file, has no `columns`."""

    name: str
    file: str
    columns: list[SeenColumn]
    error: str | None


@dataclass(frozen=True)
class Totals:
    """`demand` is the sum of the stated or median demands, and `capacity` that of all vehicles."""

    customers: int
    depots: int
    demand: float
    largest_demand: float
    largest_capacity: float
    vehicles: int | None
    capacity: float | None
    service: float | None


@dataclass(frozen=True)
class Speeds:
    """The slowest twentieth of the legs is below `low`, and the fastest above `high`."""

    low: float
    median: float
    high: float
    unit: str


@dataclass(frozen=True)
class Findings:
    tables: list[SeenTable]
    totals: Totals | None
    speeds: Speeds | None
    notes: list[str]
    warnings: list[str]
    error: str | None


def findings(inspection: Inspection) -> Findings:
    problem, messages = inspection.problem, inspection.messages
    entries = sorted(inspection.entries, key=lambda entry: entry.name != "customers")
    return Findings(
        [_table(entry) for entry in entries],
        _totals(problem) if problem else None,
        _speeds(problem, inspection.choices.units.get("matrix")) if problem else None,
        [text for text, level in messages.items() if level < logging.WARNING],
        [text for text, level in messages.items() if level >= logging.WARNING],
        str(inspection.refusal) if inspection.refusal else None,
    )


def show_inspection(page: Page, found: Findings) -> None:
    notes = list(found.notes)
    for table in found.tables:
        page.say(f"{table.name.capitalize()}: {table.file}", "bold")
        if table.columns:
            headings = ("Column", "Role", "Unit", "First values")
            page.table(headings, _rows(table.columns), words=headings)
        for note in [note for note in notes if note.startswith(table.file)]:
            page.say(note)
            notes.remove(note)
        if table.error:
            page.say(f"Refused: {table.error}", "red")
        page.skip()
    if found.totals:
        page.say("Totals", "bold")
        for sentence in (*_sentences(found.totals, found.speeds), *notes):
            page.say(sentence)
        page.skip()
    for warning in found.warnings:
        page.say(f"Warning: {warning}", "yellow")
    if not (found.warnings or found.error):
        page.say("All can be read, and there is no warning.", "bold green")


def _table(entry: Entry) -> SeenTable:
    columns = [_column(entry.table, each) for each in entry.table.glimpse] if entry.table else []
    columns = [column for column in columns if column.heading or column.values]
    return SeenTable(entry.name, entry.file, columns, str(entry.refusal) if entry.refusal else None)


def _column(table: Table, column: Column) -> SeenColumn:
    place = column.place
    roles = [role for role, cast in table.cast.items() if cast.place == place]
    role = next((role for role in reversed(roles) if role in table.used), None)
    others = {
        **dict.fromkeys(table.filters, "where"),
        **{each.place: _ORDERS for each in table.spread},
        **{
            each.place: "limit" for each in table.reserved.values() if table.choices.table != "plan"
        },
    }
    is_used, role = bool(role or place in others), role or others.get(place)
    role = role or next(iter(roles), UNUSED if place in table.unused else None)
    values = [cell.strip() for cell in column.cells if cell.strip()][:_FIRST_VALUES]
    return SeenColumn(column.heading, role, is_used, _unit(table, role, column), values)


def _unit(table: Table, role: str | None, column: Column) -> str | None:
    key, choices = _UNIT_ROLES.get(role or "", role or ""), table.choices
    if unit := choices.units.get(key) or choices.units.get(f"{choices.table}.{key}"):
        return unit
    if role in ("demand", "capacity", "low", "high", "limit", "order_total"):
        found = load_unit(column)
        return choices.unit(key) or (found and (found.name or found.kind))
    if role in ("max_length", "distance_cost"):
        return choices.unit(key) or length_unit(column.heading)
    if key in ("window", "service", "max_duration") and column.has_times_of_day:
        return "HH:MM"
    return "degrees" if role in ("lat", "lon", "depot_lat", "depot_lon") else None


def _rows(columns: list[SeenColumn]) -> Iterator[tuple[str, ...]]:
    """A history may have hundreds of columns that are all alike."""
    alike = [column for column in columns if column.role == _ORDERS][_MOST_ALIKE:]
    hidden = set(map(id, alike))
    for column in (column for column in columns if id(column) not in hidden):
        role = column.role or "-"
        role += " (not used)" * (not column.used and column.role not in (None, UNUSED))
        values = (
            v if len(v) <= _WIDEST_VALUE else f"{v[:_WIDEST_VALUE]}..." for v in column.values
        )
        yield column.heading, role, column.unit or "", " | ".join(values)
    if alike:
        yield f"{len(alike):,} more, to {alike[-1].heading}", _ORDERS, "", ""


def _totals(problem: Problem) -> Totals:
    rooms = [None if each.count is None else each.count * each.capacity for each in problem.types]
    return Totals(
        customers=len(problem.ids),
        depots=1 + len(problem.depots),
        demand=math.fsum(problem.stated),
        largest_demand=float(max(problem.stated)),
        largest_capacity=float(problem.capacity),
        vehicles=most_routes(problem),
        capacity=None if None in rooms else float(sum(filter(None, rooms))),
        service=math.fsum(problem.timing.service) if problem.timing else None,
    )


def _speeds(problem: Problem, unit: str | None) -> Speeds | None:
    if problem.timing is None or not len(speeds := problem.timing.speeds(problem.distances)):
        return None
    speeds = speeds * float(KM_IN.get(unit or "", 1))
    low, median, high = np.percentile(speeds, [5, 50, 95]).tolist()
    return Speeds(low, median, high, "km/h" if unit else "units of distance an hour")


def _sentences(totals: Totals, speeds: Speeds | None) -> Iterator[str]:
    yield (
        f"{counted(totals.customers, 'customer')} and {counted(totals.depots, 'depot')}. The "
        f"demands, as stated or else at their medians, come to {amount(totals.demand)}, and the "
        f"largest is {amount(totals.largest_demand)}."
    )
    loads = math.ceil(totals.demand / totals.largest_capacity - 1e-9)
    fleet = "any number" if totals.vehicles is None else f"at most {totals.vehicles:,}"
    room = "" if totals.capacity is None else f", with room for {amount(totals.capacity)} in all"
    yield (
        f"The largest vehicle takes {amount(totals.largest_capacity)}, so they fill at least "
        f"{counted(loads, 'vehicle')}. The plan may use {fleet}{room}."
    )
    if totals.service:
        yield f"Service takes {amount(totals.service)} minutes in all."
    if speeds:
        low, median, high = map(amount, (speeds.low, speeds.median, speeds.high))
        spread = "" if low == high else f", and from {low} to {high} on nine legs in ten"
        yield f"The implied speed is {median} {speeds.unit}{spread}."
