import pytest

import gpu_sa
from gpu_sa import BackendError, InputError, evaluate, sweep
from gpu_sa.analysis import budget
from gpu_sa.engine import compilation
from tests.oracles import brute_force_optimum, random_problem

QUICK = {"backend": "cpu", "chains": 2, "iterations": 300}
CURVES = {
    "beta": [0.5, 0, 0.1, 1, 0.1],
    "beta_pl": [0, 0.2, 0.5],
    "capacity": [40, 5, 18, 25],
    "alpha": [0, 0.7, 1],
    "gamma": [0.9, 0, 0.3],
}


def costs(curve):
    return [point.plan and point.plan.cost for point in curve.points]


@pytest.mark.parametrize("over", CURVES)
@pytest.mark.parametrize("seed", range(3))
def test_each_point_is_the_optimum(over, seed):
    problem = random_problem(seed, kind="paper", fleet_limit=seed == 1, one_way=seed == 2)
    problem = problem.replace(beta=0.5 if over == "beta_pl" else 0.1, gamma=0.5)
    curve = sweep(problem, over, CURVES[over], **QUICK)
    assert curve.over == over.replace("_", "-")
    assert [point.value for point in curve.points] == CURVES[over]
    for point in curve.points:
        there = problem.replace(**{over: point.value})
        assert (point.plan and point.plan.cost) == pytest.approx(brute_force_optimum(there))
        if point.plan:
            assert evaluate(there, point.plan).routes == point.plan.routes
        assert (point.plan is None) == bool(point.reason)
    for plan, changes in (curve.trusting, {"alpha": 1}), (curve.worst_case, {"alpha": 0}):
        expected = brute_force_optimum(problem.replace(**changes))
        assert (plan and plan.cost) == pytest.approx(expected)


@pytest.mark.parametrize("iterations", [0, 20])
def test_a_poor_search_still_gives_a_monotone_curve(iterations):
    problem = random_problem(3, customers=60, kind="paper")
    betas = [n / 20 for n in range(12)]
    curve = sweep(problem, "beta", betas, **QUICK | {"iterations": iterations})
    assert costs(curve) == sorted(costs(curve), reverse=True)
    assert curve.trusting.cost <= costs(curve)[-1] < costs(curve)[0] == curve.worst_case.cost


def test_the_first_point_gains_from_the_last_search():
    problem = random_problem(3, customers=80, kind="exact", one_way=True)
    curve = sweep(problem, "capacity", range(1000, 1006), **QUICK | {"iterations": 40})
    assert len(set(costs(curve))) == 1


def test_threads_change_nothing_and_progress_only_rises():
    problem, seen = random_problem(1, customers=30, kind="paper"), []
    one = sweep(problem, "beta", [0.1, 0.3], threads=1, **QUICK)
    two = sweep(
        problem, "beta", [0.1, 0.3], threads=2, progress=lambda s, _: seen.append(s), **QUICK
    )
    assert one == two
    assert seen == pytest.approx(sorted(seen))
    assert seen[0] < 0.2 < seen[-1] == 1


def test_an_initial_plan_is_not_made_worse():
    problem = random_problem(2, customers=40, kind="paper")
    good = gpu_sa.solve(problem, **QUICK | {"iterations": 3000})
    curve = sweep(problem, "beta", [problem.beta], initial=good, **QUICK | {"iterations": 0})
    assert costs(curve)[0] <= good.cost


def test_a_limit_too_short_to_search_still_answers_for_every_point(caplog):
    curve = sweep(random_problem(0, kind="paper"), "capacity", [30, 1, 50], time_limit=1e-6)
    assert curve.points[0].plan.status == curve.points[2].plan.status == "feasible"
    assert "before it searched capacity 50." in caplog.text
    assert curve.trusting is None
    assert "time ran out" in curve.points[1].reason


@pytest.mark.parametrize(
    ("kind", "changes", "over", "values", "words"),
    [
        ("paper", {}, "speed", [1], "must be one of"),
        ("paper", {}, "beta", [], "at least one"),
        ("paper", {}, "beta", "0.1", "list of numbers"),
        ("paper", {}, "beta", [0.1, "x"], "must be a number"),
        ("paper", {}, "beta", [0.1, 5], "between 0 and 1"),
        ("paper", {}, "capacity", [0], "above 0"),
        ("paper", {"beta": 0.2, "beta_pl": 0.2}, "beta", [0.3, 0.1], "lower --beta-pl"),
        ("paper", {"beta": 0.2}, "beta-pl", [0.3], "raise --beta"),
        ("exact", {}, "gamma", [0.1], "give --alpha and --gamma"),
        ("mixed", {"alpha": 0.5, "gamma": 0.5}, "alpha", [0.1], "changes nothing"),
    ],
)
def test_bad_values_are_refused_before_any_search(monkeypatch, kind, changes, over, values, words):
    monkeypatch.delattr(budget, "open_backend")
    with pytest.raises(InputError, match=words):
        sweep(random_problem(0, kind=kind).replace(**changes), over, values)


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), BackendError("lost")])
def test_a_stopped_sweep_returns_what_is_known(failing_backend, failure):
    opened = failing_backend(failure, in_round=2)
    curve = sweep(random_problem(0, kind="paper"), "capacity", [30, 12, 40], **QUICK)
    assert curve.interrupted == isinstance(failure, KeyboardInterrupt)
    assert curve.error == (str(failure) or None)
    assert costs(curve)[0] == costs(curve)[2] > 0
    assert "stopped" in curve.points[1].reason
    assert [(backend.rounds, backend.closed) for backend in opened] == [(2, True)]


def test_a_back_end_that_cannot_open_is_an_error_but_ctrl_c_is_not(monkeypatch):
    failures = [BackendError("no device"), KeyboardInterrupt()]

    def open_backend(_):
        raise failures.pop()

    monkeypatch.setattr(budget, "open_backend", open_backend)
    assert sweep(random_problem(0), "capacity", [30]).interrupted
    with pytest.raises(BackendError):
        sweep(random_problem(0), "capacity", [30])


def test_a_slow_first_search_does_not_cost_the_other_points_theirs(monkeypatch, caplog):
    search, loading = budget.search, iter([80])

    def slow_at_first(*arguments):
        monkeypatch.setattr(compilation, "_seconds", compilation._seconds - next(loading, 0))
        return search(*arguments)

    monkeypatch.setattr(budget, "search", slow_at_first)
    curve = sweep(random_problem(0), "capacity", [30, 40, 50], time_limit=110, **QUICK)
    assert curve.trusting
    assert "ended before" not in caplog.text
