"""Each stop keeps its earliest and latest times, so that a place is judged in constant time.

Against a route's direction all times are negated. The latest times then follow from the same
recurrence as the earliest.
"""

from gpu_sa.cpu.legs import site_of
from gpu_sa.cpu.route import depot_of, is_depot, row_of
from gpu_sa.cpu.rules import fleet
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.jit import Pointer, step
from gpu_sa.engine.records import FAR
from gpu_sa.engine.rules.clock import NEVER


@step
def drive(chain: Chain, rule: Pointer, start: int, end: int, leg: int) -> int:
    if not chain.DRIVE_TABLE:
        return leg * rule.pace
    leg = rule.drives[site_of(chain, start).x * chain.common.stride + site_of(chain, end).x]
    return leg * rule.pace if leg < FAR else NEVER


@step
def forget(chain: Chain, rule: Pointer, back: bool, stop: int) -> None:
    if not chain.DURATION:
        (rule.times_back if back else rule.times)[stop].ready = 2 * NEVER


@step
def start_route(chain: Chain, rule: Pointer, back: bool, route: int) -> None:
    depot, shift = depot_of(chain, route), rule.shifts[fleet.type_of(chain, route)]
    times = rule.times_back if back else rule.times
    times[depot].ready = -shift.end_by if back else shift.leave_from
    if chain.DURATION:
        span = (rule.spans_back if back else rule.spans)[depot]
        span.busy, span.bound = 0, shift.end_from if back else -shift.leave_by


@step
def pass_along(chain: Chain, rule: Pointer, back: bool, last: int, whole: bool) -> None:
    """After a late stop, all are NEVER ready. So the last tells whether the route is on time."""
    nodes, windows = chain.nodes, rule.windows_back if back else rule.windows
    times = rule.times_back if back else rule.times
    spans = rule.spans_back if back else rule.spans
    ready, stop = times[last].ready, nodes[last].prev if back else nodes[last].next
    while not is_depot(chain, stop):
        window, origin = windows[row_of(chain, stop)], stop if back else last
        time = drive(chain, rule, origin, last if back else stop, nodes[origin].leg)
        start = max(ready + time, window.opens)
        ready = NEVER if start > window.closes else start + window.service
        if chain.DURATION:
            busy = spans[last].busy + time
            spans[stop].bound = max(spans[last].bound, busy - window.closes)
            spans[stop].busy = busy + window.service
        elif not whole and ready == times[stop].ready:
            return
        times[stop].ready = ready
        last, stop = stop, nodes[stop].prev if back else nodes[stop].next


@step
def may_place(
    chain: Chain, rule: Pointer, route: int, after: int, customer: int, leg_in: int, leg_out: int
) -> bool:
    following, window = chain.nodes[after].next, rule.windows[row_of(chain, customer)]
    there = drive(chain, rule, after, customer, leg_in)
    onward = window.service + drive(chain, rule, customer, following, leg_out)
    start = max(rule.times[after].ready + there, window.opens)
    due = -rule.times_back[following].ready
    start_by = min(window.closes, due - onward)
    if not chain.DURATION or start > start_by:
        return start <= start_by
    front, back = rule.spans[after], rule.spans_back[following]
    reached, rest = front.busy + there, onward + back.busy
    leave_by = min(-front.bound, start_by - reached)
    end_from = max(back.bound, start + rest)
    longest = rule.shifts[fleet.type_of(chain, route)].longest
    return max(reached + rest, end_from - leave_by) <= longest


@step
def holds(chain: Chain, rule: Pointer, route: int) -> bool:
    depot, shift = depot_of(chain, route), rule.shifts[fleet.type_of(chain, route)]
    last = chain.nodes[depot].prev
    if last == depot:
        return True
    home = drive(chain, rule, last, depot, chain.nodes[last].leg)
    end = max(rule.times[last].ready + home, shift.end_from)
    if not chain.DURATION or end > shift.end_by:
        return end <= shift.end_by
    span = rule.spans[last]
    busy = span.busy + home
    return max(busy, end - min(-span.bound, shift.end_by - busy)) <= shift.longest
