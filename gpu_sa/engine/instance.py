"""A problem as the back ends see it: whole numbers in flat arrays."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import mean
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_sa.engine import geometry, legs
from gpu_sa.engine.basis import Basis, dearest_price
from gpu_sa.engine.kinds import Kinds
from gpu_sa.engine.part import Extent, Part
from gpu_sa.engine.records import FAR, HIGHEST_COST
from gpu_sa.engine.rules import MODULES, RULES, clock, fleet, length, roads
from gpu_sa.engine.structs import target_of
from gpu_sa.model.demand import Demand
from gpu_sa.model.distances import Distances, Floats
from gpu_sa.model.problem import Problem
from gpu_sa.model.vehicles import available

# Every compile-time constant. Those that are on make a *variant* of the search.
FLAGS = (*legs.FLAGS, *(flag for rule in MODULES.values() for flag in rule.FLAGS))


class Slot(NamedTuple):
    """A pointer within `RULES`."""

    part: str
    field: str

    @property
    def target(self) -> np.dtype[Any]:
        target = target_of(RULES[self.part][self.field])
        assert target is not None
        return target


@dataclass(frozen=True, eq=False)
class Instance:
    """What a back end needs, and gets once. Row 0 is the depot, and then come the customers."""

    parts: Mapping[str, Part]  # By the fields of `RULES`.
    sites: NDArray[np.void]
    neighbours: NDArray[np.uint32]

    @property
    def customers(self) -> int:
        return len(self.sites) - 1

    @property
    def variant(self) -> frozenset[str]:
        return frozenset().union(*(part.flags for part in self.parts.values()))

    @property
    def is_reversible(self) -> bool:
        """Whether any route is as good the other way round."""
        return self.variant.isdisjoint(("ONE_WAY", "CLOCK", "FLEET", "RECOURSE"))

    def tables(self) -> dict[Slot, NDArray[Any]]:
        """The arrays that all chains share, with fresh ones for those that they write."""
        blanks = {slot: np.zeros(size, slot.target) for slot, size in self._each("blanks")}
        return dict(self._each("tables")) | blanks

    def own_arrays(self) -> dict[Slot, Extent]:
        return dict(self._each("own"))

    def record(self, addresses: Mapping[Slot, int]) -> NDArray[np.void]:
        record = np.zeros(1, RULES)
        for slot, value in (*self._each("values"), *addresses.items()):
            record[slot.part][slot.field] = value
        return record

    def changed(self, part: str, **values: Any) -> "Instance":
        before = self.parts[part]
        after = replace(before, values={**before.values, **values})
        return replace(self, parts={**self.parts, part: after})

    def with_band_closed(self) -> "Instance":
        """The same, refusing the routes that rounding cannot tell from a tie."""
        return self.changed("common", band=0)

    def _each(self, what: str) -> Iterator[tuple[Slot, Any]]:
        for name, part in self.parts.items():
            for field, value in getattr(part, what).items():
                yield Slot(name, field), value


@dataclass(frozen=True, eq=False)
class Encoding:
    """An instance, and how it stands for the problem. The customers are renumbered in it."""

    problem: Problem
    instance: Instance
    original: NDArray[np.intp]  # The problem's node for each of the instance's.
    kinds: NDArray[np.uint32]
    kind_of: Callable[[Demand], int]
    positions: Floats
    scale: float  # The integer price of one unit of cost.
    spacing: float  # The usual integer cost of driving to a tenth-nearest neighbour.
    round_trip: float  # The usual integer cost of a route with one stop.


def encode(
    problem: Problem, further_demands: Sequence[Demand] = (), tabulate: bool | None = None
) -> Encoding:
    """By default the legs are tabulated where that is quicker than working them out."""
    count, ways = len(problem.ids), roads.with_ways_round(problem.distances)
    points = geometry.positions(ways)
    original = geometry.spatial_order(points[: count + 1])
    lengths = _legs(problem, ways, points, original, tabulate)
    cost_scale = lengths.scale * fleet.cost_unit(problem)
    basis = Basis(problem, original, Kinds(problem, further_demands), lengths, cost_scale)
    parts = {name: rule.encode(basis) for name, rule in MODULES.items()}
    neighbours = _neighbours(basis, points[original], None)
    spacing, round_trip = _usual_costs(basis, ways, neighbours)
    if estrangement := clock.estrangement(basis):
        neighbours = _neighbours(basis, points[original], estrangement)
    parts = _with_common_part(parts, lengths.part)
    return Encoding(
        problem=problem,
        instance=Instance(parts, lengths.sites[: count + 1], neighbours),
        original=original,
        kinds=np.append(0, basis.kinds.of_customers).astype(np.uint32)[original],
        kind_of=basis.kinds.of,
        positions=points[original],
        scale=float(cost_scale),
        spacing=spacing,
        round_trip=round_trip,
    )


def _legs(
    problem: Problem,
    ways: Distances,
    points: Floats,
    original: NDArray[np.intp],
    tabulate: bool | None,
) -> legs.Legs:
    depots = [(each.start, legs.OPEN if each.end is None else each.end) for each in problem.types]
    rows, timing = legs.rows_for(original, depots), clock.timing_in_force(problem)
    if tabulate is None:
        tabulate = len(problem.ids) <= legs.MAX_TABULATED_CUSTOMERS
    if tabulate or ways.matrix is not None or (timing and not timing.follows_distances):
        dearest = max(dearest_price(problem), problem.overflow_cost)
        least_span = float(dearest * fleet.cost_unit(problem)) * FAR / HIGHEST_COST
        return legs.tabulated(problem.distances, ways, rows, length.reach(problem), least_span)
    safe = length.in_force(problem) or timing is not None
    return legs.computed(ways, points, rows, safe, fine=problem.recourse)


def _neighbours(
    basis: Basis, points: Floats, estrangement: geometry.Estrangement | None
) -> NDArray[np.uint32]:
    if "matrix" not in basis.legs.part.tables:
        return geometry.nearest_in_space(points * float(basis.legs.scale), estrangement)
    matrix = basis.legs.part.tables["matrix"][0, : len(points), : len(points)]
    if basis.problem.distances.lacks_roads:  # Those to which a road leads come first.
        matrix = matrix + matrix % 2 * FAR
    return geometry.nearest_in_matrix(matrix, estrangement)


def _usual_costs(
    basis: Basis, ways: Distances, neighbours: NDArray[np.uint32]
) -> tuple[float, float]:
    """`Encoding.spacing` and `Encoding.round_trip`."""
    stops, types = basis.original[1:], available(basis.problem)

    def shorter_leg(targets: ArrayLike) -> Floats:
        either = np.minimum(ways.legs(stops, targets), ways.legs(targets, stops))
        return np.asarray(either.clip(max=basis.legs.longest_road))

    rate = float(mean(each.distance_cost for each in types) * basis.cost_scale)
    depots = {each.start for each in types}
    round_trip = 2 * _robust_mean(np.min([shorter_leg(depot) for depot in depots], axis=0)) * rate
    round_trip += float(mean(each.fixed_cost for each in types) * basis.cost_scale)
    tenth = basis.original[neighbours[1:, min(10, len(stops) // 2 + 1) - 1]]
    return _robust_mean(shorter_leg(tenth)) * rate or round_trip / 100, round_trip


def _with_common_part(parts: dict[str, Part], of_legs: Part) -> dict[str, Part]:
    """A rule may also fill fields that every step of a move reads."""
    common = of_legs
    for part in parts.values():
        if part.common:
            values = {**common.values, **part.common.values}
            common = replace(common, values=values, tables={**common.tables, **part.common.tables})
    return {"common": common, **parts}


def _robust_mean(values: Floats) -> float:
    """The mean, but for the entries that are far beyond the others."""
    ordinary = values[values > 0]
    if not len(ordinary):
        return 0
    return float(values.mean(where=values <= 300 * np.percentile(ordinary, 25)))
