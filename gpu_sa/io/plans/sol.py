"""CVRPLIB solutions, which number the customers from 1 in node order, without the depot.

As in PyVRP's, further depots take the first numbers, and with several types of vehicle `Route #k`
is vehicle k.
"""

import math
import re
from collections import Counter, defaultdict, deque
from copy import copy
from dataclasses import replace
from functools import cache
from typing import get_args

import numpy as np

from gpu_sa.io.files.source import Source
from gpu_sa.io.settings import Sources
from gpu_sa.model.check import plan_cost, plan_legs
from gpu_sa.model.distances import Rounding
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_CUSTOMERS
from gpu_sa.model.messages import quoted
from gpu_sa.model.numbers import show
from gpu_sa.model.plan import NodeRoutes, Plan, node_routes
from gpu_sa.model.problem import Id, Problem
from gpu_sa.model.vehicles import Tour, depot_nodes, like, type_of

_ROUTE = re.compile(
    r"^[ \t]*route[ \t]*(?:#[ \t]*)?(\d{0,9})[ \t]*:(.*)", re.IGNORECASE | re.MULTILINE
)
# Any other line, such as the cost, is a remark unless it looks like a piece of a route.
_BROKEN_ROUTE = re.compile(r"\s*(route\s*[#\d]|\d[\d\s]*$)", re.IGNORECASE)
_COST = re.compile(
    r"^[ \t]*cost[ \t:=]*(\d{1,18}(?:[.,](\d+))?)[ \t]*$", re.IGNORECASE | re.MULTILINE
)
_UNITS = (1, 10, 100, 1000, 10**4, 10**5, 0.1, 0.01)  # In which collections state their costs.


def sol_text(plan: Plan) -> str:
    problem, routes = plan.problem, node_routes(plan)
    if len(problem.types) > 1 and plan.cost is not None:
        routes = _by_vehicle(problem, routes)
    numbers = stop_numbers(problem)
    lines = [
        f"Route #{number}: {' '.join(str(numbers[node]) for node in route)}\n"
        for number, route in enumerate(routes or [[]] * (plan.cost is not None), 1)
    ]
    return "".join(lines) + ("" if plan.cost is None else f"Cost {show(plan.cost)}\n")


def roster_of(problem: Problem) -> list[int]:
    """The type of each vehicle. A type without a count has a vehicle for each customer."""
    counts = [len(problem.ids) if v.count is None else v.count for v in problem.types]
    listed = Sources.of(problem).roster
    if Counter(listed) == Counter(dict(enumerate(counts))):
        return list(listed)
    return [kind for kind, count in enumerate(counts) for _ in range(min(count, MAX_CUSTOMERS))]


def looks_like_sol(source: Source) -> bool:
    return source.path.suffix.lower() == ".sol" or bool(_ROUTE.search(source.text[:1000]))


def read_sol(source: Source, problem: Problem) -> list[list[Id]]:
    roster = roster_of(problem) if len(problem.types) > 1 else []
    if 0 < len(roster) < len(_ROUTE.findall(source.text)) == len(problem.types) * len(problem.ids):
        # The second release took a row for any number of vehicles, and wrote a line for each.
        roster = [kind for kind in range(len(problem.types)) for _ in problem.ids]
    numbers, routes = stop_numbers(problem), list[list[int]]()
    depots = {numbers[node] for node in depot_nodes(problem)}
    for line, text in enumerate(source.text.split("\n"), 1):
        if match := _ROUTE.match(text):
            stops = _numbers(source, match[2], line, depots)
            vehicle = int(match[1] or len(routes) + 1)
            if roster and stops and not 1 <= vehicle <= len(roster):
                cause = f"Route #k is vehicle k, and the vehicles are 1 to {len(roster):,}"
                raise source.error(cause, line)
            routes.append(Tour(stops, roster[vehicle - 1]) if roster and stops else stops)
        elif _BROKEN_ROUTE.match(text):
            raise source.error(f"expected 'Route #1: 3 1 2', not {quoted(text.strip())}", line)
    if not routes:
        raise source.error("there is no line such as 'Route #1: 3 1 2'")
    nodes = {number: node for node, number in enumerate(numbers) if number not in depots}
    if all(number in nodes for route in routes for number in route):
        _compare_costs(source, problem, [like(r, (nodes[n] for n in r)) for r in routes])
    return [
        like(route, (problem.places[nodes[n]] if n in nodes else _label(n, problem) for n in route))
        for route in routes
    ]


def stop_numbers(problem: Problem) -> list[int]:
    """For each node. With several depots, that is its number in a VRPLIB file, less 1."""
    places, further = problem.places, len(problem.depots)
    numbered = [id_ for id_ in places if isinstance(id_, int)]
    if further and sorted(numbered) == list(range(1, len(places) + 1)):
        return [id_ - 1 for id_ in numbered]
    return [0, *range(further + 1, len(places)), *range(1, further + 1)]


def _by_vehicle(problem: Problem, routes: list[list[int]]) -> list[list[int]]:
    waiting = defaultdict[int, deque[list[int]]](deque)
    for route in routes:
        waiting[type_of(route)].append(route)
    placed = [waiting[kind].popleft() if waiting[kind] else [] for kind in roster_of(problem)]
    if any(waiting.values()):
        raise InputError(
            "a .sol has a line for each vehicle, and this plan uses more than there are"
        )
    return placed


def _compare_costs(source: Source, problem: Problem, routes: NodeRoutes) -> None:
    """Collections differ in how they round legs and scale costs, and their files do not say."""
    distances = problem.distances
    if (stated := _COST.search(source.text)) is None or np.isinf(plan_legs(problem, routes)).any():
        return
    if problem.recourse:  # The file does not say whether its cost includes that.
        return
    cost, decimals = float(stated[1].replace(",", ".")), len(stated[2] or "")

    @cache
    def ours(rounding: Rounding) -> float:
        variant = copy(problem)
        variant.distances = replace(distances, rounding=rounding)
        return plan_cost(variant, routes)

    def explains(rounding: Rounding, unit: float = 1) -> bool:
        """The last decimal may have been rounded or cut off."""
        margin = 10.0**-decimals if decimals else 0.5
        return math.isclose(ours(rounding) * unit, cost, rel_tol=1e-9, abs_tol=margin)

    if unit := next((unit for unit in _UNITS if explains(distances.rounding, unit)), None):
        if unit != 1:
            source.note(f"it states the same cost, multiplied by {show(unit)}")
        return
    others = (each for unit in _UNITS for each in get_args(Rounding) if explains(each, unit))
    other = next(others, None)
    total = show(round(ours(distances.rounding), max(decimals, 2)))
    why = "No --round explains that: the file may be wrong, or for another instance"
    why = f"With --round {other} they give the stated cost" if other else why
    source.warn(f"it states the cost {stated[1]}, but its routes add up to {total} here. {why}")


def _numbers(source: Source, text: str, line: int, depots: set[int]) -> list[int]:
    fields = text.split()
    for field in fields:
        if not re.fullmatch(r"-?\d{1,18}", field):
            raise source.error(f"a stop must be a whole number, not {quoted(field)}", line)
    numbers = [int(field) for field in fields]
    # Some solvers write the depot at both ends.
    return numbers[1:-1] if numbers and {numbers[0], numbers[-1]} <= depots else numbers


def _label(number: int, problem: Problem) -> str:
    """The bare number could well be some customer's id."""
    label = f"#{number}"
    while label in problem.places:
        label = f"#{label}"
    return label
