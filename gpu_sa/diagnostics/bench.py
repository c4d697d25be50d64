"""Races the back ends present, each with its own defaults, and checks that they agree."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from gpu_sa.cpu.backend import CpuBackend
from gpu_sa.engine.batch import Backend, Batch, Outcome
from gpu_sa.engine.compilation import now
from gpu_sa.engine.instance import Instance, encode
from gpu_sa.model.errors import BackendError
from gpu_sa.model.impossible import why_impossible
from gpu_sa.model.plan import Result, cost_of
from gpu_sa.model.problem import Problem
from gpu_sa.solver.backends import open_cuda
from gpu_sa.solver.options import Options
from gpu_sa.solver.samples import made_up_problem
from gpu_sa.solver.search import search, stop_if_cut_short

_log = logging.getLogger(__name__)

_MADE_UP_CUSTOMERS = (50, 200, 1000)
_TRIAL_SECONDS = 3.0
_MOST_HALVINGS = 4  # Of the time, in finding how soon a back end reaches a cost.
_CHECK_CHAINS, _CHECK_MOVES = 64, 1024


@dataclass(frozen=True)
class Trial:
    """One back end on one problem.

    Attributes:
        speed_up: Its moves a second, over those of the first back end.
        seconds_to_match: The shortest limit tried in which it reached the dearest of the trials'
            costs. None if the moves were given, and not the time.
        busy: The share of the search that it spent on moves, and not waiting for the host.
        move_seconds: What a chain's move took in that share.
        estimated_move_seconds: The same by the model of a GPU, for the rules that it covers.
    """

    backend: str
    description: str
    seconds: float
    moves_per_second: float
    speed_up: float
    cost: float | None
    chains: int
    seconds_to_match: float | None
    busy: float
    move_seconds: float
    estimated_move_seconds: float | None


@dataclass(frozen=True)
class Comparison:
    """`chains` and `iterations` are the same work, on which all back ends must `agree`.

    That is None with one back end. With a `reason`, no plan exists and nothing was run.
    """

    name: str
    customers: int
    chains: int = 0
    iterations: int = 0
    trials: tuple[Trial, ...] = ()
    agree: bool | None = None
    reason: str | None = None


@dataclass
class Benchmark:
    """`no_gpu` says why no GPU took part, and `error` what ended the benchmark early."""

    instances: list[Comparison] = field(default_factory=list)
    no_gpu: str | None = None
    compile_seconds: float = 0
    interrupted: bool = False
    error: str | None = None


class _Entrant(NamedTuple):
    backend: Backend
    description: str
    estimate: Callable[[int], float | None] = lambda chains: None  # Of a move's seconds.


class _Run(NamedTuple):
    result: Result
    busy_seconds: float


class _Stopwatch:
    """A back end that adds up the time of its rounds."""

    def __init__(self, backend: Backend) -> None:
        self._backend, self.seconds = backend, 0.0
        self.name, self.shortest_round = backend.name, backend.shortest_round

    @property
    def parallel_chains(self) -> int:
        return self._backend.parallel_chains

    def prepare(self, instance: Instance) -> None:
        self._backend.prepare(instance)

    def close(self) -> None:
        self._backend.close()

    def advance(self, instance: Instance, batch: Batch) -> Outcome:
        began = now()
        outcome = self._backend.advance(instance, batch)
        self.seconds += now() - began
        return outcome


def bench(problems: Sequence[Problem], options: Options) -> Benchmark:
    """Without problems, it makes its own. Ctrl-C or a failing device keeps what is finished."""
    options = options.checked()
    benchmark, compiled_before = Benchmark(), time.monotonic() - now()
    with ExitStack() as stack:
        try:
            entrants, benchmark.no_gpu = _entrants(options.threads, stack)
            for problem in problems or map(made_up_problem, _MADE_UP_CUSTOMERS):
                _log.info("Timing %s.", problem.name)
                benchmark.instances.append(_compare(entrants, problem, options))
        except KeyboardInterrupt:
            benchmark.interrupted = True
        except BackendError as error:
            benchmark.error = str(error)
    benchmark.compile_seconds = abs(round(time.monotonic() - now() - compiled_before, 3))
    return benchmark


def _entrants(threads: int | None, stack: ExitStack) -> tuple[list[_Entrant], str | None]:
    """The CPU and the GPU; or else one thread, all threads, and why there is no GPU."""

    def on_cpu(threads: int | None) -> _Entrant:
        backend = stack.enter_context(closing(CpuBackend(threads)))
        count = backend.parallel_chains
        return _Entrant(backend, "1 thread" if count == 1 else f"{count} threads")

    cpu = on_cpu(threads)
    try:
        gpu = stack.enter_context(closing(open_cuda()))
        gpu.prepare(encode(made_up_problem(_MADE_UP_CUSTOMERS[0])).instance)
    except BackendError as error:
        return [cpu] if cpu.backend.parallel_chains == 1 else [on_cpu(1), cpu], str(error)
    return [cpu, _Entrant(gpu, gpu.description, gpu.estimated_move_seconds)], None


def _compare(entrants: list[_Entrant], problem: Problem, options: Options) -> Comparison:
    if reason := why_impossible(problem):
        return Comparison(problem.name, len(problem.ids), reason=reason)
    backends = [entrant.backend for entrant in entrants]
    if is_timed := options.iterations is None:
        chains, moves = _CHECK_CHAINS, _CHECK_MOVES
    else:
        chains = options.chains or max(backend.parallel_chains for backend in backends)
        moves = options.iterations or 0
    same_work = replace(options, chains=chains, iterations=moves, time_limit=None)
    for backend in backends:  # Loading the compiled code is no part of anyone's time.
        _run(backend, problem, replace(same_work, iterations=1))
    runs = [_run(backend, problem, same_work) for backend in backends]
    plans = {(run.result.routes, run.result.run.costs) for run in runs}

    to_match: Sequence[float | None] = [None] * len(backends)
    if is_timed:
        options = replace(options, time_limit=options.time_limit or _TRIAL_SECONDS)
        runs = [_run(backend, problem, options) for backend in backends]
        dearest = max(cost_of(run.result) for run in runs)
        to_match = [_seconds_to_match(each, problem, options, dearest) for each in backends]
    trials = (
        _trial(entrant, run, runs[0], seconds)
        for entrant, run, seconds in zip(entrants, runs, to_match, strict=True)
    )
    agree = len(plans) == 1 if len(runs) > 1 else None
    return Comparison(problem.name, len(problem.ids), chains, moves, tuple(trials), agree)


def _seconds_to_match(backend: Backend, problem: Problem, options: Options, cost: float) -> float:
    """Each limit gets a search of its own, as a search cools to fit its limit."""
    seconds = options.time_limit or _TRIAL_SECONDS
    for _ in range(_MOST_HALVINGS):
        hurried = _run(backend, problem, replace(options, time_limit=seconds / 2)).result
        if hurried.cost is None or hurried.cost > cost:
            break
        seconds /= 2
    return seconds


def _run(backend: Backend, problem: Problem, options: Options) -> _Run:
    timed = _Stopwatch(backend)
    result = search(timed, problem, options, options.deadline_from_now())
    stop_if_cut_short(result.run)  # It could be compared with no other.
    return _Run(result, timed.seconds)


def _trial(entrant: _Entrant, run: _Run, first: _Run, seconds_to_match: float | None) -> Trial:
    backend, work = entrant.backend, run.result.run
    turns = max(work.chains / backend.parallel_chains, 1)
    return Trial(
        backend=backend.name,
        description=entrant.description,
        seconds=work.search_seconds,
        moves_per_second=_moves_per_second(run),
        speed_up=_moves_per_second(run) / (_moves_per_second(first) or 1),
        cost=run.result.cost,
        chains=work.chains,
        seconds_to_match=seconds_to_match,
        busy=run.busy_seconds / _seconds(run),
        move_seconds=run.busy_seconds / turns / max(work.iterations, 1),
        estimated_move_seconds=entrant.estimate(work.chains),
    )


def _moves_per_second(run: _Run) -> float:
    return run.result.run.chains * run.result.run.iterations / _seconds(run)


def _seconds(run: _Run) -> float:
    return max(run.result.run.search_seconds, 1e-9)  # A coarse clock may not have ticked.
