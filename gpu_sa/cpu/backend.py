"""Runs batches on the CPU, one thread a core."""

import math
import os
import time
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise

import numpy as np

from gpu_sa.cpu.anneal import Space, Work, anneal
from gpu_sa.cpu.state import MOVE, demands_of
from gpu_sa.engine.batch import Batch, Outcome
from gpu_sa.engine.instance import Instance
from gpu_sa.engine.records import MEMO_SLOTS, NODE, ROUTE, SCORE, SIDES, TALLY
from gpu_sa.engine.tables import GroupTables, group_tables

_TASKS_PER_THREAD = 4  # So that a thread that finishes early finds more to do.
_WAKE_SECONDS = 0.1  # On Windows, Ctrl-C does not end a wait.


def usable_threads() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class CpuBackend:
    name = "cpu"
    shortest_round = 0.02

    def __init__(self, threads: int | None = None) -> None:
        self.parallel_chains = threads or usable_threads()
        self._pool = ThreadPoolExecutor(self.parallel_chains, thread_name_prefix="gpu-sa")
        self._instance: Instance | None = None
        self._tables: GroupTables | None = None
        self._moves_per_second = 50_000.0  # Of one thread; a guess until the first round.

    def advance(self, instance: Instance, batch: Batch) -> Outcome:
        began = time.monotonic()
        if instance is not self._instance:
            self._instance, self._tables = instance, None
            self._memo = np.zeros(MEMO_SLOTS, np.uint64)
        self._tables = group_tables(instance, batch, self._tables)
        work = _work(instance, batch, self._tables)
        if not anneal.signatures:  # type: ignore[attr-defined]
            self._anneal(instance, batch, work, 0, 0, 0)  # Compile where Ctrl-C can reach.
            began = time.monotonic()

        threads = min(self.parallel_chains, batch.chains)
        turns = math.ceil(batch.chains / threads)
        moves = batch.moves
        if turns > 1:  # The chains take turns, so each gets its share of the time as moves.
            moves = int(min(moves, 1 + 0.95 * self._moves_per_second * batch.seconds / turns))
        cuts = np.linspace(0, batch.chains, min(batch.chains, threads * _TASKS_PER_THREAD) + 1)
        try:
            tasks = [
                self._pool.submit(self._anneal, instance, batch, work, int(first), int(last), moves)
                for first, last in pairwise(cuts)
            ]
            while (left := began + batch.seconds - time.monotonic()) > 0:
                if not wait(tasks, min(left, _WAKE_SECONDS)).not_done:
                    break
        finally:
            work.stop[0] = True
        for task in tasks:
            task.result()
        if done := int(work.scores["moves"].sum()):
            self._moves_per_second = done / threads / max(time.monotonic() - began, 1e-6)
        return Outcome.of_chains(batch, work.scores, work.current, work.best)

    def close(self) -> None:
        self._pool.shutdown()

    def _anneal(
        self, instance: Instance, batch: Batch, work: Work, first: int, last: int, moves: int
    ) -> None:
        space = Space(
            nodes=np.empty(batch.width, NODE),
            routes=np.empty(batch.route_width, ROUTE),
            loads=np.empty((batch.route_width, SIDES), TALLY),
            waiting=np.empty(batch.width, np.uint32),
            score=np.empty(1, SCORE),
            move=np.empty(1, MOVE),
        )
        anneal(demands_of(instance, self._memo, batch.width), work, space, first, last, moves)


def _work(instance: Instance, batch: Batch, tables: GroupTables) -> Work:
    return Work(
        round=batch.record()[0],
        matrix=instance.matrix,
        groups=batch.groups,
        sites=tables.sites,
        neighbours=tables.neighbours,
        kinds=batch.kinds,
        teams=batch.teams,
        plans=batch.plans,
        team_of_chain=batch.team_of_chain,
        scores=np.zeros(batch.chains, SCORE),
        current=np.zeros((batch.chains, batch.width), np.uint32),
        best=np.zeros((batch.chains, batch.width), np.uint32),
        stop=np.zeros(1, np.bool_),
    )
