"""What a table holds and the problem does not: further rules, and rows of other kinds."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from gpu_sa.io.tables.choices import UNUSED, as_typed, column_option
from gpu_sa.io.tables.columns import Column
from gpu_sa.io.tables.headings import plain
from gpu_sa.io.tables.roles import MEASURES
from gpu_sa.io.tables.times import looks_like_time
from gpu_sa.io.tables.units import length_unit
from gpu_sa.model.messages import counted, some

if TYPE_CHECKING:
    from gpu_sa.io.tables.table import Table

_MOST_KINDS = 8
_OF_WINDOWS = {"early", "late", "window", "paperwork"}
_LOADS = {*MEASURES, "packs", "load", "stock"}
_NO_LOADS = {"time", "distance", "each", "money", "fuel"}
_PICKUP = r"p|pick.?ups?|collect(ion|e)?|returns?|backhaul|abholung|retoure?|recogida"
_VOID = (
    r"cancell?ed|storniert|annulee?|(in.|under.)?(maintenance|repair)|inactive|unavailable"
    r"|out.of.(service|order)|off.road|broken|defekt|hors.service|fuera.de.servicio"
)


def on_unenforced(table: "Table", columns: Sequence[Column], words: str) -> None:
    """Each column's remedy goes by what it holds."""
    table.unenforced += columns
    if columns:
        remedies = dict.fromkeys(filter(None, (_remedy(table, column) for column in columns)))
        table.source.warn(
            f"these columns {words}: {some([column.heading for column in columns], most=20)}. "
            f"{''.join(f'{each}. ' for each in remedies)}For one that does not matter, give "
            f"{column_option(UNUSED, columns[0].heading)}"
        )


def _remedy(table: "Table", column: Column) -> str | None:
    meanings, roles = set(column.words.meanings), list[str]()
    if column.has_times_of_day or (meanings & _OF_WINDOWS and column.mostly(looks_like_time)):
        roles = ["earliest", "latest"]
    elif "money" in meanings and meanings.isdisjoint({"time", "litres", "kg", "stop"}):
        is_by_length = "distance" in meanings or length_unit(column.heading)
        roles = ["distance_cost" if is_by_length else "fixed_cost"]
    elif "speed" in meanings:
        return "For one speed for all, give --speed"
    elif "capacity" in table.roles and meanings & _LOADS and not meanings & _NO_LOADS:
        return f"For a further load, give --limit {as_typed(column.heading)}"
    roles = [r for r in roles if r in table.roles and r not in table]
    options = " or ".join(column_option(role, column.heading) for role in roles)
    return options and f"To count {column}, give {options}"


def other_kinds(column: Column, of_vehicles: bool = False) -> set[str]:
    """Its values that set rows apart from a day's deliveries, or from the vehicles in service."""
    if not 1 < len(kinds := set(column.sample) - {""}) <= _MOST_KINDS:
        return set()
    words = _VOID + "|no?|false|nein|non" * (column.words.meanings == ("available",))
    if not of_vehicles and (max(map(len, kinds)) > 1 or kinds == {"P", "D"}):
        words += f"|{_PICKUP}"
    return {kind for kind in kinds if re.fullmatch(rf"({words})([ _-]\w+)?", plain(kind))}


def on_other_kinds(table: "Table", column: Column, kinds: set[str], fate: str) -> None:
    """A `where` on the column shows that the user knows."""
    cells = list(map(str.strip, column.cells))
    usual = [kind for kind in dict.fromkeys(cells) if kind not in kinds | column.depot_cells()]
    count = sum(cell in kinds for cell in cells)
    if count and usual and column.place not in {*table.filters, *table.unused}:
        pairs = (as_typed(f"{column.heading}={kind}") for kind in usual[:_MOST_KINDS])
        table.source.warn(
            f"{column} says {some(sorted(kinds))} in {counted(count, 'row')}, {fate}. To leave "
            f"those out, give {' '.join(f'--where {pair}' for pair in pairs)}"
        )
