"""Runs batches on a GPU, one warp a chain."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter  # On Windows, `monotonic` may tick only every 16 ms.

import numpy as np

from gpu_sa.cuda.device import MOST_SHARED_BYTES, Device, DeviceArray, Kernel, OutOfMemoryError
from gpu_sa.cuda.estimate import USUAL_COSTS, move_seconds
from gpu_sa.cuda.layout import Layout, layout_of
from gpu_sa.cuda.source import WARPS_PER_BLOCK
from gpu_sa.engine.batch import Batch, Outcome
from gpu_sa.engine.instance import Instance, Slot
from gpu_sa.engine.records import (
    GROUP,
    NEIGHBOURS,
    NO_TIER,
    PLAN_TIER,
    RULE_TIER,
    SCORE,
    SCRATCH_TIER,
    SITE,
    TEAM,
)

_USABLE_MEMORY = 0.8  # For the chains. The rest holds what they share, such as the groups' tables.
# These size the default number of chains, before any batch.
_CHAIN_BYTES_AT_FIRST_SIGHT = 2**16
_USUAL_NODES, _USUAL_ROUTES, _USUAL_BLOCKS = 136, 20, 6
# A tier goes into shared memory only if a multiprocessor then still holds so many blocks.
_FEWEST_BLOCKS = {NO_TIER: 0, PLAN_TIER: 2, RULE_TIER: 3, SCRATCH_TIER: 4}


def bytes_per_chain(instance: Instance, batch: Batch) -> int:
    own = layout_of(instance, batch.width, batch.route_width).bytes
    return own + SCORE.itemsize + 2 * batch.width * batch.plans.itemsize


def _usual_group(customers: int) -> tuple[int, int]:
    """Its nodes and routes, rather too many than too few. A small problem is a single group."""
    if customers > _USUAL_NODES:
        return _USUAL_NODES, _USUAL_ROUTES
    routes = customers // 2 + 8
    return customers + routes, routes


class CudaBackend:
    """Launches last about `launch_seconds`, which keeps Ctrl-C and display watchdogs happy."""

    name = "cuda"
    shortest_round = 0.05
    _most_chains: int
    _instance: Instance | None
    _arrays: dict[Slot, DeviceArray]
    _neighbours: DeviceArray

    def __init__(self, device: int = 0, launch_seconds: float = 0.05) -> None:
        self._device, self._launch_seconds = Device(device), launch_seconds
        self.description = self._device.description
        self._fill_with(_USUAL_BLOCKS)
        self._forget()

    def near_tiers(self, instance: Instance) -> list[int]:
        """The instance has a kernel for each, and gets one or another by the width of a batch."""
        return layout_of(instance, 1, 1).near_tiers

    def prepare(self, instance: Instance) -> None:
        if instance is self._instance:
            return
        self._forget()
        with self._device.current():
            tables = instance.tables().items()
            self._arrays = {slot: self._device.upload(t, slot.target) for slot, t in tables}
            self._neighbours = self._device.upload(instance.neighbours, np.uint32)
            nodes, routes = _usual_group(instance.customers)
            _, blocks = self.placement(instance, layout_of(instance, nodes, routes), chains=1)
            self._fill_with(min(blocks, _USUAL_BLOCKS))
        self._instance = instance

    def advance(self, instance: Instance, batch: Batch, near: int | None = None) -> Outcome:
        """`near` forces the last tier that is in shared memory."""
        self.prepare(instance)
        with self._device.current():
            free = int(self._device.free_bytes() * _USABLE_MEMORY)
        size = max(
            min(free // bytes_per_chain(instance, batch), self._most_chains, batch.chains), 1
        )
        while True:
            try:
                return self._advance_in_parts(instance, batch, size, near)
            except OutOfMemoryError:
                if size == 1:
                    raise
                self._most_chains = size = size // 2

    def estimated_move_seconds(self, chains: int) -> float | None:
        """For a chain of the prepared instance, among so many. None if the model has no figure."""
        cost = USUAL_COSTS.get(self._instance.variant) if self._instance else None
        warps = min(chains, self.parallel_chains) / self._device.multiprocessors
        return (
            move_seconds(cost, warps, self._device.hertz) if cost and self._device.hertz else None
        )

    def close(self) -> None:
        self._forget()
        try:
            with self._device.current():
                self._device.release_memory()
        except RuntimeError:
            pass  # A fault has poisoned the context, and was reported when it happened.

    def _forget(self) -> None:
        self._instance, self._arrays, self._neighbours = None, {}, None
        # Warps beyond the resident ones only queue, and lengthen even a launch of one move.
        self._most_chains = 4 * self._device.multiprocessors * _USUAL_BLOCKS * WARPS_PER_BLOCK
        # How long a move takes is unknown, so launches begin with one and at most double.
        self._launch_moves = 1
        self._timed_chains = 0

    def _fill_with(self, blocks: int) -> None:
        """Make the default number of chains so many blocks on each multiprocessor."""
        with self._device.current():
            affordable = self._device.free_bytes() // _CHAIN_BYTES_AT_FIRST_SIGHT
        resident = self._device.multiprocessors * blocks * WARPS_PER_BLOCK
        self.parallel_chains = max(min(resident, affordable), 1)

    def placement(self, instance: Instance, layout: Layout, chains: int) -> tuple[int, int]:
        """The last tier in shared memory, and the blocks that a multiprocessor then holds.

        Faster chains gain more than further ones, so a tier may cost some of the blocks. Only the
        plan is worth making some of the `chains` wait for others.
        """
        device = self._device
        needed = math.ceil(chains / WARPS_PER_BLOCK / device.multiprocessors)
        for near in layout.near_tiers:
            if WARPS_PER_BLOCK * layout.ends[near] <= MOST_SHARED_BYTES:
                kernel = device.kernels(instance.variant, near).anneal
                blocks = device.resident_blocks(kernel, layout.ends[near])
                fewest = min(needed, _USUAL_BLOCKS) if near > PLAN_TIER else 0
                if blocks >= max(_FEWEST_BLOCKS[near], fewest):
                    break
        return near, blocks

    def _advance_in_parts(
        self, instance: Instance, batch: Batch, size: int, near: int | None
    ) -> Outcome:
        if size == batch.chains:
            return self._advance_at_once(instance, batch, near)
        count = math.ceil(batch.chains / size)
        firsts = [batch.chains * part // count for part in range(count)]
        shared = replace(batch, seconds=batch.seconds / count)
        parts = [
            self._advance_at_once(instance, shared.part(first, last), near)
            for first, last in zip(firsts, [*firsts[1:], batch.chains], strict=True)
        ]
        return Outcome.of_parts(batch, firsts, parts)

    def _advance_at_once(self, instance: Instance, batch: Batch, near: int | None) -> Outcome:
        device, layout = self._device, layout_of(instance, batch.width, batch.route_width)
        with device.current():
            if near is None:
                near, _ = self.placement(instance, layout, batch.chains)
            kernels = device.kernels(instance.variant, near)
            launch = partial(device.launch, kernels.anneal, layout.ends[near])
            deadline = perf_counter() + batch.seconds
            inputs = self._upload(instance, batch, kernels.list_neighbours)
            memory = device.allocate(batch.chains * layout.bytes, np.uint8)
            scores = device.allocate(batch.chains, SCORE)
            plans = [device.allocate(batch.chains * batch.width, np.uint32) for _ in range(2)]
            for table in plans:
                table.fill(0)  # The kernel does not write the padding of a small group's plans.
            addresses = {slot: array.data.ptr for slot, array in self._arrays.items()}
            records = instance.record(addresses | layout.of_rules()), layout.record(near)
            arguments = [*records, batch.record(), *inputs, memory, scores, *plans]
            self._launch_until(deadline, batch, partial(launch, batch.chains, *arguments))
            current, best = (table.get().reshape(batch.chains, -1) for table in plans)
            return Outcome.of_chains(batch, scores.get().view(SCORE), current, best)

    def _upload(
        self, instance: Instance, batch: Batch, list_neighbours: Kernel
    ) -> list[DeviceArray]:
        upload, rows = self._device.upload, batch.members.size
        groups, members = upload(batch.groups, GROUP), upload(batch.members, np.uint32)
        neighbours = self._device.allocate(rows * NEIGHBOURS, np.uint32)
        arrays = self._neighbours, groups, members, neighbours
        sizes = np.int32(batch.width), np.int32(rows)
        self._device.launch(list_neighbours, 0, rows, *arrays, *sizes)
        return [
            groups,
            upload(instance.sites.take(batch.members), SITE),
            neighbours,
            upload(batch.kinds, np.uint32),
            upload(batch.teams, TEAM),
            upload(batch.plans, np.uint32),
            upload(batch.team_of_chain, np.int32),
        ]

    def _launch_until(self, deadline: float, batch: Batch, launch: Callable[..., None]) -> None:
        """At least one launch, which loads the plans."""
        if batch.chains > self._timed_chains:
            self._launch_moves, self._timed_chains = 1, batch.chains
        done, affordable = 0, math.inf
        while True:
            began = perf_counter()
            moves = int(min(self._launch_moves, batch.moves - done, affordable))
            launch(np.int32(batch.chains), np.int64(done), np.int32(moves))
            done += moves
            ended = perf_counter()
            rate = moves / max(ended - began, 1e-6)
            fitting = max(int(rate * self._launch_seconds), 1)
            if moves == self._launch_moves or fitting < moves:
                self._launch_moves = min(fitting, 2 * moves)
            affordable = rate * (deadline - ended)
            if done == batch.moves or affordable < 1:
                return
