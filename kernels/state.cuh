// What a chain works with. One warp runs one chain.
//
// The constants and the structs' meanings come from engine/records.py, whose layouts the joined
// source asserts. All lanes follow the same path through every function that takes a `Chain`, and
// hold the same values unless they depend on `lane()`. Only __syncwarp orders memory between
// lanes: a function that writes what other lanes may be reading says so, or brackets the write.

constexpr bool KEEPS_LENGTHS = LENGTH || FLEET;  // Whether any rule reads `Route::length`.
constexpr bool READS_KINDS = BELIEF || DAYS || RECOURSE;
constexpr bool SUMS_ROOM = !BELIEF;  // Whether a route's room outlasts `hooks::update`.

// An array that each chain has for itself. The tiers up to NEAR are in shared memory.
template <typename T, int TIER>
struct Own {
    u64 offset;
};

struct __align__(8) Site {
    i32 x, y, z, row;
};
struct Vehicle {
    Site site, end;
    i64 fixed;
    i32 rate, free;
};
struct Common {
    const Vehicle* vehicles;
    const i64 *lone_costs, *capacities;
    const i32* matrix;
    const i64* sizes;
    i64 capacity, credit;
    i32 credit_one_in, types, band, stride, transposed, manhattan, leg_offset, leg_shift;
};
struct Group {
    i32 customers, routes, max_string, further_strings, most_routes;
};
struct Team {
    i64 price;
    i32 group, kinds;
};
struct Round {
    u64 seed;
    i64 temperature, cooling;
    i32 first_chain, width, route_width;
};
struct __align__(16) Node {
    u32 next, prev, route;
    i32 leg;
};
struct Route {
    i64 room, length;
    i32 stops;
    u16 ruined, type;
};
struct Score {
    i64 distance, shortfall, first_distance, best_distance, best_shortfall, best_move;
    i64 moves, waiting, room;
};
struct Layout {
    Own<Node, PLAN_TIER> nodes;
    Own<Route, PLAN_TIER> routes;
    Own<u16, PLAN_TIER> rows;
    Own<i64, PLAN_TIER> sizes;
    Own<u32, PLAN_TIER> kinds;
    Own<u32, FAR_TIER> waiting;
    u64 bytes, near_bytes;
};

// A customer in the queue to be put back.
struct __align__(16) Guest {
    u32 customer, round_trip;  // The latter only without a fleet.
    union {
        i64 size;
        i64 rank;         // While the queue is being sorted.
        i64 room_before;  // Of its route, once it has one.
    };
};

// The nodes on either side of a string.
struct Gap {
    u32 before, behind;
};

// Lane i remembers where the i-th in the queue went.
struct Insertion {
    u32 after, next;
    i32 bridge;
};

// One move: what it has done, so that it can be undone. It stays in registers.
struct Move {
    u64& random;  // In shared memory, as it is seldom read.
    u32 drawn;
    u32 pool;       // This lane's share of the next random numbers.
    i64 allowance;  // What the move may still cost, and be accepted.
    int removals;
    int pending;  // The removed customers, and those that were recalled or invited.
    int strings, seams, insertions;
    bool crossed, retyped;
    bool passed;  // Whether any sequences have changed.
    int caution;
    u32 seam;  // The lanes after the near anchors hold one each.
    u32 removed;  // Lane i holds the i-th.
    Insertion insertion;
};

// What a warp always keeps in shared memory, which spares registers.
struct Shared {
    Node removed_node[MAX_REMOVED];
    Guest queue[MAX_REMOVED];
    i32 removed_leg_in[MAX_REMOVED];
    i64 length_before[KEEPS_LENGTHS ? MAX_REMOVED : 1];
    i64 first_allowance;
    Route ruined_route[MAX_STRINGS];
    u32 ruined[MAX_STRINGS + MAX_REMOVED];  // At a move's end, those that have grown follow.
    Gap gaps[MAX_STRINGS];
    Score score;
    i64 price;
    u64 key, move_key;  // Of the chain's and the move's random numbers.
    u32 invited[PRIZES ? MAX_INVITED : 1];
    u32 vehicles, most_routes;
    i32 max_string, further_strings;
    const Site* sites;
    const u32* neighbours;
    char* far;
    u32 *current, *best;
    Score* outcome;
};

struct Rules;

struct Chain {
    const Common& common;
    const Rules& rules;
    const Layout& layout;
    Shared& own;
    char* near;
    u32 customers;
    Move move;

    template <typename T, int TIER>
    STEP T* operator[](const Own<T, TIER>& array) const {
        if (TIER <= NEAR) return reinterpret_cast<T*>(near + u32(array.offset));
        return reinterpret_cast<T*>(own.far + array.offset);
    }
    STEP Node* nodes() const { return (*this)[layout.nodes]; }
    STEP Route* routes() const { return (*this)[layout.routes]; }
    STEP u32* waiting() const { return (*this)[layout.waiting]; }
};
