"""Matrices in which most legs have no road."""

import numpy as np
import pytest

from gpu_sa import InputError, Problem, evaluate
from gpu_sa.model.check import plan_legs
from gpu_sa.model.impossible import why_impossible
from gpu_sa.model.plan import node_routes
from tests.engine.scenarios import town
from tests.oracles import random_problem
from tests.solver.solving import assert_optimal, quick

INF = np.inf
# The mill lies on the way to the quay, and no other road leads there.
DEAD_END = [[0, 5, INF], [5, 0, 0.1], [INF, 0.2, 0]]


def by_the_mill(matrix, **options):
    return Problem([1, 1], 5, matrix=matrix, ids=["mill", "quay"], **options)


@pytest.mark.parametrize("shortest_paths", [False, True])
@pytest.mark.parametrize("seed", range(16))
def test_the_brute_force_optimum(seed, shortest_paths):
    problem = random_problem(seed, 7, "exact", one_way=True, length_limit=seed % 4 == 0)
    closed = np.random.RandomState(seed).random((8, 8)) < 0.5
    matrix = np.where(closed, INF, problem.distances.matrix)
    assert_optimal(problem.replace(matrix=matrix, shortest_paths=shortest_paths), iterations=2000)


def finds_a_good_plan_again(seed):
    full = town(80, 110)
    good = quick(full, iterations=5000, seed=seed)
    nodes = np.arange(81)
    matrix = full.distances.legs(nodes[:, None], nodes)
    kept = matrix <= np.sort(matrix)[:, [4]]
    for route in node_routes(good):
        kept[[0, *route], [*route, 0]] = True
    assert (kept | kept.T).mean() < 0.12
    sparse = full.replace(matrix=np.where(kept | kept.T, matrix, INF))
    found = quick(sparse, chains=2, iterations=30_000)
    assert np.isfinite(plan_legs(sparse, node_routes(found))).all()
    return found.cost is not None and found.cost < 1.02 * good.cost


def test_a_good_plan_is_mostly_found_again_among_few_other_roads():
    """About one such search in four ends without a plan."""
    assert sum(map(finds_a_good_plan_again, range(12))) >= 6


@pytest.mark.parametrize("no_road", [INF, 1e9, 1e30])
def test_a_plan_that_drives_a_missing_road_is_not_allowed(no_road):
    plan = evaluate(by_the_mill(np.minimum(DEAD_END, no_road)), [["mill", "quay"]])
    assert (plan.status, plan.cost) == ("violated", 5.1)
    assert "no road from quay to depot" in plan.violations[0]


def test_a_dead_end_needs_shortest_paths():
    assert "--shortest-paths" in quick(by_the_mill(DEAD_END)).reason
    passing = by_the_mill(DEAD_END, shortest_paths=True)
    assert passing.distances.legs([0, 2], [2, 0]).tolist() == [5.1, 5.2]
    assert quick(passing).cost == pytest.approx(10.3)
    assert passing.replace(shortest_paths=False).distances.lacks_roads


@pytest.mark.parametrize("shortest_paths", [False, True])
@pytest.mark.parametrize("leg", [(1, 2), (2, 1)])
def test_a_customer_that_no_road_reaches_or_leaves_is_named(leg, shortest_paths):
    matrix = np.array(DEAD_END)
    matrix[leg] = INF
    reason = why_impossible(by_the_mill(matrix, shortest_paths=shortest_paths))
    assert reason.startswith("customer quay cannot be served: no road")


def test_shortest_paths_need_a_matrix():
    with pytest.raises(InputError, match="without a matrix"):
        town(3, shortest_paths=True)
