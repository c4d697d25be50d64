"""The constants and memory layouts that both back ends share.

A plan is a table of successors. Node 0 is nobody; nodes 1 to n are the customers; node n + r is
the depot of route r, from which `next` leads round the route and back. An empty route's depot, and
a customer that waits for a vehicle, lead to themselves. Route 0 holds whoever is on no route, and
never has room. Above its lowest `NODE_BITS`, a depot's entry holds its route's type of vehicle.

The kernels get every public whole number here and in `rules` as a `constexpr`, and assert every
layout.
"""

from gpu_sa.engine.structs import pointer, struct

NOBODY = 0
NOWHERE = 0

# Ruin.
MAX_STRINGS = 8
MAX_SPARED = 16
MAX_REMOVED = 32  # One lane each.
MAX_RECALLED = 3  # Waiting customers that one move tries to serve.
CROSS_ONE_IN = 5
RETYPE_ONE_IN = 3
NEIGHBOURS = 64
SEED_WINDOW = 128  # Moves stay in a window of neighbouring customers, which the cache holds,
SEED_WINDOW_MOVES = 128  # for this many moves.

# Recreate.
NEAR_ANCHORS = 12
PASSING_ROUTES = 16
MAX_SEAMS = 20  # With the near anchors, one lane each.
BLINK_ONE_IN = 100
NODE_BITS = 20  # A place is ranked by `cost << NODE_BITS | node`.
NODE_MASK = 2**NODE_BITS - 1
HIGHEST_COST = 2**40  # Of a vehicle or a prize, so that a place's rank fits.
REQUIRED = -1  # In place of a prize.
NO_PLACE = 2**62

# A GPU keeps a chain's own arrays in shared memory tier by tier, as far as there is room. The
# first has no arrays, and the last is always in global memory.
NO_TIER, PLAN_TIER, RULE_TIER, SCRATCH_TIER, FAR_TIER = range(5)

FRACTION_BITS = 8  # Of fixed-point numbers, such as the temperature.
COOLING_BITS = 40
NO_LIMIT = 2**60
FAR = 2**29  # Legs far beyond the others are squeezed in from here on, and do not coarsen them.
MISSING_ROAD = 32  # What such a leg weighs, beside a waiting customer. Even, to keep the leg odd.

# With a matrix, `x` is the row too. Without one, a vehicle's site has `~type` for a row.
SITE = struct("Site", x="i4", y="i4", z="i4", row="i4")
VEHICLE = struct(
    "Vehicle",
    site=SITE,
    end=SITE,  # Only without a matrix. Its row is negative if the route is open.
    fixed="i8",
    rate="i4",
    free="i4",
)
COMMON = struct(
    "Common",
    vehicles=pointer(VEHICLE),  # For each type.
    lone_costs=pointer("i8"),  # For each row, a bound on the price of a route to it alone.
    capacities=pointer("i8"),  # For each type.
    matrix=pointer("i4"),
    sizes=pointer("i8"),  # For each kind, the least room that it takes.
    capacity="i8",  # The largest.
    credit="i8",  # What a move's later insertions might save, where a detour can be a short cut.
    credit_one_in="i4",
    types="i4",
    band="i4",  # 1 lets through what rounding leaves open; 0 refuses it.
    stride="i4",  # Of the matrix.
    transposed="i4",  # Where the matrix's transpose starts, if legs are one-way.
    manhattan="i4",
    leg_offset="i4",  # Without a matrix, a leg is `(root + leg_offset) >> leg_shift`.
    leg_shift="i4",
)
GROUP = struct(
    "Group",
    customers="i4",
    routes="i4",
    max_string="i4",
    further_strings="i4",  # The most after a ruin's first, in fixed point.
    most_routes="i4",
)
TEAM = struct("Team", price="i8", group="i4", kinds="i4")  # The chains that start from one plan.
ROUND = struct(
    "Round",
    seed="u8",
    temperature="i8",  # At the first move.
    cooling="i8",  # How often each move halves it, in units of 2**-COOLING_BITS.
    first_chain="i4",
    width="i4",
    route_width="i4",
)

NODE = struct("Node", next="u4", prev="u4", route="u4", leg="i4")
ROUTE = struct("Route", room="i8", length="i8", stops="i4", ruined="u2", type="u2")
SCORE = struct(
    "Score",
    distance="i8",
    shortfall="i8",  # The weight of the waiting customers, and of the legs without a road.
    first_distance="i8",
    best_distance="i8",
    best_shortfall="i8",
    best_move="i8",
    moves="i8",
    waiting="i8",
    room="i8",  # Of all routes at the end. Summed only so that a fault in keeping it shows.
)
