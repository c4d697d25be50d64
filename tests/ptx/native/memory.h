// Loads, stores and atomic operations. Each is checked for bounds and alignment, and counted.
//
// An access counts every 32-byte sector that its lanes touch, once. Local memory counts with global
// memory, where it lies; parameters are operands, and count as nothing.
#pragma once
#include <algorithm>

#include "arithmetic.h"
#include "clock.h"

// One instruction's way to memory, lane by lane.
class Access {
  public:
    Access(Warp& warp, const Instruction& instruction, u64 size, bool writes)
        : warp(warp), instruction(instruction), size(size), writes(writes) {}

    u8* place(int lane) {
        const Launch& launch = *warp.launch;
        u64 address = warp.input(instruction, 0)[lane] + instruction.offset;
        s64 space = instruction.space;
        if (space > GLOBAL) {
            address = u32(address);
        } else if (space == GENERIC && s64(address >> SPACE_SHIFT) > GLOBAL) {
            space = address >> SPACE_SHIFT;
            address ^= u64(space) << SPACE_SHIFT;
        }
        if (address & (size - 1)) throw Fault{MISALIGNED, "a misaligned access"};
        if (space == SHARED) {
            touched_shared = true;
            return warp.shared + within(address, launch.shared_bytes);
        }
        if (space == LOCAL) {  // The lanes' words are interleaved.
            touch(u64(LOCAL) << SPACE_SHIFT | (address / 4 * LANES + lane) * 4);
            return &warp.local[lane * launch.local_bytes + within(address, launch.local_bytes)];
        }
        if (space == PARAM && !writes)
            return launch.parameters + within(address, launch.parameter_bytes);
        if (space > GLOBAL) out_of_bounds();
        if (address - allocation.start >= allocation.size) find_allocation(address);
        within(address - allocation.start, allocation.size);
        touch(address);
        return reinterpret_cast<u8*>(address);
    }

    void count_as_load() const {
        Counts& counts = warp.counts();
        counts.shared_loads += touched_shared;
        counts.loads += sector_count > 0;
        counts.load_sectors += sector_count;
        if (touched_shared) warp.latency = SHARED_CYCLES;
        if (sector_count) warp.latency = is_own() ? OWN_CYCLES : TABLE_CYCLES;
    }

    void count_as_store() const {
        Counts& counts = warp.counts();
        counts.shared_stores += touched_shared;
        counts.stores += sector_count > 0;
        counts.store_sectors += sector_count;
        if (allocation.size) warp.written.insert(allocation.start);
    }

  private:
    // Local memory lies in no allocation.
    bool is_own() const { return !allocation.size || warp.written.contains(allocation.start); }

    [[noreturn]] void out_of_bounds() const {
        throw Fault{ILLEGAL_ADDRESS, writes ? "a store out of bounds" : "a load out of bounds"};
    }

    u64 within(u64 offset, u64 bytes) const {
        if (offset >= bytes || size > bytes - offset) out_of_bounds();
        return offset;
    }

    void find_allocation(u64 address) {
        const Span *first = warp.launch->allocations, *last = first + warp.launch->allocation_count;
        const Span* next = std::ranges::upper_bound(first, last, address, {}, &Span::start);
        if (next == first) out_of_bounds();
        allocation = next[-1];
    }

    void touch(u64 address) {
        u64* const end = sectors + sector_count;
        if (std::find(sectors, end, address / 32) == end) sectors[sector_count++] = address / 32;
    }

    Warp& warp;
    const Instruction& instruction;
    const u64 size;
    const bool writes;
    Span allocation = {};  // that of the last lane, which is likely the next one's too
    u64 sectors[LANES];
    int sector_count = 0;
    bool touched_shared = false;
};

template <class T>
void load(Warp& warp, const Instruction& instruction, u32 mask) {
    const int words = instruction.output_count;
    Access access(warp, instruction, words * sizeof(T), false);
    const u64* addresses = warp.input(instruction, 0);
    u64 last_address = 0;
    const u8* place = nullptr;
    EACH_ACTIVE(lane, mask) {
        // Most loads are of one address for the whole warp, but local memory is each lane's own.
        if (!place || addresses[lane] != last_address || warp.launch->local_bytes) {
            last_address = addresses[lane];
            place = access.place(lane);
        }
        for (int word = 0; word < words; ++word)
            warp.output(instruction, word)[lane] = reinterpret_cast<const T*>(place)[word];
    }
    access.count_as_load();
}

template <class T>
void store(Warp& warp, const Instruction& instruction, u32 mask) {
    const int words = instruction.input_count - 1;
    Access access(warp, instruction, words * sizeof(T), true);
    EACH_ACTIVE(lane, mask) {
        T* place = reinterpret_cast<T*>(access.place(lane));
        for (int word = 0; word < words; ++word)
            place[word] = warp.input(instruction, 1 + word)[lane];
    }
    access.count_as_store();
}

// It counts as a store, and as a load too if the old value is wanted.
template <class T, class Formula>
void atomic(Warp& warp, const Instruction& instruction, u32 mask) {
    Access access(warp, instruction, sizeof(T), true);
    EACH_ACTIVE(lane, mask) {
        T& place = *reinterpret_cast<T*>(access.place(lane));
        const T old = place, b = warp.input(instruction, 1)[lane];
        place = Formula{}(old, b, T(warp.input(instruction, 2)[lane]));
        if (instruction.output_count) warp.output(instruction)[lane] = old;
    }
    access.count_as_store();
    if (instruction.output_count) access.count_as_load();
}

template <class... Types, class Formula>
void define_atomic(Operations& operations, const std::string& name, Formula) {
    ((operations["atom." + name + "." + type_name<Types>()] = atomic<Types, Formula>), ...);
}

#define DEFINE_ATOMIC(name, ...) \
    define_atomic<WORDS>(operations, name, [](auto old, auto b, auto c) { return __VA_ARGS__; })

inline void define_accesses(Operations& operations) {
    [&]<class... Types> {
        ((operations["ld." + type_name<Types>()] = load<Types>), ...);
        ((operations["st." + type_name<Types>()] = store<Types>), ...);
    }.operator()<WITH_BYTES>();
    operations.insert({{"ld.f32", load<u32>}, {"st.f32", store<u32>}});
    DEFINE_ATOMIC("add", u64(old) + u64(b));
    DEFINE_ATOMIC("min", std::min(old, b));
    DEFINE_ATOMIC("max", std::max(old, b));
    DEFINE_ATOMIC("and", old & b);
    DEFINE_ATOMIC("or", old | b);
    DEFINE_ATOMIC("xor", old ^ b);
    DEFINE_ATOMIC("exch", b);
    DEFINE_ATOMIC("cas", old == b ? c : old);
    DEFINE_ATOMIC("inc", old >= b ? 0 : old + 1);
    DEFINE_ATOMIC("dec", old == 0 || old > b ? b : old - 1);
}
