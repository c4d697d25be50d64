"""Cuts a plan's pieces into compact parts of about as many stops, by halving them again and again.

It is compiled, as a GPU waits for it in every round.
"""

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.jit import Address, Pointer, entry, step
from gpu_sa.model.distances import Floats


def bisect(
    owner: NDArray[np.intp],
    stops: NDArray[np.int64],
    centres: Floats,
    parts: int,
    random: np.random.RandomState,
) -> NDArray[np.intp]:
    """Labels from `owner * parts` on for each plan's pieces. The owners ascend."""
    plans = owner[-1] + 1
    firsts, shares = np.zeros(plans * parts + 1, np.int64), np.zeros(plans * parts, np.int64)
    firsts[::parts], shares[::parts] = np.searchsorted(owner, np.arange(plans + 1)), parts
    directions, order = random.normal(size=(len(shares), 3)), np.arange(len(owner))
    # Leaning towards the long side keeps many parts compact. Two would always be the same.
    _cut(
        firsts, shares, directions, parts > 2, stops, centres, np.empty(len(owner)), Address(order)
    )
    labels = np.empty_like(order)
    labels[order] = np.repeat(np.arange(len(shares)), np.diff(firsts))
    return labels


@entry
def _cut(
    firsts: NDArray[np.int64],
    shares: NDArray[np.int64],
    directions: Floats,
    leans: bool,
    stops: NDArray[np.int64],
    centres: Floats,
    along: Floats,
    order: Pointer,
) -> None:
    """A label has the pieces in `order` from its `firsts` on, still to be cut into its `shares`."""
    for label in range(len(shares)):
        while shares[label] > 1:
            lower = shares[label] // 2
            upper, pieces = label + lower, order + firsts[label]
            count = firsts[label + shares[label]] - firsts[label]
            x, y, z = directions[upper, 0], directions[upper, 1], directions[upper, 2]
            _project(pieces, count, centres, x, y, z, along)
            if leans:
                _lean(pieces, count, centres, along)
            wanted = 0.0
            for place in range(count):
                wanted += lower / shares[label] * stops[pieces[place]]
            firsts[upper] = firsts[label] + partition(pieces, count, along, stops, wanted)
            shares[label], shares[upper] = lower, shares[label] - lower


@step
def _project(
    pieces: Pointer, count: int, centres: Floats, x: float, y: float, z: float, along: Floats
) -> None:
    for place in range(count):
        piece = pieces[place]
        along[piece] = x * centres[piece, 0] + y * centres[piece, 1] + z * centres[piece, 2]


@step
def _lean(pieces: Pointer, count: int, centres: Floats, along: Floats) -> None:
    """One step of the power method, towards the axis along which the pieces spread most."""
    total = x = y = z = 0.0
    for place in range(count):
        total += along[pieces[place]]
    for place in range(count):
        piece = pieces[place]
        offset = along[piece] - total / count
        x += offset * centres[piece, 0]
        y += offset * centres[piece, 1]
        z += offset * centres[piece, 2]
    _project(pieces, count, centres, x, y, z, along)


@step
def partition(
    pieces: Pointer, count: int, along: Floats, stops: NDArray[np.int64], wanted: float
) -> int:
    """Quickselect: puts first the nearest pieces with about `wanted` stops, and counts them."""
    low, high = 0, count
    while low < high:
        pivot, cut, passed = pieces[(low + high) // 2], low, 0
        pieces[(low + high) // 2] = pieces[high - 1]
        for place in range(low, high - 1):
            piece = pieces[place]
            is_before = (along[piece] < along[pivot]) | (
                (along[piece] == along[pivot]) & (piece < pivot)
            )
            pieces[place], pieces[cut] = pieces[cut], piece
            cut, passed = cut + is_before, passed + is_before * stops[piece]
        pieces[high - 1], pieces[cut] = pieces[cut], pivot
        if passed + stops[pivot] / 2 < wanted:
            low, wanted = cut + 1, wanted - passed - stops[pivot]
        else:
            high = cut
    return low
