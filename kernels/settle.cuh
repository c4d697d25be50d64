// The end of a move: confirm and keep it, or undo it.

// An emptied route may have been filled again after another vehicle took its turn.
STEP bool keeps_to_the_fleet(Chain& chain) {
    const Shared& own = chain.own;
    if (own.most_routes >= own.vehicles) return true;
    u32 used = 0;
#pragma unroll 1
    for (u32 route = 1 + lane(); route <= own.vehicles; route += LANES)
        used += chain.routes()[route].stops > 0;
    return warp_sum(used) <= own.most_routes;
}

// Confirm what the move has only estimated, or not looked at.
STEP bool routes_hold(Chain& chain) {
    const Move& move = chain.move;
    const u32 ruined = lane() < move.strings ? chain.own.ruined[lane()] : NOWHERE;
    if (lanes_where(ruined != NOWHERE && !hooks::drive_holds(chain, ruined))) return false;
    if (FLEET && !keeps_to_the_fleet(chain)) return false;
    if (!hooks::has_load_rules(chain)) return true;
    const bool all_in_doubt = move.retyped || hooks::loss_may_break_load(chain);
    const int suspects = all_in_doubt ? move.strings : 2 * move.crossed;
    u32 grown = chain.nodes()[move.removed].route;
    for (int index = 0;; index++) {
        const u32 left = lanes_where(grown != NOWHERE);
        if (index >= suspects && !left) return true;
        const u32 route =
            index < suspects ? from_lane(index, ruined) : from_lane(first_of(left), grown);
        if (!hooks::may_join(chain, route, NOBODY)) return false;
        if (grown == route) grown = NOWHERE;
    }
}

// For one lane to call.
STEP void add_waiting(Chain& chain, u32 customer) {
    Score& score = chain.own.score;
    chain.waiting()[score.waiting++] = customer;
    score.shortfall += weight_of(chain, customer);
}

// Add the lanes' `grown` routes to the list of ruined ones, each once. Returns its length.
STEP int list_touched(Chain& chain, u32 grown) {
    u32* touched = chain.own.ruined;
    const int strings = chain.move.strings;
#pragma unroll 1
    for (int index = 0; index < strings; index++)
        if (grown == touched[index]) grown = NOWHERE;
    const bool is_new = !(lanes_sharing(grown) & lanes_before()) && grown != NOWHERE;
    const u32 all_new = lanes_where(is_new);
    if (is_new) touched[strings + __popc(all_new & lanes_before())] = grown;
    __syncwarp();
    return strings + __popc(all_new);
}

// Charge the move for the change in its routes' prices, unless the estimates rule it out.
STEP bool affords_prices(Chain& chain) {
    Move& move = chain.move;
    const u32 customer = lane() < move.pending ? chain.own.queue[lane()].customer : NOBODY;
    const int count = list_touched(chain, chain.nodes()[customer].route);
    i64 rise = 0, before = 0;
#pragma unroll 1
    for (int index = lane(); index < count; index += LANES) {
        rise += hooks::estimate(chain, chain.own.ruined[index]);
        before += hooks::kept_price(chain, chain.own.ruined[index]);
    }
    __syncwarp();
    if (hooks::trusts_estimate(chain) && warp_sum(rise) > move.allowance) return false;
    move.allowance += warp_sum(before);
#pragma unroll 1
    for (int index = 0; index < count && move.allowance >= 0; index++)
        move.allowance -= hooks::reprice(chain, chain.own.ruined[index]);
    __syncwarp();
    return move.allowance >= 0;
}

// Settle the waiting list and the score.
STEP void commit(Chain& chain) {
    const Move& move = chain.move;
    Score& score = chain.own.score;
    const u32 mine = move.removed;
    const i64 shortfall = score.shortfall;
    const bool required = mine != NOBODY && hooks::prize_of(chain, mine) == REQUIRED;
    u32 recalled = lanes_where(required && lane() >= move.removals);
    u32 left_out = lanes_where(required && chain.nodes()[mine].route == NOWHERE);
    __syncwarp();
    for (; recalled; recalled &= recalled - 1) {
        const u32 customer = from_lane(first_of(recalled), mine);
        if (lane() == 0) score.waiting--, score.shortfall -= weight_of(chain, customer);
    }
    for (; left_out; left_out &= left_out - 1) {
        const u32 customer = from_lane(first_of(left_out), mine);
        if (lane() == 0) add_waiting(chain, customer);
    }
    i32 more = 0;
    if (hooks::has_to_keep(chain)) {
        const int count = list_touched(chain, chain.nodes()[mine].route);
#pragma unroll 1
        for (int index = lane(); index < count; index += LANES)
            more += hooks::keep(chain, chain.own.ruined[index]);
        more = warp_sum(u32(more));
    }
    if (lane() == 0) {
        score.shortfall += more;
        const i64 cost = chain.own.first_allowance - move.allowance;
        score.distance += cost - chain.own.price * (score.shortfall - shortfall);
    }
    __syncwarp();
}

// All at once: of the lanes that changed a thing, the first saw it as it was.
// Returns the route that this lane's customer had joined.
STEP u32 undo_insertions(Chain& chain) {
    const Insertion& mine = chain.move.insertion;
    const Guest* queue = chain.own.queue;
    const u32 customer = lane() < chain.move.insertions ? queue[lane()].customer : NOBODY;
    const u32 route = chain.nodes()[customer].route;
    const bool made = route != NOWHERE;
    if (hooks::has_load_rules(chain))
        for (u32 left = lanes_where(made); left; left &= left - 1) {
            const int turn = first_of(left);
            hooks::note(chain, from_lane(turn, route), queue[turn].customer, -1);
        }
    const u32 same_after = lanes_sharing(made ? mine.after : NOBODY);
    const u32 same_next = lanes_sharing(made ? mine.next : NOBODY);
    const u32 same_route = lanes_sharing(route);
    __syncwarp();
    if (made) {
        Node* nodes = chain.nodes();
        nodes[customer].route = NOWHERE;
        if (!(same_after & lanes_before())) {
            nodes[mine.after].next = mine.next;
            nodes[mine.after].leg = mine.bridge;
        }
        if (!(same_next & lanes_before())) nodes[mine.next].prev = mine.after;
        if (!(same_route & lanes_before())) {
            Route& sums = chain.routes()[route];
            sums.room = queue[lane()].room_before;
            sums.stops -= __popc(same_route);
            if (KEEPS_LENGTHS) sums.length = chain.own.length_before[lane()];
        }
    }
    __syncwarp();
    return route;
}

// A lane puts back each removed customer, and then mends its neighbours.
STEP void undo_ruin(Chain& chain) {
    const Move& move = chain.move;
    const Shared& own = chain.own;
    Node* nodes = chain.nodes();
#pragma unroll 1
    for (int turn = 0; hooks::has_load_rules(chain) && turn < move.removals; turn++)
        hooks::note(chain, own.removed_node[turn].route, from_lane(turn, move.removed), 1);
    if (lane() < move.strings) chain.routes()[own.ruined[lane()]] = own.ruined_route[lane()];
    if (lane() < move.removals) nodes[move.removed] = own.removed_node[lane()];
    __syncwarp();
    if (lane() < move.removals) {
        const Node& node = own.removed_node[lane()];
        nodes[node.prev].next = nodes[node.next].prev = move.removed;
        nodes[node.prev].leg = own.removed_leg_in[lane()];
    }
    __syncwarp();
}

STEP void undo(Chain& chain) {
    const Move& move = chain.move;
    __syncwarp();
    const u32 grown = move.insertions ? undo_insertions(chain) : NOWHERE;
    if (FLEET && move.retyped) undo_retyping(chain);
    if (move.crossed) exchange_tails(chain);
    undo_ruin(chain);
    if (!hooks::has_to_restore(chain) || (hooks::has_sequences(chain) && !move.passed)) return;
    const int count = list_touched(chain, grown);
#pragma unroll 1
    for (int index = lane() / 2; index < count; index += LANES / 2)
        hooks::restore(chain, lane() % 2, chain.own.ruined[index]);
    __syncwarp();
}
