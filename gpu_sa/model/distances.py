"""The length of each leg, from coordinates or from a matrix. Node 0 is the depot."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_sa.model.arguments import check_choice
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_EXPONENT, MAX_MATRIX_CUSTOMERS

# "ceiling", "att" and "geo" are TSPLIB's CEIL_2D, ATT and GEO.
Metric = Literal["euclidean", "great-circle", "manhattan", "ceiling", "att", "geo"]
Rounding = Literal["none", "nearest", "file"]
Rule = Literal["none", "nearest", "up", "next"]
Floats = NDArray[np.float64]

EARTH_RADIUS_KM = 6371.0088
TSPLIB_EARTH_RADIUS_KM = 6378.388
TSPLIB_PI = 3.141592
_FILE_RULES: dict[Metric, Rule] = {
    "euclidean": "nearest",
    "manhattan": "nearest",
    "ceiling": "up",
    "att": "up",
    "geo": "next",
    "great-circle": "none",
}


@dataclass(frozen=True, eq=False)
class Distances:
    """With a matrix, the coordinates only serve to draw maps."""

    coordinates: Floats | None
    matrix: Floats | None
    metric: Metric
    rounding: Rounding

    @property
    def rule(self) -> Rule:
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
        """The distances between nodes, broadcast like a NumPy operation."""
        start, end = np.asarray(origins, dtype=np.intp), np.asarray(targets, dtype=np.intp)
        return np.where(start == end, 0.0, _rounded(self._unrounded(start, end), self.rule))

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
            return self.matrix[start, end]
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


def checked_distances(
    nodes: int,
    coordinates: ArrayLike | None,
    matrix: ArrayLike | None,
    metric: Metric,
    rounding: Rounding,
) -> Distances:
    check_choice(metric, "metric", Metric)
    check_choice(rounding, "round", Rounding)
    if coordinates is None and matrix is None:
        raise InputError("a problem needs coordinates or a matrix of distances")
    if matrix is not None and nodes - 1 > MAX_MATRIX_CUSTOMERS:
        raise InputError(f"a matrix may hold {MAX_MATRIX_CUSTOMERS:,} customers, not {nodes - 1:,}")
    points = None if coordinates is None else _array(coordinates, "coordinates", (nodes, 2))
    table = None if matrix is None else _array(matrix, "matrix", (nodes, nodes))
    if table is not None and (table < 0).any():
        row, column = np.argwhere(table < 0)[0]
        raise InputError(f"matrix: the distance in row {row}, column {column} is negative")
    if points is not None and metric == "great-circle" and (np.abs(points) > (90, 360)).any():
        raise InputError("coordinates must be (latitude, longitude) in degrees")
    return Distances(points, table, metric, rounding)


def _array(values: ArrayLike, name: str, shape: tuple[int, int]) -> Floats:
    try:
        array = _own_floats(values)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a rectangular array of numbers") from None
    if array.shape != shape:
        raise InputError(
            f"{name} must have the shape {shape}, the depot first and then a row for each "
            f"customer, but has {array.shape}"
        )
    if not (np.abs(array) <= 10.0**MAX_EXPONENT).all():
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


def _rounded(lengths: Floats, rule: Rule) -> Floats:
    # 4.1 - 1.6 is 2.4999999999999996 in floats, but a half as typed.
    noise = 1e-10
    if rule == "nearest":
        return np.floor(lengths + (0.5 + noise))
    if rule == "up":
        return np.abs(np.ceil(lengths - noise))
    return np.floor(lengths) + 1 if rule == "next" else lengths
