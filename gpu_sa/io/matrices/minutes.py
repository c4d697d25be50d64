"""Driving times that a table gives in hours, in seconds or as `1:30`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from gpu_sa.io.files.source import Source
from gpu_sa.io.tables.choices import ColumnChoices
from gpu_sa.io.tables.numerals import Stored
from gpu_sa.io.tables.sheets import Grid, Row
from gpu_sa.io.tables.units import MINUTES_IN, time_unit
from gpu_sa.model.distances import NO_ROAD, Floats
from gpu_sa.model.messages import quoted

_CLOCK = re.compile(r" *(\d{1,3}):([0-5]\d)(?::([0-5]\d))? *")
_INITIAL = re.compile(r"(?<![(\[])(?<!in )\b[A-Za-z]\b")  # As in Depot S, but not in (s)
_SAMPLE = 10


def has_clocks(grid: Grid) -> bool:
    """Whether the legs are written so. A title may hold a time of day too."""
    rows = islice(grid.sheet.rows(), _SAMPLE)
    ends = [[cell for cell in cells if cell.strip()][-1] for _, cells in rows]
    return 2 * sum(bool(_CLOCK.fullmatch(cell)) for cell in ends) >= len(ends)


def without_clocks(grid: Grid) -> Grid:
    def rows() -> Iterator[Row]:
        return ((line, list(map(_minutes, cells))) for line, cells in grid.sheet.rows())

    return Grid(replace(grid.sheet, rows=rows), grid.header_line, list(map(_minutes, grid.header)))


def captions(grid: Grid) -> list[str]:
    """A square's titles and its corner."""
    rows = islice(grid.sheet.rows(), _SAMPLE)
    titles = [cell for line, cells in rows if line < grid.header_line for cell in cells]
    return [*titles, grid.header[0]]


def in_minutes(
    source: Source, matrix: Floats, texts: Iterable[str], choices: ColumnChoices, usual: str = "min"
) -> Floats:
    """The user decides, or else the last of the texts that names a unit."""
    named = [(text, unit) for text in texts if (unit := time_unit(_INITIAL.sub("", text)))]
    text, unit = named[-1] if named else ("", usual)
    if unit != usual and not choices.unit("durations"):
        source.warn(
            f"the durations are read as {'hours' if unit == 'h' else 'seconds'}, going by "
            f"{quoted(text)}. --unit durations={unit} settles it"
        )
    unit = choices.units["durations"] = choices.unit("durations") or unit
    if unit == "min":
        return matrix
    minutes = matrix / 60 if unit == "s" else (matrix * int(MINUTES_IN[unit])).round(9)
    return np.where(matrix < NO_ROAD, minutes, matrix)


def _minutes(cell: str) -> str:
    if not (match := _CLOCK.fullmatch(cell)):
        return cell
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return Stored(60 * hours + minutes + seconds / 60)
