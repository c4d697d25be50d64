"""The kernels and their Numba twins give the same bits: on the emulator, and on a GPU if any."""

import subprocess
import sys
from contextlib import closing, nullcontext
from dataclasses import replace
from itertools import pairwise

import pytest

from gpu_sa import solve
from gpu_sa.cpu.neighbours import group_tables
from gpu_sa.cuda.backend import CudaBackend
from gpu_sa.engine.batch import Outcome
from gpu_sa.engine.records import NO_TIER, PLAN_TIER, RULE_TIER
from tests.cuda.spy import noted_launches
from tests.emulator import emulated_gpu, sanitizer_environment
from tests.engine.scenarios import SCENARIOS, same, town


@pytest.fixture(params=["emulated", pytest.param("real", marks=pytest.mark.gpu)])
def _device(request):
    with emulated_gpu() if request.param == "emulated" else nullcontext():
        yield


@pytest.mark.usefixtures("_device")
class TestOnEachDevice:
    @pytest.mark.parametrize("name", SCENARIOS)
    def test_every_chain_ends_as_on_the_cpu(self, name):
        work = SCENARIOS[name]()
        assert same(work.on(CudaBackend()), work.outcome)

    @pytest.mark.parametrize("name", ["cooperation", "one_customer"])
    def test_each_group_gets_the_same_neighbours(self, name, monkeypatch):
        work = SCENARIOS[name]()
        tables = noted_launches(monkeypatch, "list_neighbours", lambda _, given: given[3].get())
        CudaBackend().advance(work.encoding.instance, replace(work.batch, moves=0))
        expected = group_tables(work.encoding.instance, work.batch, None).neighbours
        assert [table.tolist() for table in tables] == [expected.ravel().tolist()]

    @pytest.mark.parametrize("near", [NO_TIER, PLAN_TIER, RULE_TIER])
    def test_where_the_chains_memory_lies_changes_nothing(self, near):
        work = SCENARIOS["both_constraints"]()
        with closing(CudaBackend()) as gpu:
            assert same(gpu.advance(work.encoding.instance, work.batch, near), work.outcome)

    @pytest.mark.parametrize("name", ["both_constraints", "fleet_limit"])
    @pytest.mark.parametrize("seconds", [0, 1000], ids=["one move each", "doubling"])
    def test_launches_change_nothing(self, name, seconds):
        work = SCENARIOS[name]()
        assert same(work.on(CudaBackend(launch_seconds=seconds)), work.outcome)

    def test_cutting_teams_into_batches_changes_nothing(self):
        work = SCENARIOS["cooperation"]()
        batch, cuts = work.batch, [0, 1, 6, work.batch.chains]
        with closing(CudaBackend()) as gpu:
            parts = [gpu.advance(work.encoding.instance, batch.part(*c)) for c in pairwise(cuts)]
        assert same(Outcome.of_parts(batch, cuts[:-1], parts), work.outcome)

    @pytest.mark.parametrize("cooperate", [False, True])
    def test_whole_searches_agree(self, cooperate):
        problem = town(120, alpha=0.8, gamma=0.1)
        options = {"chains": 3, "iterations": 70, "cooperate": cooperate, "seed": 5}
        gpu, cpu = (solve(problem, backend=name, **options) for name in ("cuda", "cpu"))
        assert (gpu.run.backend, gpu.run.error) == ("cuda", None)
        assert (gpu.routes, gpu.best_chains) == (cpu.routes, cpu.best_chains)


def test_under_address_and_undefined_behaviour_sanitizers(pytestconfig):
    script = """if True:
        from gpu_sa.cuda.backend import CudaBackend
        from tests import conftest
        from tests.emulator import preload
        from tests.engine.scenarios import SCENARIOS, same

        for name in ("cooperation", "one_way", "computed_geo", "long_routes", "days_for_some"):
            work = SCENARIOS[name]()
            assert same(work.on(CudaBackend()), work.outcome), name
    """
    command, environment = [sys.executable, "-c", script], sanitizer_environment()
    done = subprocess.run(
        command, env=environment, cwd=pytestconfig.rootpath, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
