"""What is saved if customers confirm their stated demands."""

import logging
from dataclasses import replace
from functools import partial

from gpu_sa.analysis.budget import Budget, as_plan
from gpu_sa.analysis.confirmations.best_plans import BestPlans
from gpu_sa.analysis.confirmations.explore import MOST_SINGLES, Explorer
from gpu_sa.analysis.confirmations.savings import checked_savings
from gpu_sa.analysis.confirmations.screening import by_promise, in_doubt
from gpu_sa.analysis.results import Sensitivity
from gpu_sa.cluster.choice import Cluster
from gpu_sa.io.plans.reading import PlanLike
from gpu_sa.model.check import warn_about
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import some
from gpu_sa.model.numbers import whole
from gpu_sa.model.plan import Plan, node_routes
from gpu_sa.model.problem import Problem, check_problem
from gpu_sa.model.rules.prizes import Prizes
from gpu_sa.model.rules.recourse import Recourse
from gpu_sa.solver.deadlines import check_deadline
from gpu_sa.solver.initial import with_initial
from gpu_sa.solver.options import BackendName, Options, Progress
from gpu_sa.solver.search import stop_if_cut_short

_log = logging.getLogger(__name__)

# A large baseline is far from its best, and what it lacks would blur every saving.
_BASELINE_SHARE, _LARGE_BASELINE_SHARE = 0.15, 0.4


def sensitivity(
    problem: Problem,
    confirm: int = 3,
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
) -> Sensitivity:
    """Rank the customers by what is saved if one's demand becomes exactly its stated demand.

    Each saving comes with an exactly checked plan. Look at the baseline's `status`: without a plan
    there are no savings. Ctrl-C, or a device that fails in mid-run, returns what is known so far.
    The arguments that are not listed here are those of `solve`.

    Args:
        problem: What to solve.
        confirm: How many customers to choose together.
        iterations: Moves for each chain of the baseline. A variant's chains make a sixteenth.
        time_limit: Seconds for the whole analysis.
    """
    check_problem(problem)
    _refuse_prices(problem)
    options = Options(
        backend, chains, iterations, time_limit, cooperate, seed, threads, cluster=cluster
    )
    budget = Budget(options, progress)
    confirm = whole(confirm, "confirm", 1)
    problem, start = with_initial(problem, initial)
    reason = "the search was stopped before it had a plan"
    known, plans = Sensitivity(Plan(problem=problem, status="not_found", reason=reason)), None
    with budget.stoppable(), budget.open():
        large = len(problem.ids) > MOST_SINGLES
        deadline = budget.step(_LARGE_BASELINE_SHARE if large else _BASELINE_SHARE)
        first = budget.search(problem, deadline, start, budget.options.iterations)
        known = Sensitivity(as_plan(first))
        stop_if_cut_short(first.run)
        if first.status == "feasible":
            plans = _first_plans(first, confirm, budget)
            if plans.candidates:
                Explorer(plans, budget).explore()
    if plans is not None:
        with budget.stoppable():
            for more in checked_savings(plans, known.plan, budget):
                known = more
    warn_about(problem, known.plan)
    return replace(known, interrupted=budget.interrupted, error=budget.error)


def _refuse_prices(problem: Problem) -> None:
    """Savings come from exchanging routes of one type, at the price of their distance."""
    lacking = {"a fleet of types": problem.fleet, "optional customers": Prizes(problem).in_force}
    lacking[Recourse.title] = problem.recourse
    if names := [name for name, given in lacking.items() if given]:
        raise InputError(f"sensitivity does not support {' or '.join(names)}")


def _first_plans(baseline: Plan, confirm: int, budget: Budget) -> BestPlans:
    problem, routes = baseline.problem, node_routes(baseline)
    doubted = in_doubt(problem)
    if not doubted:
        _log.warning(
            "Every demand is exact, so there is nothing to confirm. "
            "Describe the doubt with --alpha and --gamma, --demands or --history."
        )
    too_big = {n for n in doubted if problem.stated[n - 1] > problem.capacity}
    if too_big and problem.beta_pl < 1:
        _log.warning(
            "These customers are not ranked, since no vehicle could carry their stated demand: %s.",
            some([str(problem.ids[node - 1]) for node in sorted(too_big)]),
        )
        doubted = [node for node in doubted if node not in too_big]
    if len(doubted) > MOST_SINGLES:
        _log.info(
            "Of %d customers in doubt, the %d most promising are tried singly.",
            len(doubted),
            MOST_SINGLES,
        )
    if 0 < len(doubted) < confirm:
        _log.info("Only %d of the customers have a demand to confirm.", len(doubted))
    candidates = by_promise(problem, doubted, routes)[: max(MOST_SINGLES, 2 * confirm)]
    most = min(confirm, len(candidates))
    deadline = partial(check_deadline, budget.deadline)
    return BestPlans(problem, frozenset(map(tuple, routes)), candidates, most, deadline)
