// A route keeps its total for each past day, and may have overflowed on only so many.
//
// Each lane looks after its own days, so that sums need no barrier between them.

namespace days {

struct Rule {
    const i32* orders;
    Own<i32, FAR_TIER> totals;
    const i64* limits;
    i32 columns, limit, most_overflows, alone;
};

STEP i32* totals_of(Chain& chain, const Rule& rule, u32 route) {
    return chain[rule.totals] + u64(route) * rule.columns;
}

STEP const i32* orders_of(Chain& chain, const Rule& rule, u32 customer) {
    return rule.orders + u64(kind_of(chain, customer)) * rule.columns;
}

STEP void clear(Chain& chain, const Rule& rule, u32 route) {
    i32* totals = totals_of(chain, rule, route);
#pragma unroll 1
    for (int day = lane(); day < rule.columns; day += LANES) totals[day] = 0;
}

STEP void note(Chain& chain, const Rule& rule, u32 route, u32 customer, int sign) {
    i32* totals = totals_of(chain, rule, route);
    const i32* orders = orders_of(chain, rule, customer);
#pragma unroll 1
    for (int day = lane(); day < rule.columns; day += LANES) totals[day] += sign * orders[day];
}

STEP bool has_history(Chain& chain, const Rule& rule, u32 route, u32 customer) {
    const i32 *totals = totals_of(chain, rule, route), *orders = orders_of(chain, rule, customer);
    return lanes_where(lane() == 0 && totals[0] + orders[0] < 0);
}

STEP bool may_join(Chain& chain, const Rule& rule, u32 route, u32 customer) {
    const i32 *totals = totals_of(chain, rule, route), *orders = orders_of(chain, rule, customer);
    const i32 limit = fleet::of_type(chain, route, rule.limit, rule.limits);
    u32 overflows = 0;
#pragma unroll 1
    for (int day = lane(); day < rule.columns; day += LANES)
        overflows += totals[day] + orders[day] > limit;
    return warp_sum(overflows) <= u32(rule.most_overflows);
}

}  // namespace days
