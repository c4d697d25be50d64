"""The points at which a move consults the rules. No other step names one.

A rule of the *load* depends on who is on a route; a rule of the *drive* on their order too.
A *sequence* is what such a rule passes from stop to stop, forwards and back.
A route's *price* is what a rule adds to the cost of its vehicle and legs.
"""

from gpu_sa.cpu.route import depot_of
from gpu_sa.cpu.rules import belief, clock, days, fleet, length, loads, prizes, recourse, roads
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.jit import fact, step
from gpu_sa.engine.records import NOBODY, REQUIRED


@step
def clear(chain: Chain, route: int) -> None:
    """Forget all that was noted of the route."""
    if chain.BELIEF:
        belief.clear(chain, chain.rules.belief, route)
    if chain.DAYS:
        days.clear(chain, chain.rules.days, route)
    if chain.LOADS:
        loads.clear(chain, chain.rules.loads, route)
    if chain.ROADS:
        roads.clear(chain, chain.rules.roads, route)
    if chain.RECOURSE:
        recourse.clear(chain, chain.rules.recourse, route)


@step
def note(chain: Chain, route: int, customer: int, sign: int) -> None:
    """A customer has joined the route, or with a `sign` of -1 left it. Each undoes the other."""
    if chain.BELIEF:
        belief.note(chain, chain.rules.belief, route, customer, sign)
    if chain.DAYS:
        days.note(chain, chain.rules.days, route, customer, sign)
    if chain.LOADS:
        loads.note(chain, chain.rules.loads, route, customer, sign)
    if chain.RECOURSE:
        recourse.note(chain, chain.rules.recourse, route, customer, sign)


@step
def update(chain: Chain, route: int) -> None:
    """The route has changed, and all changes are noted."""
    if chain.BELIEF:
        belief.update(chain, chain.rules.belief, route)


@step
def forget(chain: Chain, back: bool, stop: int) -> None:
    """The stop's sequences are out of date, so that no pass may end at it."""
    if chain.CLOCK:
        clock.forget(chain, chain.rules.clock, back, stop)


@step
def pass_along(chain: Chain, back: bool, last: int) -> None:
    """Pass the sequences on from the node `last`, as far as they change."""
    if chain.CLOCK:
        clock.pass_along(chain, chain.rules.clock, back, last, False)


@step
def pass_through(chain: Chain, back: bool, route: int) -> None:
    """Work out a whole route's sequences afresh."""
    if chain.CLOCK:
        clock.start_route(chain, chain.rules.clock, back, route)
        clock.pass_along(chain, chain.rules.clock, back, depot_of(chain, route), True)


@step
def restore(chain: Chain, back: bool, route: int) -> None:
    """A move on the route has been undone, with all that it noted and the route's own sums."""
    pass_through(chain, back, route)
    if chain.RECOURSE and not back:
        recourse.orient(chain, chain.rules.recourse, route)


@step
def may_place(
    chain: Chain, route: int, after: int, customer: int, leg_in: int, leg_out: int
) -> bool:
    """Whether the drive allows the customer to follow `after`, by these legs."""
    if chain.LENGTH:
        detour = leg_in + leg_out - chain.nodes[after].leg
        if not length.may_place(chain, chain.rules.length, route, detour):
            return False
    return not chain.CLOCK or clock.may_place(
        chain, chain.rules.clock, route, after, customer, leg_in, leg_out
    )


@step
def may_join(chain: Chain, route: int, customer: int) -> bool:
    """Whether the load allows the customer. That answer may be an estimate.

    With NOBODY for a customer it is about the route as it stands, and is no estimate.
    """
    if chain.LOADS and not loads.may_join(chain, chain.rules.loads, route, customer):
        return False
    if chain.RECOURSE and not recourse.may_join(chain, chain.rules.recourse, route, customer):
        return False
    common = chain.common
    is_largest = fleet.of_type(chain, route, common.capacity, common.capacities) == common.capacity
    if chain.routes[route].stops + (customer != NOBODY) <= is_largest:
        return True  # The host has checked exactly that the largest vehicle holds any one customer.
    if chain.DAYS and days.has_history(chain, chain.rules.days, route, customer):
        if not days.may_join(chain, chain.rules.days, route, customer):
            return False
        if chain.rules.days.alone:
            return True
    return not chain.BELIEF or belief.may_join(chain, chain.rules.belief, route, customer)


@step
def may_start(chain: Chain, route: int, customer: int) -> bool:
    """`may_join` for an empty route, as far as that is not known to hold."""
    return not (chain.FLEET or chain.LOADS or chain.RECOURSE) or may_join(chain, route, customer)


@step
def drive_holds(chain: Chain, route: int) -> bool:
    """Whether a route keeps the rules of the drive. By road, fewer stops can take longer."""
    if chain.LENGTH and not length.holds(chain, chain.rules.length, route):
        return False
    return not chain.CLOCK or clock.holds(chain, chain.rules.clock, route)


@step
def begin_placing(chain: Chain) -> None:
    if chain.RECOURSE:
        recourse.draw_caution(chain)


@step
def surcharge(chain: Chain, route: int, customer: int) -> int:
    """A guess at what the customer adds to the route's price. It only ranks places."""
    return recourse.surcharge(chain, chain.rules.recourse, route, customer) if chain.RECOURSE else 0


@step
def kept_price(chain: Chain, route: int) -> int:
    return chain.rules.recourse.kept[route].price if chain.RECOURSE else 0


@step
def estimate(chain: Chain, route: int) -> int:
    """By how much the route's price seems to have risen since it was kept."""
    return recourse.estimate(chain, chain.rules.recourse, route) if chain.RECOURSE else 0


@step
def trusts_estimate(chain: Chain) -> bool:
    return not chain.RECOURSE or recourse.is_screened(chain, chain.rules.recourse)


@step
def reprice(chain: Chain, route: int) -> int:
    """The price that the route would be kept at. Ask for its estimate first."""
    return recourse.reprice(chain, chain.rules.recourse, route) if chain.RECOURSE else 0


@step
def keep(chain: Chain, route: int) -> int:
    """The route stays as it is now. Returns by how much its shortfall has grown."""
    if chain.BELIEF:
        belief.update(chain, chain.rules.belief, route)
    if chain.RECOURSE:
        recourse.keep(chain, chain.rules.recourse, route)
    return roads.recount(chain, chain.rules.roads, route) if chain.ROADS else 0


@step
def prize_of(chain: Chain, customer: int) -> int:
    """The price of leaving the customer out, or REQUIRED."""
    return prizes.prize_of(chain, chain.rules.prizes, customer) if chain.PRIZES else REQUIRED


@step
def invite(chain: Chain, seed: int) -> int:
    """List some optional customers that the move is to try. Returns how many."""
    return prizes.invite(chain, chain.rules.prizes, seed) if chain.PRIZES else 0


@fact
def is_reversible(chain: Chain) -> bool:
    """Whether any route may as well be driven the other way round."""
    return not (chain.ONE_WAY or chain.CLOCK)


@fact
def has_load_rules(chain: Chain) -> bool:
    """Whether `note` and `may_join` do anything."""
    return bool(chain.BELIEF or chain.DAYS or chain.LOADS or chain.RECOURSE)


@step
def loss_may_break_load(chain: Chain) -> bool:
    """Whether a load may fail by losing a customer: without its last history, belief judges it."""
    return bool(chain.BELIEF and chain.DAYS and chain.rules.days.alone)


@fact
def has_sequences(chain: Chain) -> bool:
    return bool(chain.CLOCK)


@fact
def has_to_restore(chain: Chain) -> bool:
    return bool(chain.CLOCK or chain.RECOURSE)


@fact
def has_to_keep(chain: Chain) -> bool:
    return bool(chain.BELIEF or chain.ROADS or chain.RECOURSE)


@fact
def prices_routes(chain: Chain) -> bool:
    return bool(chain.RECOURSE)


@fact
def has_prizes(chain: Chain) -> bool:
    return bool(chain.PRIZES)
