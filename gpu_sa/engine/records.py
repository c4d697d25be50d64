"""The constants and memory layouts that both back ends share.

A plan is a table of successors. Node 0 is nobody; nodes 1 to n are the customers; node n + r is
the depot of route r, from which `next` leads round the route and back. An empty route's depot, and
a customer that waits for a vehicle, lead to themselves. Route 0 holds whoever is on no route, and
never has room.

The kernels get every whole number below as a `constexpr`, and assert every layout.
"""

from typing import Any

import numpy as np

NOBODY = 0
NOWHERE = 0

# Ruin.
MEAN_REMOVED = 10
MAX_STRING = 10
MAX_STRINGS = 8
MAX_SPARED = 16
MAX_REMOVED = 32  # One lane each.
MAX_RECALLED = 3  # Waiting customers that one move tries to serve.
CROSS_ONE_IN = 10
NEIGHBOURS = 64
SEED_WINDOW = 128  # Moves stay in a window of neighbouring customers, which the cache holds,
SEED_WINDOW_MOVES = 128  # for this many moves.

# Recreate.
NEAR_ANCHORS = 12
PASSING_ROUTES = 16
MAX_SEAMS = 20  # With the near anchors, one lane each.
BLINK_ONE_IN = 100
CREDIT_ONE_IN = 8
NODE_BITS = 20  # A place is ranked by `cost << NODE_BITS | node`.
NO_PLACE = 2**62

# Belief.
SIDES = 2  # Belief and plausibility.
BINS = 544  # As many as leave 24 warps resident.
FRACTION_BITS = 8  # Of means, deviations and the temperature.
MEMO_SLOTS = 2**17
REFUSED = 0
FITS = 1
UNDECIDED = 2

NO_LIMIT = 2**60


def _struct(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


RULES = _struct(
    capacity=("i8", SIDES),
    step=("i8", SIDES),  # Width of a bin, in the capacity's unit.
    threshold=("i8", SIDES),  # 1 - beta, in units of 2**-32.
    z=("i8", SIDES),  # The normal distribution's quantile there.
    max_length="i8",
    service_time="i8",
    credit="i8",  # What a move's later insertions might save, where a detour can be a short cut.
    sides="i4",  # How many need more than a sum: 0 for exact demands.
    band="i4",  # 1 lets through what rounding leaves open; 0 refuses it.
    stride="i4",  # Of the matrix; 0 where legs come from coordinates.
    transposed="i4",  # Where the matrix's transpose starts; 0 if it is symmetric.
    manhattan="i4",
    leg_offset="i4",  # A leg is `(root + leg_offset) >> leg_shift`.
    leg_shift="i4",
)
# With a matrix, `x` is the row.
SITE = _struct(x="i4", y="i4", z="i4")
# What one side needs to know of a demand, or of a route: every field adds up.
TALLY = _struct(
    smallest="i8",
    largest="i8",
    mean="i8",  # This and the next three describe the excess over `smallest`, in bins.
    variance="i8",
    low_correction="i8",  # Over the variance, what to add to a normal quantile for a low
    high_correction="i8",  # and a high estimate of the true one.
    key="u8",
    atoms="i8",
)
ATOM = _struct(excess="u4", mass="u4")
GROUP = _struct(customers="i4", routes="i4", max_string="i4")
# The chains that start a round from one plan.
TEAM = _struct(price="i8", group="i4", kinds="i4")
ROUND = _struct(seed="u8", temperature="i8", first_chain="i4", width="i4", route_width="i4")

NODE = _struct(next="u4", prev="u4", route="u4", leg="i4")
ROUTE = _struct(room="i8", length="i8", stops="i4", ruined="i4")
SCORE = _struct(
    distance="i8",
    unserved="i8",  # Weight of the waiting customers.
    best_distance="i8",
    best_unserved="i8",
    best_move="i8",
    moves="i8",
    waiting="i8",
)
