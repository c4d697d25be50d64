// What a chain works with. One warp runs one chain.
//
// The constants and the records' meanings come from engine/records.py, whose layouts the joined
// source asserts. All lanes follow the same path through every function that takes a `Chain`, and
// hold the same values unless they depend on `lane()`. Only __syncwarp orders memory between
// lanes: a function that writes what other lanes may be reading says so, or brackets the write.

constexpr int LANES = 32;
constexpr u32 ALL_LANES = 0xFFFFFFFFu;

struct Rules {
    i64 capacity[SIDES], step[SIDES], threshold[SIDES], z[SIDES];
    i64 max_length, service_time, credit;
    i32 sides, band, stride, transposed, manhattan, leg_offset, leg_shift;
};
struct Site {
    i32 x, y, z;
};
struct Tally {
    i64 smallest, largest, mean, variance, low_correction, high_correction;
    u64 key;
    i64 atoms;
};
struct __align__(8) Atom {
    u32 excess, mass;
};
struct Group {
    i32 customers, routes, max_string;
};
struct Team {
    i64 price;
    i32 group, kinds;
};
struct Round {
    u64 seed;
    i64 temperature;
    i32 first_chain, width, route_width;
};
struct __align__(16) Node {
    u32 next, prev, route;
    i32 leg;
};
struct Route {
    i64 room, length;
    i32 stops, ruined;
};
struct Score {
    i64 distance, unserved, best_distance, best_unserved, best_move, moves, waiting;
};

// The counters of one move, which stay in registers.
struct Move {
    u64 random;
    i64 allowance;  // What the move may still cost, and be accepted.
    int removals;
    int pending;  // The removed customers, and the waiting ones that were recalled.
    int strings, seams, insertions;
    bool left_out, crossed;
};

// What a move has done, so that it can be undone.
struct Log {
    i64 first_allowance;
    Node removed_node[MAX_REMOVED];
    Route ruined_route[MAX_STRINGS];
    i64 inserted_room[MAX_REMOVED];
    u32 removed[MAX_REMOVED];
    i32 removed_leg_in[MAX_REMOVED];
    u32 ruined[MAX_STRINGS];
    u32 gap[MAX_STRINGS];  // The node before each string.
    u32 seam[MAX_SEAMS];
    u32 queue[MAX_REMOVED];
    i32 inserted_bridge[MAX_REMOVED];
};

// What a warp keeps in shared memory. Holding the chain's pointers here spares registers.
struct Shared {
    Log log;
    Score score;
    Group group;
    i64 price;
    const Site* sites;
    const u32* neighbours;
    const u32* kinds;
    Node* nodes;
    Route* routes;
    Tally* loads;  // One for each route and side.
    u32* waiting;
    u32* enlisted;
    u32 *current, *best;
    Score* outcome;
    u64 key;  // Of the chain's random numbers.
    u32 bins[BINS];
};

// What all chains read. The memo's entries are single words, so that any warp may write them.
struct Tables {
    const i32* matrix;
    const Tally* tallies;
    const u32* first_atom;
    const Atom* atoms;
    volatile u64* memo;
};

struct Chain {
    const Rules& rules;
    const Tables& tables;
    Shared& own;
    Move& move;
};

#define STEP __device__ __forceinline__

STEP int lane() { return threadIdx.x % LANES; }

template <typename T>
STEP T lesser(T a, T b) { return a < b ? a : b; }

template <typename T>
STEP T greater(T a, T b) { return a > b ? a : b; }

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

STEP i64 warp_sum(i64 value) {
    for (int gap = LANES / 2; gap; gap /= 2) value += __shfl_xor_sync(ALL_LANES, value, gap);
    return value;
}
