"""The host's side of a launch: sizes, memory and faults."""

import os
from contextlib import closing
from dataclasses import replace
from itertools import pairwise

import pytest

from gpu_sa import BackendError, solve
from gpu_sa.cuda.backend import CudaBackend, bytes_per_chain
from gpu_sa.cuda.layout import layout_of
from gpu_sa.cuda.source import WARPS_PER_BLOCK
from gpu_sa.engine.instance import encode
from gpu_sa.engine.islands import Layout
from gpu_sa.engine.records import NEIGHBOURS, NO_LIMIT, NO_TIER, PLAN_TIER, RULE_TIER, SCRATCH_TIER
from gpu_sa.solver.options import Options
from gpu_sa.solver.search import search
from tests.cuda.spy import noted_launches
from tests.emulator import emulated_gpu
from tests.emulator.arrays import ndarray
from tests.engine.scenarios import SCENARIOS, Round, round_of, same, town


@pytest.fixture
def launches(monkeypatch):
    """The chains and the moves of each launch."""
    return noted_launches(monkeypatch, "anneal", lambda warps, given: (warps, int(given[-1])))


@pytest.fixture(scope="module")
def crowd():
    work = round_of(SCENARIOS["exact"]().encoding, Layout(chains=16, islands=2))
    return Round(work.encoding, replace(work.batch, moves=5))


def memory_for(work, chains):
    """Enough for what stays on the device, the groups' neighbours, and about so many chains."""
    instance, batch = work.encoding.instance, work.batch
    with emulated_gpu() as machine, closing(CudaBackend()) as gpu:
        gpu.prepare(instance)
        neighbours = batch.members.nbytes * NEIGHBOURS
        return machine.gpu().used_bytes() + neighbours + chains * bytes_per_chain(instance, batch)


def test_launches_begin_with_one_move_and_at_most_double(launches):
    with emulated_gpu(), closing(CudaBackend(launch_seconds=1000)) as gpu:
        for work in (SCENARIOS["exact"](), SCENARIOS["paper"]()):
            launches.clear()
            gpu.advance(work.encoding.instance, work.batch)
            moves = [count for _, count in launches]
            assert moves[:3] == [1, 2, 4]
            assert all(later <= 2 * earlier for earlier, later in pairwise(moves))
            assert sum(moves) == work.batch.moves


def test_slow_launches_do_not_grow(launches):
    with emulated_gpu():
        SCENARIOS["paper"]().on(CudaBackend(launch_seconds=0))
    assert {moves for _, moves in launches} == {1}


def test_launches_begin_again_with_one_move_for_more_chains(crowd, launches):
    with emulated_gpu(), closing(CudaBackend(launch_seconds=1000)) as gpu:
        for batch in (crowd.batch.part(0, 1), crowd.batch, crowd.batch):
            gpu.advance(crowd.encoding.instance, batch)
    assert launches == [(1, 1), (1, 2), (1, 2), (16, 1), (16, 2), (16, 2), (16, 4), (16, 1)]


def test_a_slow_launch_shortens_the_next_even_if_it_was_a_whole_round(launches, monkeypatch):
    def clock():
        return seconds_a_move * sum(moves for _, moves in launches)

    monkeypatch.setattr("gpu_sa.cuda.backend.perf_counter", clock)
    work, seconds_a_move = SCENARIOS["exact"](), 0
    with emulated_gpu(), closing(CudaBackend(launch_seconds=2)) as gpu:
        gpu.advance(work.encoding.instance, work.batch)
        launches.clear()
        seconds_a_move = 1
        for _ in range(2):
            gpu.advance(work.encoding.instance, replace(work.batch, moves=4))
    assert [moves for _, moves in launches] == [4, 2, 2]


def test_a_host_without_memory_for_the_plans_halves_the_batch(crowd, launches, monkeypatch):
    def get(array):
        if launches[-1][0] > 8:
            raise MemoryError
        return fetch(array)

    fetch = ndarray.get
    monkeypatch.setattr(ndarray, "get", get)
    with emulated_gpu():
        assert same(crowd.on(CudaBackend()), crowd.outcome)


@pytest.mark.parametrize("seconds", [0, 0.05])
def test_an_endless_round_ends_when_its_time_is_up(seconds):
    work = SCENARIOS["exact"]()
    with emulated_gpu():
        timed = Round(work.encoding, replace(work.batch, moves=NO_LIMIT, seconds=seconds))
        outcome = timed.on(CudaBackend())
    made = replace(work.batch, moves=int(outcome.scores["moves"][0]))
    assert same(outcome, Round(work.encoding, made).outcome)


def test_chains_beyond_the_free_memory_take_turns(crowd, launches):
    with emulated_gpu(free_memory=memory_for(crowd, 9)):
        launches.clear()
        assert same(crowd.on(CudaBackend()), crowd.outcome)
    assert 1 < max(chains for chains, _ in launches) < 9


def test_a_failed_allocation_halves_the_batch(crowd, launches):
    with emulated_gpu(free_memory=memory_for(crowd, 7), reported_memory=2**30):
        launches.clear()
        assert same(crowd.on(CudaBackend()), crowd.outcome)
    assert {chains for chains, _ in launches} == {4}


def test_no_room_for_one_chain_is_an_error(crowd):
    room = memory_for(crowd, 0)
    with (
        emulated_gpu(free_memory=room),
        pytest.raises(BackendError, match="too little free memory"),
    ):
        crowd.on(CudaBackend())


def test_closing_frees_the_memory(crowd):
    with emulated_gpu() as machine:
        gpu = CudaBackend()
        crowd.on(gpu)
        assert machine.gpu().used_bytes() == 0


def test_the_default_chains_grow_with_the_device():
    def chains(**settings):
        with emulated_gpu(**settings):
            return CudaBackend().parallel_chains

    assert chains(multiprocessors=82, free_memory=2**33) == 82 * 24
    assert chains(multiprocessors=82, free_memory=2**22) < 82 * 24


def test_a_second_device_is_used_when_asked_for(crowd):
    with emulated_gpu(devices=2) as machine:
        assert same(crowd.on(CudaBackend(device=1)), crowd.outcome)
    assert {launch.device for launch in machine.launches} == {1}


def test_a_fault_in_mid_run_returns_the_best_plan_with_the_error():
    costs = []

    def fail_after_an_improvement(_, cost):
        costs.append(cost)
        if cost < start.cost:
            machine.settings = replace(machine.settings, fail_at_launch=len(machine.launches) + 1)

    start = solve(town(), backend="cpu", iterations=0)
    with emulated_gpu() as machine:
        options = {"chains": 2, "iterations": 4000, "progress": fail_after_an_improvement}
        result = solve(town(), backend="cuda", **options)
    assert result.status == "feasible"
    assert result.cost == pytest.approx(costs[-1])
    assert result.cost < start.cost
    assert "the GPU failed (cudaErrorLaunchFailure" in result.run.error


def test_a_fault_in_the_first_round_returns_the_starting_plan():
    with emulated_gpu(fail_at_launch=1), closing(CudaBackend()) as gpu:
        result = search(gpu, town(), Options(chains=1, iterations=100))
    assert result.run.error
    assert result.routes == solve(town(), backend="cpu", iterations=0).routes


@pytest.mark.parametrize(
    ("customers", "architecture", "tier"),
    [(20, 80, SCRATCH_TIER), (90, 86, RULE_TIER), (90, 75, PLAN_TIER), (260, 75, NO_TIER)],
)
def test_shared_memory_takes_the_plan_first_and_then_what_else_fits(customers, architecture, tier):
    work = round_of(encode(town(customers, 150, alpha=0.8, gamma=0.05)))
    work = Round(work.encoding, replace(work.batch, moves=1))
    layout = layout_of(work.encoding.instance, work.batch.width, work.batch.route_width)
    with emulated_gpu(architecture=architecture) as machine:
        assert same(work.on(CudaBackend()), work.outcome)
    assert machine.launches[-1].dynamic_shared_bytes == WARPS_PER_BLOCK * layout.ends[tier]


def test_an_unwritable_cache_folder_is_replaced(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("CUPY_CACHE_DIR", str(tmp_path / "file" / "cache"))
    work = SCENARIOS["exact"]()
    with emulated_gpu():
        assert same(work.on(CudaBackend()), work.outcome)
    assert os.access(os.environ["CUPY_CACHE_DIR"], os.W_OK)


def test_the_rules_sums_stay_out_of_shared_memory_if_chains_would_have_to_wait():
    instance = encode(town(90, 150, alpha=0.8, gamma=0.05)).instance
    with emulated_gpu(architecture=86):
        gpu, layout = CudaBackend(), layout_of(instance, 108, 18)
        tiers = [gpu.placement(instance, layout, chains)[0] for chains in (12, 16)]
    assert tiers == [RULE_TIER, PLAN_TIER]
