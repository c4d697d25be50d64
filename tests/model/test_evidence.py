"""Belief, discounting and Dempster's rule, against their definitions on sets of values."""

import random
from collections import Counter
from fractions import Fraction as F
from itertools import product

import pytest

from gpu_sa import Demand, InputError
from gpu_sa.model import demand as module

# Every end that `random_demand` can have, and a value between each two.
FRAME = [F(k, 12) for k in range(49)]


def random_demand(rng):
    parts = rng.choice([1, 2, 3])
    weights = [rng.randint(1, 9) for _ in range(rng.randint(1, 4))]
    ends = (sorted(F(rng.randint(0, 4 * parts), parts) for _ in range(2)) for _ in weights)
    return Demand((*each, F(w, sum(weights))) for each, w in zip(ends, weights, strict=True))


def cases(count):
    rng = random.Random(count)
    return [[random_demand(rng) for _ in range(count)] for _ in range(300)]


def as_sets(demand):
    return {frozenset(x for x in FRAME if low <= x <= high): m for low, high, m in demand.focals}


def combined(*demands):
    """None in total conflict."""
    first, *others = demands
    for other in others:
        if None in (first, other) or first.conflict(other) == 1:
            return None
        first = first.combine(other)
    return first


def test_combination_agrees_with_enumeration():
    conflicts = set()
    for a, b in cases(2):
        masses = Counter()
        for (one, mine), (other, theirs) in product(as_sets(a).items(), as_sets(b).items()):
            masses[one & other] += mine * theirs
        conflicts.add(conflict := masses.pop(frozenset(), 0))
        assert a.conflict(b) == conflict
        if conflict == 1:
            with pytest.raises(InputError, match="total conflict"):
                a.combine(b)
        else:
            assert as_sets(a.combine(b)) == {s: m / (1 - conflict) for s, m in masses.items()}
    assert {0, 1} < conflicts


def test_combination_is_commutative_and_associative():
    for a, b, c in cases(3):
        assert combined(a, b) == combined(b, a)
        assert combined(combined(a, b), c) == combined(a, combined(b, c))


def test_a_vacuous_source_changes_nothing():
    for a, b in cases(2):
        assert a.combine(b.discount(0, 0, 4)) == a == Demand.interval(0, 4).combine(a)


def test_belief_and_plausibility_agree_with_enumeration():
    for (demand,) in cases(1)[:60]:
        sets = as_sets(demand)
        for q in [-1, *FRAME, 5]:
            assert demand.belief(q) == sum(m for s, m in sets.items() if max(s) <= q)
            assert demand.plausibility(q) == sum(m for s, m in sets.items() if min(s) <= q)


def test_discounts_multiply():
    for (demand,) in cases(1):
        assert demand.discount(1, 0, 4) == demand
        assert demand.discount(0.5, 0, 4).discount("60%", 0, 4) == demand.discount(0.3, 0, 4)


def test_zadehs_doctors_agree_only_on_what_both_thought_unlikely():
    one, other = Demand.distribution({1: 0.99, 2: 0.01}), Demand.distribution({3: 0.99, 2: 0.01})
    assert (one.combine(other), one.conflict(other)) == (Demand.exact(2), F(9999, 10000))


def test_two_witnesses_support_or_weaken_each_other():
    """They are right with 0.9 and 0.8, as in Shafer's example of Betty and Sally."""
    betty, sally = Demand.exact(1).discount(0.9, 0, 1), Demand.exact(1).discount(0.8, 0, 1)
    assert betty.combine(sally) == Demand([(1, 1, 0.98), (0, 1, 0.02)])
    denial = Demand.exact(0).discount(0.8, 0, 1)
    assert betty.conflict(denial) == F(72, 100)
    assert betty.combine(denial).focals == ((0, 0, F(2, 7)), (0, 1, F(1, 14)), (1, 1, F(9, 14)))


def test_for_distributions_it_is_bayes_rule():
    prior = Demand.distribution({0: 0.99, 1: 0.01})
    test = Demand.distribution({0: 0.1, 1: 0.9})
    assert prior.combine(test) == Demand.distribution({0: F(11, 12), 1: F(1, 12)})


def test_the_largest_demands_combine_where_few_of_their_intervals_meet():
    count = module.MAX_FOCALS_PER_CUSTOMER
    uniform = module.weighted(dict.fromkeys(range(count), 1))
    assert (uniform.combine(uniform), uniform.conflict(uniform)) == (uniform, 1 - F(1, count))


def test_too_large_a_combination_is_refused():
    def ramp(count, interval):
        return Demand((*interval(k), F(1, count)) for k in range(count))

    with pytest.raises(InputError, match="limit of 20,000 intervals"):
        ramp(150, lambda k: (k, 9999)).combine(ramp(150, lambda k: (0, 5000 + k)))
    nested = ramp(1001, lambda k: (0, k))
    with pytest.raises(InputError, match="1,002,001 pairs"):
        nested.combine(nested)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda d: d.discount(80, 0, 9), "reliability must be between 0 and 1"),
        (lambda d: d.discount(1, 9, 0), "above high"),
        (lambda d: d.combine(5), "must be a Demand"),
        (lambda d: d.conflict([(1, 2, 1)]), "must be a Demand"),
        (lambda d: d.belief("many"), "q must be a number"),
    ],
)
def test_bad_arguments_are_refused(call, words):
    with pytest.raises(InputError, match=words):
        call(Demand.exact(5))
