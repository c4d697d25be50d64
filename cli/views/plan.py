"""A problem, its routes and the search that found them."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import count
from statistics import fmean, median, stdev
from typing import NamedTuple

from gpu_sa.io.plans.timetable import shown
from gpu_sa.model.plan import Plan, Result, Route, Run
from gpu_sa.model.problem import Id, Problem
from gpu_sa.model.rules import rules_of
from gpu_sa.report.upper_recourse import upper_differs, upper_price, upper_summary
from gpu_sa.report.verdict import explanation, verdict
from gpu_sa.report.wording import (
    amount,
    cost_unit,
    counted,
    depots_of,
    distance_unit,
    has_prices,
    prizes_lost,
    safety,
    small_amount,
    trips,
    vehicles_of,
)

from .page import Items, Page

_MOST_UNSERVED_NAMED = 50
_MOST_COLUMNS_BESIDE_STOPS = 2
_ROUNDING = {
    "none": "Distances are not rounded",
    "nearest": "Each leg is rounded to the nearest whole number",
    "file": "Each leg is rounded by the rule of the file's type",
    "dimacs": "Each leg is cut down to a tenth",
    "milli": "Each leg is rounded to a thousandth",
}


def show_result(page: Page, result: Result) -> None:
    """The verdict comes last, where it is still on the screen after 500 routes."""
    show_problem(page, result.problem)
    if result.cost is not None:
        show_routes(page, result)
        _show_search(page, result)
        show_totals(page, result)
    if words := verdict(result.cost, result.bound, result.optimal):
        page.say(f"The plan is {words}.", "bold")
    if words := explanation(result):
        page.say(words)


def show_problem(page: Page, problem: Problem) -> None:
    summaries = (rule.summary() for rule in rules_of(problem))
    facts = [counted(len(problem.ids), "customer"), *filter(None, summaries)]
    page.say(f"{problem.name}: {', '.join(facts)}", "bold")
    rounding = problem.distances.rounding
    page.say(f"{_ROUNDING[rounding]} (--round {rounding}).")


def show_routes(page: Page, plan: Plan) -> None:
    page.say(" ".join(filter(None, (rule.promise() for rule in rules_of(plan.problem)))))
    for columns in _tables(plan) if plan.routes else ():
        _show_columns(page, plan, columns)
    if lost := prizes_lost(plan):
        ids = listed(plan.unserved[:_MOST_UNSERVED_NAMED])
        more = f" and {rest:,} more" if (rest := len(lost) - _MOST_UNSERVED_NAMED) > 0 else ""
        page.say(f"Left out, for prizes of {amount(sum(lost.values()))}: {ids}{more}.")


def show_totals(page: Page, plan: Plan) -> None:
    assert plan.belief is not None
    assert plan.plausibility is not None
    page.skip()
    types = f" ({used})" if (used := vehicles_of(plan)) else ""
    page.say(f"Cost {cost_and_vehicles(plan)}{types}.", "bold")
    if has_prices(plan.problem) or plan.problem.recourse:
        page.say(f"The distance is {amount(plan.distance or 0)}{distance_unit(plan.problem)}.")
    if plan.recourse is not None:
        price = small_amount(plan.recourse) + cost_unit(plan.problem)
        page.say(f"The cost includes {price} for {trips(plan.trips or 0)} expected trips back.")
        for sentence in upper_summary(plan):
            page.say(sentence)
    page.say(
        f"That every route fits at once has a belief of {safety(plan.belief)} "
        f"and a plausibility of {safety(plan.plausibility)}."
    )


def cost_and_vehicles(plan: Plan) -> str:
    assert plan.cost is not None
    cost = amount(plan.cost) + cost_unit(plan.problem)
    return f"{cost} with {counted(len(plan.routes), 'vehicle')}"


def against(chance: float, beta: Fraction) -> str:
    """`safety`, with more digits where rounding down would make an allowed route look refused."""
    figure = Fraction(repr(chance))
    if figure < 1 - beta or _floor(figure, 3) >= 1 - beta:
        return safety(chance)
    digits = next(digits for digits in count(4) if _floor(figure, digits) >= 1 - beta)
    return f"{float(100 * _floor(figure, digits))}%"


def listed(ids: Iterable[Id]) -> str:
    return ", ".join(map(str, ids))


def _floor(figure: Fraction, digits: int) -> Fraction:
    return Fraction(math.floor(figure * 10**digits), 10**digits)


def _load(route: Route) -> str:
    least, most = map(amount, route.load)
    return least if least == most else f"{least} to {most}"


def _further_load(name: str, route: Route, _: Problem) -> str:
    return amount((route.loads or {})[name])


def _stops(route: Route, problem: Problem) -> Items:
    """Once time counts, each with the start of its service."""
    if route.starts is None:
        return Items(route.stops)
    visits = zip(route.stops, route.starts, strict=True)
    return Items([f"{id_} ({shown(problem, start)})" for id_, start in visits])


class _Column(NamedTuple):
    """It is shown if some route has the `field`."""

    heading: str
    field: str
    cell: Callable[[Route, Problem], object]

    def applies(self, route: Route) -> bool:
        return getattr(route, self.field) is not None


_COLUMNS = (
    _Column("Distance", "distance", lambda route, _: amount(route.distance)),
    _Column("Load", "load", lambda route, _: _load(route)),
    _Column("Belief", "belief", lambda route, p: against(route.belief, p.beta)),
    _Column("Plausibility", "plausibility", lambda r, p: against(r.plausibility, p.beta_pl)),
    _Column("Binding", "history_rule", lambda route, _: route.history_rule),
    _Column("Days over", "past_days", lambda r, _: f"{r.past_overflows:,} of {r.past_days:,}"),
)
_STOPS = _Column("Stops", "stops", _stops)


def _tables(plan: Plan) -> list[Sequence[_Column]]:
    """As many as it takes to leave the stops room within 80 columns."""
    further = list(_further_columns(plan))
    if len(further) > _MOST_COLUMNS_BESIDE_STOPS:
        return [_COLUMNS, further, [_STOPS]]
    if further or any(route.past_days for route in plan.routes):
        return [_COLUMNS, [*further, _STOPS]]
    return [[*_COLUMNS, _STOPS]]


def _further_columns(plan: Plan) -> Iterator[_Column]:
    problem = plan.problem
    if problem.fleet:
        yield _Column("Vehicle", "vehicle", lambda route, _: route.vehicle)
        if problem.depots or any(vehicle.end is None for vehicle in problem.types):
            yield _Column("Depots", "start", lambda route, _: depots_of(route))
        if has_prices(problem):
            yield _Column("Cost", "cost", lambda route, _: amount(route.cost or 0))
    if problem.recourse:
        yield _Column("Trips", "trips", lambda route, _: trips(route.trips or 0))
        yield _Column("Recourse", "recourse", lambda route, _: small_amount(route.recourse or 0))
    if upper_differs(plan):
        yield _Column("Upper", "upper_recourse", lambda route, _: upper_price(route))
    if problem.timing:
        yield _Column("Leaves", "departure", lambda route, p: shown(p, route.departure))
        yield _Column("Ends", "return_", lambda route, p: shown(p, route.return_))
    for name in problem.loads:
        yield _Column(name, "loads", partial(_further_load, name))


def _show_columns(page: Page, plan: Plan, columns: Iterable[_Column]) -> None:
    columns = [column for column in columns if any(map(column.applies, plan.routes))]
    page.table(
        ("Route", *(column.heading for column in columns)),
        (
            (number, *(c.cell(route, plan.problem) if c.applies(route) else "-" for c in columns))
            for number, route in enumerate(plan.routes, 1)
        ),
        words=["Binding", "Stops", "Vehicle", "Depots"],
    )


def _show_search(page: Page, result: Result) -> None:
    run = result.run
    unit = "island" if result.settings["cooperate"] else "chain"
    page.say(_effort(run))
    if len(run.costs) > 1:
        page.say(
            f"Over {counted(len(run.costs), unit)}, the best cost is {amount(min(run.costs))}, "
            f"the median {amount(median(run.costs))} and the worst {amount(max(run.costs))}."
        )
        if unit == "chain":
            mean, deviation = amount(fmean(run.costs)), small_amount(round(stdev(run.costs), 2))
            page.say(f"Their mean is {mean}, with a standard deviation of {deviation}.")
    if result.best_chains and len(run.costs) > 1:
        page.table(
            (f"Best {unit}s", "Cost", "Vehicles"),
            ((chain.chain, amount(chain.cost), chain.vehicles) for chain in result.best_chains),
        )


def _effort(run: Run) -> str:
    if not run.iterations:
        return f"Back end {run.backend}: no moves were made, so this is the starting plan."
    return (
        f"Back end {run.backend}: {counted(run.chains, 'chain')} of "
        f"{counted(run.iterations, 'move')} in {run.search_seconds:.1f} s."
    )
