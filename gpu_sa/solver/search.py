"""One search on an open back end: start, anneal, check exactly, report."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from gpu_sa.cpu.backend import usable_threads
from gpu_sa.engine import schedule
from gpu_sa.engine.batch import Backend
from gpu_sa.engine.compilation import now
from gpu_sa.engine.cooperation import competition_pays, layout_for
from gpu_sa.engine.instance import Encoding, encode
from gpu_sa.engine.islands import Islands, Layout
from gpu_sa.engine.plans import successors, vehicles_for
from gpu_sa.engine.run import Course, run
from gpu_sa.model.check import plan_cost, seconds_for_figures
from gpu_sa.model.errors import BackendError, InputError
from gpu_sa.model.impossible import why_impossible
from gpu_sa.model.plan import NodeRoutes, Plan, Result, Run
from gpu_sa.model.problem import Problem
from gpu_sa.solver.best import Best, best_of, checked_plan
from gpu_sa.solver.checkpoint import Checkpoint
from gpu_sa.solver.options import Options
from gpu_sa.solver.repair import Repaired, repair
from gpu_sa.solver.savings import savings_routes

Watch = Callable[[Course, Islands], None]

_MAX_PLAN_NODES = 2**28  # Over all chains. The host holds a few copies, at 4 bytes a node.
_RESERVE_MARGIN, _RESERVE_SECONDS = 1.5, 0.02


def search(
    backend: Backend,
    problem: Problem,
    options: Options,
    deadline: float = math.inf,
    initial: NodeRoutes | None = None,
    watch: Watch | None = None,
    checkpoint: Checkpoint | None = None,
) -> Result:
    """All of it ends by `deadline`, on the clock of `compilation.now`."""
    if reason := why_impossible(problem):
        no_plan = Plan(problem=problem, status="infeasible", reason=reason)
        no_run = Run(backend=backend.name, chains=0, iterations=0, search_seconds=0)
        return _result(Best(no_plan), no_run, options)
    encoding = encode(problem)
    backend.prepare(encoding.instance)
    start = _start(encoding, initial, checkpoint, deadline)
    until = deadline - start.reserve
    if settles := options.iterations is None and deadline == math.inf:
        until = now() + schedule.DEFAULT_SECONDS
    options = _resolved(options, backend, encoding, timed=deadline < math.inf)
    islands = _islands(encoding, start.plan.routes, options)
    cooling = schedule.Schedule(options.iterations, until, options.seed, start.warm, start.done)
    if options.cooperate or options.chains == 1:
        cooling = schedule.with_reheats(cooling, len(problem.ids), islands.layout, settles)
    course = run(backend, islands, cooling, watch and (lambda course: watch(course, islands)))
    try:
        best = best_of(islands, start.plan, options.top, now() if course.interrupted else deadline)
    except KeyboardInterrupt:
        course.interrupted = True
        best = best_of(islands, start.plan, options.top, now())
    if checkpoint:
        checkpoint.save(best.plan, course.progress)
    return _result(best, _account(backend, islands, course, best), options)


def stop_if_cut_short(run: Run | Course) -> None:
    """A search keeps Ctrl-C and failures to itself. Raise them, once its plans are safe."""
    if run.interrupted:
        raise KeyboardInterrupt
    if run.error is not None:
        raise BackendError(run.error)


class _Start(NamedTuple):
    """`done` is the share of the cooling that is over; `reserve` the seconds for the last check."""

    plan: Repaired
    warm: bool
    done: float
    reserve: float


def _start(
    encoding: Encoding, initial: NodeRoutes | None, checkpoint: Checkpoint | None, deadline: float
) -> _Start:
    saved = checkpoint.saved if checkpoint else None
    warm, done = initial is not None, saved.progress if saved else 0
    if done == 1:  # Nothing is left of that search, so a new one begins from its plan.
        warm, done = True, 0
    routes = saved.routes if saved else initial
    if routes is None:
        routes = savings_routes(encoding)
    began = now()
    # A saved plan must not be lost to a hurried check.
    plan = repair(encoding, routes, math.inf if saved else deadline)
    if checkpoint:
        checkpoint.save(checked_plan(encoding.problem, plan, deadline), done)
    # The last check and save take about as long as these first ones, and the figures.
    seconds = now() - began
    if not checkpoint and now() < deadline < math.inf:
        seconds += seconds_for_figures(encoding.problem, plan.routes)
    if encoding.problem.recourse and plan.allowed:
        plan_cost(encoding.problem, plan.routes)  # Into the cache, for the comparison at the end.
    return _Start(plan, warm, done, _RESERVE_MARGIN * seconds + _RESERVE_SECONDS)


def _resolved(options: Options, backend: Backend, encoding: Encoding, timed: bool) -> Options:
    customers = encoding.instance.customers
    chains, cooperate, iterations = options.chains, options.cooperate, options.iterations
    if chains is None:
        chains = backend.parallel_chains
        if cooperate is False:
            chains = min(chains, _MAX_PLAN_NODES // (2 * customers + 1))
    if iterations is None and not timed:
        iterations = schedule.default_iterations(encoding, chains)
    if cooperate is None:
        reheats = chains > 1 and _may_reheat(customers, chains, iterations)
        cooperate = reheats or competition_pays(customers, chains)
    return replace(options, chains=chains, cooperate=cooperate, iterations=iterations)


def _may_reheat(customers: int, chains: int, iterations: int | None) -> bool:
    """After cooling apart."""
    apart = Layout(chains, islands=chains)
    return iterations is None or iterations > schedule.ample_moves(customers, apart)


def _islands(encoding: Encoding, routes: NodeRoutes, options: Options) -> Islands:
    assert options.chains is not None
    plan = successors(encoding, routes, vehicles_for(encoding, routes))
    customers, chains = encoding.instance.customers, options.chains
    # Unless it pays to compete, they cool apart and share only the reheats.
    reheats = _may_reheat(customers, chains, options.iterations)
    apart = reheats and not competition_pays(customers, chains)
    layout = layout_for(customers, len(routes), chains, bool(options.cooperate) and not apart)
    if layout.chains * len(plan) // layout.parts > _MAX_PLAN_NODES:
        most = _MAX_PLAN_NODES * layout.parts // len(plan)
        raise InputError(
            f"{layout.chains:,} chains on {customers:,} customers need too much memory: "
            f"ask for at most {most:,}" + ("" if options.cooperate else ", or let them cooperate")
        )
    return Islands(encoding, layout, plan[None])


def _account(backend: Backend, islands: Islands, course: Course, best: Best) -> Run:
    return Run(
        backend=backend.name,
        chains=islands.layout.chains,
        iterations=course.moves // islands.layout.chains,
        search_seconds=course.seconds,
        interrupted=course.interrupted,
        error=course.error,
        costs=best.costs,
        convergence=tuple(course.convergence),
    )


def _result(best: Best, run: Run, options: Options) -> Result:
    settings = options.settings() | {"backend": run.backend}
    if run.backend == "cpu" and options.cluster is None:
        settings["threads"] = options.threads or usable_threads()
    return Result(
        **vars(best.plan),
        best_chains=best.chains,
        best_by_upper=best.by_upper,
        run=run,
        settings=settings,
    )
