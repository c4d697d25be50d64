"""What a road network says of a problem's legs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

# By a leg's two nodes: the latitudes and longitudes that it passes.
Shapes: TypeAlias = Mapping[tuple[int, int], NDArray[np.float64]]


@dataclass(frozen=True, eq=False)
class Driving:
    """Stands for a problem's matrix, and gives its durations as soon as time counts.

    `trace` takes paths of nodes, and finds the shapes of as many of their legs as it can.
    """

    kilometres: NDArray[np.float64]
    minutes: NDArray[np.float64]
    trace: Callable[[Sequence[Sequence[int]]], Shapes]
