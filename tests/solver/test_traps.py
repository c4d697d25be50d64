"""Shapes in which no single move leads to the plan that is wanted."""

import random

import pytest

from gpu_sa import Demand, Problem, Vehicle, evaluate, solve
from gpu_sa.model.check import warnings_of
from tests.engine.scenarios import town

WORK = {"backend": "cpu", "chains": 2, "iterations": 20_000}


def villages(seed, prizes, **options):
    """Twenty customers in each, 300 away in the directions of the compass."""
    rng, centres = random.Random(seed), [(300, 0), (0, 300), (-300, 0), (0, -300)]
    places = [
        (x + rng.uniform(-3, 3), y + rng.uniform(-3, 3)) for x, y in centres for _ in range(20)
    ]
    each = [prize for prize in prizes for _ in range(20)]
    return Problem([1] * 80, 20, coordinates=[(0, 0), *places], prizes=each, **options)


def served_villages(result):
    return sorted({(stop - 1) // 20 for route in result.routes for stop in route.stops})


@pytest.mark.parametrize("iterations", [0, 20_000])
@pytest.mark.parametrize("seed", range(3))
def test_only_the_villages_that_pay_are_served(seed, iterations):
    result = solve(villages(seed, [25, 40, 29, 50]), **WORK | {"iterations": iterations})
    assert served_villages(result) == [1, 3]
    assert result.best_chains[0].cost == result.cost


@pytest.mark.parametrize("best", range(4))
def test_a_single_van_serves_the_village_that_pays_most(best):
    prizes = [60 if village == best else 40 for village in range(4)]
    assert served_villages(solve(villages(best, prizes, vehicles=1), **WORK)) == [best]


def test_a_fixed_cost_counts_against_a_route():
    fleet = [Vehicle(capacity=20, fixed_cost=300)]
    problem = villages(0, [25, 40, 29, 50]).replace(capacity=None, fleet=fleet)
    assert served_villages(solve(problem, **WORK)) == [3]


@pytest.mark.parametrize("price", [10**9, 10**12, 10**14])
def test_huge_prizes_and_fixed_costs_leave_the_legs_fine(price):
    plain = town(30, 1000, round="none")
    shortest = solve(plain, **WORK).distance
    dear_vehicles = plain.replace(capacity=None, fleet=[Vehicle(capacity=1000, fixed_cost=price)])
    for problem in (plain.replace(prizes=[price] * 30), dear_vehicles):
        assert solve(problem, **WORK).distance == pytest.approx(shortest)


def test_huge_prizes_keep_their_order():
    places, prizes = [(0, 0), (1, 0), (2, 0), (3, 0)], [10**12, 2 * 10**12, 3 * 10**12]
    problem = Problem([1] * 3, 1, coordinates=places, prizes=prizes, vehicles=1)
    assert [route.stops for route in solve(problem, initial=[[1]], **WORK).routes] == [(3,)]


@pytest.mark.parametrize("size", [4137, 4561, 3989])
def test_a_tie_on_a_fine_grid_gets_its_plan(size):
    one = Demand.distribution({3000: 0.5, size: 0.45, 9000: 0.05})
    other = Demand.distribution({3000: 0.5, 10_000 - size: 0.5})
    problem = Problem([one, other], 10_000, coordinates=[(0, 0), (3, 4), (6, 8)], vehicles=1)
    assert evaluate(problem, [[1, 2]]).status == "feasible"
    assert solve(problem, **WORK | {"iterations": 100}).cost == 20


def test_a_run_that_made_no_move_says_so(caplog):
    result = solve(town(), backend="cpu", time_limit=1e-9)
    assert "before the search made a move" in caplog.text
    assert any("before the search made a move" in each for each in warnings_of(result))
    caplog.clear()
    for iterations in (0, 10):
        assert not warnings_of(solve(town(), backend="cpu", iterations=iterations))
    assert not caplog.text
