"""Distances as whole numbers: from a table, or worked out from coordinates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.part import Part, flags
from gpu_sa.engine.records import FAR, SITE
from gpu_sa.model.distances import Distances, Floats

FLAGS = ("TABULATED", "ONE_WAY")
# Up to here a matrix is quicker than a square root, and holds any metric exactly.
MAX_TABULATED_CUSTOMERS = 1200
OPEN = -1  # In place of the node at which a route ends.
_LONGEST_LEG = 2**28
_MOST_COARSENING = 256  # For the sake of high prices. Higher ones are shrunk instead.
_FAR_FACTOR = 1000
_EXTENT_BITS = 24  # Keeps a squared distance exact in a double.
_CREDIT_ONE_IN = 8


class Reach(NamedTuple):
    """The farthest that a route may drive, less so much for each stop."""

    distance: Fraction
    per_stop: Fraction


class Rows(NamedTuple):
    """The node that each row is left from and arrived at. They differ only for some vehicles."""

    origins: NDArray[np.intp]
    targets: NDArray[np.intp]
    of_types: NDArray[np.intp]  # The row of each type of vehicle, after the customers'.


@dataclass(frozen=True)
class Legs:
    """`scale` is the integer length of one unit; `starts` and `ends` are the vehicles' sites.

    If asked to be safe, a true leg is at most `(leg + error) * stretch / scale`, or else `FAR`.
    """

    rows: Rows
    sites: NDArray[np.void]
    starts: NDArray[np.void]
    ends: NDArray[np.void]
    scale: Fraction
    part: Part
    error: int = 0
    stretch: float = 1
    has_far: bool = False
    longest_road: float = math.inf  # In the problem's unit.


def rows_for(order: NDArray[np.intp], depots: Sequence[tuple[int, int]]) -> Rows:
    """`depots` has each type's start and end. Types that share both share a row."""
    further = [pair for pair in dict.fromkeys(depots) if pair != (0, 0)]
    rows = [0 if pair == (0, 0) else len(order) + further.index(pair) for pair in depots]
    origins, targets = np.array(further, np.intp).reshape(-1, 2).T
    return Rows(np.append(order, origins), np.append(order, targets), np.array(rows))


def table_of(distances: Distances, rows: Rows) -> Floats:
    blocks = np.array_split(rows.origins, 1 + len(rows.origins) // 256)
    table = np.concatenate([distances.legs(each[:, None], rows.targets) for each in blocks])
    table[:, rows.targets == OPEN] = 0
    np.fill_diagonal(table, 0)  # An empty route goes nowhere.
    return table


def tabulated(
    distances: Distances, ways: Distances, rows: Rows, reach: Reach | None, least_span: float
) -> Legs:
    """`ways` stand in where `distances` has no road. The scale leaves room for `least_span`."""
    table = table_of(ways, rows)
    longest = _longest_road(table, reach)
    far, span = (
        table > longest,
        max(longest, min(least_span, _MOST_COARSENING * longest or least_span)),
    )
    if far.any() or distances.lacks_roads:
        # A far leg, or a toll, must be much dearer than any other, and out of a route's reach.
        span = max(span, 16 * longest, 2 * _longest_drive(reach, len(table), longest))
    # A power of ten keeps typed decimals exact.
    scale = Fraction(10) ** math.floor(math.log10(_LONGEST_LEG / (span or 1)))
    steps = (FAR // 2) * (1 + table[far] / (table.max() or 1))
    table *= float(scale) * (1 - 1e-14)  # A leg that is whole but for float noise stays so.
    table[far] = steps if distances.lacks_roads else 2 * steps
    matrix = np.ceil(table, out=table).astype(np.int32)
    if distances.lacks_roads:
        matrix, scale = 2 * matrix + np.isinf(table_of(distances, rows)), 2 * scale

    one_way = not np.array_equal(matrix, matrix.T)
    sites = np.zeros(len(matrix), SITE)
    sites["x"] = sites["row"] = np.arange(len(matrix))
    values = {
        "stride": len(matrix),
        "transposed": matrix.size if one_way else 0,
        "credit": 0 if distances.matrix is None else 8 * FAR,
        "credit_one_in": _CREDIT_ONE_IN,
    }
    matrices = np.stack([matrix, matrix.T]) if one_way else matrix[None]
    part = Part(flags(TABULATED=True, ONE_WAY=one_way), values, {"matrix": matrices})
    starts = sites[rows.of_types]
    return Legs(rows, sites, starts, starts, scale, part, 0, 1, bool(far.any()), longest)


def computed(distances: Distances, points: Floats, rows: Rows, safe: bool, fine: bool) -> Legs:
    """Legs that the back ends work out from integer coordinates, with an integer square root.

    With `fine`, they shift a rounded leg back, so that costs have room for fractions of a unit.
    """
    corner = points - points.min(axis=0)
    bits = math.floor(_EXTENT_BITS - math.log2(corner.max() or 1))
    scaled = np.ldexp(corner, bits)
    places = np.zeros(len(points), SITE)
    places["x"], places["y"], places["z"] = np.rint(scaled).T
    sites = places[rows.origins]
    sites["row"] = np.arange(len(sites))
    starts, ends = sites[rows.of_types], places[rows.targets[rows.of_types]]
    starts["row"] = ~np.arange(len(starts))
    ends["row"] = np.minimum(rows.targets[rows.of_types], 0)

    to_whole_units = distances.rule in ("nearest", "up", "next")
    shift = bits if to_whole_units and 2 <= bits <= _EXTENT_BITS else 0
    offset = 2**shift // 2 if distances.rule == "nearest" else 2**shift - 1
    scale = Fraction(2) ** (bits if fine else bits - shift)
    if shift:
        exact = distances.rule == "nearest" and bool((scaled == np.rint(scaled)).all())
        error = 0 if exact else 2
    else:
        rounding = 1 if to_whole_units else Fraction(int(distances.rule == "milli"), 2000)
        error = 4 + math.ceil(rounding * scale)
    # On a sphere the legs are chords, and an arc is longer by at most this.
    diagonal = float(np.linalg.norm(corner.max(axis=0)))
    sine = min(1, diagonal / (2 * distances.radius))
    stretch = math.asin(sine) / sine if distances.spherical and sine else 1
    # A margin added before rounding lengthens only the few legs that it leaves in doubt.
    margin = 4 + math.ceil(math.ldexp((stretch - 1) * diagonal, bits))
    if safe and error and margin < 2**shift:
        offset, error, stretch = offset + margin, 0, 1
    values = {
        "manhattan": int(distances.metric == "manhattan"),
        "leg_offset": offset,
        "leg_shift": shift,
    }
    part = Part(flags(ONE_WAY=bool((rows.origins != rows.targets).any())), values)
    return Legs(rows, sites, starts, ends, scale, part, error, stretch)


def _longest_road(table: Floats, reach: Reach | None) -> float:
    """The longest leg worth telling apart."""
    if reach:
        return float(table.max(where=table <= float(reach.distance) * (1 + 1e-12), initial=0))
    # Every node needs some leg, so the longest of their shortest is a road.
    shortest = table.min(axis=1, where=table > 0, initial=np.inf)
    longest = float(shortest.max(where=np.isfinite(shortest), initial=0))
    while (further := table.max(where=table <= longest * _FAR_FACTOR, initial=0)) > longest:
        longest = float(further)
    return longest


def _longest_drive(reach: Reach | None, nodes: int, longest_road: float) -> float:
    """The most that a route has to be allowed, beyond what its first stop takes."""
    if not reach:
        return 0
    everywhere = nodes * (longest_road + float(reach.per_stop))
    return min(float(reach.distance - reach.per_stop), everywhere)
