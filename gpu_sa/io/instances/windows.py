"""The windows of a table's rows, from two columns or from one."""

from gpu_sa.io.tables.table import Table
from gpu_sa.io.tables.times import ends_of, moments
from gpu_sa.io.tables.units import time_unit
from gpu_sa.model.times import Window, checked_window

ROLES = ("earliest", "latest", "window")


def window_roles(table: Table) -> list[str]:
    """Those that give the windows. A column of ranges serves only where the others are absent."""
    roles = [role for role in ROLES if role in table]
    return [role for role in roles if role != "window"] or roles


def read_windows(table: Table, name: str) -> list[Window]:
    source = table.source
    if window_roles(table) == ["window"]:
        cells = [
            end for line, (cell,) in table.rows("window") for end in ends_of(source, cell, line)
        ]
    else:
        cells = [cell for _, pair in table.rows("earliest", "latest") for cell in pair]
    lines = [line for line in table.lines for _ in "ab"]
    times = moments(table, cells, lines, _unit(table))
    windows = []
    for line, earliest, latest in zip(table.lines, times[::2], times[1::2], strict=True):
        with source.at(line):
            windows.append(checked_window((earliest, latest), name))
    return windows


def _unit(table: Table) -> str | None:
    """That of `start (s)` and `end (s)`. In `opening hours` the word is none."""
    ends = [table.cast[role] for role in ("earliest", "latest") if role in table]
    units = {time_unit(f"{column.heading} {column.unit}") for column in ends}
    return units.pop() if len(units) == 1 else None
