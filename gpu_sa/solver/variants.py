"""Variants of a problem, in which a few demands differ, annealed side by side in one batch."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gpu_sa.engine.batch import Backend
from gpu_sa.engine.instance import Encoding, encode
from gpu_sa.engine.islands import Islands, Layout
from gpu_sa.engine.plans import successors, vehicles_for
from gpu_sa.engine.run import Course, run
from gpu_sa.engine.schedule import Schedule, default_iterations
from gpu_sa.model.demand import Demand, days_of
from gpu_sa.model.plan import NodeRoutes
from gpu_sa.model.problem import Problem
from gpu_sa.model.rules import all_rules

_ROUNDS = 16  # A short search would spend more on the overhead of finer cooling than it gains.
_SHARE_OF_SOLVE = 64
_MOST_DEFAULT_MOVES = 10_000


class Variant(NamedTuple):
    """The `demands` that differ, by node, and the `routes` to start from.

    Each of these demands must fit a vehicle alone, and each route must be allowed in the variant.
    Customers that are on no route are inserted.
    """

    demands: Mapping[int, Demand]
    routes: NodeRoutes


class Effort(NamedTuple):
    """A variant gets its share of `chains`, and at least one.

    Each chain makes `boost` times `iterations` moves, by default according to the problem's size.
    """

    chains: int
    iterations: int | None
    deadline: float
    seed: int
    boost: int = 1


def part_of(problem: Problem, nodes: Sequence[int], vehicles: int | None) -> Problem:
    """The problem of serving only `nodes`. Its node `k` is `nodes[k - 1]`."""
    distances = problem.distances
    rows = [0, *nodes, *range(len(problem.ids) + 1, distances.nodes)]
    of_rules = {k: v for rule in all_rules(problem) for k, v in rule.for_part(nodes, rows).items()}
    demands = [problem.demands[node - 1] for node in nodes]
    return problem.replace(
        demands=demands,
        history_rule=problem.history_rule if any(map(days_of, demands)) else None,
        ids=[problem.ids[node - 1] for node in nodes],
        stated=None,
        own_alpha=problem.own_alpha and [problem.own_alpha[node - 1] for node in nodes],
        own_gamma=problem.own_gamma and [problem.own_gamma[node - 1] for node in nodes],
        coordinates=None if distances.coordinates is None else distances.coordinates[rows],
        matrix=None if distances.matrix is None else distances.matrix[np.ix_(rows, rows)],
        vehicles=vehicles,
        **of_rules,
    )


def anneal_variants(
    backend: Backend, problem: Problem, variants: Sequence[Variant], effort: Effort
) -> tuple[list[NodeRoutes | None], Course]:
    """Each variant's best routes, still to be checked exactly; None if they miss a customer."""
    further = [demand for variant in variants for demand in variant.demands.values()]
    encoding = encode(problem, further)
    backend.prepare(encoding.instance)
    islands = _islands(encoding, variants, effort.chains)
    moves = effort.iterations
    if moves is None:
        moves = min(default_iterations(encoding, 1) // _SHARE_OF_SOLVE, _MOST_DEFAULT_MOVES)
    schedule = Schedule(
        moves * effort.boost, effort.deadline, effort.seed, warm=True, most_rounds=_ROUNDS
    )
    course = run(backend, islands, schedule)
    complete = set(islands.ranking().tolist())
    return [islands.best_routes(i) if i in complete else None for i in range(len(variants))], course


def _islands(encoding: Encoding, variants: Sequence[Variant], chains: int) -> Islands:
    vehicles = max(vehicles_for(encoding, variant.routes) for variant in variants)
    plans = np.stack([successors(encoding, variant.routes, vehicles) for variant in variants])
    kinds = np.tile(encoding.kinds, (len(variants), 1))
    renumbered = np.argsort(encoding.original)
    for row, variant in zip(kinds, variants, strict=True):
        for node, demand in variant.demands.items():
            row[renumbered[node]] = encoding.kind_of(demand)
    islands = Islands(encoding, Layout(max(chains, len(variants)), len(variants)), plans, kinds)
    if any(sum(map(len, variant.routes)) < encoding.instance.customers for variant in variants):
        islands.insist_on_serving()
    return islands
