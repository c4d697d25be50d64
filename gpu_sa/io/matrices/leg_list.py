"""The table `from,to,distance`: a row a leg."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from gpu_sa.io.matrices.cells import Measure, is_leg, leg_values
from gpu_sa.io.matrices.frame import trimmed
from gpu_sa.io.matrices.labels import Labels
from gpu_sa.io.matrices.triangle import both_ways
from gpu_sa.io.tables.casting import Clues
from gpu_sa.io.tables.choices import ColumnChoices
from gpu_sa.io.tables.roles import roles_among
from gpu_sa.io.tables.sheets import Grid
from gpu_sa.io.tables.table import Table
from gpu_sa.model.distances import Floats
from gpu_sa.model.messages import quoted, some

_ENDS = ("from", "to")
_SAMPLE = 50
_ELSEWHERE = -1


def names_legs(header: Sequence[str], labels: Labels, choices: ColumnChoices) -> bool:
    """A square's header may have the corner `from` and a place called `A`, which is no `to`."""
    if not 3 <= len(header) <= _SAMPLE:
        return False
    words = [cell for cell in header if labels.nodes.find(cell) is None]
    return roles_among(words, _ENDS) | choices.places(header, _ENDS).keys() >= set(_ENDS)


def leg_list_grid(
    grid: Grid, labels: Labels, choices: ColumnChoices, measure: Measure
) -> Grid | None:
    """The table, if it is a list of legs. Three columns can be one whatever their headings."""
    if names_legs(grid.header, labels, choices):
        return grid
    head = [(line, trimmed(cells)) for line, cells in islice(grid.sheet.rows(), _SAMPLE)]
    legs = [row for row in head if len(row[1]) == 3 and is_leg(row[1][2])]
    too_long_for_a_square = len(legs) > 4 and max(len(cells) for _, cells in head) == 3
    if len(legs) < len(head) - 1 or not legs:
        return None
    if too_long_for_a_square or all(not is_leg(cells[1]) for _, cells in legs[1:] or legs):
        labels.source.note(f"its columns are taken as from, to and {measure.name}")
        return Grid(grid.sheet, legs[0][0] - 1, [*_ENDS, measure.name])
    return None


def read_leg_list(
    grid: Grid, labels: Labels, choices: ColumnChoices, measure: Measure
) -> tuple[Floats, str]:
    """The legs in node order, with NaN where nothing is given, and their heading."""
    source, roles = labels.source, (*_ENDS, measure.name)
    clues = Clues(choices, knows=labels.nodes.knows)
    table = Table(source, roles, grid=grid, clues=clues)
    table.report_columns(*roles, may_hold_rules=False)
    node_of = _nodes(table, labels)
    starts, ends = (np.array([node_of[cell] for cell in table[end]]) for end in _ENDS)
    rows = np.flatnonzero((starts != ends) & (np.minimum(starts, ends) != _ELSEWHERE))
    cells = np.array(table[measure.name], object)[rows].tolist()
    lines = np.array(table.lines)[rows].tolist()
    values = leg_values(source, table.numerals, cells, lines, measure.name)
    legs = starts[rows] * labels.size + ends[rows]
    _refuse_contradictions(labels, legs, values, lines)
    matrix = np.full((labels.size, labels.size), np.nan)
    matrix.flat[legs] = values
    strangers = [name for name, node in node_of.items() if node == _ELSEWHERE]
    if strangers:  # One that is mistyped would leave a leg without a road.
        say = source.warn if np.isnan(matrix).sum() > labels.size else source.note
        say(f"skipped the legs of other places: {some(strangers)}")
    column = table.cast[measure.name]
    return both_ways(source, matrix), f"{column.heading} {column.unit}".strip()


def _nodes(table: Table, labels: Labels) -> dict[str, int]:
    for end in _ENDS:
        for line, (cell,) in table.rows(end):
            if not cell.strip():
                raise labels.source.error(f"the leg has no {end!r}", line)
    names = sorted({*table["from"], *table["to"]}, key=lambda name: (len(name), name))
    axis = labels.by_id(names) or labels.in_file_order("numbers its places")
    if lacking := labels.lacking(names, axis):
        cause = f"there is no leg to or from {lacking}"
        if None in axis:  # It is likelier called something else than cut off.
            raise labels.source.error(cause)
        labels.source.warn(cause)
    for name, node in zip(names, axis, strict=True):
        if node is None and labels.nodes.lookalike(name) is not None:
            raise labels.source.error(labels.why_unknown(name))
    return {name: _ELSEWHERE if n is None else n for name, n in zip(names, axis, strict=True)}


def _refuse_contradictions(
    labels: Labels, legs: NDArray[np.intp], values: Floats, lines: list[int]
) -> None:
    order = np.argsort(legs, kind="stable")
    known = np.nan_to_num(values[order], nan=np.inf)
    for place in np.flatnonzero((np.diff(legs[order]) == 0) & (np.diff(known) != 0)).tolist():
        first, second = order[place : place + 2].tolist()
        start, end = (quoted(labels.nodes.ids[n]) for n in divmod(int(legs[first]), labels.size))
        cause = f"the leg from {start} to {end} is already on line {lines[first]}, and differs"
        raise labels.source.error(cause, lines[second])
