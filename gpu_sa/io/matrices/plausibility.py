"""What a matrix's numbers say of its order and its unit, whatever its labels are."""

import numpy as np

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.sites import Sites
from gpu_sa.model.distances import NO_ROAD, Distances, Floats, sample_legs

_SAMPLE = 100
_FEWEST_LEGS = 30
_LEAST_CORRELATION = 0.4
_METRES_A_STRAIGHT_KM = (700, 5000)


def check_order(source: Source, sites: Sites, matrix: Floats) -> None:
    """For a matrix that no ids vouch for."""
    first, rest = matrix[0, 1:_SAMPLE], matrix[1:_SAMPLE, 1:_SAMPLE]
    is_mirrored = (first == matrix[1:_SAMPLE, 0]).all() and first.max() < NO_ROAD and len(first) > 2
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


def unit_by_coordinates(sites: Sites, matrix: Floats) -> str | None:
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
