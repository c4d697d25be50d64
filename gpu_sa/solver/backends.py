"""Chooses and opens a back end. The caller closes it."""

import logging
import math
from functools import partial
from importlib.util import find_spec

from gpu_sa.cluster.choice import Cluster, is_local, local_cpu_workers
from gpu_sa.cpu.backend import CpuBackend, usable_threads
from gpu_sa.cuda.backend import CudaBackend
from gpu_sa.engine.batch import Backend
from gpu_sa.model.errors import BackendError, InputError
from gpu_sa.solver.options import BackendName, Options
from gpu_sa.solver.self_test import VerifiedGpu

_log = logging.getLogger(__name__)

# Rough seconds, for telling a short search from a long one. Those of a GPU are estimates.
_GPU_START_SECONDS = 2.0  # To import CuPy, open the device and test it.
_CPU_MOVE_SECONDS, _GPU_MOVE_SECONDS = 1.5e-6, 20e-6
_SETTLING_MOVES = 20_000  # For each customer, in a search without a limit.


def open_backend(options: Options, customers: int | None = None) -> Backend:
    """With its `customers`, the back end is for a single search, and `auto` may spare the GPU."""
    if options.cluster is not None:
        return _open_cluster(options.cluster, options)
    is_short = customers is not None and _is_over_before_a_gpu_pays(options, customers)
    if options.backend == "auto" and is_short and find_spec("cupy"):
        _log.info(
            "Running on the CPU, because this search will be over before a GPU would pay. "
            "The back end cuda takes the GPU anyway."
        )
        return CpuBackend(options.threads)
    if options.backend != "cpu":
        try:
            return open_cuda(CpuBackend(options.threads) if options.backend == "auto" else None)
        except BackendError as error:
            if options.backend == "cuda":
                raise
            _log.info("Running on the CPU, because %s.", error)
    return CpuBackend(options.threads)


def open_cuda(fallback: Backend | None = None) -> VerifiedGpu:
    """The first visible GPU. It runs no kernel that has not been seen to agree with the CPU."""
    return VerifiedGpu(CudaBackend(), fallback)


def _is_over_before_a_gpu_pays(options: Options, customers: int) -> bool:
    threads, gpu_seconds = options.threads or usable_threads(), _GPU_START_SECONDS
    if options.iterations is not None:
        turns = math.ceil((options.chains or threads) / threads)
        seconds = turns * options.iterations * _CPU_MOVE_SECONDS
        if options.chains is not None:  # Both would find the same plan, so only the time counts.
            gpu_seconds += options.iterations * _GPU_MOVE_SECONDS
    elif options.time_limit is None:
        seconds = _SETTLING_MOVES * customers / threads * _CPU_MOVE_SECONDS
    else:
        seconds = math.inf
    if seconds < (options.time_limit or math.inf):
        return seconds <= gpu_seconds
    return (options.time_limit or 0) <= _GPU_START_SECONDS


def _open_cluster(cluster: Cluster, options: Options) -> Backend:
    from gpu_sa.cluster.backend import ClusterBackend

    backend, threads, deadline = options.backend, options.threads, options.deadline_from_now()
    workers: list[str | None] = []
    if is_local(cluster):
        workers = _local_workers(local_cpu_workers(str(cluster)), backend)
        threads = threads or max(usable_threads() // len(workers), 1)
        backend = "cpu" if None in workers else backend
    return ClusterBackend(cluster, partial(_open_on_worker, backend, threads), workers, deadline)


def _local_workers(cpu_workers: int | None, backend: BackendName) -> list[str | None]:
    """Each worker's GPU, if it is to have one."""
    from gpu_sa.cluster.local import visible_gpus

    if cpu_workers and backend == "cuda":
        raise InputError("cluster local:N starts CPU workers: for one on each GPU, say just local")
    if not cpu_workers and backend != "cpu":
        try:
            return [*visible_gpus()]
        except BackendError as error:
            if backend == "cuda":
                raise
            _log.info("Starting one CPU worker, because %s.", error)
    return [None] * (cpu_workers or 1)


def _open_on_worker(backend: BackendName, threads: int | None, worker_threads: int) -> Backend:
    return open_backend(Options(backend, threads=threads or worker_threads))
