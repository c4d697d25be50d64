"""Does the promise hold? Plan as of past days, and replay the days that followed."""

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import fmean
from typing import get_args

import numpy as np

from gpu_sa.analysis.budget import Budget, as_plan
from gpu_sa.analysis.results import Backtest, PastPlan, RuleScore
from gpu_sa.cluster.choice import Cluster
from gpu_sa.engine.compilation import now
from gpu_sa.io.orders.days import Past
from gpu_sa.io.plans.plan_json import problem_settings
from gpu_sa.io.settings import Sources
from gpu_sa.model.daily import UNKNOWN
from gpu_sa.model.demand import Demand, days_of
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import counted, some
from gpu_sa.model.numbers import Number, show, whole
from gpu_sa.model.plan import Plan, Result, node_routes
from gpu_sa.model.problem import Id, Problem, check_problem
from gpu_sa.model.rules.days import HistoryRule, days_needed
from gpu_sa.model.rules.recourse import Recourse
from gpu_sa.model.vehicles import vehicle_of
from gpu_sa.solver.options import BackendName, Options, Progress
from gpu_sa.solver.search import stop_if_cut_short
from gpu_sa.solver.variants import part_of

_log = logging.getLogger(__name__)

_DEFAULT_SOLVES = 6  # By default, a backtest makes at most the moves of so many calls of `solve`.


def backtest(
    problem: Problem,
    plans: Number = 12,
    ahead: Number = 14,
    *,
    backend: BackendName = "auto",
    chains: int | None = None,
    iterations: int | None = None,
    time_limit: float | None = None,
    cooperate: bool | None = None,
    seed: int = 0,
    threads: int | None = None,
    cluster: "Cluster | None" = None,
    progress: Progress | None = None,
) -> Backtest:
    """Go back to some days of the history, plan from the days before, and replay those after.

    Ctrl-C, or a device that fails in mid-run, returns the days that were finished. The arguments
    that are not listed here are those of `solve`.

    Args:
        problem: As `read` made it from a history with days. Its `weekday`, `recent` and `missing`
            hold for each plan. Under the history rule "both" all rules are tried, else its own.
        plans: How many days to go back to, evenly spread.
        ahead: On how many days each plan is replayed, beginning with its own.
        iterations: Moves for each chain in each search.
        time_limit: Seconds for the whole backtest.
    """
    check_problem(problem)
    options = Options(
        backend, chains, iterations, time_limit, cooperate, seed, threads, cluster=cluster
    )
    budget = Budget(options, progress)
    plans, ahead = whole(plans, "plans", 1), whole(ahead, "ahead", 1)
    past = _past_of(problem)
    spells = _spells(problem, past, plans, ahead)
    planner = _Planner(problem, past, budget, len(spells))
    finished: list[list[PastPlan]] = []
    with budget.stoppable(), budget.open():
        for spell in spells:
            if finished and now() + planner.least_seconds > budget.deadline:
                _log.warning("The time ran out after %d of %d days.", len(finished), len(spells))
                break
            finished.append(planner.plans_for(spell))
    if planner.left_out:
        _log.info("Left out of the plans until they had ordered: %s.", some(planner.left_out))
    scores = (_score(rule, [day[k] for day in finished]) for k, rule in enumerate(planner.rules))
    effort = budget.options.settings() | {"iterations": planner.iterations}
    del effort["top"]
    if finished:
        effort |= {"backend": budget.backend.name, "chains": budget.chains}
    settings = problem_settings(problem) | {"plans": plans, "ahead": ahead} | effort
    return Backtest(problem, tuple(scores), settings, budget.interrupted, budget.error)


def _past_of(problem: Problem) -> Past:
    if (past := Sources.of(problem).past) is None:
        raise InputError(
            "a backtest needs past orders with their days: give a --history that has a column of "
            "days or, in Python, a problem that gpu_sa.read made from one"
        )
    if past.demands != problem.demands:
        raise InputError("a backtest needs the demands as they were read, and these were replaced")
    return past


def _spells(problem: Problem, past: Past, plans: int, ahead: int) -> list[list[int]]:
    """The days on which each plan is judged. It may know only those before the first of them."""
    weekday, recent = past.selection.weekday, past.selection.recent
    usable = [k for k, day in enumerate(past.days.days) if weekday in (None, day.weekday)]
    if (last := len(usable) - ahead) < 1:
        raise InputError(
            f"the history has {counted(len(usable), 'day')}, and --ahead {ahead} would leave none "
            "to plan from"
        )
    if past.days.doubt and weekday is None and recent is None:  # Or else `read` has said so.
        _log.warning("The order of the days matters here, and %s.", past.days.doubt)
    needed = days_needed(problem.beta) if problem.beta else 0
    first = recent if recent and recent <= last else min(max(len(usable) // 2, needed), last)
    if first < min(needed, recent or needed):
        _log.warning(
            "A belief of %s%% takes %d past days, and --ahead %d leaves %d to plan from.",
            *(show(100 * (1 - problem.beta)), needed, ahead, first),
        )
    # From the last day back, so that a single plan has the most to go by.
    starts = np.unique(np.linspace(last, first, min(plans, last - first + 1)).round().astype(int))
    if len(starts) < plans:
        _log.info("The history has room for only %s.", counted(len(starts), "plan"))
    return [usable[start : start + ahead] for start in starts]


class _Planner:
    def __init__(self, problem: Problem, past: Past, budget: Budget, days: int) -> None:
        self._problem, self._past, self._budget = problem, past, budget
        own = problem.history_rule
        self.rules: tuple[HistoryRule, ...] = get_args(HistoryRule) if own == "both" else (own,)
        self.iterations = budget.options.iterations
        self.left_out: dict[Id, None] = {}
        self.least_seconds = math.inf  # What a day takes besides its searches.
        self._searches_left = days * len(self.rules)
        ids = (problem.ids[node - 1] for node in past.days.nodes.tolist())
        self._columns = {id_: column for column, id_ in enumerate(ids)}

    def plans_for(self, spell: list[int]) -> list[PastPlan]:
        began, found = now(), []
        demands, known_days = self._past.before(spell[0])
        blank = PastPlan(self._past.days.days[spell[0]].name, known_days, None)
        if not any(isinstance(each, Demand) and days_of(each) for each in demands.values()):
            self._searches_left -= len(self.rules)
            self.least_seconds = min(self.least_seconds, now() - began)
            return [replace(blank, reason="no customer had a history")] * len(self.rules)
        problem = self._with(demands)
        for rule in self.rules:
            result = self._search(problem.replace(history_rule=rule))
            began += result.run.search_seconds
            if result.status == "feasible":
                found.append(self._replayed(blank, as_plan(result), spell))
            else:
                found.append(replace(blank, reason=result.reason))
        self.least_seconds = min(self.least_seconds, now() - began)
        return found

    def _with(self, demands: Mapping[int, Demand | Fraction]) -> Problem:
        problem, nodes = self._problem, sorted(demands)
        if strangers := [id_ for node, id_ in enumerate(problem.ids, 1) if node not in demands]:
            self.left_out |= dict.fromkeys(strangers)
            problem = part_of(problem, nodes, problem.vehicles)
        stated = [self._past.stated[node - 1] for node in nodes]
        return problem.replace(demands=[demands[node] for node in nodes], stated=stated)

    def _search(self, problem: Problem) -> Result:
        budget = self._budget
        if self.iterations is None:
            self.iterations = budget.iterations(problem, self._searches_left, _DEFAULT_SOLVES)
        deadline = budget.step(1 / self._searches_left)
        self._searches_left -= 1
        result = budget.search(problem, deadline, None, self.iterations)
        stop_if_cut_short(result.run)
        return result

    def _replayed(self, blank: PastPlan, plan: Plan, spell: list[int]) -> PastPlan:
        days, overflows, partial = self._past.days, 0, 0
        orders = days.amounts[spell]
        for route, nodes in zip(plan.routes, node_routes(plan), strict=True):
            limit = math.floor(vehicle_of(plan.problem, nodes).capacity * days.scale)
            known = orders[:, [self._columns[s] for s in route.stops if s in self._columns]]
            overflows += sum(total > limit for total in known.clip(0).sum(axis=1).tolist())
            if self._past.selection.missing != "zero":
                partial += int(np.sum((known != UNKNOWN).sum(axis=1) < len(route.stops)))
        count = len(plan.routes) * len(spell)
        past = replace(
            blank, plan=plan, route_days=count, overflows=overflows, partial_days=partial
        )
        return self._with_real_trips(past, plan, spell) if plan.problem.recourse else past

    def _with_real_trips(self, past: PastPlan, plan: Plan, spell: list[int]) -> PastPlan:
        """As for the overflows, only the recorded orders count."""
        days, rule = self._past.days, Recourse(plan.problem)
        orders = np.column_stack([days.amounts[spell].clip(0), np.zeros(len(spell), np.int64)])
        each = [
            rule.replayed(nodes, orders[:, [self._columns.get(s, -1) for s in r.stops]], days.scale)
            for r, nodes in zip(plan.routes, node_routes(plan), strict=True)
        ]
        trips, price = (math.fsum(route[k] for route in each) / len(spell) for k in range(2))
        return replace(past, trips=trips, recourse=price)


def _score(rule: str, plans: Sequence[PastPlan]) -> RuleScore:
    made = [past.plan for past in plans if past.plan]
    return RuleScore(
        rule=rule,
        route_days=sum(past.route_days for past in plans),
        overflows=sum(past.overflows for past in plans),
        partial_days=sum(past.partial_days for past in plans),
        cost=_mean(plan.cost for plan in made),
        vehicles=_mean(len(plan.routes) for plan in made),
        plans=tuple(plans),
        expected_recourse=_mean(plan.recourse for plan in made),
        trips=_mean(past.trips for past in plans),
        recourse=_mean(past.recourse for past in plans),
    )


def _mean(figures: Iterable[float | None]) -> float | None:
    known = [figure for figure in figures if figure is not None]
    return fmean(known) if known else None
