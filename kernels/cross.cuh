// Crossing: two ruined routes exchange what lies behind their gaps.

// Drive the route the other way round, which costs the same where legs are symmetric.
STEP void reverse(Chain& chain, u32 route) {
    __syncwarp();
    if (lane() == 0) {
        Node* nodes = chain.nodes();
        const u32 depot = depot_of(chain, route);
        u32 stop = depot;
        i32 leg_in = nodes[nodes[depot].prev].leg;
        do {
            const Node node = nodes[stop];
            nodes[stop] = {node.prev, node.next, route, leg_in};
            leg_in = node.leg;
            stop = node.next;
        } while (stop != depot);
    }
    __syncwarp();
}

// Move the stops from `first` on out of `giver`, to follow `after` in `route`.
// Returns the change in distance.
STEP i64 adopt_tail(Chain& chain, u32 route, u32 after, u32 giver, u32 first) {
    Node* nodes = chain.nodes();
    const u32 depot = depot_of(chain, route);
    i64 length = 0, size = 0;
    int stops = 0;
    u32 last = after;
    for (u32 stop = first; !is_depot(chain, stop); last = stop, stop = nodes[stop].next) {
        if (lane() == 0) nodes[stop].route = route;
        length += nodes[stop].leg;
        size += size_of(chain, stop);
        stops++;
        hooks::note(chain, giver, stop, -1);
        hooks::note(chain, route, stop, 1);
    }
    const u32 head = stops ? first : depot;
    const i32 link = distance(chain, after, head);
    const bool goes_home = FLEET && stops;  // The depots may differ.
    const i32 home = goes_home ? distance(chain, last, depot) : 0;
    const i64 change = i64(link) - nodes[after].leg + (goes_home ? home - nodes[last].leg : 0);
    __syncwarp();
    if (lane() == 0) {
        nodes[last].next = depot;
        nodes[depot].prev = last;
        nodes[after].next = head;
        nodes[head].prev = after;
        nodes[after].leg = link;
        if (goes_home) nodes[last].leg = home;
        Route &sums = chain.routes()[route], &given = chain.routes()[giver];
        if (KEEPS_LENGTHS) sums.length += length + change, given.length -= length;
        sums.room -= size;
        sums.stops += stops;
        given.room += size;
        given.stops -= stops;
    }
    __syncwarp();
    return change;
}

// Of the first two ruined routes. Doing it again undoes it. Returns the change in distance.
STEP i64 exchange_tails(Chain& chain) {
    const Shared& own = chain.own;
    const u32 one_tail = chain.nodes()[own.gaps[0].before].next;
    const u32 other_tail = chain.nodes()[own.gaps[1].before].next;
    i64 change = 0;
#pragma unroll 1
    for (int taker = 0; taker < 2; taker++) {
        const u32 tail = taker ? one_tail : other_tail, after = own.gaps[taker].before;
        change += adopt_tail(chain, own.ruined[taker], after, own.ruined[1 - taker], tail);
    }
    return change;
}

STEP void cross(Chain& chain) {
    Move& move = chain.move;
    const u32 one = chain.own.ruined[0], other = chain.own.ruined[1];
    if (FLEET) move.allowance += fleet::route_price(chain, one) + fleet::route_price(chain, other);
    const i64 change = exchange_tails(chain);
    move.allowance -=
        FLEET ? fleet::route_price(chain, one) + fleet::route_price(chain, other) : change;
    if (lane() < 2) hooks::update(chain, lane() ? other : one);
    __syncwarp();
}
