// Recreate: put each removed customer back at its cheapest allowed place.
//
// A place is named by the node that the customer would follow. The places tried are those on either
// side of an *anchor*: one of the customer's nearest neighbours, or a seam that the ruin left.

static_assert(MAX_REMOVED <= LANES && NEAR_ANCHORS + MAX_SEAMS <= LANES, "one lane each");

// The places before and behind a lane's anchor.
struct Places {
    i64 before, behind;
    u32 route;
};

// Queue them at random, largest first, farthest first or nearest first, as 4:4:2:1.
STEP void order_removed(Chain& chain) {
    Move& move = chain.move;
    const int rule = below(move, 11);
    const u64 key = draw(move);
    const u32 customer = lane() < move.pending ? chain.own.log.removed[lane()] : NOBODY;
    i64 priority;
    if (rule < 4) {
        priority = scaled(stream(key, lane()), 1 << 30);
    } else if (rule < 8) {
        priority = -size_of(chain, customer);
    } else {
        const i64 away = distance(chain, depot_of(chain, 1), customer);
        priority = rule < 10 ? -away : away;
    }
    const i64 rank = priority * MAX_REMOVED + lane();
    int position = 0;
    for (int other = 0; other < move.pending; other++)
        position += __shfl_sync(ALL_LANES, rank, other) < rank;
    if (customer != NOBODY) chain.own.log.queue[position] = customer;
    __syncwarp();
}

// A number that ranks places by cost, and equal ones by node; NO_PLACE if it is too far.
STEP i64 place_of(Chain& chain, u32 route, u32 after, i64 cost) {
    const Rules& rules = chain.rules;
    if (rules.max_length != NO_LIMIT && cost + rules.service_time > spare_length(chain, route))
        return NO_PLACE;
    return cost * (1 << NODE_BITS) + after;
}

STEP u32 node_of(i64 place) { return place & ((1 << NODE_BITS) - 1); }

STEP i64 round_trip(Chain& chain, u32 customer) {
    const Site &site = chain.own.sites[customer], &depot = chain.own.sites[depot_of(chain, 1)];
    return i64(leg_into(chain.rules, chain.tables.matrix, site, depot)) +
           leg(chain.rules, chain.tables.matrix, site, depot);
}

// The place in the first unused vehicle, if there is one.
STEP i64 own_route(Chain& chain, u32 customer) {
    const int routes = chain.own.group.routes;
    for (int base = 1; base <= routes; base += LANES) {
        const int mine = base + lane();
        const bool empty = mine <= routes && !chain.own.routes[mine].stops;
        const u32 unused = __ballot_sync(ALL_LANES, empty);
        if (unused) {
            const u32 route = base + __ffs(unused) - 1;
            return place_of(chain, route, depot_of(chain, route), round_trip(chain, customer));
        }
    }
    return NO_PLACE;
}

// This lane's anchor, or NOBODY if its route has no room.
STEP u32 open_anchor(Chain& chain, u32 customer) {
    const Shared& own = chain.own;
    const int seam = lane() - NEAR_ANCHORS;
    const u32 anchor = seam < 0                  ? own.neighbours[customer * NEIGHBOURS + lane()]
                       : seam < chain.move.seams ? own.log.seam[seam]
                                                 : NOBODY;
    return own.routes[own.nodes[anchor].route].room >= size_of(chain, customer) ? anchor : NOBODY;
}

STEP Places price_places(Chain& chain, u32 customer, u32 anchor) {
    if (anchor == NOBODY) return {NO_PLACE, NO_PLACE, NOWHERE};
    const Rules& rules = chain.rules;
    const i32* matrix = chain.tables.matrix;
    const Site* sites = chain.own.sites;
    const Site& site = sites[customer];
    const Node node = chain.own.nodes[anchor];
    const i64 there = leg(rules, matrix, site, sites[anchor]);
    const i64 back = rules.transposed ? leg_into(rules, matrix, site, sites[anchor]) : there;
    const i64 before =
        leg_into(rules, matrix, site, sites[node.prev]) + there - chain.own.nodes[node.prev].leg;
    const i64 behind = back + leg(rules, matrix, site, sites[node.next]) - node.leg;
    return {place_of(chain, node.route, node.prev, before),
            place_of(chain, node.route, anchor, behind), node.route};
}

// NOBODY if the move can afford none that is allowed.
STEP u32 cheapest_place(Chain& chain, u32 customer) {
    Move& move = chain.move;
    Places mine = price_places(chain, customer, open_anchor(chain, customer));
    bool blink = below(move, BLINK_ONE_IN) == 0;
    i64 best;
    while (true) {
        best = warp_min(lesser(mine.before, mine.behind));
        if (best >> NODE_BITS > move.allowance || best == NO_PLACE) break;
        const u32 route = chain.own.nodes[node_of(best)].route;
        if (!blink && route_fits(chain, route, customer)) break;
        if (blink ? mine.before == best : mine.route == route) mine.before = NO_PLACE;
        if (blink ? mine.behind == best : mine.route == route) mine.behind = NO_PLACE;
        blink = false;
    }
    if (round_trip(chain, customer) < lesser(best >> NODE_BITS, move.allowance + 1))
        best = lesser(best, own_route(chain, customer));
    return node_of(best >> NODE_BITS <= move.allowance ? best : NO_PLACE);
}

STEP void insert(Chain& chain, int index, u32 after) {
    Shared& own = chain.own;
    const u32 customer = own.log.queue[index];
    const Node before = own.nodes[after];
    const i32 leg_in =
        leg_into(chain.rules, chain.tables.matrix, own.sites[customer], own.sites[after]);
    const i32 leg_out = distance(chain, customer, before.next);
    const i64 change = i64(leg_in) + leg_out - before.leg;
    chain.move.allowance -= change;
    __syncwarp();
    count_load(chain, before.route, customer, 1);
    if (lane() == 0) {
        Route& sums = own.routes[before.route];
        own.log.inserted_bridge[index] = before.leg;
        own.log.inserted_room[index] = sums.room;
        own.nodes[customer] = {before.next, after, before.route, leg_out};
        own.nodes[before.next].prev = customer;
        own.nodes[after].next = customer;
        own.nodes[after].leg = leg_in;
        sums.length += change;
        sums.stops++;
        sums.room -= size_of(chain, customer);
    }
    __syncwarp();
    update_room(chain, before.route);
}

// Returns false as soon as the move costs more than it may, or now and then only at its end.
STEP bool recreate(Chain& chain) {
    Move& move = chain.move;
    order_removed(chain);
    const bool on_credit = chain.rules.credit && below(move, CREDIT_ONE_IN) == 0;
    if (on_credit) move.allowance += chain.rules.credit;
    move.left_out = false;
    for (; move.insertions < move.pending; move.insertions++) {
        const u32 customer = chain.own.log.queue[move.insertions];
        const u32 after = cheapest_place(chain, customer);
        if (after != NOBODY) {
            insert(chain, move.insertions, after);
        } else {
            move.left_out = true;
            move.allowance -= chain.own.price * weight_of(chain, customer);
            // Waiting is for those who have no place, not for those whose place is dear.
            if (move.allowance < 0 || own_route(chain, customer) != NO_PLACE) return false;
        }
    }
    if (on_credit) move.allowance -= chain.rules.credit;
    return move.allowance >= 0;
}
