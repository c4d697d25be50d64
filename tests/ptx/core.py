"""Build and load native/, and mirror the types of native/state.h."""

import ctypes
import functools
import platform
from pathlib import Path

import numpy as np

from tests.emulator.build import cached_gxx

NATIVE = Path(__file__).with_name("native")

SPACES = {"generic": 0, "global": 1, "shared": 2, "local": 3, "param": 4}
SPACE_SHIFT = 60
INSTRUCTION = np.dtype(
    [
        *((name, "i8") for name in ("operation", "guard", "negated")),
        *((name, "i8") for name in ("output_count", "input_count")),
        ("outputs", "i8", 4),
        ("inputs", "i8", 5),
        *((name, "i8") for name in ("space", "offset", "target", "join")),
    ]
)
COUNTS = (
    *("instructions", "lanes", "uniform", "one_lane", "warp_operations"),
    *("loads", "load_sectors", "stores", "store_sectors", "shared_loads", "shared_stores"),
    "cycles",
)


class Launch(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("code", "counts", "constants")),
        *((name, ctypes.c_void_p) for name in ("allocations", "parameters")),
        *((name, ctypes.c_int64) for name in ("instruction_count", "register_count")),
        *((name, ctypes.c_int64) for name in ("constant_count", "allocation_count")),
        *((name, ctypes.c_int64) for name in ("parameter_bytes", "shared_bytes", "local_bytes")),
        *((name, ctypes.c_int64) for name in ("blocks", "threads", "seed", "step_limit")),
        *((name, ctypes.c_int64) for name in ("status", "faulty_instruction")),
        ("message", ctypes.c_char * 256),
    )


def find_operation(opcode):
    """Return the address of the function that carries it out, or None."""
    return _library().find_operation(opcode.encode())


def run(launch):
    _library().run(ctypes.byref(launch))


@functools.cache
def _library():
    flags = ["-std=c++20", "-O2", "-fno-strict-aliasing", "-ffp-contract=off", *_vector_flags()]
    flags += ["-fPIC", "-fvisibility=hidden", "-shared", f"-I{NATIVE}", "-xc++", "-"]
    library = ctypes.CDLL(str(cached_gxx(flags, NATIVE, '#include "interpreter.cpp"')))
    library.find_operation.restype = ctypes.c_void_p
    return library


def _vector_flags():
    has_avx2 = platform.machine() == "x86_64" and "avx2" in Path("/proc/cpuinfo").read_text()
    return ["-mavx2"] if has_avx2 else []
