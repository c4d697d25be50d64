"""Splitting plans into groups of neighbouring routes, and joining the groups again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.batch import Plans
from gpu_sa.engine.bisection import bisect
from gpu_sa.engine.jit import entry
from gpu_sa.engine.records import FRACTION_BITS, GROUP, NODE_MASK
from gpu_sa.model.distances import Floats

_MAX_STRING = 10
_FEWEST_REMOVED = 7  # On average. From short routes, more only make a move slower.


class Split(NamedTuple):
    """Each plan's groups follow one another. Short rows are padded with nobody."""

    groups: NDArray[np.void]
    nodes: NDArray[np.uint32]  # For each group's nodes, theirs in the whole plan.
    plans: Plans
    owner: NDArray[np.intp]  # The plan that each group is of.


def describe(
    customers: NDArray[np.intp], vehicles: NDArray[np.intp], used: int
) -> NDArray[np.void]:
    """Records of groups with so many customers and vehicles, `used` of which have stops."""
    groups = np.zeros(len(customers), GROUP)
    groups["customers"], groups["routes"] = customers, vehicles
    groups["most_routes"] = vehicles
    groups["max_string"] = longest = min(-(-customers.sum() // max(used, 1)), _MAX_STRING)
    # As in SISR, so many strings that about `removed` customers go.
    removed = max(longest, _FEWEST_REMOVED)
    groups["further_strings"] = (4 * removed << FRACTION_BITS) // (1 + longest) - 2**FRACTION_BITS
    return groups


def pieces(plans: Plans, positions: Floats) -> tuple[NDArray[np.intp], NDArray[np.int64], Floats]:
    """Each node's piece, and each piece's number of stops and centre.

    A *piece* moves as one: it is a route, named by its depot's node, or a waiting customer.
    """
    piece_of = np.tile(np.arange(plans.shape[1]), (len(plans), 1))
    stops, centres = np.zeros(plans.shape, np.int64), np.zeros((*plans.shape, 3))
    _find_pieces(plans, positions, piece_of, stops, centres)
    return piece_of, stops, centres


def split(
    plans: Plans,
    positions: Floats,
    parts: int,
    random: np.random.RandomState,
    most_routes: int | None = None,
) -> Split:
    """Cut each plan into at most `parts` groups with about as many customers each.

    They share out the spare vehicles, and the right to use up to `most_routes` of them.
    """
    count, width = plans.shape
    customers = len(positions) - 1
    piece_of, stops, centres = pieces(plans, positions)
    owner, piece = np.nonzero(stops)
    label = bisect(owner, stops[owner, piece], centres[owner, piece], parts, random)
    # Every round does this, so `bincount` and `take` stand in for `unique` and `take_along_axis`.
    # A group needs a vehicle. One with none joins the nearest before it, or its plan's first.
    is_driven = np.bincount(label[piece > customers], minlength=count * parts) > 0
    driven = np.flatnonzero(is_driven)
    group_owner = driven // parts
    first_group = np.searchsorted(group_owner, np.arange(count + 1))
    group_of_piece = np.zeros((count, width), np.int64)
    before = (np.cumsum(is_driven) - 1)[label]
    group_of_piece[owner, piece] = np.maximum(before, first_group[owner])

    owner, spare = np.nonzero(stops[:, customers + 1 :] == 0)
    dealt = (np.arange(len(spare)) + random.randint(2**30)) % np.diff(first_group)[owner]
    group_of_piece[owner, customers + 1 + spare] = first_group[owner] + dealt

    group_of = group_of_piece.take(piece_of + width * np.arange(count)[:, None])
    sizes = np.bincount(group_of[:, 1 : customers + 1].ravel(), minlength=len(driven))
    fleets = np.bincount(group_of[:, customers + 1 :].ravel(), minlength=len(driven))
    nodes = np.zeros((len(driven), 1 + (sizes + fleets).max()), np.uint32)
    local_plans = np.zeros_like(nodes)
    _renumber(plans, group_of, np.zeros_like(sizes), np.zeros(width, np.uint32), nodes, local_plans)
    used = np.bincount(group_of_piece[:, customers + 1 :][stops[:, customers + 1 :] > 0])
    records = describe(sizes, fleets, int(used.sum()))
    if most_routes is not None and most_routes < width - 1 - customers:
        rivals = np.diff(first_group)
        left = most_routes - np.bincount(group_owner, used).astype(int)
        turn = (np.arange(len(used)) + random.randint(2**30)) % rivals[group_owner]
        records["most_routes"] = used + (left[group_owner] + turn) // rivals[group_owner]
    return Split(records, nodes, local_plans, group_owner)


def join(cut: Split, local_plans: Plans, shape: tuple[int, ...]) -> Plans:
    plans = np.zeros(shape, np.uint32)
    _number_back(cut.nodes, cut.owner, local_plans, plans)
    return plans


@entry
def _find_pieces(
    plans: Plans,
    positions: Floats,
    piece_of: NDArray[np.intp],
    stops: NDArray[np.int64],
    centres: Floats,
) -> None:
    customers = len(positions) - 1
    for owner in range(len(plans)):
        plan = plans[owner]
        for depot in range(customers + 1, len(plan)):
            stop = plan[depot] & NODE_MASK
            while stop != depot:
                piece_of[owner, stop] = depot
                stop = plan[stop]
        for customer in range(1, customers + 1):
            piece = piece_of[owner, customer]
            stops[owner, piece] += 1
            for axis in range(3):
                offset = positions[customer, axis] - centres[owner, piece, axis]
                centres[owner, piece, axis] += offset / stops[owner, piece]


@entry
def _renumber(
    plans: Plans,
    group_of: NDArray[np.int64],
    filled: NDArray[np.intp],
    local: NDArray[np.uint32],
    nodes: NDArray[np.uint32],
    local_plans: Plans,
) -> None:
    for owner in range(len(plans)):
        for node in range(1, len(local)):
            group = group_of[owner, node]
            filled[group] += 1
            local[node] = filled[group]
            nodes[group, local[node]] = node
        for node in range(1, len(local)):
            link = plans[owner, node]
            renumbered = link & ~NODE_MASK | local[link & NODE_MASK]
            local_plans[group_of[owner, node], local[node]] = renumbered


@entry
def _number_back(
    nodes: NDArray[np.uint32], owner: NDArray[np.intp], local_plans: Plans, plans: Plans
) -> None:
    for group in range(len(nodes)):
        for node in range(nodes.shape[1]):
            if nodes[group, node]:
                link = local_plans[group, node]
                renumbered = link & ~NODE_MASK | nodes[group, link & NODE_MASK]
                plans[owner[group], nodes[group, node]] = renumbered
