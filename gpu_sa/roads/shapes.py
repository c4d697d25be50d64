"""Where a plan's routes run on the globe, for every output that draws them."""

from itertools import pairwise
from typing import NamedTuple

from gpu_sa.model.distances import Floats
from gpu_sa.model.plan import Plan, node_routes
from gpu_sa.model.vehicles import path_of

CREDIT = "\N{COPYRIGHT SIGN} OpenStreetMap contributors"


class Shape(NamedTuple):
    """A leg's latitudes and longitudes. One that `follows_roads` begins and ends on the road."""

    points: Floats
    follows_roads: bool


def route_shapes(plan: Plan) -> list[list[Shape]]:
    """For each route, each leg: along the roads where they are known, and else straight."""
    distances = plan.problem.distances
    paths = [path_of(plan.problem, nodes) for nodes in node_routes(plan)]
    traced = {} if distances.driving is None else distances.driving.trace(paths)
    degrees = distances.degrees()

    def shape(leg: tuple[int, int]) -> Shape:
        return Shape(traced[leg], True) if leg in traced else Shape(degrees[list(leg)], False)

    return [[shape(leg) for leg in pairwise(path)] for path in paths]
