// Between a chain's state and a table of successors.

STEP void store_plan(Chain& chain, u32* plan) {
    const Shared& own = chain.own;
    for (int node = lane(); node <= own.group.customers + own.group.routes; node += LANES)
        plan[node] = own.nodes[node].route == NOWHERE ? node : own.nodes[node].next;
}

// For one lane to call.
STEP void load_tallies(Chain& chain, u32 route, const u32* plan) {
#pragma unroll 1
    for (int side = 0; side < chain.rules.sides; side++) {
        Tally total = {};
        for (u32 stop = plan[depot_of(chain, route)]; !is_depot(chain, stop); stop = plan[stop])
            add_tally(total, tallies_of(chain, stop)[side]);
        chain.own.loads[route * SIDES + side] = total;
        if (side == 0) chain.own.routes[route].room = room_left(chain.rules, total);
    }
}

// For one lane to call. Returns the route's length.
STEP i64 load_route(Chain& chain, u32 route, const u32* plan) {
    Route sums = {chain.rules.capacity[0], 0, 0, false};
    const u32 depot = depot_of(chain, route);
    for (u32 stop = depot;;) {
        Node& node = chain.own.nodes[stop];
        node.next = plan[stop];
        node.route = route;
        sums.length += node.leg = distance(chain, stop, node.next);
        chain.own.nodes[node.next].prev = stop;
        stop = node.next;
        if (stop == depot) break;
        sums.stops++;
        sums.room -= size_of(chain, stop);
    }
    chain.own.routes[route] = sums;
    load_tallies(chain, route, plan);
    return sums.length;
}

STEP void load_plan(Chain& chain, const u32* plan) {
    Shared& own = chain.own;
    i64 length = 0;
    for (int route = 1 + lane(); route <= own.group.routes; route += LANES)
        length += load_route(chain, route, plan);
    length = warp_sum(length);
    if (lane() == 0) {
        own.score = {};
        own.score.distance = length;
        own.routes[NOWHERE] = {-1, 0, 0, true};
        own.nodes[NOBODY].route = NOWHERE;
    }
    for (int base = 1; base <= own.group.customers; base += LANES) {
        const u32 mine = base + lane();
        u32 waits = __ballot_sync(ALL_LANES, !is_depot(chain, mine) && plan[mine] == mine);
        for (; lane() == 0 && waits; waits &= waits - 1) {
            own.nodes[base + __ffs(waits) - 1].route = NOWHERE;
            add_waiting(chain, base + __ffs(waits) - 1);
        }
    }
    __syncwarp();
}
