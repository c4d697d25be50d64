"""Between a chain's state and a table of successors."""

import numpy as np
from numpy.typing import NDArray

from gpu_sa.cpu.belief import clear_tally
from gpu_sa.cpu.route import count_load, depot_of, distance, size_of, update_room
from gpu_sa.cpu.settle import add_waiting
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.jit import inline
from gpu_sa.engine.records import NOBODY, NOWHERE, SIDES


@inline
def store_plan(chain: Chain, plan: NDArray[np.uint32]) -> None:
    for node in range(np.uint32(chain.group.customers + chain.group.routes + 1)):
        plan[node] = node if chain.nodes[node].route == NOWHERE else chain.nodes[node].next


@inline
def load_route(chain: Chain, route: int, plan: NDArray[np.uint32]) -> int:
    """Returns the route's length."""
    sums = chain.routes[route]
    sums.room, sums.length, sums.stops, sums.ruined = chain.rules.capacity[0], 0, 0, False
    for side in range(SIDES):
        clear_tally(chain.loads[route, side])
    stop = depot = depot_of(chain, route)
    while True:
        node = chain.nodes[stop]
        node.next, node.route, node.leg = plan[stop], route, distance(chain, stop, plan[stop])
        chain.nodes[node.next].prev = stop
        sums.length += node.leg
        stop = node.next
        if stop == depot:
            break
        sums.stops += 1
        sums.room -= size_of(chain, stop)
        count_load(chain, route, stop, 1)
    update_room(chain, route)
    return int(sums.length)


@inline
def load_plan(chain: Chain, plan: NDArray[np.uint32]) -> None:
    score, nowhere = chain.score, chain.routes[NOWHERE]
    score.distance = score.unserved = score.moves = score.waiting = 0
    nowhere.room, nowhere.ruined = -1, True
    chain.nodes[NOBODY].route = NOWHERE
    for route in range(np.uint32(1), np.uint32(chain.group.routes + 1)):
        score.distance += load_route(chain, route, plan)
    for customer in range(np.uint32(1), np.uint32(chain.group.customers + 1)):
        if plan[customer] == customer:
            chain.nodes[customer].route = NOWHERE
            add_waiting(chain, customer)
