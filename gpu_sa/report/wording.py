"""Numbers and names as people read them. A figure of safety is never rounded up."""

from collections import Counter
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from typing import SupportsFloat

from gpu_sa.model.messages import counted as counted
from gpu_sa.model.plan import Plan, Route
from gpu_sa.model.problem import Id, Problem

PARTIAL_DAYS = (
    "A partial day lacks a row for one of the route's stops, and is counted apart: "
    "it overflows if the recorded orders alone do."
)


def amount(value: SupportsFloat) -> str:
    number = float(value)
    if not 1 <= abs(number) < 1e15:
        return f"{number:.3g}"
    return f"{number:,.2f}".removesuffix(".00")


def safety(chance: SupportsFloat) -> str:
    """A belief or a plausibility, rounded down: 0.9999 is not certain."""
    return _percent(float(chance), ROUND_FLOOR)


def risk(chance: SupportsFloat) -> str:
    """A chance of overflowing, rounded up, but not for the noise of having been subtracted."""
    return _percent(round(float(chance), 12), ROUND_CEILING)


def distance_unit(problem: Problem) -> str:
    """What follows a distance. Only those on the globe or from its roads have a known unit."""
    distances = problem.distances
    return " km" if distances.driving or (distances.spherical and distances.matrix is None) else ""


def cost_unit(problem: Problem) -> str:
    return "" if has_prices(problem) else distance_unit(problem)


def has_prices(problem: Problem) -> bool:
    """Whether a plan's cost is in another unit than its distance."""
    priced = any(vehicle.fixed_cost or vehicle.distance_cost != 1 for vehicle in problem.types)
    return priced or any(problem.prizes or ()) or problem.overflow_cost > 0


def trips(expected: float) -> str:
    """An expected number of trips back. Only none at all is 0."""
    return "< 0.001" if 0 < expected < 0.001 else f"{expected:,.3f}".removesuffix(".000")


def small_amount(value: float) -> str:
    return "< 0.01" if 0 < value < 0.01 else f"{value:,.2f}".removesuffix(".00")


def depots_of(route: Route) -> str:
    if route.end is None:
        return f"from {route.start}"
    return str(route.start) if route.start == route.end else f"{route.start} to {route.end}"


def vehicles_of(plan: Plan) -> str:
    """How many of each type a plan uses, if there are several."""
    used = Counter(route.vehicle for route in plan.routes if len(plan.problem.types) > 1)
    return ", ".join(f"{used[v.name]:,} of {v.name}" for v in plan.problem.types if used[v.name])


def prizes_lost(plan: Plan) -> dict[Id, Fraction]:
    prizes = dict(zip(plan.problem.ids, plan.problem.prizes or (), strict=False))
    return {id_: prizes[id_] or Fraction(0) for id_ in plan.unserved}


def label(name: object, width: int = 28) -> str:
    """A user's name for a picture: short, on one line, and without what XML forbids."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(name))
    return text if len(text) <= width else f"{text[: width - 1]}…"


def _percent(chance: float, rounding: str) -> str:
    tenths = (Decimal(repr(chance)) * 100).quantize(Decimal("0.1"), rounding)
    return f"{tenths}".removesuffix(".0") + "%"
