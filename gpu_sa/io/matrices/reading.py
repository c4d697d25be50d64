"""Reading a matrix in any of its forms, and what its numbers say of its order and its unit."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from gpu_sa.io.files.source import FilePath, Source
from gpu_sa.io.instances.nodes import DEPOT_ID
from gpu_sa.io.instances.sites import Sites
from gpu_sa.io.matrices.cells import DISTANCE, DURATION, Measure, is_number
from gpu_sa.io.matrices.frame import likeness
from gpu_sa.io.matrices.labels import Labels
from gpu_sa.io.matrices.leg_list import leg_list_grid, names_legs, read_leg_list
from gpu_sa.io.matrices.minutes import captions, has_clocks, in_minutes, without_clocks
from gpu_sa.io.matrices.services import read_service_matrix
from gpu_sa.io.matrices.square import read_square
from gpu_sa.io.tables.choices import ColumnChoices
from gpu_sa.io.tables.sheets import Sheet, find_grid
from gpu_sa.io.tables.units import length_unit
from gpu_sa.model.distances import NO_ROAD, Distances, Floats, sample_legs
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_MATRIX_CUSTOMERS

_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_SAMPLE = 50
_MOST_ZEROS = 0.2  # The share of legs beyond which they hardly all join places at one address.
_NINES = (9_999, 99_999, 999_999, 9_999_999, 99_999_999, 999_999_999)
_CHECKED_PLACES = 100
_FEWEST_LEGS = 30
_LEAST_CORRELATION = 0.4
_METRES_A_STRAIGHT_KM = (700, 5000)


def read_matrix(
    path: FilePath, sites: Sites, choices: ColumnChoices, measure: Measure = DISTANCE
) -> Floats:
    """The legs in node order, with inf where the file gives none. Durations are in minutes."""
    if len(sites.ids) > MAX_MATRIX_CUSTOMERS:
        raise InputError(
            f"{path}: a matrix may hold {MAX_MATRIX_CUSTOMERS:,} customers, not {len(sites.ids):,}"
        )
    source, choices, size = Source(path), choices.of(measure.table), len(sites.places)
    try:  # One for the whole table must not be taken for one of the rows that `--where` keeps.
        matrix, labels = _as_given(source, sites.unfiltered or sites, choices, measure)
    except InputError:
        if sites.unfiltered is None:
            raise
        matrix, labels = _as_given(source, sites, choices, measure)
    matrix = np.ascontiguousarray(matrix[:size, :size])
    np.fill_diagonal(matrix, 0)
    matrix[np.isnan(matrix)] = np.inf
    if labels.go_by_order:
        _check_order(source, sites, matrix)
    unit = choices.unit(measure.table) or choices.units.get(measure.table)
    if measure is DISTANCE and (unit := unit or _unit_by_coordinates(sites, matrix)):
        choices.units["matrix"] = unit
    how = f", in {unit}" * bool(unit) + ", in the order of the instance" * labels.go_by_order
    source.summarise(f"{measure.name}s between {size:,} places{how}")
    _report(source, matrix)
    matrix.flags.writeable = False  # So that the problem needs no copy of it.
    return matrix


def _as_given(
    source: Source, sites: Sites, choices: ColumnChoices, measure: Measure
) -> tuple[Floats, Labels]:
    ids = [
        f"row {id_}" if sites.has_invented_ids and id_ != DEPOT_ID else id_ for id_ in sites.places
    ]
    own = Labels(source, ids, sites.file_order)
    others = [Labels(source, ids, own.order) for ids in sites.other_ids().values()]
    if not source.is_workbook and _JSON.match(source.raw_text):
        return read_service_matrix(own, sites, choices, measure), own

    def score(row: Sequence[str]) -> float:
        if names_legs(row, own, choices):
            return own.size + len(row)
        return max(likeness(row, labels) for labels in (own, *others))

    grid = find_grid(source, score)
    if are_clocks := measure is DURATION and has_clocks(grid):
        grid = without_clocks(grid)
    labels = _likeliest(grid.sheet, own, others)
    if legs := leg_list_grid(grid, labels, choices, measure):
        matrix, heading = read_leg_list(legs, labels, choices, measure)
        texts = [heading] if legs is grid else next(grid.sheet.rows())[1][2:]
    else:
        matrix, texts = read_square(grid.sheet, labels, measure), captions(grid)
    texts = [text for text in texts if not (are_clocks or labels.nodes.knows(text))]
    if measure is DISTANCE and legs and (unit := length_unit(" ".join(texts))):
        choices.units["matrix"] = unit
    return matrix if measure is DISTANCE else in_minutes(source, matrix, texts, choices), labels


def _likeliest(sheet: Sheet, own: Labels, others: list[Labels]) -> Labels:
    """The instance may have both numbers and names, and the matrix may go by either."""
    cells = {cell for _, row in islice(sheet.rows(), _SAMPLE if others else 0) for cell in row}

    def known(labels: Labels) -> tuple[int, int]:
        found = [cell for cell in cells if labels.nodes.find(cell)]
        return sum(not is_number(cell) for cell in found), len(found)

    enough = min(own.size, _SAMPLE) / 2
    return max([own, *(other for other in others if known(other)[1] >= enough)], key=known)


def _report(source: Source, matrix: Floats) -> None:
    """Legs without a road, and numbers that look as if they stood for that."""
    size = len(matrix)
    legs, roads = size * (size - 1), matrix < NO_ROAD
    if lacking := size * size - np.count_nonzero(roads):
        source.note(f"{lacking:,} of its {legs:,} legs have no road")
    longest = matrix.max(where=roads, initial=0)
    advice = "Where there is no road, leave the cell empty"
    if (zeros := size * size - np.count_nonzero(matrix) - size) > _MOST_ZEROS * legs:
        source.warn(f"{zeros:,} legs are 0, and so cost nothing. {advice}")
    if longest in _NINES and longest > 3 * matrix.max(where=matrix < longest, initial=0):
        source.warn(f"legs of {longest:.0f} are taken as roads that long. {advice}")


def _check_order(source: Source, sites: Sites, matrix: Floats) -> None:
    """For a matrix that no ids vouch for."""
    sample = matrix[:_CHECKED_PLACES, :_CHECKED_PLACES]
    first, rest = sample[0, 1:], sample[1:, 1:]
    is_mirrored = (first == sample[1:, 0]).all() and first.max() < NO_ROAD and len(first) > 2
    # No two places can be much nearer to each other than their legs to a third differ.
    if is_mirrored and np.mean(abs(first[:, None] - first) > 3 * rest) > 0.5:
        source.warn("its first row and column look like labels, not like legs")
    straight, legs = _beside_straight_lines(sites, matrix)
    is_telling = len(legs) >= _FEWEST_LEGS and legs.std() * straight.std()
    if is_telling and np.corrcoef(straight, legs)[0, 1] < _LEAST_CORRELATION:
        source.warn(
            "its legs have little to do with the coordinates, so its places may be in another "
            "order. Give it the ids as a header"
        )


def _unit_by_coordinates(sites: Sites, matrix: Floats) -> str | None:
    """Metres are plain to see, but kilometres could be miles."""
    straight, legs = _beside_straight_lines(sites, matrix)
    if sites.metric != "great-circle" or not len(legs):
        return None
    least, most = _METRES_A_STRAIGHT_KM
    return "m" if least < np.median(legs / straight) < most else None


def _beside_straight_lines(sites: Sites, matrix: Floats) -> tuple[Floats, Floats]:
    if sites.coordinates is None or len(sites.coordinates) != len(matrix):
        return np.empty(0), np.empty(0)
    starts, ends = sample_legs(len(matrix))
    straight = Distances(sites.coordinates, None, sites.metric, "none").legs(starts, ends)
    legs = matrix[starts, ends]
    return straight[kept := (straight > 0) & (legs < NO_ROAD)], legs[kept]
