"""The starting plan, by Clarke and Wright's savings. It is built on the host for any back end.

Each customer begins on a route of its own, in a chain's memory, and the rules judge every join.
"""

import math

import numpy as np
from numpy.typing import NDArray

from gpu_sa.cpu import hooks
from gpu_sa.cpu.memory import ChainMemory
from gpu_sa.cpu.plan import load_plan, store_plan
from gpu_sa.cpu.route import depot_of, distance, is_depot, size_of
from gpu_sa.cpu.rules.fleet import of_type, type_of
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.batch import Plans
from gpu_sa.engine.instance import Encoding
from gpu_sa.engine.islands import highest_price
from gpu_sa.engine.jit import Address, Pointer, entry, long_step, step
from gpu_sa.engine.plans import routes_of
from gpu_sa.engine.records import NEIGHBOURS, NOBODY, NODE_BITS
from gpu_sa.engine.rules import fleet

_FILLS = (100, 97, 94, 90, 85, 78)


def savings_routes(encoding: Encoding) -> list[list[int]]:
    """Routes of the problem's nodes, joined end to end while that saves distance."""
    instance, count = encoding.instance, encoding.instance.customers
    customers = np.arange(1, count + 1)
    members = np.concatenate([[0], customers, 0 * customers])
    chain = ChainMemory(instance, instance.tables(), 2 * count + 1, count + 1)
    chain.point_to(
        sites=instance.sites[members], kinds=encoding.kinds[members], neighbours=instance.neighbours
    )
    chain.array["group"]["customers"] = chain.array["group"]["routes"] = count

    chain.array["price"] = highest_price(encoding)
    plan = np.concatenate([[0], count + customers, customers]).astype(np.uint32)
    plan[count + 1 :] |= fleet.first_choices(encoding.problem)[encoding.original[1:]] << NODE_BITS

    joins = _worthwhile_joins(chain, plan, instance.neighbours.size)
    if encoding.problem.recourse:
        return _at_cheapest_fill(encoding, chain, plan, joins)
    sizes = np.zeros(count + 1, np.int64)
    reversible = _join_routes(chain, Address(plan), Address(sizes), Address(joins), len(joins), 100)

    rank = np.argsort(encoding.original).tolist()
    routes = routes_of(encoding, plan)
    for route in routes:
        if reversible and rank[route[0]] > rank[route[-1]]:
            route.reverse()
    return sorted(routes, key=lambda route: rank[route[0]])


def _worthwhile_joins(chain: ChainMemory, singles: Plans, pairs: int) -> NDArray[np.intp]:
    """The largest saving first. It copies nothing, as this is a large solve's peak of memory."""
    saved = np.zeros(pairs, np.int64)
    _price_joins(chain, Address(singles), Address(saved))
    worthwhile = np.count_nonzero(saved > 0)
    return np.argsort(np.negative(saved, out=saved), kind="stable")[:worthwhile]


def _at_cheapest_fill(
    encoding: Encoding, chain: ChainMemory, singles: Plans, joins: NDArray[np.intp]
) -> list[list[int]]:
    """Where overflows are priced, a vehicle that is full on average is seldom the cheapest."""
    sizes, most = np.zeros(len(singles), np.int64), encoding.problem.vehicles or math.inf
    offers = []
    for fill in _FILLS:
        plan = singles.copy()
        _reload(chain, Address(plan))
        _join_routes(chain, Address(plan), Address(sizes), Address(joins), len(joins), fill)
        cost, routes = _reload(chain, Address(plan)), routes_of(encoding, plan)
        offers.append((max(len(routes) - most, 0), cost, routes))
    return min(offers, key=lambda offer: offer[:2])[2]


@entry
def _reload(chain: Chain, plan: Pointer) -> int:
    """Returns the plan's cost, with each route turned the cheaper way."""
    load_plan(chain, plan)
    store_plan(chain, plan)
    return chain.score.distance


@entry
def _price_joins(chain: Chain, plan: Pointer, saved: Pointer) -> None:
    load_plan(chain, plan)
    for join in range(NEIGHBOURS, (chain.group.customers + 1) * NEIGHBOURS):
        tail, head = join // NEIGHBOURS, chain.neighbours[join]
        if head != NOBODY and type_of(chain, tail) == type_of(chain, head):
            depot = depot_of(chain, tail)
            apart = distance(chain, tail, depot) + distance(chain, depot, head)
            # One more than the saving, as a join that saves nothing still saves a vehicle.
            saved[join] = 1 + apart - distance(chain, tail, head)


@entry
def _join_routes(
    chain: Chain, plan: Pointer, sizes: Pointer, joins: Pointer, count: int, fill: int
) -> bool:
    """Up to `fill` percent of a capacity. Returns whether routes may be driven either way round."""
    nodes, reversible = chain.nodes, hooks.is_reversible(chain)
    for customer in range(1, chain.group.customers + 1):
        sizes[customer] = size_of(chain, customer)
    for index in range(count):
        tail, head = joins[index] // NEIGHBOURS, chain.neighbours[joins[index]]
        one, other = nodes[tail].route, nodes[head].route
        capacity = of_type(chain, one, chain.common.capacity, chain.common.capacities)
        if one == other or 100 * (sizes[one] + sizes[other]) > fill * capacity:
            continue
        # Where direction does not count, either end of a route will do.
        tail_is_last = not reversible or is_depot(chain, nodes[tail].next)
        head_is_last = reversible and not is_depot(chain, nodes[head].prev)
        if _end(chain, one, tail_is_last) != tail or _end(chain, other, head_is_last) != head:
            continue
        if chain.routes[one].stops < chain.routes[other].stops:
            one, other, tail_is_last, head_is_last = other, one, head_is_last, tail_is_last
        if _absorb(chain, one, tail_is_last, other, head_is_last):
            sizes[one] += sizes[other]
    store_plan(chain, plan)
    return reversible


@step
def _absorb(chain: Chain, route: int, at_back: bool, giver: int, from_back: bool) -> bool:
    """Join the giver's stops to the route if the rules allow it, and return whether they do."""
    # Two routes that both drive too far may be the middle of one that, by other roads, does not.
    was_sound = _drive_holds(chain, route) or _drive_holds(chain, giver)
    stops = chain.routes[giver].stops
    _carry(chain, giver, from_back, route, at_back, stops - 1)
    moved, allowed = stops - 1, True
    for customer in (_end(chain, giver, from_back), NOBODY):
        allowed = allowed and hooks.may_join(chain, route, customer)
        if allowed and customer != NOBODY:
            _carry(chain, giver, from_back, route, at_back, 1)
            moved += 1
    if allowed and (not was_sound or _drive_holds(chain, route)):
        return True
    _carry(chain, route, at_back, giver, from_back, moved)
    return False


@long_step
def _drive_holds(chain: Chain, route: int) -> bool:
    hooks.pass_through(chain, False, route)
    return hooks.drive_holds(chain, route)


@long_step
def _carry(
    chain: Chain, giver: int, from_back: bool, route: int, to_back: bool, count: int
) -> None:
    """Move stops one by one from an end of one route to an end of another."""
    nodes = chain.nodes
    for _ in range(count):
        customer = _end(chain, giver, from_back)
        node = nodes[customer]
        chain.routes[giver].length -= node.leg
        _link(chain, giver, node.prev, node.next)
        after = nodes[depot_of(chain, route)].prev if to_back else depot_of(chain, route)
        node.route, node.leg = route, 0
        _link(chain, route, customer, nodes[after].next)
        _link(chain, route, after, customer)
        chain.routes[giver].stops -= 1
        chain.routes[route].stops += 1
        hooks.note(chain, giver, customer, -1)
        hooks.note(chain, route, customer, 1)


@step
def _link(chain: Chain, route: int, start: int, end: int) -> None:
    node, leg = chain.nodes[start], distance(chain, start, end)
    chain.routes[route].length += leg - node.leg
    node.next, node.leg, chain.nodes[end].prev = end, leg, start


@step
def _end(chain: Chain, route: int, last: bool) -> int:
    depot = chain.nodes[depot_of(chain, route)]
    return depot.prev if last else depot.next
