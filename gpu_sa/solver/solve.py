"""The library's main function."""

import logging
import os
from contextlib import closing
from dataclasses import replace

from gpu_sa.cluster.choice import Cluster
from gpu_sa.engine.islands import Islands
from gpu_sa.engine.run import Course
from gpu_sa.io.files.source import FilePath
from gpu_sa.io.plans.reading import PlanLike
from gpu_sa.model.check import warn_about
from gpu_sa.model.gathering import gathered
from gpu_sa.model.plan import Result
from gpu_sa.model.problem import Problem, check_problem, with_warnings
from gpu_sa.solver.backends import open_backend
from gpu_sa.solver.checkpoint import Checkpoint
from gpu_sa.solver.initial import with_initial
from gpu_sa.solver.options import BackendName, Options, Progress, check_progress
from gpu_sa.solver.proving import ProofProgress, check_proof_options, search_and_prove
from gpu_sa.solver.search import search

_log = logging.getLogger(__name__)

_NO_MOVE = "The time limit was over before the search made a move. Give it more time."


def solve(
    problem: Problem,
    *,
    backend: BackendName = "auto",
    chains: int | None = None,
    iterations: int | None = None,
    time_limit: float | None = None,
    cooperate: bool | None = None,
    seed: int = 0,
    threads: int | None = None,
    top: int = 5,
    initial: PlanLike | None = None,
    cluster: "Cluster | None" = None,
    checkpoint: FilePath | None = None,
    progress: Progress | None = None,
    prove: bool = False,
    proof_progress: ProofProgress | None = None,
) -> Result:
    """Find a cheap plan in which every route is allowed.

    Look at the result's `status`: there may be no plan. Ctrl-C, or a device or cluster that fails
    in mid-run, returns the best plan so far, with `run.interrupted` or `run.error` set.

    Args:
        problem: What to solve.
        backend: "auto" takes a working GPU, unless the search is too short for it to pay.
            "cuda" never falls back.
        chains: Annealing chains; by default, as many as fill the device.
        iterations: Moves for each chain; by default, until the search has settled.
        time_limit: Seconds for the whole call, but for the one-time compilation.
        cooperate: Whether the chains share their progress; by default, whichever suits the size.
        seed: The same seed, chains and iterations give the same plan on any hardware.
        threads: CPU threads; by default, all that the process may use.
        top: How many of the best chains to list.
        initial: A plan, a plan's file, or routes as lists of ids, to start from.
        cluster: A Dask scheduler's address; a `distributed.Client`, which is left open; "local"
            for a worker on each GPU; or "local:N" for N CPU workers. `backend` and `threads`
            then say what each worker uses.
        checkpoint: A file in which to keep saving the best plan. If it exists, the search carries
            on from it.
        progress: Called after each round with the share done and the best cost so far.
        prove: After a short search, raise a lower bound until it meets the cost or the time is
            up; without a `time_limit`, for a minute. It needs the extra `prove`.
        proof_progress: Called during a proof with the share of its time, the cost and the bound.
    """
    check_problem(problem)
    check_progress(progress)
    check_proof_options(prove, proof_progress)
    options = Options(
        backend, chains, iterations, time_limit, cooperate, seed, threads, top, cluster
    ).checked()
    deadline = options.deadline_from_now()
    problem, start = with_initial(problem, initial)
    initial_file = os.fspath(initial) if isinstance(initial, str | os.PathLike) else None
    with gathered() as warnings:
        keeper = None if checkpoint is None else Checkpoint(checkpoint, problem, initial_file)
    problem = with_warnings(problem, warnings)

    def watch(course: Course, islands: Islands) -> None:
        if keeper:
            keeper.save_if_due(islands, course.progress, deadline)
        if progress:
            progress(course.progress, course.convergence[-1][1] if course.convergence else None)

    with closing(open_backend(options, len(problem.ids))) as opened:

        def run(until: float) -> Result:
            return search(opened, problem, options, until, start, watch, keeper)

        if prove:
            result = search_and_prove(run, problem, options, deadline, proof_progress)
        else:
            result = run(deadline)
    if keeper and prove:
        keeper.save_if_cheaper(result)
    warn_about(problem, result)
    if _made_no_move(result, options) and not result.optimal:
        _log.warning(_NO_MOVE)
        result = replace(result, problem=with_warnings(problem, [_NO_MOVE]))
    origins = {
        "initial": initial_file or (None if initial is None else "given in Python"),
        "checkpoint": None if checkpoint is None else os.fspath(checkpoint),
    }
    return replace(result, settings={**result.settings, **origins, "prove": bool(prove)})


def _made_no_move(result: Result, options: Options) -> bool:
    run = result.run
    had_moves_to_make = run.chains > 0 and options.iterations != 0
    return had_moves_to_make and not (run.iterations or run.interrupted or run.error)
