// The end of a move: confirm and keep it, or undo it.

// Confirm what was only estimated. Also, by road, a route with fewer stops can be longer.
STEP bool routes_hold(Chain& chain) {
    const Shared& own = chain.own;
    const bool too_long =
        lane() < chain.move.strings && spare_length(chain, own.log.ruined[lane()]) < 0;
    if (chain.rules.max_length != NO_LIMIT && __any_sync(ALL_LANES, too_long)) return false;
    if (!chain.rules.sides) return true;
    u32 confirmed = NOWHERE;
    // The two crossed routes first, and then each that took a customer.
    for (int index = -2 * chain.move.crossed; index < chain.move.pending; index++) {
        const u32 route =
            index < 0 ? own.log.ruined[index + 2] : own.nodes[own.log.removed[index]].route;
        if (route == NOWHERE) continue;
        if (route != confirmed && !route_fits(chain, route, NOBODY)) return false;
        confirmed = route;
    }
    return true;
}

// For one lane to call.
STEP void add_waiting(Chain& chain, u32 customer) {
    Score& score = chain.own.score;
    chain.own.waiting[score.waiting++] = customer;
    score.unserved += weight_of(chain, customer);
}

// Settle the waiting list and the score.
STEP void commit(Chain& chain) {
    const Move& move = chain.move;
    Shared& own = chain.own;
    __syncwarp();
    if (lane() == 0) {
        Score& score = own.score;
        const i64 unserved = score.unserved;
        for (int index = move.removals; index < move.pending; index++) {
            score.waiting--;
            score.unserved -= weight_of(chain, own.log.removed[index]);
        }
        for (int index = 0; move.left_out && index < move.pending; index++) {
            const u32 customer = own.log.removed[index];
            if (own.nodes[customer].route == NOWHERE) add_waiting(chain, customer);
        }
        const i64 cost = own.log.first_allowance - move.allowance;
        score.distance += cost - own.price * (score.unserved - unserved);
    }
    __syncwarp();
}

STEP void undo_insertions(Chain& chain) {
    Shared& own = chain.own;
    for (int index = 0; chain.rules.sides && index < chain.move.insertions; index++) {
        const u32 customer = own.log.queue[index], route = own.nodes[customer].route;
        if (route != NOWHERE) count_load(chain, route, customer, -1);
    }
    __syncwarp();
    for (int index = chain.move.insertions - 1; lane() == 0 && index >= 0; index--) {
        const u32 customer = own.log.queue[index];
        const Node node = own.nodes[customer];
        if (node.route == NOWHERE) continue;
        Node& before = own.nodes[node.prev];
        Route& sums = own.routes[node.route];
        sums.length += i64(own.log.inserted_bridge[index]) - before.leg - node.leg;
        sums.stops--;
        sums.room = own.log.inserted_room[index];
        before.next = node.next;
        before.leg = own.log.inserted_bridge[index];
        own.nodes[node.next].prev = node.prev;
        own.nodes[customer].route = NOWHERE;
    }
    __syncwarp();
}

// A lane puts back each removed customer, and then mends its neighbours.
STEP void undo_ruin(Chain& chain) {
    Shared& own = chain.own;
    const Log& log = own.log;
    for (int index = 0; chain.rules.sides && index < chain.move.removals; index++)
        count_load(chain, log.removed_node[index].route, log.removed[index], 1);
    if (lane() < chain.move.strings) own.routes[log.ruined[lane()]] = log.ruined_route[lane()];
    if (lane() < chain.move.removals) own.nodes[log.removed[lane()]] = log.removed_node[lane()];
    __syncwarp();
    if (lane() < chain.move.removals) {
        const Node& node = log.removed_node[lane()];
        own.nodes[node.prev].next = own.nodes[node.next].prev = log.removed[lane()];
        own.nodes[node.prev].leg = log.removed_leg_in[lane()];
    }
    __syncwarp();
}

STEP void undo(Chain& chain) {
    __syncwarp();
    undo_insertions(chain);
    if (chain.move.crossed) exchange_tails(chain);
    undo_ruin(chain);
}
