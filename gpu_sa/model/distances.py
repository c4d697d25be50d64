"""The length of each leg, from coordinates or from a matrix. Node 0 is the depot."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_sa.model.arguments import check_choice, check_flag
from gpu_sa.model.driving import Driving
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_EXPONENT, MAX_MATRIX_CUSTOMERS

# "ceiling", "att" and "geo" are TSPLIB's CEIL_2D, ATT and GEO.
Metric = Literal["euclidean", "great-circle", "manhattan", "ceiling", "att", "geo"]
# "dimacs" cuts a leg down to a tenth, and "milli" rounds it to a thousandth.
Rounding = Literal["none", "nearest", "file", "dimacs", "milli"]
LegRule = Literal["none", "nearest", "up", "next", "dimacs", "milli"]
Floats = NDArray[np.float64]

NO_ROAD = 1e9  # An entry of a matrix from here up says that there is no road.
# A computed leg is right to a few units in its last place, and in that of the coordinates.
FLOAT_NOISE = 2.0**-50
EARTH_RADIUS_KM = 6371.0088
TSPLIB_EARTH_RADIUS_KM = 6378.388
TSPLIB_PI = 3.141592
_FILE_RULES: dict[Metric, LegRule] = {
    "euclidean": "nearest",
    "manhattan": "nearest",
    "ceiling": "up",
    "att": "up",
    "geo": "next",
    "great-circle": "none",
}


@dataclass(frozen=True, eq=False)
class Distances:
    """With a matrix, the coordinates only serve to draw maps.

    `direct` is the matrix as it was given, if `matrix` has shortest paths where that has no road.
    `driving` is where the matrix came from, if from a road network.
    """

    coordinates: Floats | None
    matrix: Floats | None
    metric: Metric
    rounding: Rounding
    direct: Floats | None = None
    driving: Driving | None = None

    @property
    def nodes(self) -> int:
        table = self.coordinates if self.matrix is None else self.matrix
        assert table is not None
        return len(table)

    @property
    def shortest_paths(self) -> bool:
        return self.direct is not None

    @cached_property
    def lacks_roads(self) -> bool:
        return self.matrix is not None and not self.roads().all()

    @property
    def are_decimals(self) -> bool:
        """Other legs are irrational."""
        return self.matrix is not None or self.rule != "none"

    @cached_property
    def coordinate_noise(self) -> float:
        """How much a leg may be off because decimal coordinates are held as floats."""
        if self.are_decimals:
            return 0.0
        assert self.coordinates is not None
        extent = self.radius if self.spherical else float(np.abs(self.coordinates).max())
        return FLOAT_NOISE * extent

    @property
    def rule(self) -> LegRule:
        """What happens to each leg. "next" is GEO's: drop the fraction and add 1."""
        if self.rounding != "file":
            return self.rounding
        return _FILE_RULES[self.metric] if self.matrix is None else "none"

    @property
    def spherical(self) -> bool:
        return self.metric in ("great-circle", "geo")

    @property
    def radius(self) -> float:
        return TSPLIB_EARTH_RADIUS_KM if self.metric == "geo" else EARTH_RADIUS_KM

    def legs(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """The distances between nodes, broadcast as in NumPy; infinite where there is no road."""
        start, end = np.asarray(origins, dtype=np.intp), np.asarray(targets, dtype=np.intp)
        return np.where(start == end, 0.0, _rounded(self._unrounded(start, end), self.rule))

    def roads(self) -> NDArray[np.bool_]:
        """Which legs of the matrix can be driven."""
        assert self.matrix is not None
        return (self.matrix < NO_ROAD) | np.eye(self.nodes, dtype=np.bool_)

    def degrees(self) -> Floats:
        """Latitudes and longitudes in decimal degrees; GEO writes them as DDD.MM."""
        assert self.coordinates is not None
        if self.metric != "geo":
            return self.coordinates
        whole = np.trunc(self.coordinates)
        return whole + (self.coordinates - whole) * 5 / 3

    def radians(self) -> Floats:
        return self.degrees() * (TSPLIB_PI if self.metric == "geo" else np.pi) / 180

    def _unrounded(self, start: NDArray[np.intp], end: NDArray[np.intp]) -> Floats:
        if self.matrix is not None:
            entries = self.matrix[start, end]
            return np.where(entries < NO_ROAD, entries, np.inf)
        assert self.coordinates is not None
        x, y = (self.radians() if self.spherical else self.coordinates).T
        dx, dy = x[start] - x[end], y[start] - y[end]
        if self.spherical:
            narrowing = np.cos(x)[start] * np.cos(x)[end]
            haversine = np.sin(dx / 2) ** 2 + narrowing * np.sin(dy / 2) ** 2
            return np.asarray(2 * self.radius * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))
        if self.metric == "manhattan":
            return np.asarray(np.abs(dx) + np.abs(dy))
        squared = dx * dx + dy * dy
        return np.asarray(np.sqrt(squared / 10 if self.metric == "att" else squared))


def sample_legs(nodes: int, most_nodes: int = 100) -> tuple[list[int], list[int]]:
    """The starts and ends of all legs between some evenly spread nodes."""
    chosen = np.arange(0, nodes, nodes // most_nodes + 1)
    starts, ends = np.nonzero(chosen[:, None] != chosen)
    return chosen[starts].tolist(), chosen[ends].tolist()


def checked_distances(
    nodes: int,
    coordinates: ArrayLike | None,
    matrix: ArrayLike | Driving | None,
    metric: Metric,
    rounding: Rounding,
    shortest_paths: bool = False,
) -> Distances:
    check_choice(metric, "metric", Metric)
    check_choice(rounding, "round", Rounding)
    if coordinates is None and matrix is None:
        raise InputError("a problem needs coordinates or a matrix of distances")
    check_flag(shortest_paths, "shortest-paths")
    if shortest_paths and matrix is None:
        raise InputError("shortest-paths has no effect without a matrix of distances")
    driving, lengths = (
        (matrix, matrix.kilometres) if isinstance(matrix, Driving) else (None, matrix)
    )
    table = None if lengths is None else checked_table(lengths, "matrix", nodes)
    points = None if coordinates is None else _array(coordinates, "coordinates", (nodes, 2))
    if points is not None and metric == "great-circle" and (np.abs(points) > (90, 360)).any():
        raise InputError("coordinates must be (latitude, longitude) in degrees")
    if table is not None and shortest_paths:
        return Distances(points, with_shortest_paths(table), metric, rounding, table, driving)
    return Distances(points, table, metric, rounding, None, driving)


def checked_table(values: ArrayLike, name: str, nodes: int) -> Floats:
    """A matrix of distances or durations."""
    if nodes - 1 > MAX_MATRIX_CUSTOMERS:
        raise InputError(f"a matrix may hold {MAX_MATRIX_CUSTOMERS:,} customers, not {nodes - 1:,}")
    table = _array(values, name, (nodes, nodes))
    if (table < 0).any():
        row, column = np.argwhere(table < 0)[0]
        entry = "distance" if name == "matrix" else "entry"
        raise InputError(f"{name}: the {entry} in row {row}, column {column} is negative")
    return table


def with_shortest_paths(matrix: Floats, adding: Floats | None = None) -> Floats:
    """Each leg without a road takes the shortest way by other places, if there is one.

    With `adding`, another table of the same legs, gives what that adds up to along those ways.
    """
    table = matrix if adding is None else adding
    missing = matrix >= NO_ROAD
    np.fill_diagonal(missing, False)
    if not len(starts := np.flatnonzero(missing.any(axis=1))):
        return table
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    roads = np.nonzero(~missing)  # Listed, since a road of length 0 is one too.
    graph = csr_matrix((matrix[roads], roads), matrix.shape)
    ways, before = dijkstra(graph, indices=starts, return_predecessors=True)
    if adding is not None:
        ways = np.where(np.isinf(ways), np.inf, _summed_along(before, adding))
    # Typed decimals add up to a decimal, and the noise of adding floats is no part of it.
    longest = ways.max(where=np.isfinite(ways), initial=1e-90)
    closed = table.copy()
    closed[missing] = ways[missing[starts]].round(12 - int(np.log10(longest)))
    closed.flags.writeable = False
    return closed


def _summed_along(before: NDArray[np.intp], table: Floats) -> Floats:
    """Each row of `before` is a tree of ways, with a negative at its root."""
    nodes = np.arange(len(table))
    hop = np.where(before < 0, nodes, before)
    sums = np.where(before < 0, 0.0, np.where(table < NO_ROAD, table, np.inf)[hop, nodes])
    # Each pass doubles how far back a hop reaches.
    while not np.array_equal(further := np.take_along_axis(hop, hop, axis=1), hop):
        sums, hop = sums + np.take_along_axis(sums, hop, axis=1), further
    return sums


def _array(values: ArrayLike, name: str, shape: tuple[int, int]) -> Floats:
    try:
        array = _own_floats(values)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a rectangular array of numbers") from None
    if array.shape != shape:
        raise InputError(
            f"{name} must have the shape {shape}, the depot first and then a row for each "
            f"customer and each further depot, but has {array.shape}"
        )
    if name != "coordinates":
        if np.isnan(array).any():
            raise InputError(
                f"{name} must hold numbers, not NaN: where there is no road, write inf"
            )
    elif not (np.abs(array) <= 10.0**MAX_EXPONENT).all():
        raise InputError(f"{name} must hold finite numbers of at most 1e{MAX_EXPONENT}")
    array.flags.writeable = False
    return array


def _own_floats(values: ArrayLike) -> Floats:
    """A copy, unless the array is frozen already: so a problem and its variants share a matrix."""
    array = np.asarray(values)
    # Casting would silently drop an imaginary part, a unit of time or a mask.
    if array.dtype.kind in "cmM" or _has_gaps(values):
        raise TypeError
    frozen = array.flags.owndata and not array.flags.writeable
    return array.astype(np.float64, order="C", copy=not frozen)


def _has_gaps(values: ArrayLike) -> bool:
    return hasattr(values, "mask") and np.ma.is_masked(values)  # `np.ma` is slow to import.


def _rounded(lengths: Floats, rule: LegRule) -> Floats:
    # 4.1 - 1.6 is 2.4999999999999996 in floats, but a half as typed.
    noise = 1e-10
    if rule == "nearest":
        return np.floor(lengths + (0.5 + noise))
    if rule == "dimacs":
        return np.floor(lengths * 10 + noise) / 10
    if rule == "milli":
        return np.floor(lengths * 1000 + (0.5 + 100 * noise)) / 1000
    if rule == "up":
        return np.abs(np.ceil(lengths - noise))
    return np.floor(lengths) + 1 if rule == "next" else lengths
