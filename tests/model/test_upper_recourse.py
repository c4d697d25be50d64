import random
from fractions import Fraction
from statistics import fmean, stdev

import pytest

from gpu_sa import Demand, Problem, Vehicle
from gpu_sa.model import dearest
from gpu_sa.model.check import check_plan
from gpu_sa.model.demand import days_of
from gpu_sa.model.vehicles import Tour
from tests.recourse_oracles import drive, enumerated_upper, trip_prices


def scattered(demands, capacity, rng, **options):
    points = [(rng.randint(0, 99), rng.randint(0, 99)) for _ in range(len(demands) + 1)]
    return Problem(demands, capacity, coordinates=points, recourse=True, beta=1, **options)


def one_route(problem):
    return check_plan(problem, [range(1, len(problem.ids) + 1)])


def random_problem(rng, unit):
    """Orders of none to several vehicles' worth, with past days, one-way legs and two depots."""

    def demand():
        if rng.random() < 0.2:
            return Demand.daily([unit * rng.randint(0, 5) for _ in range(2)])
        weights = [rng.randint(1, 5) for _ in range(rng.randint(1, 2))]
        lows = [rng.choice([0, 0, 1, 2, 3, 9]) for _ in weights]
        return Demand(
            (unit * low, unit * (low + rng.choice([0, 1, 1, 2, 5])), Fraction(w, sum(weights)))
            for low, w in zip(lows, weights, strict=True)
        )

    count = rng.randint(2, 4)
    return Problem(
        [demand() for _ in range(count)],
        matrix=[[rng.randint(1, 50) for _ in range(count + 2)] for _ in range(count + 2)],
        fleet=[Vehicle(4 * unit), Vehicle(3 * unit, distance_cost=2.5, start="yard")],
        depots=["yard"],
        overflow_cost=rng.choice([0, 7.5]),
        recourse=True,
        beta=1,
    )


def test_a_smaller_order_can_cost_more():
    """After an order of 9 the vehicle runs out beside the depot, and after one of 5 far from it."""
    demands, places = [Demand.interval(5, 9), 2, 4], [(0, 0), (1, 0), (0.1, 0), (5, 0)]
    plan = one_route(Problem(demands, 10, coordinates=places, recourse=True))
    assert (plan.recourse, plan.upper_recourse) == pytest.approx((0.2, 10))
    assert (plan.cost, plan.upper_recourse_error) == (pytest.approx(plan.distance + 0.2), 0)


def test_it_agrees_with_enumeration_over_all_orders():
    rng, dearer = random.Random(0), 0
    for _ in range(150):
        unit = rng.choice([1, Fraction(1, 10), 10**20])
        problem = random_problem(rng, unit)
        nodes = Tour(range(1, len(problem.ids) + 1), rng.randrange(2))
        (route,) = check_plan(problem, [nodes]).routes
        # Half steps, to show that orders between the grid's points cost no more.
        expected = enumerated_upper(problem, nodes, Fraction(unit, 2))
        assert (route.upper_recourse, route.upper_recourse_error) == (pytest.approx(expected), 0)
        assert route.upper_recourse >= route.recourse
        dearer += route.upper_recourse > route.recourse + 0.01
    assert dearer > 30


@pytest.mark.parametrize("unit", [1, 10**20])
def test_long_routes_with_many_trips_agree_with_a_table_of_what_is_left(unit):
    rng = random.Random(1)
    for _ in range(20):
        ranges = [(low := rng.randint(0, 9), low + rng.randint(0, 3)) for _ in range(40)]
        problem = scattered(
            [Demand.interval(a * unit, b * unit) for a, b in ranges], 23 * unit, rng
        )
        paid = {0: 0}  # By the total so far.
        for (low, high), price in zip(ranges, trip_prices(problem, range(1, 41)), strict=True):
            steps = [
                (before + price * drive([total, order], 23)[1], total + order)
                for total, before in paid.items()
                for order in range(low, high + 1)
            ]
            paid = {total: after for after, total in sorted(steps)}
        assert one_route(problem).upper_recourse == pytest.approx(max(paid.values()))


def test_for_distributions_it_is_the_recourse_however_many_the_draws():
    plan = one_route(scattered([7] * 30, 200, random.Random(2), poisson=True))
    assert (plan.upper_recourse, plan.upper_recourse_error) == (plan.recourse, 0)
    assert plan.recourse > 0


def test_an_estimate_errs_as_much_as_it_says(monkeypatch):
    rng = random.Random(3)
    doubtful = [Demand([(d, d, 0.6), (d - 3, d + 3, 0.4)]) for d in rng.choices(range(3, 9), k=9)]
    past = [Demand.daily(rng.choices(range(9), k=5)) for _ in range(2)]
    orders = tuple(days_of(each) or each for each in [past[0], *doubtful, past[1]])
    arguments = orders, Fraction(50), tuple(rng.uniform(10, 90) for _ in orders)
    exact = dearest.surcharge(*arguments, (0,))
    monkeypatch.setattr(dearest, "_MOST_CELLS", 500 * len(orders))
    estimates = [dearest.surcharge.__wrapped__(*arguments, (seed,)) for seed in range(200)]
    misses = [(each.value - exact.value) / each.error for each in estimates]
    assert exact.error == 0 < exact.value
    assert abs(fmean(misses)) < 0.25
    assert 0.8 < stdev(misses) < 1.2


def test_an_estimate_that_saw_no_overflow_does_not_pass_for_exact():
    rare = Demand([(1, 1, 1 - Fraction(1, 10**9)), (0, 90, Fraction(1, 10**9))])
    plan = one_route(scattered([rare] * 30, 100, random.Random(4)))
    assert plan.upper_recourse == plan.recourse
    assert plan.upper_recourse_error > 0


def test_a_plan_adds_up_its_routes_and_their_independent_errors():
    problem = scattered([5] * 40, 100, random.Random(5), alpha=0.5, gamma=0.5)
    plan = check_plan(problem, [range(1, 21), range(21, 41)])
    a, b = plan.routes
    assert plan.upper_recourse == a.upper_recourse + b.upper_recourse > plan.recourse
    variance = a.upper_recourse_error**2 + b.upper_recourse_error**2
    assert 0 < plan.upper_recourse_error**2 == pytest.approx(variance)
