"""Does a load fit? One routine serves belief and plausibility, the two *sides*.

A load is given as two tallies to be added: a route's and a customer's, or two routes'.
"""

import numpy as np

from gpu_sa.cpu.legs import integer_root
from gpu_sa.cpu.state import Demands, Record
from gpu_sa.engine.jit import inline
from gpu_sa.engine.records import (
    BINS,
    FITS,
    FRACTION_BITS,
    MEMO_SLOTS,
    REFUSED,
    SIDES,
    UNDECIDED,
)

ONE = np.uint64(1)
WORD = np.uint64(32)


@inline
def add_tally(total: Record, part: Record, sign: int) -> None:
    total.smallest += sign * part.smallest
    total.largest += sign * part.largest
    total.mean += sign * part.mean
    total.variance += sign * part.variance
    total.low_correction += sign * part.low_correction
    total.high_correction += sign * part.high_correction
    total.key += np.uint64(sign) * part.key
    total.atoms += sign * part.atoms


@inline
def clear_tally(total: Record) -> None:
    total.smallest = total.largest = total.mean = total.variance = 0
    total.low_correction = total.high_correction = total.key = total.atoms = 0


@inline
def normal_quantile(rules: Record, side: int, mean: int, variance: int) -> int:
    return int(mean + (rules.z[side] * integer_root(variance) >> FRACTION_BITS))


@inline
def room_left(rules: Record, load: Record) -> int:
    """The most that a customer's smallest demand can be, for the route to stand a chance."""
    needed = 0
    if load.variance:
        normal = normal_quantile(rules, 0, load.mean, load.variance)
        low = max(normal * load.variance + load.low_correction, 0)
        needed = low // load.variance >> FRACTION_BITS
    return int(rules.capacity[0] - load.smallest - needed * rules.step[0])


@inline
def window_of(rules: Record, side: int, smallest: int) -> int:
    """The last bin of excess that still fits."""
    return int(min((rules.capacity[side] - smallest) // rules.step[side], BINS - 1))


@inline
def memo_slot(key: np.uint64) -> np.uint64:
    return (key >> WORD) & np.uint64(MEMO_SLOTS - 1)


@inline
def quick_verdict(demands: Demands, side: int, one: Record, other: Record, estimate: bool) -> int:
    """By the bounds, then by an estimate if that will do, and then by the memo."""
    rules = demands.rules
    if one.largest + other.largest <= rules.capacity[side]:
        return FITS
    smallest = one.smallest + other.smallest
    if smallest > rules.capacity[side]:
        return REFUSED
    variance = one.variance + other.variance
    if estimate and variance:
        normal = normal_quantile(rules, side, one.mean + other.mean, variance)
        spare = ((window_of(rules, side, smallest) << FRACTION_BITS) - normal) * variance
        # The true quantile is a whole bin, which may lie below an estimate that is not.
        if spare + (variance << FRACTION_BITS) < one.low_correction + other.low_correction:
            return REFUSED
        if spare > one.high_correction + other.high_correction:
            return FITS
    key = one.key + other.key
    noted = demands.memo[memo_slot(key)]
    return int(np.int64(noted & ONE)) if (noted | ONE) == (key | ONE) else UNDECIDED


@inline
def enlist(demands: Demands, count: int, kind: int) -> int:
    """Add a kind to the `count` to be convolved. Rounding must not depend on a route's order."""
    kinds = demands.enlisted
    position = count
    while position > 0 and kinds[np.uint32(position - 1)] > kind:
        kinds[np.uint32(position)] = kinds[np.uint32(position - 1)]
        position -= 1
    kinds[np.uint32(position)] = kind
    return count + 1


@inline
def mass_within(demands: Demands, side: int, count: int, window: int) -> int:
    """The mass of total excesses up to `window`, in units of 2**-32."""
    before, after = demands.bins[0], demands.bins[1]
    before[0] = ~np.uint64(0)
    used = 1
    for position in range(count):
        kind = demands.enlisted[position]
        if demands.tallies[kind, side].atoms == 0:
            continue
        first = demands.first_atom[np.uint32(kind * SIDES + side)]
        last = demands.first_atom[np.uint32(kind * SIDES + side + 1)]
        reach = min(used + demands.atoms[np.uint32(last - 1)].excess, window + 1)
        for total in range(np.uint64(reach)):
            after[total] = 0
        for index in range(first, last):
            atom = demands.atoms[index]
            excess, mass = np.uint64(atom.excess), np.uint64(atom.mass)
            for total in range(np.uint64(max(min(used, reach - atom.excess), 0))):
                after[total + excess] += (before[total] >> WORD) * mass
        before, after, used = after, before, reach
    within = np.uint64(0)
    for total in range(np.uint64(used)):
        within += before[total] >> WORD
    return int(np.int64(within))


@inline
def convolved_verdict(demands: Demands, side: int, one: Record, other: Record, count: int) -> int:
    """By convolving the enlisted kinds, which are those of the two tallies."""
    rules = demands.rules
    window = window_of(rules, side, one.smallest + other.smallest)
    # Each atom and each bin of each step is rounded down by less than one unit.
    lost = count * (window + 2) + one.atoms + other.atoms
    fits = mass_within(demands, side, count, window) + rules.band * lost >= rules.threshold[side]
    key = one.key + other.key
    demands.memo[memo_slot(key)] = (key & ~ONE) | np.uint64(fits)
    return FITS if fits else REFUSED
