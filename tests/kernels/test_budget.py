"""What NVIDIA's compiler makes of the kernels. This needs CuPy and NVRTC, but no GPU."""

import pytest

from gpu_sa.cuda.device import MOST_SHARED_BYTES
from gpu_sa.cuda.source import LANES, OPTIONS, RESIDENT_BLOCKS, WARPS_PER_BLOCK, kernel_source
from gpu_sa.engine.records import NO_TIER, SCRATCH_TIER
from gpu_sa.solver.samples import FULLEST_VARIANTS
from tests.emulator.limits import REGISTERS, SHARED_BYTES_PER_BLOCK
from tests.emulator.nvrtc import ARCHITECTURES, compile_report

pytest.importorskip("cupy")

PAPER = frozenset({"TABULATED", "BELIEF"})
# Each rule needs registers of its own, so these need the most of all.
FULLEST = [
    *FULLEST_VARIANTS,
    *(variant - {"TABULATED", "ROADS", "DRIVE_TABLE"} for variant in FULLEST_VARIANTS),
]
CASES = [
    *((architecture, PAPER, SCRATCH_TIER) for architecture in ARCHITECTURES),
    *(("sm_80", variant, near) for variant in FULLEST for near in (NO_TIER, SCRATCH_TIER)),
]


@pytest.mark.parametrize(("architecture", "variant", "near"), CASES)
def test_the_kernels_keep_to_the_budget(architecture, variant, near):
    report = compile_report(kernel_source(variant, near), architecture, OPTIONS)
    assert report.registers * LANES * WARPS_PER_BLOCK * RESIDENT_BLOCKS <= REGISTERS, report.log
    assert not report.uses_fp64
    assert "warning" not in report.log
    assert report.spill_bytes == report.stack_bytes == 0, report.log
    assert report.shared_bytes + MOST_SHARED_BYTES <= SHARED_BYTES_PER_BLOCK
