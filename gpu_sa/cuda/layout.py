"""Where a chain's own arrays lie. The busiest tiers are the first to be in shared memory."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.instance import Instance, Slot
from gpu_sa.engine.part import Extent
from gpu_sa.engine.records import FAR_TIER, NO_TIER, NODE, PLAN_TIER, ROUTE
from gpu_sa.engine.structs import struct

_ALIGNMENT = 16
_READ_KINDS = ("BELIEF", "DAYS", "RECOURSE")  # As READS_KINDS in state.cuh.
_OF_EVERY_CHAIN: dict[str, tuple[int, Extent]] = {
    "nodes": (NODE.itemsize, Extent(per_node=1, tier=PLAN_TIER)),
    "routes": (ROUTE.itemsize, Extent(per_route=1, tier=PLAN_TIER)),
    "rows": (2, Extent(per_node=1, tier=PLAN_TIER)),  # Of the matrix, in place of the sites.
    "sizes": (8, Extent(per_node=1, tier=PLAN_TIER)),
    "kinds": (4, Extent(per_node=1, tier=PLAN_TIER)),
    "waiting": (4, Extent(per_node=1)),
}
LAYOUT = struct("Layout", **dict.fromkeys((*_OF_EVERY_CHAIN, "bytes", "near_bytes"), "u8"))


@dataclass(frozen=True)
class Layout:
    """`ends` says where each tier that has an array ends."""

    offsets: dict[str | Slot, int]
    ends: dict[int, int]

    @property
    def bytes(self) -> int:
        return self.ends[FAR_TIER]

    @property
    def near_tiers(self) -> list[int]:
        """The choices for the last tier in shared memory, from most to least."""
        return sorted(self.ends.keys() - {FAR_TIER}, reverse=True)

    def of_rules(self) -> dict[Slot, int]:
        return {slot: offset for slot, offset in self.offsets.items() if isinstance(slot, Slot)}

    def record(self, near: int) -> NDArray[np.void]:
        offsets = (self.offsets[name] for name in _OF_EVERY_CHAIN)
        return np.array([(*offsets, self.bytes, self.ends[near])], LAYOUT)


def layout_of(instance: Instance, nodes: int, routes: int) -> Layout:
    of_chain = dict(_OF_EVERY_CHAIN)
    if instance.variant.isdisjoint(_READ_KINDS):
        of_chain["kinds"] = (4, Extent(tier=PLAN_TIER))
    arrays: list[tuple[str | Slot, tuple[int, Extent]]] = [*of_chain.items()]
    own = instance.own_arrays().items()
    arrays += [(slot, (slot.target.itemsize, extent)) for slot, extent in own if extent.on_gpu]
    offsets, ends, end = {}, {NO_TIER: 0}, 0
    for name, (size, extent) in sorted(arrays, key=lambda array: array[1][1].tier):
        offsets[name] = end
        end += -(-size * extent.elements(nodes, routes) // _ALIGNMENT) * _ALIGNMENT
        ends[extent.tier] = end
    return Layout(offsets, ends)
