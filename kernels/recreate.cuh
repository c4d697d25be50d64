// Recreate: put each removed customer back at its cheapest allowed place.
//
// A place is named by the node that the customer would follow. The places tried are those on either
// side of an *anchor*: one of the customer's nearest neighbours, or a seam that the ruin left.

static_assert(MAX_REMOVED <= LANES && NEAR_ANCHORS + MAX_SEAMS == LANES, "one lane each");

// The places before and behind a lane's anchor.
struct Places {
    i64 before, behind;
    u32 route;
};

// No route to the customer alone is cheaper.
STEP i64 round_trip(Chain& chain, u32 customer) {
    if (FLEET) return chain.common.lone_costs[row_of(chain, customer)];
    const Site site = site_of(chain, customer), depot = site_of(chain, depot_of(chain, 1));
    return i64(leg(chain, depot, site)) + leg_into(chain, depot, site);
}

// Queue them at random, largest first, farthest first or nearest first, as 4:4:2:1.
STEP void order_removed(Chain& chain) {
    Move& move = chain.move;
    const int rule = below(move, 11);
    const u64 key = draw(move);
    const u32 customer = move.removed;
    const i64 size = size_of(chain, customer);
    i64 priority;
    if (rule < 4) {
        priority = scaled(stream(key, lane()), 1 << 30);
    } else if (rule < 8) {
        const i64 prize = hooks::prize_of(chain, customer);
        priority = prize == REQUIRED ? -size : HIGHEST_COST - prize;
    } else {
        const i64 away = distance(chain, depot_of(chain, 1), customer);
        priority = rule < 10 ? -away : away;
    }
    const i64 rank = customer == NOBODY ? NO_PLACE : priority * MAX_REMOVED + lane();
    Guest* queue = chain.own.queue;
    __syncwarp();
    queue[lane()].rank = rank;
    __syncwarp();
    int position = 0;
#pragma unroll 1
    for (int base = 0; base < move.pending; base += 4)
        for (int other = 0; other < 4; other++) position += queue[base + other].rank < rank;
    __syncwarp();
    if (customer != NOBODY) queue[position] = {customer, u32(round_trip(chain, customer)), {size}};
    __syncwarp();
}

// A number that ranks places by cost, and equal ones by node; NO_PLACE if it is barred.
STEP i64 place_of(Chain& chain, u32 route, u32 after, u32 customer, i32 leg_in, i32 leg_out) {
    const Node& node = chain.nodes()[after];
    const i64 detour = i64(leg_in) + leg_out - node.leg;
    const i64 cost = fleet::price(chain, route, detour, node.next == after);
    const bool allowed = hooks::may_place(chain, route, after, customer, leg_in, leg_out);
    return allowed ? cost * (1 << NODE_BITS) + after : NO_PLACE;
}

STEP i64 surcharged(i64 place, i64 surcharge) {
    return place == NO_PLACE ? place : place + (surcharge << NODE_BITS);
}

STEP u32 node_of(i64 place) { return place & NODE_MASK; }

// The place in an unused vehicle. For one lane to call.
STEP i64 lone_place(Chain& chain, u32 route, u32 customer) {
    const u32 depot = depot_of(chain, route);
    if (chain.routes()[route].room < size_of(chain, customer)) return NO_PLACE;
    const i32 leg_in = distance(chain, depot, customer), leg_out = distance(chain, customer, depot);
    const i64 place = place_of(chain, route, depot, customer, leg_in, leg_out);
    return surcharged(place, hooks::surcharge(chain, route, customer));
}

// Of the unused ones that will do: half of the time the cheapest, and else one at random.
STEP i64 choose_vehicle(Chain& chain, u32 customer) {
    const u32 routes = chain.own.vehicles, turn = below(chain.move, 2 * routes);
    u32 used = 0;
    i64 first = NO_PLACE, best = NO_PLACE;
#pragma unroll 1
    for (u32 route = 1 + lane(); route <= routes; route += LANES) {
        if (chain.routes()[route].stops) {
            used++;
            continue;
        }
        const i64 place = lone_place(chain, route, customer);
        const i64 rank = turn >= routes ? place : route + routes * (route <= turn);
        if (place != NO_PLACE && rank < first) first = rank, best = place;
    }
    best = warp_min(first == warp_min(first) ? best : NO_PLACE);
    return warp_sum(used) < chain.own.most_routes ? best : NO_PLACE;
}

// The place in an unused vehicle, if there is one.
STEP i64 own_route(Chain& chain, u32 customer) {
    i64 place = FLEET ? choose_vehicle(chain, customer) : NO_PLACE;
    for (u32 base = 1; !FLEET && base <= chain.own.vehicles; base += LANES) {
        const u32 mine = base + lane();
        if (u32 unused = lanes_where(mine <= chain.own.vehicles && !chain.routes()[mine].stops)) {
            place = lone_place(chain, base + first_of(unused), customer);
            break;
        }
    }
    if (place == NO_PLACE) return place;
    const u32 route = chain.nodes()[node_of(place)].route;
    return hooks::may_start(chain, route, customer) ? place : NO_PLACE;
}

// Those of this lane's anchor, if its route may have room.
STEP Places price_places(Chain& chain, const Guest& guest) {
    const u32 anchor =
        lane() < NEAR_ANCHORS ? neighbour_of(chain, guest.customer, lane()) : chain.move.seam;
    const Node node = chain.nodes()[anchor];
    if (chain.routes()[node.route].room < guest.size) return {NO_PLACE, NO_PLACE, NOWHERE};
    const Site here = site_of(chain, guest.customer), site = site_of(chain, anchor);
    const i32 there = leg(chain, here, site), back = ONE_WAY ? leg_into(chain, here, site) : there;
    const i32 from_prev = leg_into(chain, here, site_of(chain, node.prev));
    const i32 to_next = leg(chain, here, site_of(chain, node.next));
    const i64 surcharge = hooks::surcharge(chain, node.route, guest.customer);
    const i64 before = place_of(chain, node.route, node.prev, guest.customer, from_prev, there);
    const i64 behind = place_of(chain, node.route, anchor, guest.customer, back, to_next);
    return {surcharged(before, surcharge), surcharged(behind, surcharge), node.route};
}

// NO_PLACE if the move can afford none that is allowed. A `blink` overlooks the cheapest.
STEP i64 cheapest_place(Chain& chain, const Guest& guest, bool blink) {
    Move& move = chain.move;
    Places mine = price_places(chain, guest);
    i64 best;
    while (true) {
        best = warp_min(lesser(mine.before, mine.behind));
        if (!blink && !hooks::has_load_rules(chain)) break;
        if (best >> NODE_BITS > move.allowance || best == NO_PLACE) break;
        const u32 route = chain.nodes()[node_of(best)].route;
        if (!blink && hooks::may_join(chain, route, guest.customer)) break;
        if (blink ? mine.before == best : mine.route == route) mine.before = NO_PLACE;
        if (blink ? mine.behind == best : mine.route == route) mine.behind = NO_PLACE;
        blink = false;
    }
    const i64 alone = FLEET ? round_trip(chain, guest.customer) : guest.round_trip;
    if (alone < lesser(best >> NODE_BITS, move.allowance + 1))
        best = lesser(best, own_route(chain, guest.customer));
    return best >> NODE_BITS <= move.allowance ? best : NO_PLACE;
}

STEP void insert(Chain& chain, const Guest& guest, i64 place) {
    Move& move = chain.move;
    Node* nodes = chain.nodes();
    const u32 customer = guest.customer, after = node_of(place);
    const Node before = nodes[after];
    const i64 surcharge = hooks::surcharge(chain, before.route, customer);
    move.allowance -= (place >> NODE_BITS) - surcharge;
    __syncwarp();
    hooks::note(chain, before.route, customer, 1);
    if (lane() == move.insertions) {
        Route& sums = chain.routes()[before.route];
        move.insertion = {after, before.next, before.leg};
        const i64 room = sums.room;
        const i32 leg_in = leg_into(chain, site_of(chain, customer), site_of(chain, after));
        const i32 leg_out = FLEET ? distance(chain, customer, before.next)
                                  : (place >> NODE_BITS) - surcharge + before.leg - leg_in;
        const i64 change = i64(leg_in) + leg_out - before.leg;
        nodes[customer] = {before.next, after, before.route, leg_out};
        nodes[before.next].prev = customer;
        nodes[after].next = customer;
        nodes[after].leg = leg_in;
        if (KEEPS_LENGTHS) chain.own.length_before[lane()] = sums.length, sums.length += change;
        sums.stops++;
        sums.room = room - guest.size;
        chain.own.queue[lane()].room_before = room;
    }
    __syncwarp();
    if (!hooks::has_sequences(chain)) return;
    if (lane() < 2) {
        hooks::forget(chain, lane(), customer);
        hooks::pass_along(chain, lane(), lane() ? before.next : after);
    }
    __syncwarp();
}

// Returns false as soon as the move costs more than it may, or now and then only at its end.
STEP bool recreate(Chain& chain) {
    Move& move = chain.move;
    order_removed(chain);
    const bool on_credit = chain.common.credit && below(move, chain.common.credit_one_in) == 0;
    if (on_credit) move.allowance += chain.common.credit;
    i64 prices = 0;  // Those of the ruined routes may fall to nothing.
    if (hooks::prices_routes(chain)) {
        hooks::begin_placing(chain);
        if (lane() < move.strings) prices = hooks::kept_price(chain, chain.own.ruined[lane()]);
        move.allowance += prices = warp_sum(prices);
    }
    // Far customers pay only together, so half of the time the first few go in even at a loss.
    const int forced = hooks::has_prizes(chain) ? below(move, 2 * move.pending) - move.pending : 0;
    int blink_at = below(move, BLINK_ONE_IN);
    while (move.insertions < move.pending) {
        const Guest guest = chain.own.queue[move.insertions];
        const bool blink = move.insertions == blink_at;
        if (blink) blink_at += 1 + below(move, BLINK_ONE_IN);
        const i64 place = cheapest_place(chain, guest, blink);
        const i64 prize = hooks::prize_of(chain, guest.customer);
        const bool pays = prize == REQUIRED || place >> NODE_BITS <= prize;
        if (place != NO_PLACE && (pays || move.insertions <= forced)) {
            insert(chain, guest, place);
        } else if (prize != REQUIRED) {
            move.allowance -= prize;
        } else {
            // Waiting is for those who have no place, not for those whose place is dear.
            if (own_route(chain, guest.customer) != NO_PLACE) return false;
            move.allowance -= chain.own.price * weight_of(chain, guest.customer);
        }
        move.insertions++;
        if (move.allowance < 0) return false;
    }
    if (on_credit) move.allowance -= chain.common.credit;
    move.allowance -= prices;
    if (hooks::prices_routes(chain)) return true;  // The new prices decide.
    return move.allowance >= 0;
}
