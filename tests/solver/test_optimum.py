"""`solve` against brute force, the paper's propositions and its special cases."""

import math
from fractions import Fraction

import pytest

from gpu_sa import Demand, Problem
from tests.oracles import KINDS, brute_force_optimum, random_problem
from tests.solver.solving import assert_optimal, quick

LIMITS = {
    "free": {},
    "fleet": {"fleet_limit": True},
    "length": {"length_limit": True},
    "one-way": {"one_way": True},
    "all": {"fleet_limit": True, "length_limit": True, "one_way": True},
}


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_of_up_to_eight_customers(kind, limits):
    for customers in (1, 2, 4, 6, 7, 8):
        problem = random_problem(customers, customers, kind, **LIMITS[limits])
        assert_optimal(problem, cooperate=customers % 2 == 1)


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_with_histories(seed):
    problem = random_problem(seed, 6, "exact")
    histories = [Demand.history([size * 7 / 10, size * 11 / 10]) for size in problem.stated]
    assert_optimal(problem.replace(demands=histories, beta=0.3, beta_pl=0.02))


@pytest.mark.parametrize("betas", [(0, 0), (1, 1), (1, 0), ("1e-12", 0), ("0.999999999999", 0.5)])
def test_the_optimum_with_extreme_betas(betas):
    for seed in range(3):
        assert_optimal(random_problem(seed).replace(beta=betas[0], beta_pl=betas[1]))


def test_a_tiny_beta_does_not_overlook_a_risk_that_is_only_very_small():
    rare = Fraction(1, 10**11)
    for seed in range(6):
        problem = random_problem(seed, kind="exact")
        demands = [Demand.distribution({size: 1 - rare, size + 8: rare}) for size in problem.stated]
        result = quick(problem.replace(demands=demands, beta=rare / 10))
        assert result.cost <= brute_force_optimum(problem.replace(demands=demands, beta=0)) + 1e-9
        assert result.run.convergence[-1][1] == pytest.approx(result.cost)


def cost(problem):
    found = quick(problem).cost
    return math.inf if found is None else round(found, 9)


@pytest.mark.parametrize(
    ("fixed", "name", "values"),
    [
        ({}, "capacity", [15, 20, 30]),
        ({"beta_pl": 0}, "beta", [0, 0.3, 1]),
        ({"beta": 1}, "beta_pl", [0, 0.3, 1]),
    ],
)
def test_propositions_1_to_3_looser_rules_never_cost_more(fixed, name, values):
    problems = [random_problem(seed).replace(**fixed) for seed in range(6)]
    curves = [[cost(p.replace(**{name: value})) for value in values] for p in problems]
    assert all(costs == sorted(costs, reverse=True) for costs in curves)
    assert any(costs[0] > costs[-1] for costs in curves)


def test_proposition_4_doubting_stated_demands_never_costs_less():
    problems = [random_problem(seed, kind="paper") for seed in range(12)]
    extras = [cost(p) - cost(p.replace(alpha=None, gamma=None)) for p in problems]
    assert min(extras) >= 0
    assert max(extras) > 0


@pytest.mark.parametrize("seed", range(3))
class TestSpecialCases:
    """Section 3.2 of Helal et al."""

    def test_exact_demands_ignore_beta(self, seed):
        problem = random_problem(seed, kind="exact")
        assert cost(problem.replace(beta=0.99)) == cost(problem.replace(beta=0))

    def test_with_probabilities_belief_is_plausibility(self, seed):
        problem = random_problem(seed, kind="exact")
        demands = [Demand.distribution({size: 0.7, size + 4: 0.3}) for size in problem.stated]
        result = assert_optimal(problem.replace(demands=demands, beta=0.2))
        assert all(route.belief == pytest.approx(route.plausibility) for route in result.routes)

    @pytest.mark.parametrize(("beta", "extra"), [(0.5, 5), (1, 0)])
    def test_plain_intervals_count_by_one_end(self, seed, beta, extra):
        problem = random_problem(seed, kind="exact")
        intervals = [Demand.interval(size, size + 5) for size in problem.stated]
        by_end = problem.replace(demands=[size + extra for size in problem.stated])
        found = cost(problem.replace(demands=intervals, beta=beta, beta_pl=0.5))
        assert found == pytest.approx(brute_force_optimum(by_end))


def together(demands, capacity, **options):
    """Whether customers at one address get one vehicle."""
    points = [(0, 0), *[(3, 4)] * len(demands)]
    return len(quick(Problem(demands, capacity, coordinates=points, **options)).routes) == 1


HAIR = Fraction(1, 10**20)


@pytest.mark.parametrize("short_by", [0, HAIR], ids=["tie", "near miss"])
def test_a_tie_is_allowed_and_a_near_miss_is_not(short_by):
    doubtful = [Demand.distribution({1: 0.9, 2: 0.1})] * 3
    verdicts = [
        together([0.1, 0.2], Fraction("0.3") - short_by),
        together(doubtful, 5, beta=Fraction("0.001") - short_by),
        together(doubtful, 5, beta=1, beta_pl=Fraction("0.001") - short_by),
        together([1] * 3, 5, max_length=Fraction("10.3") - 10**8 * short_by, service_time=0.1),
    ]
    assert verdicts == [not short_by] * 4


def test_a_near_miss_does_not_hide_the_best_plan_that_is_allowed():
    for seed in range(8):
        problem = random_problem(seed, 7, "exact")
        doubtful = [Demand.distribution({size: 0.5, size + 3: 0.5}) for size in problem.stated]
        assert_optimal(problem.replace(demands=doubtful, beta=Fraction(1, 2) - HAIR))
