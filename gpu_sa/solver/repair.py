"""Turns any routes into an allowed plan, changing little. It runs on the host, for any back end."""

from collections import Counter
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.cpu.backend import CpuBackend
from gpu_sa.engine.compilation import now
from gpu_sa.engine.instance import Encoding
from gpu_sa.engine.islands import Islands, Layout
from gpu_sa.engine.plans import successors, vehicles_for
from gpu_sa.model.check import plan_allowed, route_allowed, route_profit
from gpu_sa.model.distances import Floats
from gpu_sa.model.plan import NodeRoutes
from gpu_sa.model.problem import Problem
from gpu_sa.model.rules.rule import required
from gpu_sa.model.vehicles import Tour, like, path_of, type_of, vehicle_of
from gpu_sa.solver.deadlines import GRACE_SECONDS, check_deadline, seconds_left

_ATTEMPTS = 20
_MOVES_PER_ATTEMPT = 200
# The exact check tries so many customers that the chains found no place for, on so many routes.
_MOST_TIES, _ROUTES_TRIED = 16, 64


class Repaired(NamedTuple):
    """If the plan is not `allowed`, its routes are still a start for a search."""

    routes: list[list[int]]
    allowed: bool


def repair(encoding: Encoding, routes: NodeRoutes, deadline: float) -> Repaired:
    """Routes that already make an allowed plan stay as they are."""
    problem = encoding.problem
    kept = _each_once(routes)
    if plan_allowed(problem, kept, check_deadline(deadline)):
        return Repaired(kept, True)
    kept = [route for route in (_trimmed(problem, r, deadline) for r in kept) if route]
    if len(_within_fleet(problem, kept)) < len(kept):
        kept.sort(key=lambda route: -sum(problem.stated[node - 1] for node in route))
        kept.sort(key=lambda route: -route_profit(problem, route))
        kept = _within_fleet(problem, kept)
    kept = _with_singles(problem, _with_waiting_served(encoding, kept, deadline))
    kept = _with_ties(problem, kept, deadline)
    return Repaired(kept, plan_allowed(problem, kept, check_deadline(deadline)))


def _each_once(routes: NodeRoutes) -> list[list[int]]:
    route_of: dict[int, int] = {}
    for number, route in enumerate(routes):
        for node in route:
            route_of.setdefault(node, number)
    kept: dict[int, list[int]] = {}
    for node, number in route_of.items():
        kept.setdefault(number, like(routes[number], ())).append(node)
    return list(kept.values())


def _within_fleet(problem: Problem, routes: list[list[int]]) -> list[list[int]]:
    """The first routes for which there are vehicles."""
    kept, used = [], Counter[int]()
    for route in routes:
        used[type_of(route)] += 1
        if (count := vehicle_of(problem, route).count) is None or used[type_of(route)] <= count:
            kept.append(route)
    return kept[: problem.vehicles]


def _trimmed(problem: Problem, route: list[int], deadline: float) -> list[int]:
    """Without as few as will do of the stops that cost the longest detours."""
    limit = check_deadline(deadline)
    if route_allowed(problem, route, limit):
        return route
    ring = _ring(problem, route)
    cheapest = np.argsort(_detours(problem, ring[:-2], ring[1:-1], ring[2:]), kind="stable")
    allowed: list[int] = []
    too_many = len(route)
    while len(allowed) + 1 < too_many:
        shorter = like(
            route, ring[1 + np.sort(cheapest[: (len(allowed) + too_many) // 2])].tolist()
        )
        if route_allowed(problem, shorter, limit):
            allowed = shorter
        else:
            too_many = len(shorter)
    return allowed


def _with_waiting_served(
    encoding: Encoding, routes: list[list[int]], deadline: float
) -> list[list[int]]:
    """One cold chain inserts them. With the band closed, the exact check will agree with it."""
    waiting = len(_waiting(encoding.problem, routes))
    if not waiting:
        return routes
    plan = successors(encoding, routes, vehicles_for(encoding, routes))
    islands = Islands(encoding, Layout(chains=1, islands=1), plan[None])
    islands.insist_on_serving()
    instance, random = encoding.instance.with_band_closed(), np.random.RandomState(0)
    with closing(CpuBackend(threads=1)) as backend:
        for attempt in range(_ATTEMPTS):
            seconds = seconds_left(deadline)
            moves = _MOVES_PER_ATTEMPT + waiting
            batch = replace(islands.batch(random), seed=attempt, moves=moves, seconds=seconds)
            islands.absorb(backend.advance(instance, batch))
            if len(islands.ranking()) or now() > deadline + GRACE_SECONDS:
                break
    return islands.best_routes(0)


def _with_singles(problem: Problem, routes: list[list[int]]) -> list[list[int]]:
    """Rounding can hide from a chain that a customer just fits on a route of its own."""
    singles: list[list[int]] = []
    for node in _waiting(problem, routes):
        tours = (Tour([node], kind) for kind in range(len(problem.types)))
        singles += [tour for tour in tours if route_allowed(problem, tour)][:1]
    return _within_fleet(problem, routes + singles)


def _with_ties(problem: Problem, routes: list[list[int]], deadline: float) -> list[list[int]]:
    """Rounding can also hide that it just fits on another route. The exact check is asked."""
    limit = check_deadline(deadline)
    for node in _waiting(problem, routes)[:_MOST_TIES]:
        places = sorted(
            (*_cheapest_place(problem, route, node), number) for number, route in enumerate(routes)
        )
        for _, place, number in places[:_ROUTES_TRIED]:
            route = routes[number]
            longer = like(route, [*route[:place], node, *route[place:]])
            if route_allowed(problem, longer, limit):
                routes[number] = longer
                break
        else:
            break  # The plan stays incomplete, whatever becomes of the others.
    return routes


def _cheapest_place(problem: Problem, route: list[int], node: int) -> tuple[float, int]:
    """The least detour for `node`, and how many of the route's stops then come before it."""
    ring = _ring(problem, route)
    detours = _detours(problem, ring[:-1], np.full(len(ring) - 1, node), ring[1:])
    return float(detours.min()), int(detours.argmin())


def _ring(problem: Problem, route: list[int]) -> NDArray[np.intp]:
    """Its start, its stops and its end. An open route ends at its last stop."""
    return np.array([*path_of(problem, route), route[-1]][: len(route) + 2])


def _detours(
    problem: Problem, before: NDArray[np.intp], by: NDArray[np.intp], after: NDArray[np.intp]
) -> Floats:
    def legs(origins: NDArray[np.intp], targets: NDArray[np.intp]) -> Floats:
        return problem.distances.legs(origins, targets).clip(max=1e200)

    return legs(before, by) + legs(by, after) - legs(before, after)


def _waiting(problem: Problem, routes: list[list[int]]) -> list[int]:
    served = {node for route in routes for node in route}
    return [node for node in required(problem) if node not in served]
