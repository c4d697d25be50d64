"""Cuts regions of neighbouring routes out of the best plan, each as a small problem of its own."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine import groups
from gpu_sa.engine.batch import Batch, Plans
from gpu_sa.engine.bisection import partition
from gpu_sa.engine.islands import Islands
from gpu_sa.engine.jit import Address, Pointer, entry
from gpu_sa.engine.records import NODE_MASK, TEAM
from gpu_sa.model.distances import Floats

_MOST_PAIRS = 2**20  # Regions times the plan's pieces, which bounds the host's work.
_MOST_FOR_A_PIECE = 16  # Further regions would mostly repeat these.
_SPARE_VEHICLES = {False: 3, True: 16}  # With one type of vehicle, or with several.
_PADDING = NODE_MASK + 1  # It sorts behind every node.


class Regions(NamedTuple):
    """They may overlap. `nodes` gives for each region's nodes theirs in the whole plan."""

    batch: Batch
    nodes: NDArray[np.uint32]


def regions_of_best(islands: Islands, size: int, random: np.random.RandomState) -> Regions:
    """A round's work on regions of about `size` customers, without its temperature and length."""
    encoding, leader, chains = islands.encoding, islands.ranking()[0], islands.layout.chains
    customers, plan = encoding.instance.customers, islands.best[leader]
    _, stops, centres = (each[0] for each in groups.pieces(plan[None], encoding.positions))
    pieces = np.flatnonzero(stops)
    most = min(_MOST_PAIRS // len(pieces), _MOST_FOR_A_PIECE * len(pieces))
    count = 1 if size >= customers else max(min(chains, most), 1)
    spare = random.permutation(customers + 1 + np.flatnonzero(stops[customers + 1 :] == 0))
    spares = min(len(spare), _SPARE_VEHICLES[len(encoding.problem.types) > 1] + size // 50)
    lent = spare[(random.randint(2**30, size=(count, 1)) + np.arange(spares)) % max(len(spare), 1)]

    # A region passes its size by less than a route, and has no more depots than customers.
    nodes = np.full((count, 1 + spares + 2 * (size + stops.max())), _PADDING, np.uint32)
    nodes[:, 0], nodes[:, 1 : 1 + spares] = 0, lent
    middles, axes = centres[random.choice(pieces, count)], random.normal(size=(count, 3))
    scratch = Address(pieces), len(pieces), np.empty(len(plan))
    width = _gather(plan, customers, stops, centres, middles, axes, size, *scratch, spares, nodes)
    nodes = np.sort(nodes[:, :width], axis=1) & NODE_MASK
    plans = np.zeros_like(nodes)
    _renumber(plan, nodes, np.zeros_like(plan), plans)

    members, vehicles = np.where(nodes <= customers, nodes, 0), (nodes > customers).sum(axis=1)
    used = vehicles - spares
    records = groups.describe(np.count_nonzero(members, axis=1), vehicles, int(used.sum()))
    if (limit := encoding.problem.vehicles) is not None:
        unused = limit - np.count_nonzero(stops[customers + 1 :])
        records["most_routes"] = np.minimum(vehicles, used + unused)
    teams = np.zeros(count, TEAM)
    teams["group"] = teams["kinds"] = np.arange(count)
    teams["price"] = max(islands.prices[leader], islands.first_price)
    team_of_chain = (np.arange(chains) * count // chains).astype(np.int32)
    batch = Batch(records, members, encoding.kinds[members], teams, plans, team_of_chain)
    return Regions(batch, nodes)


@entry
def _gather(
    plan: NDArray[np.uint32],
    customers: int,
    stops: NDArray[np.int64],
    centres: Floats,
    middles: Floats,
    axes: Floats,
    size: int,
    pieces: Pointer,
    count: int,
    remoteness: Floats,
    spares: int,
    nodes: NDArray[np.uint32],
) -> int:
    """Add to each row the pieces in an ellipse round its middle. Returns the widest row's width."""
    width = 0
    for region in range(len(nodes)):
        nearest_route = 0
        remoteness[nearest_route] = np.inf
        for place in range(count):
            piece, squares, along = pieces[place], 0.0, 0.0
            for axis in range(3):
                offset = centres[piece, axis] - middles[region, axis]
                squares += offset * offset
                along += offset * axes[region, axis]
            remoteness[piece] = squares + along * along
            if piece > customers and remoteness[piece] < remoteness[nearest_route]:
                nearest_route = piece
        remoteness[nearest_route] = -1  # A region needs a vehicle, and there may be none to spare.
        wanted, filled = size + stops[nearest_route] / 2, 1 + spares
        for place in range(partition(pieces, count, remoteness, stops, wanted)):
            node = pieces[place]
            for _ in range(stops[node] + (node > customers)):
                nodes[region, filled] = node
                filled, node = filled + 1, plan[node] & NODE_MASK
        width = max(width, filled)
    return width


@entry
def _renumber(
    plan: NDArray[np.uint32], nodes: NDArray[np.uint32], local: NDArray[np.uint32], plans: Plans
) -> None:
    for region in range(len(nodes)):
        for number in range(nodes.shape[1]):
            local[nodes[region, number]] = number
        local[0] = 0
        for number in range(nodes.shape[1]):
            link = plan[nodes[region, number]]
            plans[region, number] = link & ~NODE_MASK | local[link & NODE_MASK]
