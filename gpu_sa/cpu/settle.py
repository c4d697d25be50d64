"""The end of a move: confirm and keep it, or undo it."""

from gpu_sa.cpu import hooks
from gpu_sa.cpu.cross import exchange_tails
from gpu_sa.cpu.retype import undo_retyping
from gpu_sa.cpu.route import weight_of
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.jit import step
from gpu_sa.engine.records import NOBODY, NOWHERE, REQUIRED


@step
def keeps_to_the_fleet(chain: Chain) -> bool:
    """An emptied route may have been filled again after another vehicle took its turn."""
    used = 0
    if chain.group.most_routes < chain.group.routes:
        for route in range(1, chain.group.routes + 1):
            used += chain.routes[route].stops > 0
    return used <= chain.group.most_routes


@step
def routes_hold(chain: Chain) -> bool:
    """Confirm what the move has only estimated, or not looked at."""
    move = chain.move
    for index in range(move.strings):
        if not hooks.drive_holds(chain, move.ruined[index]):
            return False
    if chain.FLEET and not keeps_to_the_fleet(chain):
        return False
    if hooks.has_load_rules(chain):
        all_in_doubt = move.retyped or hooks.loss_may_break_load(chain)
        suspects = move.strings if all_in_doubt else 2 * move.crossed
        confirmed = NOWHERE
        # First the ruined routes that are in doubt, and then each that took a customer.
        for index in range(-suspects, move.pending):
            if index < 0:
                route = move.ruined[index + suspects]
            else:
                route = chain.nodes[move.removed[index]].route
            if route != NOWHERE and route != confirmed:
                if not hooks.may_join(chain, route, NOBODY):
                    return False
                confirmed = route
    return True


@step
def add_waiting(chain: Chain, customer: int) -> None:
    chain.waiting[chain.score.waiting] = customer
    chain.score.waiting += 1
    chain.score.shortfall += weight_of(chain, customer)


@step
def list_touched(chain: Chain) -> int:
    """Add the `grown` routes to the list of ruined ones, each once. Returns its length."""
    move, count = chain.move, 0
    for index in range(-move.strings, move.insertions):
        route = move.ruined[index + move.strings] if index < 0 else move.grown[index]
        move.ruined[count] = route
        count += chain.routes[route].ruined == 0  # The mark is free until the next ruin.
        chain.routes[route].ruined = True
    for index in range(count):
        chain.routes[move.ruined[index]].ruined = False
    return count


@step
def affords_prices(chain: Chain) -> bool:
    """Charge the move for the change in its routes' prices, unless the estimates rule it out."""
    move = chain.move
    for index in range(move.pending):
        move.grown[index] = chain.nodes[move.queue[index]].route
    count, spare = list_touched(chain), move.allowance
    for index in range(count):
        spare -= hooks.estimate(chain, move.ruined[index])
        move.allowance += hooks.kept_price(chain, move.ruined[index])
    if hooks.trusts_estimate(chain) and spare < 0:
        return False
    for index in range(count):
        if move.allowance >= 0:
            move.allowance -= hooks.reprice(chain, move.ruined[index])
    return move.allowance >= 0


@step
def commit(chain: Chain) -> None:
    """Settle the waiting list and the score."""
    move, score = chain.move, chain.score
    shortfall = score.shortfall
    for index in range(move.removals, move.pending):
        if hooks.prize_of(chain, move.removed[index]) == REQUIRED:
            score.waiting -= 1
            score.shortfall -= weight_of(chain, move.removed[index])
    if move.left_out:
        for index in range(move.pending):
            customer = move.removed[index]
            if (
                chain.nodes[customer].route == NOWHERE
                and hooks.prize_of(chain, customer) == REQUIRED
            ):
                add_waiting(chain, customer)
    if hooks.has_to_keep(chain):
        for index in range(move.pending):
            move.grown[index] = chain.nodes[move.queue[index]].route
        for index in range(list_touched(chain)):
            score.shortfall += hooks.keep(chain, move.ruined[index])
    cost = move.first_allowance - move.allowance
    score.distance += cost - chain.price * (score.shortfall - shortfall)


@step
def undo_insertions(chain: Chain) -> None:
    move = chain.move
    for index in range(move.insertions - 1, -1, -1):
        customer = move.queue[index]
        node = chain.nodes[customer]
        move.grown[index] = node.route
        if node.route == NOWHERE:
            continue
        hooks.note(chain, node.route, customer, -1)
        before, sums = chain.nodes[node.prev], chain.routes[node.route]
        sums.length += move.inserted_bridge[index] - before.leg - node.leg
        sums.stops -= 1
        sums.room = move.inserted_room[index]
        before.next, before.leg = node.next, move.inserted_bridge[index]
        chain.nodes[node.next].prev = node.prev
        node.route = NOWHERE


@step
def undo_ruin(chain: Chain) -> None:
    move, nodes = chain.move, chain.nodes
    for index in range(move.strings):
        chain.routes[move.ruined[index]] = move.ruined_route[index]
    for index in range(move.removals):
        customer, node = move.removed[index], move.removed_node[index]
        hooks.note(chain, node.route, customer, 1)
        nodes[customer] = node
        nodes[node.prev].next = nodes[node.next].prev = customer
        nodes[node.prev].leg = move.removed_leg_in[index]


@step
def undo(chain: Chain) -> None:
    undo_insertions(chain)
    if chain.FLEET and chain.move.retyped:
        undo_retyping(chain)
    if chain.move.crossed:
        exchange_tails(chain)
    undo_ruin(chain)
    if hooks.has_to_restore(chain) and (chain.move.passed or not hooks.has_sequences(chain)):
        for index in range(list_touched(chain)):
            hooks.restore(chain, False, chain.move.ruined[index])
            hooks.restore(chain, True, chain.move.ruined[index])
