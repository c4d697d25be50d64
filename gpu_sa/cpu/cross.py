"""Crossing: two ruined routes exchange what lies behind their gaps."""

from gpu_sa.cpu import hooks
from gpu_sa.cpu.route import depot_of, distance, is_depot, size_of
from gpu_sa.cpu.rules import fleet
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.jit import long_step, step


@long_step
def reverse(chain: Chain, route: int) -> None:
    """Drive the route the other way round, which costs the same where legs are symmetric."""
    stop = depot = depot_of(chain, route)
    leg_in = chain.nodes[chain.nodes[depot].prev].leg
    while True:
        node = chain.nodes[stop]
        stop = node.next
        node.next, node.prev = node.prev, stop
        node.leg, leg_in = leg_in, node.leg
        if stop == depot:
            break


@step
def adopt_tail(chain: Chain, route: int, after: int, giver: int, first: int) -> int:
    """Move the stops from `first` on out of `giver`, to follow `after` in `route`.

    Returns the change in distance.
    """
    nodes, depot = chain.nodes, depot_of(chain, route)
    length = size = stops = 0
    last, stop = after, first
    while not is_depot(chain, stop):
        nodes[stop].route = route
        length += nodes[stop].leg
        size += size_of(chain, stop)
        stops += 1
        hooks.note(chain, giver, stop, -1)
        hooks.note(chain, route, stop, 1)
        last, stop = stop, nodes[stop].next
    head = first if stops else depot
    change = distance(chain, after, head) - nodes[after].leg
    nodes[last].next, nodes[depot].prev = depot, last
    nodes[after].next, nodes[head].prev = head, after
    nodes[after].leg += change
    if chain.FLEET and stops:  # The depots may differ.
        home = distance(chain, last, depot)
        change, nodes[last].leg = change + home - nodes[last].leg, home
    sums, given = chain.routes[route], chain.routes[giver]
    sums.length += length + change
    sums.room -= size
    sums.stops += stops
    given.length -= length
    given.room += size
    given.stops -= stops
    return change


@long_step
def exchange_tails(chain: Chain) -> int:
    """Of the first two ruined routes. Doing it again undoes it. Returns the change in distance."""
    ruined, one, other = chain.move.ruined, chain.move.gaps[0].before, chain.move.gaps[1].before
    one_tail, other_tail = chain.nodes[one].next, chain.nodes[other].next
    change = adopt_tail(chain, ruined[0], one, ruined[1], other_tail)
    return change + adopt_tail(chain, ruined[1], other, ruined[0], one_tail)


@step
def cross(chain: Chain) -> None:
    move = chain.move
    one, other = move.ruined[0], move.ruined[1]
    if chain.FLEET:
        move.allowance += fleet.route_price(chain, one) + fleet.route_price(chain, other)
        exchange_tails(chain)
        move.allowance -= fleet.route_price(chain, one) + fleet.route_price(chain, other)
    else:
        move.allowance -= exchange_tails(chain)
    hooks.update(chain, one)
    hooks.update(chain, other)
