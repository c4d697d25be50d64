"""A stand-in for CuPy that runs unchanged CUDA C++ on the CPU, and is stricter than a GPU.

    with emulated_gpu(devices=2) as machine:
        ...  # code that imports cupy
    print(machine.launches, machine.barriers, machine.idle_share)

It needs Linux and g++ 12 or later. `machine.Settings` lists the keywords, `native/cuda.h` what a
kernel may use, and `native/memory.h` what counts as a race.
"""

from tests.emulator.build import sanitizer_environment
from tests.emulator.errors import MisuseError
from tests.emulator.standin import emulated_gpu, install

__all__ = ["MisuseError", "emulated_gpu", "install", "sanitizer_environment"]
