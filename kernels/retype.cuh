// Retyping: ruined routes take other vehicles, which may start from other depots.

// For one lane to call.
STEP void set_type(Chain& chain, u32 route, int kind) {
    Route& sums = chain.routes()[route];
    const u32 depot = depot_of(chain, route);
    sums.room += chain.common.capacities[kind] - chain.common.capacities[sums.type];
    sums.type = kind;
    note_depot(chain, route);
#pragma unroll 1
    for (int end = 0; end < 2; end++) {
        const u32 start = end ? chain.nodes()[depot].prev : depot;
        Node& node = chain.nodes()[start];
        const i32 leg = distance(chain, start, node.next);
        sums.length += leg - node.leg;
        node.leg = leg;
    }
}

STEP bool has_room_as(Chain& chain, u32 route, int kind) {
    const Route& sums = chain.routes()[route];
    return sums.room + chain.common.capacities[kind] >= chain.common.capacities[sums.type];
}

STEP void take_type(Chain& chain, u32 route, int kind) {
    chain.move.allowance += fleet::route_price(chain, route);
    __syncwarp();
    if (lane() == 0) {
        set_type(chain, route, kind);
        hooks::update(chain, route);
    }
    __syncwarp();
    chain.move.allowance -= fleet::route_price(chain, route);
    chain.move.retyped = true;
}

// Count it among the ruined routes, though it loses no stop. False if the log is full.
STEP bool log_route(Chain& chain, u32 route) {
    Move& move = chain.move;
    if (lanes_where(lane() < move.strings && chain.own.ruined[lane()] == route)) return true;
    if (move.strings == MAX_STRINGS) return false;
    if (lane() == 0) {
        chain.own.ruined[move.strings] = route;
        chain.own.ruined_route[move.strings] = chain.routes()[route];
    }
    move.strings++;
    return true;
}

// Make an unused vehicle the second ruined route, so that crossing splits the first in two.
STEP void pair_with_unused(Chain& chain) {
    Shared& own = chain.own;
    const int routes = own.vehicles, index = below(chain.move, routes) + lane();
    const u32 mine = 1 + (index < routes ? index : index - routes);
    const u32 unused =
        lanes_where(lane() < lesser(PASSING_ROUTES, routes) && !chain.routes()[mine].stops);
    if (!unused) return;
    const u32 route = from_lane(first_of(unused), mine);
    const int last = chain.move.strings;
    if (!log_route(chain, route) || chain.move.strings == last) return;
    __syncwarp();
    if (lane() == 0) {
        own.ruined[last] = own.ruined[1], own.ruined_route[last] = own.ruined_route[1];
        own.ruined[1] = route, own.ruined_route[1] = chain.routes()[route];
        own.gaps[1].before = depot_of(chain, route);
    }
    __syncwarp();
}

// Each may take a free type, or swap vehicles with another route, ruined or not.
STEP void retype(Chain& chain) {
    Move& move = chain.move;
    const Vehicle* vehicles = chain.common.vehicles;
#pragma unroll 1
    for (int index = 0, strings = move.strings; index < strings; index++) {
        const u32 route = chain.own.ruined[index];
        const int choice = below(move, 4), own = chain.routes()[route].type;
        int kind = below(move, chain.common.types);
        const u32 other = choice == 1 ? chain.own.ruined[below(move, strings)]
                                      : 1 + below(move, chain.own.vehicles);
        if (choice == 0 && index) continue;
        const bool swaps = choice == 1 || !vehicles[own].free || !vehicles[kind].free;
        if (swaps) kind = chain.routes()[other].type;
        if (kind == own || !has_room_as(chain, route, kind)) continue;
        if (swaps && !(has_room_as(chain, other, own) && log_route(chain, other))) continue;
#pragma unroll 1
        for (int turn = 0; turn <= swaps; turn++)
            take_type(chain, turn ? other : route, turn ? own : kind);
    }
}

STEP void undo_retyping(Chain& chain) {
    const Shared& own = chain.own;
    if (lane() < chain.move.strings)
        set_type(chain, own.ruined[lane()], own.ruined_route[lane()].type);
    __syncwarp();
}
