// What the lanes of a warp do together. All 32 must reach each of these.

#define STEP __device__ __forceinline__

constexpr int LANES = 32;
constexpr u32 ALL_LANES = 0xFFFFFFFFu;

STEP int lane() { return threadIdx.x % LANES; }

template <typename T>
STEP T lesser(T a, T b) { return a < b ? a : b; }

template <typename T>
STEP T greater(T a, T b) { return a > b ? a : b; }

// Keeps a value in a register. The compiler would work it out afresh in each turn of a loop.
template <typename T>
STEP T pinned(T value) {
#ifdef __CUDACC_RTC__
    if constexpr (sizeof(T) == 8) asm volatile("" : "+l"(value));
    else asm volatile("" : "+r"(value));
#endif
    return value;
}

template <typename T>
STEP T from_lane(int source, T value) { return __shfl_sync(ALL_LANES, value, source); }

STEP u32 lanes_where(bool condition) { return __ballot_sync(ALL_LANES, condition); }

STEP int first_of(u32 lanes) { return __ffs(lanes) - 1; }

STEP u32 lanes_before() { return (1u << lane()) - 1; }

STEP u32 lanes_sharing(u32 value) { return __match_any_sync(ALL_LANES, value); }

STEP i64 warp_min(i64 value) {
#if __CUDA_ARCH__ >= 800  // One instruction finds the least of 32-bit words.
    const i32 high = value >> 32, least_high = __reduce_min_sync(ALL_LANES, high);
    const u32 least_low = __reduce_min_sync(ALL_LANES, high == least_high ? u32(value) : ~0u);
    return u64(least_high) << 32 | least_low;
#else
    for (int gap = LANES / 2; gap; gap /= 2)
        value = lesser(value, __shfl_xor_sync(ALL_LANES, value, gap));
    return value;
#endif
}

template <typename T>
STEP T warp_sum(T value) {
    for (int gap = LANES / 2; gap; gap /= 2) value += __shfl_xor_sync(ALL_LANES, value, gap);
    return value;
}

#if __CUDA_ARCH__ >= 800
STEP u32 warp_sum(u32 value) { return __reduce_add_sync(ALL_LANES, value); }
#endif
