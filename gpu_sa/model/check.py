"""The exact check: the authority on whether a plan keeps every rule."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from math import fsum, inf
from time import monotonic

import numpy as np

from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import InputError
from gpu_sa.model.plan import NodeRoutes, Plan, Route
from gpu_sa.model.problem import Problem
from gpu_sa.model.rules import all_rules, rules_of
from gpu_sa.model.rules.prizes import Prizes
from gpu_sa.model.rules.rule import Figures, Trip, customers_named, driving_cost, required
from gpu_sa.model.vehicles import type_of, vehicle_of

_log = logging.getLogger(__name__)
_TIMED_ROUTES = 3


def check_plan(problem: Problem, routes: NodeRoutes, deadline: float | None = None) -> Plan:
    """The plan's figures and every rule that it breaks. Empty routes are dropped.

    After `deadline`, a time on `time.monotonic()`, a route that a rule's quick stages leave open
    counts as not allowed.
    """
    trips = _trips(problem, routes, deadline)
    rules = [rule for rule in all_rules(problem) if rule.has_figures]
    violations = list(_plan_violations(problem, trips))
    judged: list[Figures] = []
    for number, trip in enumerate(trips, 1):
        stops = tuple(problem.ids[node - 1] for node in trip.nodes)
        judged.append({"stops": stops, "distance": _driven(trip.legs)})
        for fault in chain.from_iterable(rule.judge(trip, judged[-1]) for rule in rules):
            violations.append(f"route {number} ({customers_named(problem, trip.nodes)}): {fault}")
    return Plan(
        problem=problem,
        status="violated" if violations else "feasible",
        routes=tuple(Route(**route) for route in judged),
        violations=tuple(violations),
        **_plan_figures(problem, trips, judged),
    )


def plan_of(problem: Problem, routes: Mapping[tuple[int, ...], Route]) -> Plan:
    """The plan of routes, by their nodes, that have passed the check and serve everybody once."""
    trips = _trips(problem, list(routes), None)
    figures = _plan_figures(problem, trips, [vars(route) for route in routes.values()])
    return Plan(problem=problem, status="feasible", routes=tuple(routes.values()), **figures)


def plan_allowed(problem: Problem, routes: NodeRoutes, deadline: float | None = None) -> bool:
    """The verdict of `check_plan` without its figures, which can take ten times as long."""
    trips = _trips(problem, routes, deadline)
    return not any(_plan_violations(problem, trips)) and _allowed(problem, trips)


def route_allowed(problem: Problem, nodes: Sequence[int], deadline: float | None = None) -> bool:
    """Whether one route keeps the rules, without working out its figures."""
    return _allowed(problem, _trips(problem, [nodes], deadline))


def warn_about(problem: Problem, plan: Plan | None = None) -> None:
    """Pass on what the rules have to say of a plan or, without one, of the problem."""
    for rule in all_rules(problem):
        for warning in rule.warnings() if plan is None else rule.warnings_on(plan):
            _log.warning("%s", warning)


def warnings_of(plan: Plan) -> list[str]:
    """Those on its files, and what the rules have to say of its problem and of itself."""
    warnings = list(plan.problem.warnings)
    for rule in all_rules(plan.problem):
        warnings += [*rule.warnings(), *rule.warnings_on(plan)]
    return list(dict.fromkeys(warnings))


def seconds_for_figures(problem: Problem, routes: NodeRoutes) -> float:
    """About what the figures of a plan like this one take, judged by a few of its routes."""
    sample = routes[:: len(routes) // _TIMED_ROUTES + 1]
    began = monotonic()
    for rule in all_rules(problem):
        for nodes in sample:
            rule.rehearse(nodes)
    return (monotonic() - began) * len(routes) / max(len(sample), 1)


def plan_distance(problem: Problem, routes: NodeRoutes) -> float:
    return _driven(plan_legs(problem, routes))


def plan_cost(problem: Problem, routes: NodeRoutes) -> float:
    """What `check_plan` gives as the cost, whether or not the plan is allowed."""
    return _cost(problem, _trips(problem, routes, None))


def route_profit(problem: Problem, nodes: Sequence[int]) -> float:
    """What a plan loses by dropping the route. Infinite if a customer on it must be served."""
    prizes = [problem.prizes[node - 1] for node in nodes] if problem.prizes else [None]
    if None in prizes:
        return inf
    trips = _trips(problem, [nodes], None)
    others = (rule for rule in rules_of(problem) if not isinstance(rule, Prizes))
    costs = [driving_cost(problem, trips), *chain.from_iterable(r.prices(trips) for r in others)]
    return float(sum(filter(None, prizes))) - fsum(costs)


def plan_legs(problem: Problem, routes: NodeRoutes) -> Floats:
    """Each route's legs from its start to its end, one route after another.

    An open route's last leg is 0, and so is the only one of an empty route.
    """
    origins: list[int] = []
    targets: list[int] = []
    for nodes in routes:
        vehicle = vehicle_of(problem, nodes)
        origins.append(vehicle.start)
        origins.extend(nodes)
        targets.extend(nodes)
        targets.append(origins[-1] if vehicle.end is None or not len(nodes) else vehicle.end)
    return problem.distances.legs(origins, targets)


def _cost(problem: Problem, trips: Sequence[Trip]) -> float:
    prices = chain.from_iterable(rule.prices(trips) for rule in rules_of(problem))
    return fsum([driving_cost(problem, trips), *prices])


def _plan_figures(problem: Problem, trips: Sequence[Trip], judged: Sequence[Figures]) -> Figures:
    distance = _driven(np.concatenate([np.empty(0), *(trip.legs for trip in trips)]))
    figures: Figures = {"cost": _cost(problem, trips), "distance": distance}
    for rule in rules_of(problem):
        rule.add_plan_figures(trips, judged, figures)
    return figures


def _driven(legs: Floats) -> float:
    return fsum(legs[np.isfinite(legs)].tolist())


def _trips(problem: Problem, routes: NodeRoutes, deadline: float | None) -> list[Trip]:
    used = [nodes for nodes in routes if len(nodes)]
    customers = len(problem.ids)
    for stray in (node for nodes in used for node in nodes if not 1 <= node <= customers):
        raise InputError(f"a route visits node {stray}; customers are 1 to {customers}")
    for stray in (kind for kind in map(type_of, used) if not 0 <= kind < len(problem.types)):
        raise InputError(f"a route has the vehicle type {stray}, of {len(problem.types)}")
    starts = np.cumsum([len(nodes) + 1 for nodes in used], dtype=np.intp)
    legs = np.split(plan_legs(problem, used), starts)
    return [Trip(nodes, own, deadline) for nodes, own in zip(used, legs, strict=False)]


def _allowed(problem: Problem, trips: Sequence[Trip]) -> bool:
    # Backwards, as the first rule can take far the longest.
    return all(rule.allows(trip) for rule in reversed(rules_of(problem)) for trip in trips)


def _plan_violations(problem: Problem, trips: Sequence[Trip]) -> Iterator[str]:
    visits = Counter(node for trip in trips for node in trip.nodes)
    if missing := [node for node in required(problem) if node not in visits]:
        yield f"no route visits {customers_named(problem, missing)}"
    if repeated := [node for node, count in visits.items() if count > 1]:
        yield f"the plan visits {customers_named(problem, repeated)} more than once"
    for rule in rules_of(problem):
        yield from rule.plan_faults(trips)
