"""What a cell of a matrix says: a length, that there is no road (inf), or nothing at all (NaN)."""

import re
from collections.abc import Sequence
from math import inf, nan
from typing import NamedTuple

import numpy as np

from gpu_sa.io.files.source import Source
from gpu_sa.io.tables.numerals import Numerals, refuse_uncalculated
from gpu_sa.model.distances import Floats
from gpu_sa.model.numbers import show

_NOTHING = ("", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "x", "na", "n/a", "#n/a", "#nv", "\\n")
_NULL = ("nan", "null", "none", "nil", "<na>")
_INFINITE = ("inf", "+inf", "infinity", "+infinity", "\N{INFINITY}", "no road", "unreachable")
GAPS = dict.fromkeys(_NOTHING + _NULL, nan) | dict.fromkeys(_INFINITE, inf)
# Programs write their largest float, which is beyond the numbers that we read.
_HUGE = re.compile(r"[1-9][\d.,]*e\+?[1-9]\d\d")
_NUMBER = re.compile(r"[+-]?[\d.,'\u2019\s]*\d[.,]?([eE][+-]?\d+)?")


class Measure(NamedTuple):
    """What a matrix may hold, and how routing services give it."""

    name: str  # Also the role of its column, where each leg has a row.
    table_key: str
    leg_key: str
    table: str  # As options name it


DISTANCE = Measure("distance", "distances", "distance", "matrix")
DURATION = Measure("duration", "durations", "time", "durations")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()[:100]))


def is_leg(cell: str) -> bool:
    return is_number(cell) or _gap(cell) is not None


def leg_values(
    source: Source, numerals: Numerals, cells: Sequence[str], lines: Sequence[int], name: str
) -> Floats:
    gaps = {}
    if "" in cells or "".join(cells).encode(errors="replace").translate(None, b"0123456789.,"):
        refuse_uncalculated(source, cells, lines)
        meant = {cell: gap for cell in set(cells) if (gap := _gap(cell)) is not None}
        gaps = {place: meant[cell] for place, cell in enumerate(cells) if cell in meant}
        cells = ["0" if cell in meant else cell for cell in cells]
    values = numerals.reals(cells, f"a {name}", lines)
    for place in np.flatnonzero(values < 0).tolist():
        cause = f"the {name} {show(values[place])} is negative. Where there is no road, write inf"
        raise source.error(cause, lines[place])
    values[list(gaps)] = list(gaps.values())
    return values


def _gap(cell: str) -> float | None:
    word = cell.strip().casefold()
    return inf if "e" in word and _HUGE.fullmatch(word) else GAPS.get(word)
