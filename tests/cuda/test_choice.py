"""`auto` takes a GPU only if it works, and says why not; `cuda` never falls back."""

import logging
import subprocess
import sys
from contextlib import contextmanager
from importlib.util import find_spec
from unittest.mock import patch

import pytest

from gpu_sa import BackendError, solve
from gpu_sa.solver import backends
from gpu_sa.solver.options import Options
from tests.emulator import emulated_gpu
from tests.engine.scenarios import town


@contextmanager
def without_cupy():
    before = sys.modules.get("cupy")
    sys.modules["cupy"] = None
    try:
        yield
    finally:
        del sys.modules["cupy"]
        sys.modules.update({"cupy": before} if before else {})


@pytest.fixture
def _gpu_pays(monkeypatch):
    monkeypatch.setattr(backends, "_is_over_before_a_gpu_pays", lambda *_: False)


def miscounting(source):
    return source.replace("own.score.moves = ", "own.score.moves = 1 + ")


@contextmanager
def raising(name, error):
    with emulated_gpu(), patch(name, side_effect=error):
        yield


OBSTACLES = {
    "extra cuda12 or cuda13": without_cupy,
    "no usable NVIDIA GPU or driver": lambda: emulated_gpu(driver=False),
    "no CUDA-capable device": lambda: emulated_gpu(devices=0),
    "too little free memory": lambda: emulated_gpu(free_memory=1000),
    "the GPU failed": lambda: emulated_gpu(fail_at_launch=1),
    "did not compile": lambda: emulated_gpu(edit_source=lambda source: "#error broken"),
    "no nvcuda.dll": lambda: raising("cupy.cuda.runtime.getDeviceCount", OSError("no nvcuda.dll")),
    "no headers": lambda: raising("cupy.RawModule.compile", ValueError("no headers")),
    "error: grave": lambda: raising(
        "cupy.RawModule.compile", RuntimeError("a.cu(1): warning: slight\na.cu(2): error: grave")
    ),
    "failed its self-test": lambda: emulated_gpu(edit_source=miscounting),
}


@pytest.mark.usefixtures("_gpu_pays")
@pytest.mark.parametrize("reason", OBSTACLES)
def test_without_a_working_gpu(reason, caplog):
    caplog.set_level(logging.INFO, "gpu_sa")
    with OBSTACLES[reason]():
        assert solve(town(5), iterations=10).run.backend == "cpu"
    assert reason in caplog.text
    with OBSTACLES[reason](), pytest.raises(BackendError, match=reason) as raised:
        solve(town(5), backend="cuda")
    assert "\n" not in str(raised.value)


def test_a_gpu_that_is_too_old_is_named():
    with emulated_gpu(architecture=70), pytest.raises(BackendError, match="is sm_70"):
        solve(town(5), backend="cuda")


@pytest.mark.parametrize(
    ("customers", "options", "expected"),
    [
        (50, {}, "cpu"),
        (5000, {}, "cuda"),
        (5000, {"time_limit": 1}, "cpu"),
        (50, {"time_limit": 30}, "cuda"),
        (5000, {"iterations": 1000}, "cpu"),
        (5000, {"iterations": 1000, "time_limit": 30}, "cpu"),
        (50, {"iterations": 10**7}, "cuda"),
        (50, {"iterations": 10**7, "chains": 8}, "cpu"),
        (50, {"iterations": 10**5, "chains": 2000}, "cuda"),
        (50, {"iterations": 10, "backend": "cuda"}, "cuda"),
    ],
)
def test_auto_spares_the_gpu_a_search_that_is_soon_over(customers, options, expected, caplog):
    caplog.set_level(logging.INFO, "gpu_sa")
    with emulated_gpu():
        assert backends.open_backend(Options(threads=8, **options), customers).name == expected
    assert ("over before a GPU would pay" in caplog.text) == (expected == "cpu")


def test_cupy_s_warning_of_a_second_cupy_is_passed_on(tmp_path, monkeypatch, caplog):
    (tmp_path / "cupy.py").write_text(
        "import warnings\n"
        "warnings.warn('CUDA path could not be detected')\n"
        "warnings.warn('--\\n  CuPy may not function: multiple CuPy packages\\n  are installed')\n"
        "raise ImportError('a clash')"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "cupy", raising=False)
    with pytest.raises(BackendError, match="a clash"):
        solve(town(5), backend="cuda")
    assert caplog.messages == ["CuPy may not function: multiple CuPy packages are installed"]


@pytest.mark.usefixtures("_gpu_pays")
def test_a_working_gpu_is_taken(caplog):
    caplog.set_level(logging.INFO, "gpu_sa")
    with emulated_gpu():
        assert solve(town(5), chains=1, iterations=5).run.backend == "cuda"
    assert "passed its self-test" in caplog.text


def test_the_cpu_leaves_the_gpu_alone():
    with emulated_gpu() as machine:
        solve(town(5), backend="cpu", iterations=5)
    assert not machine.launches


@pytest.mark.skipif(not find_spec("cupy"), reason="CuPy is not installed")
def test_the_command_with_the_real_cupy_and_no_device(pytestconfig, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    instance = pytestconfig.rootpath / "tests/cases/clean.vrp"
    command = [sys.executable, "-m", "gpu_sa", "solve", instance, "--iterations", "10"]
    auto = subprocess.run(command, capture_output=True, text=True)
    assert auto.returncode == 0
    assert "Running on the CPU, because this search will be over" in auto.stderr
    cuda = subprocess.run([*command, "--backend", "cuda"], capture_output=True, text=True)
    assert (cuda.returncode, cuda.stdout) == (1, "")
    (line,) = cuda.stderr.splitlines()
    assert "CuPy finds no" in line
