// A decoded kernel, and a warp that runs it. The Python files mirror the first five types.
#pragma once
#include <cstdint>
#include <cstring>
#include <map>
#include <set>
#include <string>
#include <vector>

using u8 = uint8_t;
using u16 = uint16_t;
using u32 = uint32_t;
using u64 = uint64_t;
using s8 = int8_t;
using s16 = int16_t;
using s32 = int32_t;
using s64 = int64_t;

struct Warp;
struct Instruction;
// Carries out an instruction on the lanes in `mask`.
using Operation = void (*)(Warp& warp, const Instruction& instruction, u32 mask);

// A generic address of one of the last three is `space << SPACE_SHIFT | offset`. A global address
// is the host's own.
enum Space : s64 { GENERIC, GLOBAL, SHARED, LOCAL, PARAM };
constexpr int SPACE_SHIFT = 60;

struct Instruction {
    Operation operation;  // null for a branch
    s64 guard, negated;   // the predicate's register, or -1
    s64 output_count, input_count, outputs[4], inputs[5];
    s64 space, offset;  // of an access
    s64 target, join;   // of a branch: where its two sides meet again
};

struct Counts {
    s64 instructions, lanes, uniform, one_lane, warp_operations;
    s64 loads, load_sectors, stores, store_sectors, shared_loads, shared_stores;
    s64 cycles;
};

struct Span {
    u64 start, size;
};

struct Launch {
    const Instruction* code;
    Counts* counts;  // one for each instruction
    const u64 (*constants)[2];  // a register and its value
    const Span* allocations;    // ascending
    u8* parameters;
    s64 instruction_count, register_count, constant_count, allocation_count;
    s64 parameter_bytes, shared_bytes, local_bytes, blocks, threads, seed, step_limit;
    s64 status, faulty_instruction;
    char message[256];
};

constexpr int LANES = 32;
constexpr u32 ALL_LANES = ~0u;

// Only the bits of a register's own type mean anything: whoever reads it cuts off the rest.
struct alignas(32) Register {
    u64 lanes[LANES];
};

// Lanes that go on from `next` together, until they meet the others at `join`.
struct Path {
    s64 next, join;
    u32 mask;
};

struct Warp {
    const Launch* launch;
    s64 block, number, steps;
    std::vector<Register> registers;
    std::vector<Path> paths;  // the last one runs
    std::vector<u8> local;
    u8* shared;
    // For the modelled clock: see clock.h.
    s64 clock, latency;
    std::vector<s64> ready;  // when each register has its value
    std::set<u64> written;   // the allocations that it has stored to, by their starts

    const u64* input(const Instruction& instruction, int place) const {
        return registers[instruction.inputs[place]].lanes;
    }
    u64* output(const Instruction& instruction, int place = 0) {
        return registers[instruction.outputs[place]].lanes;
    }
    Counts& counts() const { return launch->counts[paths.back().next]; }
};

// CUDA's own statuses.
enum Status { ILLEGAL_ADDRESS = 700, TIMEOUT = 702, MISALIGNED = 716, FAILURE = 719 };

struct Fault {
    Status status;
    const char* what;
};

#define EACH_LANE(lane) for (int lane = 0; lane < LANES; ++lane)
#define EACH_ACTIVE(lane, mask) \
    for (u32 left = mask, lane; left && (lane = __builtin_ctz(left), true); left &= left - 1)

[[gnu::noinline]] inline void write(u64* to, const u64* values, u32 mask) {
    if (mask == ALL_LANES) memcpy(to, values, sizeof(Register));
    else EACH_ACTIVE(lane, mask) to[lane] = values[lane];
}

// By opcode, less the modifiers that decoding.py has dealt with.
using Operations = std::map<std::string, Operation>;
