"""Ruin: remove strings of customers from routes that pass near one another."""

from gpu_sa.cpu import hooks
from gpu_sa.cpu.cross import cross, reverse
from gpu_sa.cpu.retype import pair_with_unused, retype
from gpu_sa.cpu.rng import below
from gpu_sa.cpu.route import (
    depot_of,
    distance,
    is_depot,
    neighbour_of,
    size_of,
    weight_of,
)
from gpu_sa.cpu.rules import fleet
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.jit import Pointer, step
from gpu_sa.engine.records import (
    CROSS_ONE_IN,
    FRACTION_BITS,
    MAX_RECALLED,
    MAX_REMOVED,
    MAX_SEAMS,
    MAX_SPARED,
    MAX_STRINGS,
    NEIGHBOURS,
    NOWHERE,
    PASSING_ROUTES,
    RETYPE_ONE_IN,
)


@step
def add_seam(chain: Chain, node: int) -> None:
    """Note a node beside which every removed customer is tried, however far away it is."""
    move = chain.move
    if move.seams < MAX_SEAMS:
        move.seam[move.seams] = node
        move.seams += 1


@step
def remove_run(chain: Chain, route: int, stop: int, count: int) -> int:
    """Remove `count` stops from `stop` on. Returns the node that follows them."""
    move, nodes = chain.move, chain.nodes
    after = nodes[stop].prev
    leg_in = nodes[after].leg
    length, size = leg_in, 0
    for index in range(move.removals, move.removals + count):
        node = nodes[stop]
        move.removed[index], move.removed_leg_in[index] = stop, leg_in
        move.removed_node[index] = node
        size += size_of(chain, stop)
        hooks.note(chain, route, stop, -1)
        leg_in, stop, node.route = node.leg, node.next, NOWHERE
        length += leg_in
    move.removals += count
    bridge = distance(chain, after, stop)
    move.allowance += fleet.price(chain, route, length - bridge, int(after == stop))
    nodes[after].next, nodes[after].leg, nodes[stop].prev = stop, bridge, after
    sums = chain.routes[route]
    sums.length += bridge - length
    sums.stops -= count
    sums.room += size
    sums.ruined = True
    if not is_depot(chain, after):
        add_seam(chain, after)
    return stop


@step
def first_of_stretch(chain: Chain, customer: int, length: int, behind: int) -> int:
    """Where a stretch begins that has `behind` stops after `customer`, as far as the route does."""
    nodes = chain.nodes
    first = last = customer
    missing = length - 1
    for _ in range(behind):
        if is_depot(chain, nodes[last].next):
            break
        last = nodes[last].next
        missing -= 1
    for _ in range(missing):
        if is_depot(chain, nodes[first].prev):
            break
        first = nodes[first].prev
    return first


@step
def remove_string(chain: Chain, route: int, customer: int, most: int) -> None:
    """Remove a stretch of the route around `customer`, half of the time sparing its middle."""
    move = chain.move
    stops = chain.routes[route].stops
    length = 1 + below(move, min(stops, chain.group.max_string, most))
    spared, spared_from = 0, length
    if 1 < length < stops and below(move, 2):
        spared = 1 + below(move, min(stops - length, MAX_SPARED))
        spared_from = 1 + below(move, length - 1)

    move.ruined[move.strings] = route
    move.ruined_route[move.strings] = chain.routes[route]
    move.strings += 1
    add_seam(chain, depot_of(chain, route))
    stop = first_of_stretch(chain, customer, length + spared, below(move, length + spared))
    gap = move.gaps[move.strings - 1]
    gap.before = chain.nodes[stop].prev
    stop = remove_run(chain, route, stop, spared_from)
    if spared:
        for _ in range(spared):
            stop = chain.nodes[stop].next
        stop = remove_run(chain, route, stop, length - spared_from)
    gap.behind = stop
    hooks.update(chain, route)


@step
def shuffle_waiting(chain: Chain, count: int) -> None:
    """Bring `count` waiting customers, chosen at random, to the top of their stack."""
    waiting = chain.waiting
    for index in range(count):
        top = chain.score.waiting - 1 - index
        other = below(chain.move, top + 1)
        waiting[top], waiting[other] = waiting[other], waiting[top]


@step
def recall(chain: Chain, count: int, invited: int) -> None:
    move = chain.move
    move.pending = move.removals + count + invited
    for index in range(count):
        customer = chain.waiting[chain.score.waiting - 1 - index]
        move.removed[move.removals + index] = customer
        move.allowance += chain.price * weight_of(chain, customer)
    for index in range(invited):
        move.removed[move.removals + count + index] = customer = move.invited[index]
        move.allowance += hooks.prize_of(chain, customer)


@step
def add_passing_routes(chain: Chain, seed: int) -> None:
    """Make seams of some other routes with room. They may pass by on their way from the depot."""
    move, routes = chain.move, chain.group.routes
    start, size = below(move, routes), size_of(chain, seed)
    for index in range(start, start + min(PASSING_ROUTES, routes)):
        route = 1 + (index if index < routes else index - routes)
        sums = chain.routes[route]
        # Written in any case and counted only if it is wanted, as a branch would be mispredicted.
        move.seam[move.seams] = depot_of(chain, route)
        wanted = (sums.stops > 0) & (sums.ruined == 0) & (sums.room >= size)
        move.seams += wanted & (move.seams < MAX_SEAMS)


@step
def pass_over_gap(chain: Chain, back: bool, gap: Pointer) -> None:
    """From one side of a string's gap, through the stops that it spared, and on."""
    stop = chain.nodes[gap.before].next
    while stop != gap.behind:
        hooks.forget(chain, back, stop)
        stop = chain.nodes[stop].next
    hooks.pass_along(chain, back, gap.behind if back else gap.before)


@step
def pass_along_ruined(chain: Chain) -> None:
    move = chain.move
    for index in range(move.strings):
        if move.crossed or move.retyped:
            hooks.pass_through(chain, False, move.ruined[index])
            hooks.pass_through(chain, True, move.ruined[index])
        else:
            pass_over_gap(chain, False, move.gaps[index])
            pass_over_gap(chain, True, move.gaps[index])
    move.passed = True


@step
def ruin(chain: Chain, seed: int) -> bool:
    """Returns False if what is left of the routes does not fit."""
    move = chain.move
    move.removals = move.strings = move.seams = move.insertions = 0
    recalled = min(chain.score.waiting, MAX_RECALLED)
    if recalled:
        shuffle_waiting(chain, recalled)
        if below(move, 2):
            seed = chain.waiting[chain.score.waiting - 1]

    invited = hooks.invite(chain, seed)
    most = MAX_REMOVED - recalled - invited

    strings = min(1 + (below(move, chain.group.further_strings) >> FRACTION_BITS), MAX_STRINGS)
    crossing = below(move, CROSS_ONE_IN) == 0
    customer = seed
    for rank in range(NEIGHBOURS + 1):
        route = chain.nodes[customer].route
        if not chain.routes[route].ruined:
            if crossing and move.strings == 1 and hooks.is_reversible(chain) and below(move, 2):
                reverse(chain, route)
            remove_string(chain, route, customer, most - move.removals)
            if move.strings == strings or move.removals == most:
                break
        if rank < NEIGHBOURS:
            customer = neighbour_of(chain, seed, rank)
    add_passing_routes(chain, seed)
    for index in range(move.strings):
        chain.routes[move.ruined[index]].ruined = False
    recall(chain, recalled, invited)
    if chain.FLEET and crossing and move.strings and below(move, 2):
        pair_with_unused(chain)
    move.crossed = crossing and move.strings > 1
    move.retyped = move.passed = False
    if move.crossed:
        cross(chain)
    if chain.FLEET and (move.crossed or below(move, RETYPE_ONE_IN) == 0):
        retype(chain)
    one, other = move.ruined[0], move.ruined[1]
    if move.crossed and min(chain.routes[one].room, chain.routes[other].room) < 0:
        return False
    if hooks.has_sequences(chain):
        pass_along_ruined(chain)
    return not move.crossed or (hooks.drive_holds(chain, one) and hooks.drive_holds(chain, other))
