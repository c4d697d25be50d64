// Routes as rings of nodes, with their running sums.

STEP i32 distance(Chain& chain, u32 start, u32 end) {
    return leg(chain.rules, chain.tables.matrix, chain.own.sites[start], chain.own.sites[end]);
}

STEP u32 depot_of(Chain& chain, u32 route) { return chain.own.group.customers + route; }

STEP bool is_depot(Chain& chain, u32 node) { return node > u32(chain.own.group.customers); }

STEP const Tally* tallies_of(Chain& chain, u32 customer) {
    return chain.tables.tallies + chain.own.kinds[customer] * SIDES;
}

STEP i64 size_of(Chain& chain, u32 customer) { return tallies_of(chain, customer)->smallest; }

// What a waiting customer counts for. Large ones are the hardest to find room for.
STEP i64 weight_of(Chain& chain, u32 customer) {
    return 1 + u64(size_of(chain, customer)) * 1024 / u64(chain.rules.capacity[0] + 1);
}

// Writes the route's tallies.
STEP void count_load(Chain& chain, u32 route, u32 customer, int sign) {
    if (!chain.rules.sides) return;
    add_tallies(chain.rules, chain.own.loads + route * SIDES, tallies_of(chain, customer), sign);
}

STEP void update_room(Chain& chain, u32 route) {
    if (!chain.rules.sides) return;
    if (lane() == 0)
        chain.own.routes[route].room = room_left(chain.rules, chain.own.loads[route * SIDES]);
    __syncwarp();
}

STEP i64 spare_length(Chain& chain, u32 route) {
    const Route& sums = chain.own.routes[route];
    return chain.rules.max_length - (sums.length + sums.stops * chain.rules.service_time);
}

// Writes the list of kinds to be convolved. Returns their number.
STEP int enlist_route(Chain& chain, u32 route, u32 customer) {
    const Shared& own = chain.own;
    if (lane() == 0) {
        int count = 0;
        if (customer != NOBODY) own.enlisted[count++] = own.kinds[customer];
        u32 stop = own.nodes[depot_of(chain, route)].next;
        for (; !is_depot(chain, stop); stop = own.nodes[stop].next)
            own.enlisted[count++] = own.kinds[stop];
    }
    return own.routes[route].stops + (customer != NOBODY);
}

// Would the route's load fit, with `customer`? That answer may be an estimate.
// With NOBODY for a customer, it is the route as it stands, and no estimate.
STEP bool route_fits(Chain& chain, u32 route, u32 customer) {
    // The host has checked single customers exactly.
    if (chain.own.routes[route].stops + (customer != NOBODY) <= 1) return true;
#pragma unroll 1
    for (int side = 0; side < chain.rules.sides; side++) {
        const Tally& load = chain.own.loads[route * SIDES + side];
        const Tally& added = tallies_of(chain, customer)[side];
        int verdict = quick_verdict(chain, side, load, added, customer != NOBODY);
        if (verdict == UNDECIDED) {
            const int count = enlist_route(chain, route, customer);
            verdict = convolved_verdict(chain, side, load, added, count);
        }
        if (verdict == REFUSED) return false;
    }
    return true;
}
