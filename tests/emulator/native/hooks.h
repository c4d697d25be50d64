// Stand-ins for the sanitizers' libraries. They end the launch, where the real ones would end
// the process.
#pragma once
#include "memory.h"

#define ACCESS_HOOK(name, is_store, is_volatile, size, ...)                                       \
    extern "C" void __tsan_##name(const char* address, ##__VA_ARGS__) {                           \
        emulator::check_access<is_store, is_volatile>(address, size, __builtin_return_address(0)); \
    }
#define ACCESS_HOOKS(size)                              \
    ACCESS_HOOK(read##size, false, false, size)         \
    ACCESS_HOOK(write##size, true, false, size)         \
    ACCESS_HOOK(volatile_read##size, false, true, size) \
    ACCESS_HOOK(volatile_write##size, true, true, size)

ACCESS_HOOKS(1)
ACCESS_HOOKS(2)
ACCESS_HOOKS(4)
ACCESS_HOOKS(8)
ACCESS_HOOKS(16)
ACCESS_HOOK(read_range, false, false, size, size_t size)
ACCESS_HOOK(write_range, true, false, size, size_t size)
extern "C" void __tsan_init() {}

// How each of UBSan's descriptions of a check begins.
struct SourceLine {
    const char* file;
    unsigned line;
};

#define UNDEFINED_HOOK(name, status, what)                                  \
    extern "C" void __ubsan_handle_##name##_abort(const SourceLine* at) {   \
        emulator::fault(emulator::status, what " at %s:%u", at->file, at->line); \
    }

UNDEFINED_HOOK(out_of_bounds, ILLEGAL_ADDRESS, "index out of bounds")
UNDEFINED_HOOK(type_mismatch_v1, MISALIGNED, "pointer misaligned for its type")
UNDEFINED_HOOK(add_overflow, FAILURE, "signed overflow")
UNDEFINED_HOOK(sub_overflow, FAILURE, "signed overflow")
UNDEFINED_HOOK(mul_overflow, FAILURE, "signed overflow")
UNDEFINED_HOOK(negate_overflow, FAILURE, "signed overflow")
UNDEFINED_HOOK(divrem_overflow, FAILURE, "division by zero")
UNDEFINED_HOOK(shift_out_of_bounds, FAILURE, "shift out of range")
UNDEFINED_HOOK(float_cast_overflow, FAILURE, "float out of the integer's range")
