// The annealing loop: ruin, recreate, and then keep the move or undo it.

STEP u32 pick_seed(Chain& chain, i64 number) {
    const int customers = chain.own.group.customers;
    const int window = scaled(stream(~chain.own.key, u64(number) / SEED_WINDOW_MOVES), customers);
    const int seed = window + below(chain.move, lesser(customers, SEED_WINDOW));
    return 1 + (seed >= customers ? seed - customers : seed);
}

// Returns whether the move was kept.
STEP bool make_move(Chain& chain, i64 number, i64 temperature) {
    Move& move = chain.move;
    move.random = stream(chain.own.key, number);
    // Drawing the Metropolis threshold first lets a hopeless move stop early.
    move.allowance = temperature * exponential(move) >> 2 * FRACTION_BITS;
    if (lane() == 0) chain.own.log.first_allowance = move.allowance;
    if (ruin(chain, pick_seed(chain, number)) && recreate(chain) && routes_hold(chain)) {
        commit(chain);
        return true;
    }
    undo(chain);
    return false;
}

STEP bool is_new_best(Chain& chain, i64 moves) {
    const Score& score = chain.own.score;
    const i64 fewer = score.best_unserved - score.unserved;
    const bool better = fewer ? fewer > 0 : score.distance < score.best_distance;
    // The copy grows with the group, so a large group is copied less often.
    const i64 pause = i64(chain.own.group.customers) * chain.own.group.customers >> 16;
    return better && moves - score.best_move > pause;
}

STEP void keep_best(Chain& chain, i64 moves) {
    Score& score = chain.own.score;
    store_plan(chain, chain.own.best);
    __syncwarp();
    if (lane() == 0) {
        score.best_distance = score.distance;
        score.best_unserved = score.unserved;
        score.best_move = moves;
    }
    __syncwarp();
}

// Each chain makes `moves` moves, numbered from `first_move`. Before move 0 it loads its team's
// plan; otherwise it goes on from the state that the last launch left.
extern "C" __global__ void __launch_bounds__(WARPS_PER_BLOCK * LANES, RESIDENT_BLOCKS) anneal(
    const __grid_constant__ Rules rules, const Round round,
    // The instance.
    const i32* matrix, const Tally* tallies, const u32* first_atom, const Atom* atoms, u64* memo,
    // The batch.
    const Group* groups, const Site* sites, const u32* neighbours, const u32* kinds,
    const Team* teams, const u32* plans, const i32* team_of_chain,
    // The chains' state and outcome, a row each.
    Node* nodes, Route* routes, Tally* loads, u32* waiting, u32* enlisted,
    Score* scores, u32* current, u32* best,
    i32 chains, i64 first_move, i32 moves) {
    __shared__ Shared shared[WARPS_PER_BLOCK];
    const int index = blockIdx.x * WARPS_PER_BLOCK + threadIdx.x / LANES;
    if (index >= chains) return;

    Shared& own = shared[threadIdx.x / LANES];
    const i64 width = round.width, row = index * width, route_row = i64(index) * round.route_width;
    if (lane() == 0) {
        const Team team = teams[team_of_chain[index]];
        own.group = groups[team.group];
        own.price = team.price;
        own.sites = sites + team.group * width;
        own.neighbours = neighbours + team.group * width * NEIGHBOURS;
        own.kinds = kinds + team.kinds * width;
        own.nodes = nodes + row;
        own.routes = routes + route_row;
        own.loads = loads + route_row * SIDES;
        own.waiting = waiting + row;
        own.enlisted = enlisted + row;
        own.current = current + row;
        own.best = best + row;
        own.outcome = scores + index;
        own.key = stream(round.seed, round.first_chain + index);
        if (first_move) own.score = scores[index];
    }
    __syncwarp();

    const Tables tables = {matrix, tallies, first_atom, atoms, memo};
    Move move;
    Chain chain = {rules, tables, own, move};
    if (first_move == 0) {
        load_plan(chain, plans + team_of_chain[index] * width);
        keep_best(chain, 0);
    }
    for (int step = 0; step < moves; step++) {
        const i64 number = first_move + step;
        if (make_move(chain, number, round.temperature) && is_new_best(chain, number + 1))
            keep_best(chain, number + 1);
    }
    store_plan(chain, own.current);
    if (lane() == 0) {
        own.score.moves = first_move + moves;
        *own.outcome = own.score;
    }
}
