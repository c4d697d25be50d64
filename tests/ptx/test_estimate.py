"""The figures by which `bench` estimates a move are those of today's kernels."""

from dataclasses import replace

import pytest

from gpu_sa.cuda.backend import CudaBackend
from gpu_sa.cuda.estimate import USUAL_COSTS, MoveCost, move_seconds
from gpu_sa.engine.instance import encode
from gpu_sa.solver.samples import made_up_problem
from tests.engine.scenarios import round_of
from tests.ptx import interpreted_gpu
from tests.ptx.profile import Profile

DOUBTFUL = made_up_problem(70)
EXACT = DOUBTFUL.replace(demands=DOUBTFUL.stated, alpha=None, gamma=None)
WINDOWS = [(0, 9000), *((70 * stop, 70 * stop + 3000) for stop in range(70))]


@pytest.mark.parametrize("problem", [EXACT, DOUBTFUL, EXACT.replace(windows=WINDOWS)])
def test_the_usual_costs_are_near_the_counts(problem):
    work = round_of(encode(problem), moves=500)
    with interpreted_gpu() as counts:
        cool = replace(work.batch, temperature=work.batch.temperature / 10)
        CudaBackend().advance(work.encoding.instance, cool)
    counted = Profile(counts, moves=2 * 500).per_move
    usual = USUAL_COSTS[work.variant]
    assert (counted["instructions"], counted["cycles"]) == pytest.approx(usual, rel=0.25)


def test_warps_slow_each_other_until_issuing_is_the_limit():
    cost = MoveCost(instructions=1000, cycles=10_000)
    assert [move_seconds(cost, warps, hertz=1) for warps in (1, 4, 12, 32)] == [
        *(10_000, 10_000, 11_000, 16_000)
    ]
