"""Does a load fit? One routine serves belief and plausibility, the two *sides*.

A load is given as two tallies to be added: a route's and a customer's.
"""

import numpy as np

from gpu_sa.cpu.legs import integer_root
from gpu_sa.cpu.rng import GOLDEN
from gpu_sa.cpu.route import depot_of, is_depot, kind_of
from gpu_sa.cpu.rules import fleet
from gpu_sa.cpu.state import Bits, Chain
from gpu_sa.engine.jit import Pointer, long_step, step
from gpu_sa.engine.records import FRACTION_BITS, NOBODY
from gpu_sa.engine.rules.belief import FITS, MEMO_SLOTS, MOST_BINS_NEEDED, REFUSED, UNDECIDED

ONE = np.uint64(1)
WORD = np.uint64(32)


@step
def sides(chain: Chain) -> int:
    return 2 if chain.BOTH_SIDES else 1


@step
def loads_of(chain: Chain, rule: Pointer, route: int) -> Pointer:
    return rule.loads + route * sides(chain)


@step
def tallies_of(chain: Chain, rule: Pointer, customer: int) -> Pointer:
    return rule.tallies + kind_of(chain, customer) * sides(chain)


@step
def capacity_of(chain: Chain, rule: Pointer, route: int, side: int) -> int:
    if chain.FLEET:
        return rule.capacities[fleet.type_of(chain, route) * sides(chain) + side]
    return rule.capacity[side]


@step
def clear(chain: Chain, rule: Pointer, route: int) -> None:
    for side in range(sides(chain)):
        loads_of(chain, rule, route)[side] = tallies_of(chain, rule, NOBODY)[side]


@step
def note(chain: Chain, rule: Pointer, route: int, customer: int, sign: int) -> None:
    for side in range(sides(chain)):
        total, part = loads_of(chain, rule, route)[side], tallies_of(chain, rule, customer)[side]
        total.smallest += sign * part.smallest
        total.largest += sign * part.largest
        total.mean += sign * part.mean
        total.variance += sign * part.variance
        total.low_correction += sign * part.low_correction
        total.high_correction += sign * part.high_correction
        total.key += np.uint64(sign) * part.key
        total.atoms += sign * part.atoms


@step
def normal_quantile(rule: Pointer, side: int, mean: int, variance: int) -> int:
    return mean + (rule.z[side] * integer_root(variance) >> FRACTION_BITS)


@step
def update(chain: Chain, rule: Pointer, route: int) -> None:
    """The room left is the most that a customer's size can be, for the route to stand a chance."""
    load, needed = loads_of(chain, rule, route), 0
    if load.variance:
        normal = normal_quantile(rule, 0, load.mean, load.variance)
        low = max(normal * load.variance + load.low_correction, 0)
        needed = min(low // load.variance >> FRACTION_BITS, MOST_BINS_NEEDED)
    capacity = capacity_of(chain, rule, route, 0)
    chain.routes[route].room = capacity - load.smallest - needed * rule.step[0]


@step
def window_of(rule: Pointer, side: int, room: int) -> int:
    """The last bin of excess that still fits."""
    return min(room // rule.step[side], rule.last_bin)


@step
def memo_key(chain: Chain, capacity: int, one: Pointer, other: Pointer) -> Bits:
    key = one.key + other.key
    return key + np.uint64(capacity) * GOLDEN if chain.FLEET else key


@step
def memo_slot(key: Bits) -> int:
    return int(np.int64(key >> WORD)) & (MEMO_SLOTS - 1)


@step
def quick_verdict(
    chain: Chain,
    rule: Pointer,
    side: int,
    capacity: int,
    one: Pointer,
    other: Pointer,
    estimate: bool,
) -> int:
    """By the bounds, then by an estimate if that will do, and then by the memo."""
    if one.largest + other.largest <= capacity:
        return FITS
    room = capacity - one.smallest - other.smallest
    if room < 0:
        return REFUSED
    variance = one.variance + other.variance
    if estimate and variance:
        normal = normal_quantile(rule, side, one.mean + other.mean, variance)
        spare = ((window_of(rule, side, room) << FRACTION_BITS) - normal) * variance
        # The true quantile is a whole bin, which may lie below an estimate that is not.
        if spare + (variance << FRACTION_BITS) < one.low_correction + other.low_correction:
            return REFUSED
        if spare > one.high_correction + other.high_correction:
            return FITS
    key = memo_key(chain, capacity, one, other)
    noted = rule.memo[memo_slot(key)]
    return int(np.int64(noted & ONE)) if (noted | ONE) == (key | ONE) else UNDECIDED


@long_step
def enlist(chain: Chain, rule: Pointer, route: int, customer: int) -> int:
    """List the kinds to be convolved, and count them. Rounding must not depend on their order."""
    kinds, count = rule.enlisted, int(customer != NOBODY)
    kinds[0] = kind_of(chain, customer)
    stop = chain.nodes[depot_of(chain, route)].next
    while not is_depot(chain, stop):
        position = count
        while position > 0 and kinds[position - 1] > kind_of(chain, stop):
            kinds[position] = kinds[position - 1]
            position -= 1
        kinds[position] = kind_of(chain, stop)
        count += 1
        stop = chain.nodes[stop].next
    return count


@step
def convolve(rule: Pointer, used: int, reach: int, first: int, last: int) -> None:
    """Convolve the first `used` bins with these atoms, into `reach` bins."""
    bins, sums = rule.bins, rule.sums
    for total in range(reach):
        sums[total] = 0
    for index in range(first, last):
        atom = rule.atoms[index]
        shifted, mass = sums + atom.excess, np.uint64(atom.mass)
        for total in range(min(used, reach - atom.excess)):
            shifted[total] += np.uint64(bins[total]) * mass
    for total in range(reach):
        bins[total] = sums[total] >> WORD


@long_step
def mass_within(chain: Chain, rule: Pointer, side: int, count: int, window: int) -> int:
    """The mass of total excesses up to `window`, in units of 2**-32."""
    rule.bins[0], used = 2**32 - 1, 1
    for position in range(count):
        tally = rule.enlisted[position] * sides(chain) + side
        if rule.tallies[tally].atoms == 0:
            continue
        first, last = rule.first_atom[tally], rule.first_atom[tally + 1]
        reach = min(used + rule.atoms[last - 1].excess, window + 1)
        convolve(rule, used, reach, first, last)
        used = reach
    within = 0
    for total in range(used):
        within += rule.bins[total]
    return within


@step
def convolved_verdict(
    chain: Chain, rule: Pointer, side: int, capacity: int, one: Pointer, other: Pointer, count: int
) -> int:
    """By convolving the enlisted kinds, which are those of the two tallies."""
    window = window_of(rule, side, capacity - one.smallest - other.smallest)
    within = mass_within(chain, rule, side, count, window)
    # Each atom and each bin of each step is rounded down by less than one unit.
    lost = count * (window + 2) + one.atoms + other.atoms
    fits = within + chain.common.band * lost >= rule.threshold[side]
    key = memo_key(chain, capacity, one, other)
    rule.memo[memo_slot(key)] = (key & ~ONE) | np.uint64(fits)
    return FITS if fits else REFUSED


@step
def may_join(chain: Chain, rule: Pointer, route: int, customer: int) -> bool:
    for side in range(sides(chain)):
        load, added = loads_of(chain, rule, route)[side], tallies_of(chain, rule, customer)[side]
        capacity = capacity_of(chain, rule, route, side)
        verdict = quick_verdict(chain, rule, side, capacity, load, added, customer != NOBODY)
        if verdict == UNDECIDED:
            count = enlist(chain, rule, route, customer)
            verdict = convolved_verdict(chain, rule, side, capacity, load, added, count)
        if verdict == REFUSED:
            return False
    return True
