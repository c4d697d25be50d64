"""The parity tests notice small faults in the kernels."""

import re

import pytest

from gpu_sa.cuda.backend import CudaBackend
from gpu_sa.model.errors import BackendError
from tests.emulator import emulated_gpu
from tests.engine.scenarios import SCENARIOS, same

# The scenario that shows each fault, a pattern in the source, and what takes its place.
WRONG_ANSWERS = {
    "off-by-one bin": ("paper", r"window \+ 1\)", "window)"),
    "wrong tie-break": ("exact", r"MAX_REMOVED \+ lane\(\)", "MAX_REMOVED - lane()"),
    "band always open": ("band_closed", r"rules\.band \* lost", "lost"),
    "one-way leg read backwards": ("one_way", r"matrix \+ rules\.transposed", "matrix"),
    "service time forgotten": ("length_limit", r"sums\.stops \* chain\.rules\.service_time", "0"),
    "reversal keeps its legs": ("exact", r"route, leg_in\}", "route, node.leg}"),
    "crossing keeps its loads": ("paper", r"count_load\(chain, giver, stop, -1\);", ""),
    "credit never repaid": ("one_way", r"allowance -= chain\.rules\.credit", "allowance -= 0"),
}
CRASHES = {
    "missing __syncwarp": ("paper", r"__syncwarp\(\);(\s+if \(total < reach\))", r"\1"),
    "reversal unordered": ("exact", r"__syncwarp\(\);(\s+if .*\s+Node\* nodes)", r"\1"),
    "crossing unordered": ("exact", r"__syncwarp\(\);(\s+return change)", r"\1"),
    "waiting unordered": ("fleet_limit", r"__syncwarp\(\);(\s+\}\s+STEP void recall)", r"\1"),
    "spare warps run on": ("exact", r"if \(index >= chains\) return;", ""),
}


def planted(scenario, pattern, replacement):
    """Whether the faulty kernels still agree with the CPU."""
    work = SCENARIOS[scenario]()
    with emulated_gpu(edit_source=lambda source: re.sub(pattern, replacement, source)):
        return same(work.on(CudaBackend()), work.outcome)


@pytest.mark.parametrize("fault", WRONG_ANSWERS)
def test_a_wrong_answer_breaks_parity(fault):
    assert not planted(*WRONG_ANSWERS[fault])


@pytest.mark.parametrize("fault", CRASHES)
def test_a_race_or_an_overrun_stops_the_emulator(fault):
    with pytest.raises(BackendError, match="the GPU failed"):
        planted(*CRASHES[fault])


def test_the_code_for_older_architectures_agrees_too():
    assert planted("both_constraints", r"__CUDA_ARCH__", "750")


def test_a_struct_that_differs_from_its_record_does_not_compile():
    with pytest.raises(BackendError, match="did not compile"):
        planted("exact", r"u32 next, prev,", "u32 prev, next,")
