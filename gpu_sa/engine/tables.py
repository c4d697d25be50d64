"""Each group's own sites and neighbours, which every back end derives from a batch."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.batch import Batch
from gpu_sa.engine.instance import Instance
from gpu_sa.engine.jit import entry
from gpu_sa.engine.records import NEIGHBOURS, NOBODY


class GroupTables(NamedTuple):
    members: NDArray[np.uint32]
    sites: NDArray[np.void]
    neighbours: NDArray[np.uint32]


def group_tables(instance: Instance, batch: Batch, previous: GroupTables | None) -> GroupTables:
    """`previous`, made for the same instance, is returned if it still serves."""
    if previous is not None and np.array_equal(previous.members, batch.members):
        return previous
    neighbours = np.empty((*batch.members.shape, NEIGHBOURS), np.uint32)
    local = np.zeros(len(instance.sites), np.uint32)
    _keep_members(instance.neighbours, batch.members, local, neighbours)
    return GroupTables(batch.members, instance.sites.take(batch.members), neighbours)


@entry
def _keep_members(
    everyone: NDArray[np.uint32],
    members: NDArray[np.uint32],
    local: NDArray[np.uint32],
    neighbours: NDArray[np.uint32],
) -> None:
    groups, width = members.shape
    for group in range(groups):
        for node in range(width):
            local[members[group, node]] = node
        local[0] = NOBODY
        for node in range(width):
            kept = 0
            if members[group, node]:
                for rank in range(NEIGHBOURS):
                    neighbour = local[everyone[members[group, node], rank]]
                    neighbours[group, node, kept] = neighbour
                    kept += neighbour != NOBODY
            for rank in range(kept, NEIGHBOURS):
                neighbours[group, node, rank] = NOBODY
        for node in range(width):
            local[members[group, node]] = NOBODY
