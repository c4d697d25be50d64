// The part of CUDA C++ that the kernels may use, for g++. Anything else does not compile.
#pragma once
#include "interface.h"

#define __CUDA_ARCH__ 860
#define __global__
#define __device__
#define __host__
#define __grid_constant__
#define __launch_bounds__(...)
#define __forceinline__ inline
#define __noinline__ __attribute__((noinline))
#define __align__(bytes) __attribute__((aligned(bytes)))
// Blocks run one after another, so one copy serves. The section lets the runtime find it.
#define __shared__ static __attribute__((section("emulated_shared")))
// Lanes are fibers of one thread, and do write behind each other's pointers.
#define __restrict__

namespace emulator {

struct Index {
    unsigned x;
};

inline int lane() { return thread_index() % LANES; }

template <class T>
inline T shuffle(const Site& site, unsigned mask, T value, int source) {
    static_assert(!__is_class(T) && sizeof(T) <= 8, "only numbers can be shuffled");
    unsigned long long bits = 0;
    __builtin_memcpy(&bits, &value, sizeof value);
    bits = exchange(site, mask, bits, source & (LANES - 1));
    __builtin_memcpy(&value, &bits, sizeof value);
    return value;
}

// A lane whose source lies outside the warp keeps its own value.
template <class T>
inline T shuffle_by(const Site& site, unsigned mask, T value, int offset) {
    const int source = lane() + offset;
    return shuffle(site, mask, value, 0 <= source && source < LANES ? source : lane());
}

template <class T>
inline T reduce_min(const Site& site, unsigned mask, T value) {
    static_assert(sizeof(T) == 4 && T(0.5) == 0, "only int and unsigned can be reduced");
    return least(site, mask, value);
}

inline unsigned mask_or_full(unsigned mask = ~0u) { return mask; }

}  // namespace emulator

#define threadIdx (emulator::Index{emulator::thread_index()})
#define blockIdx (emulator::Index{emulator::block_index()})
#define blockDim (emulator::Index{emulator::block_size()})
#define gridDim (emulator::Index{emulator::grid_size()})

#define EMULATOR_QUOTE(text) #text
#define EMULATOR_TEXT(macro) EMULATOR_QUOTE(macro)
#define EMULATOR_SITE                                                                          \
    (*({                                                                                       \
        static constexpr emulator::Site emulator_site{__FILE__ ":" EMULATOR_TEXT(__LINE__),    \
                                                      __COUNTER__};                            \
        &emulator_site;                                                                        \
    }))

#define __syncwarp(...) emulator::sync_warp(EMULATOR_SITE, emulator::mask_or_full(__VA_ARGS__))
#define __ballot_sync(mask, ...) emulator::ballot(EMULATOR_SITE, mask, int(__VA_ARGS__))
#define __any_sync(mask, ...) int(__ballot_sync(mask, __VA_ARGS__) != 0)
#define __all_sync(mask, ...) int(__ballot_sync(mask, __VA_ARGS__) == ~0u)
#define __reduce_min_sync(mask, value) emulator::reduce_min(EMULATOR_SITE, mask, +(value))
#define __shfl_sync(mask, value, source) emulator::shuffle(EMULATOR_SITE, mask, +(value), source)
#define __shfl_xor_sync(mask, value, bits) __shfl_sync(mask, value, emulator::lane() ^ (bits))
#define __shfl_up_sync(mask, value, by) \
    emulator::shuffle_by(EMULATOR_SITE, mask, +(value), -int(by))
#define __shfl_down_sync(mask, value, by) \
    emulator::shuffle_by(EMULATOR_SITE, mask, +(value), int(by))

inline int __popc(unsigned x) { return __builtin_popcount(x); }
inline int __popcll(unsigned long long x) { return __builtin_popcountll(x); }
inline int __ffs(int x) { return __builtin_ffs(x); }
inline int __ffsll(long long x) { return __builtin_ffsll(x); }
inline int __clz(int x) { return x ? __builtin_clz(x) : 32; }
inline int __clzll(long long x) { return x ? __builtin_clzll(x) : 64; }
inline unsigned __umulhi(unsigned a, unsigned b) { return (unsigned long long)a * b >> 32; }
inline unsigned long long __umul64hi(unsigned long long a, unsigned long long b) {
    return (unsigned __int128)a * b >> 64;
}

// Overloads, not a template, so that calls resolve as they do in CUDA.
#define EMULATOR_MIN_MAX(T)                            \
    inline T min(T a, T b) { return b < a ? b : a; }   \
    inline T max(T a, T b) { return a < b ? b : a; }
EMULATOR_MIN_MAX(int)
EMULATOR_MIN_MAX(unsigned)
EMULATOR_MIN_MAX(long long)
EMULATOR_MIN_MAX(unsigned long long)
EMULATOR_MIN_MAX(float)

inline int abs(int x) { return x < 0 ? -x : x; }
inline long long abs(long long x) { return x < 0 ? -x : x; }
inline long long llabs(long long x) { return abs(x); }
inline float sqrtf(float x) { return __builtin_sqrtf(x); }
inline float __fsqrt_rn(float x) { return __builtin_sqrtf(x); }

// A GPU may be 2 ulp off here, so code that counts on the exact quotient must not pass.
inline float __fdividef(float a, float b) {
    const float quotient = a / b;
    if (!__builtin_isnormal(quotient)) return quotient;
    const unsigned bits = __builtin_bit_cast(unsigned, quotient);
    return __builtin_bit_cast(float, bits + (bits * 0x9E3779B9u >> 16) % 3 - 1);
}
