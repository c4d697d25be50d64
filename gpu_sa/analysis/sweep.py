"""Cost against one parameter.

Each case is searched twice: on its own, and then from the best plan that any search has found and
that it allows. At the end each takes the best such plan again, which makes the curve monotone
wherever Propositions 1 to 4 of Helal et al. say that the optimum is.
"""

import logging
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from gpu_sa.analysis.budget import Budget, as_plan
from gpu_sa.analysis.results import Point, Sweep
from gpu_sa.cluster.choice import Cluster
from gpu_sa.engine.compilation import now
from gpu_sa.io.plans.reading import PlanLike
from gpu_sa.model.arguments import listed
from gpu_sa.model.check import check_plan, plan_allowed, plan_cost
from gpu_sa.model.errors import InputError
from gpu_sa.model.numbers import Number, exact, share, show
from gpu_sa.model.plan import NodeRoutes, Plan, cost_of, node_routes
from gpu_sa.model.problem import Problem, beta_pl_follows_beta, check_problem, without_doubt
from gpu_sa.model.rules import all_rules
from gpu_sa.solver.deadlines import check_deadline
from gpu_sa.solver.initial import with_initial
from gpu_sa.solver.options import BackendName, Options, Progress
from gpu_sa.solver.search import stop_if_cut_short

_log = logging.getLogger(__name__)

PARAMETERS = ("beta", "beta-pl", "capacity", "alpha", "gamma")
_PASSES = 2
_DEFAULT_SOLVES = 4  # By default, a sweep makes at most the moves of so many calls of `solve`.


def sweep(
    problem: Problem,
    over: str,
    values: Iterable[Number],
    *,
    backend: BackendName = "auto",
    chains: int | None = None,
    iterations: int | None = None,
    time_limit: float | None = None,
    cooperate: bool | None = None,
    seed: int = 0,
    threads: int | None = None,
    cluster: "Cluster | None" = None,
    initial: PlanLike | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Find a plan for each of `values` of one parameter, in the order given.

    Ctrl-C, or a device that fails in mid-run, returns what is known so far. The arguments that are
    not listed here are those of `solve`.

    Args:
        problem: Gives every other parameter.
        over: "beta", "beta-pl", "capacity", "alpha" or "gamma".
        values: One for each point.
        iterations: Moves for each chain in each search. A point is searched twice.
        time_limit: Seconds for the whole sweep.
    """
    check_problem(problem)
    options = Options(
        backend, chains, iterations, time_limit, cooperate, seed, threads, cluster=cluster
    )
    budget = Budget(options, progress)
    over = _checked_parameter(problem, over)
    numbers = _checked_values(values, over)
    problem, start = with_initial(problem, initial)
    cases = _Cases(problem, budget)
    points = [(n, cases.add(problem.replace(**_change(problem, over, n)))) for n in numbers]
    # Past days alone would not make room for every customer's largest order at once.
    strictest = "both" if problem.history_rule == "days" else problem.history_rule
    worst_case = cases.add(problem.replace(beta=0, beta_pl=0, history_rule=strictest))
    trusting = cases.add(without_doubt(problem))
    with budget.stoppable(), budget.open():
        cases.search(start)
    with budget.stoppable():
        cases.share_plans()
    if skipped := [show(n) for n, case in points if case.plan and not case.searched]:
        _log.warning(
            "The sweep ended before it searched %s %s. The plans there were found for other "
            "values: they are allowed, but may be far too dear.",
            over,
            ", ".join(skipped),
        )
    _pass_on_warnings(problem, over, points)
    return Sweep(
        problem,
        over,
        tuple(cases.point(number, case) for number, case in points),
        trusting.plan if trusting.searched else None,
        worst_case.plan if worst_case.searched else None,
        budget.interrupted,
        budget.error,
    )


@dataclass
class _Case:
    """A problem to solve: a point's, or one for comparison."""

    problem: Problem
    plan: Plan | None = None
    reason: str | None = None
    searched: bool = False
    impossible: bool = False
    seen: int = 0  # So many of the plans found have been tried on it.


class _Cases:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self._cases: dict[object, _Case] = {}
        self._found: list[Plan] = []
        self._overheads: list[float] = []  # Each search's seconds of set-up and checks.
        self._check_seconds = 0.0  # The longest that borrowing a plan has taken.

    def add(self, changed: Problem) -> _Case:
        capacities = tuple(vehicle.capacity for vehicle in changed.types)
        key = changed.demands, capacities, changed.beta, changed.beta_pl, changed.history_rule
        return self._cases.setdefault(key, _Case(changed))

    def search(self, start: NodeRoutes | None) -> None:
        budget, cases = self._budget, list(self._cases.values())
        turns = cases * _PASSES
        iterations = budget.iterations(self._problem, len(turns), _DEFAULT_SOLVES)
        for turn, case in enumerate(turns):
            if case.impossible:
                continue
            self._borrow(case)
            reserve = self._check_seconds * len(cases) / 2  # About half will borrow at the end.
            # The first search also loads code, and any may be held up: neither says what is usual.
            overhead = min(self._overheads[1:], default=0)
            if turn and now() + overhead + reserve > budget.deadline:
                break
            deadline = budget.step(1 / sum(not c.impossible for c in turns[turn:]), reserve)
            routes = node_routes(case.plan) if case.searched and case.plan else start
            self._search(case, deadline, routes, iterations)

    def share_plans(self) -> None:
        for case in self._cases.values():
            self._borrow(case)

    def point(self, value: Fraction, case: _Case) -> Point:
        stopped = self._budget.interrupted or self._budget.error is not None
        cause = "the sweep was stopped" if stopped else "the time ran out"
        reason = case.reason or f"{cause} before this value was searched"
        return Point(float(value), case.plan, reason if case.plan is None else None)

    def _search(
        self, case: _Case, deadline: float, start: NodeRoutes | None, iterations: int | None
    ) -> None:
        began = now()
        result = self._budget.search(case.problem, deadline, start, iterations)
        case.reason, case.impossible = result.reason, result.status == "infeasible"
        case.searched = True
        if not case.impossible:
            self._overheads.append(now() - began - result.run.search_seconds)
        if cost_of(result) < cost_of(case.plan):
            case.plan = as_plan(result)
            self._found.append(case.plan)
        stop_if_cut_short(result.run)

    def _borrow(self, case: _Case) -> None:
        """Take the cheapest plan found that is allowed in this case."""
        began = now()
        offers = [(_cost_in(case.problem, plan), plan) for plan in self._found[case.seen :]]
        for cost, other in sorted(offers, key=lambda offer: offer[0]):
            if case.impossible or cost >= cost_of(case.plan):
                break
            routes, deadline = node_routes(other), check_deadline(self._budget.deadline)
            if plan_allowed(case.problem, routes, deadline):
                plan = check_plan(case.problem, routes, deadline)
                case.plan = plan if plan.status == "feasible" else case.plan
        case.seen = len(self._found)
        self._check_seconds = max(self._check_seconds, now() - began)


def _cost_in(problem: Problem, plan: Plan) -> float:
    """The price of its overflows depends on the demands and the capacity."""
    return plan_cost(problem, node_routes(plan)) if problem.recourse else cost_of(plan)


def _pass_on_warnings(problem: Problem, over: str, points: list[tuple[Fraction, _Case]]) -> None:
    """A rule's words for the first value that they concern. Those on `problem` have been said."""
    said = {warning for rule in all_rules(problem) for warning in rule.warnings()}
    concerned: dict[object, dict[Fraction, str]] = defaultdict(dict)
    for value, case in points:
        for rule in all_rules(case.problem):
            on_plan = rule.warnings_on(case.plan) if case.plan else ()
            for subject, warnings in (("problem", rule.warnings()), ("plan", on_plan)):
                if news := [warning for warning in warnings if warning not in said]:
                    concerned[type(rule), subject][value] = " ".join(news)
    for texts in concerned.values():
        first, *others = texts
        likewise = f" Likewise at {', '.join(map(show, others))}." if others else ""
        _log.warning("At %s %s: %s%s", over, show(first), texts[first], likewise)


def _checked_parameter(problem: Problem, over: str) -> str:
    name = "beta-pl" if over == "beta_pl" else over
    if name not in PARAMETERS:
        raise InputError(f"over must be one of {', '.join(PARAMETERS)}, not {over!r}")
    if name == "capacity" and problem.fleet and all(v.capacity for v in problem.fleet):
        raise InputError(
            "capacity changes nothing here, as each type of the fleet has its own. Leave empty "
            "those that the values should take the place of"
        )
    if name in ("alpha", "gamma"):
        if problem.alpha is None:
            raise InputError(
                f"a sweep over {name} needs both alpha and gamma: give --alpha and --gamma, and "
                f"the values will take the place of --{name}"
            )
        doubtful = problem.replace(alpha=0, gamma=1)
        if doubtful.demands == doubtful.replace(**{name: 0.5}).demands:
            raise InputError(
                f"{name} changes nothing here: it only applies to stated demands without their own "
                f"{name}, not to those from --demands or --history. Sweep over beta or capacity "
                "instead"
            )
    return name


def _checked_values(values: Iterable[Number], over: str) -> list[Fraction]:
    given = listed(values, "values", "a list of numbers, such as [0.05, 0.1]")
    read = exact if over == "capacity" else share
    if not (numbers := [read(value, f"a value of {over}") for value in given]):
        raise InputError(f"a sweep needs at least one value of {over}")
    return numbers


def _change(problem: Problem, over: str, value: Fraction) -> dict[str, Fraction]:
    """The argument of `Problem` that makes a point. Refuses betas in the wrong order."""
    if over == "beta-pl" and problem.beta < value <= 1:
        raise InputError(
            f"beta-pl ({show(value)}) must not be above beta ({show(problem.beta)}): "
            "drop that value, or raise --beta"
        )
    if over == "beta" and 0 <= value < problem.beta_pl and not beta_pl_follows_beta(problem):
        raise InputError(
            f"beta ({show(value)}) must not be below beta-pl ({show(problem.beta_pl)}): "
            "drop that value, lower --beta-pl, or leave it out so that it follows beta"
        )
    return {over.replace("-", "_"): value}
