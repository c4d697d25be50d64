"""Types of vehicle: their depots and prices, and which of a plan's routes hold which.

Every route holds a type, even while it is empty. A type is *free* if it can never run out, so that
any route may take it; each vehicle of another type stays with one route or another.
"""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import cycle, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.basis import Basis
from gpu_sa.engine.part import Part, flags
from gpu_sa.engine.records import VEHICLE
from gpu_sa.model.problem import Problem
from gpu_sa.model.rules.fleet import Fleet
from gpu_sa.model.vehicles import Vehicle, VehicleType

FLAGS = ("FLEET",)
_HIGHEST_RATE = 2**10  # Times a detour, and shifted by NODE_BITS, it just fits 63 bits.


def in_force(problem: Problem) -> bool:
    return Fleet in problem.rules_in_force


def cost_unit(problem: Problem) -> Fraction:
    """What makes every price of a unit of distance a small whole number, or nearly."""
    rates = [vehicle.distance_cost for vehicle in problem.types]
    if not any(rates):
        return Fraction(1)
    common = math.lcm(*(rate.denominator for rate in rates))
    exact = Fraction(common, math.gcd(*(int(rate * common) for rate in rates)))
    return min(exact, _HIGHEST_RATE / max(rates))


def encode(basis: Basis) -> Part:
    problem = basis.problem
    if not in_force(problem):
        return Part()
    vehicles, unit = np.zeros(len(problem.types), VEHICLE), cost_unit(problem)
    vehicles["site"], vehicles["end"] = basis.legs.starts, basis.legs.ends
    vehicles["rate"] = [round(each.distance_cost * unit) for each in problem.types]
    vehicles["fixed"] = basis.prices([float(each.fixed_cost) for each in problem.types])
    vehicles["free"] = [is_free(problem, each) for each in problem.types]
    lone = np.full(len(basis.original), np.inf)
    for vehicle in (each for each in problem.types if each.count != 0):
        np.minimum(lone, lone_costs(problem, vehicle)[basis.original], out=lone)
    # A little less, for what rounding may save; nothing is known of a leg without a road.
    lone_bounds = basis.prices(np.where(np.isfinite(lone), lone * 0.99, 0))
    tables = {"vehicles": vehicles, "lone_costs": lone_bounds}
    return Part(flags(FLEET=True), common=Part(values={"types": len(vehicles)}, tables=tables))


def lone_costs(problem: Problem, vehicle: VehicleType) -> NDArray[np.float64]:
    """For each node, the price of a route to it alone."""
    nodes, legs = np.arange(len(problem.ids) + 1), problem.distances.legs
    trips = legs(vehicle.start, nodes) + legs(nodes, nodes if vehicle.end is None else vehicle.end)
    rate = float(vehicle.distance_cost)
    return float(vehicle.fixed_cost) + np.where(
        np.isinf(trips), np.inf, trips.clip(max=1e200) * rate
    )


def first_choices(problem: Problem) -> NDArray[np.uint32]:
    """For each node, the type that would serve it at the least price for a unit of capacity."""
    choices = np.zeros(len(problem.ids) + 1, np.uint32)
    if not in_force(problem):
        return choices
    sizes, least = np.array([0, *map(float, problem.stated)]), np.full(len(choices), np.inf)
    for kind, vehicle in enumerate(problem.types):
        capacity = float(vehicle.capacity)
        prices = np.where(
            sizes > capacity, 1e300, lone_costs(problem, vehicle).clip(max=1e190) / capacity
        )
        better = (prices < least) & (vehicle.count != 0)
        choices[better], least[better] = kind, prices[better]
    return choices


def spare_types(problem: Problem, used: Sequence[int], ample: int) -> list[int]:
    """The types of the empty routes to keep beside those in use, if `ample` of any are enough."""
    taken, most = Counter(used), min(ample, problem.vehicles or ample)
    free = [kind for kind, vehicle in enumerate(problem.types) if is_free(problem, vehicle)]
    spare = list(islice(cycle(free), max(most - sum(taken[kind] for kind in free), len(free))))
    for kind, vehicle in enumerate(problem.types):
        if kind not in free:
            spare += [kind] * (min(vehicle.count or 0, most) - taken[kind])
    return spare if in_force(problem) else spare[: most - len(used)]


def sample(variant: frozenset[str], arguments: dict[str, Any]) -> None:
    if "FLEET" in variant:
        one_way = "ONE_WAY" in variant
        arguments["depots"] = ["yard"]
        arguments["vehicles"] = 14
        arguments["fleet"] = [
            Vehicle(70, fixed_cost=9, distance_cost=1.5),
            Vehicle(50, fixed_cost=4, start="yard", end="none" if one_way else None),
            Vehicle(74, count=2, start="yard", end="depot" if one_way else None),
            Vehicle(18, distance_cost=0.25),  # Too small for some; so cheap that routes run out.
        ]


def is_free(problem: Problem, vehicle: VehicleType) -> bool:
    return vehicle.count is None or vehicle.count >= len(problem.ids)
