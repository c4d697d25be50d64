"""The kernels as one source. CuPy's disk cache would miss changes in `#include`d files."""

from collections.abc import Iterator
from importlib.resources import files

import numpy as np

from gpu_sa.engine import records

LANES = 32
WARPS_PER_BLOCK = 4
RESIDENT_BLOCKS = 6  # 24 warps a multiprocessor, which leaves a thread 80 registers.
OPTIONS = ("--std=c++17",)
FILES = (
    "state.cuh",
    "rng.cuh",
    "legs.cuh",
    "belief.cuh",
    "route.cuh",
    "cross.cuh",
    "ruin.cuh",
    "recreate.cuh",
    "settle.cuh",
    "plan.cuh",
    "anneal.cu",
)
# NVRTC has no standard headers.
_TYPES = {"i32": "int", "u32": "unsigned", "i64": "long long", "u64": "unsigned long long"}
_OFFSET_OF = """
#ifdef __CUDACC_RTC__
#define OFFSET_OF(type, field) __INTADDR__(&((type*)0)->field)
#else
#define OFFSET_OF(type, field) __builtin_offsetof(type, field)
#endif"""


def kernel_source() -> str:
    folder = files("gpu_sa.kernels")
    texts = (f'#line 1 "{name}"\n{(folder / name).read_text("utf-8")}' for name in FILES)
    return "\n".join([*_preamble(), *texts, *_layout_assertions()]) + "\n"


def _preamble() -> Iterator[str]:
    for name, meaning in _TYPES.items():
        yield f"typedef {meaning} {name};"
    launch = {"WARPS_PER_BLOCK": WARPS_PER_BLOCK, "RESIDENT_BLOCKS": RESIDENT_BLOCKS}
    for name, value in (vars(records) | launch).items():
        if name.isupper() and isinstance(value, int):
            kind = "i32" if value < 2**31 else "i64"
            yield f"[[maybe_unused]] constexpr {kind} {name} = {value};"


def _layout_assertions() -> Iterator[str]:
    """A struct that differs from its NumPy record stops the compilation, on any platform."""
    yield '#line 1 "records.py"'
    yield _OFFSET_OF
    for name, record in vars(records).items():
        if isinstance(record, np.dtype) and record.fields:
            struct = name.title()
            yield f'static_assert(sizeof({struct}) == {record.itemsize}, "{struct}");'
            for field, (kind, offset, *_) in record.fields.items():
                placed = f"OFFSET_OF({struct}, {field}) == {offset}"
                sized = f"sizeof({struct}::{field}) == {kind.itemsize}"
                yield f'static_assert({placed} && {sized}, "{struct}::{field}");'
