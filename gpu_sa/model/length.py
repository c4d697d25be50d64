"""The distance of routes, and whether it keeps to the limit on their length."""

from fractions import Fraction
from itertools import chain
from math import fsum

import numpy as np

from gpu_sa.model.distances import Floats
from gpu_sa.model.plan import NodeRoutes
from gpu_sa.model.problem import Problem

# A computed leg is right to a few units in its last place, and in that of the coordinates.
FLOAT_NOISE = 2.0**-50


def plan_legs(problem: Problem, routes: NodeRoutes) -> Floats:
    """Each route's legs from the depot and back, one route after another."""
    tour = np.fromiter(chain([0], *(chain(nodes, [0]) for nodes in routes)), dtype=np.intp)
    return problem.distances.legs(tour[:-1], tour[1:])


def within_length(problem: Problem, legs: Floats) -> bool:
    """Whether one route's legs and service times are within `max_length`. A tie is."""
    if problem.max_length is None:
        return True
    allowed = problem.max_length - problem.service_time * (len(legs) - 1)
    distance = fsum(legs)
    noise = FLOAT_NOISE * distance
    if not _legs_are_decimals(problem):
        return distance - noise - len(legs) * coordinate_noise(problem) <= allowed
    if abs(distance - allowed) > noise:
        return distance <= allowed
    return sum(Fraction(repr(leg)) for leg in legs.tolist()) <= allowed


def coordinate_noise(problem: Problem) -> float:
    """How much a leg may be off because decimal coordinates are held as floats."""
    distances = problem.distances
    if _legs_are_decimals(problem):
        return 0.0
    assert distances.coordinates is not None
    if distances.spherical:
        return FLOAT_NOISE * distances.radius
    return FLOAT_NOISE * float(np.abs(distances.coordinates).max())


def _legs_are_decimals(problem: Problem) -> bool:
    return problem.distances.matrix is not None or problem.distances.rule != "none"
