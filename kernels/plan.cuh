// Between a chain's state and a table of successors.

STEP void store_plan(Chain& chain, u32* plan) {
    const Node* nodes = chain.nodes();
#pragma unroll 1
    for (u32 node = lane(); node <= chain.customers + chain.own.vehicles; node += LANES) {
        const u32 route = nodes[node].route;
        const u32 type = is_depot(chain, node) ? fleet::type_of(chain, route) : 0;
        plan[node] = (route == NOWHERE ? node : nodes[node].next) | type << NODE_BITS;
    }
}

STEP i64 total_room(Chain& chain) {
    i64 room = 0;
    for (u32 route = 1 + lane(); route <= chain.own.vehicles; route += LANES)
        room += chain.routes()[route].room;
    return warp_sum(room);
}

// For one lane to call. Returns the route's cost.
STEP i64 load_route(Chain& chain, u32 route, const u32* plan) {
    const u32 depot = depot_of(chain, route);
    Route& sums = chain.routes()[route] = {0, 0, 0, false, u16(plan[depot] >> NODE_BITS)};
    note_depot(chain, route);
    sums.room = fleet::of_type(chain, route, chain.common.capacity, chain.common.capacities);
    for (u32 stop = depot;;) {
        Node& node = chain.nodes()[stop];
        node.next = plan[stop] & NODE_MASK;
        node.route = route;
        sums.length += node.leg = distance(chain, stop, node.next);
        chain.nodes()[node.next].prev = stop;
        stop = node.next;
        if (stop == depot) break;
        sums.stops++;
        sums.room -= size_of(chain, stop);
    }
    return fleet::route_price(chain, route);
}

STEP void load_plan(Chain& chain, const u32* plan, const u32* kinds) {
    Score& score = chain.own.score;
#pragma unroll 1
    for (u32 node = lane(); node <= chain.customers + chain.own.vehicles; node += LANES) {
        chain.nodes()[node].route = NOWHERE;
        if (TABULATED) chain[chain.layout.rows][node] = chain.own.sites[node].x;
        chain[chain.layout.sizes][node] = chain.common.sizes[kinds[node]];
        if (READS_KINDS) chain[chain.layout.kinds][node] = kinds[node];
    }
    __syncwarp();
    i64 cost = 0;
    for (u32 route = 1 + lane(); route <= chain.own.vehicles; route += LANES)
        cost += load_route(chain, route, plan);
    cost = warp_sum(cost);
    if (lane() == 0) {
        score = {};
        score.distance = cost;
        chain.routes()[NOWHERE] = {-NO_LIMIT, 0, 0, true};
    }
    __syncwarp();
#pragma unroll 1
    for (u32 route = 1; route <= chain.own.vehicles; route++) hooks::clear(chain, route);
#pragma unroll 1
    for (u32 customer = 1; customer <= chain.customers; customer++) {
        const u32 route = chain.nodes()[customer].route;
        if (route != NOWHERE) {
            hooks::note(chain, route, customer, 1);
        } else if (lane() == 0) {
            const i64 prize = hooks::prize_of(chain, customer);
            if (prize == REQUIRED) add_waiting(chain, customer);
            else score.distance += prize;
        }
    }
    __syncwarp();
#pragma unroll 1
    for (u32 route = 1; hooks::prices_routes(chain) && route <= chain.own.vehicles; route++) {
        if (lane() == 0) hooks::estimate(chain, route);
        __syncwarp();
        const i64 price = hooks::reprice(chain, route);
        if (lane() == 0) score.distance += price;
        __syncwarp();
    }
    i64 shortfall = 0;
    for (u32 route = 1 + lane(); route <= chain.own.vehicles; route += LANES) {
        hooks::update(chain, route);
#pragma unroll 1
        for (int back = 0; back < 2; back++) hooks::pass_through(chain, back, route);
        shortfall += hooks::keep(chain, route);
    }
    shortfall = warp_sum(shortfall);
    if (lane() == 0) score.shortfall += shortfall, score.distance -= chain.own.price * shortfall;
    __syncwarp();
}
