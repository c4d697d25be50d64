"""Finds out which back ends work on this machine, by trying each."""

import platform
from contextlib import closing, suppress
from dataclasses import dataclass
from importlib import metadata
from importlib.util import find_spec
from typing import Any, Literal

from gpu_sa.cpu.backend import usable_threads
from gpu_sa.cuda.device import device_count
from gpu_sa.model.errors import BackendError, InputError
from gpu_sa.model.plan import Result
from gpu_sa.model.problem import Problem
from gpu_sa.roads.extract import load_osrm, osrm_version
from gpu_sa.solver.backends import open_cuda
from gpu_sa.solver.samples import FULLEST_VARIANTS, made_up_problem, sample_of
from gpu_sa.solver.search import stop_if_cut_short
from gpu_sa.solver.solve import solve
from gpu_sa.version import VERSION

_CUPY_PACKAGES = ("cupy", "cupy-cuda11x", "cupy-cuda12x", "cupy-cuda13x")
_LIBRARIES = ("numpy", "numba", *_CUPY_PACKAGES, "distributed")
_GPU_NEEDS = "It takes an NVIDIA GPU of compute capability 7.5 or later, and its driver."


@dataclass(frozen=True)
class Finding:
    """A back end is "missing" if it is not there, and "failed" if it is but does not work."""

    name: str
    status: Literal["works", "missing", "failed"]
    details: str


@dataclass(frozen=True)
class Diagnosis:
    """`auto` is the back end that a search takes by default. `roads` is for map files."""

    versions: dict[str, str]
    backends: list[Finding]
    auto: str
    roads: Finding


def diagnose() -> Diagnosis:
    cpu, cuda, cluster = _cpu(), _cuda(), _cluster()
    auto = "cuda" if cuda.status == "works" else "cpu"
    return Diagnosis(_versions(), [cpu, cuda, cluster], auto, _roads())


def _versions() -> dict[str, str]:
    versions = {"gpu-sa": VERSION, "python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def _cpu() -> Finding:
    # Two customers fill a vehicle, and the best plan pairs the two that are farthest out.
    on_a_road = Problem([1] * 4, 2, coordinates=[(10 * place, 0) for place in range(5)])
    if _short_search(on_a_road, initial=[[1, 3], [2, 4]]).cost != 2 * 40 + 2 * 20:
        return Finding("cpu", "failed", "It misses the best plan for four customers.")
    if not _repeats(threads=max(usable_threads(), 2)):
        return Finding("cpu", "failed", "Several threads give another plan than one.")
    details = f"Threads: {usable_threads()}. It finds a known best plan, and repeats its plans."
    return Finding("cpu", "works", details)


def _cuda() -> Finding:
    try:
        device_count()
    except BackendError as error:
        return Finding("cuda", "missing", f"{error}. {_GPU_NEEDS} {_cupy_advice()}")
    try:
        with closing(open_cuda()) as gpu:
            for variant in (frozenset(), *FULLEST_VARIANTS):  # A search also tests its very own.
                gpu.prepare(sample_of(variant).instance)
            return Finding("cuda", "works", f"{gpu.description}. It gives the CPU's plans.")
    except BackendError as error:
        return Finding("cuda", "failed", f"It cannot be used: {error}. {_cupy_advice()}")


def _cupy_advice() -> str:
    """Each extra brings a CuPy of its own, and two of them break each other."""
    installed = [name for name in _versions() if name in _CUPY_PACKAGES]
    if len(installed) > 1:
        return f"Several CuPys clash: uninstall {' and '.join(installed)}, and install one again."
    if installed or find_spec("cupy"):
        name = installed[0] if installed else "CuPy"
        return f"{name} is installed: add no other CuPy, nor an extra that would bring one."
    return "Choose the extra by the CUDA version that nvidia-smi shows."


def _cluster() -> Finding:
    if find_spec("distributed") is None:
        return Finding(
            "cluster", "missing", "For --cluster, install gpu-sa with the extra cluster."
        )
    try:
        if not _repeats(cluster="local:1"):
            return Finding("cluster", "failed", "A local worker gives another plan than the CPU.")
    except BackendError as error:
        return Finding("cluster", "failed", f"It cannot be used: {error}.")
    return Finding("cluster", "works", "A local Dask worker gives the CPU's plans.")


def _roads() -> Finding:
    try:
        version = osrm_version()
        load_osrm()
    except InputError as error:
        return Finding("roads", "missing", f"For --roads, {error}.")
    except BackendError as error:
        return Finding("roads", "failed", f"{error}.")
    return Finding("roads", "works", f"OSRM {version} loads, so --roads takes map files too.")


def _repeats(**elsewhere: Any) -> bool:
    """Whether a search with these options ends as it does on one thread."""
    problem = made_up_problem(40)
    expected, found = _short_search(problem, threads=1), _short_search(problem, **elsewhere)
    return (found.routes, found.run.costs) == (expected.routes, expected.run.costs)


def _short_search(problem: Problem, **options: Any) -> Result:
    result = solve(problem, backend="cpu", chains=4, iterations=200, **options)
    stop_if_cut_short(result.run)
    return result
