import math
from contextlib import closing

import pytest

from gpu_sa import Demand
from gpu_sa.cpu.backend import CpuBackend
from gpu_sa.model.check import check_plan
from gpu_sa.model.problem import with_demands
from gpu_sa.solver.variants import Effort, Variant, anneal_variants, part_of
from tests.oracles import brute_force_optimum, random_problem


def anneal(problem, variants, chains, iterations=500):
    with closing(CpuBackend(2)) as backend:
        return anneal_variants(backend, problem, variants, Effort(chains, iterations, math.inf, 0))


@pytest.mark.parametrize("chains", [1, 20])
@pytest.mark.parametrize("seed", range(3))
def test_each_variant_reaches_its_own_optimum(seed, chains):
    problem = random_problem(seed)
    alone = [[node] for node in range(1, 7)]
    variants = [
        Variant({node: Demand.exact(size)}, alone[: node + 1])
        for node in (1, 3, 6)
        for size in (0, problem.capacity)
    ]
    found, _ = anneal(problem, variants, chains)
    for variant, routes in zip(variants, found, strict=True):
        changed = with_demands(problem, variant.demands)
        plan = check_plan(changed, routes)
        assert plan.status == "feasible"
        assert plan.cost == pytest.approx(brute_force_optimum(changed))


def test_a_variant_that_cannot_serve_everybody_has_no_routes():
    problem = random_problem(0, kind="exact").replace(capacity=100, vehicles=1)
    variants = [Variant({1: Demand.exact(size)}, [[1]]) for size in (100, 1)]
    found, _ = anneal(problem, variants, chains=2)
    assert [routes and len(routes) for routes in found] == [None, 1]


def test_a_changed_problem_shares_the_rest_and_leaves_the_original_alone():
    problem = random_problem(0, kind="paper")
    before, changed = problem.demands, with_demands(problem, {2: Demand.exact(1)})
    assert changed.demands == (before[0], Demand.exact(1), *before[2:])
    assert changed.replace(beta=0).demands == changed.demands
    assert changed.replace(beta=0).stated == problem.stated
    assert problem.replace(beta=0).demands == before
    assert changed.distances is problem.distances


@pytest.mark.parametrize("one_way", [False, True])
def test_a_part_has_the_same_routes_as_the_whole(one_way):
    problem = random_problem(1, one_way=one_way)
    part = part_of(problem, [5, 2, 4], vehicles=1)
    assert check_plan(part, [[2, 1, 3]]).routes == check_plan(problem, [[2, 5, 4]]).routes
