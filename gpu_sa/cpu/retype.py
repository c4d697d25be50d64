"""Retyping: ruined routes take other vehicles, which may start from other depots."""

from gpu_sa.cpu import hooks
from gpu_sa.cpu.rng import below
from gpu_sa.cpu.route import depot_of, distance
from gpu_sa.cpu.rules import fleet
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.jit import long_step, step
from gpu_sa.engine.records import MAX_STRINGS, PASSING_ROUTES


@long_step
def set_type(chain: Chain, route: int, kind: int) -> None:
    sums, depot = chain.routes[route], depot_of(chain, route)
    sums.room += chain.common.capacities[kind] - chain.common.capacities[sums.type]
    sums.type = kind
    for start in (depot, chain.nodes[depot].prev):
        node = chain.nodes[start]
        leg = distance(chain, start, node.next)
        sums.length, node.leg = sums.length + leg - node.leg, leg


@step
def has_room_as(chain: Chain, route: int, kind: int) -> bool:
    sums = chain.routes[route]
    return sums.room + chain.common.capacities[kind] >= chain.common.capacities[sums.type]


@step
def take_type(chain: Chain, route: int, kind: int) -> None:
    chain.move.allowance += fleet.route_price(chain, route)
    set_type(chain, route, kind)
    hooks.update(chain, route)
    chain.move.allowance -= fleet.route_price(chain, route)
    chain.move.retyped = True


@step
def log_route(chain: Chain, route: int) -> bool:
    """Count it among the ruined routes, though it loses no stop. False if the log is full."""
    move = chain.move
    for index in range(move.strings):
        if move.ruined[index] == route:
            return True
    if move.strings == MAX_STRINGS:
        return False
    move.ruined[move.strings], move.ruined_route[move.strings] = route, chain.routes[route]
    move.strings += 1
    return True


@step
def pair_with_unused(chain: Chain) -> None:
    """Make an unused vehicle the second ruined route, so that crossing splits the first in two."""
    move, routes = chain.move, chain.group.routes
    start = below(move, routes)
    for index in range(start, start + min(PASSING_ROUTES, routes)):
        route = 1 + (index if index < routes else index - routes)
        if chain.routes[route].stops == 0:
            last = move.strings
            if log_route(chain, route) and move.strings > last:
                move.ruined[last], move.ruined_route[last] = move.ruined[1], move.ruined_route[1]
                move.ruined[1], move.ruined_route[1] = route, chain.routes[route]
                move.gaps[1].before = depot_of(chain, route)
            return


@step
def retype(chain: Chain) -> None:
    """Each may take a free type, or swap vehicles with another route, ruined or not."""
    move, strings, vehicles = chain.move, chain.move.strings, chain.common.vehicles
    for index in range(strings):
        route, choice = move.ruined[index], below(move, 4)
        own, kind = chain.routes[route].type, below(move, chain.common.types)
        other = (
            move.ruined[below(move, strings)]
            if choice == 1
            else 1 + below(move, chain.group.routes)
        )
        if choice == 0 and index:
            continue
        swaps = choice == 1 or not vehicles[own].free or not vehicles[kind].free
        if swaps:
            kind = chain.routes[other].type
        if kind == own or not has_room_as(chain, route, kind):
            continue
        if swaps and not (has_room_as(chain, other, own) and log_route(chain, other)):
            continue
        take_type(chain, route, kind)
        if swaps:
            take_type(chain, other, own)


@step
def undo_retyping(chain: Chain) -> None:
    move = chain.move
    for index in range(move.strings):
        set_type(chain, move.ruined[index], move.ruined_route[index].type)
