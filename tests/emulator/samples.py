"""Small kernels for the emulator's own tests."""

import numpy as np

HEAD = """
typedef long long i64;
constexpr unsigned FULL = 0xffffffffu;
constexpr int WARPS = 2;
struct __align__(16) Quad { int a, b, c, d; };
struct Scratch { int words[32]; short halves[32]; Quad quads[32]; int one; };
"""


def kernel_source(body, name="sample"):
    """Wrap statements that may use `lane`, the warp's scratch `s`, `out` and this thread's `t`."""
    return f"""
extern "C" __global__ void __launch_bounds__(32 * WARPS, 1) {name}(i64* out, int zero) {{
    __shared__ Scratch scratch[WARPS];
    Scratch& s = scratch[threadIdx.x / 32];
    const int lane = threadIdx.x % 32, t = blockIdx.x * blockDim.x + threadIdx.x;
    {body}
}}
"""


def run(source, name="sample", blocks=2, threads=64):
    """Launch a kernel made by `kernel_source`, and return `out` with a row for each warp."""
    import cupy

    out = cupy.zeros((blocks * threads // 32, 32), np.int64)
    kernel = cupy.RawModule(code=HEAD + source).get_function(name)
    kernel((blocks,), (threads,), (out, np.int32(0)))
    return out.get()


def run_one_of(bodies, name):
    """Compile all of `bodies` as one source, which is quicker, and run the one named."""
    shared = "__shared__ Scratch scratch[WARPS];"
    kernels = "".join(kernel_source(body, each) for each, body in bodies.items())
    return run(shared + kernels.replace(shared, ""), name)
