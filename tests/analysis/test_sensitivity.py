from itertools import combinations

import pytest

import gpu_sa
from gpu_sa import BackendError, Demand, InputError, Problem, evaluate, sensitivity
from gpu_sa.analysis.confirmations.best_plans import BestPlans
from gpu_sa.analysis.confirmations.screening import in_doubt
from tests.oracles import brute_force_optimum, random_problem

QUICK = {"backend": "cpu", "chains": 2, "iterations": 1600}
LINE = [(0, 0), (10, 0), (11, 0), (12, 0)]


def confirmed(problem, ids):
    rows = zip(problem.ids, problem.demands, problem.stated, strict=True)
    return problem.replace(demands=[Demand.exact(s) if id_ in ids else d for id_, d, s in rows])


def assert_backed(problem, found):
    """Each saving is that of an allowed plan, and no such plan would do without it."""
    claims = [((each.id,), each) for each in found.customers[:12]]
    claims += [(found.confirm.ids, found.confirm)] if found.confirm else []
    for ids, claim in claims:
        checked = evaluate(confirmed(problem, ids), claim.plan)
        assert (checked.status, checked.routes) == ("feasible", claim.plan.routes)
        assert claim.plan.problem.demands == checked.problem.demands
        assert (claim.plan.cost, claim.plan.belief) == pytest.approx((checked.cost, checked.belief))
        assert claim.saving == pytest.approx(found.plan.cost - checked.cost)
        assert claim.saving <= 0 or evaluate(problem, claim.plan).status == "violated"
    assert evaluate(problem, found.plan).status == "feasible"
    savings = [each.saving for each in found.customers]
    assert savings == sorted(savings, reverse=True)


@pytest.mark.parametrize("seed", range(8))
def test_the_savings_are_the_true_ones(seed):
    limits = {"fleet_limit": seed % 3 == 1, "length_limit": seed % 4 == 2, "one_way": seed % 5 == 3}
    problem = random_problem(seed, kind="paper" if seed % 2 else "mixed", **limits)
    problem = problem.replace(gamma=0.6) if seed % 2 else problem
    found, baseline = sensitivity(problem, 2, **QUICK), brute_force_optimum(problem)
    assert found.plan.cost == pytest.approx(baseline)
    if baseline is None:
        assert (found.customers, found.confirm) == ((), None)
        return
    assert_backed(problem, found)
    costs = {id_: brute_force_optimum(confirmed(problem, [id_])) for id_ in problem.ids}
    singles = {id_: baseline - cost for id_, cost in costs.items() if cost is not None}
    assert {each.id: each.saving for each in found.customers} == pytest.approx(singles)
    pairs = (brute_force_optimum(confirmed(problem, p)) for p in combinations(in_doubt(problem), 2))
    assert found.confirm.plan.cost == pytest.approx(min(filter(None, pairs)))


def test_a_pair_saves_what_neither_does_alone():
    doubtful = Demand.interval(2, 8)
    problem = Problem([doubtful, Demand.interval(9, 10), doubtful], 10, coordinates=LINE)
    found = sensitivity(problem, 2, **QUICK)
    assert [each.saving for each in found.customers] == [0, 0, 0]
    assert (found.confirm.ids, found.confirm.saving) == ((1, 3), 20)


def test_a_confirmation_can_cost_more_or_be_impossible(caplog):
    problem = Problem([Demand.interval(1, 3)] * 3, 10, coordinates=LINE, stated=[2, 9, 11])
    found = sensitivity(problem, 3, **QUICK)
    assert [(each.id, each.saving) for each in found.customers] == [(1, 0), (2, -22)]
    assert found.confirm.ids == (1, 2)
    assert "no vehicle could carry their stated demand: '3'" in caplog.text
    assert_backed(problem, found)

    found = sensitivity(problem.replace(vehicles=1), 2, **QUICK)
    assert [each.id for each in found.customers] == list(found.confirm.ids) == [1]
    assert "plan for their confirmation: '2'" in caplog.text


def test_exact_demands_leave_nothing_to_confirm(caplog):
    found = sensitivity(random_problem(0, kind="exact"), **QUICK)
    assert ({each.saving for each in found.customers}, found.confirm) == ({0}, None)
    assert "nothing to confirm" in caplog.text


def test_what_a_poor_baseline_lacks_is_no_saving():
    problem = random_problem(5, customers=20, kind="paper").replace(capacity=1000)
    alone = [[id_] for id_ in problem.ids]
    found = sensitivity(problem, initial=alone, **QUICK | {"iterations": 1})
    assert found.plan.cost < gpu_sa.solve(problem, initial=alone, **QUICK | {"iterations": 1}).cost
    assert {each.saving for each in (*found.customers, found.confirm)} == {0}


@pytest.mark.parametrize(("confirm", "one_way"), [(2, False), (12, True)])
def test_a_large_problem_is_screened_and_threads_change_nothing(confirm, one_way):
    problem = random_problem(4, customers=140, kind="paper", one_way=one_way).replace(beta=0)
    options = QUICK | {"iterations": 128}
    problem = problem.replace(vehicles=len(gpu_sa.solve(problem, **options).routes) + 1)
    found = sensitivity(problem, confirm, threads=1, **options)
    assert (len(found.customers), len(found.confirm.ids)) == (128, confirm)
    assert found.confirm.saving >= found.customers[0].saving >= 0
    assert_backed(problem, found)
    if not one_way:  # On random roads, so short a search gains more by luck than by confirming.
        assert found.customers[0].saving > 0
        assert found == sensitivity(problem, confirm, threads=2, **options)


def test_a_time_limit_ends_the_analysis():
    problem, seen = random_problem(1, customers=12, kind="paper"), []
    found = sensitivity(problem, time_limit=0.5, progress=lambda share, _: seen.append(share))
    assert_backed(problem, found)
    assert seen == sorted(seen)


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), BackendError("lost")])
@pytest.mark.parametrize("in_round", [1, 53, 65])
def test_a_stopped_analysis_returns_what_is_known(failing_backend, failure, in_round):
    opened = failing_backend(failure, in_round)
    problem = random_problem(1, customers=12, kind="paper")
    found = sensitivity(problem, **QUICK)
    assert found.interrupted == isinstance(failure, KeyboardInterrupt)
    assert found.error == (str(failure) or None)
    assert [(backend.rounds, backend.closed) for backend in opened] == [(in_round, True)]
    assert_backed(problem, found)


def test_ctrl_c_between_the_searches_keeps_the_baseline(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(BestPlans, "settle", interrupt)
    found = sensitivity(random_problem(1, kind="paper"), **QUICK)
    assert (found.interrupted, found.plan.status) == (True, "feasible")


@pytest.mark.parametrize("confirm", [0, 1.5, "some"])
def test_a_bad_count_is_refused(confirm):
    with pytest.raises(InputError, match="confirm must be"):
        sensitivity(random_problem(0), confirm)
