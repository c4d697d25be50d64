"""The exact check: the authority on whether a plan keeps every rule."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import fsum, nextafter, prod
from time import monotonic

import numpy as np

from gpu_sa.model.belief import Chance
from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import InputError
from gpu_sa.model.length import plan_legs, within_length
from gpu_sa.model.numbers import show
from gpu_sa.model.plan import NodeRoutes, Plan, Route
from gpu_sa.model.problem import Problem
from gpu_sa.model.rules import Rule, load_rules, shortfall

MAX_IDS_LISTED = 10
TIMED_ROUTES = 3


def check_plan(problem: Problem, routes: NodeRoutes, deadline: float | None = None) -> Plan:
    """The plan's figures and every rule that it breaks. Empty routes are dropped.

    After `deadline`, a time on `time.monotonic()`, a route that the quick stages of the belief
    check leave open counts as not allowed.
    """
    used = [nodes for nodes in routes if len(nodes)]
    violations = list(_plan_violations(problem, used))
    legs = plan_legs(problem, used)
    checked = []
    for nodes, own_legs in _with_legs(used, legs):
        route, faults = _checked_route(problem, nodes, own_legs, deadline)
        checked.append(route)
        violations += [f"route {len(checked)} ({_listed(problem, nodes)}): {f}" for f in faults]
    distance = fsum(legs)
    return Plan(
        problem=problem,
        status="violated" if violations else "feasible",
        routes=tuple(checked),
        cost=distance,
        distance=distance,
        belief=prod((route.belief for route in checked), start=1.0),
        plausibility=prod((route.plausibility for route in checked), start=1.0),
        violations=tuple(violations),
    )


def plan_allowed(problem: Problem, routes: NodeRoutes, deadline: float | None = None) -> bool:
    """The verdict of `check_plan` without its figures, which can take ten times as long."""
    used = [nodes for nodes in routes if len(nodes)]
    return not any(_plan_violations(problem, used)) and all(
        within_length(problem, legs) and _load_allowed(problem, nodes, deadline)
        for nodes, legs in _with_legs(used, plan_legs(problem, used))
    )


def route_allowed(problem: Problem, nodes: Sequence[int], deadline: float | None = None) -> bool:
    """Whether one route keeps to the load and length rules, without working out its figures."""
    if problem.max_length is not None and not within_length(problem, plan_legs(problem, [nodes])):
        return False
    return _load_allowed(problem, nodes, deadline)


def seconds_for_figures(problem: Problem, routes: NodeRoutes) -> float:
    """About what the figures of a plan like this one take, judged by a few of its routes."""
    sample = routes[:: len(routes) // TIMED_ROUTES + 1]
    began = monotonic()
    for nodes in sample:
        for chance in _chances(problem, nodes):
            chance.rehearse()
    return (monotonic() - began) * len(routes) / max(len(sample), 1)


def plan_distance(problem: Problem, routes: NodeRoutes) -> float:
    return fsum(plan_legs(problem, routes).tolist())


def _with_legs(routes: NodeRoutes, legs: Floats) -> Iterator[tuple[Sequence[int], Floats]]:
    starts = np.cumsum([len(nodes) + 1 for nodes in routes], dtype=np.intp)
    return zip(routes, np.split(legs, starts), strict=False)


def _load_allowed(problem: Problem, nodes: Sequence[int], deadline: float | None) -> bool:
    demands = [problem.demands[node - 1] for node in nodes]
    return all(
        Chance(demands, rule.end, problem.capacity).reaches(rule.threshold, deadline)
        for rule in load_rules(problem)
    )


def _chances(problem: Problem, nodes: Sequence[int]) -> tuple[Chance, Chance]:
    demands = [problem.demands[node - 1] for node in nodes]
    return Chance(demands, "low", problem.capacity), Chance(demands, "high", problem.capacity)


def _plan_violations(problem: Problem, routes: NodeRoutes) -> Iterator[str]:
    visits = Counter(node for nodes in routes for node in nodes)
    customers = range(1, len(problem.ids) + 1)
    if strays := visits.keys() - customers:
        raise InputError(f"a route visits node {min(strays)}; customers are 1 to {len(customers)}")
    if missing := [node for node in customers if node not in visits]:
        yield f"no route visits {_listed(problem, missing)}"
    if repeated := [node for node, count in visits.items() if count > 1]:
        yield f"the plan visits {_listed(problem, repeated)} more than once"
    if problem.vehicles is not None and len(routes) > problem.vehicles:
        yield f"the plan uses {len(routes)} vehicles, but the fleet has {problem.vehicles}"


def _checked_route(
    problem: Problem, nodes: Sequence[int], legs: Floats, deadline: float | None
) -> tuple[Route, list[str]]:
    low, high = _chances(problem, nodes)
    belief = high.figure(deadline)
    figures = {"high": belief, "low": max(belief, low.figure(deadline))}
    faults = []
    for rule in load_rules(problem):
        verdict = (high if rule.end == "high" else low).reaches(rule.threshold, deadline)
        figures[rule.end] = _agreeing(figures[rule.end], verdict, rule.threshold)
        # The other figure follows, so that belief is never above plausibility.
        if figures["high"] > figures["low"]:
            figures = dict.fromkeys(figures, figures[rule.end])
        if not verdict:
            faults.append(_load_fault(problem, rule, verdict, figures[rule.end]))
    if not within_length(problem, legs):
        faults.append(_length_fault(problem, legs))
    route = Route(
        stops=tuple(problem.ids[node - 1] for node in nodes),
        distance=fsum(legs),
        load=(float(low.least), float(high.most)),
        belief=figures["high"],
        plausibility=figures["low"],
    )
    return route, faults


def _agreeing(figure: float, verdict: bool | None, threshold: Fraction) -> float:
    """Move a figure that rounding has put on the wrong side of its threshold."""
    if verdict is None:
        return figure
    if verdict:
        return max(figure, float(threshold))
    return min(figure, nextafter(float(threshold), 0))


def _load_fault(problem: Problem, rule: Rule, verdict: bool | None, figure: float) -> str:
    fits = f"the load fits the capacity of {show(problem.capacity)} with"
    if verdict is None:
        return (
            f"{fits} a {rule.name} of about {figure:.6g}; whether that reaches the "
            f"{show(rule.threshold)} required could not be decided in the time and memory "
            "available, so the route counts as not allowed"
        )
    return f"{fits} {shortfall(rule, figure)}"


def _length_fault(problem: Problem, legs: Floats) -> str:
    assert problem.max_length is not None
    service = problem.service_time * (len(legs) - 1)
    included = f", with {show(service)} of service time," if service else ""
    length, limit = show(fsum(legs) + service), show(problem.max_length)
    if length == limit:
        return f"its length{included} is just above the limit of {limit}"
    return f"its length{included} is {length}, above the limit of {limit}"


def _listed(problem: Problem, nodes: Sequence[int]) -> str:
    ids = ", ".join(str(problem.ids[node - 1]) for node in nodes[:MAX_IDS_LISTED])
    more = f" and {len(nodes) - MAX_IDS_LISTED:,} more" if len(nodes) > MAX_IDS_LISTED else ""
    return f"customer{'s' if len(nodes) > 1 else ''} {ids}{more}"
