"""The default search as on three GPUs and on 16 cores. All of its figures are estimates.

A card's limits decide the chains and their placement, through the product's own code. The device's
time is modelled from the kernels' PTX, and the host's is measured. The CPU stands in for the
device, so by default it makes only a few of each round's moves: the rounds and the host's work
are then as on the card, but the plan is not. It needs the extra `cuda12` and g++, but no GPU.
"""

import math
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from common import best_known, gap, heading, parser_for, row, warm_up

import gpu_sa
from gpu_sa.cpu.backend import CpuBackend
from gpu_sa.cuda.backend import CudaBackend
from gpu_sa.cuda.estimate import MoveCost, move_seconds
from gpu_sa.cuda.layout import layout_of
from gpu_sa.cuda.source import WARPS_PER_BLOCK
from gpu_sa.engine import compilation
from gpu_sa.engine.batch import Batch, Outcome
from gpu_sa.engine.instance import Instance
from gpu_sa.solver.options import Options
from gpu_sa.solver.samples import made_up_problem
from gpu_sa.solver.search import search

sys.path.append(str(Path(__file__).parent.parent))
from tests.emulator.limits import MULTIPROCESSORS
from tests.ptx import interpreted_gpu
from tests.ptx.core import COUNTS


class Card(NamedTuple):
    architecture: int
    hertz: float  # Its boost clock.


CARDS = {"T4": Card(75, 1.59e9), "A100": Card(80, 1.41e9), "RTX 4090": Card(89, 2.52e9)}
CORES = 16
INSTANCES = ("X/X-n101-k25", "X/X-n1001-k43", "large/Ghent1")
BYTES_A_SECOND = 10e9  # Between host and card, on PCIe 3.
CALL_SECONDS = 25 * 20e-6  # A round's calls of CuPy, at a usual 20 microseconds each.
SAMPLE_CHAINS, SAMPLE_MOVES = 8, 64


class Clock:
    """Runs with this thread's processor time, so that other programs do not show in it."""

    def __init__(self) -> None:
        self.offset = 0.0

    def __call__(self) -> float:
        return time.thread_time() + self.offset

    @contextmanager
    def stopped(self) -> Iterator[None]:
        before = self()
        yield
        self.offset = before - time.thread_time()


class Modelled(CpuBackend):
    """Makes up to `most_moves` of a round's moves in all, and charges the `clock` for every one."""

    def __init__(self, most_moves: float) -> None:
        super().__init__(threads=1)
        self.clock, self._most_moves = Clock(), most_moves
        self.busy: Counter[str] = Counter()  # The device's seconds,
        self.elapsed: Counter[str] = Counter()  # and all seconds, in cooling and in reheats.
        self.most_regions, self.move_seconds = 0, math.nan
        self._stage, self._since = "", 0.0

    def advance(self, instance: Instance, batch: Batch) -> Outcome:
        with self.clock.stopped():
            start, each_move = self.seconds(instance, batch)
            moves = int(min(batch.moves, max((batch.seconds - start) / each_move, 1)))
            made = int(min(moves, max(self._most_moves / batch.chains, 1)))
            outcome = super().advance(instance, replace(batch, moves=made, seconds=math.inf))
            outcome.scores["moves"] = moves * np.bincount(batch.team_of_chain)
            each = batch.team_of_chain
            of_each = outcome.scores[each], outcome.current[each], outcome.best[each]
        self.clock.offset += start + moves * each_move
        self.host_work(instance, batch, *of_each)
        if batch.moves:  # Otherwise it prices the changes of a reheat.
            if not self._stage:
                self._since, self.move_seconds = self.clock() - start - moves * each_move, each_move
            self._stage = "reheats" if batch.halvings else "cooling"
            self.most_regions = max(self.most_regions, len(batch.groups) * (batch.halvings > 0))
        self.busy[self._stage] += moves * each_move
        self.elapsed[self._stage] += self.clock() - self._since
        self._since = self.clock()
        return outcome

    def seconds(self, instance: Instance, batch: Batch) -> tuple[float, float]:
        """What the device takes to start the round, and for a move of all its chains."""
        raise NotImplementedError

    def host_work(self, instance: Instance, batch: Batch, *of_each: Any) -> None:
        """What the back end itself does in a round, on the host."""
        instance.sites.take(batch.members)
        Outcome.of_chains(batch, *of_each)


class Cores(Modelled):
    """Each is as fast as one of this machine's."""

    def __init__(self, most_moves: float) -> None:
        super().__init__(most_moves)
        self.parallel_chains, self._seconds = CORES, math.nan

    def seconds(self, instance: Instance, batch: Batch) -> tuple[float, float]:
        if math.isnan(self._seconds):
            sample, began = replace(batch.part(0, 1), moves=2**17), time.process_time()
            CpuBackend.advance(self, instance, replace(sample, seconds=math.inf))
            self._seconds = (time.process_time() - began) / sample.moves
        return 0, self._seconds * math.ceil(batch.chains / CORES)


class Gpu(Modelled):
    name, shortest_round = "cuda", CudaBackend.shortest_round

    def __init__(self, most_moves: float, card: Card, counts: dict[Any, Any]) -> None:
        super().__init__(most_moves)
        self._card, self._counts, self._gpu = card, counts, CudaBackend(launch_seconds=1e9)
        self._costs: dict[tuple[int, bool], tuple[MoveCost, MoveCost]] = {}

    def prepare(self, instance: Instance) -> None:
        with self.clock.stopped():
            super().prepare(instance)
            self._gpu.prepare(instance)
        self.parallel_chains = self._gpu.parallel_chains

    def seconds(self, instance: Instance, batch: Batch) -> tuple[float, float]:
        layout = layout_of(instance, batch.width, batch.route_width)
        near, blocks = self._gpu.placement(instance, layout, batch.chains)
        if (key := (near, batch.halvings > 0)) not in self._costs:
            self._costs[key] = self._counted(instance, batch, near)
        on_each = batch.chains / WARPS_PER_BLOCK / MULTIPROCESSORS[self._card.architecture]
        full, rest = divmod(math.ceil(on_each), blocks)
        waves = [blocks] * full + [rest] * (rest > 0)
        loading, moving = (
            sum(move_seconds(cost, WARPS_PER_BLOCK * each, self._card.hertz) for each in waves)
            for cost in self._costs[key]
        )
        # Up go a group's members, sites, kinds and plan; down come each chain's two plans.
        copied = 28 * batch.members.size + 8 * batch.chains * batch.width
        return CALL_SECONDS + copied / BYTES_A_SECOND + loading, moving

    def _counted(self, instance: Instance, batch: Batch, near: int) -> tuple[MoveCost, MoveCost]:
        """A chain's costs of starting a round, and of a move."""
        sample = replace(batch.part(0, min(SAMPLE_CHAINS, batch.chains)), seconds=math.inf)
        totals = []
        for moves in (0, SAMPLE_MOVES):
            self._counts.clear()
            self._gpu.advance(instance, replace(sample, moves=moves, halvings=0), near)
            sums = sum(rows.sum(axis=0) for rows in self._counts.values())
            totals.append(sums[[COUNTS.index(name) for name in MoveCost._fields]] / sample.chains)
        return MoveCost(*totals[0]), MoveCost(*(totals[1] - totals[0]) / SAMPLE_MOVES)


@contextmanager
def device(name: str, most_moves: float) -> Iterator[Modelled]:
    card = CARDS.get(name, CARDS["A100"])
    sizes = {"multiprocessors": MULTIPROCESSORS[card.architecture], "free_memory": 2**33}
    with interpreted_gpu(card.architecture, **sizes) as counts:
        backend = Gpu(most_moves, card, counts) if name in CARDS else Cores(most_moves)
        with (
            closing(backend),
            patch.object(compilation, "time", SimpleNamespace(monotonic=backend.clock)),
        ):
            yield backend


def main() -> None:
    names = [*CARDS, f"{CORES} cores"]
    parser = parser_for(__doc__)
    add = parser.add_argument
    add("--instances", nargs="+", default=INSTANCES, metavar="FOLDER/NAME")
    add("--devices", nargs="+", default=names, choices=names)
    add("--time-limit", type=float, help="on the modelled clock")
    add("--iterations", type=int)
    add("--seed", type=int, default=0)
    add("--round-moves", type=float, default=1e4, help="really made; with inf, the gap is shown")
    arguments = parser.parse_args()
    options = Options(
        iterations=arguments.iterations, time_limit=arguments.time_limit, seed=arguments.seed
    )

    for work in ({"chains": 320, "iterations": 50}, {"chains": 1, "iterations": 500_000}):
        gpu_sa.solve(made_up_problem(60), backend="cpu", **work)  # Loads the host's compiled code.
    warm_up()
    heading(
        *("Estimates", "Device", "Chains", "A move, µs", "Seconds"),
        *("Busy in cooling, %", "In reheats, %", "Most regions", "Gap, %"),
    )
    for path in (arguments.data / f"{name}.vrp" for name in arguments.instances):
        problem = gpu_sa.read(path)
        for name in arguments.devices:
            with device(name, arguments.round_moves) as backend:
                result = search(backend, problem, options, options.deadline_from_now())
            busy = (
                round(100 * backend.busy[stage] / backend.elapsed[stage])
                if backend.elapsed[stage]
                else "-"
                for stage in ("cooling", "reheats")
            )
            is_real = arguments.round_moves == math.inf
            figures = result.run.chains, 1e6 * backend.move_seconds, result.run.search_seconds
            found = gap(result.cost, best_known(path)) if is_real else "-"
            row([path.stem, name, *figures, *busy, backend.most_regions, found])


if __name__ == "__main__":
    main()
