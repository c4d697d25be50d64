"""Searches for better plans under sets of confirmations, on the routes near a change only."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gpu_sa.analysis.budget import Budget, stop_if_cut_short
from gpu_sa.analysis.ledger import Confirmed, Ledger, Routes, Stops
from gpu_sa.engine.compilation import now
from gpu_sa.model.problem import Problem
from gpu_sa.solver.variants import Effort, Variant, anneal_variants, part_of

WHOLE_UP_TO_CUSTOMERS = 128
_REGION_CUSTOMERS = 60
_REGION_ROUTES = 3
_SAMPLED_STOPS = 16
_CHAINS_PER_TRIAL = 16  # A larger device takes more trials at once.
_FEWEST_IN_BATCH = 32
_SHARE_OF_ITERATIONS = 16


class Trial(NamedTuple):
    """Search under `confirmed`, near the customer `focus`, from the plan of the set `start`."""

    confirmed: Confirmed
    start: Confirmed
    focus: int


class _Start(NamedTuple):
    """A trial's plan: the routes to work on, and the others."""

    confirmed: Confirmed
    near: list[Stops]
    rest: Routes


def run_trials(
    ledger: Ledger, budget: Budget, trials: Sequence[Trial], deadline: float, boost: int
) -> None:
    """In order, until the deadline. The ledger learns from every plan that they find."""
    iterations = budget.options.iterations
    if iterations is not None:
        iterations = -(-iterations // _SHARE_OF_ITERATIONS)
    done = 0
    for batch in _batches(ledger, trials, budget.chains, deadline):
        effort = Effort(budget.chains, iterations, deadline, budget.next_seed(), boost)
        _run_batch(ledger, budget, batch, effort)
        done += len(batch)
        budget.report(done / len(trials))


def _batches(
    ledger: Ledger, trials: Sequence[Trial], chains: int, deadline: float
) -> Iterator[list[_Start]]:
    """Trials that work on the same customers. Each starts from the latest plans."""
    size = max(chains // _CHAINS_PER_TRIAL, _FEWEST_IN_BATCH)
    waiting = list(trials)
    while waiting and now() < deadline:
        first = waiting[0]
        if len(ledger.problem.ids) <= WHOLE_UP_TO_CUSTOMERS:
            batch = waiting[:size]
            yield [_Start(t.confirmed, sorted(ledger.best[t.start]), frozenset()) for t in batch]
        else:
            routes = ledger.best[first.start]
            near = _routes_near(ledger.problem, routes, first.focus)
            rest = routes.difference(near)
            batch = [t for t in waiting if t.focus in near[0] and ledger.best[t.start] == routes]
            yield [_Start(trial.confirmed, near, rest) for trial in batch]
        waiting = [trial for trial in waiting if trial not in batch]


def _routes_near(problem: Problem, routes: Routes, focus: int) -> list[Stops]:
    """The customer's route and then its neighbours: room on a route can be used all along it."""
    own = next(stops for stops in routes if focus in stops)
    others = sorted(routes - {own})
    if not others:
        return [own]
    sample = np.array(own[:: -(-len(own) // _SAMPLED_STOPS)])
    legs = problem.distances.legs(sample[:, None], [stop for stops in others for stop in stops])
    firsts = np.cumsum([0, *map(len, others[:-1])])
    gaps = np.median(np.minimum.reduceat(legs, firsts, axis=1), axis=0)
    near = [own]
    for index in np.argsort(gaps, kind="stable"):
        if len(near) >= _REGION_ROUTES and sum(map(len, near)) >= _REGION_CUSTOMERS:
            break
        near.append(others[index])
    return near


def _run_batch(ledger: Ledger, budget: Budget, batch: list[_Start], effort: Effort) -> None:
    nodes = sorted(stop for stops in batch[0].near for stop in stops)
    local = {node: number for number, node in enumerate(nodes, 1)}
    fleet = ledger.problem.vehicles
    part = part_of(ledger.problem, nodes, fleet and fleet - len(batch[0].rest))
    variants = [_variant(ledger, start, local) for start in batch]
    found, course = anneal_variants(budget.backend, part, variants, effort)
    for start, routes in zip(batch, found, strict=True):
        if routes is not None and now() < budget.deadline:
            changed = {tuple(nodes[stop - 1] for stop in route) for route in routes}
            ledger.learn(start.confirmed, start.rest | _as_before(ledger, changed, start.near))
    stop_if_cut_short(course)


def _variant(ledger: Ledger, start: _Start, local: dict[int, int]) -> Variant:
    demands = ledger.demands(node for node in local if node in start.confirmed)
    routes = []
    for stops in start.near:
        while stops and not ledger.allows(start.confirmed, stops):
            stops = stops[:-1]
        if stops:
            routes.append([local[stop] for stop in stops])
    return Variant({local[node]: demand for node, demand in demands.items()}, routes)


def _as_before(ledger: Ledger, routes: set[Stops], before: list[Stops]) -> set[Stops]:
    """Keep the old order of a route's stops unless the new one is shorter."""
    old = {frozenset(stops): stops for stops in before}
    return {
        min(old.get(frozenset(stops), stops), stops, key=lambda order: ledger.cost([order]))
        for stops in routes
    }
