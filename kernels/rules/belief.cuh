// Does a load fit? One routine serves belief and plausibility, the two *sides*.
//
// A load is given as two tallies to be added: a route's and a customer's.

namespace belief {

struct __align__(16) Tally {
    i64 smallest, largest, mean, variance, low_correction, high_correction;
    u64 key;
    i64 atoms;
};
struct __align__(8) Atom {
    u32 excess, mass;
};
struct Rule {
    i64 capacity[MAX_SIDES], step[MAX_SIDES], threshold[MAX_SIDES], z[MAX_SIDES], last_bin;
    const i64* capacities;
    const Tally* tallies;
    const u32* first_atom;
    const Atom* atoms;
    volatile u64* memo;  // Its entries are single words, so that any warp may write them.
    Own<Tally, RULE_TIER> loads;
    Own<u32, FAR_TIER> enlisted;
    Own<u32, SCRATCH_TIER> bins;
    u64 sums;
};

constexpr int SIDES = BOTH_SIDES ? 2 : 1;
// Every field is an i64 or a u64, and C++ lets a u64 alias both.
constexpr int TALLY_WORDS = sizeof(Tally) / sizeof(u64);
static_assert(SIDES * TALLY_WORDS <= LANES, "a lane adds one word");

STEP Tally* loads_of(Chain& chain, const Rule& rule, u32 route) {
    return chain[rule.loads] + route * SIDES;
}

STEP const Tally* tallies_of(Chain& chain, const Rule& rule, u32 customer) {
    return rule.tallies + kind_of(chain, customer) * SIDES;
}

STEP i64 capacity_of(Chain& chain, const Rule& rule, u32 route, int side) {
    if (FLEET) return rule.capacities[fleet::type_of(chain, route) * SIDES + side];
    return rule.capacity[side];
}

// Each lane looks after one word of the sides' tallies, so that sums need no barrier between them.
STEP void clear(Chain& chain, const Rule& rule, u32 route) {
    u64* total = reinterpret_cast<u64*>(loads_of(chain, rule, route));
    if (lane() < SIDES * TALLY_WORDS) total[lane()] = 0;
}

STEP void note(Chain& chain, const Rule& rule, u32 route, u32 customer, int sign) {
    u64* total = reinterpret_cast<u64*>(loads_of(chain, rule, route));
    const u64* part = reinterpret_cast<const u64*>(tallies_of(chain, rule, customer));
    if (lane() < SIDES * TALLY_WORDS) total[lane()] += sign * part[lane()];
}

STEP i64 normal_quantile(const Rule& rule, int side, i64 mean, i64 variance) {
    return mean + (rule.z[side] * integer_root(variance) >> FRACTION_BITS);
}

// `dividend / divisor`, or `most` if that is less. A float guesses it, as dividing is slow.
STEP int small_quotient(i64 dividend, i64 divisor, int most) {
    const int guess = lesser(__fdividef(float(dividend), float(divisor)), float(most));
    const i64 rest = dividend - guess * divisor;
    return lesser(guess - (rest < 0) + (rest >= divisor), most);
}

// The room left is the most that a customer's size can be, for the route to stand a chance.
STEP void update(Chain& chain, const Rule& rule, u32 route) {
    const Tally& load = *loads_of(chain, rule, route);
    int needed = 0;
    if (load.variance) {
        const i64 normal = normal_quantile(rule, 0, load.mean, load.variance);
        const i64 low = greater(normal * load.variance + load.low_correction, i64(0));
        needed = small_quotient(low, load.variance << FRACTION_BITS, MOST_BINS_NEEDED);
    }
    const i64 capacity = capacity_of(chain, rule, route, 0);
    chain.routes()[route].room = capacity - load.smallest - needed * rule.step[0];
}

// The last bin of excess that still fits.
STEP int window_of(const Rule& rule, int side, i64 room) {
    return small_quotient(room, rule.step[side], rule.last_bin);
}

STEP u64 memo_key(i64 capacity, const Tally& one, const Tally& other) {
    return one.key + other.key + (FLEET ? u64(capacity) * GOLDEN : 0);
}

STEP u32 memo_slot(u64 key) { return (key >> 32) & (MEMO_SLOTS - 1); }

// By the bounds, then by an estimate if that will do, and then by the memo.
STEP int quick_verdict(const Rule& rule, int side, i64 capacity, const Tally& one,
                       const Tally& other, bool estimate) {
    if (one.largest + other.largest <= capacity) return FITS;
    const i64 room = capacity - one.smallest - other.smallest;
    if (room < 0) return REFUSED;
    const i64 variance = one.variance + other.variance;
    if (estimate && variance) {
        const i64 normal = normal_quantile(rule, side, one.mean + other.mean, variance);
        const i64 spare = ((window_of(rule, side, room) << FRACTION_BITS) - normal) * variance;
        // The true quantile is a whole bin, which may lie below an estimate that is not.
        const i64 bin = variance << FRACTION_BITS;
        if (spare + bin < one.low_correction + other.low_correction) return REFUSED;
        if (spare > one.high_correction + other.high_correction) return FITS;
    }
    // One lane reads for all, as another warp may write between two reads.
    const u64 key = memo_key(capacity, one, other);
    const u64 noted = from_lane(0, lane() ? 0 : rule.memo[memo_slot(key)]);
    return (noted | 1) == (key | 1) ? int(noted & 1) : UNDECIDED;
}

// List the kinds to be convolved, and count them. A lane reads back only what it wrote.
STEP int enlist(Chain& chain, const Rule& rule, u32 route, u32 customer) {
    const Node* nodes = chain.nodes();
    const int count = chain.routes()[route].stops + (customer != NOBODY);
    u32 stop = nodes[depot_of(chain, route)].next;
#pragma unroll 1
    for (int base = 0; base < count; base += LANES) {
        u32 mine = customer;
#pragma unroll 1
        for (int turn = 0; turn < LANES && !is_depot(chain, stop); turn++) {
            if (turn == lane()) mine = stop;
            stop = nodes[stop].next;
        }
        if (base + lane() < count) chain[rule.enlisted][base + lane()] = kind_of(chain, mine);
    }
    return count;
}

// The enlisted kinds in ascending order, each with its position: the one that follows `previous`.
// Rounding must not depend on a route's order.
STEP i64 next_enlisted(Chain& chain, const Rule& rule, int count, i64 previous) {
    i64 next = NO_PLACE;
#pragma unroll 1
    for (int position = lane(); position < count; position += LANES) {
        const i64 entry = (i64(chain[rule.enlisted][position]) << NODE_BITS) + position;
        if (entry > previous) next = lesser(next, entry);
    }
    return warp_min(next);
}

// Convolve the bins with these atoms, into `reach` bins. Going down, it can work in place.
// The tile that is not full is the lowest, which the fewest atoms reach.
// Zeros lie before the bins and behind those in use, so that no index needs a test.
template <int DEPTH>
STEP void convolve(u32* bins, int reach, const Atom* atoms, int count) {
    constexpr int TILE = DEPTH * LANES;
#pragma unroll 1
    for (int base = reach - TILE; base > -TILE; base -= TILE) {
        u32* mine = bins + base + lane();
        u64 sums[DEPTH] = {};
#pragma unroll 1
        for (int first = 0; first < count; first += LANES) {
            const Atom held = first + lane() < count ? atoms[first + lane()] : Atom{~0u, 0};
            const int useful = __popc(lanes_where(held.excess < u32(base + TILE)));
#pragma unroll 1
            for (int atom = 0; atom < useful; atom++) {
                const u32* from = mine - from_lane(atom, held.excess);
                const u32 mass = from_lane(atom, held.mass);
                for (int row = 0; row < DEPTH; row++) sums[row] += u64(from[row * LANES]) * mass;
            }
        }
        __syncwarp();
        for (int row = 0; row < DEPTH; row++)
            if (base + lane() + row * LANES >= 0) mine[row * LANES] = sums[row] >> 32;
    }
    __syncwarp();
}

// The mass of total excesses up to `window`, in units of 2^-32.
STEP i64 mass_within(Chain& chain, const Rule& rule, int side, int count, int window) {
    u32* bins = chain[rule.bins] + BIN_TILE;
#pragma unroll 1
    for (int total = lane() - BIN_TILE; total <= window; total += LANES)
        bins[total] = total ? 0 : ~0u;
    __syncwarp();
    int used = 1;
    i64 entry = -1;
    for (int step = 0; step < count; step++) {
        entry = next_enlisted(chain, rule, count, entry);
        const int tally = int(entry >> NODE_BITS) * SIDES + side;
        if (rule.tallies[tally].atoms == 0) continue;
        const Atom* atoms = rule.atoms + rule.first_atom[tally];
        const int many = rule.tallies[tally].atoms;
        used = lesser(used + int(atoms[many - 1].excess), window + 1);
        if (used <= LANES) convolve<1>(bins, used, atoms, many);
        else convolve<BIN_TILE / LANES>(bins, used, atoms, many);
    }
    u32 within = 0;  // Rounded down, the masses sum to less than 2^32.
#pragma unroll 1
    for (int total = lane(); total < used; total += LANES) within += bins[total];
    __syncwarp();
    return warp_sum(within);
}

// By convolving the enlisted kinds, which are those of the two tallies.
STEP int convolved_verdict(Chain& chain, const Rule& rule, int side, i64 capacity,
                           const Tally& one, const Tally& other, int count) {
    const int window = window_of(rule, side, capacity - one.smallest - other.smallest);
    const i64 within = mass_within(chain, rule, side, count, window);
    // Each atom and each bin of each step is rounded down by less than one unit.
    const i64 lost = i64(count) * (window + 2) + one.atoms + other.atoms;
    const bool fits = within + chain.common.band * lost >= rule.threshold[side];
    const u64 key = memo_key(capacity, one, other);
    if (lane() == 0) rule.memo[memo_slot(key)] = (key & ~u64(1)) | fits;
    return fits ? FITS : REFUSED;
}

STEP bool may_join(Chain& chain, const Rule& rule, u32 route, u32 customer) {
#pragma unroll 1
    for (int side = 0; side < SIDES; side++) {
        const Tally& load = loads_of(chain, rule, route)[side];
        const Tally& added = tallies_of(chain, rule, customer)[side];
        const i64 capacity = capacity_of(chain, rule, route, side);
        int verdict = quick_verdict(rule, side, capacity, load, added, customer != NOBODY);
        if (verdict == UNDECIDED) {
            const int count = enlist(chain, rule, route, customer);
            verdict = convolved_verdict(chain, rule, side, capacity, load, added, count);
        }
        if (verdict == REFUSED) return false;
    }
    return true;
}

}  // namespace belief
