"""One search on an open back end: start, anneal, check exactly, report."""

import math
from collections.abc import Callable
from dataclasses import fields, replace

from gpu_sa.cpu.savings import savings_routes
from gpu_sa.engine import schedule
from gpu_sa.engine.batch import Backend
from gpu_sa.engine.compilation import now
from gpu_sa.engine.instance import Encoding, encode
from gpu_sa.engine.islands import Islands
from gpu_sa.engine.plans import successors, vehicles_for
from gpu_sa.engine.run import Course, run
from gpu_sa.model.check import plan_distance
from gpu_sa.model.errors import InputError
from gpu_sa.model.impossible import why_impossible
from gpu_sa.model.plan import Chain, NodeRoutes, Plan, Result, Run
from gpu_sa.model.problem import Problem
from gpu_sa.solver.checkpoint import Checkpoint
from gpu_sa.solver.options import Options
from gpu_sa.solver.repair import repair

Watch = Callable[[Course, Islands], None]

_WARM_HEAT = 0.5
_MAX_PLAN_NODES = 2**28  # Over all chains. The host holds a few copies, at 4 bytes a node.
_CLOSE_CONTENDERS = 3  # Rounded legs may misrank these few.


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
        no_run = Run(backend=backend.name, chains=0, iterations=0, search_seconds=0)
        settings = options.settings() | {"backend": backend.name}
        return Result(
            problem=problem, status="infeasible", reason=reason, run=no_run, settings=settings
        )
    encoding = encode(problem)
    saved = checkpoint.saved if checkpoint else None
    done = saved.progress if saved else 0
    if saved and done == 1:  # Nothing is left of that search, so a new one begins from its plan.
        initial, done = saved.routes, 0
    routes = saved.routes if saved else savings_routes(encoding) if initial is None else initial
    began = now()
    # A saved plan must not be lost to a hurried check.
    routes, start = repair(encoding, routes, math.inf if saved else deadline)
    if checkpoint:
        checkpoint.save(start, done)
    # The last check and save take about as long as these first ones.
    search_deadline = deadline - 1.5 * (now() - began) - 0.02

    if options.iterations is None and deadline == math.inf:
        search_deadline = now() + schedule.DEFAULT_SECONDS
    options = _resolved(options, backend, encoding, timed=deadline < math.inf)
    islands = _islands(encoding, routes, options)
    heat = 1 if initial is None else _WARM_HEAT
    budget = schedule.Schedule(options.iterations, search_deadline, options.seed, heat, done)
    course = run(backend, islands, budget, watch and (lambda course: watch(course, islands)))
    try:
        plan, chains = _best(islands, start, options.top, now() if course.interrupted else deadline)
    except KeyboardInterrupt:
        course.interrupted = True
        plan, chains = _best(islands, start, options.top, now())
    if checkpoint:
        checkpoint.save(plan, course.progress)
    return Result(
        **{field.name: getattr(plan, field.name) for field in fields(plan)},
        best_chains=tuple(chains[: options.top]),
        run=Run(
            backend=backend.name,
            chains=islands.layout.chains,
            iterations=course.moves // islands.layout.chains,
            search_seconds=course.seconds,
            interrupted=course.interrupted,
            error=course.error,
            costs=_costs(islands, chains),
            convergence=tuple(course.convergence),
        ),
        settings=options.settings() | {"backend": backend.name},
    )


def _resolved(options: Options, backend: Backend, encoding: Encoding, timed: bool) -> Options:
    customers = encoding.instance.customers
    chains, cooperate, iterations = options.chains, options.cooperate, options.iterations
    if chains is None:
        chains = backend.parallel_chains
        if cooperate is False:
            chains = min(chains, _MAX_PLAN_NODES // (2 * customers + 1))
    if cooperate is None:
        cooperate = schedule.cooperation_pays(customers, chains)
    if iterations is None and not timed:
        iterations = schedule.default_iterations(encoding, chains)
    return replace(options, chains=chains, cooperate=cooperate, iterations=iterations)


def _islands(encoding: Encoding, routes: NodeRoutes, options: Options) -> Islands:
    assert options.chains is not None
    plan = successors(encoding, routes, vehicles_for(encoding, routes))
    customers = encoding.instance.customers
    layout = schedule.layout_for(customers, len(routes), options.chains, bool(options.cooperate))
    if layout.chains * len(plan) // layout.parts > _MAX_PLAN_NODES:
        most = _MAX_PLAN_NODES * layout.parts // len(plan)
        raise InputError(
            f"{layout.chains:,} chains on {customers:,} customers need too much memory: "
            f"ask for at most {most:,}" + ("" if options.cooperate else ", or let them cooperate")
        )
    return Islands(encoding, layout, plan[None])


def _best(
    islands: Islands, start: Plan | None, top: int, deadline: float
) -> tuple[Plan, list[Chain]]:
    """The cheapest plan that passes the exact check, and the leading chains by their true cost."""
    encoding = islands.encoding
    leaders = islands.ranking()[: max(top, _CLOSE_CONTENDERS)].tolist()
    routes = {island: islands.best_routes(island) for island in leaders}
    costs = {island: plan_distance(encoding.problem, routes[island]) for island in leaders}
    best, chains = start, []
    for island in sorted(leaders, key=costs.__getitem__):
        chain = Chain(island, costs[island], len(routes[island]))
        if best is None or chain.cost < cost_of(best):
            _, plan = repair(encoding, routes[island], deadline)
            if plan is None:
                continue
            chain = Chain(island, cost_of(plan), len(plan.routes))
            best = plan if best is None else min(best, plan, key=cost_of)
        chains.append(chain)
    if best is None:
        return Plan(
            problem=encoding.problem, status="not_found", reason=_excuse(encoding.problem)
        ), []
    chains.sort(key=lambda chain: (chain.cost, chain.chain))
    if not chains or cost_of(best) < chains[0].cost:  # Every chain began with the starting plan.
        chains[:1] = [Chain(chains[0].chain if chains else 0, cost_of(best), len(best.routes))]
    return best, chains


def cost_of(plan: Plan) -> float:
    return math.inf if plan.cost is None else plan.cost


def _costs(islands: Islands, leaders: list[Chain]) -> tuple[float, ...]:
    """Beyond the leaders, the integer costs are near enough to show the spread."""
    if not leaders:
        return ()
    others = islands.scores["best_distance"][islands.ranking()[len(leaders) :]]
    rest = (others / islands.encoding.scale).clip(min=leaders[-1].cost)
    return (*(chain.cost for chain in leaders), *rest.tolist())


def _excuse(problem: Problem) -> str:
    if problem.vehicles is not None:
        limit, remedy = f"with at most {problem.vehicles} vehicles", "allow more vehicles"
    else:
        limit, remedy = "that serves every customer", "allow longer routes"
    return f"no plan {limit} was found, though one may exist: search for longer, or {remedy}"
