"""A matrix that gives each leg one way only, and means it for both.

In a square, `order` lists the nodes as its columns do. A list of legs has no such order.
"""

import numpy as np
from numpy.typing import NDArray

from gpu_sa.io.files.source import Source
from gpu_sa.model.distances import Floats


def is_triangle(matrix: Floats, order: list[int] | None = None) -> bool:
    """One-way roads look alike, so it must keep to one half, or join every pair and be no ring."""
    if (given := _one_way_legs(matrix)) is None:
        return False
    size = len(matrix)
    is_ring = size == 3 and given.any(axis=0).all()
    if 2 * int(given.sum()) == size * (size - 1) and not is_ring:
        return True
    return order is not None and any(not given.any(where=half) for half in _halves(order))


def both_ways(source: Source, matrix: Floats, order: list[int] | None = None) -> Floats:
    """The matrix with its other half filled in, if it is a triangle."""
    if order is not None and len(order) > 2:
        _blank_zero_half(source, matrix, order)
    if is_triangle(matrix, order):
        source.note("it gives each leg one way only, so the way back is the same")
        return np.asarray(np.fmax(matrix, matrix.T))
    if _one_way_legs(matrix) is not None:
        source.warn(
            "no leg has its way back, so all roads are one-way. If they are not, give each in "
            "both directions"
        )
    return matrix


def _one_way_legs(matrix: Floats) -> NDArray[np.bool_] | None:
    """Where legs are given, if none is given both ways."""
    given: NDArray[np.bool_] = ~np.isnan(matrix)
    np.fill_diagonal(given, False)
    return given if given.any() and not (given & given.T).any() else None


def _blank_zero_half(source: Source, matrix: Floats, order: list[int]) -> None:
    """Programs fill the unused half with zeros."""
    for half in _halves(order):
        if not matrix.any(where=half) and matrix.any(where=half.T):
            source.warn("one half holds only zeros, which are taken as blanks")
            matrix[half] = np.nan


def _halves(order: list[int]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    rank = np.argsort(order)
    upper = rank[:, None] < rank
    return upper, upper.T
