"""How much more a route's trips back can cost than at the upper ends of its orders.

A *draw* is one interval for each stop, chosen by mass, and one past day for all stops that count
day by day. Within a draw, a smaller order can move a trip to a later stop where it costs more.

Totals are whole numbers on the grid of the intervals' ends. That loses no case: rounding every
running total up to the grid keeps each order within its interval, and each trip at its stop.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.model.chance import CACHED_ROUTES
from gpu_sa.model.demand import Demand, intervals, is_precise
from gpu_sa.model.distances import Floats
from gpu_sa.model.excess import Integers, integers
from gpu_sa.model.refills import Order, common_scale, largest_totals, trips_for

_MOST_CELLS = 2**18  # Draws, times stops, times the full loads in the largest total.
_MOST_SAMPLES, _FEWEST_SAMPLES = 4096, 64


class Surcharge(NamedTuple):
    """An expected price, and its standard error, which is 0 only if all draws were counted."""

    value: float
    error: float = 0


class _Choices(NamedTuple):
    """What a stop may draw: its intervals, or its orders on the past days."""

    lows: Integers
    highs: Integers
    masses: Floats


class _Branches(NamedTuple):
    """The ways in which the draws can have gone so far, an entry for each.

    A branch has `paid` for its trips. It can have delivered any amount from `least` to `most`
    since the last of them, and the price of the rest of the route depends on that amount alone.
    """

    draw: NDArray[np.intp]
    least: Integers
    most: Integers
    paid: Floats

    def only(self, kept: NDArray[np.intp | np.bool_]) -> "_Branches":
        return _Branches(self.draw[kept], self.least[kept], self.most[kept], self.paid[kept])


@lru_cache(maxsize=CACHED_ROUTES)
def surcharge(
    orders: tuple[Order, ...], capacity: Fraction, prices: tuple[float, ...], seed: tuple[int, ...]
) -> Surcharge:
    """The mean over the draws of the dearest orders' price, less that of the upper ends.

    `prices` are those of one trip from each stop. Routes with different seeds err independently.
    """
    scale = common_scale(orders, capacity)
    room, totals = int(capacity * scale), largest_totals(orders, scale)
    at_risk = prices[bisect_right(totals, room) :]  # Of the stops where a trip can happen.
    if all(earlier >= later for earlier, later in pairwise(at_risk)):
        return Surcharge(0)  # Putting off a trip never makes it dearer.
    if all(is_precise(order) for order in orders if isinstance(order, Demand)):
        return Surcharge(0)
    stops = [_choices(order, scale, totals[-1] + room) for order in orders]
    # The stops that count day by day all follow the pick of the first of them.
    days = next((k for k, order in enumerate(orders) if not isinstance(order, Demand)), 0)
    leaders = [k if isinstance(order, Demand) else days for k, order in enumerate(orders)]
    laws = {k: stops[k].masses for k in leaders}
    loads = min(totals[-1] // room, len(stops))  # Each multiplies the branches of a draw.
    affordable = max(_MOST_CELLS // (len(stops) * loads), _FEWEST_SAMPLES)
    if math.prod(map(len, laws.values())) <= affordable:
        picks, masses = _all_draws(laws)
        return Surcharge(float(masses @ _extra(stops, [picks[k] for k in leaders], prices, room)))
    samples, random = min(affordable, _MOST_SAMPLES), np.random.default_rng(seed)
    picks = {k: random.choice(len(law), samples, p=law) for k, law in laws.items()}
    extra = _extra(stops, [picks[k] for k in leaders], prices, room)
    # A rare draw may be missing from the sample, so the error allows for one with a dear trip.
    error = math.sqrt(extra.var(ddof=1) / samples + (max(at_risk) / samples) ** 2)
    return Surcharge(float(extra.mean()), error)


def _choices(order: Order, scale: int, largest: int) -> _Choices:
    if not isinstance(order, Demand):
        amounts = integers(order.times(scale // order.scale).tolist(), largest)
        return _Choices(amounts, amounts, np.full(len(amounts), 1 / len(amounts)))
    lows, highs, weights = zip(*intervals(order, scale), strict=True)
    total = sum(weights)
    masses = np.array([weight / total for weight in weights])
    return _Choices(integers(lows, largest), integers(highs, largest), masses)


def _all_draws(laws: dict[int, Floats]) -> tuple[dict[int, NDArray[np.intp]], Floats]:
    """Each law's pick in every draw, and the draws' masses."""
    numbers = np.arange(math.prod(map(len, laws.values())))
    picks, masses = {}, np.ones(len(numbers))
    for stop, law in laws.items():
        numbers, picks[stop] = np.divmod(numbers, len(law))
        masses *= law[picks[stop]]
    return picks, masses


def _extra(
    stops: Sequence[_Choices],
    picks: Sequence[NDArray[np.intp]],
    prices: Sequence[float],
    room: int,
) -> Floats:
    """For each draw, the price of its dearest orders less that of its upper ends."""
    lows = np.array([stop.lows[pick] for stop, pick in zip(stops, picks, strict=True)])
    highs = np.array([stop.highs[pick] for stop, pick in zip(stops, picks, strict=True)])
    overflows = highs.sum(axis=0) > room
    lows, highs = lows[:, overflows], highs[:, overflows]
    extra = np.zeros(len(overflows))
    extra[overflows] = _dearest(lows, highs, prices, room) - _dearest(highs, highs, prices, room)
    return extra


def _dearest(lows: Integers, highs: Integers, prices: Sequence[float], room: int) -> Floats:
    """The highest price of each draw. In the ends, a row is a stop and a column a draw."""
    count = lows.shape[1]
    nothing = np.zeros(count, lows.dtype)
    branches, crowded = _Branches(np.arange(count), nothing, nothing, np.zeros(count)), 3 * count
    for low, high, price in zip(lows, highs, prices, strict=True):
        branches = _after_stop(branches, low[branches.draw], high[branches.draw], price, room)
        if len(branches.draw) > crowded:
            branches = _pruned(branches)
            crowded = 2 * len(branches.draw)
    dearest = np.zeros(count)
    np.maximum.at(dearest, branches.draw, branches.paid)
    return dearest


def _after_stop(
    before: _Branches, low: Integers, high: Integers, price: float, room: int
) -> _Branches:
    """A branch splits where it can make either the most trips at this stop, or one fewer."""
    most = before.most + high
    # A total that is a whole load below another leaves the vehicle as full, and has paid less.
    least = np.maximum(before.least + low, most - room + 1)
    trips = trips_for(most, room)
    least, most = least - trips * room, most - trips * room
    splits, made = (trips > 0) & (least <= 0), trips.astype(np.float64)
    return _Branches(
        np.append(before.draw, before.draw[splits]),
        np.append(np.where(splits, 1, least), least[splits] + room),
        np.append(most, np.full_like(most[splits], room)),
        np.append(before.paid + made * price, before.paid[splits] + (made[splits] - 1) * price),
    )


def _pruned(branches: _Branches) -> _Branches:
    """Sorts them, and drops each that the one before it covers while having paid no less."""
    draw, least, most, paid = branches
    order = np.lexsort((-paid, -most, least, draw))
    before, after = order[:-1], order[1:]
    covers = (draw[before] == draw[after]) & (most[before] >= most[after])
    return branches.only(order[np.append(True, ~covers | (paid[before] < paid[after]))])
