// The points at which a move consults the rules. No other step names one.
//
// A rule of the *load* depends on who is on a route; a rule of the *drive* on their order too.
// A *sequence* is what such a rule passes from stop to stop, forwards and back.
// A route's *price* is what a rule adds to the cost of its vehicle and legs.
// The whole warp calls a hook together, unless it says that it is for one lane.

struct Rules {
    Common common;
    belief::Rule belief;
    days::Rule days;
    loads::Rule loads;
    length::Rule length;
    clock_rule::Rule clock;
    roads::Rule roads;
    prizes::Rule prizes;
    recourse::Rule recourse;
};

namespace hooks {

// Forget all that was noted of the route.
STEP void clear(Chain& chain, u32 route) {
    if (BELIEF) belief::clear(chain, chain.rules.belief, route);
    if (DAYS) days::clear(chain, chain.rules.days, route);
    if (LOADS) loads::clear(chain, chain.rules.loads, route);
    if (ROADS) roads::clear(chain, chain.rules.roads, route);
    if (RECOURSE) recourse::clear(chain, chain.rules.recourse, route);
}

// A customer has joined the route, or with a `sign` of -1 left it. Each undoes the other.
STEP void note(Chain& chain, u32 route, u32 customer, int sign) {
    if (BELIEF) belief::note(chain, chain.rules.belief, route, customer, sign);
    if (DAYS) days::note(chain, chain.rules.days, route, customer, sign);
    if (LOADS) loads::note(chain, chain.rules.loads, route, customer, sign);
    if (RECOURSE) recourse::note(chain, chain.rules.recourse, route, customer, sign);
}

// The route has changed, and all changes are noted. For one lane.
STEP void update(Chain& chain, u32 route) {
    if (BELIEF) belief::update(chain, chain.rules.belief, route);
}

// The stop's sequences are out of date, so that no pass may end at it.
// This and the next three are for a pair of lanes, of which one goes `back`.
STEP void forget(Chain& chain, bool back, u32 stop) {
    if (CLOCK) clock_rule::forget(chain, chain.rules.clock, back, stop);
}

// Pass the sequences on from the node `last`, as far as they change.
STEP void pass_along(Chain& chain, bool back, u32 last) {
    if (CLOCK) clock_rule::pass_along(chain, chain.rules.clock, back, last, false);
}

// Work out a whole route's sequences afresh.
STEP void pass_through(Chain& chain, bool back, u32 route) {
    if (!CLOCK) return;
    clock_rule::start_route(chain, chain.rules.clock, back, route);
    clock_rule::pass_along(chain, chain.rules.clock, back, depot_of(chain, route), true);
}

// A move on the route has been undone, with all that it noted and the route's sums.
STEP void restore(Chain& chain, bool back, u32 route) {
    pass_through(chain, back, route);
    if (RECOURSE && !back) recourse::orient(chain, chain.rules.recourse, route);
}

// Whether the drive allows the customer to follow `after`, by these legs. For one lane.
STEP bool may_place(Chain& chain, u32 route, u32 after, u32 customer, i32 leg_in, i32 leg_out) {
    const Rules& rules = chain.rules;
    const i64 detour = i64(leg_in) + leg_out - chain.nodes()[after].leg;
    if (LENGTH && !length::may_place(chain, rules.length, route, detour)) return false;
    return !CLOCK ||
           clock_rule::may_place(chain, rules.clock, route, after, customer, leg_in, leg_out);
}

// Whether the load allows the customer. That answer may be an estimate.
// With NOBODY for a customer it is about the route as it stands, and is no estimate.
STEP bool may_join(Chain& chain, u32 route, u32 customer) {
    if (LOADS && !loads::may_join(chain, chain.rules.loads, route, customer)) return false;
    if (RECOURSE && !recourse::may_join(chain, chain.rules.recourse, route, customer)) return false;
    const i64 largest = chain.common.capacity;
    const i64 capacity = fleet::of_type(chain, route, largest, chain.common.capacities);
    // The host has checked exactly that the largest vehicle holds any one customer.
    if (chain.routes()[route].stops + (customer != NOBODY) <= (capacity == largest)) return true;
    if (DAYS && days::has_history(chain, chain.rules.days, route, customer)) {
        if (!days::may_join(chain, chain.rules.days, route, customer)) return false;
        if (chain.rules.days.alone) return true;
    }
    return !BELIEF || belief::may_join(chain, chain.rules.belief, route, customer);
}

// `may_join` for an empty route, as far as that is not known to hold.
STEP bool may_start(Chain& chain, u32 route, u32 customer) {
    return !(FLEET || LOADS || RECOURSE) || may_join(chain, route, customer);
}

// Whether a route keeps the rules of the drive. By road, fewer stops can take longer. For one lane.
STEP bool drive_holds(Chain& chain, u32 route) {
    if (LENGTH && !length::holds(chain, chain.rules.length, route)) return false;
    return !CLOCK || clock_rule::holds(chain, chain.rules.clock, route);
}

STEP void begin_placing(Chain& chain) {
    if (RECOURSE) recourse::draw_caution(chain);
}

// A guess at what the customer adds to the route's price. It only ranks places. For one lane.
STEP i64 surcharge(Chain& chain, u32 route, u32 customer) {
    return RECOURSE ? recourse::surcharge(chain, chain.rules.recourse, route, customer) : 0;
}

// For one lane.
STEP i64 kept_price(Chain& chain, u32 route) {
    return RECOURSE ? chain[chain.rules.recourse.kept][route].price : 0;
}

// By how much the route's price seems to have risen since it was kept. For one lane.
STEP i64 estimate(Chain& chain, u32 route) {
    return RECOURSE ? recourse::estimate(chain, chain.rules.recourse, route) : 0;
}

STEP bool trusts_estimate(Chain& chain) {
    return !RECOURSE || recourse::is_screened(chain, chain.rules.recourse);
}

// The price that the route would be kept at. Ask for its estimate first.
STEP i64 reprice(Chain& chain, u32 route) {
    return RECOURSE ? recourse::reprice(chain, chain.rules.recourse, route) : 0;
}

// The route stays as it is now. Returns by how much its shortfall has grown. For one lane.
STEP i32 keep(Chain& chain, u32 route) {
    if (BELIEF) belief::update(chain, chain.rules.belief, route);
    if (RECOURSE) recourse::keep(chain, chain.rules.recourse, route);
    return ROADS ? roads::recount(chain, chain.rules.roads, route) : 0;
}

// The price of leaving the customer out, or REQUIRED. For one lane.
STEP i64 prize_of(Chain& chain, u32 customer) {
    return PRIZES ? prizes::prize_of(chain, chain.rules.prizes, customer) : REQUIRED;
}

// Writes a list of some optional customers that the move is to try. Returns how many.
STEP int invite(Chain& chain, u32 seed) {
    return PRIZES ? prizes::invite(chain, chain.rules.prizes, seed) : 0;
}

// Whether any route may as well be driven the other way round.
STEP bool is_reversible(Chain& chain) { return !(ONE_WAY || CLOCK); }

// Whether `note` and `may_join` do anything.
STEP bool has_load_rules(Chain& chain) { return BELIEF || DAYS || LOADS || RECOURSE; }

// Whether a load may fail by losing a customer: without its last history, belief judges it.
STEP bool loss_may_break_load(Chain& chain) { return BELIEF && DAYS && chain.rules.days.alone; }

STEP bool has_sequences(Chain& chain) { return CLOCK; }

STEP bool has_to_restore(Chain& chain) { return CLOCK || RECOURSE; }

STEP bool has_to_keep(Chain& chain) { return BELIEF || ROADS || RECOURSE; }

STEP bool prices_routes(Chain& chain) { return RECOURSE; }

STEP bool has_prizes(Chain& chain) { return PRIZES; }

}  // namespace hooks
