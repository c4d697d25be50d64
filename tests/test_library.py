"""The library as a programmer calls it: with arrays, with mistakes, from threads."""

import logging
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpu_sa
from gpu_sa import Demand, InputError, Problem

POINTS = np.array([(0, 0), (3, 4), (6, 8), (0, 5)])
PROBLEM = Problem([4, 5, 6], 10, coordinates=POINTS, alpha=0.8, gamma=0.1)
QUICK = {"backend": "cpu", "chains": 2, "iterations": 50}


class Frame:
    """Like pandas' data frames, it iterates over its headers."""

    columns = (0, 1, 2)

    def __iter__(self):
        return iter(self.columns)


@pytest.mark.parametrize("dtype", [*np.typecodes["AllInteger"], *np.typecodes["Float"], "O", "U3"])
def test_arrays_of_any_real_type_make_the_same_problem(dtype):
    numbers = np.array([4, 5, 6, 10]).astype(dtype)
    problem = PROBLEM.replace(
        demands=numbers[:3], capacity=numbers[3], coordinates=POINTS.astype(dtype)
    )
    assert gpu_sa.evaluate(problem, [[1, 2], [3]]) == gpu_sa.evaluate(PROBLEM, [[1, 2], [3]])
    assert Demand.history(numbers) == Demand.history([4, 5, 6, 10])


def test_a_column_of_short_floats_means_the_decimals_that_it_shows():
    class Column(list):
        def to_numpy(self):
            return np.array(self, np.float32)

    widened = Column(np.float32([0.1, 0.7]).tolist())
    assert Demand.history(widened) == Demand.history([0.1, 0.7])


def test_a_problem_keeps_its_own_copy_and_shares_it_with_its_variants():
    matrix = np.ones((4, 4))
    problem = PROBLEM.replace(matrix=matrix)
    matrix[:] = 7
    assert gpu_sa.evaluate(problem, [[1], [2], [3]]).cost == 6
    assert problem.replace(beta=0).distances.matrix is problem.distances.matrix


@pytest.mark.parametrize(
    "change",
    [
        *({"demands": wrong} for wrong in ("456", {1: 4, 2: 5, 3: 6}, {4, 5, 6}, Frame(), 3, None)),
        *({"demands": [4, 5, wrong]} for wrong in (None, np.nan, True, 1j, (1, 2))),
        *({"ids": wrong} for wrong in ("abc", 3, [1.0, 2.0, 3.0], [True, 2, 3])),
        pytest.param({"capacity": 10**5000}, id="huge"),
        {"coordinates": POINTS.T},
        {"coordinates": POINTS + 1j},
        {"coordinates": np.ma.masked_equal(POINTS, 3)},
        {"matrix": np.ones((4, 4), "timedelta64[s]")},
        {"matrix": [[1, 2], [3]]},
        {"depot": 1, "ids": None},
        {"depot": None},
        {"stated": 5},
        {"metric": POINTS},
    ],
    ids=lambda changes: "-".join(changes),
)
def test_wrong_problems_are_refused(change):
    with pytest.raises(InputError):
        PROBLEM.replace(**change)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Demand(5),
        lambda: Demand((1, 2, 1)),
        lambda: Demand([(1, 2)]),
        lambda: Demand.distribution([0.5, 0.5]),
        lambda: Demand.history({1: 40, 2: 50}),
        lambda: Demand.history("45"),
        lambda: gpu_sa.read(None),
        lambda: gpu_sa.solve("town.vrp"),
        lambda: gpu_sa.evaluate("town.vrp", [[1]]),
        lambda: gpu_sa.sweep("town.vrp", "beta", [0]),
        lambda: gpu_sa.sensitivity("town.vrp"),
        lambda: gpu_sa.solve(PROBLEM, cooperate="no"),
        lambda: gpu_sa.solve(PROBLEM, progress=True),
        lambda: gpu_sa.solve(PROBLEM, checkpoint=True),
        lambda: gpu_sa.solve(PROBLEM, initial=[1, 2, 3]),
        lambda: gpu_sa.sweep(PROBLEM, "beta", np.array(0.1)),
        lambda: gpu_sa.sensitivity(PROBLEM, progress=True),
        lambda: gpu_sa.evaluate(PROBLEM, [[[1, 2]]]),
        lambda: gpu_sa.evaluate(PROBLEM, [[True, 2], [3]]),
        lambda: gpu_sa.evaluate(PROBLEM, [[1]], actual=[4, 5, 6]),
        lambda: gpu_sa.write(PROBLEM, "plan.json"),
        lambda: gpu_sa.write(gpu_sa.evaluate(PROBLEM, [[1]]), None),
    ],
)
def test_wrong_calls_are_refused(call):
    with pytest.raises(InputError):
        call()


@pytest.mark.parametrize("dtype", [np.uint8, np.int64, str])
def test_stops_may_be_numpy_values_or_text(dtype):
    routes = np.array([[3], [1], [2]]).astype(dtype)
    for plan in (
        gpu_sa.evaluate(PROBLEM, routes),
        gpu_sa.solve(PROBLEM, initial=routes, iterations=0),
    ):
        assert repr(sorted(route.stops for route in plan.routes)) == "[(1,), (2,), (3,)]"


def test_an_initial_plan_of_strangers_gets_a_warning(caplog, capsys):
    gpu_sa.solve(PROBLEM, initial=[["a", "b"]], **QUICK)
    assert [record.levelno for record in caplog.records] == [logging.WARNING]
    assert capsys.readouterr() == ("", "")


def test_problems_and_results_survive_pickling():
    result = gpu_sa.solve(PROBLEM, **QUICK)
    curve = gpu_sa.sweep(PROBLEM, "beta", np.array([0, 0.5]), **QUICK)
    outcomes = [result, curve, gpu_sa.sensitivity(PROBLEM, 1, **QUICK)]
    copies = pickle.loads(pickle.dumps(outcomes))
    assert copies == outcomes
    assert hash(copies[0]) == hash(result)
    assert gpu_sa.solve(copies[0].problem, **QUICK).routes == result.routes


def test_threads_can_share_a_problem():
    def solved(seed):
        return gpu_sa.solve(problem, seed=seed, threads=1, **QUICK).routes

    points = np.random.RandomState(0).rand(61, 2)
    problem = Problem(np.arange(60) % 9, 30, coordinates=points, alpha=0.8, gamma=0.1)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(solved, range(3))) == list(map(solved, range(3)))
