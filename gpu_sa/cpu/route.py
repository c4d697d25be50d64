"""Routes as rings of nodes, with their running sums."""

import numpy as np

from gpu_sa.cpu.belief import add_tally, convolved_verdict, enlist, quick_verdict, room_left
from gpu_sa.cpu.legs import leg
from gpu_sa.cpu.state import Chain, Integer
from gpu_sa.engine.jit import inline
from gpu_sa.engine.records import NOBODY, REFUSED, UNDECIDED


@inline
def distance(chain: Chain, start: Integer, end: Integer) -> int:
    return leg(chain.rules, chain.matrix, chain.sites[start], chain.sites[end])


@inline
def depot_of(chain: Chain, route: Integer) -> Integer:
    return np.uint32(chain.group.customers + route)


@inline
def is_depot(chain: Chain, node: int) -> bool:
    return bool(node > chain.group.customers)


@inline
def size_of(chain: Chain, customer: int) -> int:
    return int(chain.demands.tallies[chain.kinds[customer], 0].smallest)


@inline
def weight_of(chain: Chain, customer: int) -> int:
    """What a waiting customer counts for. Large ones are the hardest to find room for."""
    return int(1 + size_of(chain, customer) * 1024 // (chain.rules.capacity[0] + 1))


@inline
def count_load(chain: Chain, route: int, customer: int, sign: int) -> None:
    for side in range(np.uint32(chain.rules.sides)):
        added = chain.demands.tallies[chain.kinds[customer], side]
        add_tally(chain.loads[route, side], added, sign)


@inline
def update_room(chain: Chain, route: int) -> None:
    if chain.rules.sides:
        chain.routes[route].room = room_left(chain.rules, chain.loads[route, 0])


@inline
def spare_length(chain: Chain, route: int) -> int:
    used = chain.routes[route].length + chain.routes[route].stops * chain.rules.service_time
    return int(chain.rules.max_length - used)


@inline
def enlist_route(chain: Chain, route: int, customer: int) -> int:
    count = 0 if customer == NOBODY else enlist(chain.demands, 0, chain.kinds[customer])
    stop = chain.nodes[depot_of(chain, route)].next
    while not is_depot(chain, stop):
        count = enlist(chain.demands, count, chain.kinds[stop])
        stop = chain.nodes[stop].next
    return count


@inline
def route_fits(chain: Chain, route: int, customer: Integer) -> bool:
    """Would the route's load fit, with `customer`? That answer may be an estimate.

    With NOBODY for a customer, it is the route as it stands, and no estimate.
    """
    if chain.routes[route].stops + (customer != NOBODY) <= 1:
        return True  # The host has checked single customers exactly.
    demands = chain.demands
    for side in range(np.uint32(chain.rules.sides)):
        load, added = chain.loads[route, side], demands.tallies[chain.kinds[customer], side]
        verdict = quick_verdict(demands, side, load, added, customer != NOBODY)
        if verdict == UNDECIDED:
            verdict = convolved_verdict(
                demands, side, load, added, enlist_route(chain, route, customer)
            )
        if verdict == REFUSED:
            return False
    return True
