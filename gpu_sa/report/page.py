"""The HTML report: one file, with no script and nothing to fetch."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from gpu_sa.analysis.results import Backtest, Evaluation, Replay, Sensitivity, Sweep
from gpu_sa.io.plans.plan_json import plan_document
from gpu_sa.io.plans.timetable import Visit, shown, visits_of
from gpu_sa.model.check import warnings_of
from gpu_sa.model.numbers import show
from gpu_sa.model.plan import Plan, Result, Route, node_routes
from gpu_sa.model.problem import Problem
from gpu_sa.model.rules import rules_of
from gpu_sa.model.rules.belief import sides_of
from gpu_sa.report import curves, scores, wording
from gpu_sa.report.backtest_chart import draw_backtest
from gpu_sa.report.charts import draw_convergence, draw_spread, draw_sweep
from gpu_sa.report.outcome import (
    Outcome,
    above_promise,
    baseline,
    has_past,
    has_plan,
    problem_of,
    references,
    worst_past,
)
from gpu_sa.report.route_map import draw_map, whom_to_call
from gpu_sa.report.style import render, route_colour
from gpu_sa.report.timeline import Axis
from gpu_sa.report.upper_recourse import upper_differs, upper_price, upper_summary
from gpu_sa.report.verdict import explanation, verdict
from gpu_sa.version import VERSION


class _Row(NamedTuple):
    number: int
    colour: str
    route: Route
    overloaded: bool
    chart: curves.Chart
    replay: Replay | None
    visits: list[Visit]


def page(outcome: Outcome) -> str:
    templates = Environment(
        loader=PackageLoader("gpu_sa.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (
        wording.amount,
        wording.counted,
        wording.depots_of,
        wording.distance_unit,
        wording.has_prices,
        wording.prizes_lost,
        wording.vehicles_of,
        wording.risk,
        wording.safety,
        wording.small_amount,
        wording.trips,
        show,
        above_promise,
        worst_past,
        upper_differs,
        upper_price,
        upper_summary,
    )
    templates.filters |= {function.__name__: function for function in filters}
    if isinstance(outcome, Sweep):
        name, content = "sweep.html", _sweep_content(outcome)
    elif isinstance(outcome, Backtest):
        name, content = "backtest.html", _backtest_content(outcome)
    else:
        name, content = "plan.html", _plan_content(outcome)
    problem = problem_of(outcome)
    templates.filters["time"] = partial(shown, problem)
    return templates.get_template(name).render(
        {"warnings": problem.warnings} | content,
        problem=problem,
        unit=wording.cost_unit(problem),
        version=VERSION,
    )


def _sweep_content(sweep: Sweep) -> dict[str, Any]:
    settings = _settings(Plan(problem=sweep.problem, status="not_found"))
    if sweep.over == "beta":
        del settings["beta-pl"]  # It may have followed beta.
    return {
        "sweep": sweep,
        "curve": _inline(draw_sweep, sweep) if has_plan(sweep) else None,
        "references": references(sweep),
        "has_past": has_past(sweep),
        "settings": settings | {sweep.over: "swept"},
        "ending": sweep,
    }


def _backtest_content(backtest: Backtest) -> dict[str, Any]:
    return {
        "backtest": backtest,
        "scores": scores,
        "chart": _inline(draw_backtest, backtest) if has_plan(backtest) else None,
        "days": list(zip(*(score.plans for score in backtest.rules), strict=True)),
        "settings": _shown(backtest.settings),
        "ending": backtest,
    }


def _plan_content(outcome: Plan | Sensitivity) -> dict[str, Any]:
    plan = baseline(outcome)
    result = plan if isinstance(plan, Result) else None
    run = result.run if result else None
    timing = plan.problem.timing
    sensitivity = outcome if isinstance(outcome, Sensitivity) else None
    return {
        "plan": plan,
        "rows": _rows(plan),
        "promise": " ".join(filter(None, (rule.promise() for rule in rules_of(plan.problem)))),
        "warnings": warnings_of(plan),
        "axis": timing and plan.routes and Axis.of(plan.routes, timing.shows_clock),
        "partial_days_note": wording.PARTIAL_DAYS,
        "box": (curves.WIDTH, curves.HEIGHT),
        "map": _linked(_inline(draw_map, outcome)) if has_plan(plan) else None,
        "sensitivity": sensitivity,
        "calls": whom_to_call(outcome),
        "run": run,
        "verdict": result and verdict(result.cost, result.bound, result.optimal),
        "proof": result and explanation(result),
        "convergence": _inline(draw_convergence, run) if run and run.convergence else None,
        "spread": _inline(draw_spread, run) if run and len(run.costs) > 1 else None,
        "settings": _settings(plan),
        "ending": sensitivity or run,
    }


def _rows(plan: Plan) -> list[_Row]:
    replays = dict(enumerate(plan.replays, 1)) if isinstance(plan, Evaluation) else {}
    return [
        _Row(
            number,
            route_colour(number),
            route,
            _overloaded(plan.problem, route),
            curves.route_chart(plan.problem, route, nodes),
            replays.get(number),
            visits_of(plan.problem, route, nodes),
        )
        for number, (route, nodes) in enumerate(zip(plan.routes, node_routes(plan), strict=True), 1)
    ]


def _overloaded(problem: Problem, route: Route) -> bool:
    figures = {"high": route.belief, "low": route.plausibility}
    return any(figures[side.end] < float(side.threshold) for side in sides_of(problem))


def _settings(plan: Plan) -> dict[str, str]:
    return _shown(plan_document(plan)["settings"])


def _shown(settings: Mapping[str, Any]) -> dict[str, str]:
    return {
        name.replace("_", "-"): _setting(value)
        for name, value in settings.items()
        if value is not None
    }


def _setting(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name}={_setting(each)}" for name, each in value.items())
    return show(value) if isinstance(value, float) else str(value)


def _inline(draw: Callable[[Figure, Any], None], subject: object) -> Markup:
    """Matplotlib has escaped the text. Its numbering of groups would repeat within the page."""
    svg = render(lambda figure: draw(figure, subject), "svg").decode()
    return Markup(re.sub(r'<g id="[\w.]+_\d+">', "<g>", svg[svg.index("<svg") :]))


def _linked(route_map: Markup) -> Markup:
    """Make each route's line a link to its row in the table."""
    link = r'<a class="line" href="#route-\1"><title>Route \1</title>\2</a>'
    # A line's group holds its path and, if it has dots, one group of those.
    line = r'<g id="line-(\d+)">((?:(?!</?g[ >]).)*(?:<g .*?</g>\s*)?)</g>'
    return Markup(re.sub(line, link, str(route_map), flags=re.DOTALL))
