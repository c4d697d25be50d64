"""Small kernels, through NVRTC: their answers, their faults and their counts."""

import numpy as np
import pytest

from tests.emulator import MisuseError, emulated_gpu
from tests.emulator.arrays import asarray, zeros
from tests.emulator.errors import CompileException, CUDARuntimeError
from tests.emulator.modules import RawModule, occupancyMaxActiveBlocksPerMultiprocessor
from tests.emulator.samples import HEAD, SOUND, kernel_source, run, run_one_of
from tests.ptx import interpreted_gpu
from tests.ptx.profile import Profile

FAULTY = {
    "past_the_end": ("out[t + 1] = 1;", r"IllegalAddress.*store out of bounds.*kernel.cu:\d+"),
    "before_the_start": ("out[t] = out[t - 1];", "IllegalAddress.*load out of bounds"),
    "past_dynamic": ("out[t] = own[lane + 1];", "IllegalAddress.*ld.shared"),
    "past_local": ("volatile int a[4]; a[lane] = t; out[t] = a[zero];", "IllegalAddress"),
    "null_pointer": ("*(volatile int*)i64(zero) = 1;", "IllegalAddress"),
    "misaligned": ("out[t] = *(volatile i64*)((int*)out + 1);", "MisalignedAddress"),
    "lane_leaves": (
        "if (lane == 5) return; out[t] = __any_sync(FULL, t);",
        "not those of its mask",
    ),
    "endless": ("while (!*(volatile i64*)out) __syncwarp();", "LaunchTimeout"),
}
# Of the numbers a and b, of the type T, and of a shift n.
FORMULAS = (
    *("U(a) + U(b)", "U(a) - U(b)", "0ull + U(a) * 1u * U(b)", "a / (b / 2 * 2 + 3 * !(b / 2))"),
    *("a % 7", "a / 10", "a >> n", "U(a) * 1u << n", "(a & b) ^ (~a | 5)", "a < b", "a >= b"),
    *("a < b ? a : b", "a > 9 ? b : n", "(signed char)a", "short(b) * i64(short(a))"),
    *("U(a) >> 3 & 31", "__popcll(a)", "__clzll(a)", "__ffsll(a)", "__brev(a)", "__mul64hi(a, b)"),
    *("__umul64hi(a, b)", "__mulhi(a, b)", "__byte_perm(a, b, n * 0x111 & 0x7777)"),
    *("__funnelshift_r(a, b, n)", "i64(sqrtf(float(U(a))))", "i64(float(a) * 0.25f)"),
)
ARITHMETIC = """
template <class T, class U> __device__ void apply(const i64* in, i64* out) {
    const T a = in[0], b = in[1];
    const int n = in[2] & (8 * sizeof(T) - 1);
    FORMULAS
}
extern "C" __global__ void formulas(const i64* in, i64* out, int row) {
    const int t = blockIdx.x * blockDim.x + threadIdx.x;
    in += 3 * t, out += 6 * row * t;
    apply<short, unsigned short>(in, out);
    apply<unsigned short, unsigned short>(in, out + row);
    apply<int, unsigned>(in, out + 2 * row);
    apply<unsigned, unsigned>(in, out + 3 * row);
    apply<i64, unsigned long long>(in, out + 4 * row);
    apply<unsigned long long, unsigned long long>(in, out + 5 * row);
}
""".replace("FORMULAS", "".join(f"*out++ = {formula};" for formula in FORMULAS))


@pytest.mark.parametrize("name", SOUND)
def test_sound_kernel(name):
    with interpreted_gpu():
        assert (run_one_of(SOUND, name) == SOUND[name][1]).all()


@pytest.mark.parametrize("name", FAULTY)
def test_faulty_kernel(name):
    with interpreted_gpu(step_limit=10**4), pytest.raises(CUDARuntimeError, match=FAULTY[name][1]):
        run_one_of(FAULTY, name)


def test_arithmetic_agrees_with_the_host_compiler():
    random = np.random.default_rng(0)
    numbers = random.integers(-(2**63), 2**63, (512, 3)) >> random.integers(0, 64, (512, 3))

    def answers(gpu):
        with gpu:
            out = zeros((512, 6, len(FORMULAS)), np.int64)
            kernel = RawModule(code=HEAD + ARITHMETIC).get_function("formulas")
            kernel((8,), (64,), (asarray(numbers), out, np.int32(len(FORMULAS))))
            return out.get()

    differing = (answers(interpreted_gpu()) != answers(emulated_gpu())).any(axis=(0, 1))
    assert not np.array(FORMULAS)[differing].tolist()


@pytest.mark.parametrize("seed", range(4))
def test_lanes_that_part_meet_again(seed):
    body = """int steps = 0;
        for (int x = lane + 1; x != 1; ++steps) if (x % 2) x = 3 * x + 1; else x /= 2 + zero;
        out[t] = __reduce_max_sync(FULL, steps) * 1000 + steps;"""
    with interpreted_gpu(seed=seed):
        assert run(kernel_source(body))[0, :7].tolist() == [
            111_000 + steps for steps in (0, 1, 7, 2, 5, 8, 16)
        ]


def test_shared_memory_starts_as_garbage():
    with interpreted_gpu():
        assert len(np.unique(run(kernel_source("out[t] = *(volatile int*)&s.words[lane];")))) == 128


def test_structs_of_pointers_to_any_memory():
    source = """struct Arrays { const i64* from; i64* to; int shared; };
    extern "C" __global__ void reverse(const __grid_constant__ Arrays arrays, int zero) {
        extern __shared__ i64 near[];
        const Arrays* volatile own = &arrays;
        i64* volatile between = own->shared ? near : own->to;
        between[threadIdx.x] = __ldg(own->from + threadIdx.x);
        __syncwarp();
        const i64 value = between[31 - threadIdx.x];
        __syncwarp();
        own->to[threadIdx.x] = value;
    }"""
    record = np.dtype("u8,u8,i4", align=True)
    with interpreted_gpu():
        kernel = RawModule(code=HEAD + source).get_function("reverse")
        for shared in (0, 1):
            given, out = asarray(np.arange(32)), zeros(32, np.int64)
            arrays = np.array([(given.data.ptr, out.data.ptr, shared)], record)
            kernel((1,), (32,), (arrays, np.int32(0)), shared_mem=256 * shared)
            assert out.get().tolist() == list(range(31, -1, -1))
        with pytest.raises(MisuseError, match="8-byte integer given for 4-byte"):
            kernel((1,), (32,), (arrays, 0))


def test_attributes_and_occupancy_are_the_compilers():
    with interpreted_gpu():
        source = HEAD + kernel_source(SOUND["synced"][0])
        kernel = RawModule(code=source).get_function("sample")
        assert 0 < kernel.attributes["num_regs"] <= 32
        assert (kernel.shared_size_bytes, kernel.max_threads_per_block) == (2 * 720, 64)
        assert occupancyMaxActiveBlocksPerMultiprocessor(kernel.kernel.ptr, 64, 0) == 32
        assert occupancyMaxActiveBlocksPerMultiprocessor(kernel.kernel.ptr, 64, 30_000) == 5


def test_a_compile_error_carries_the_log():
    with interpreted_gpu(), pytest.raises(CompileException, match="undeclared_name"):
        run(kernel_source("undeclared_name();"))


def test_a_move_is_counted_by_function():
    functions = """
    __device__ __forceinline__ i64 alike(volatile i64* out) { return out[0]; }
    __device__ __forceinline__ i64 in_a_row(volatile i64* out, int lane) { return out[lane]; }
    __device__ __forceinline__ i64 apart(volatile i64* out, int lane) { return out[4 * lane]; }
    __device__ __forceinline__ i64 make_move(i64* out, int lane) {
        return alike(out) + in_a_row(out, lane) + apart(out, lane);
    }"""
    body = """_Pragma("unroll 1") for (int move = zero; move < 5; ++move)
        s.words[lane] += make_move(out, lane);
        __syncwarp(); out[t] = *(volatile i64*)out * s.words[zero];"""
    with interpreted_gpu() as counts:
        run(functions + kernel_source(body))
    profile = Profile(counts, moves=4 * 5)
    assert (profile.per_move["loads"], profile.per_move["load_sectors"]) == (3, 1 + 8 + 32)
    assert profile.per_move["instructions"] == sum(float(row[:8]) for row in profile.listing())
    rows = {line.split()[0]: line.split()[1:] for line in profile.tables(rows=9) if line}
    assert [rows[name][3] for name in ("alike", "in_a_row", "apart")] == ["1.0", "8.0", "32.0"]


def cycles_of(move):
    """Of a move that has `table`, `own` and `shared` to read. Each holds only zeros."""
    functions = f"""typedef volatile i64* Memory;
    __device__ __forceinline__ i64 make_move(Memory table, Memory own, Memory shared) {{
        {move}
    }}
    extern "C" __global__ void timed(i64* table, i64* own) {{
        __shared__ i64 shared[4];
        shared[threadIdx.x % 4] = own[threadIdx.x] = 0;
        __syncwarp();
        own[threadIdx.x] = make_move(table, own, shared);
    }}"""
    with interpreted_gpu() as counts:
        kernel = RawModule(code=HEAD + functions).get_function("timed")
        kernel((1,), (32,), (zeros(32, np.int64), zeros(32, np.int64)))
    move = Profile(counts, moves=1).per_move
    return move["cycles"], move["instructions"]


@pytest.mark.parametrize(("memory", "latency"), [("shared", 30), ("own", 130), ("table", 200)])
def test_only_dependent_loads_add_up_on_the_clock(memory, latency):
    chained, instructions = cycles_of("return M[M[M[0]]] + 1;".replace("M", memory))
    assert chained == 3 * latency + 5 * (instructions - 3)
    apart, _ = cycles_of("i64 a = M[0], b = M[1], c = M[2]; return a + b + c;".replace("M", memory))
    assert latency < apart < 2 * latency


def test_a_warp_operation_takes_longer_than_an_instruction():
    cycles, instructions = cycles_of("return __shfl_sync(FULL, threadIdx.x, 3);")
    assert cycles == 25 + 5 * (instructions - 1)
