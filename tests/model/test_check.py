import math
import random
from fractions import Fraction as F

import pytest

from gpu_sa.model.check import check_plan, plan_distance, route_allowed
from gpu_sa.model.demand import Demand
from gpu_sa.model.errors import InputError
from gpu_sa.model.problem import Problem
from tests.oracles import KINDS, naive_chances, naive_load_allowed, random_problem


def in_a_row(demands, capacity, **options):
    coordinates = [(10 * node, 0) for node in range(len(demands) + 1)]
    return Problem(demands, capacity, coordinates=coordinates, **options)


def one_route(problem, deadline=None):
    nodes = list(range(1, len(problem.ids) + 1))
    plan = check_plan(problem, [nodes], deadline)
    assert route_allowed(problem, nodes, deadline) == (plan.status == "feasible")
    return plan


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(40))
def test_plans_match_the_enumeration(seed, kind):
    problem, routes = random_problem(seed, 7, kind), [[3, 1, 2], [], [7, 4, 5, 6]]
    plan = check_plan(problem, routes)
    allowed = [naive_load_allowed(problem, nodes) for nodes in routes]
    assert [route_allowed(problem, nodes) for nodes in routes] == allowed
    assert (plan.status == "feasible") == all(allowed)
    for route in plan.routes:
        demands = [problem.demands[stop - 1] for stop in route.stops]
        expected = map(float, naive_chances(demands, problem.capacity))
        assert (route.belief, route.plausibility) == pytest.approx(tuple(expected), abs=1e-6)


def test_figures_of_a_plan():
    demand = Demand([(4, 5, 0.9), (3, 12, 0.1)])
    problem = in_a_row([demand, 2, demand], 10, ids=list("abc"), service_time=7)
    plan = check_plan(problem, [[2, 1], [], [3]])
    assert [(r.stops, r.distance, r.load) for r in plan.routes] == [
        (("b", "a"), 40, (5, 14)),
        (("c",), 60, (3, 12)),
    ]
    assert plan.cost == plan.distance == plan_distance(problem, [[2, 1], [], [3]]) == 100
    assert (plan.status, plan.belief, plan.plausibility) == ("feasible", pytest.approx(0.81), 1)


def test_every_broken_rule_is_named():
    problem = in_a_row([6, 6, 1], 10, ids=list("abc"), vehicles=1, max_length=41, service_time=1)
    assert check_plan(problem, [[1, 2], [1]]).violations == (
        "no route visits customer c",
        "the plan visits customer a more than once",
        "the plan uses 2 vehicles, but the fleet has 1",
        "route 1 (customers a, b): the load fits the capacity of 10 with a belief of 0, "
        "below the 0.9 required",
        "route 1 (customers a, b): its length, with 2 of service time, is 42, "
        "above the limit of 41",
    )


def test_a_plan_without_routes_misses_everyone():
    assert "and 2 more" in check_plan(in_a_row([1] * 12, 5), []).violations[0]


@pytest.mark.parametrize("node", [0, -1, 3])
def test_unknown_nodes_are_refused(node):
    with pytest.raises(InputError, match="customers are 1 to 2"):
        check_plan(in_a_row([1, 1], 5), [[1, 2, node]])


@pytest.mark.parametrize("miss", [0, F(1, 10**9), F(1, 10**30)])
def test_a_tie_is_allowed_and_the_figure_agrees_with_the_verdict(miss):
    demand = Demand([(5, 5, F(9, 10) - miss), (5, 6, F(1, 10) + miss)])
    plan = one_route(in_a_row([demand, 5], 10), deadline=0)
    assert (plan.status == "feasible") == (plan.belief >= 0.9) == (not miss)
    assert all("just below the 0.9" in violation for violation in plan.violations)


def test_an_undecided_route_is_not_allowed():
    sizes = random.Random(0).sample(range(10**15), 80)
    demands = [Demand.distribution({0: 0.5, size: 0.5}) for size in sizes]
    plan = one_route(in_a_row(demands, F(sum(sizes), 2), beta=0.5), deadline=0)
    assert "could not be decided" in plan.violations[0]


def test_exact_demands_give_the_classical_rule():
    assert one_route(in_a_row([0.1, 0.2], 0.3)).status == "feasible"
    assert one_route(in_a_row([0.1, 0.2], "0.29999999999999999999")).status == "violated"


def test_bayesian_demands_give_a_chance_constraint():
    plan = one_route(in_a_row([Demand.distribution({1: 0.7, 2: 0.3})] * 2, 3))
    assert plan.belief == plan.plausibility == pytest.approx(0.91)


def test_categorical_demands_give_the_worst_case():
    demands = [Demand.interval(1, 5)] * 2
    assert one_route(in_a_row(demands, 10, beta=0)).status == "feasible"
    assert one_route(in_a_row(demands, 9.9, beta=0.99)).status == "violated"


def test_with_beta_1_only_plausibility_binds():
    demands = [Demand.interval(1, 50)] * 2
    assert one_route(in_a_row(demands, 2, beta=1, beta_pl=0.1)).status == "feasible"
    assert "plausibility of 0" in one_route(in_a_row(demands, 1, beta=1, beta_pl=0.1)).violations[0]
    assert one_route(in_a_row(demands, 1, beta=1)).status == "feasible"


@pytest.mark.parametrize(
    ("distances", "limit", "allowed"),
    [
        ({"matrix": [[0, 0.1], [0.2, 0]]}, 0.3, True),
        ({"matrix": [[0, 0.1], [0.2, 0]]}, "0.29999999999999999999", False),
        ({"matrix": [[0, 0.1], [0.2, 0]], "service_time": 0.4}, 0.7, True),
        ({"coordinates": [(1000.3, 0), (1000.6, 0.4)]}, 1, True),
        ({"coordinates": [(0, 0), (1, 1)]}, 2 * math.sqrt(2), True),
        ({"coordinates": [(0, 0), (1, 1)]}, 2 * math.sqrt(2) - 1e-13, False),
        ({"coordinates": [(0, 0), (1, 1)], "round": "nearest"}, 2, True),
    ],
)
def test_length_ties(distances, limit, allowed):
    plan = one_route(Problem([1], 1, max_length=limit, **distances))
    assert (plan.status == "feasible") == allowed
