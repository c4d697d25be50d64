"""A customer's demand: a mass function whose focal sets are intervals."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import accumulate, pairwise, product
from math import gcd, lcm
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gpu_sa.model.arguments import listed, wrong
from gpu_sa.model.daily import UNKNOWN, DailyOrders
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_FOCALS_PER_CUSTOMER, MAX_OVERLAPS
from gpu_sa.model.numbers import Number, exact, non_negative, proportion, share, show

End = Literal["low", "high"]
Interval = tuple[int, int, int]  # Low, high and weight, in whole numbers.
DEFAULT_HEADROOM = 0.25
# Three times 0.333 is meant to be 1.
MASS_TOLERANCE = Fraction(1, 1000)
_NOT_KNOWN = ("nan", "NaN", "<NA>", "--")  # As floats, decimals, pandas and masked arrays print it.
_TRIPLES = "a list of (low, high, mass)"


class Ends(NamedTuple):
    """The distribution of one end of a demand's intervals, in whole numbers.

    The end is `values[i] / scale` with a probability in proportion to `weights[i]`.
    The values ascend.
    """

    values: tuple[int, ...]
    weights: tuple[int, ...]
    scale: int


class Demand:
    """What is known of one order: intervals `(low, high, mass)` whose masses sum to 1.

    Masses that miss 1 by at most 0.001 are rescaled. Demands are immutable. `a + b` is the load of
    two independent customers together, whereas `a.combine(b)` is what two sources say of one order.
    Public: the constructors, `focals`, `belief`, `plausibility`, `discount`, `combine` and
    `conflict`. All of them are exact.
    """

    __slots__ = ("_days", "_ends", "_hash", "_intervals", "_scale")

    def __init__(self, focals: Iterable[Iterable[Number]]) -> None:
        checked = [_checked_focal(focal) for focal in listed(focals, "the intervals", _TRIPLES)]
        total = sum((mass for _, _, mass in checked), Fraction(0))
        if abs(total - 1) > MASS_TOLERANCE:
            raise InputError(f"the masses sum to {show(total)}, not to 1")
        scale = lcm(*(end.denominator for focal in checked for end in focal[:2]))
        parts = lcm(*(mass.denominator for _, _, mass in checked))
        weights: Counter[tuple[int, int]] = Counter()
        for low, high, mass in checked:
            weights[_times(low, scale), _times(high, scale)] += _times(mass, parts)
        self._store(weights, scale)

    @classmethod
    def exact(cls, value: Number) -> Self:
        """An order that is known."""
        return cls([(value, value, 1)])

    @classmethod
    def interval(cls, low: Number, high: Number) -> Self:
        """An order that lies between `low` and `high`, with nothing known of where."""
        return cls([(low, high, 1)])

    @classmethod
    def distribution(cls, probabilities: Mapping[Any, Number]) -> Self:
        """An order with a known probability for each value."""
        if not hasattr(probabilities, "items"):
            raise wrong("probabilities", "a mapping such as {10: 0.5, 20: 0.5}", probabilities)
        return cls((value, value, mass) for value, mass in probabilities.items())

    @classmethod
    def history(cls, orders: Iterable[Number], headroom: Number = DEFAULT_HEADROOM) -> Self:
        """The next order after `orders`, by Hill's assumption A(n).

        It is equally likely to fall in each gap between the sorted orders, below the smallest,
        or above the largest by at most the share `headroom`.
        """
        past = [non_negative(order, "an order") for order in listed(orders, "a history")]
        scale = lcm(*(order.denominator for order in past))
        amounts = [_times(order, scale) for order in past]
        return cls._after(amounts, scale, share(headroom, "headroom"))

    @classmethod
    def daily(
        cls, orders: Iterable[Number | None], headroom: Number = DEFAULT_HEADROOM
    ) -> "Demand":
        """As `history`, from an order for each past day: 0 for none, None or NaN if unknown.

        Give all customers the same days, in the same order. A problem then also holds each route
        to its own totals on those days, which protects it from orders that rise together. Demands
        compare and add by their intervals alone.
        """
        past = [
            None if order is None or str(order) in _NOT_KNOWN else non_negative(order, "an order")
            for order in listed(orders, "a history")
        ]
        scale = lcm(*(order.denominator for order in past if order is not None))
        amounts = [UNKNOWN if order is None else _times(order, scale) for order in past]
        return daily_demand(np.array(amounts, object), scale, share(headroom, "headroom"))

    @property
    def focals(self) -> tuple[tuple[Fraction, Fraction, Fraction], ...]:
        """The focal intervals as `(low, high, mass)`, in ascending order."""
        total = sum(weight for _, _, weight in self._intervals)
        return tuple(
            (Fraction(low, self._scale), Fraction(high, self._scale), Fraction(weight, total))
            for low, high, weight in self._intervals
        )

    def belief(self, q: Number) -> Fraction:
        """That the order is at most `q`: the mass of the intervals that end at or below it."""
        return _mass_up_to(ends(self, "high"), exact(q, "q"))

    def plausibility(self, q: Number) -> Fraction:
        """That the order is at most `q`: the mass of the intervals that begin at or below it."""
        return _mass_up_to(ends(self, "low"), exact(q, "q"))

    def discount(self, reliability: Number, low: Number, high: Number) -> "Demand":
        """The source is right with the mass `reliability`; otherwise only `[low, high]` is known.

        Like a sum or a combination, the result has no past days.
        """
        trust = proportion(reliability, "reliability")
        trusted = [(least, most, trust * mass) for least, most, mass in self.focals]
        return Demand([*trusted, (low, high, 1 - trust)])

    def combine(self, other: "Demand") -> "Demand":
        """Dempster's rule, for two independent sources on the same order.

        Each pair of intervals gives the product of its masses to its intersection. The pairs that
        do not meet are the `conflict`, and the rest is rescaled to 1.

        Raises:
            InputError: No pair meets, or the result would have too many intervals.
        """
        scale = _common_scale(self, other)
        overlaps = list(_overlaps(intervals(self, scale), intervals(other, scale)))
        if not (pairs := sum(len(places) for _, _, places in overlaps)):
            raise InputError("the sources are in total conflict: no order agrees with both")
        if pairs > MAX_OVERLAPS:
            raise InputError(
                f"{pairs:,} pairs of the sources' intervals meet; the limit is {MAX_OVERLAPS:,}"
            )
        weights: Counter[tuple[int, int]] = Counter()
        for (_, high, weight), others, places in overlaps:
            for later_low, other_high, other_weight in others[places.start : places.stop]:
                weights[later_low, min(high, other_high)] += weight * other_weight
            if len(weights) > MAX_FOCALS_PER_CUSTOMER:
                raise InputError(
                    f"combining gives more than the limit of {MAX_FOCALS_PER_CUSTOMER:,} intervals"
                )
        return self._of(weights, scale)

    def conflict(self, other: "Demand") -> Fraction:
        """The mass that `combine` discards: that of the pairs of intervals that do not meet."""
        scale = _common_scale(self, other)
        mine, theirs = intervals(self, scale), intervals(other, scale)
        return _mass_wholly_below(mine, theirs) + _mass_wholly_below(theirs, mine)

    def __add__(self, other: "Demand") -> "Demand":
        """Yager's sum, Definition 1 of Helal et al."""
        if not isinstance(other, Demand):
            return NotImplemented
        scale = lcm(self._scale, other._scale)
        weights: Counter[tuple[int, int]] = Counter()
        for a, b in product(intervals(self, scale), intervals(other, scale)):
            weights[a[0] + b[0], a[1] + b[1]] += a[2] * b[2]
        return self._of(weights, scale)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Demand):
            return NotImplemented
        return (self._scale, self._intervals) == (other._scale, other._intervals)

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        shown = ", ".join(f"({', '.join(map(show, focal))})" for focal in self.focals)
        return f"Demand([{shown}])"

    @classmethod
    def _after(cls, amounts: list[int], scale: int, headroom: Fraction) -> Self:
        if not amounts:
            raise InputError("a history needs at least one order")
        above, parts = (1 + headroom).as_integer_ratio()
        marks = [0, *(amount * parts for amount in sorted(amounts)), max(amounts) * above]
        return cls._of(Counter(pairwise(marks)), scale * parts)

    @classmethod
    def _of(cls, weights: Counter[tuple[int, int]], scale: int) -> Self:
        demand = cls.__new__(cls)
        demand._store(weights, scale)
        return demand

    def _store(self, weights: Counter[tuple[int, int]], scale: int) -> None:
        """Keep the intervals in lowest terms, so that equal demands compare equal."""
        kept = sorted((+weights).items())
        if len(kept) > MAX_FOCALS_PER_CUSTOMER:
            raise InputError(
                f"a demand has {len(kept):,} intervals; the limit is {MAX_FOCALS_PER_CUSTOMER:,}"
            )
        unit = gcd(scale, *(end for interval, _ in kept for end in interval))
        common = gcd(*(weight for _, weight in kept))
        self._scale = scale // unit
        self._intervals = tuple((a // unit, b // unit, w // common) for (a, b), w in kept)
        self._hash = hash((self._scale, self._intervals))
        self._ends: dict[End, Ends] = {}
        self._days: DailyOrders | None = None


def daily_demand(amounts: NDArray[Any], scale: int, headroom: Fraction) -> Demand:
    """`Demand.daily` of the orders `amounts / scale`, of which some may be `UNKNOWN`."""
    demand = Demand._after(amounts[amounts != UNKNOWN].tolist(), scale, headroom)
    demand._days = DailyOrders.of(amounts, scale, headroom)
    return demand


def weighted(weights: Mapping[int, int]) -> Demand:
    """`Demand.distribution` of whole orders, with probabilities in proportion to the weights."""
    return Demand._of(Counter({(value, value): weight for value, weight in weights.items()}), 1)


def days_of(demand: Demand) -> DailyOrders | None:
    return demand._days


def doubted(stated: Fraction, alpha: Fraction, gamma: Fraction) -> Demand:
    """Equation (7) of Helal et al.: right with mass `alpha`, else off by the share `gamma`."""
    margin = gamma * stated
    return Demand([(stated, stated, alpha), (stated - margin, stated + margin, 1 - alpha)])


def ends(demand: Demand, end: End) -> Ends:
    """The upper ends decide belief, and the lower ends plausibility."""
    if end not in demand._ends:
        weights: dict[int, int] = {}
        for low, high, weight in demand._intervals:
            value = high if end == "high" else low
            weights[value] = weights.get(value, 0) + weight
        values = tuple(sorted(weights))
        demand._ends[end] = Ends(values, tuple(weights[value] for value in values), demand._scale)
    return demand._ends[end]


def intervals(demand: Demand, scale: int) -> list[Interval]:
    """In ascending order, with the ends times `scale`, a multiple of the demand's own."""
    factor = scale // demand._scale
    return [(low * factor, high * factor, weight) for low, high, weight in demand._intervals]


def is_precise(demand: Demand) -> bool:
    """Whether it is a probability distribution: each interval is a single value."""
    return all(low == high for low, high, _ in demand._intervals)


def stays_within(demand: Demand, belief: Fraction) -> Fraction:
    """The least upper end that the order stays within with this belief."""
    values, weights, scale = ends(demand, "high")
    needed = belief * sum(weights)
    reached = zip(values, accumulate(weights), strict=True)
    return Fraction(next(value for value, below in reached if below >= needed), scale)


def focal_count(demand: Demand) -> int:
    return len(demand._intervals)


def typical(demand: Demand) -> Fraction:
    """The median of the intervals' midpoints, by mass. It stands in for a stated demand."""
    midpoints = sorted((low + high, weight) for low, high, weight in demand._intervals)
    total, below = sum(weight for _, weight in midpoints), 0
    for position, (doubled, weight) in enumerate(midpoints):
        below += weight
        if 2 * below >= total:
            other = midpoints[position + 1][0] if 2 * below == total else doubled
            break
    return Fraction(doubled + other, 4 * demand._scale)


def _mass_up_to(law: Ends, amount: Fraction) -> Fraction:
    count = bisect_right(law.values, amount * law.scale)
    return Fraction(sum(law.weights[:count]), sum(law.weights))


def _common_scale(demand: Demand, other: Demand) -> int:
    if not isinstance(other, Demand):
        raise wrong("the other source", "a Demand", other)
    return lcm(demand._scale, other._scale)


def _overlaps(
    first: list[Interval], second: list[Interval]
) -> Iterator[tuple[Interval, list[Interval], range]]:
    """Each interval, the other list, and the places of those there that begin within it.

    Of two intervals that meet, one begins within the other. If they begin together, only the one
    in `first` counts the pair.
    """
    for own, others, find_start in ((first, second, bisect_left), (second, first, bisect_right)):
        lows = [low for low, _, _ in others]
        for each in own:
            yield each, others, range(find_start(lows, each[0]), bisect_right(lows, each[1]))


def _mass_wholly_below(first: list[Interval], second: list[Interval]) -> Fraction:
    """That of the pairs in which the interval of `first` ends before that of `second` begins."""
    lows = [low for low, _, _ in second]
    before = [0, *accumulate(weight for _, _, weight in second)]
    apart = sum(w * (before[-1] - before[bisect_right(lows, high)]) for _, high, w in first)
    return Fraction(apart, before[-1] * sum(weight for _, _, weight in first))


def _checked_focal(focal: Iterable[Number]) -> tuple[Fraction, Fraction, Fraction]:
    if len(numbers := listed(focal, "an interval", "(low, high, mass)")) != 3:
        raise wrong("an interval", "(low, high, mass)", focal)
    low, high, mass = numbers
    least, most = non_negative(low, "a demand"), non_negative(high, "a demand")
    if least > most:
        raise InputError(f"low ({show(least)}) is above high ({show(most)})")
    return least, most, proportion(mass, "a mass")


def _times(value: Fraction, multiple_of_denominator: int) -> int:
    return value.numerator * (multiple_of_denominator // value.denominator)
