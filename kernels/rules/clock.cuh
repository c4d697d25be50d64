// Each stop keeps its earliest and latest times, so that a place is judged in constant time.
//
// Against a route's direction all times are negated. The latest times then follow from the same
// recurrence as the earliest, and two lanes pass both along at once.
//
// Any lane may call these by itself. The name `clock` is CUDA's.

namespace clock_rule {

struct __align__(16) Window {
    i64 opens, closes, service, padding;
};
struct Shift {
    i64 leave_from, leave_by, end_from, end_by, longest;
};
struct Times {
    i64 ready;
};
struct __align__(16) Span {
    i64 busy, bound;
};
struct Rule {
    const Window *windows, *windows_back;
    Own<Times, RULE_TIER> times, times_back;
    Own<Span, FAR_TIER> spans, spans_back;
    const Shift* shifts;
    const i32* drives;
    i32 pace;
};

STEP i64 drive(Chain& chain, const Rule& rule, i32 pace, u32 start, u32 end, i32 leg) {
    if (!DRIVE_TABLE) return i64(leg) * pace;
    leg = rule.drives[site_of(chain, start).x * chain.common.stride + site_of(chain, end).x];
    return leg < FAR ? i64(leg) * pace : NEVER;
}

STEP void forget(Chain& chain, const Rule& rule, bool back, u32 stop) {
    if (!DURATION) (back ? chain[rule.times_back] : chain[rule.times])[stop] = {2 * NEVER};
}

STEP void start_route(Chain& chain, const Rule& rule, bool back, u32 route) {
    const u32 depot = depot_of(chain, route);
    const Shift& shift = rule.shifts[fleet::type_of(chain, route)];
    Times* times = back ? chain[rule.times_back] : chain[rule.times];
    times[depot] = {back ? -shift.end_by : shift.leave_from};
    const i64 bound = back ? shift.end_from : -shift.leave_by;
    if (DURATION) (back ? chain[rule.spans_back] : chain[rule.spans])[depot] = {0, bound};
}

// After a late stop, all are NEVER ready. So the last one tells whether the route is on time.
STEP void pass_along(Chain& chain, const Rule& rule, bool back, u32 last, bool whole) {
    const Node* nodes = chain.nodes();
    const Window* windows = pinned(back ? rule.windows_back : rule.windows);
    Times* times = pinned(back ? chain[rule.times_back] : chain[rule.times]);
    Span* spans = DURATION ? pinned(back ? chain[rule.spans_back] : chain[rule.spans]) : nullptr;
    const i32 pace = pinned(rule.pace);
    i64 ready = times[last].ready;
    Span span = DURATION ? spans[last] : Span{};
    Node node = nodes[last];
    for (u32 stop; !is_depot(chain, stop = back ? node.prev : node.next); last = stop) {
        const i32 leg_before = node.leg;
        node = nodes[stop];
        const Window window = windows[row_of(chain, stop)];
        const i32 leg = back ? node.leg : leg_before;
        const i64 time = drive(chain, rule, pace, back ? stop : last, back ? last : stop, leg);
        const i64 start = greater(ready + time, window.opens);
        ready = start > window.closes ? NEVER : start + window.service;
        if (DURATION) {
            span.busy += time;
            span.bound = greater(span.bound, span.busy - window.closes);
            span.busy += window.service;
            spans[stop] = span;
        } else if (!whole && ready == times[stop].ready) {
            return;
        }
        times[stop].ready = ready;
    }
}

STEP bool may_place(Chain& chain, const Rule& rule, u32 route, u32 after, u32 customer, i32 leg_in,
                    i32 leg_out) {
    const u32 next = chain.nodes()[after].next;
    const Window window = rule.windows[row_of(chain, customer)];
    const i64 there = drive(chain, rule, rule.pace, after, customer, leg_in);
    const i64 onward = window.service + drive(chain, rule, rule.pace, customer, next, leg_out);
    const i64 start = greater(chain[rule.times][after].ready + there, window.opens);
    const i64 due = -chain[rule.times_back][next].ready;
    const i64 start_by = lesser(window.closes, due - onward);
    if (!DURATION) return start <= start_by;
    const Span front = chain[rule.spans][after], back = chain[rule.spans_back][next];
    const i64 reached = front.busy + there, rest = onward + back.busy;
    const i64 leave_by = lesser(-front.bound, start_by - reached);
    const i64 end_from = greater(back.bound, start + rest);
    const i64 longest = rule.shifts[fleet::type_of(chain, route)].longest;
    return (start <= start_by) & (greater(reached + rest, end_from - leave_by) <= longest);
}

STEP bool holds(Chain& chain, const Rule& rule, u32 route) {
    const u32 depot = depot_of(chain, route), last = chain.nodes()[depot].prev;
    if (last == depot) return true;
    const Shift& shift = rule.shifts[fleet::type_of(chain, route)];
    const i64 home = drive(chain, rule, rule.pace, last, depot, chain.nodes()[last].leg);
    const i64 end = greater(chain[rule.times][last].ready + home, shift.end_from);
    if (!DURATION || end > shift.end_by) return end <= shift.end_by;
    const Span span = chain[rule.spans][last];
    const i64 busy = span.busy + home, leave_by = lesser(-span.bound, shift.end_by - busy);
    return greater(busy, end - leave_by) <= shift.longest;
}

}  // namespace clock_rule
