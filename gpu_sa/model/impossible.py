"""Quick proofs that a problem has no allowed plan."""

from bisect import bisect_right
from fractions import Fraction
from math import inf

import numpy as np

from gpu_sa.model.belief import Chance
from gpu_sa.model.demand import Demand, ends
from gpu_sa.model.fleet import MARGIN, bins_needed, vehicles_for_load
from gpu_sa.model.length import coordinate_noise
from gpu_sa.model.numbers import show
from gpu_sa.model.problem import Problem
from gpu_sa.model.reach import shortest_arrivals, shortest_round_trips
from gpu_sa.model.rules import Rule, load_rules, shortfall

MAX_STOPS_OF_ONLY_ROUTE = 200


def why_impossible(problem: Problem) -> str | None:
    """Why no plan can keep the rules. None proves nothing: there may still be no plan."""
    return _too_heavy(problem) or _out_of_reach(problem) or _too_few_vehicles(problem)


def _too_heavy(problem: Problem) -> str | None:
    """More stops never make a load fit more often, so a customer that fails alone always does."""
    for rule in load_rules(problem):
        chances = {
            demand: chance
            for demand in set(problem.demands)
            if (chance := _chance_alone(demand, rule, problem.capacity)) < rule.threshold
        }
        if failing := [index for index, demand in enumerate(problem.demands) if demand in chances]:
            demand = problem.demands[failing[0]]
            return (
                f"customer {problem.ids[failing[0]]} cannot be served even alone: its demand of "
                f"{_amount(demand)} fits the capacity of {show(problem.capacity)} with "
                f"{shortfall(rule, float(chances[demand]))}{_others(len(failing) - 1)}"
            )
    return None


def _chance_alone(demand: Demand, rule: Rule, capacity: Fraction) -> Fraction:
    values, weights, scale = ends(demand, rule.end)
    fitting = bisect_right(values, capacity.numerator * scale // capacity.denominator)
    return Fraction(sum(weights[:fitting]), sum(weights))


def _out_of_reach(problem: Problem) -> str | None:
    if problem.max_length is None:
        return None
    limit, nodes = _generous_length(problem), np.arange(1, len(problem.ids) + 1)
    direct = problem.distances.legs(0, nodes) + problem.distances.legs(nodes, 0)
    if direct.max() + float(problem.service_time) <= limit:
        return None
    trips = shortest_round_trips(problem)
    if not (beyond := int(np.count_nonzero(trips > limit))):
        return None
    included = ", service time included" if problem.service_time else ""
    return (
        f"customer {problem.ids[trips.argmax()]} is out of reach: any route through it has a "
        f"length of at least {show(trips.max())}{included}, above the limit of "
        f"{show(problem.max_length)}{_others(beyond - 1)}"
    )


def _too_few_vehicles(problem: Problem) -> str | None:
    if problem.vehicles is None or problem.vehicles >= len(problem.ids):
        return None
    needs = [
        (_vehicles_for_rule(problem, rule), _purpose(problem, rule)) for rule in load_rules(problem)
    ]
    if problem.max_length is not None:
        purpose = f"keep each route within the length limit of {show(problem.max_length)}"
        needs.append((_vehicles_for_length(problem), purpose))
    needed, purpose = max(needs, default=(0, ""))
    if needed <= problem.vehicles:
        return None
    return (
        f"at least {needed} vehicles are needed to {purpose}, but the fleet has {problem.vehicles}"
    )


def _vehicles_for_rule(problem: Problem, rule: Rule) -> int:
    needed = vehicles_for_load(problem.demands, problem.capacity, rule)
    if needed <= 1 and problem.vehicles == 1 and len(problem.ids) <= MAX_STOPS_OF_ONLY_ROUTE:
        chance = Chance(problem.demands, rule.end, problem.capacity)
        return 2 if chance.reaches(rule.threshold, deadline=-inf) is False else 1
    return needed


def _vehicles_for_length(problem: Problem) -> int:
    """Each stop takes its service time and a leg into it; each route, a leg into the depot."""
    arrivals = shortest_arrivals(problem)
    available = _generous_length(problem) - arrivals[0]
    return bins_needed((arrivals[1:] + float(problem.service_time)) / available)


def _generous_length(problem: Problem) -> float:
    """The length limit, with room for all that floats may be off by along a route."""
    assert problem.max_length is not None
    noise = 2 * (len(problem.ids) + 1) * coordinate_noise(problem)
    return float(problem.max_length) * (1 + MARGIN) + noise


def _purpose(problem: Problem, rule: Rule) -> str:
    purpose = f"carry the demands at a capacity of {show(problem.capacity)}"
    if all(len(ends(demand, rule.end).values) == 1 for demand in problem.demands):
        return purpose
    return f"{purpose} with a {rule.name} of {show(rule.threshold)}"


def _amount(demand: Demand) -> str:
    least, most = show(demand.focals[0][0]), show(max(high for _, high, _ in demand.focals))
    return least if least == most else f"{least} to {most}"


def _others(count: int) -> str:
    if not count:
        return ""
    return f"; the same goes for {count:,} more customer{'s' if count > 1 else ''}"
