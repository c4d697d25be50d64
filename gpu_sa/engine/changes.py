"""The difference of two plans for a region, in as many parts as can be made without the others."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.batch import Batch, Plans
from gpu_sa.engine.jit import entry, step
from gpu_sa.engine.records import NODE_BITS, NODE_MASK


class Changes(NamedTuple):
    """A *change* has two sides, before and after, whose routes hold the same customers.

    Attributes:
        regions: The one that each change is in.
        holds: By side, change and node of the region, whether the node belongs to the change.
        plans: By side and change, a plan for the region in which all other customers wait.
    """

    regions: NDArray[np.intp]
    holds: NDArray[np.bool_]
    plans: Plans


def changes_between(
    batch: Batch, found: Plans, regions: NDArray[np.intp], reversible: bool
) -> Changes:
    """From the batch's plans to those `found`. Turning a `reversible` route round is no change."""
    plans = np.stack([batch.plans[regions], found[regions]])
    labels, queue = np.zeros(plans.shape, np.int32), np.empty(2 * batch.width, np.int64)
    _label(plans, batch.groups["customers"][regions], reversible, queue, labels)
    counts = labels[0].max(axis=1, initial=0)
    row = np.repeat(np.arange(len(regions)), counts)
    label = np.arange(len(row)) - np.searchsorted(row, row) + 1
    holds, links = labels[:, row] == label[:, None].astype(np.int32), plans[:, row]
    unlinked = links >> NODE_BITS << NODE_BITS | np.arange(batch.width, dtype=np.uint32)
    return Changes(regions[row], holds, np.where(holds, links, unlinked))


@entry
def _label(
    plans: Plans,
    customers: NDArray[np.int32],
    reversible: bool,
    queue: NDArray[np.int64],
    labels: NDArray[np.int32],
) -> None:
    """Number each region's changes from 1. A change spreads along the routes of both sides."""
    for region in range(len(customers)):
        label = 0
        for first in range(1, customers[region] + 1):
            if labels[0, region, first] or not (
                _has_new_link(plans, 0, region, first, customers[region], reversible)
                or _has_new_link(plans, 1, region, first, customers[region], reversible)
            ):
                continue
            label, queue[0], queued = label + 1, first, 1
            while queued:
                queued -= 1
                customer = queue[queued]
                for side in range(2):
                    node = customer
                    while not labels[side, region, node]:
                        labels[side, region, node] = label
                        if node <= customers[region]:
                            queue[queued], queued = node, queued + 1
                        node = plans[side, region, node] & NODE_MASK


@step
def _has_new_link(
    plans: Plans, side: int, region: int, customer: int, customers: int, reversible: bool
) -> bool:
    """Whether the two sides differ in where it leads: to which stop, or which type of vehicle."""
    here, there = plans[side, region, customer], plans[1 - side, region, customer]
    if here <= customers:
        is_turned = reversible and plans[1 - side, region, here] == customer
        return bool(here != there and not is_turned)
    vehicles = plans[side, region, here] ^ plans[1 - side, region, there]
    return bool(there > customers and vehicles >> NODE_BITS)
