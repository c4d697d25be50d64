// Ruin: remove strings of customers from routes that pass near one another.

// Note a node beside which every removed customer is tried, however far away it is.
STEP void add_seam(Chain& chain, u32 node) {
    Move& move = chain.move;
    if (lane() == NEAR_ANCHORS + move.seams++) move.seam = node;
}

// Remove `count` stops from `stop` on. Returns the node that follows them.
STEP u32 remove_run(Chain& chain, u32 route, u32 stop, int count) {
    Move& move = chain.move;
    Node* nodes = chain.nodes();
    const u32 after = nodes[stop].prev;
    const int turn = pinned(lane() - move.removals);
    i64 length = nodes[after].leg, size = 0;
#pragma unroll 1
    for (int step = 0; step < count; step++) {
        if (step == turn) move.removed = stop;
        if (SUMS_ROOM) size += size_of(chain, stop);
        hooks::note(chain, route, stop, -1);
        const Node node = nodes[stop];
        length += node.leg;
        stop = node.next;
    }
    move.removals += count;
    const bool is_mine = u32(turn) < u32(count);
    if (is_mine) {
        const Node node = chain.own.removed_node[lane()] = nodes[move.removed];
        chain.own.removed_leg_in[lane()] = nodes[node.prev].leg;
    }
    const i32 bridge = distance(chain, after, stop);
    move.allowance += fleet::price(chain, route, length - bridge, after == stop);
    __syncwarp();
    if (is_mine) nodes[move.removed].route = NOWHERE;
    if (lane() == 0) {
        nodes[after].next = stop;
        nodes[after].leg = bridge;
        nodes[stop].prev = after;
        Route& sums = chain.routes()[route];
        if (KEEPS_LENGTHS) sums.length += bridge - length;
        sums.stops -= count;
        if (SUMS_ROOM) sums.room += size;
        sums.ruined = true;
    }
    if (!is_depot(chain, after)) add_seam(chain, after);
    __syncwarp();
    return stop;
}

// Where a stretch begins that has `behind` stops after `customer`, as far as the route does.
STEP u32 first_of_stretch(Chain& chain, u32 customer, int length, int behind) {
    const Node* nodes = chain.nodes();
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
    const int stops = chain.routes()[route].stops;
    const int length = 1 + below(move, lesser(lesser(stops, chain.own.max_string), most));
    int spared = 0, spared_from = length;
    if (1 < length && length < stops && below(move, 2)) {
        spared = 1 + below(move, lesser(stops - length, MAX_SPARED));
        spared_from = 1 + below(move, length - 1);
    }

    u32 stop = first_of_stretch(chain, customer, length + spared, below(move, length + spared));
    if (lane() == 0) {
        chain.own.gaps[move.strings].before = chain.nodes()[stop].prev;
        chain.own.ruined[move.strings] = route;
        chain.own.ruined_route[move.strings] = chain.routes()[route];
    }
    move.strings++;
    add_seam(chain, depot_of(chain, route));
    stop = remove_run(chain, route, stop, spared_from);
    if (spared) {
#pragma unroll 1
        for (int step = 0; step < spared; step++) stop = chain.nodes()[stop].next;
        stop = remove_run(chain, route, stop, length - spared_from);
    }
    if (hooks::has_sequences(chain) && lane() == 0) chain.own.gaps[move.strings - 1].behind = stop;
}

// The seed's first neighbour from `rank` on whose route is whole; NEIGHBOURS if there is none.
STEP int next_whole(Chain& chain, u32 seed, int rank) {
    for (; rank < NEIGHBOURS; rank += LANES) {
        const int mine = rank + lane();
        const u32 other = mine < NEIGHBOURS ? neighbour_of(chain, seed, mine) : NOBODY;
        const u32 whole = lanes_where(!chain.routes()[chain.nodes()[other].route].ruined);
        if (whole) return rank + first_of(whole);
    }
    return NEIGHBOURS;
}

// Bring `count` waiting customers, chosen at random, to the top of their stack.
STEP void shuffle_waiting(Chain& chain, int count) {
    u32* waiting = chain.waiting();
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

STEP void recall(Chain& chain, int count, int invited) {
    Move& move = chain.move;
    move.pending = move.removals + count + invited;
#pragma unroll 1
    for (int index = 0; index < count; index++) {
        const u32 customer = chain.waiting()[chain.own.score.waiting - 1 - index];
        if (lane() == move.removals + index) move.removed = customer;
        move.allowance += chain.own.price * weight_of(chain, customer);
    }
#pragma unroll 1
    for (int index = 0; index < invited; index++) {
        const u32 customer = chain.own.invited[index];
        if (lane() == move.removals + count + index) move.removed = customer;
        move.allowance += hooks::prize_of(chain, customer);
    }
}

// Make seams of some other routes with room. They may pass by on their way from the depot.
STEP void add_passing_routes(Chain& chain, u32 seed) {
    Move& move = chain.move;
    const int routes = chain.own.vehicles, index = below(move, routes) + lane();
    const bool mine = lane() < lesser(PASSING_ROUTES, routes);
    const u32 route = mine ? 1 + (index < routes ? index : index - routes) : NOWHERE;
    const Route& sums = chain.routes()[route];
    const bool wanted = sums.stops > 0 && !sums.ruined && sums.room >= size_of(chain, seed);
    const u32 all_wanted = lanes_where(wanted);
    Guest* passed = chain.own.queue;  // It is still free.
    if (wanted) passed[__popc(all_wanted & lanes_before())].customer = depot_of(chain, route);
    __syncwarp();
    const u32 turn = lane() - NEAR_ANCHORS - move.seams;
    if (turn < u32(__popc(all_wanted))) move.seam = passed[turn].customer;
}

// From one side of a string's gap, through the stops that it spared, and on.
STEP void pass_over_gap(Chain& chain, bool back, const Gap& gap) {
    const Node* nodes = chain.nodes();
#pragma unroll 1
    for (u32 stop = nodes[gap.before].next; stop != gap.behind; stop = nodes[stop].next)
        hooks::forget(chain, back, stop);
    hooks::pass_along(chain, back, back ? gap.behind : gap.before);
}

STEP void pass_along_ruined(Chain& chain) {
    Move& move = chain.move;
    const int index = lane() / 2, back = lane() % 2;
    if (index < move.strings) {
        if (move.crossed || move.retyped) hooks::pass_through(chain, back, chain.own.ruined[index]);
        else pass_over_gap(chain, back, chain.own.gaps[index]);
    }
    move.passed = true;
    __syncwarp();
}

// Returns false if what is left of the routes does not fit.
STEP bool ruin(Chain& chain, u32 seed) {
    Move& move = chain.move;
    Shared& own = chain.own;
    move.removals = move.strings = move.seams = move.insertions = 0;
    move.seam = move.removed = NOBODY;
    const int recalled = lesser(int(own.score.waiting), MAX_RECALLED);
    if (recalled) {
        shuffle_waiting(chain, recalled);
        if (below(move, 2)) seed = chain.waiting()[own.score.waiting - 1];
    }

    const int invited = hooks::invite(chain, seed), most = MAX_REMOVED - recalled - invited;

    const int further = below(move, own.further_strings) >> FRACTION_BITS;
    const int strings = lesser(1 + further, MAX_STRINGS);
    const bool crossing = below(move, CROSS_ONE_IN) == 0;
    int rank = chain.nodes()[seed].route == NOWHERE ? next_whole(chain, seed, 0) : -1;
    while (rank < NEIGHBOURS) {
        const u32 customer = rank < 0 ? seed : neighbour_of(chain, seed, rank);
        const u32 route = chain.nodes()[customer].route;
        if (crossing && move.strings == 1 && hooks::is_reversible(chain) && below(move, 2))
            reverse(chain, route);
        remove_string(chain, route, customer, most - move.removals);
        if (move.strings == strings || move.removals == most) break;
        rank = next_whole(chain, seed, rank + 1);
    }
    add_passing_routes(chain, seed);
    recall(chain, recalled, invited);
    if (lane() < move.strings) {
        chain.routes()[own.ruined[lane()]].ruined = false;
        hooks::update(chain, own.ruined[lane()]);
    }
    __syncwarp();
    if (FLEET && crossing && move.strings && below(move, 2)) pair_with_unused(chain);
    move.crossed = crossing && move.strings > 1;
    move.retyped = move.passed = false;
    if (move.crossed) cross(chain);
    if (FLEET && (move.crossed || below(move, RETYPE_ONE_IN) == 0)) retype(chain);
    const bool is_crossed = move.crossed && lane() < 2;
    const u32 route = is_crossed ? own.ruined[lane()] : NOWHERE;
    if (move.crossed && lanes_where(is_crossed && chain.routes()[route].room < 0)) return false;
    if (hooks::has_sequences(chain)) pass_along_ruined(chain);
    return !move.crossed || !lanes_where(is_crossed && !hooks::drive_holds(chain, route));
}
