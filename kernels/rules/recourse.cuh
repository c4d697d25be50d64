// The expected price of a route's trips back, in the cheaper of its two directions.
//
// An *estimate* takes each load for normal. It ranks places and screens moves, but a plan's cost
// holds only *prices*, which come from convolutions. Only those need the whole warp.

namespace recourse {

struct Moments {
    i64 size, mean, largest, swing, variance;
};
struct Hold {
    i64 limit, capacity, first_price;
};
struct Quote {
    i64 price, estimate;
    u64 key;
    i64 first;
};
struct Rule {
    const Hold* holds;
    const i64* trip_prices;
    const Moments* moments;
    const i32* known;
    const u32* first_atom;
    const belief::Atom* atoms;
    const i32* normal_tail;
    volatile u64* memo;
    Own<Moments, RULE_TIER> loads;
    Own<Quote, RULE_TIER> kept, offered;
    Own<i64, FAR_TIER> totals;
    Own<u32, FAR_TIER> tail;  // Two halves, which take turns.
    u64 sums;
    i32 days, step, blurred, unscreened_one_in;
};

// So many bins are `certain`. The next are `used`, and stored from `first` on.
struct Tail {
    u32 first;
    int certain, used;
};

constexpr u32 CERTAIN = 1u << TAIL_BITS;
constexpr int MOMENT_WORDS = sizeof(Moments) / sizeof(i64);

STEP const Moments& moments_of(Chain& chain, const Rule& rule, u32 customer) {
    return rule.moments[kind_of(chain, customer)];
}

STEP const Hold& hold_of(Chain& chain, const Rule& rule, u32 route) {
    return rule.holds[fleet::type_of(chain, route)];
}

STEP i64 trip_price(Chain& chain, const Rule& rule, const Hold& hold, u32 customer) {
    return rule.trip_prices[hold.first_price + row_of(chain, customer)];
}

STEP u32 onward(Chain& chain, u32 node, bool backwards) {
    return backwards ? chain.nodes()[node].prev : chain.nodes()[node].next;
}

// Each lane looks after one word of the load, so that sums need no barrier between them.
STEP void clear(Chain& chain, const Rule& rule, u32 route) {
    if (lane() < MOMENT_WORDS) reinterpret_cast<i64*>(chain[rule.loads] + route)[lane()] = 0;
    if (lane() == 0) chain[rule.kept][route] = {};
}

STEP void note(Chain& chain, const Rule& rule, u32 route, u32 customer, int sign) {
    i64* total = reinterpret_cast<i64*>(chain[rule.loads] + route);
    const i64* part = reinterpret_cast<const i64*>(&moments_of(chain, rule, customer));
    if (lane() < MOMENT_WORDS) total[lane()] += sign * part[lane()];
}

STEP bool may_join(Chain& chain, const Rule& rule, u32 route, u32 customer) {
    const i64 size = chain[rule.loads][route].size + moments_of(chain, rule, customer).size;
    return size <= hold_of(chain, rule, route).limit;
}

// In two halves, as the product may pass 64 bits.
STEP i64 times(i64 price, i32 trips) {
    return (price >> TRIP_BITS) * trips + ((price & ((1 << TRIP_BITS) - 1)) * trips >> TRIP_BITS);
}

STEP Moments plus(const Moments& load, const Moments& part, int sign) {
    return {0, load.mean + sign * part.mean, load.largest + sign * part.largest,
            load.swing + sign * part.swing, load.variance + sign * part.variance};
}

STEP i32 normal_trips(const Rule& rule, i64 capacity, const Moments& load) {
    const i64 spare = greater(capacity - load.mean, i64(0));
    const i64 square = lesser(load.variance + load.swing * load.swing, i64(1) << 50);
    if (load.largest <= capacity) return 0;
    if (spare * spare >= MOST_DEVIATIONS * MOST_DEVIATIONS * square) return 0;
    return rule.normal_tail[u32(spare << SCORE_BITS) / u32(integer_root(square) + 1)];
}

// The estimate errs, so each move gives it another weight, and some give it none.
STEP void draw_caution(Chain& chain) {
    chain.move.caution = greater(below(chain.move, MOST_CAUTION + CARELESS) - CARELESS, 0);
}

// The added chance of a trip, at its price from the cheaper end of the route.
STEP i64 surcharge(Chain& chain, const Rule& rule, u32 route, u32 customer) {
    const Hold& hold = hold_of(chain, rule, route);
    const Moments &load = chain[rule.loads][route], &part = moments_of(chain, rule, customer);
    i32 trips = normal_trips(rule, hold.capacity, plus(load, part, 1));
    if (trips == 0) return 0;
    trips = greater(trips - normal_trips(rule, hold.capacity, load), 0);
    const Node& depot = chain.nodes()[depot_of(chain, route)];
    const bool is_used = chain.routes()[route].stops > 0;
    const i64 price = lesser(trip_price(chain, rule, hold, is_used ? depot.next : customer),
                             trip_price(chain, rule, hold, is_used ? depot.prev : customer));
    return lesser(times(price, trips * chain.move.caution >> CAUTION_BITS), HIGHEST_COST);
}

// It names the vehicle and the stops in their order, whatever group they are in.
STEP u64 key_of(Chain& chain, u32 route, bool backwards) {
    u64 key = u64(1 + fleet::type_of(chain, route)) * GOLDEN;
    u32 stop = onward(chain, depot_of(chain, route), backwards);
    for (; !is_depot(chain, stop); stop = onward(chain, stop, backwards)) {
        const u64 name = u64(kind_of(chain, stop)) << 32 | u32(row_of(chain, stop));
        key = ((key ^ key >> 32) + name) * GOLDEN;
    }
    return key;
}

// How much more its legs would cost the other way round.
STEP i64 turning_cost(Chain& chain, u32 route) {
    i64 longer = 0;
    u32 stop = depot_of(chain, route);
#pragma unroll 1
    for (int left = ONE_WAY ? chain.routes()[route].stops + 1 : 0; left; left--) {
        const Node node = chain.nodes()[stop];
        longer += i64(distance(chain, node.next, stop)) - node.leg;
        stop = node.next;
    }
    return fleet::price(chain, route, longer, 0);
}

// From the last stop to the first at which the vehicle may run out.
STEP i64 estimate_one_way(Chain& chain, const Rule& rule, u32 route, bool backwards) {
    const Hold& hold = hold_of(chain, rule, route);
    Moments load = chain[rule.loads][route];
    i32 trips = normal_trips(rule, hold.capacity, load);
    i64 price = 0;
    for (u32 stop = depot_of(chain, route); trips;) {
        stop = onward(chain, stop, !backwards);
        load = plus(load, moments_of(chain, rule, stop), -1);
        const i32 before = lesser(normal_trips(rule, hold.capacity, load), trips);
        price += times(trip_price(chain, rule, hold, stop), trips - before);
        trips = before;
    }
    return price;
}

// Begins the route's offer. Returns by how much its price seems to have risen.
STEP i64 estimate(Chain& chain, const Rule& rule, u32 route) {
    const Quote& kept = chain[rule.kept][route];
    Quote& offer = chain[rule.offered][route] = kept;
    offer.key = key_of(chain, route, false);
    if (offer.key != kept.key) {
        const i64 backwards = estimate_one_way(chain, rule, route, true);
        const i64 forwards = estimate_one_way(chain, rule, route, false);
        offer.estimate = lesser(forwards, backwards + turning_cost(chain, route));
    }
    return offer.estimate - kept.estimate;
}

// Some moves are priced whatever the estimate says, so that it hides no plan.
STEP bool is_screened(Chain& chain, const Rule& rule) {
    return below(chain.move, rule.unscreened_one_in) != 0;
}

STEP u32 beyond_bin(Chain& chain, const Rule& rule, const Tail& tail, int last) {
    return last < 0 ? CERTAIN : last < tail.used ? chain[rule.tail][tail.first + last] : 0;
}

// Add the kind's excess to the tail.
STEP void convolve(Chain& chain, const Rule& rule, Tail& tail, u32 kind) {
    const u32 first = rule.first_atom[kind], last = rule.first_atom[kind + 1];
    const int reach = lesser(tail.used + int(rule.atoms[last - 1].excess), TAIL_BINS);
    const u32 other_half = tail.first < TAIL_BINS ? TAIL_BINS : 0;
    int certain = 0, possible = 0;
#pragma unroll 1
    for (int base = 0; base < reach; base += LANES) {
        const int total = base + lane();
        u64 sum = 0;
#pragma unroll 1
        for (u32 index = first; index < last; index++) {
            const belief::Atom atom = rule.atoms[index];
            sum += u64(beyond_bin(chain, rule, tail, total - int(atom.excess))) * atom.mass;
        }
        const u32 chance = chain[rule.tail][other_half + total] = sum >> TAIL_BITS;
        certain += __popc(lanes_where(chance > CERTAIN - NEGLIGIBLE));
        possible += __popc(lanes_where(chance >= NEGLIGIBLE));
    }
    __syncwarp();
    tail = {other_half + certain % TAIL_BINS, tail.certain + certain, possible - certain};
}

// The chance of an excess of over `room` ticks. A blurred bin is spread round its middle.
STEP u32 beyond(Chain& chain, const Rule& rule, const Tail& tail, i64 room) {
    if (tail.used == 0) return room < 0 ? CERTAIN : 0;
    const i64 position = room + rule.step - rule.blurred * (rule.step >> 1);
    if (position < 0) return CERTAIN;
    if (position >= i64(tail.used + 1) * rule.step) return 0;
    const int fine = belief::small_quotient(position << FRACTION_BITS, rule.step, 1 << 30);
    const int last = (fine >> FRACTION_BITS) - 1;
    const u64 share = rule.blurred * (fine & ((1 << FRACTION_BITS) - 1));
    const u32 chance = beyond_bin(chain, rule, tail, last);
    return chance - ((chance - beyond_bin(chain, rule, tail, last + 1)) * share >> FRACTION_BITS);
}

// One for each multiple of the capacity that the load exceeds. Each lane has its own days.
STEP i32 expected_trips(Chain& chain, const Rule& rule, i64 capacity, const Tail& tail) {
    u64 trips = 0;
#pragma unroll 1
    for (int multiple = 1; multiple < MOST_TRIPS; multiple++) {
        const i64 room = multiple * capacity - i64(tail.certain) * rule.step;
        u64 chances = 0;
#pragma unroll 1
        for (int day = lane(); day < rule.days; day += LANES)
            chances += beyond(chain, rule, tail, room - chain[rule.totals][day]);
        if (!lanes_where(chances)) break;
        trips += chances;
    }
    return (warp_sum(trips) >> (TAIL_BITS - TRIP_BITS)) / u32(rule.days);
}

STEP i64 convolved_price(Chain& chain, const Rule& rule, u32 route, bool backwards) {
    const Hold& hold = hold_of(chain, rule, route);
    i64* totals = chain[rule.totals];
#pragma unroll 1
    for (int day = lane(); day < rule.days; day += LANES) totals[day] = 0;
    i64 price = 0, largest = 0;
    i32 trips = 0;
    Tail tail = {};
    u32 stop = onward(chain, depot_of(chain, route), backwards);
    for (; !is_depot(chain, stop); stop = onward(chain, stop, backwards)) {
        const u32 kind = kind_of(chain, stop);
#pragma unroll 1
        for (int day = lane(); day < rule.days; day += LANES)
            totals[day] += rule.known[u64(kind) * rule.days + day];
        convolve(chain, rule, tail, kind);
        largest += rule.moments[kind].largest;
        if (largest > hold.capacity) {
            const i32 so_far = greater(expected_trips(chain, rule, hold.capacity, tail), trips);
            price += times(trip_price(chain, rule, hold, stop), so_far - trips);
            trips = so_far;
        }
    }
    __syncwarp();
    return price;
}

STEP i64 price_one_way(Chain& chain, const Rule& rule, u32 route, bool backwards) {
    if (chain[rule.loads][route].largest <= hold_of(chain, rule, route).capacity) return 0;
    const u64 key = key_of(chain, route, backwards);
    volatile u64* slot = rule.memo + 2 * ((key >> 32) & (PRICE_SLOTS - 1));
    // One lane reads for all, as another warp may write between two reads.
    u64 noted = from_lane(0, lane() ? 0 : slot[0]);
    if ((noted ^ from_lane(0, lane() ? 0 : slot[1])) != key) {  // Nor do two warps' halves match.
        noted = convolved_price(chain, rule, route, backwards);
        if (lane() == 0) slot[0] = noted, slot[1] = noted ^ key;
    }
    return noted;
}

// Completes the offer. Returns its price, with what it costs to turn the route if that pays.
STEP i64 reprice(Chain& chain, const Rule& rule, u32 route) {
    Quote& offer = chain[rule.offered][route];
    if (offer.key == chain[rule.kept][route].key) return offer.price;
    i64 forwards = 0, backwards = 0;
#pragma unroll 1
    for (int way = 0; way < 2; way++) {
        forwards = backwards;
        backwards = price_one_way(chain, rule, route, way);
    }
    const i64 turning = turning_cost(chain, route);
    const bool turns = backwards + turning < forwards;
    __syncwarp();
    if (lane() == 0) {
        offer.price = turns ? backwards : forwards;
        offer.first = onward(chain, depot_of(chain, route), turns);
        if (turns) offer.key = key_of(chain, route, true), offer.estimate -= turning;
    }
    return turns ? backwards + turning : forwards;
}

// Drive the route in the direction that was kept.
STEP void orient(Chain& chain, const Rule& rule, u32 route) {
    u32 stop = depot_of(chain, route);
    Route& sums = chain.routes()[route];
    if (chain.nodes()[stop].next == chain[rule.kept][route].first) return;
#pragma unroll 1
    for (int left = sums.stops + 1; left; left--) {
        Node& node = chain.nodes()[stop];
        const u32 next = node.prev;
        const i32 leg = distance(chain, stop, next);
        if (KEEPS_LENGTHS) sums.length += i64(leg) - node.leg;
        node.prev = node.next, node.next = next, node.leg = leg;
        stop = next;
    }
}

STEP void keep(Chain& chain, const Rule& rule, u32 route) {
    chain[rule.kept][route] = chain[rule.offered][route];
    orient(chain, rule, route);
}

}  // namespace recourse
