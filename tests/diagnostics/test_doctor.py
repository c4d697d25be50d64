import sys
from dataclasses import replace

import pytest

from gpu_sa.cpu.backend import CpuBackend
from gpu_sa.cuda.backend import CudaBackend
from gpu_sa.diagnostics import doctor
from gpu_sa.diagnostics.doctor import diagnose
from tests.emulator import emulated_gpu


@pytest.fixture
def bare(monkeypatch):
    """A machine with neither extra."""
    for name in ("cupy", "distributed"):
        monkeypatch.setitem(sys.modules, name, None)


def statuses(diagnosis):
    return [finding.status for finding in diagnosis.backends]


def test_it_says_how_to_get_what_is_missing(bare):
    diagnosis = diagnose()
    assert (statuses(diagnosis), diagnosis.auto) == (["works", "missing", "missing"], "cpu")
    assert "cuda12" in diagnosis.backends[1].details
    assert "extra cluster" in diagnosis.backends[2].details


@pytest.mark.parametrize(
    ("packages", "advice"),
    [
        (["cupy-cuda12x"], "cupy-cuda12x is installed: add no other CuPy"),
        (["cupy-cuda12x", "cupy-cuda13x"], "uninstall cupy-cuda12x and cupy-cuda13x"),
    ],
)
def test_it_never_advises_a_second_cupy(bare, monkeypatch, packages, advice):
    monkeypatch.setattr(doctor, "_versions", lambda: dict.fromkeys(packages, "14.0"))
    with emulated_gpu(driver=False):
        details = diagnose().backends[1].details
    assert advice in details
    assert "extra cuda" not in details
    assert "Choose the extra" not in details


@pytest.mark.parametrize(
    "tamper",
    [
        lambda backend, batch: replace(batch, moves=0),
        lambda backend, batch: replace(batch, seed=backend.parallel_chains),
    ],
    ids=["idle", "depends on the threads"],
)
def test_a_broken_cpu_fails(bare, monkeypatch, tamper):
    advance = CpuBackend.advance
    monkeypatch.setattr(
        CpuBackend, "advance", lambda self, what, batch: advance(self, what, tamper(self, batch))
    )
    assert statuses(diagnose())[0] == "failed"


@pytest.mark.skipif(sys.platform != "linux", reason="the emulator needs Linux")
def test_a_gpu_works_only_if_it_gives_the_cpus_plans(bare, monkeypatch):
    def idle(gpu, instance, batch, near):
        return advance(gpu, instance, replace(batch, moves=0), near)

    advance = CudaBackend.advance
    with emulated_gpu():
        sound = diagnose()
        monkeypatch.setattr(CudaBackend, "advance", idle)
        unsound = diagnose()
    assert (statuses(sound)[1], sound.auto) == ("works", "cuda")
    assert (statuses(unsound)[1], unsound.auto) == ("failed", "cpu")


def test_a_local_worker_is_tried(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setitem(sys.modules, "cupy", None)
    assert statuses(diagnose())[2] == "works"
