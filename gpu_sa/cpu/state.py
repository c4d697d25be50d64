"""What a chain works with. The records' fields are described in `engine/records.py`."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.instance import Instance
from gpu_sa.engine.records import (
    BINS,
    MAX_REMOVED,
    MAX_SEAMS,
    MAX_STRINGS,
    NEAR_ANCHORS,
    NODE,
    ROUTE,
)

# Compiled code picks an integer's width itself; `np.uint32` spares an index the test for being
# negative. A record's fields are attributes there. No type checker can follow either.
Integer: TypeAlias = Any
Record: TypeAlias = Any
Records: TypeAlias = Any

MAX_ANCHORS = NEAR_ANCHORS + MAX_SEAMS
# One move: what it has done, so that it can be undone, and its working space.
MOVE = np.dtype(
    [
        ("random", "u8"),
        ("allowance", "i8"),  # What the move may still cost, and be accepted.
        ("first_allowance", "i8"),
        ("removals", "i8"),
        ("pending", "i8"),  # The removed customers, and the waiting ones that were recalled.
        ("strings", "i8"),
        ("seams", "i8"),
        ("insertions", "i8"),
        ("left_out", "i8"),
        ("crossed", "i8"),
        ("removed", "u4", MAX_REMOVED),
        ("removed_leg_in", "i4", MAX_REMOVED),
        ("removed_node", NODE, MAX_REMOVED),
        ("ruined_route", ROUTE, MAX_STRINGS),
        ("ruined", "u4", MAX_STRINGS),
        ("gap", "u4", MAX_STRINGS),  # The node before each string.
        ("seam", "u4", MAX_SEAMS + 1),
        ("queue", "u4", MAX_REMOVED),
        ("inserted_bridge", "i4", MAX_REMOVED),
        ("inserted_room", "i8", MAX_REMOVED),
        # What a warp keeps in its lanes' registers.
        ("rank", "i8", MAX_REMOVED),
        ("anchor", "u4", MAX_ANCHORS + 1),
        ("place", "i8", 2 * MAX_ANCHORS),
    ],
    align=True,
)


class Demands(NamedTuple):
    """What the belief check needs."""

    rules: Record
    tallies: Records
    first_atom: NDArray[np.uint32]
    atoms: Records
    memo: NDArray[np.uint64]
    enlisted: NDArray[np.uint32]
    bins: NDArray[np.uint64]


class Chain(NamedTuple):
    demands: Demands
    rules: Record
    matrix: NDArray[np.int32]
    group: Record
    sites: Records
    neighbours: NDArray[np.uint32]
    kinds: NDArray[np.uint32]
    price: int
    nodes: Records
    routes: Records
    loads: Records  # A tally for each route and side.
    waiting: NDArray[np.uint32]
    score: Record
    move: Record


def demands_of(instance: Instance, memo: NDArray[np.uint64], width: int) -> Demands:
    """With working space of its own, for one thread and routes of up to `width` stops."""
    space = np.empty(width, np.uint32), np.empty((2, BINS), np.uint64)
    tables = instance.tallies, instance.first_atom, instance.atoms
    return Demands(instance.rules[0], *tables, memo, *space)
