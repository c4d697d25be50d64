"""One GPU through CuPy: finding it, compiling for it, and moving arrays to and from it."""

import atexit
import hashlib
import logging
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gpu_sa.cuda.source import LANES, OPTIONS, WARPS_PER_BLOCK, kernel_source
from gpu_sa.engine.compilation import compiling
from gpu_sa.model.errors import BackendError

_log = logging.getLogger(__name__)

DeviceArray: TypeAlias = Any
Kernel: TypeAlias = Any
MOST_SHARED_BYTES = 36 * 1024  # Beside the static ones, a block gets so many without asking.
_OLDEST_ARCHITECTURE = 75


class Kernels(NamedTuple):
    list_neighbours: Kernel
    anneal: Kernel


class OutOfMemoryError(BackendError):
    """Fewer chains at a time may still fit."""


def device_count() -> int:
    """Raises `BackendError`, with the reason and the remedy, rather than return 0."""
    cupy = _cupy()
    try:
        count = int(cupy.cuda.runtime.getDeviceCount())
    except Exception as error:  # CuPy loads libraries late, and each fails in its own way.
        raise BackendError(
            f"CuPy finds no usable NVIDIA GPU or driver ({_first_line(error)})"
        ) from None
    if not count:
        raise BackendError("CuPy finds no NVIDIA GPU")
    return count


class Device:
    """Its methods, but for the constructor, are for use within `current()`."""

    def __init__(self, number: int = 0) -> None:
        device_count()
        self._cupy, self._number = _cupy(), number
        with self.current():
            device = self._cupy.cuda.Device(number)
            name = self._cupy.cuda.runtime.getDeviceProperties(number)["name"].decode()
            architecture = int(device.compute_capability)
            if architecture < _OLDEST_ARCHITECTURE:
                raise BackendError(
                    f"{name} is sm_{architecture}, and the kernels need sm_{_OLDEST_ARCHITECTURE}"
                )
            self.multiprocessors = multiprocessors = int(device.attributes["MultiProcessorCount"])
            self.hertz = 1e3 * device.attributes.get("ClockRate", 0)
        self._architecture = architecture
        self._kernels: dict[tuple[frozenset[str], int], Kernels] = {}
        self.description = f"{name}, sm_{architecture}, {multiprocessors} multiprocessors"

    @contextmanager
    def current(self) -> Iterator[None]:
        """Make it this thread's device, and turn CuPy's errors into ours."""
        try:
            with self._cupy.cuda.Device(self._number):
                yield
        except BackendError:
            raise
        except self._cupy.cuda.memory.OutOfMemoryError:
            raise OutOfMemoryError("the GPU has too little free memory") from None
        except MemoryError:
            raise OutOfMemoryError("the host has too little free memory for the GPU") from None
        except (RuntimeError, OSError, ImportError) as error:
            raise BackendError(f"the GPU failed ({_first_line(error)})") from error

    def free_bytes(self) -> int:
        pooled = self._cupy.get_default_memory_pool().free_bytes()
        return int(self._cupy.cuda.Device(self._number).mem_info[0] + pooled)

    def release_memory(self) -> None:
        self._cupy.get_default_memory_pool().free_all_blocks()

    def upload(self, array: NDArray[Any], dtype: np.dtype[Any] | type) -> DeviceArray:
        """`dtype` is what the kernel takes the elements for."""
        assert array.dtype == dtype, f"{array.dtype} would be read as {dtype}"
        return self._cupy.asarray(np.ascontiguousarray(array).reshape(-1).view(_carrier(dtype)))

    def allocate(self, count: int, dtype: np.dtype[Any] | type) -> DeviceArray:
        carrier = _carrier(dtype)
        return self._cupy.empty(count * np.dtype(dtype).itemsize // carrier.itemsize, carrier)

    def kernels(self, variant: frozenset[str], near: int) -> Kernels:
        if (variant, near) not in self._kernels:
            self._kernels[variant, near] = self._compiled(kernel_source(variant, near))
        return self._kernels[variant, near]

    def resident_blocks(self, kernel: Kernel, near_bytes: int) -> int:
        """On one multiprocessor, if each warp has so many bytes of dynamic shared memory."""
        occupancy = self._cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor
        threads = WARPS_PER_BLOCK * LANES
        return int(occupancy(kernel.kernel.ptr, threads, WARPS_PER_BLOCK * near_bytes))

    def launch(self, kernel: Kernel, near_bytes: int, warps: int, *arguments: Any) -> None:
        """Run the kernel and wait for it, which is when a fault shows."""
        for argument in arguments:  # CuPy checks nothing, and takes a Python int for 64 bits.
            if isinstance(argument, self._cupy.ndarray):
                assert argument.flags.c_contiguous
                assert argument.device.id == self._number
            else:
                assert isinstance(argument, np.integer | np.ndarray)
                assert argument.size == 1
        grid, block = (-(-warps // WARPS_PER_BLOCK),), (WARPS_PER_BLOCK * LANES,)
        kernel(grid, block, arguments, shared_mem=WARPS_PER_BLOCK * near_bytes)
        self._cupy.cuda.Device(self._number).synchronize()

    def _compiled(self, source: str) -> Kernels:
        module = self._cupy.RawModule(code=source, options=OPTIONS)
        # CuPy does not say whether its cache has the kernels, so a marker beside them does.
        key = hashlib.sha256(f"{self._cupy.__version__} {self._architecture} {source}".encode())
        marker = _cache_folder() / f"gpu-sa-{key.hexdigest()[:16]}"
        with compiling("the CUDA kernels", announce=not os.path.exists(marker)):
            try:
                module.compile()
            except Exception as error:  # It also searches for NVRTC and headers, and writes files.
                raise BackendError(f"the kernels did not compile ({_first_line(error)})") from error
        with suppress(OSError):
            marker.touch()
        return Kernels(*map(module.get_function, Kernels._fields))


def _cache_folder() -> Path:
    """CuPy's. It would fail on one that cannot be written, and is then given a temporary one."""
    folder = Path(os.path.expanduser(os.environ.get("CUPY_CACHE_DIR", "~/.cupy/kernel_cache")))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="gpu-sa-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        os.environ["CUPY_CACHE_DIR"] = str(folder)
    return folder


def _carrier(dtype: np.dtype[Any] | type) -> np.dtype[Any]:
    """CuPy has no arrays of records, so those travel as bytes."""
    return np.dtype(np.uint8 if np.dtype(dtype).fields else dtype)


def _cupy() -> Any:
    caught: list[warnings.WarningMessage] = []
    try:
        if "cupy" not in sys.modules and find_spec("cupy"):
            _cache_folder()  # CuPy may look at it as it loads.
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            import cupy
    except Exception as error:  # A broken install can raise anything.
        if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
            raise BackendError(
                "CuPy is not installed: install gpu-sa with the extra cuda12 or cuda13"
            ) from None
        raise BackendError(f"CuPy is installed but does not load ({_first_line(error)})") from None
    finally:
        # What matters of CuPy's other warnings shows as an error later.
        for text in (str(each.message) for each in caught):
            if "multiple CuPy packages" in text:
                _log.warning("%s", " ".join(text.strip("-\n").split()))
    return cupy


def _first_line(error: BaseException) -> str:
    """In a compiler's log, warnings may come before the line that matters."""
    lines = [text for line in str(error).splitlines() if (text := line.strip(" ="))]
    errors = [line for line in lines if ": error" in line]
    return (errors or lines or [type(error).__name__])[0]
