"""A plan as a table for drivers: `route,stop,id` and its figures, one row a stop."""

from collections.abc import Iterator
from itertools import accumulate
from math import isfinite

from gpu_sa.io.plans.timetable import shown, visits_of
from gpu_sa.io.tables.csv_writing import Cell, table_text
from gpu_sa.model.demand import ends
from gpu_sa.model.plan import Plan, Route, node_routes, unserved_nodes
from gpu_sa.model.problem import Problem
from gpu_sa.model.vehicles import path_of

UNSERVED = "unserved"  # In place of a route's number.
_KEYS = ("route", "stop", "id")
_FIGURES = ("demand", "demand_low", "demand_high", "leg", "distance")
DEPOT_HEADINGS = ("start_depot", "end_depot")
_TIMES = ("arrival", "start", "leave", "earliest", "latest", "departure", "return")


def csv_text(plan: Plan) -> str:
    problem = plan.problem
    axes, places = _places(problem)
    header, rows = [*_KEYS, *axes, *_FIGURES, *_further_headings(problem)], list[list[Cell]]()
    for number, (route, nodes) in enumerate(zip(plan.routes, node_routes(plan), strict=True), 1):
        visits = zip(nodes, _figures(problem, nodes), _further(problem, route, nodes), strict=True)
        for stop, (node, figures, further) in enumerate(visits, 1):
            rows.append(
                [number, stop, str(problem.places[node]), *places[node], *figures, *further]
            )
    for stop, node in enumerate(unserved_nodes(plan), 1):
        row = [UNSERVED, stop, str(problem.places[node]), *places[node], *_demand(problem, node)]
        rows.append(row + [None] * (len(header) - len(row)))
    return table_text(header, rows)


def own_headings(problem: Problem) -> list[str]:
    """Those that we may have written beside the route, the stop and the id."""
    return ["x", "y", "lat", "lon", *_FIGURES, *_further_headings(problem)]


def _places(problem: Problem) -> tuple[tuple[str, ...], list[list[float]]]:
    """The headings of the coordinates, and each node's values."""
    distances = problem.distances
    if distances.coordinates is None:
        return (), [[]] * len(problem.places)
    return ("lat", "lon") if distances.spherical else ("x", "y"), distances.degrees().tolist()


def _figures(problem: Problem, route: list[int]) -> Iterator[list[Cell]]:
    legs = problem.distances.legs(path_of(problem, route)[: len(route)], route).tolist()
    roads = (leg if isfinite(leg) else 0 for leg in legs)  # As in the route's own distance.
    for node, leg, driven in zip(route, legs, accumulate(roads), strict=True):
        length = round(leg, 6) if isfinite(leg) else "no road"
        yield [*_demand(problem, node), length, round(driven, 6)]


def _demand(problem: Problem, node: int) -> list[Cell]:
    low, high = (ends(problem.demands[node - 1], end) for end in ("low", "high"))
    stated = float(problem.stated[node - 1])
    return [stated, low.values[0] / low.scale, high.values[-1] / high.scale]


def _further_headings(problem: Problem) -> list[str]:
    return [
        *(("vehicle", *DEPOT_HEADINGS) if problem.fleet else ()),
        *(_TIMES if problem.timing else ()),
        *(f"load_{name}" for name in problem.loads),
    ]


def _further(problem: Problem, route: Route, nodes: list[int]) -> Iterator[list[Cell]]:
    """The cells under `_further_headings`."""
    names = (route.vehicle, route.start, route.end) if problem.fleet else ()
    visits = visits_of(problem, route, nodes)
    for stop, node in enumerate(nodes):
        times = (*visits[stop][1:], route.departure, route.return_) if visits else ()
        yield [
            *(None if name is None else str(name) for name in names),
            *(shown(problem, time) or None for time in times),
            *(float(amounts[node - 1]) for amounts in problem.loads.values()),
        ]
