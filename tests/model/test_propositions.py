"""Propositions 1 to 4 of Helal et al., on the brute-force optimum."""

import math
from itertools import permutations, product

import pytest

from gpu_sa.model.check import check_plan
from tests.oracles import KINDS, brute_force_optimum, random_problem


def optimum(problem):
    cost = brute_force_optimum(problem)
    return math.inf if cost is None else round(cost, 9)


@pytest.mark.parametrize(
    ("fixed", "name", "values"),
    [
        ({}, "capacity", [15, 20, 30]),
        ({"beta_pl": 0}, "beta", [0, 0.3, 1]),
        ({"beta": 1}, "beta_pl", [0, 0.3, 1]),
    ],
)
def test_looser_rules_never_cost_more(fixed, name, values):
    problems = [random_problem(seed).replace(**fixed) for seed in range(8)]
    curves = [[optimum(p.replace(**{name: value})) for value in values] for p in problems]
    assert all(costs == sorted(costs, reverse=True) for costs in curves)
    assert any(costs[0] > costs[-1] for costs in curves)


def test_doubting_stated_demands_never_costs_less():
    problems = [random_problem(seed, kind="paper") for seed in range(12)]
    extras = [optimum(p) - optimum(p.replace(alpha=None, gamma=None)) for p in problems]
    assert min(extras) >= 0
    assert max(extras) > 0


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_the_cheapest_plan_that_the_check_accepts(seed):
    limits = {"fleet_limit": True, "length_limit": True, "one_way": seed % 2}
    problem = random_problem(seed, 4, KINDS[seed % 3], **limits)
    costs = [math.inf]
    for order, cuts in product(permutations([1, 2, 3, 4]), product([False, True], repeat=3)):
        routes = [[order[0]]]
        for node, cut in zip(order[1:], cuts, strict=True):
            routes += [[]] * cut
            routes[-1].append(node)
        if (plan := check_plan(problem, routes)).status == "feasible":
            costs.append(plan.cost)
    assert optimum(problem) == pytest.approx(min(costs))
