"""The expected price of a route's trips back, in the cheaper of its two directions.

An *estimate* takes each load for normal. It ranks places and screens moves, but a plan's cost
holds only *prices*, which come from convolutions.
"""

import numpy as np

from gpu_sa.cpu.legs import integer_root
from gpu_sa.cpu.rng import GOLDEN, below
from gpu_sa.cpu.route import depot_of, distance, is_depot, kind_of, row_of
from gpu_sa.cpu.rules import fleet
from gpu_sa.cpu.state import Bits, Chain
from gpu_sa.engine.jit import Pointer, long_step, step
from gpu_sa.engine.records import FRACTION_BITS, HIGHEST_COST, NOBODY
from gpu_sa.engine.rules.recourse import (
    CARELESS,
    CAUTION_BITS,
    MOST_CAUTION,
    MOST_DEVIATIONS,
    MOST_TRIPS,
    NEGLIGIBLE,
    PRICE_SLOTS,
    SCORE_BITS,
    TAIL_BINS,
    TAIL_BITS,
    TRIP_BITS,
)

CERTAIN = 1 << TAIL_BITS
WORD = np.uint64(32)


@step
def moments_of(chain: Chain, rule: Pointer, customer: int) -> Pointer:
    return rule.moments + kind_of(chain, customer)


@step
def hold_of(chain: Chain, rule: Pointer, route: int) -> Pointer:
    return rule.holds + fleet.type_of(chain, route)


@step
def trip_price(chain: Chain, rule: Pointer, hold: Pointer, customer: int) -> int:
    return rule.trip_prices[hold.first_price + row_of(chain, customer)]


@step
def onward(chain: Chain, node: int, backwards: bool) -> int:
    return chain.nodes[node].prev if backwards else chain.nodes[node].next


@step
def clear(chain: Chain, rule: Pointer, route: int) -> None:
    rule.loads[route] = moments_of(chain, rule, NOBODY)
    kept = rule.kept[route]
    kept.price = kept.estimate = kept.key = kept.first = 0


@step
def note(chain: Chain, rule: Pointer, route: int, customer: int, sign: int) -> None:
    total, part = rule.loads[route], moments_of(chain, rule, customer)
    total.size += sign * part.size
    total.mean += sign * part.mean
    total.largest += sign * part.largest
    total.swing += sign * part.swing
    total.variance += sign * part.variance


@step
def may_join(chain: Chain, rule: Pointer, route: int, customer: int) -> bool:
    size = rule.loads[route].size + moments_of(chain, rule, customer).size
    return size <= hold_of(chain, rule, route).limit


@step
def times(price: int, trips: int) -> int:
    """In two halves, as the product may pass 64 bits."""
    return (price >> TRIP_BITS) * trips + ((price & (1 << TRIP_BITS) - 1) * trips >> TRIP_BITS)


@step
def normal_trips(
    rule: Pointer, capacity: int, mean: int, largest: int, swing: int, variance: int
) -> int:
    spare, square = max(capacity - mean, 0), min(variance + swing * swing, 1 << 50)
    if largest <= capacity or spare * spare >= MOST_DEVIATIONS * MOST_DEVIATIONS * square:
        return 0
    score = np.uint32(spare << SCORE_BITS) // np.uint32(integer_root(square) + 1)
    return rule.normal_tail[score]


@step
def draw_caution(chain: Chain) -> None:
    """The estimate errs, so each move gives it another weight, and some give it none."""
    chain.move.caution = max(below(chain.move, MOST_CAUTION + CARELESS) - CARELESS, 0)


@step
def surcharge(chain: Chain, rule: Pointer, route: int, customer: int) -> int:
    """The added chance of a trip, at its price from the cheaper end of the route."""
    hold, load = hold_of(chain, rule, route), rule.loads[route]
    part = moments_of(chain, rule, customer)
    trips = normal_trips(
        rule,
        hold.capacity,
        load.mean + part.mean,
        load.largest + part.largest,
        load.swing + part.swing,
        load.variance + part.variance,
    )
    if trips == 0:
        return 0
    trips -= normal_trips(rule, hold.capacity, load.mean, load.largest, load.swing, load.variance)
    depot, is_used = chain.nodes[depot_of(chain, route)], chain.routes[route].stops > 0
    first, last = (depot.next, depot.prev) if is_used else (customer, customer)
    price = min(trip_price(chain, rule, hold, first), trip_price(chain, rule, hold, last))
    return min(times(price, max(trips, 0) * chain.move.caution >> CAUTION_BITS), HIGHEST_COST)


@step
def key_of(chain: Chain, route: int, backwards: bool) -> Bits:
    """It names the vehicle and the stops in their order, whatever group they are in."""
    key = np.uint64(1 + fleet.type_of(chain, route)) * GOLDEN
    stop = onward(chain, depot_of(chain, route), backwards)
    while not is_depot(chain, stop):
        name = np.uint64(kind_of(chain, stop) << 32 | row_of(chain, stop))
        key = ((key ^ key >> WORD) + name) * GOLDEN
        stop = onward(chain, stop, backwards)
    return key


@step
def turning_cost(chain: Chain, route: int) -> int:
    """How much more its legs would cost the other way round."""
    longer, stop = 0, depot_of(chain, route)
    for _ in range(chain.routes[route].stops + 1 if chain.ONE_WAY else 0):
        node = chain.nodes[stop]
        longer += distance(chain, node.next, stop) - node.leg
        stop = node.next
    return fleet.price(chain, route, longer, 0)


@step
def estimate_one_way(chain: Chain, rule: Pointer, route: int, backwards: bool) -> int:
    """From the last stop to the first at which the vehicle may run out."""
    hold, load = hold_of(chain, rule, route), rule.loads[route]
    mean, largest, swing, variance = load.mean, load.largest, load.swing, load.variance
    trips = normal_trips(rule, hold.capacity, mean, largest, swing, variance)
    price, stop = 0, depot_of(chain, route)
    while trips:
        stop = onward(chain, stop, not backwards)
        part = moments_of(chain, rule, stop)
        mean, largest = mean - part.mean, largest - part.largest
        swing, variance = swing - part.swing, variance - part.variance
        before = min(normal_trips(rule, hold.capacity, mean, largest, swing, variance), trips)
        price += times(trip_price(chain, rule, hold, stop), trips - before)
        trips = before
    return price


@long_step
def estimate(chain: Chain, rule: Pointer, route: int) -> int:
    """Begins the route's offer. Returns by how much its price seems to have risen."""
    offer, kept = rule.offered[route], rule.kept[route]
    rule.offered[route] = kept
    offer.key = key_of(chain, route, False)
    if offer.key != kept.key:
        backwards = estimate_one_way(chain, rule, route, True) + turning_cost(chain, route)
        offer.estimate = min(estimate_one_way(chain, rule, route, False), backwards)
    return offer.estimate - kept.estimate


@step
def is_screened(chain: Chain, rule: Pointer) -> bool:
    """Some moves are priced whatever the estimate says, so that it hides no plan."""
    return below(chain.move, rule.unscreened_one_in) != 0


@step
def beyond_bin(rule: Pointer, used: int, last: int) -> int:
    return CERTAIN if last < 0 else rule.tail[TAIL_BINS + last] if last < used else 0


@step
def convolve(rule: Pointer, used: int, kind: int) -> tuple[int, int]:
    """Add the kind's excess to the tail. Returns the bins now certain, and those in use after them.

    Before the tail lie bins that are certain, so that no index needs a test.
    """
    first, last = rule.first_atom[kind], rule.first_atom[kind + 1]
    tail, sums = rule.tail + TAIL_BINS, rule.sums
    reach = min(used + rule.atoms[last - 1].excess, TAIL_BINS)
    for total in range(reach):
        sums[total] = 0
    for index in range(first, last):
        atom = rule.atoms[index]
        shifted, mass = tail + -atom.excess, np.uint64(atom.mass)
        for total in range(min(used + atom.excess, reach)):
            sums[total] += np.uint64(shifted[total]) * mass
    certain = possible = 0
    for total in range(reach):
        chance = int(np.int64(sums[total])) >> TAIL_BITS
        certain += chance > CERTAIN - NEGLIGIBLE
        possible += chance >= NEGLIGIBLE
    for total in range(possible - certain):
        tail[total] = np.int64(sums[certain + total]) >> TAIL_BITS
    return certain, possible - certain


@step
def beyond(rule: Pointer, used: int, room: int) -> int:
    """The chance of an excess of over `room` ticks. A blurred bin is spread round its middle."""
    if used == 0:
        return CERTAIN if room < 0 else 0
    position = room + rule.step - rule.blurred * (rule.step >> 1)
    if position < 0 or position >= (used + 1) * rule.step:
        return CERTAIN if position < 0 else 0
    fine = (position << FRACTION_BITS) // rule.step
    last, share = (fine >> FRACTION_BITS) - 1, rule.blurred * (fine & (1 << FRACTION_BITS) - 1)
    chance = beyond_bin(rule, used, last)
    return chance - ((chance - beyond_bin(rule, used, last + 1)) * share >> FRACTION_BITS)


@step
def expected_trips(rule: Pointer, capacity: int, certain: int, used: int) -> int:
    """One for each multiple of the capacity that the load exceeds."""
    trips = 0
    for multiple in range(1, MOST_TRIPS):
        room, chances = multiple * capacity - certain * rule.step, 0
        for day in range(rule.days):
            chances += beyond(rule, used, room - rule.totals[day])
        if chances == 0:
            break
        trips += chances
    return (trips >> TAIL_BITS - TRIP_BITS) // rule.days


@long_step
def convolved_price(chain: Chain, rule: Pointer, route: int, backwards: bool) -> int:
    hold = hold_of(chain, rule, route)
    for day in range(rule.days):
        rule.totals[day] = 0
    for total in range(TAIL_BINS):
        rule.tail[total] = CERTAIN
    price = trips = largest = certain = used = 0
    stop = onward(chain, depot_of(chain, route), backwards)
    while not is_depot(chain, stop):
        kind = kind_of(chain, stop)
        known = rule.known + kind * rule.days
        for day in range(rule.days):
            rule.totals[day] += known[day]
        more, used = convolve(rule, used, kind)
        certain += more
        largest += rule.moments[kind].largest
        if largest > hold.capacity:
            so_far = max(expected_trips(rule, hold.capacity, certain, used), trips)
            price += times(trip_price(chain, rule, hold, stop), so_far - trips)
            trips = so_far
        stop = onward(chain, stop, backwards)
    return price


@step
def price_one_way(chain: Chain, rule: Pointer, route: int, backwards: bool) -> int:
    if rule.loads[route].largest <= hold_of(chain, rule, route).capacity:
        return 0
    key = key_of(chain, route, backwards)
    slot = rule.memo + 2 * (np.int64(key >> WORD) & PRICE_SLOTS - 1)
    noted = slot[0]
    if noted ^ slot[1] != key:  # Nor does an entry match that two threads have mixed.
        noted = np.uint64(convolved_price(chain, rule, route, backwards))
        slot[0], slot[1] = noted, noted ^ key
    return int(np.int64(noted))


@long_step
def reprice(chain: Chain, rule: Pointer, route: int) -> int:
    """Completes the offer. Returns its price, with what it costs to turn the route if that pays."""
    offer, kept = rule.offered[route], rule.kept[route]
    if offer.key == kept.key:
        return offer.price
    forwards = price_one_way(chain, rule, route, False)
    backwards, turning = price_one_way(chain, rule, route, True), turning_cost(chain, route)
    turns = backwards + turning < forwards
    offer.price = backwards if turns else forwards
    offer.first = onward(chain, depot_of(chain, route), turns)
    if turns:
        offer.key, offer.estimate = key_of(chain, route, True), offer.estimate - turning
    return offer.price + turns * turning


@long_step
def orient(chain: Chain, rule: Pointer, route: int) -> None:
    """Drive the route in the direction that was kept."""
    stop, sums = depot_of(chain, route), chain.routes[route]
    if chain.nodes[stop].next == rule.kept[route].first:
        return
    for _ in range(sums.stops + 1):
        node = chain.nodes[stop]
        leg = distance(chain, stop, node.prev)
        sums.length += leg - node.leg
        node.next, node.prev, node.leg = node.prev, node.next, leg
        stop = node.next


@step
def keep(chain: Chain, rule: Pointer, route: int) -> None:
    rule.kept[route] = rule.offered[route]
    orient(chain, rule, route)
