"""Between routes of the problem's nodes and tables of successors (see `records`)."""

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.instance import Encoding
from gpu_sa.model.plan import NodeRoutes

_SPARE_VEHICLES = 16


def vehicles_for(encoding: Encoding, routes: NodeRoutes) -> int:
    """How many routes a search from these keeps room for. The fleet limit is no more than this."""
    customers = encoding.instance.customers
    waiting = customers - sum(map(len, routes))
    ample = min(2 * len(routes) + waiting + _SPARE_VEHICLES, customers)
    return min(ample, encoding.problem.vehicles or ample)


def successors(encoding: Encoding, routes: NodeRoutes, vehicles: int) -> NDArray[np.uint32]:
    """The customers that are on no route wait."""
    customers = encoding.instance.customers
    renumbered = np.argsort(encoding.original)
    plan = np.arange(1 + customers + vehicles, dtype=np.uint32)
    for depot, route in enumerate(routes, customers + 1):
        stops = renumbered[list(route)]
        plan[np.append(depot, stops)] = np.append(stops, depot)
    return plan


def routes_of(encoding: Encoding, plan: NDArray[np.uint32]) -> list[list[int]]:
    customers = encoding.instance.customers
    following, original, routes = plan.tolist(), encoding.original.tolist(), []
    for stop in following[customers + 1 :]:
        route = []
        while stop <= customers:
            route.append(original[stop])
            stop = following[stop]
        if route:
            routes.append(route)
    return routes
