"""Reheating: regions of the best plan are melted and cooled afresh, and kept where they gain.

One long cooling freezes each part of a plan into a near miss of its own, and a longer one only
makes other misses. Here a part that came out well is never lost, so more moves keep paying.
"""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.batch import Backend, Outcome
from gpu_sa.engine.changes import Changes, changes_between
from gpu_sa.engine.instance import Encoding
from gpu_sa.engine.islands import Islands
from gpu_sa.engine.records import NODE_BITS, NODE_MASK
from gpu_sa.engine.regions import Regions
from gpu_sa.engine.rules import fleet

_NEAR_MISSES = 8  # Regions that lost as a whole, but are searched for a part that gained.
_NEAR_MISS_SHARE = 4  # Or one region in so many, if that is more.
_ANY_FREE_TYPE = -1


def keep_gains(backend: Backend, islands: Islands, regions: Regions, outcome: Outcome) -> bool:
    """Take the largest gains first, and each that changes none of their routes. False if none."""
    encoding, leader = islands.encoding, islands.ranking()[0]
    changes, gains = _priced_changes(backend, encoding, regions, outcome)
    order = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]
    if not len(order):
        return False
    plan = _Plan(encoding, islands.best[leader])
    is_changed = np.zeros(encoding.instance.customers + 1, np.bool_)
    members = regions.batch.members[changes.regions[order]] * changes.holds[0, order]
    for change, customers in zip(order.tolist(), members, strict=True):
        nodes = regions.nodes[changes.regions[change]]
        if not is_changed[customers].any() and plan.take(changes, change, nodes):
            is_changed[customers] = customers > 0
            islands.scores["best_distance"][leader] -= gains[change]
    return bool(is_changed.any())


def _priced_changes(
    backend: Backend, encoding: Encoding, regions: Regions, outcome: Outcome
) -> tuple[Changes, NDArray[np.int64]]:
    """Those of the regions that gained or nearly did, and what each gains."""
    scores, batch = outcome.scores, regions.batch
    gained = scores["best_distance"] < scores["first_distance"]
    loss = np.where(gained, scores["best_distance"], scores["distance"]) - scores["first_distance"]
    hopeful = np.flatnonzero(gained | ((scores["shortfall"] == 0) & (loss > 0)))
    most = gained.sum() + max(_NEAR_MISSES, len(loss) // _NEAR_MISS_SHARE)
    hopeful = hopeful[np.argsort(loss[hopeful], kind="stable")][:most]
    found = np.where(gained[:, None], outcome.best, outcome.current)
    changes = changes_between(batch, found, hopeful, encoding.instance.is_reversible)
    gains = -loss[changes.regions]
    # A change that is not its region's only one is priced by chains that make no move.
    if (is_part := np.bincount(changes.regions)[changes.regions] > 1).any():
        plans = changes.plans[:, is_part].reshape(-1, batch.width)
        teams = batch.teams[np.tile(changes.regions[is_part], 2)]
        each = np.arange(len(plans), dtype=np.int32)
        sides = replace(batch, teams=teams, plans=plans, team_of_chain=each)
        before, after = backend.advance(encoding.instance, sides).scores["distance"].reshape(2, -1)
        gains[is_part] = before - after
    return changes, gains


class _Plan:
    """A whole plan's table, which takes changes as long as it has vehicles for them."""

    def __init__(self, encoding: Encoding, table: NDArray[np.uint32]) -> None:
        problem, self._customers = encoding.problem, encoding.instance.customers
        self._table = table
        # A vehicle of a free type may become one of any other free type.
        self._pool_of_type = [
            _ANY_FREE_TYPE if fleet.is_free(problem, each) else number
            for number, each in enumerate(problem.types)
        ]
        depots = np.arange(self._customers + 1, len(table))
        unused = depots[table[depots] & NODE_MASK == depots]
        self._routes_left = (problem.vehicles or len(depots)) - (len(depots) - len(unused))
        self._unused = defaultdict[int, list[int]](list)
        self._release(unused)

    def take(self, changes: Changes, change: int, nodes: NDArray[np.uint32]) -> bool:
        """`nodes` are those of the change's region. False if a vehicle is missing."""
        (holds_old, holds_new), links = changes.holds[:, change], changes.plans[1, change]
        is_depot = nodes > self._customers
        old, new = nodes[holds_old & is_depot], np.flatnonzero(holds_new & is_depot)
        pools = self._pools(links[new])
        further = Counter(pools) - Counter(self._pools(self._table[old]))
        if len(new) - len(old) > self._routes_left or any(
            count > len(self._unused[pool]) for pool, count in further.items()
        ):
            return False
        self._routes_left -= len(new) - len(old)
        self._release(old)
        nodes = nodes.copy()
        nodes[new] = [self._unused[pool].pop() for pool in pools]
        links = links[holds_new]
        self._table[nodes[holds_new]] = links >> NODE_BITS << NODE_BITS | nodes[links & NODE_MASK]
        return True

    def _release(self, depots: NDArray[np.integer]) -> None:
        links = self._table[depots]
        self._table[depots] = links >> NODE_BITS << NODE_BITS | depots
        for depot, pool in zip(depots.tolist(), self._pools(links), strict=True):
            self._unused[pool].append(depot)

    def _pools(self, links: NDArray[np.uint32]) -> list[int]:
        return [self._pool_of_type[kind] for kind in (links >> NODE_BITS).tolist()]
