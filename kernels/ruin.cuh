// Ruin: remove strings of customers from routes that pass near one another.

// Note a node beside which every removed customer is tried, however far away it is.
STEP void add_seam(Chain& chain, u32 node) {
    if (chain.move.seams == MAX_SEAMS) return;
    if (lane() == 0) chain.own.log.seam[chain.move.seams] = node;
    chain.move.seams++;
}

// Remove `count` stops from `stop` on. Returns the node that follows them.
STEP u32 remove_run(Chain& chain, u32 route, u32 stop, int count) {
    Move& move = chain.move;
    Log& log = chain.own.log;
    Node* nodes = chain.own.nodes;
    const u32 after = nodes[stop].prev;
    i32 leg_in = nodes[after].leg;
    i64 length = leg_in, size = 0;
    u32 mine = NOBODY;
#pragma unroll 1  // Unrolled, it spills registers on sm_120.
    for (int step = 0; step < count; step++) {
        const Node node = nodes[stop];
        if (lane() == move.removals) {
            log.removed[lane()] = mine = stop;
            log.removed_node[lane()] = node;
            log.removed_leg_in[lane()] = leg_in;
        }
        move.removals++;
        size += size_of(chain, stop);
        count_load(chain, route, stop, -1);
        length += leg_in = node.leg;
        stop = node.next;
    }
    const i32 bridge = distance(chain, after, stop);
    move.allowance += length - bridge;
    __syncwarp();
    if (mine != NOBODY) nodes[mine].route = NOWHERE;
    if (lane() == 0) {
        nodes[after].next = stop;
        nodes[after].leg = bridge;
        nodes[stop].prev = after;
        Route& sums = chain.own.routes[route];
        sums.length += bridge - length;
        sums.stops -= count;
        sums.room += size;
        sums.ruined = true;
    }
    if (!is_depot(chain, after)) add_seam(chain, after);
    __syncwarp();
    return stop;
}

// Where a stretch begins that has `behind` stops after `customer`, as far as the route does.
STEP u32 first_of_stretch(Chain& chain, u32 customer, int length, int behind) {
    const Node* nodes = chain.own.nodes;
    u32 first = customer, last = customer;
    int missing = length - 1;
    for (; behind && !is_depot(chain, nodes[last].next); behind--, missing--)
        last = nodes[last].next;
    for (; missing && !is_depot(chain, nodes[first].prev); missing--) first = nodes[first].prev;
    return first;
}

// Remove a stretch of the route around `customer`, half of the time sparing its middle.
STEP void remove_string(Chain& chain, u32 route, u32 customer, int most) {
    Move& move = chain.move;
    const int stops = chain.own.routes[route].stops;
    const int length = 1 + below(move, lesser(lesser(stops, chain.own.group.max_string), most));
    int spared = 0, spared_from = length;
    if (1 < length && length < stops && below(move, 2)) {
        spared = 1 + below(move, lesser(stops - length, MAX_SPARED));
        spared_from = 1 + below(move, length - 1);
    }

    u32 stop = first_of_stretch(chain, customer, length + spared, below(move, length + spared));
    if (lane() == 0) {
        chain.own.log.gap[move.strings] = chain.own.nodes[stop].prev;
        chain.own.log.ruined[move.strings] = route;
        chain.own.log.ruined_route[move.strings] = chain.own.routes[route];
    }
    move.strings++;
    add_seam(chain, depot_of(chain, route));
    stop = remove_run(chain, route, stop, spared_from);
    if (spared) {
        for (int step = 0; step < spared; step++) stop = chain.own.nodes[stop].next;
        remove_run(chain, route, stop, length - spared_from);
    }
    update_room(chain, route);
}

// The seed's first neighbour from `rank` on whose route is whole; NEIGHBOURS if there is none.
STEP int next_whole(Chain& chain, u32 seed, int rank) {
    const Shared& own = chain.own;
    for (; rank < NEIGHBOURS; rank += LANES) {
        const int mine = rank + lane();
        const u32 customer = mine < NEIGHBOURS ? own.neighbours[seed * NEIGHBOURS + mine] : NOBODY;
        const u32 whole = __ballot_sync(ALL_LANES, !own.routes[own.nodes[customer].route].ruined);
        if (whole) return rank + __ffs(whole) - 1;
    }
    return NEIGHBOURS;
}

// Bring `count` waiting customers, chosen at random, to the top of their stack.
STEP void shuffle_waiting(Chain& chain, int count) {
    u32* waiting = chain.own.waiting;
    for (int index = 0; index < count; index++) {
        const int top = chain.own.score.waiting - 1 - index;
        const int other = below(chain.move, top + 1);
        if (lane() == 0) {
            const u32 chosen = waiting[other];
            waiting[other] = waiting[top];
            waiting[top] = chosen;
        }
    }
    __syncwarp();
}

STEP void recall(Chain& chain, int count) {
    Move& move = chain.move;
    move.pending = move.removals + count;
    for (int index = 0; index < count; index++) {
        const u32 customer = chain.own.waiting[chain.own.score.waiting - 1 - index];
        if (lane() == 0) chain.own.log.removed[move.removals + index] = customer;
        move.allowance += chain.own.price * weight_of(chain, customer);
    }
}

// Make seams of some other routes with room. They may pass by on their way from the depot.
STEP void add_passing_routes(Chain& chain, u32 seed) {
    Move& move = chain.move;
    const int routes = chain.own.group.routes, index = below(move, routes) + lane();
    const bool mine = lane() < lesser(PASSING_ROUTES, routes);
    const u32 route = mine ? 1 + (index < routes ? index : index - routes) : NOWHERE;
    const Route& sums = chain.own.routes[route];
    const bool wanted = sums.stops > 0 && !sums.ruined && sums.room >= size_of(chain, seed);
    const u32 all_wanted = __ballot_sync(ALL_LANES, wanted);
    const int seam = move.seams + __popc(all_wanted & ((1u << lane()) - 1));
    if (wanted && seam < MAX_SEAMS) chain.own.log.seam[seam] = depot_of(chain, route);
    move.seams = lesser(move.seams + __popc(all_wanted), MAX_SEAMS);
}

// Returns false if what is left of the routes does not fit.
STEP bool ruin(Chain& chain, u32 seed) {
    Move& move = chain.move;
    Shared& own = chain.own;
    move.removals = move.strings = move.seams = move.insertions = 0;
    const int recalled = lesser(int(own.score.waiting), MAX_RECALLED);
    if (recalled) {
        shuffle_waiting(chain, recalled);
        if (below(move, 2)) seed = own.waiting[own.score.waiting - 1];
    }

    // As in SISR, so many strings that about MEAN_REMOVED customers go.
    const int spread = 256 * 4 * MEAN_REMOVED / (1 + own.group.max_string) - 256;
    const int strings = lesser(1 + (below(move, spread) >> 8), MAX_STRINGS);
    const bool crossing = below(move, CROSS_ONE_IN) == 0;
    int rank = own.nodes[seed].route == NOWHERE ? next_whole(chain, seed, 0) : -1;
    while (rank < NEIGHBOURS) {
        const u32 customer = rank < 0 ? seed : own.neighbours[seed * NEIGHBOURS + rank];
        const u32 route = own.nodes[customer].route;
        if (crossing && move.strings == 1 && !chain.rules.transposed && below(move, 2))
            reverse(chain, route);
        remove_string(chain, route, customer, MAX_REMOVED - recalled - move.removals);
        if (move.strings == strings || move.removals + recalled == MAX_REMOVED) break;
        rank = next_whole(chain, seed, rank + 1);
    }
    add_passing_routes(chain, seed);
    recall(chain, recalled);
    __syncwarp();
    if (lane() < move.strings) own.routes[own.log.ruined[lane()]].ruined = false;
    move.crossed = crossing && move.strings > 1;
    return !move.crossed || cross(chain);
}
