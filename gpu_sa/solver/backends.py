"""Chooses and opens a back end. The caller closes it."""

import logging

from gpu_sa.cpu.backend import CpuBackend
from gpu_sa.cuda.backend import CudaBackend
from gpu_sa.engine.batch import Backend
from gpu_sa.model.errors import BackendError
from gpu_sa.solver.options import Options
from gpu_sa.solver.probe import agrees_with_cpu

_log = logging.getLogger(__name__)


def open_backend(options: Options) -> Backend:
    if options.backend != "cpu":
        try:
            gpu = open_cuda()
        except BackendError as error:
            if options.backend == "cuda":
                raise
            _log.info("Running on the CPU, because %s.", error)
        else:
            _log.info("Running on the GPU (%s), which passed its self-test.", gpu.description)
            return gpu
    return CpuBackend(options.threads)


def open_cuda() -> CudaBackend:
    """The first visible GPU, once it has been seen to give the same plans as the CPU."""
    gpu = CudaBackend()
    try:
        if not agrees_with_cpu(gpu):
            raise BackendError(f"the GPU ({gpu.description}) failed its self-test")
    except BaseException:
        gpu.close()
        raise
    return gpu
