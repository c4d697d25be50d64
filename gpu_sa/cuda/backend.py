"""Runs batches on a GPU, one warp a chain."""

import math
from dataclasses import replace
from time import perf_counter  # On Windows, `monotonic` may tick only every 16 ms.

import numpy as np

from gpu_sa.cuda.device import Device, DeviceArray, OutOfMemoryError
from gpu_sa.engine.batch import Batch, Outcome
from gpu_sa.engine.instance import Instance
from gpu_sa.engine.records import (
    ATOM,
    GROUP,
    MEMO_SLOTS,
    NODE,
    ROUTE,
    SCORE,
    SIDES,
    SITE,
    TALLY,
    TEAM,
)
from gpu_sa.engine.tables import GroupTables, group_tables

_USABLE_MEMORY = 0.8
_CHAIN_BYTES_AT_FIRST_SIGHT = 2**16  # Sizes the default number of chains, before any problem.


def state_layout(batch: Batch) -> list[tuple[int, np.dtype[np.generic]]]:
    """How many of what each chain has on the device, in the kernel's order."""
    node_list = (batch.width, np.dtype(np.uint32))
    rings = [(batch.width, NODE), (batch.route_width, ROUTE), (batch.route_width * SIDES, TALLY)]
    return [*rings, node_list, node_list, (1, SCORE), node_list, node_list]


def bytes_per_chain(batch: Batch) -> int:
    return sum(count * dtype.itemsize for count, dtype in state_layout(batch))


class CudaBackend:
    """Launches last about `launch_seconds`, which keeps Ctrl-C and display watchdogs happy."""

    name = "cuda"
    shortest_round = 0.05
    _most_chains: int

    def __init__(self, device: int = 0, launch_seconds: float = 0.05) -> None:
        self._device, self._launch_seconds = Device(device), launch_seconds
        self.description = self._device.description
        with self._device.current():
            affordable = self._device.free_bytes() // _CHAIN_BYTES_AT_FIRST_SIGHT
        self.parallel_chains = max(min(self._device.resident_warps, affordable), 1)
        self._forget()

    def advance(self, instance: Instance, batch: Batch) -> Outcome:
        with self._device.current():
            if instance is not self._instance:
                self._load(instance)
            affordable = int(self._device.free_bytes() * _USABLE_MEMORY) // bytes_per_chain(batch)
        size = max(min(affordable, self._most_chains, batch.chains), 1)
        while True:
            try:
                return self._advance_in_parts(instance, batch, size)
            except OutOfMemoryError:
                if size == 1:
                    raise
                self._most_chains = size = size // 2

    def close(self) -> None:
        self._forget()
        try:
            with self._device.current():
                self._device.release_memory()
        except RuntimeError:
            pass  # A fault has poisoned the context, and was reported when it happened.

    def _forget(self) -> None:
        self._instance: Instance | None = None
        self._instance_arrays: list[DeviceArray] = []
        self._tables: GroupTables | None = None
        self._table_arrays: list[DeviceArray] = []
        # Warps beyond the resident ones only queue, and lengthen even a launch of one move.
        self._most_chains = 4 * self._device.resident_warps
        # How long a move takes is unknown, so launches begin with one and at most double.
        self._launch_moves = 1
        self._timed_chains = 0

    def _load(self, instance: Instance) -> None:
        self._forget()
        upload = self._device.upload
        self._instance_arrays = [
            upload(instance.matrix, np.int32),
            upload(instance.tallies, TALLY),
            upload(instance.first_atom, np.uint32),
            upload(instance.atoms, ATOM),
            upload(np.zeros(MEMO_SLOTS, np.uint64), np.uint64),
        ]
        self._instance = instance

    def _advance_in_parts(self, instance: Instance, batch: Batch, size: int) -> Outcome:
        if size == batch.chains:
            return self._advance_at_once(instance, batch)
        count = math.ceil(batch.chains / size)
        firsts = [batch.chains * part // count for part in range(count)]
        shared = replace(batch, seconds=batch.seconds / count)
        parts = [
            self._advance_at_once(instance, shared.part(first, last))
            for first, last in zip(firsts, [*firsts[1:], batch.chains], strict=True)
        ]
        return Outcome.of_parts(batch, firsts, parts)

    def _advance_at_once(self, instance: Instance, batch: Batch) -> Outcome:
        deadline = perf_counter() + batch.seconds
        with self._device.current():
            inputs = self._upload(instance, batch)
            state = [
                self._device.allocate(batch.chains * n, kind) for n, kind in state_layout(batch)
            ]
            for table in state[-2:]:
                table.fill(0)  # The kernel does not write the padding of a small group's plans.
            arguments = [instance.rules, batch.record(), *self._instance_arrays, *inputs, *state]
            self._launch_until(deadline, batch, arguments)
            scores, current, best = (array.get() for array in state[-3:])
        plans = (array.reshape(batch.chains, -1) for array in (current, best))
        return Outcome.of_chains(batch, scores.view(SCORE), *plans)

    def _upload(self, instance: Instance, batch: Batch) -> list[DeviceArray]:
        upload = self._device.upload
        tables = group_tables(instance, batch, self._tables)
        if tables is not self._tables:
            self._table_arrays = [upload(tables.sites, SITE), upload(tables.neighbours, np.uint32)]
            self._tables = tables
        return [
            upload(batch.groups, GROUP),
            *self._table_arrays,
            upload(batch.kinds, np.uint32),
            upload(batch.teams, TEAM),
            upload(batch.plans, np.uint32),
            upload(batch.team_of_chain, np.int32),
        ]

    def _launch_until(self, deadline: float, batch: Batch, arguments: list[DeviceArray]) -> None:
        """At least one launch, which loads the plans."""
        if batch.chains > self._timed_chains:
            self._launch_moves, self._timed_chains = 1, batch.chains
        done, affordable = 0, math.inf
        while True:
            began = perf_counter()
            moves = int(min(self._launch_moves, batch.moves - done, affordable))
            span = np.int32(batch.chains), np.int64(done), np.int32(moves)
            self._device.launch(batch.chains, *arguments, *span)
            done += moves
            ended = perf_counter()
            rate = moves / max(ended - began, 1e-6)
            fitting = max(int(rate * self._launch_seconds), 1)
            if moves == self._launch_moves or fitting < moves:
                self._launch_moves = min(fitting, 2 * moves)
            affordable = rate * (deadline - ended)
            if done == batch.moves or affordable < 1:
                return
