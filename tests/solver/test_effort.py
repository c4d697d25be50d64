"""How a search shares its moves between cooling and reheating, and when it stops by itself."""

import math
from contextlib import closing
from dataclasses import replace

import pytest

from gpu_sa import Problem, solve
from gpu_sa.cpu.backend import CpuBackend
from gpu_sa.solver.options import Options
from gpu_sa.solver.search import search
from tests.engine.scenarios import town


class Recorder(CpuBackend):
    def __init__(self, most_moves):
        super().__init__(threads=1)
        self.batches, self.most_moves = [], most_moves

    def advance(self, instance, batch):
        self.batches.append(batch)
        return super().advance(instance, replace(batch, moves=min(batch.moves, self.most_moves)))


def batches_of(problem, most_moves=math.inf, **options):
    with closing(Recorder(most_moves)) as backend:
        result = search(backend, problem, Options(**options))
    assert result.status == "feasible"
    return [batch for batch in backend.batches if batch.moves]


@pytest.mark.parametrize(
    ("options", "reheats"),
    [
        ({"chains": 1, "iterations": 150_001}, True),
        ({"chains": 2, "iterations": 150_001}, True),
        ({"chains": 2, "iterations": 150_001, "cooperate": False}, False),
        ({"chains": 1, "iterations": 9_999}, False),
    ],
)
def test_a_long_search_cools_once_and_then_reheats(options, reheats):
    batches = batches_of(town(12), **options)
    assert sum(batch.moves for batch in batches) == options["iterations"]
    are_reheats = [batch.halvings > 0 for batch in batches]
    assert are_reheats == sorted(are_reheats)
    assert (are_reheats[0], are_reheats[-1]) == (False, reheats)
    cooling = [batch.temperature for batch in batches if not batch.halvings]
    assert cooling == sorted(cooling, reverse=True)
    assert cooling[-1] < cooling[0] / 10


@pytest.mark.parametrize("customers", [100, 400])
def test_leagues_cool_for_most_of_a_short_search_and_still_reheat_several_times(customers):
    batches = batches_of(town(customers), most_moves=1, chains=640, iterations=64_000)
    reheats = [batch.moves for batch in batches if batch.halvings]
    assert len(reheats) >= 3
    assert sum(reheats) < 64_000 / 3


def test_with_no_budget_a_settled_search_stops():
    problem = Problem(demands=[1] * 50, capacity=1, coordinates=[(x, x % 7) for x in range(51)])
    shares = []
    found = solve(problem, backend="cpu", chains=2, progress=lambda share, _: shares.append(share))
    assert found.run.iterations < found.settings["iterations"] / 2
    assert shares[-1] == 1


def test_a_crowd_without_a_limit_cools_in_rounds_that_keep_a_gpu_busy():
    def rounds(**options):
        batches = batches_of(town(150), most_moves=1, chains=640, **options)
        return [batch.moves for batch in batches if not batch.halvings]

    assert min(rounds()) > 2500
    assert len(rounds()) > 30
    assert len(rounds(iterations=64_000)) == 256


@pytest.mark.parametrize(("chains", "is_crowded"), [(16, False), (640, True)])
def test_only_a_crowd_credits_novelty_and_not_in_its_last_rounds(chains, is_crowded):
    batches = batches_of(town(150), most_moves=1, chains=chains, iterations=3200)
    assert all((batch.novelty > 0) == is_crowded for batch in batches[:80])
    assert not any(batch.novelty for batch in batches[-5:])
