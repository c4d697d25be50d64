"""Reading a plan in any of its formats."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from gpu_sa.io.files.source import FilePath, Source
from gpu_sa.io.plans.plan_json import read_json_plan
from gpu_sa.io.plans.plan_table import has_plan_header, read_table_plan
from gpu_sa.io.plans.sol import looks_like_sol, read_sol
from gpu_sa.io.settings import Reading
from gpu_sa.model.arguments import listed
from gpu_sa.model.plan import Plan, Route, driven_by
from gpu_sa.model.problem import Id, Problem, checked_id
from gpu_sa.model.vehicles import like

PlanLike: TypeAlias = Plan | FilePath | Iterable[Iterable[Id] | Mapping[str, Any] | Route]
_EXPECTED = "a Plan, a file, or routes of ids such as [[2, 3], [4]]"


def id_routes(problem: Problem, plan: PlanLike) -> list[list[Id]]:
    """The routes of a plan, of a plan's file, or as they were given."""
    if isinstance(plan, str | os.PathLike):
        return read_plan(plan, problem)
    given = plan.routes if isinstance(plan, Plan) else plan
    routes = [_given_route(problem, route) for route in listed(given, "a plan", _EXPECTED)]
    own = {str(id_): id_ for id_ in problem.ids}  # As in a file, 2 and "2" are the same stop.
    return [like(r, (own.get(str(stop), stop) for stop in map(checked_id, r))) for r in routes]


def _given_route(problem: Problem, route: Any) -> list[Id]:
    """A `Route`, its like as a mapping, or only its stops."""
    fields = vars(route) if isinstance(route, Route) else route
    if not isinstance(fields, Mapping) or "stops" not in fields:
        return like(route, listed(route, "a plan", _EXPECTED))
    return driven_by(problem, fields.get("vehicle"), listed(fields["stops"], "a plan", _EXPECTED))


def read_plan(path: FilePath, problem: Problem) -> list[list[Id]]:
    """The routes of a JSON plan, a `.sol` or a table, as the problem's own ids.

    A stop that the problem does not know is kept as it was written; from a `.sol`, as "#40".
    Routes without stops are left out.
    """
    source = Source(path)
    is_text = not source.is_workbook
    if is_text and (source.path.suffix.lower() == ".json" or source.text.lstrip().startswith("{")):
        routes = read_json_plan(source, problem)
    elif is_text and looks_like_sol(source) and not has_plan_header(source):
        routes = read_sol(source, problem)
    else:
        routes = read_table_plan(source, problem, Reading.of(problem).clues)
    return [route for route in routes if route]
