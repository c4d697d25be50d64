"""Picks the plan that a search hands back. Rivals get a verdict; only the winner gets figures."""

import math
from typing import NamedTuple

from gpu_sa.engine.compilation import now
from gpu_sa.engine.islands import Islands
from gpu_sa.model.check import check_plan, plan_cost, route_profit
from gpu_sa.model.plan import Chain, NodeRoutes, Plan
from gpu_sa.model.problem import Problem
from gpu_sa.model.rules import rules_of
from gpu_sa.solver.deadlines import check_deadline
from gpu_sa.solver.repair import Repaired, repair
from gpu_sa.solver.upper_costs import compare_upper_costs

_CLOSE_CONTENDERS = 3  # Rounded legs may misrank these few.


class Best(NamedTuple):
    """`chains` are the leaders by their true cost, and `costs` those of all that have a plan."""

    plan: Plan
    chains: tuple[Chain, ...] = ()
    costs: tuple[float, ...] = ()
    by_upper: Plan | None = None


def best_of(islands: Islands, start: Repaired, top: int, deadline: float) -> Best:
    """The cheapest plan that passes the exact check, which may be the starting plan."""
    problem = islands.encoding.problem
    found = _leading_plans(islands, max(top, _CLOSE_CONTENDERS), deadline)
    if not found and not start.allowed:  # The exact check may allow what the chains did not.
        nearest = int(islands.scores["best_shortfall"].argmin())
        start = repair(islands.encoding, islands.best_routes(nearest), deadline)
    start = start._replace(routes=_that_pay(problem, start.routes))
    winner, chains = _contest(islands, start, found, deadline)
    plan = checked_plan(problem, winner, deadline)
    if plan is None or plan.cost is None:
        return Best(Plan(problem=problem, status="not_found", reason=_excuse(problem)))
    if not chains or plan.cost < chains[0].cost:  # Every chain began with the starting plan.
        chains[:1] = [Chain(chains[0].chain if chains else 0, plan.cost, len(plan.routes))]
        found[chains[0].chain] = winner.routes
    listed, by_upper = tuple(chains[:top]), None
    if problem.recourse:
        listed, by_upper = compare_upper_costs(plan, listed, found, deadline)
    return Best(plan, listed, _costs(islands, chains), by_upper)


def checked_plan(problem: Problem, repaired: Repaired, deadline: float) -> Plan | None:
    """The plan with its figures, if it is allowed."""
    if not repaired.allowed:
        return None
    plan = check_plan(problem, repaired.routes, check_deadline(deadline))
    if plan.status != "feasible":  # Its proof took a slow stage, for which the time has run out.
        plan = check_plan(problem, repaired.routes)
    return plan if plan.status == "feasible" else None


def _contest(
    islands: Islands, start: Repaired, found: dict[int, NodeRoutes], deadline: float
) -> tuple[Repaired, list[Chain]]:
    """A plan that has to be repaired is replaced in `found`."""

    def entry(island: int, routes: NodeRoutes) -> Chain:
        return Chain(island, plan_cost(problem, routes), len(routes))

    problem = islands.encoding.problem
    winner, lowest = start, plan_cost(problem, start.routes) if start.allowed else math.inf
    chains = []
    for chain in sorted(map(entry, found, found.values()), key=lambda chain: chain.cost):
        if chain.cost >= lowest:
            chains.append(chain)
        elif (repaired := repair(islands.encoding, found[chain.chain], deadline)).allowed:
            found[chain.chain] = repaired.routes
            chains.append(entry(chain.chain, repaired.routes))
            if chains[-1].cost < lowest:
                winner, lowest = repaired, chains[-1].cost
    return winner, sorted(chains, key=lambda chain: (chain.cost, chain.chain))


def _leading_plans(islands: Islands, leaders: int, deadline: float) -> dict[int, NodeRoutes]:
    """Pricing a plan's overflows can take seconds, so there may be time for fewer."""
    problem = islands.encoding.problem
    found: dict[int, NodeRoutes] = {}
    for island in islands.ranking()[:leaders].tolist():
        began, found[island] = now(), _that_pay(problem, islands.best_routes(island))
        if problem.recourse:
            plan_cost(problem, found[island])  # Its routes' prices stay in a cache.
            if now() + (now() - began) > deadline:
                break
    return found


def _that_pay(problem: Problem, routes: list[list[int]]) -> list[list[int]]:
    """A move takes out a few customers, so it cannot see that a whole route runs at a loss."""
    return [route for route in routes if route_profit(problem, route) >= 0]


def _costs(islands: Islands, leaders: list[Chain]) -> tuple[float, ...]:
    """Beyond the leaders, the integer costs are near enough to show the spread."""
    others = islands.scores["best_distance"][islands.ranking()[len(leaders) :]]
    rest = (others / islands.encoding.scale).clip(min=leaders[-1].cost)
    return (*(chain.cost for chain in leaders), *rest.tolist())


def _excuse(problem: Problem) -> str:
    limit = "that serves every customer"
    if problem.vehicles is not None:
        limit = f"with at most {problem.vehicles} vehicle{'s' * (problem.vehicles != 1)}"
    remedies = ["search for longer", *filter(None, (rule.remedy() for rule in rules_of(problem)))]
    return f"no plan {limit} was found, though one may exist: {', or '.join(remedies)}"
