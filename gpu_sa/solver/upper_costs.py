"""The search prices overflows at the upper ends. This compares its plans by the upper recourse."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import fsum

from gpu_sa.engine.compilation import now
from gpu_sa.model.check import check_plan
from gpu_sa.model.plan import Chain, NodeRoutes, Plan, node_routes
from gpu_sa.model.rules.recourse import Recourse
from gpu_sa.solver.deadlines import GRACE_SECONDS, check_deadline


def compare_upper_costs(
    winner: Plan, chains: Sequence[Chain], plans: Mapping[int, NodeRoutes], deadline: float
) -> tuple[tuple[Chain, ...], Plan | None]:
    """The chains with their `upper_cost`, and the best plan by that, if it beats the winner.

    A chain gets none once the time is up, or if its plan would win but fails the exact check.
    """
    problem, recourse = winner.problem, Recourse(winner.problem)

    def upper_cost(cost: float, routes: NodeRoutes) -> float:
        return cost + fsum(recourse.surcharge(nodes).value for nodes in routes)

    assert winner.cost is not None
    best, lowest = None, upper_cost(winner.cost, node_routes(winner))
    compared = list(chains)
    for place, chain in enumerate(chains):
        if place and now() > deadline + GRACE_SECONDS:
            break
        if (cost := upper_cost(chain.cost, plans[chain.chain])) < lowest * (1 - 1e-9):
            plan = check_plan(problem, plans[chain.chain], check_deadline(deadline))
            if plan.status != "feasible":
                continue
            best, lowest = plan, cost
        compared[place] = replace(chain, upper_cost=cost)
    return tuple(compared), best
