"""The kernels as one source. CuPy's disk cache would miss changes in `#include`d files."""

from collections.abc import Iterator
from importlib.resources import files
from typing import Any

import numpy as np

from gpu_sa.cuda.layout import LAYOUT
from gpu_sa.engine import records
from gpu_sa.engine.instance import FLAGS
from gpu_sa.engine.rules import MODULES, RULES
from gpu_sa.engine.structs import name_of

LANES = 32
WARPS_PER_BLOCK = 4
RESIDENT_BLOCKS = 4  # The least on a multiprocessor, which leaves a thread 128 registers.
OPTIONS = ("--std=c++17",)
FILES = (
    *("warp.cuh", "state.cuh", "rng.cuh", "rules/fleet.cuh", "legs.cuh", "route.cuh"),
    *(f"rules/{name}.cuh" for name in MODULES if name != "fleet"),
    *("hooks.cuh", "cross.cuh", "retype.cuh", "ruin.cuh", "recreate.cuh", "settle.cuh"),
    *("plan.cuh", "neighbours.cuh", "anneal.cu"),
)
# NVRTC has no standard headers.
_TYPES = {
    "u16": "unsigned short",
    "i32": "int",
    "u32": "unsigned",
    "i64": "long long",
    "u64": "unsigned long long",
}
_OFFSET_OF = """
#ifdef __CUDACC_RTC__
#define OFFSET_OF(type, field) __INTADDR__(&((type*)0)->field)
#else
#define OFFSET_OF(type, field) __builtin_offsetof(type, field)
#endif"""


def kernel_source(variant: frozenset[str], near: int) -> str:
    """With these flags on, and the tiers up to `near` in shared memory."""
    folder = files("gpu_sa.kernels")
    texts = (f'#line 1 "{name}"\n{folder.joinpath(name).read_text("utf-8")}' for name in FILES)
    return "\n".join([*_preamble(variant, near), *texts, *_layout_assertions()]) + "\n"


def _shared_names() -> dict[str, Any]:
    modules = (records, *MODULES.values())
    named = (item for module in modules for item in vars(module).items())
    return {name: value for name, value in named if name.isupper() and name[0] != "_"}


def _preamble(variant: frozenset[str], near: int) -> Iterator[str]:
    for name, meaning in _TYPES.items():
        yield f"typedef {meaning} {name};"
    for flag in FLAGS:
        yield f"[[maybe_unused]] constexpr bool {flag} = {int(flag in variant)};"
    launch = {"WARPS_PER_BLOCK": WARPS_PER_BLOCK, "RESIDENT_BLOCKS": RESIDENT_BLOCKS, "NEAR": near}
    for name, value in (_shared_names() | launch).items():
        if isinstance(value, int):
            kind = "i32" if value < 2**31 else "i64"
            yield f"[[maybe_unused]] constexpr {kind} {name} = {value};"


def _layout_assertions() -> Iterator[str]:
    """A struct that differs from its NumPy record stops the compilation, on any platform."""
    yield '#line 1 "records.py"'
    yield _OFFSET_OF
    of_rules = (RULES[name] for name in RULES.names or ())
    for record in (*_shared_names().values(), *of_rules, RULES, LAYOUT):
        if isinstance(record, np.dtype) and record.fields:
            struct = name_of(record)
            yield f'static_assert(sizeof({struct}) == {record.itemsize}, "{struct}");'
            for field, (kind, offset, *_) in record.fields.items():
                placed = f"OFFSET_OF({struct}, {field}) == {offset}"
                sized = f"sizeof({struct}::{field}) == {kind.itemsize}"
                yield f'static_assert({placed} && {sized}, "{struct}::{field}");'
