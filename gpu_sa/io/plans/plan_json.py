"""Our JSON plan. Within a format version, keys are only ever added."""

import json
from collections import Counter
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from gpu_sa.io.files.source import Source
from gpu_sa.io.settings import next_vehicle, plan_keys, vehicle_names
from gpu_sa.model.check import warnings_of
from gpu_sa.model.messages import quoted
from gpu_sa.model.plan import Plan, Result, Route, driven_by
from gpu_sa.model.problem import Id, Problem
from gpu_sa.model.rules import all_rules

FORMAT_VERSION = 1
_RUN_KEYS = ("backend", "chains", "iterations", "search_seconds", "interrupted", "error")
_RECOURSE_KEYS = ("recourse", "trips", "upper_recourse", "upper_recourse_error")


def plan_document(plan: Plan) -> dict[str, Any]:
    document: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "status": plan.status,
        "cost": plan.cost,
        "distance": plan.distance,
        "belief": plan.belief,
        "plausibility": plan.plausibility,
        "routes": [route_document(route) for route in plan.routes],
        "warnings": warnings_of(plan),
    }
    if plan.problem.prizes is not None:
        document["unserved"] = list(plan.unserved)
    if plan.problem.recourse:
        document |= {key: getattr(plan, key) for key in _RECOURSE_KEYS}
    if plan.reason is not None:
        document["reason"] = plan.reason
    if plan.violations:
        document["violations"] = list(plan.violations)
    if not isinstance(plan, Result):
        return document | {"settings": problem_settings(plan.problem)}
    if plan.problem.recourse:
        document["best_by_upper"] = plan.best_by_upper and plan_document(plan.best_by_upper)
    return document | {
        "bound": plan.bound,
        "optimal": plan.optimal,
        "proof": plan.proof and asdict(plan.proof) | {"ignores": list(plan.proof.ignores)},
        "best_chains": [
            {k: v for k, v in vars(c).items() if v is not None} for c in plan.best_chains
        ],
        "settings": problem_settings(plan.problem) | dict(plan.settings),
        "run": {key: getattr(plan.run, key) for key in _RUN_KEYS},
    }


def json_text(document: dict[str, Any]) -> str:
    """Indented, but with each route on one line. It is ASCII, so any terminal or pipe takes it."""
    return _laid_out(document, "") + "\n"


def read_json_plan(source: Source, problem: Problem) -> list[list[Id]]:
    document = _parsed(source)
    version = document.get("format_version", FORMAT_VERSION)
    if type(version) not in (int, float) or not version >= 1:
        raise source.error(f"format_version must be a number from 1, not {quoted(version)}")
    if version > FORMAT_VERSION:
        raise source.error(
            f"it has format_version {version}, and this gpu-sa reads up to {FORMAT_VERSION}: "
            "upgrade to a newer release"
        )
    if document.get("status") in ("infeasible", "not_found"):
        raise source.error(f"it holds no plan: its status is {document['status']}")
    if not isinstance(routes := document.get("routes"), list):
        raise source.error('a plan needs a list of "routes"')
    vehicles = (route.get("vehicle") for route in routes if isinstance(route, dict))
    if problem.fleet is None and any(v not in (None, problem.types[0].name) for v in vehicles):
        source.warn("it names each route's vehicle, which counts only with --fleet")
    given = [_stops(source, route, number) for number, route in enumerate(routes, 1)]
    nodes = plan_keys(problem).settle(str(stop) for stops in given for stop in stops)
    names, driven, plan = vehicle_names(problem), Counter[int](), list[list[Id]]()
    for number, (route, stops) in enumerate(zip(routes, given, strict=True), 1):
        ids = [problem.places[node] if (node := nodes.find(str(s))) else s for s in stops]
        if (name := route.get("vehicle")) is not None and str(name) in names:
            name = problem.types[next_vehicle(source, names[str(name)], driven)].name
        with source.at(subject=f"route {number}"):
            plan.append(driven_by(problem, name, ids))
    return plan


def route_document(route: Route) -> dict[str, Any]:
    return {
        name.removesuffix("_"): list(value) if isinstance(value, tuple) else value
        for name, value in vars(route).items()
        if value is not None or (name == "end" and route.start is not None)
    }


def problem_settings(problem: Problem) -> dict[str, Any]:
    options = {name: getattr(problem, name) for name in ("alpha", "gamma", "poisson")}
    for rule in all_rules(problem):
        options |= rule.settings()
    return {
        **{name: float(v) if isinstance(v, Fraction) else v for name, v in options.items()},
        "round": problem.distances.rounding,
        **dict.fromkeys(("demands", "history", "headroom", "matrix", "roads", "profile")),
        **dict.fromkeys(("depot", "depot_at", "column", "missing", "weekday", "recent")),
        **dict.fromkeys(("where", "unit", "default_demand", "config")),
        "strict": False,
        **problem.sources,
    }


def _laid_out(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value and "stops" not in value:
        items = [f"{json.dumps(str(key))}: {_laid_out(v, inner)}" for key, v in value.items()]
        opening, closing = "{}"
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        items = [_laid_out(item, inner) for item in value]
        opening, closing = "[]"
    else:
        return json.dumps(value, allow_nan=False)
    body = ",\n".join(inner + item for item in items)
    return f"{opening}\n{body}\n{indent}{closing}"


def _parsed(source: Source) -> dict[str, Any]:
    text = source.text
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not valid JSON: {error.msg}", error.lineno) from None
    except (ValueError, RecursionError):
        raise source.error("the JSON is nested too deeply, or a number is far too long") from None
    if not isinstance(document, dict):
        raise source.error('a plan is a JSON object with a list of "routes"')
    return document


def _stops(source: Source, route: object, number: int) -> list[Id]:
    if not isinstance(route, dict) or not isinstance(stops := route.get("stops"), list):
        raise source.error(f'route {number} needs a list of "stops"')
    for stop in stops:
        if type(stop) not in (int, str):
            raise source.error(f"route {number}: {quoted(stop)} is neither text nor a whole number")
    return stops
