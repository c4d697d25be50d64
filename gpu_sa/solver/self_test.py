"""No variant of the kernels runs a search before it has been seen to give the CPU's bits."""

import logging
import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gpu_sa.cpu.backend import CpuBackend
from gpu_sa.cuda.backend import CudaBackend
from gpu_sa.engine.batch import Backend, Batch, Outcome
from gpu_sa.engine.instance import Encoding, Instance
from gpu_sa.engine.islands import Islands, Layout
from gpu_sa.engine.plans import successors, table_for
from gpu_sa.engine.records import FRACTION_BITS, MAX_STRINGS
from gpu_sa.model.errors import BackendError
from gpu_sa.model.vehicles import type_of
from gpu_sa.solver.repair import repair
from gpu_sa.solver.samples import sample_of
from gpu_sa.solver.savings import savings_routes

_log = logging.getLogger(__name__)

_CHAINS = 5  # They leave a block partly empty.
_MOVES = 100


class VerifiedGpu:
    """A GPU that tests each variant first. If that fails, a `fallback` takes over for good."""

    def __init__(self, gpu: CudaBackend, fallback: Backend | None = None) -> None:
        self.description, self._gpu, self._fallback = gpu.description, gpu, fallback
        self.estimated_move_seconds = gpu.estimated_move_seconds
        self._chosen: Backend = gpu
        self._passed: set[frozenset[str]] = set()

    @property
    def name(self) -> str:
        return self._chosen.name

    @property
    def parallel_chains(self) -> int:
        return self._chosen.parallel_chains

    @property
    def shortest_round(self) -> float:
        return self._chosen.shortest_round

    def prepare(self, instance: Instance) -> None:
        if self._chosen is self._gpu and instance.variant not in self._passed:
            self._test(instance)
        self._chosen.prepare(instance)

    def advance(self, instance: Instance, batch: Batch) -> Outcome:
        self.prepare(instance)
        return self._chosen.advance(instance, batch)

    def close(self) -> None:
        self._gpu.close()
        if self._fallback:
            self._fallback.close()

    def _test(self, instance: Instance) -> None:
        try:
            self_test(self._gpu, instance)
        except BackendError as error:
            if self._fallback is None:
                raise
            _log.info("Running on the CPU, because %s.", error)
            self._gpu.close()
            self._chosen = self._fallback
            return
        if not self._passed:
            _log.info("Running on the GPU (%s), which passed its self-test.", self.description)
        self._passed.add(instance.variant)


def self_test(gpu: CudaBackend, instance: Instance) -> None:
    """Raises `BackendError` unless every kernel that the instance may get agrees with the CPU."""
    encoding = sample_of(instance.variant)
    sample = encoding.instance.changed("common", manhattan=_is_manhattan(instance))
    with closing(CpuBackend(threads=1)) as cpu:
        rounds = [(batch, cpu.advance(sample, batch)) for batch in _rounds(encoding)]
    for near in gpu.near_tiers(sample):
        fresh = replace(sample)  # With an empty memo, or only the first kernel would convolve.
        for batch, expected in rounds:
            found = gpu.advance(fresh, batch, near)
            if not all(map(np.array_equal, vars(expected).values(), vars(found).values())):
                raise BackendError(f"the GPU ({gpu.description}) failed its self-test")


def _is_manhattan(instance: Instance) -> int:
    """The one choice of a formula that is not compiled in."""
    return int(instance.parts["common"].values.get("manhattan", 0))


def _rounds(encoding: Encoding) -> Iterator[Batch]:
    """One with vehicles to spare, and others with too few, in which customers wait."""

    def round_from(plan: NDArray[np.uint32], **of_group: int) -> Batch:
        islands = Islands(encoding, Layout(_CHAINS, islands=_CHAINS), plan[None])
        batch = islands.batch(np.random.RandomState(0))
        for field, value in of_group.items():
            batch.groups[field] = value
        return replace(batch, temperature=4 * encoding.spacing, halvings=2, moves=_MOVES)

    routes = repair(encoding, savings_routes(encoding), math.inf).routes
    yield round_from(successors(encoding, routes, len(routes) + 3))
    too_few = table_for(encoding, routes[:-2], [type_of(route) for route in routes[:-1]])
    # Many strings take more random numbers than a warp makes at once.
    yield round_from(too_few, further_strings=MAX_STRINGS << FRACTION_BITS)
    if "FLEET" in encoding.instance.variant:  # A vehicle is there, but may not be used.
        yield round_from(too_few, most_routes=len(routes) - 2)
