"""What NVIDIA's compiler makes of the kernels. This needs CuPy and NVRTC, but no GPU."""

import pytest

from gpu_sa.cuda.source import OPTIONS, WARPS_PER_BLOCK, kernel_source
from tests.emulator.nvrtc import ARCHITECTURES, compile_report

pytest.importorskip("cupy")

RESIDENT_WARPS = 24
SM_86_SHARED_BYTES = 100 * 1024
RESERVED_BYTES_PER_BLOCK = 1024
ALLOCATION_UNIT = 128


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_the_kernels_keep_to_the_budget(architecture):
    report = compile_report(kernel_source(), architecture, OPTIONS)
    assert report.registers <= 80, report.log
    assert not report.uses_fp64
    assert "warning" not in report.log
    if architecture == "sm_86":
        units = -(-(report.shared_bytes + RESERVED_BYTES_PER_BLOCK) // ALLOCATION_UNIT)
        blocks = SM_86_SHARED_BYTES // (units * ALLOCATION_UNIT)
        assert blocks * WARPS_PER_BLOCK >= RESIDENT_WARPS, report.log
    assert report.spill_bytes == 0, report.log
