from fractions import Fraction

import pytest

from gpu_sa.model.demand import Demand
from gpu_sa.model.errors import InputError
from gpu_sa.model.problem import Problem

VALID = {"demands": [10, 20], "capacity": 30, "coordinates": [(0, 0), (1, 0), (2, 0)]}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"demands": []}, "customers"),
        ({"demands": [1, -2]}, "demand of 2"),
        ({"capacity": 0}, "capacity"),
        ({"capacity": "1e999"}, "capacity"),
        ({"alpha": 0.8}, "both or neither"),
        ({"alpha": 0.8, "gamma": 1.1}, "gamma"),
        ({"beta": 0.1, "beta_pl": 0.3}, "beta-pl"),
        ({"vehicles": 1.5}, "vehicles"),
        ({"max_length": 0}, "max-length"),
        ({"service_time": -1}, "service-time"),
        ({"ids": ["a", "a"]}, "twice"),
        ({"ids": ["a", "depot"]}, "twice"),
        ({"ids": ["a"]}, "1 ids"),
        ({"stated": [1]}, "1 stated"),
    ],
)
def test_bad_problems_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        Problem(**VALID | change)


def test_doubt_touches_stated_demands_only():
    problem = Problem(**VALID | {"demands": [10, Demand.interval(1, 3)]}, alpha=0, gamma=0.1)
    assert problem.demands == (Demand.interval(9, 11), Demand.interval(1, 3))
    assert problem.stated == (10, 2)
    assert problem.replace(gamma=0.5).demands[0] == Demand.interval(5, 15)


def test_beta_pl_follows_beta_unless_it_was_given():
    assert Problem(**VALID).replace(beta=0.5).beta_pl == Fraction(1, 2)
    assert Problem(**VALID, beta_pl=0).replace(beta=0.5).beta_pl == 0
