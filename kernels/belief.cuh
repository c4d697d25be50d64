// Does a load fit? One routine serves belief and plausibility, the two *sides*.
//
// A load is given as two tallies to be added: a route's and a customer's.

// Every field is an i64 or a u64, and C++ lets a u64 alias both.
constexpr int TALLY_WORDS = sizeof(Tally) / sizeof(u64);
static_assert(SIDES * TALLY_WORDS <= LANES, "a lane adds one word");

STEP void add_tally(Tally& total, const Tally& part) {
    for (int word = 0; word < TALLY_WORDS; word++)
        reinterpret_cast<u64*>(&total)[word] += reinterpret_cast<const u64*>(&part)[word];
}

// Each lane looks after one word of the sides' tallies, so that sums need no barrier between them.
STEP void add_tallies(const Rules& rules, Tally* total, const Tally* part, int sign) {
    if (lane() < rules.sides * TALLY_WORDS)
        reinterpret_cast<u64*>(total)[lane()] += sign * reinterpret_cast<const u64*>(part)[lane()];
}

STEP i64 normal_quantile(const Rules& rules, int side, i64 mean, i64 variance) {
    return mean + (rules.z[side] * integer_root(variance) >> FRACTION_BITS);
}

// The most that a customer's smallest demand can be, for the route to stand a chance.
STEP i64 room_left(const Rules& rules, const Tally& load) {
    i64 needed = 0;
    if (load.variance) {
        const i64 normal = normal_quantile(rules, 0, load.mean, load.variance);
        const u64 low = greater(normal * load.variance + load.low_correction, i64(0));
        needed = low / u64(load.variance) >> FRACTION_BITS;
    }
    return rules.capacity[0] - load.smallest - needed * rules.step[0];
}

// The last bin of excess that still fits.
STEP int window_of(const Rules& rules, int side, i64 smallest) {
    return lesser(u64(rules.capacity[side] - smallest) / u64(rules.step[side]), u64(BINS - 1));
}

STEP u32 memo_slot(u64 key) { return (key >> 32) & (MEMO_SLOTS - 1); }

// By the bounds, then by an estimate if that will do, and then by the memo.
STEP int quick_verdict(Chain& chain, int side, const Tally& one, const Tally& other,
                       bool estimate) {
    const Rules& rules = chain.rules;
    if (one.largest + other.largest <= rules.capacity[side]) return FITS;
    const i64 smallest = one.smallest + other.smallest;
    if (smallest > rules.capacity[side]) return REFUSED;
    const i64 variance = one.variance + other.variance;
    if (estimate && variance) {
        const i64 normal = normal_quantile(rules, side, one.mean + other.mean, variance);
        const i64 spare = ((window_of(rules, side, smallest) << FRACTION_BITS) - normal) * variance;
        // The true quantile is a whole bin, which may lie below an estimate that is not.
        const i64 bin = variance << FRACTION_BITS;
        if (spare + bin < one.low_correction + other.low_correction) return REFUSED;
        if (spare > one.high_correction + other.high_correction) return FITS;
    }
    // One lane reads for all, as another warp may write between two reads.
    const u64 key = one.key + other.key;
    const u64 noted = __shfl_sync(ALL_LANES, lane() ? 0 : chain.tables.memo[memo_slot(key)], 0);
    return (noted | 1) == (key | 1) ? int(noted & 1) : UNDECIDED;
}

// The enlisted kinds in ascending order, each with its position: the one that follows `previous`.
// Rounding must not depend on a route's order.
STEP i64 next_enlisted(Chain& chain, int count, i64 previous) {
    i64 next = NO_PLACE;
#pragma unroll 1
    for (int position = lane(); position < count; position += LANES) {
        const i64 entry = (i64(chain.own.enlisted[position]) << NODE_BITS) + position;
        if (entry > previous) next = lesser(next, entry);
    }
    return warp_min(next);
}

// Convolve the first `used` bins with atoms, into `reach` bins. Going down, it can work in place.
STEP void convolve(u32* bins, int used, int reach, const Atom* first, const Atom* last) {
    for (int base = (reach - 1) / LANES * LANES; base >= 0; base -= LANES) {
        const int total = base + lane();
        u64 mass = 0;
#pragma unroll 1
        for (const Atom* atom = first; atom != last; atom++) {
            const int from = total - int(atom->excess);
            if (from < 0) break;
            if (from < used) mass += u64(bins[from]) * atom->mass;
        }
        __syncwarp();
        if (total < reach) bins[total] = mass >> 32;
    }
    __syncwarp();
}

// The mass of total excesses up to `window`, in units of 2^-32.
STEP i64 mass_within(Chain& chain, int side, int count, int window) {
    const Tables& tables = chain.tables;
    u32* bins = chain.own.bins;
    if (lane() == 0) bins[0] = ~0u;
    __syncwarp();
    int used = 1;
    i64 entry = -1;
    for (int step = 0; step < count; step++) {
        entry = next_enlisted(chain, count, entry);
        const int tally = int(entry >> NODE_BITS) * SIDES + side;
        if (tables.tallies[tally].atoms == 0) continue;
        const Atom* last = tables.atoms + tables.first_atom[tally + 1];
        const int reach = lesser(used + int(last[-1].excess), window + 1);
        convolve(bins, used, reach, tables.atoms + tables.first_atom[tally], last);
        used = reach;
    }
    i64 within = 0;
    for (int total = lane(); total < used; total += LANES) within += bins[total];
    __syncwarp();
    return warp_sum(within);
}

// By convolving the enlisted kinds, which are those of the two tallies.
STEP int convolved_verdict(Chain& chain, int side, const Tally& one, const Tally& other,
                           int count) {
    const Rules& rules = chain.rules;
    const int window = window_of(rules, side, one.smallest + other.smallest);
    const i64 within = mass_within(chain, side, count, window);
    // Each atom and each bin of each step is rounded down by less than one unit.
    const i64 lost = i64(count) * (window + 2) + one.atoms + other.atoms;
    const bool fits = within + rules.band * lost >= rules.threshold[side];
    const u64 key = one.key + other.key;
    if (lane() == 0) chain.tables.memo[memo_slot(key)] = (key & ~u64(1)) | fits;
    return fits ? FITS : REFUSED;
}
