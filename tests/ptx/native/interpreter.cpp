// Runs a grid of warps, each instruction on 32 lanes at once, and counts what they do.
//
// Lanes that part at a branch meet again at its immediate post-dominator, and the seed decides
// which side goes first. Registers, shared memory and local memory start as garbage.
#include <cstdio>
#include <random>

#include "arithmetic.h"
#include "clock.h"
#include "memory.h"
#include "warp_operations.h"

namespace {

// So many warps take turns of so many instructions, and see each other's writes in between.
constexpr s64 RESIDENT_WARPS = 24, TURN = 128;

// Mirrored in registers.py.
enum { THREAD, BLOCK, BLOCK_SIZE, GRID_SIZE, LANE };

u32 guarded(const Warp& warp, const Instruction& instruction, u32 mask) {
    if (instruction.guard < 0) return mask;
    const u64* predicate = warp.registers[instruction.guard].lanes;
    u32 holds = 0;
    EACH_LANE(lane) holds |= u32(predicate[lane] & 1) << lane;
    return mask & (instruction.negated ? ~holds : holds);
}

// Whether one lane would have done for the whole warp. Only the low words are compared.
bool is_uniform(Warp& warp, const Instruction& instruction, u32 mask) {
    if (!instruction.operation) return mask == 0 || mask == ALL_LANES;
    if (!instruction.output_count) return true;
    const u64* values = warp.output(instruction);
    u64 differing = 0;
    EACH_LANE(lane) differing |= values[lane] ^ values[0];
    return u32(differing) == 0;
}

void branch(Warp& warp, const Instruction& instruction, u32 taking) {
    Path& path = warp.paths.back();
    if (taking == path.mask) {
        path.next = instruction.target;
        return;
    }
    Path first = {path.next + 1, instruction.join, path.mask & ~taking};
    Path second = {instruction.target, instruction.join, taking};
    if (warp.launch->seed & 1) std::swap(first, second);
    path.next = instruction.join;
    if (path.next == path.join) warp.paths.pop_back();
    warp.paths.push_back(second);
    warp.paths.push_back(first);
}

void step(Warp& warp) {
    const Launch& launch = *warp.launch;
    Path& path = warp.paths.back();
    if (path.next == path.join || path.next == launch.instruction_count)
        return warp.paths.pop_back();
    if (++warp.steps > launch.step_limit) throw Fault{TIMEOUT, "the warp does not end"};
    const Instruction& instruction = launch.code[path.next];
    const u32 mask = guarded(warp, instruction, path.mask);
    Counts& counts = warp.counts();
    const s64 warp_operations = counts.warp_operations;
    if (mask && instruction.operation) instruction.operation(warp, instruction, mask);

    advance_clock(warp, instruction, counts.warp_operations > warp_operations);
    ++counts.instructions;
    counts.lanes += std::popcount(instruction.operation ? mask : path.mask);
    counts.one_lane += std::has_single_bit(path.mask);
    counts.uniform += path.mask == ALL_LANES && is_uniform(warp, instruction, mask);

    if (mask && !instruction.operation) branch(warp, instruction, mask);
    else ++path.next;
}

Warp new_warp(const Launch& launch, s64 block, s64 number, u8* shared, std::mt19937_64& garbage) {
    Warp warp = {&launch, block, number};
    warp.shared = shared;
    warp.local.assign(LANES * launch.local_bytes, 0xA5);
    warp.paths = {{0, -1, ALL_LANES}};
    warp.registers.resize(launch.register_count);
    warp.ready.resize(launch.register_count);
    for (Register& each : warp.registers) {
        const u64 bits = garbage();
        EACH_LANE(lane) each.lanes[lane] = bits >> lane;
    }
    EACH_LANE(lane) {
        warp.registers[THREAD].lanes[lane] = number * LANES + lane;
        warp.registers[BLOCK].lanes[lane] = block;
        warp.registers[BLOCK_SIZE].lanes[lane] = launch.threads;
        warp.registers[GRID_SIZE].lanes[lane] = launch.blocks;
        warp.registers[LANE].lanes[lane] = lane;
    }
    for (s64 i = 0; i < launch.constant_count; ++i)
        std::ranges::fill(warp.registers[launch.constants[i][0]].lanes, launch.constants[i][1]);
    return warp;
}

// Returns whether it has more to do.
bool take_turn(Launch& launch, Warp& warp) {
    try {
        for (s64 steps = 0; steps < TURN && !warp.paths.empty(); ++steps) step(warp);
    } catch (const Fault& fault) {
        launch.status = fault.status;
        launch.faulty_instruction = warp.paths.back().next;
        snprintf(launch.message, sizeof launch.message, "block %ld, warp %ld: %s", warp.block,
                 warp.number, fault.what);
    }
    return !warp.paths.empty();
}

void run_together(Launch& launch, s64 first_block, s64 blocks, std::mt19937_64& garbage) {
    std::vector<std::vector<u8>> shared(blocks, std::vector<u8>(launch.shared_bytes));
    std::vector<Warp> warps;
    for (s64 i = 0; i < blocks; ++i) {
        std::ranges::generate(shared[i], std::ref(garbage));
        for (s64 number = 0; number < launch.threads / LANES; ++number)
            warps.push_back(new_warp(launch, first_block + i, number, shared[i].data(), garbage));
    }
    for (bool busy = true; busy;) {
        busy = false;
        for (Warp& warp : warps) {
            busy |= take_turn(launch, warp);
            if (launch.status) return;
        }
    }
}

Operations all_operations() {
    Operations operations;
    define_arithmetic(operations);
    define_accesses(operations);
    define_warp_operations(operations);
    operations["trap"] = [](Warp&, const Instruction&, u32) { throw Fault{FAILURE, "a trap"}; };
    return operations;
}

}  // namespace

#pragma GCC visibility push(default)

// Null for an opcode that is not known.
extern "C" Operation find_operation(const char* opcode) {
    static const Operations operations = all_operations();
    const auto found = operations.find(opcode);
    return found == operations.end() ? nullptr : found->second;
}

extern "C" void run(Launch* launch) {
    std::mt19937_64 garbage(launch->seed);
    const s64 resident = std::max<s64>(RESIDENT_WARPS * LANES / launch->threads, 1);
    for (s64 first = 0; first < launch->blocks && !launch->status; first += resident)
        run_together(*launch, first, std::min(resident, launch->blocks - first), garbage);
}

#pragma GCC visibility pop
