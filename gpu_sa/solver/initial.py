"""The routes that the option `initial` gives a search to start from."""

import logging

from gpu_sa.io.plans.reading import PlanLike, id_routes
from gpu_sa.model.gathering import gathered
from gpu_sa.model.plan import NodeRoutes, known_nodes
from gpu_sa.model.problem import Problem, with_warnings

_log = logging.getLogger(__name__)


def with_initial(problem: Problem, initial: PlanLike | None) -> tuple[Problem, NodeRoutes | None]:
    """The problem with the plan's warnings, and the routes without the customers that are gone."""
    if initial is None:
        return problem, None
    with gathered(strict=problem.sources.get("strict", False)) as warnings:
        given = id_routes(problem, initial)
        routes = known_nodes(problem, given)
        if any(given) and not any(routes):
            _log.warning("No stop of the initial plan is a customer, so the search starts afresh.")
        elif gone := sum(map(len, given)) - sum(map(len, routes)):
            _log.info("%d stops of the initial plan are no customers now, and are dropped.", gone)
    return with_warnings(problem, warnings), routes
