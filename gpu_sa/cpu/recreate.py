"""Recreate: put each removed customer back at its cheapest allowed place.

A place is named by the node that the customer would follow. The places tried are those on either
side of an *anchor*: one of the customer's nearest neighbours, or a seam that the ruin left.
"""

from gpu_sa.cpu import hooks
from gpu_sa.cpu.legs import leg, leg_into, site_of
from gpu_sa.cpu.rng import below, draw, scaled, stream
from gpu_sa.cpu.route import (
    depot_of,
    distance,
    neighbour_of,
    row_of,
    size_of,
    weight_of,
)
from gpu_sa.cpu.rules import fleet
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.jit import long_step, step
from gpu_sa.engine.records import (
    BLINK_ONE_IN,
    HIGHEST_COST,
    MAX_REMOVED,
    NEAR_ANCHORS,
    NO_PLACE,
    NODE_BITS,
    NODE_MASK,
    REQUIRED,
)


@step
def round_trip(chain: Chain, customer: int) -> int:
    """No route to the customer alone is cheaper."""
    if chain.FLEET:
        return chain.common.lone_costs[row_of(chain, customer)]
    site, depot = chain.sites[customer], site_of(chain, depot_of(chain, 1))
    return leg_into(chain, site, depot) + leg(chain, site, depot)


@step
def order_removed(chain: Chain) -> None:
    """Queue them at random, largest first, farthest first or nearest first, as 4:4:2:1."""
    move = chain.move
    rule, key = below(move, 11), draw(move)
    count = move.pending
    for index in range(count):
        customer = move.removed[index]
        if rule < 4:
            priority = scaled(stream(key, index), 1 << 30)
        elif rule < 8:
            prize = hooks.prize_of(chain, customer)
            priority = -size_of(chain, customer) if prize == REQUIRED else HIGHEST_COST - prize
        else:
            away = distance(chain, depot_of(chain, 1), customer)
            priority = -away if rule < 10 else away
        move.rank[index] = priority * MAX_REMOVED + index
    for index in range(count):
        position = 0
        for other in range(count):
            position += move.rank[other] < move.rank[index]
        move.queue[position] = move.removed[index]


@step
def place_of(chain: Chain, route: int, after: int, customer: int, leg_in: int, leg_out: int) -> int:
    """A number that ranks places by cost, and equal ones by node; NO_PLACE if it is barred."""
    node = chain.nodes[after]
    cost = fleet.price(chain, route, leg_in + leg_out - node.leg, int(node.next == after))
    allowed = hooks.may_place(chain, route, after, customer, leg_in, leg_out)
    return (cost << NODE_BITS) + after if allowed else NO_PLACE


@step
def surcharged(place: int, surcharge: int) -> int:
    return place if place == NO_PLACE else place + (surcharge << NODE_BITS)


@step
def node_of(place: int) -> int:
    return place & NODE_MASK


@step
def lone_place(chain: Chain, route: int, customer: int) -> int:
    """The place in an unused vehicle."""
    depot = depot_of(chain, route)
    if chain.routes[route].room < size_of(chain, customer):
        return NO_PLACE
    leg_in, leg_out = distance(chain, depot, customer), distance(chain, customer, depot)
    place = place_of(chain, route, depot, customer, leg_in, leg_out)
    return surcharged(place, hooks.surcharge(chain, route, customer))


@step
def choose_vehicle(chain: Chain, customer: int) -> int:
    """Of the unused ones that will do: half of the time the cheapest, and else one at random."""
    routes = chain.group.routes
    turn, used, first, best = below(chain.move, 2 * routes), 0, NO_PLACE, NO_PLACE
    for route in range(1, routes + 1):
        if chain.routes[route].stops:
            used += 1
            continue
        place = lone_place(chain, route, customer)
        rank = place if turn >= routes else route + routes * (route <= turn)
        if place != NO_PLACE and rank < first:
            first, best = rank, place
    return best if used < chain.group.most_routes else NO_PLACE


@long_step
def own_route(chain: Chain, customer: int) -> int:
    """The place in an unused vehicle, if there is one."""
    place = NO_PLACE
    if chain.FLEET:
        place = choose_vehicle(chain, customer)
    else:
        for route in range(1, chain.group.routes + 1):
            if chain.routes[route].stops == 0:
                place = lone_place(chain, route, customer)
                break
    if place == NO_PLACE:
        return place
    return (
        place if hooks.may_start(chain, chain.nodes[node_of(place)].route, customer) else NO_PLACE
    )


@step
def open_anchors(chain: Chain, customer: int) -> int:
    """List the anchors whose route may have room. Returns how many there are."""
    move, size = chain.move, size_of(chain, customer)
    count = 0
    for rank in range(NEAR_ANCHORS):
        move.anchor[count] = anchor = neighbour_of(chain, customer, rank)
        count += chain.routes[chain.nodes[anchor].route].room >= size
    for index in range(move.seams):
        move.anchor[count] = anchor = move.seam[index]
        count += chain.routes[chain.nodes[anchor].route].room >= size
    return count


@step
def price_places(chain: Chain, customer: int, anchors: int) -> int:
    """List the places before and behind each anchor. Returns the cheapest."""
    move, site, best = chain.move, chain.sites[customer], NO_PLACE
    for index in range(anchors):
        anchor = move.anchor[index]
        node, beside = chain.nodes[anchor], site_of(chain, anchor)
        there = leg(chain, site, beside)
        back = leg_into(chain, site, beside) if chain.ONE_WAY else there
        from_prev = leg_into(chain, site, site_of(chain, node.prev))
        to_next = leg(chain, site, site_of(chain, node.next))
        first = place_of(chain, node.route, node.prev, customer, from_prev, there)
        second = place_of(chain, node.route, anchor, customer, back, to_next)
        if hooks.prices_routes(chain):
            surcharge = hooks.surcharge(chain, node.route, customer)
            first, second = surcharged(first, surcharge), surcharged(second, surcharge)
        move.place[2 * index], move.place[2 * index + 1] = first, second
        best = min(best, first, second)
    return best


@step
def cheapest_place(chain: Chain, customer: int, blink: bool) -> int:
    """NO_PLACE if the move can afford none that is allowed. A `blink` overlooks the cheapest."""
    move = chain.move
    count = 2 * open_anchors(chain, customer)
    best = price_places(chain, customer, count // 2)
    while best >> NODE_BITS <= move.allowance and best != NO_PLACE:
        route = chain.nodes[node_of(best)].route
        if not blink and hooks.may_join(chain, route, customer):
            break
        overlooked, best = best, NO_PLACE
        for index in range(count):
            place = move.place[index]
            struck = place == overlooked if blink else chain.nodes[node_of(place)].route == route
            move.place[index] = place = NO_PLACE if struck else place
            best = min(best, place)
        blink = False
    if round_trip(chain, customer) < min(best >> NODE_BITS, move.allowance + 1):
        best = min(best, own_route(chain, customer))
    return best if best >> NODE_BITS <= move.allowance else NO_PLACE


@step
def insert(chain: Chain, index: int, place: int) -> None:
    move, after = chain.move, node_of(place)
    before = chain.nodes[after]
    customer, route = move.queue[index], before.route
    leg_in = leg_into(chain, chain.sites[customer], site_of(chain, after))
    leg_out = distance(chain, customer, before.next)
    move.allowance -= (place >> NODE_BITS) - hooks.surcharge(chain, route, customer)
    hooks.note(chain, route, customer, 1)
    node, sums = chain.nodes[customer], chain.routes[route]
    move.inserted_bridge[index], move.inserted_room[index] = before.leg, sums.room
    sums.length += leg_in + leg_out - before.leg
    node.next, node.prev, node.route, node.leg = before.next, after, route, leg_out
    chain.nodes[node.next].prev = customer
    before.next, before.leg = customer, leg_in
    sums.stops += 1
    sums.room -= size_of(chain, customer)
    if hooks.has_sequences(chain):
        hooks.forget(chain, False, customer)
        hooks.pass_along(chain, False, after)
        hooks.forget(chain, True, customer)
        hooks.pass_along(chain, True, node.next)


@step
def recreate(chain: Chain) -> bool:
    """Returns False as soon as the move costs more than it may, or now and then only at its end."""
    move, common = chain.move, chain.common
    order_removed(chain)
    credit = common.credit if common.credit and below(move, common.credit_one_in) == 0 else 0
    if hooks.prices_routes(chain):  # The ruined routes' prices may fall to nothing.
        hooks.begin_placing(chain)
        for index in range(move.strings):
            credit += hooks.kept_price(chain, move.ruined[index])
    move.allowance += credit
    # Far customers pay only together, so half of the time the first few go in even at a loss.
    forced = below(move, 2 * move.pending) - move.pending if hooks.has_prizes(chain) else 0
    blink_at, move.left_out = below(move, BLINK_ONE_IN), 0
    for index in range(move.pending):
        customer = move.queue[index]
        blink = index == blink_at
        if blink:
            blink_at += 1 + below(move, BLINK_ONE_IN)
        place = cheapest_place(chain, customer, blink)
        prize = hooks.prize_of(chain, customer)
        pays = prize == REQUIRED or place >> NODE_BITS <= prize
        if place != NO_PLACE and (pays or index <= forced):
            insert(chain, index, place)
        elif prize != REQUIRED:
            move.allowance -= prize
        # Waiting is for those who have no place, not for those whose place is dear.
        elif own_route(chain, customer) != NO_PLACE:
            return False
        else:
            move.left_out += 1
            move.allowance -= chain.price * weight_of(chain, customer)
        move.insertions = index + 1
        if move.allowance < 0:
            return False
    move.allowance -= credit
    return hooks.prices_routes(chain) or move.allowance >= 0  # Or the new prices decide.
