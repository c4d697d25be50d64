"""The kernels read side by side with their Numba twins, and compile on any platform."""

import re
from importlib.resources import files

import pytest

from gpu_sa.cuda.source import FILES, kernel_source

# Where a warp shares out the work, it needs other helpers than one thread does.
ONLY_IN_KERNELS = {
    *("start_drawing", "count_draw", "next_whole", "copy_near_memory"),
    *("small_quotient", "next_enlisted", "plus", "note_depot", "place_among"),
}
ONLY_IN_NUMBA = {"sides", "open_anchors", "group_tables"}


def functions(package, name, pattern, without):
    text = (files(package) / name).read_text("utf-8")
    return [found for found in re.findall(pattern, text, re.MULTILINE) if found not in without]


@pytest.mark.parametrize("name", [name for name in FILES if name not in ("warp.cuh", "state.cuh")])
def test_twins_have_the_same_functions_in_the_same_order(name):
    twin = name.split(".")[0] + ".py"
    kernel = functions(
        "gpu_sa.kernels", name, r"^(?:STEP .*?|extern .C. .*) (\w+)\(", ONLY_IN_KERNELS
    )
    assert kernel == functions("gpu_sa.cpu", twin, r"^def (\w+)", ONLY_IN_NUMBA)


def test_no_line_is_longer_than_in_python():
    texts = ((files("gpu_sa.kernels") / name).read_text("utf-8") for name in FILES)
    assert not [line for text in texts for line in text.splitlines() if len(line) > 100]


def test_the_source_is_ascii():
    """CuPy writes it to a file in the locale's encoding, which on Windows is seldom UTF-8."""
    assert kernel_source(frozenset(), 0).isascii()
