from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from gpu_sa import Problem, Vehicle
from gpu_sa.cpu.backend import CpuBackend
from gpu_sa.engine.batch import Outcome
from gpu_sa.engine.changes import changes_between
from gpu_sa.engine.instance import encode
from gpu_sa.engine.islands import Islands, Layout
from gpu_sa.engine.plans import routes_of, successors, table_for
from gpu_sa.engine.regions import regions_of_best
from gpu_sa.engine.reheating import keep_gains
from gpu_sa.model.check import check_plan
from gpu_sa.model.plan import node_routes
from gpu_sa.solver.samples import made_up_problem
from gpu_sa.solver.savings import savings_routes
from tests.engine.scenarios import roads, town
from tests.solver.solving import quick
from tests.whole_day import whole_day


@pytest.fixture(scope="module")
def cpu():
    with closing(CpuBackend(threads=1)) as backend:
        yield backend


def started(cpu, problem, routes, chains, spare=6):
    encoding = encode(problem)
    plan = successors(encoding, routes, min(len(routes) + spare, problem.vehicles or 999))
    islands = Islands(encoding, Layout(chains, islands=1), plan[None])
    islands.absorb(cpu.advance(encoding.instance, islands.batch(np.random.RandomState(0))))
    return islands


PROBLEMS = {
    "exact": lambda: town(150),
    "one-way legs": lambda: town(80, matrix=roads(80)),
    "missing roads": lambda: town(80, matrix=roads(80, closed=0.5)),
    "recourse": lambda: town(80, poisson=True, recourse=True, beta=1),
    "every other rule": whole_day,
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_overlapping_regions_leave_an_allowed_plan_at_the_cost_that_was_counted(cpu, name):
    problem, random = PROBLEMS[name](), np.random.RandomState(0)
    islands = started(cpu, problem, node_routes(quick(problem, iterations=200)), chains=12)
    encoding, costs = islands.encoding, [islands.best_cost()]
    for seed in range(6):
        regions = regions_of_best(islands, 30, random)
        batch = replace(regions.batch, seed=seed, temperature=encoding.spacing, moves=400)
        outcome = cpu.advance(encoding.instance, replace(batch, halvings=5))
        gained = keep_gains(cpu, islands, regions, outcome)
        costs.append(islands.best_cost())
        assert gained == (costs[-1] < costs[-2])
        checked = check_plan(problem, islands.best_routes(0))
        assert not checked.violations
        assert costs[-1] == pytest.approx(checked.cost, rel=1e-5)
    assert costs[-1] < costs[0]


def test_a_region_of_customers_who_are_left_out_still_has_a_vehicle(cpu):
    islands = started(cpu, town(60, prizes=[1] * 60, vehicles=1), [[1, 2]], chains=20)
    regions = regions_of_best(islands, 5, np.random.RandomState(0))
    assert regions.batch.groups["routes"].tolist() == [1] * 20


def two_wings(**options):
    """Four customers to the east and four to the west. Each wing is best served as 1 2 and 3 4."""
    wing = [(50, 10), (52, 10), (50, -10), (52, -10)]
    points = [(0, 0), *wing, *((-x, y) for x, y in wing)]
    return Problem(demands=[1] * 8, capacity=2, coordinates=points, **options)


def after_finding(cpu, problem, start, found):
    """The best plan, once a chain that was given all of `start` has ended on `found`."""
    islands = started(cpu, problem, start, chains=1, spare=2)
    encoding, regions = islands.encoding, regions_of_best(islands, 8, np.random.RandomState(0))
    first = cpu.advance(encoding.instance, regions.batch)
    plans = successors(encoding, found, regions.batch.width - 9)[None]
    scores = first.scores.copy()
    ended = cpu.advance(encoding.instance, replace(regions.batch, plans=plans))
    scores["distance"] = ended.scores["distance"]
    keep_gains(cpu, islands, regions, Outcome.of_chains(regions.batch, scores, plans, first.best))
    return sorted(map(sorted, islands.best_routes(0)))


def test_a_part_that_gained_is_kept_from_a_region_that_lost(cpu):
    start, found = [[1, 3], [2, 4], [5, 6], [7, 8]], [[1, 2], [3, 4], [5], [6], [7, 8]]
    assert after_finding(cpu, two_wings(), start, found) == [[1, 2], [3, 4], [5, 6], [7, 8]]


def test_a_part_is_not_kept_without_the_vehicle_that_another_gave_up(cpu):
    legs = np.full((9, 9), 10.0)
    legs[1, 2] = legs[2, 1] = 25  # It pays to split these two,
    legs[3, 4] = legs[4, 3] = 90  # but not to join these.
    start, found = [[1, 2], [3], [4], [5, 6], [7, 8]], [[1], [2], [3, 4], [5, 6], [7, 8]]
    assert after_finding(cpu, two_wings(matrix=legs, vehicles=5), start, found) == start
    assert after_finding(cpu, two_wings(matrix=legs, vehicles=6), start, found)[:2] == [[1], [2]]


def changes_of(before, after, types_after=(0,) * 6, reversible=True):
    """Each change's routes on both sides, for plans of nine customers and six vehicles."""
    fleet = [Vehicle(capacity=70), Vehicle(capacity=90)]
    encoding = encode(town(9, None, fleet=fleet))
    old, new = table_for(encoding, before, [0] * 6), table_for(encoding, after, types_after)
    batch = Islands(encoding, Layout(1, 1), old[None]).batch(np.random.RandomState(0))
    plans = changes_between(batch, new[None], np.arange(1), reversible).plans
    return sorted(
        [sorted(map(list, routes_of(encoding, side))) for side in change]
        for change in plans.swapaxes(0, 1)
    )


def test_a_difference_falls_into_parts_that_share_no_customer():
    before, after = [[1, 2], [3, 4], [6, 7], [8, 9]], [[8, 9], [6, 7], [1, 3], [2], [4, 5]]
    swap, retyped = [[[1, 2], [3, 4]], [[1, 3], [2], [4, 5]]], [[[6, 7]], [[6, 7]]]
    assert changes_of(before, after, [0, 1, 0, 0, 0, 0]) == [swap, retyped]


@pytest.mark.parametrize("reversible", [False, True])
def test_turning_a_route_round_is_a_change_only_if_direction_counts(reversible):
    turned = [] if reversible else [[[[1, 2, 3]], [[3, 2, 1]]]]
    assert changes_of([[1, 2, 3], [4]], [[4], [3, 2, 1]], reversible=reversible) == turned


def test_serving_a_customer_who_was_left_out_is_a_change():
    assert changes_of([[1]], [[1], [2]]) == [[[], [[2]]]]
    assert changes_of([[1], [2]], [[1]]) == [[[[2]], []]]


def test_a_large_plan_has_a_region_for_each_chain(cpu):
    problem = made_up_problem(5000)
    islands = started(cpu, problem, savings_routes(encode(problem)), chains=1, spare=500)
    islands.layout = Layout(chains=1200, islands=1)
    regions = regions_of_best(islands, 50, np.random.RandomState(0))
    assert len(regions.batch.groups) == 1200
    assert len(np.unique(regions.batch.members, axis=0)) > 800
    assert 45 < regions.batch.groups["customers"].mean() < 60
