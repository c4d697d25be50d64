"""The end of a move: confirm and keep it, or undo it."""

import numpy as np

from gpu_sa.cpu.cross import exchange_tails
from gpu_sa.cpu.route import count_load, route_fits, spare_length, weight_of
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.jit import inline
from gpu_sa.engine.records import NOBODY, NOWHERE


@inline
def routes_hold(chain: Chain) -> bool:
    """Confirm what was only estimated. Also, by road, a route with fewer stops can be longer."""
    move = chain.move
    for index in range(np.uint32(move.strings)):
        if spare_length(chain, move.ruined[index]) < 0:
            return False
    if chain.rules.sides:
        confirmed = np.uint32(NOWHERE)
        # The two crossed routes first, and then each that took a customer.
        for index in range(-2 * move.crossed, move.pending):
            route = move.ruined[index + 2] if index < 0 else chain.nodes[move.removed[index]].route
            if route == NOWHERE:
                continue
            if route != confirmed and not route_fits(chain, route, np.uint32(NOBODY)):
                return False
            confirmed = route
    return True


@inline
def add_waiting(chain: Chain, customer: int) -> None:
    chain.waiting[chain.score.waiting] = customer
    chain.score.waiting += 1
    chain.score.unserved += weight_of(chain, customer)


@inline
def commit(chain: Chain) -> None:
    """Settle the waiting list and the score."""
    move, score = chain.move, chain.score
    unserved = score.unserved
    for index in range(move.removals, move.pending):
        score.waiting -= 1
        score.unserved -= weight_of(chain, move.removed[index])
    if move.left_out:
        for index in range(move.pending):
            customer = move.removed[index]
            if chain.nodes[customer].route == NOWHERE:
                add_waiting(chain, customer)
    cost = move.first_allowance - move.allowance
    score.distance += cost - chain.price * (score.unserved - unserved)


@inline
def undo_insertions(chain: Chain) -> None:
    move = chain.move
    for step in range(move.insertions):
        index = np.uint32(move.insertions - 1 - step)
        customer = move.queue[index]
        node = chain.nodes[customer]
        if node.route == NOWHERE:
            continue
        count_load(chain, node.route, customer, -1)
        before, sums = chain.nodes[node.prev], chain.routes[node.route]
        sums.length += move.inserted_bridge[index] - before.leg - node.leg
        sums.stops -= 1
        sums.room = move.inserted_room[index]
        before.next, before.leg = node.next, move.inserted_bridge[index]
        chain.nodes[node.next].prev = node.prev
        node.route = NOWHERE


@inline
def undo_ruin(chain: Chain) -> None:
    move, nodes = chain.move, chain.nodes
    for index in range(np.uint32(move.strings)):
        chain.routes[move.ruined[index]] = move.ruined_route[index]
    for index in range(np.uint32(move.removals)):
        customer, node = move.removed[index], move.removed_node[index]
        count_load(chain, node.route, customer, 1)
        nodes[customer] = node
        nodes[node.prev].next = nodes[node.next].prev = customer
        nodes[node.prev].leg = move.removed_leg_in[index]


@inline
def undo(chain: Chain) -> None:
    undo_insertions(chain)
    if chain.move.crossed:
        exchange_tails(chain)
    undo_ruin(chain)
