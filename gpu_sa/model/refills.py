"""The expected trips back to the depot at each stop of a route.

A vehicle that has to deliver the total S makes one trip for each multiple of its capacity that S
exceeds. So a stop's trips follow from the totals before and after it. A total is that of a past
day, all days being equally likely, plus the upper ends of independent orders.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from gpu_sa.model.chance import CACHED_ROUTES, Chance
from gpu_sa.model.daily import DailyOrders
from gpu_sa.model.demand import Demand, Ends, ends
from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import InputError
from gpu_sa.model.excess import Integers, integers, load_range
from gpu_sa.model.grid import convolved

Order = Demand | DailyOrders

_MOST_BINS, _MOST_BINS_WITH_DAYS = 2**16, 2**22  # Beyond, each total and multiple is asked apart.
_FEW_VALUES = 8  # Adding so many shifted copies is quicker than a convolution.
_MOST_MULTIPLES = 1000
_NEGLIGIBLE = 1e-10


def mean_of(order: Order) -> Fraction:
    if isinstance(order, DailyOrders):
        return Fraction(sum(order.amounts.tolist()), len(order.amounts) * order.scale)
    return _moments(order).mean


def trips_for(totals: Integers, capacity: int) -> Integers:
    """For known totals. A vehicle that is just emptied makes no trip until more is ordered."""
    return np.asarray(np.maximum(totals - 1, 0) // capacity)


def common_scale(orders: Sequence[Order], capacity: Fraction) -> int:
    """Multiplied by it, the capacity and all ends of the orders are whole numbers."""
    laws = (ends(order, "high") if isinstance(order, Demand) else order for order in orders)
    return math.lcm(capacity.denominator, *(law.scale for law in laws))


def largest_totals(orders: Sequence[Order], scale: int) -> list[int]:
    """After each stop, the sum of the largest orders, times their common scale."""
    laws = (ends(order, "high") if isinstance(order, Demand) else order for order in orders)
    largest = (
        (law.values[-1] if isinstance(law, Ends) else law.largest) * (scale // law.scale)
        for law in laws
    )
    return list(accumulate(largest))


@lru_cache(maxsize=CACHED_ROUTES)
def expected_trips(orders: tuple[Order, ...], capacity: Fraction) -> tuple[float, ...]:
    demands = [order for order in orders if isinstance(order, Demand)]
    laws = [ends(demand, "high") for demand in demands]
    histories = [order for order in orders if isinstance(order, DailyOrders)]
    scale = common_scale(orders, capacity)
    excesses = [_excesses(law, scale) for law in laws]
    step = math.gcd(*(value for excess in excesses for value in excess)) or 1
    bins = sum(excess[-1] for excess in excesses) // step
    room = int(capacity * scale)
    known = _known_totals(orders, scale, room)
    if bins <= (_MOST_BINS_WITH_DAYS if histories else _MOST_BINS):
        so_far = _on_a_grid(orders, known, room, scale, step)
    else:
        so_far = _one_by_one(orders, known, capacity, scale)
    return tuple(np.diff(np.maximum.accumulate([0.0, *so_far])).tolist())


class _Moments(NamedTuple):
    mean: Fraction
    variance: float
    reach: float  # How far above its mean the order can be.


@lru_cache(maxsize=2**16)
def _moments(demand: Demand) -> _Moments:
    values, weights, scale = ends(demand, "high")
    total = sum(weights)
    first = sum(value * weight for value, weight in zip(values, weights, strict=True))
    second = sum(value * value * weight for value, weight in zip(values, weights, strict=True))
    mean = Fraction(first, total * scale)
    variance = (second * total - first * first) / (total * scale) ** 2
    return _Moments(mean, variance, float(Fraction(values[-1], scale) - mean))


def _excesses(law: Ends, scale: int) -> list[int]:
    return [(value - law.values[0]) * (scale // law.scale) for value in law.values]


def _known_totals(orders: Sequence[Order], scale: int, room: int) -> Iterator[Integers]:
    """After each stop, each day's total with the independent orders at their smallest."""
    totals = integers([0], room + largest_totals(orders, scale)[-1])
    for order in orders:
        if isinstance(order, DailyOrders):
            totals = totals + order.times(scale // order.scale)
        else:
            law = ends(order, "high")
            totals = totals + law.values[0] * (scale // law.scale)
        yield totals


def _on_a_grid(
    orders: Sequence[Order], known: Iterator[Integers], room: int, scale: int, step: int
) -> Iterator[float]:
    """The expected trips up to each stop. `masses[i]` is that of an excess of `i` steps."""
    masses = np.ones(1)
    for order, totals in zip(orders, known, strict=True):
        if isinstance(order, Demand):
            masses = _with_order(masses, ends(order, "high"), scale, step)
        if len(totals) == 1:
            loads = totals + step * np.arange(len(masses)).astype(totals.dtype)
            yield float(masses @ trips_for(loads, room).astype(np.float64))
        else:
            yield _over_days(masses, totals, room, step)


def _with_order(masses: Floats, law: Ends, scale: int, step: int) -> Floats:
    total = sum(law.weights)
    bins = [excess // step for excess in _excesses(law, scale)]
    own = np.bincount(bins, [weight / total for weight in law.weights]).astype(np.float64)
    if len(bins) > _FEW_VALUES:
        return convolved(masses, own)
    summed = np.zeros(len(masses) + bins[-1])
    for shift in bins:
        summed[shift : shift + len(masses)] += own[shift] * masses
    return summed


def _over_days(masses: Floats, totals: Integers, room: int, step: int) -> float:
    certain = trips_for(totals, room)
    left, trips = (certain + 1) * room - totals, float(certain.sum())
    beyond = np.append(np.cumsum(masses[::-1])[::-1], 0)[1:]
    if (span := (len(masses) - 1) * step) > len(masses) * room:  # More multiples than bins.
        excess = step * np.arange(len(masses)).astype(totals.dtype)
        each = (masses @ trips_for(total + excess, room).astype(np.float64) for total in totals)
        return math.fsum(each) / len(totals)
    for full in range(0, span, room):
        last = np.minimum((left + full) // step, len(masses) - 1).astype(np.intp)
        trips += float(beyond[last].sum())
    return trips / len(totals)


def _one_by_one(
    orders: Sequence[Order], known: Iterator[Integers], capacity: Fraction, scale: int
) -> Iterator[float]:
    """The same where no exact grid is small enough, by the exact check's own means."""
    demands: list[Demand] = []
    for order, totals in zip(orders, known, strict=True):
        demands += [order] if isinstance(order, Demand) else []
        least, _ = load_range(ends(demand, "high") for demand in demands)
        days, repeats = np.unique(totals, return_counts=True)
        each = [_trips_above(demands, Fraction(int(day), scale) - least, capacity) for day in days]
        yield float(np.dot(each, repeats)) / len(totals)


def _trips_above(demands: Sequence[Demand], base: Fraction, capacity: Fraction) -> float:
    least, most = load_range(ends(demand, "high") for demand in demands)
    moments = [_moments(demand) for demand in demands]
    mean, variance = sum(float(m.mean) for m in moments), sum(m.variance for m in moments)
    reach = max((m.reach for m in moments), default=0)
    trips: float = max(math.ceil((base + least) / capacity) - 1, 0)
    for loads in range(int(trips) + 1, int(trips) + _MOST_MULTIPLES):
        room = loads * capacity - base
        if room >= most or _bernstein(float(room) - mean, variance, reach) < _NEGLIGIBLE:
            return trips
        trips += 1 - Chance(demands, "high", room).figure()
    raise InputError(
        f"a route's load may vary by over {_MOST_MULTIPLES:,} times the capacity, which is too "
        "much to price at so many decimals: are the orders in the capacity's unit?"
    )


def _bernstein(margin: float, variance: float, reach: float) -> float:
    """A bound on the chance that a sum exceeds its mean by the margin."""
    return math.exp(-margin * margin / 2 / (variance + reach * margin / 3)) if margin > 0 else 1
