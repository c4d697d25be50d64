"""How hot a search runs. The constants were chosen on the instances of `docs/benchmarks.md`."""

import math

from gpu_sa.engine.instance import Encoding
from gpu_sa.engine.islands import Islands

_ROUND_TRIP_SHARE = 0.025
_EFFORT_TO_MELT = {False: 150, True: 10_000}  # Moves a customer, from a cold or a warm start.
_LEAST_HEAT, _FULL_HEAT_CUSTOMERS = 0.5, 3000  # Of the melting point; and from where it is all.
_MOST_HEAT = {False: 1, True: 0.6}  # With a few chains, or a crowd.
_FREEZING = 0.45  # Of the spacing, for each stop on a route.
_RIVALRY, _RIVALRY_CUSTOMERS = {False: 0.4, True: 0.2}, 250
_NOVELTY, _NOVELTY_UNTIL = 0.5, 0.93  # Of the temperature, for each new leg; and of the cooling.
_QUENCH_FROM, _QUENCH = 0.9, 0.3
_REHEAT_FROM, _REHEAT_TO = 0.7, 0.6  # Of the melting and the freezing point.


def while_cooling(islands: Islands, moves: float, warm: bool, stage: float) -> float:
    """Geometric cooling and a last quench, in which each chain makes `moves` moves in all."""
    encoding, layout = islands.encoding, islands.layout
    customers, frozen = encoding.instance.customers, _freezing_point(islands)
    # Melt no more of the starting plan than there are moves to rebuild.
    effort = moves * layout.parts / customers
    wanted = max(math.sqrt(customers / _FULL_HEAT_CUSTOMERS), _LEAST_HEAT)
    heat = min(math.sqrt(effort / _EFFORT_TO_MELT[warm]), wanted, _MOST_HEAT[layout.is_crowded])
    hottest = max(heat * _melting_point(encoding), frozen)
    quench = _QUENCH ** (max(stage - _QUENCH_FROM, 0) / (1 - _QUENCH_FROM))
    cooled = hottest * (frozen / hottest) ** stage * quench
    # Picking the best of several chains cools a search by itself, and sets a large plan too early.
    rivals = layout.chains / layout.leagues / layout.parts if layout.cooperative else 1
    rivalry = _RIVALRY[layout.is_crowded] * min(customers / _RIVALRY_CUSTOMERS, 1)
    return float((1 + rivalry * math.log2(rivals)) * cooled)


def novelty(islands: Islands, temperature: float, stage: float) -> float:
    """What each new leg counts for when a team's chains are compared.

    The cheapest of many is often the one that moved least. With this credit the plan changes
    faster at the same cost, which is what short chains lack.
    """
    is_due = islands.layout.is_crowded and stage < _NOVELTY_UNTIL
    return _NOVELTY * temperature if is_due else 0


def of_a_reheat(islands: Islands) -> tuple[float, float]:
    """The temperature at which a region starts, and how often it is halved."""
    hottest = _REHEAT_FROM * _melting_point(islands.encoding)
    return hottest, math.log2(hottest / (_REHEAT_TO * _freezing_point(islands)))


def _melting_point(encoding: Encoding) -> float:
    """Far from the depot it pays to reshape whole routes, which takes more heat."""
    spacing = encoding.spacing or 1  # It is 0 where all places coincide.
    return spacing + min(encoding.round_trip * _ROUND_TRIP_SHARE, 5 * spacing)


def _freezing_point(islands: Islands) -> float:
    """Short routes are hard to repack, and set early. Long ones still reorder their stops."""
    stops = min(max(islands.stops_per_route(), 5), 15)
    return (islands.encoding.spacing or 1) * _FREEZING / stops
