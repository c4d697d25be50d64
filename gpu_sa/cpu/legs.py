"""The length of a leg."""

import math

import numpy as np
from numpy.typing import NDArray

from gpu_sa.cpu.state import Record
from gpu_sa.engine.jit import inline


@inline
def integer_root(square: int) -> int:
    """Exact below 2**52."""
    return int(math.sqrt(square))


@inline
def leg(rules: Record, matrix: NDArray[np.int32], start: Record, end: Record) -> int:
    if rules.stride:
        return int(np.int64(matrix[np.uint32(start.x * rules.stride + end.x)]))
    dx, dy, dz = start.x - end.x, start.y - end.y, start.z - end.z
    root = abs(dx) + abs(dy) if rules.manhattan else integer_root(dx * dx + dy * dy + dz * dz)
    return int((root + rules.leg_offset) >> rules.leg_shift)


@inline
def leg_into(rules: Record, matrix: NDArray[np.int32], end: Record, start: Record) -> int:
    """`leg(start, end)`, read from the row of `end`, which is in the cache."""
    if rules.stride:
        return int(np.int64(matrix[np.uint32(rules.transposed + end.x * rules.stride + start.x)]))
    return leg(rules, matrix, end, start)
