"""What is saved if customers confirm their stated demands."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from math import fsum, prod

from gpu_sa.analysis.budget import GRACE_SECONDS, Budget, as_plan, stop_if_cut_short
from gpu_sa.analysis.explore import MOST_SINGLES, Explorer
from gpu_sa.analysis.ledger import NOBODY, Confirmed, Ledger
from gpu_sa.analysis.results import Confirmation, Saving, Sensitivity
from gpu_sa.analysis.screening import by_promise, in_doubt
from gpu_sa.engine.compilation import now
from gpu_sa.io.plans import PlanLike, id_routes
from gpu_sa.io.source import some
from gpu_sa.model.check import check_plan
from gpu_sa.model.numbers import whole
from gpu_sa.model.plan import Plan, node_routes
from gpu_sa.model.problem import Problem
from gpu_sa.solver.options import BackendName, Options
from gpu_sa.solver.search import cost_of
from gpu_sa.solver.solve import Progress, known_nodes
from gpu_sa.solver.variants import Changed, part_of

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
    options = Options(backend, chains, iterations, time_limit, cooperate, seed, threads)
    budget = Budget(options, progress)
    confirm = whole(confirm, "confirm", 1)
    start = None if initial is None else known_nodes(problem, id_routes(problem, initial))
    reason = "the search was stopped before it had a plan"
    known, ledger = Sensitivity(Plan(problem=problem, status="not_found", reason=reason)), None
    with budget.stoppable(), budget.open():
        large = len(problem.ids) > MOST_SINGLES
        deadline = budget.step(_LARGE_BASELINE_SHARE if large else _BASELINE_SHARE)
        first = budget.search(problem, deadline, start, budget.options.iterations)
        known = Sensitivity(as_plan(first))
        stop_if_cut_short(first.run)
        if first.status == "feasible":
            ledger = _ledger(first, confirm, budget)
            if ledger.candidates:
                Explorer(ledger, budget).explore()
    if ledger is not None:
        with budget.stoppable():
            for more in _findings(ledger, known.plan, budget):
                known = more
    return replace(known, interrupted=budget.interrupted, error=budget.error)


def _ledger(baseline: Plan, confirm: int, budget: Budget) -> Ledger:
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
    return Ledger(problem, frozenset(map(tuple, routes)), candidates, most, budget.check_deadline)


def _findings(ledger: Ledger, first: Plan, budget: Budget) -> Iterator[Sensitivity]:
    """Ever fuller answers, the most useful part first: time or patience may run out."""
    deadline = max(budget.deadline, now() + GRACE_SECONDS)
    chosen = _chosen(ledger)
    baseline = _checked(ledger, NOBODY, first, budget) or first
    known = Sensitivity(baseline)
    yield known

    ids = ledger.problem.ids
    if chosen and (plan := _checked(ledger, chosen, baseline, budget)):
        together = tuple(ids[node - 1] for node in sorted(chosen))
        known = replace(known, confirm=Confirmation(together, _saved(baseline, plan), plan))
        yield known

    savings = _certain_customers(baseline)
    for single in ledger.leaders(1):
        if now() > deadline:
            break
        if plan := _checked(ledger, single, baseline, budget):
            savings.insert(0, Saving(ids[min(single) - 1], _saved(baseline, plan), plan))
    position = {id_: index for index, id_ in enumerate(ids)}
    savings.sort(key=lambda saving: (-saving.saving, position[saving.id]))
    yield replace(known, customers=tuple(savings))
    _note_unranked(ledger, savings)


def _chosen(ledger: Ledger) -> Confirmed:
    """The best full set. A smaller one that saves more is filled up, and then wins."""
    ledger.settle()
    for size in sorted({len(confirmed) for confirmed in ledger.best} - {0}):
        ledger.widen(ledger.leaders(size)[0], ledger.most)
    ledger.settle()
    return ledger.leaders(max(map(len, ledger.best)))[0]


def _checked(ledger: Ledger, confirmed: Confirmed, checked: Plan, budget: Budget) -> Plan | None:
    """A set's plan, with figures. Routes that are unchanged from `checked` keep theirs."""
    problem, routes = ledger.problem, ledger.best[confirmed]
    if confirmed:
        problem = Changed(problem, ledger.demands(confirmed))
    kept = {
        stops: route
        for stops, route in zip(map(tuple, node_routes(checked)), checked.routes, strict=True)
        if stops in routes and confirmed.isdisjoint(stops)
    }
    if not (changed := sorted(routes - kept.keys())):
        return checked
    served = {stop for stops in kept for stop in stops}
    nodes = [node for node in range(1, len(problem.ids) + 1) if node not in served]
    local = {node: number for number, node in enumerate(nodes, 1)}
    part = check_plan(
        part_of(problem, nodes, problem.vehicles and problem.vehicles - len(kept)),
        [[local[stop] for stop in stops] for stops in changed],
        budget.check_deadline(),
    )
    if part.status != "feasible":
        return None
    every = (*kept.values(), *part.routes)
    distance = fsum(route.distance for route in every)
    return Plan(
        problem=problem,
        status="feasible",
        routes=every,
        cost=distance,
        distance=distance,
        belief=prod(route.belief for route in every),
        plausibility=prod(route.plausibility for route in every),
    )


def _saved(baseline: Plan, plan: Plan) -> float:
    saving = cost_of(baseline) - cost_of(plan)
    return saving if abs(saving) > 1e-12 * cost_of(baseline) else 0.0


def _certain_customers(baseline: Plan) -> list[Saving]:
    """They save nothing. A ranking that lists everybody else lists them too."""
    problem = baseline.problem
    if len(problem.ids) > MOST_SINGLES:
        return []
    doubted = set(in_doubt(problem))
    return [Saving(id_, 0.0, baseline) for n, id_ in enumerate(problem.ids, 1) if n not in doubted]


def _note_unranked(ledger: Ledger, savings: list[Saving]) -> None:
    ranked = {saving.id for saving in savings}
    tried = (ledger.problem.ids[node - 1] for node in ledger.candidates[:MOST_SINGLES])
    if missing := [str(id_) for id_ in tried if id_ not in ranked]:
        _log.warning(
            "These customers are not ranked, since the search ended with no plan for their "
            "confirmation: %s.",
            some(missing),
        )
