"""Cost and risk of any plan, and how it would have fared on recorded days."""

import logging
import os
from dataclasses import replace

from gpu_sa.analysis.replay import replays
from gpu_sa.analysis.results import Evaluation
from gpu_sa.io.files.source import FilePath
from gpu_sa.io.orders.days import Missing
from gpu_sa.io.orders.history import read_days
from gpu_sa.io.plans.reading import PlanLike, id_routes
from gpu_sa.io.settings import look_ahead, with_settings
from gpu_sa.io.tables.choices import ColumnChoices, ColumnsLike, column_option
from gpu_sa.model.check import check_plan, warn_about
from gpu_sa.model.errors import InputError
from gpu_sa.model.gathering import gathered
from gpu_sa.model.messages import some
from gpu_sa.model.plan import known_nodes
from gpu_sa.model.problem import Problem, check_problem, with_warnings
from gpu_sa.model.vehicles import Tour

_log = logging.getLogger(__name__)


def evaluate(
    problem: Problem,
    plan: PlanLike,
    *,
    actual: FilePath | None = None,
    column: ColumnsLike | None = None,
    missing: Missing | None = None,
    weekday: str | None = None,
) -> Evaluation:
    """Check a plan exactly. One that breaks a rule has the status "violated", and its figures.

    Args:
        problem: The demands and rules to hold the plan against.
        plan: A plan, a plan's file, or routes as lists of ids. With several types of vehicle, a
            route is a mapping such as `{"vehicle": "van", "stops": [2, 3]}`.
        actual: A table `day,node,demand` of recorded orders, to replay on each route.
        column: As in `read`, for headings that only the plan or `actual` has.
        missing: As in `read`, for `actual`. By default as the problem's history was read.
        weekday: The same.
    """
    check_problem(problem)
    if actual is None and (missing or weekday):
        raise InputError(f"{'missing' if missing else 'weekday'} has no effect without actual")
    choices = ColumnChoices(column)
    look_ahead(choices, [plan if isinstance(plan, str | os.PathLike) else None, actual])
    choices.refuse_unmet()
    problem = with_settings(problem, choices, missing, weekday)
    with gathered(strict=problem.sources.get("strict", False)) as warnings:
        routes = id_routes(problem, plan)
        if len(problem.types) > 1 and not all(isinstance(route, Tour) for route in routes if route):
            raise InputError(_no_vehicles(problem, plan))
        days = None if actual is None else read_days(actual, problem)
    problem = with_warnings(problem, warnings)
    checked, customers = check_plan(problem, known_nodes(problem, routes)), set(problem.ids)
    if strangers := [str(stop) for route in routes for stop in route if stop not in customers]:
        names = some(list(dict.fromkeys(strangers)))
        if not checked.routes:  # Its figures would be those of staying at home.
            fault = (
                f"none of the plan's stops is a customer of the instance: {names}, where that has "
                f"{some(problem.ids)}. If other columns hold the ids, give {column_option('id')}"
            )
            return Evaluation(problem=problem, status="violated", violations=(fault,), reason=fault)
        fault = (
            "the plan has stops that are no customers of the instance, and its figures leave "
            f"them out: {names}"
        )
        checked = replace(checked, status="violated", violations=(fault, *checked.violations))
    warn_about(problem, checked)
    if actual is not None and _is_the_history(actual, problem):
        _log.warning(
            "The recorded days are the history itself, so they flatter a plan that was made from "
            "it. For a fair test, give later days, or run backtest."
        )
    return Evaluation(**vars(checked), replays=() if days is None else replays(checked, days))


def _is_the_history(actual: FilePath, problem: Problem) -> bool:
    history = problem.sources.get("history")
    return history is not None and os.path.realpath(history) == os.path.realpath(actual)


def _no_vehicles(problem: Problem, plan: PlanLike) -> str:
    """No guess will do: the wrong vehicle could make a route look safe."""
    names = some([vehicle.name for vehicle in problem.types])
    cause = f"each route needs its type of vehicle, one of {names}"
    if isinstance(plan, str | os.PathLike):
        return f"{os.fspath(plan)}: {cause}. Give it in a column or key 'vehicle'"
    return f"{cause}. Give a route as {{'vehicle': ..., 'stops': [...]}}"
