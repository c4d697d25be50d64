// Crossing: two ruined routes exchange what lies behind their gaps.

// Drive the route the other way round, which costs the same where legs are symmetric.
STEP void reverse(Chain& chain, u32 route) {
    __syncwarp();
    if (lane() == 0) {
        Node* nodes = chain.own.nodes;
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
STEP i32 adopt_tail(Chain& chain, u32 route, u32 after, u32 giver, u32 first) {
    Node* nodes = chain.own.nodes;
    const u32 depot = depot_of(chain, route);
    i64 length = 0, size = 0;
    int stops = 0;
    u32 last = after;
    for (u32 stop = first; !is_depot(chain, stop); last = stop, stop = nodes[stop].next) {
        if (lane() == 0) nodes[stop].route = route;
        length += nodes[stop].leg;
        size += size_of(chain, stop);
        stops++;
        count_load(chain, giver, stop, -1);
        count_load(chain, route, stop, 1);
    }
    const u32 head = stops ? first : depot;
    const i32 change = distance(chain, after, head) - nodes[after].leg;
    __syncwarp();
    if (lane() == 0) {
        nodes[last].next = depot;
        nodes[depot].prev = last;
        nodes[after].next = head;
        nodes[head].prev = after;
        nodes[after].leg += change;
        Route &sums = chain.own.routes[route], &given = chain.own.routes[giver];
        sums.length += length + change;
        sums.room -= size;
        sums.stops += stops;
        given.length -= length;
        given.room += size;
        given.stops -= stops;
    }
    __syncwarp();
    return change;
}

// Of the first two ruined routes. Doing it again undoes it. Returns the change in distance.
STEP i64 exchange_tails(Chain& chain) {
    const Log& log = chain.own.log;
    const u32 one_tail = chain.own.nodes[log.gap[0]].next;
    const u32 other_tail = chain.own.nodes[log.gap[1]].next;
    i64 change = 0;
#pragma unroll 1
    for (int taker = 0; taker < 2; taker++) {
        const u32 tail = taker ? one_tail : other_tail;
        change += adopt_tail(chain, log.ruined[taker], log.gap[taker], log.ruined[1 - taker], tail);
    }
    return change;
}

// Returns whether both routes may still fit.
STEP bool cross(Chain& chain) {
    const Shared& own = chain.own;
    chain.move.allowance -= exchange_tails(chain);
    update_room(chain, own.log.ruined[0]);
    update_room(chain, own.log.ruined[1]);
    return own.routes[own.log.ruined[0]].room >= 0 && own.routes[own.log.ruined[1]].room >= 0;
}
