"""The starting plan, by Clarke and Wright's savings. It is built on the host for any back end."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.cpu.belief import add_tally, convolved_verdict, enlist, quick_verdict
from gpu_sa.cpu.legs import leg
from gpu_sa.cpu.state import Demands, Integer, Records, demands_of
from gpu_sa.engine.instance import Encoding
from gpu_sa.engine.jit import entry, inline
from gpu_sa.engine.records import MEMO_SLOTS, NOBODY, REFUSED, SIDES, UNDECIDED


class Paths(NamedTuple):
    """Routes in the making. A path's sums stand at both of its ends."""

    kinds: NDArray[np.uint32]
    links: NDArray[np.int64]  # A customer's two neighbours; where direction counts, in order.
    other_end: NDArray[np.int64]
    lengths: NDArray[np.int64]  # Service times included.
    loads: Records


def savings_routes(encoding: Encoding) -> list[list[int]]:
    """Routes of the problem's nodes, joined end to end while that saves distance."""
    instance, count = encoding.instance, encoding.instance.customers
    rules = instance.rules[0]
    saved = np.zeros(instance.neighbours.shape, np.int64)
    trips = np.zeros(count + 1, np.int64)
    _price_joins(rules, instance.matrix, instance.sites, instance.neighbours, saved, trips)
    worthwhile = np.flatnonzero(saved > 0)
    joins = worthwhile[np.argsort(-saved.ravel()[worthwhile], kind="stable")]

    paths = Paths(
        kinds=encoding.kinds,
        links=np.zeros((count + 1, 2), np.int64),
        other_end=np.arange(count + 1, dtype=np.int64),
        lengths=trips + rules["service_time"],
        loads=instance.tallies[encoding.kinds],
    )
    demands = demands_of(instance, np.zeros(MEMO_SLOTS, np.uint64), count + 1)
    _join_paths(demands, paths, instance.neighbours, saved, joins)
    routes = _routes(paths, directed=bool(rules["transposed"]))
    return [encoding.original[route].tolist() for route in routes]


def _routes(paths: Paths, directed: bool) -> list[list[int]]:
    links, routes = paths.links.tolist(), []
    for start in np.flatnonzero((paths.links == NOBODY).any(axis=1))[1:].tolist():
        if links[start][0] == NOBODY if directed else start <= paths.other_end[start]:
            route, previous, stop = [], NOBODY, start
            while stop != NOBODY:
                route.append(stop)
                previous, stop = stop, sum(links[stop]) - previous
            routes.append(route)
    return routes


@entry
def _price_joins(
    rules: np.void,
    matrix: NDArray[np.int32],
    sites: Records,
    neighbours: NDArray[np.uint32],
    saved: NDArray[np.int64],
    trips: NDArray[np.int64],
) -> None:
    depot = sites[0]
    for customer in range(1, len(sites)):
        site = sites[customer]
        home = leg(rules, matrix, site, depot)
        trips[customer] = leg(rules, matrix, depot, site) + home
        for rank in range(neighbours.shape[1]):
            other = sites[neighbours[customer, rank]]
            if neighbours[customer, rank] != NOBODY:
                out = leg(rules, matrix, depot, other)
                # One more than the saving, as a join that saves nothing still saves a vehicle.
                saved[customer, rank] = 1 + home + out - leg(rules, matrix, site, other)


@entry
def _join_paths(
    demands: Demands,
    paths: Paths,
    neighbours: NDArray[np.uint32],
    saved: NDArray[np.int64],
    joins: NDArray[np.intp],
) -> None:
    rules, links, other_end = demands.rules, paths.links, paths.other_end
    for join in joins:
        tail, rank = divmod(join, neighbours.shape[1])
        head = np.int64(neighbours[tail, rank])
        tail_side = 1 if rules.transposed or links[tail, 1] == NOBODY else 0
        head_side = 0 if rules.transposed or links[head, 0] == NOBODY else 1
        if links[tail, tail_side] or links[head, head_side] or other_end[tail] == head:
            continue
        length = paths.lengths[tail] + paths.lengths[head] - (saved[tail, rank] - 1)
        # Two paths that are both too long may be the middle of one that, by other roads, is not.
        spoils = length > rules.max_length >= min(paths.lengths[tail], paths.lengths[head])
        if spoils or not _fit_together(demands, paths, tail, head):
            continue
        links[tail, tail_side], links[head, head_side] = head, tail
        first, last = other_end[tail], other_end[head]
        other_end[first], other_end[last] = last, first
        paths.lengths[first] = paths.lengths[last] = length
        for side in range(SIDES):
            add_tally(paths.loads[first, side], paths.loads[last, side], 1)
            paths.loads[last, side] = paths.loads[first, side]


@inline
def _fit_together(demands: Demands, paths: Paths, tail: Integer, head: Integer) -> bool:
    for side in range(max(demands.rules.sides, 1)):
        one, other = paths.loads[tail, side], paths.loads[head, side]
        if quick_verdict(demands, side, one, other, True) == REFUSED:
            return False
        verdict = quick_verdict(demands, side, one, other, False)
        if verdict == UNDECIDED:
            count = _enlist_path(demands, paths, _enlist_path(demands, paths, 0, tail), head)
            verdict = convolved_verdict(demands, side, one, other, count)
        if verdict == REFUSED:
            return False
    return True


@inline
def _enlist_path(demands: Demands, paths: Paths, count: int, end: int) -> int:
    previous, stop = NOBODY, end
    while stop != NOBODY:
        count = enlist(demands, count, paths.kinds[stop])
        previous, stop = stop, paths.links[stop, 0] + paths.links[stop, 1] - previous
    return count
