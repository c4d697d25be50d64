// The annealing loop: ruin, recreate, and then keep the move or undo it.

extern __shared__ __align__(16) char near_memory[];

STEP u32 pick_seed(Chain& chain, i64 number) {
    const int customers = chain.customers;
    if (customers <= SEED_WINDOW) return 1 + below(chain.move, customers);
    const int window = scaled(stream(~chain.own.key, u64(number) / SEED_WINDOW_MOVES), customers);
    const int seed = window + below(chain.move, SEED_WINDOW);
    return 1 + (seed >= customers ? seed - customers : seed);
}

// It falls geometrically, but is linear between two halvings.
STEP i64 temperature_at(const Round& round, i64 number) {
    const u32 halvings = number * round.cooling >> (COOLING_BITS - FRACTION_BITS);
    const i64 upper = round.temperature >> (halvings >> FRACTION_BITS);
    return upper - (upper * (halvings % (1 << FRACTION_BITS)) >> (FRACTION_BITS + 1));
}

// Returns whether the move was kept.
STEP bool make_move(Chain& chain, i64 number, i64 temperature) {
    Move& move = chain.move;
    start_drawing(move, stream(chain.own.key, number));
    // Drawing the Metropolis threshold first lets a hopeless move stop early.
    move.allowance = temperature * exponential(move) >> 2 * FRACTION_BITS;
    if (lane() == 0) chain.own.first_allowance = move.allowance;
    if (ruin(chain, pick_seed(chain, number)) && recreate(chain) && routes_hold(chain) &&
        (!hooks::prices_routes(chain) || affords_prices(chain))) {
        commit(chain);
        return true;
    }
    undo(chain);
    return false;
}

STEP bool is_new_best(Chain& chain, i64 moves) {
    const Score& score = chain.own.score;
    const i64 fewer = score.best_shortfall - score.shortfall;
    const bool better = fewer ? fewer > 0 : score.distance < score.best_distance;
    // The copy grows with the group, so a large group is copied less often.
    const i64 pause = i64(chain.customers) * chain.customers >> 16;
    return better && moves - score.best_move > pause;
}

STEP void keep_best(Chain& chain, i64 moves) {
    Score& score = chain.own.score;
    store_plan(chain, chain.own.best);
    __syncwarp();
    if (lane() == 0) {
        score.best_distance = score.distance;
        score.best_shortfall = score.shortfall;
        score.best_move = moves;
    }
    __syncwarp();
}

// Between launches, what a chain has in shared memory waits in global memory.
STEP void copy_near_memory(Chain& chain, char* to, const char* from) {
    __syncwarp();
#pragma unroll 1
    for (u32 word = lane(); word < chain.layout.near_bytes / sizeof(uint4); word += LANES)
        reinterpret_cast<uint4*>(to)[word] = reinterpret_cast<const uint4*>(from)[word];
    __syncwarp();
}

// Each chain makes `moves` moves, numbered from `first_move`. Before move 0 it loads its team's
// plan; otherwise it goes on from the state that the last launch left.
extern "C" __global__ void __launch_bounds__(WARPS_PER_BLOCK * LANES, RESIDENT_BLOCKS) anneal(
    const __grid_constant__ Rules rules, const __grid_constant__ Layout layout, const Round round,
    // The batch.
    const Group* groups, const Site* sites, const u32* neighbours, const u32* kinds,
    const Team* teams, const u32* plans, const i32* team_of_chain,
    // The chains' own memory and their outcome, a row each.
    char* memory, Score* scores, u32* current, u32* best,
    i32 chains, i64 first_move, i32 moves) {
    __shared__ Shared shared[WARPS_PER_BLOCK];
    // The shuffle tells the compiler that all lanes agree on it.
    const int warp = from_lane(0, threadIdx.x / LANES), index = blockIdx.x * WARPS_PER_BLOCK + warp;
    if (index >= chains) return;

    const i64 width = round.width;
    const Team team = teams[team_of_chain[index]];
    const Group group = groups[team.group];
    Shared& own = shared[warp];
    if (lane() == 0) {
        own.price = team.price;
        own.key = stream(round.seed, round.first_chain + index);
        own.vehicles = group.routes;
        own.most_routes = group.most_routes;
        own.max_string = group.max_string;
        own.further_strings = group.further_strings;
        own.sites = sites + team.group * width;
        own.neighbours = neighbours + team.group * width * NEIGHBOURS;
        own.far = memory + index * layout.bytes;
        own.current = current + index * width;
        own.best = best + index * width;
        own.outcome = scores + index;
        if (first_move) own.score = scores[index];
    }
    __syncwarp();
    Chain chain = {rules.common, rules, layout, own, near_memory + warp * u32(layout.near_bytes),
                   u32(group.customers), {own.move_key}};
    if (first_move) {
        copy_near_memory(chain, chain.near, own.far);
    } else {
        load_plan(chain, plans + team_of_chain[index] * width, kinds + team.kinds * width);
        if (lane() == 0) own.score.first_distance = own.score.distance;
        keep_best(chain, 0);
    }
    for (int step = 0; step < moves; step++) {
        const i64 number = first_move + step;
        // Through the shuffle, the compiler cannot tie up registers in a running product.
        const i64 temperature = temperature_at(round, first_move + from_lane(0, step));
        if (make_move(chain, number, temperature) && is_new_best(chain, number + 1))
            keep_best(chain, number + 1);
    }
    copy_near_memory(chain, own.far, chain.near);
    store_plan(chain, own.current);
    const i64 room = total_room(chain);
    if (lane() == 0) {
        own.score.room = room;
        own.score.moves = first_move + moves;
        *own.outcome = own.score;
    }
}
