// A modelled clock for one warp that has a multiprocessor to itself. Its cycles are estimates.
//
// Instructions run in the order of the PTX, and each takes a fixed time. A load does not hold up
// the warp until an instruction needs its value, so only dependent loads add up.
#pragma once
#include <algorithm>

#include "state.h"

// Usual latencies, in cycles. A warp's own global memory is mostly in the nearest cache, and a
// table that all warps read is often in the next.
constexpr s64 INSTRUCTION_CYCLES = 5, WARP_OPERATION_CYCLES = 25;
constexpr s64 SHARED_CYCLES = 30, OWN_CYCLES = 130, TABLE_CYCLES = 200;

// The instruction has just run, and has set `warp.latency` if it was a load.
inline void advance_clock(Warp& warp, const Instruction& instruction, bool is_warp_operation) {
    s64 start = warp.clock;
    if (instruction.guard >= 0) start = std::max(start, warp.ready[instruction.guard]);
    for (s64 i = 0; i < instruction.input_count; ++i)
        start = std::max(start, warp.ready[instruction.inputs[i]]);
    for (s64 i = 0; i < instruction.output_count; ++i)
        warp.ready[instruction.outputs[i]] = start + warp.latency;
    const s64 end = start + (is_warp_operation ? WARP_OPERATION_CYCLES : INSTRUCTION_CYCLES);
    warp.counts().cycles += end - warp.clock;
    warp.clock = end;
    warp.latency = 0;
}
