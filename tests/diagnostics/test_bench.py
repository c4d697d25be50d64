from dataclasses import replace

import pytest

from gpu_sa import BackendError, Problem, solve
from gpu_sa.cpu.backend import CpuBackend
from gpu_sa.diagnostics import bench as module
from gpu_sa.diagnostics.bench import bench
from gpu_sa.engine.compilation import now
from gpu_sa.solver.options import Options
from gpu_sa.solver.samples import made_up_problem

PROBLEM = made_up_problem(60)
WORK = Options(chains=4, iterations=60, threads=2, seed=3)


class Device(CpuBackend):
    """The CPU in a GPU's place, with `tamper` applied to each batch."""

    name, description = "cuda", "a stand-in"

    def __init__(self, tamper):
        super().__init__(threads=6)
        self.tamper = tamper

    def estimated_move_seconds(self, chains):
        return chains * 1e-6

    def advance(self, instance, batch):
        return super().advance(instance, self.tamper(batch))


@pytest.fixture(autouse=True)
def no_gpu(monkeypatch):
    def refuse():
        raise BackendError("no driver")

    monkeypatch.setattr(module, "open_cuda", refuse)


@pytest.fixture
def plug_in(monkeypatch):
    return lambda tamper: monkeypatch.setattr(module, "open_cuda", lambda: Device(tamper))


def test_without_a_gpu_one_thread_meets_all():
    benchmark = bench([PROBLEM], WORK)
    (comparison,) = benchmark.instances
    one, two = comparison.trials
    assert (one.description, two.description) == ("1 thread", "2 threads")
    assert (benchmark.no_gpu, comparison.agree) == ("no driver", True)
    assert one.cost == solve(PROBLEM, backend="cpu", chains=4, iterations=60, seed=3).cost
    assert two.moves_per_second == pytest.approx(4 * 60 / two.seconds)
    assert two.speed_up == pytest.approx(one.seconds / two.seconds)
    assert (one.seconds_to_match, one.estimated_move_seconds) == (None, None)


def test_one_thread_alone_agrees_with_nobody():
    (comparison,) = bench([PROBLEM], replace(WORK, threads=1)).instances
    assert (len(comparison.trials), comparison.agree) == (1, None)


def test_a_gpu_is_filled_and_named(plug_in):
    plug_in(lambda batch: batch)
    benchmark = bench([PROBLEM], replace(WORK, chains=None))
    (comparison,) = benchmark.instances
    assert (benchmark.no_gpu, comparison.chains, comparison.agree) == (None, 6, True)
    assert [trial.description for trial in comparison.trials] == ["2 threads", "a stand-in"]


def test_a_device_that_goes_its_own_way_is_found_out(plug_in):
    plug_in(lambda batch: replace(batch, seed=1))
    assert bench([PROBLEM], WORK).instances[0].agree is False


def test_each_back_end_races_with_its_own_chains(plug_in, monkeypatch):
    """Here the CPU reaches a cost of 100 in the full time, and the GPU in a quarter of it."""
    plug_in(lambda batch: batch)
    search, limits = module.search, []

    def clocked(backend, problem, options, deadline):
        result = search(backend, problem, replace(options, iterations=10))
        if options.time_limit is None:
            return result
        limits.append(deadline - now())
        return replace(result, cost=(200 if backend.name == "cuda" else 800) / options.time_limit)

    monkeypatch.setattr(module, "search", clocked)
    (comparison,) = bench([PROBLEM], Options(threads=2, time_limit=8)).instances
    cpu, gpu = comparison.trials
    assert (cpu.chains, cpu.cost, cpu.seconds_to_match) == (2, 100, 8)
    assert (gpu.chains, gpu.cost, gpu.seconds_to_match) == (6, 25, 2)
    assert limits == pytest.approx([8, 8, 4, 4, 2, 1], abs=0.9)
    assert (comparison.chains, comparison.agree) == (module._CHECK_CHAINS, True)
    assert gpu.estimated_move_seconds == pytest.approx(6e-6)
    assert gpu.move_seconds * 10 == pytest.approx(gpu.busy * gpu.seconds)
    assert 0 < gpu.busy <= 1


def test_a_race_still_checks_the_bits(plug_in):
    plug_in(lambda batch: replace(batch, seed=1))
    assert bench([PROBLEM], Options(threads=2, time_limit=0.05)).instances[0].agree is False


@pytest.mark.parametrize("error", [KeyboardInterrupt(), BackendError("it fell off")])
def test_an_early_end_keeps_what_is_finished(plug_in, error):
    def fail_on_the_larger(batch):
        if batch.width > 50:
            raise error
        return batch

    plug_in(fail_on_the_larger)
    benchmark = bench([made_up_problem(10), PROBLEM], WORK)
    assert [each.customers for each in benchmark.instances] == [10]
    assert (benchmark.interrupted, benchmark.error) == (not error.args, str(error) or None)


def test_an_impossible_problem_is_not_timed():
    heavy = Problem([5], 1, coordinates=[(0, 0), (1, 1)])
    (comparison,) = bench([heavy], Options()).instances
    assert comparison.reason
    assert not comparison.trials


def test_it_makes_its_own_problems():
    assert all(each.agree for each in bench([], WORK).instances or [None])
