"""Between a chain's state and a table of successors."""

from gpu_sa.cpu import hooks
from gpu_sa.cpu.route import depot_of, distance, size_of
from gpu_sa.cpu.rules import fleet
from gpu_sa.cpu.settle import add_waiting
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.jit import Pointer, long_step, step
from gpu_sa.engine.records import NO_LIMIT, NOBODY, NODE_BITS, NODE_MASK, NOWHERE, REQUIRED


@long_step
def store_plan(chain: Chain, plan: Pointer) -> None:
    for node in range(chain.group.customers + chain.group.routes + 1):
        plan[node] = node if chain.nodes[node].route == NOWHERE else chain.nodes[node].next
    if chain.FLEET:
        for route in range(1, chain.group.routes + 1):
            plan[depot_of(chain, route)] |= chain.routes[route].type << NODE_BITS


@step
def total_room(chain: Chain) -> int:
    room = 0
    for route in range(1, chain.group.routes + 1):
        room += chain.routes[route].room
    return room


@step
def load_route(chain: Chain, route: int, plan: Pointer) -> int:
    """Returns the route's cost."""
    common, sums = chain.common, chain.routes[route]
    stop = depot = depot_of(chain, route)
    sums.length, sums.stops, sums.ruined, sums.type = 0, 0, False, plan[depot] >> NODE_BITS
    sums.room = fleet.of_type(chain, route, common.capacity, common.capacities)
    hooks.clear(chain, route)
    while True:
        node = chain.nodes[stop]
        node.next, node.route = plan[stop] & NODE_MASK, route
        node.leg = distance(chain, stop, node.next)
        chain.nodes[node.next].prev = stop
        sums.length += node.leg
        stop = node.next
        if stop == depot:
            break
        sums.stops += 1
        sums.room -= size_of(chain, stop)
        hooks.note(chain, route, stop, 1)
    hooks.update(chain, route)
    hooks.pass_through(chain, False, route)
    hooks.pass_through(chain, True, route)
    return fleet.route_price(chain, route)


@long_step
def load_plan(chain: Chain, plan: Pointer) -> None:
    score, nowhere = chain.score, chain.routes[NOWHERE]
    score.distance = score.shortfall = score.moves = score.waiting = 0
    nowhere.room, nowhere.ruined = -NO_LIMIT, True
    chain.nodes[NOBODY].route = NOWHERE
    for route in range(1, chain.group.routes + 1):
        score.distance += load_route(chain, route, plan)
        hooks.estimate(chain, route)
        score.distance += hooks.reprice(chain, route)
        score.shortfall += hooks.keep(chain, route)
    score.distance -= chain.price * score.shortfall
    for customer in range(1, chain.group.customers + 1):
        if plan[customer] == customer:
            chain.nodes[customer].route = NOWHERE
            prize = hooks.prize_of(chain, customer)
            if prize == REQUIRED:
                add_waiting(chain, customer)
            else:
                score.distance += prize
