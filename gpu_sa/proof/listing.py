"""Listing: every real route whose reduced cost is within some reach, in its shortest order.

Routes grow from their end. An ending is kept only if one of pricing's labels could begin it within
the reach, so few endings are made that lead nowhere.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.jit import entry, step
from gpu_sa.proof.bitsets import SET_FIELDS, Record, Records, common, has, plus, put_set, set_in
from gpu_sa.proof.demand_laws import Integers
from gpu_sa.proof.labels import DONE, FULL, Labels
from gpu_sa.proof.network import NEVER, Network
from gpu_sa.proof.pricing import stops_of
from gpu_sa.proof.route_loads import EMPTY, add, fit_together
from gpu_sa.proof.state import OutOfRoom, State

# An ending starts at `node` and goes on as its `parent`. One that starts at the depot is a route.
ENDING = np.dtype(
    [
        *(("reduced", np.int64), ("cost", np.int64), *SET_FIELDS),
        *(("node", np.int16), ("stops", np.int16), ("parent", np.int32)),
    ]
)
_LIGHTEST = np.dtype([("reduced", np.int64), ("place", np.int64)])
_PLACES = 2**25  # In the hash table. With the endings that fill three quarters of them, 1.1 GB.
_MOST_ROUTES = 2**22  # 0.17 GB, of which the tree has up to five copies at a time.
_ENDINGS_FOR_ONE_CALL = 64
_TOO_MANY = "more routes could beat the plan than the memory holds"


class Listed(NamedTuple):
    routes: Records
    endings: Records

    def stops(self, route: Record) -> tuple[int, ...]:
        return stops_of(self.endings, route["parent"])[::-1]


class _Endings(NamedTuple):
    """The first `size[0]` of `made`, and a hash table that finds one by its set and node.

    `lightest[room, node]` is the cheapest label at that node which may fit the room.
    `loaded[stops]` is the ending of that size whose load was worked out last.
    """

    made: Records
    size: Integers
    table: NDArray[np.int32]
    lightest: Records
    loaded: Integers


def list_routes(state: State, labels: Labels, reduced: Integers, reach: int) -> Listed:
    """`labels` are from exact pricing with the same reduced costs."""
    network = state.network
    places = min(_PLACES, 4**network.nodes)
    endings = _Endings(
        made=np.zeros(places * 3 // 4, dtype=ENDING),
        size=np.ones(1, dtype=np.int64),
        table=np.zeros(places, dtype=np.int32),
        lightest=_lightest(network, labels),
        loaded=np.zeros(network.nodes, dtype=np.int64),
    )
    index = 0
    while (index := _grow(network, labels, endings, reduced, reach, index)) != DONE:
        if index == FULL:
            raise OutOfRoom(_TOO_MANY)
        state.keep_time()
    made = endings.made[1 : endings.size[0]]
    if np.count_nonzero(is_route := made["node"] == 0) > _MOST_ROUTES:
        raise OutOfRoom(_TOO_MANY)
    return Listed(made[is_route], endings.made)


def _lightest(network: Network, labels: Labels) -> Records:
    rooms = np.arange(network.laws.capacity[0] + 1)
    lightest = np.zeros((len(rooms), network.nodes), dtype=_LIGHTEST)
    for node, count in enumerate(labels.counts):
        here = labels.at[node, :count]
        places = np.searchsorted(-np.minimum.accumulate(here["least"]), -rooms)
        lightest["place"][:, node] = places
        lightest["reduced"][:, node] = np.append(here["reduced"], NEVER)[places]
    return lightest


@entry
def _grow(
    network: Network, labels: Labels, endings: _Endings, reduced: Integers, reach: int, start: int
) -> int:
    """Extend the endings from `start` on. Returns the next after a while, or `DONE` or `FULL`."""
    for index in range(start, start + _ENDINGS_FOR_ONE_CALL):
        if index == endings.size[0]:
            return DONE
        if endings.size[0] + len(reduced) >= len(endings.made):
            return FULL
        ending = endings.made[index]
        if index > 0 and ending.node == 0:
            continue
        load = _load_of(network, labels, endings, index)
        if load < 0:
            continue
        lightest = endings.lightest[_room_left(network, labels, load)]
        for node in range(len(reduced)):
            slack = reach - ending.reduced - reduced[node, ending.node]
            if (lightest[node].reduced if node else 0) >= slack:
                continue
            leg = network.legs[node, ending.node]
            if leg == NEVER or has(set_in(ending), node):
                continue
            longer = endings.made[endings.size[0]]
            longer.reduced = ending.reduced + reduced[node, ending.node]
            longer.cost, longer.stops = ending.cost + leg, ending.stops + (node > 0)
            longer.node, longer.parent = node, index
            put_set(longer, plus(set_in(ending), node) if node else set_in(ending))
            spare = network.length_limit - longer.cost - ending.stops * network.service
            if node:
                if _can_begin(network, labels, endings, ending, load, node, slack, spare):
                    _keep_if_shortest(endings, longer)
            elif spare >= 0:
                _keep_if_shortest(endings, longer)
    return start + _ENDINGS_FOR_ONE_CALL


@step
def _load_of(network: Network, labels: Labels, endings: _Endings, index: int) -> int:
    """The slot of an ending's load, stacked above those of the labels; -1 if it does not fit.

    Endings come in order of size, and siblings together, so most of the stack is there already.
    """
    known = stops = endings.made[index].stops
    while known and endings.loaded[known] != index:
        endings.loaded[known] = index
        index, known = endings.made[index].parent, known - 1
    slot = labels.first[-1] + known - 1 if known else EMPTY
    for below in range(known, stops):
        node, top = endings.made[endings.loaded[below + 1]].node, labels.first[-1] + below
        if not add(network.laws, labels.loads, slot, node, top):
            return -1
        slot = top
    return slot


@step
def _room_left(network: Network, labels: Labels, load: int) -> int:
    return int(network.laws.capacity[0] - labels.loads.slots[load, 0].quantile)


@step
def _can_begin(
    network: Network,
    labels: Labels,
    endings: _Endings,
    ending: Record,
    load: int,
    node: int,
    slack: int,
    spare_length: int,
) -> bool:
    """Whether a label at `node` that costs less than `slack` can go on as this ending."""
    room = _room_left(network, labels, load)
    for label in labels.at[node, endings.lightest[room, node].place : labels.counts[node]]:
        if label.reduced >= slack:
            break
        if (
            label.least <= room
            and common(set_in(label), set_in(ending)) == (0, 0)
            and label.length <= spare_length
            and fit_together(network.laws, labels.loads, load, label.index)
        ):
            return True
    return False


@step
def _keep_if_shortest(endings: _Endings, new: Record) -> None:
    """Of two orders of the same stops, a cheapest plan needs only the shorter.

    All endings of one size are made before any is extended, so the loser has no children yet.
    """
    mixed = ((new.low * 0x2545F4914F6CDD1D) ^ new.high ^ (new.low >> 29)) + new.node
    place = (((mixed ^ (mixed >> 32)) * 0x5851F42D4C957F2D) >> 32) & (len(endings.table) - 1)
    while endings.table[place]:
        index = endings.table[place]
        old = endings.made[index]
        if old.node == new.node and set_in(old) == set_in(new):
            if new.cost < old.cost:
                endings.made[index] = new
            return
        place = (place + 1) & (len(endings.table) - 1)
    endings.table[place] = endings.size[0]
    endings.size[0] += 1
