"""What a chain works with. The structs that the kernels share are in `engine/records.py`."""

from typing import Any, TypeAlias

from gpu_sa.engine.instance import FLAGS
from gpu_sa.engine.jit import Pointer
from gpu_sa.engine.records import (
    COMMON,
    GROUP,
    MAX_REMOVED,
    MAX_SEAMS,
    MAX_STRINGS,
    NEAR_ANCHORS,
    NODE,
    ROUND,
    ROUTE,
    SCORE,
    SITE,
    TEAM,
)
from gpu_sa.engine.rules import RULES
from gpu_sa.engine.rules.prizes import MAX_INVITED
from gpu_sa.engine.structs import pointer, struct

Chain: TypeAlias = Pointer
Bits: TypeAlias = Any  # A uint64, whose sums and products wrap round.

MAX_ANCHORS = NEAR_ANCHORS + MAX_SEAMS
GAP = struct("Gap", before="u4", behind="u4")  # The nodes on either side of a string.
# One move: what it has done, so that it can be undone, and its working space.
MOVE = struct(
    "Move",
    random="u8",
    allowance="i8",  # What the move may still cost, and be accepted.
    first_allowance="i8",
    removals="i8",
    pending="i8",  # The removed customers, and those that were recalled or invited.
    strings="i8",
    seams="i8",
    insertions="i8",
    left_out="i8",
    crossed="i8",
    retyped="i8",
    passed="i8",  # Whether any sequences have changed.
    caution="i8",
    removed=("u4", MAX_REMOVED),
    removed_leg_in=("i4", MAX_REMOVED),
    removed_node=(NODE, MAX_REMOVED),
    ruined_route=(ROUTE, MAX_STRINGS),
    ruined=("u4", MAX_STRINGS + MAX_REMOVED + 1),  # At a move's end, those that have grown follow.
    gaps=(GAP, MAX_STRINGS),
    seam=("u4", MAX_SEAMS + 1),
    queue=("u4", MAX_REMOVED),
    inserted_bridge=("i4", MAX_REMOVED),
    inserted_room=("i8", MAX_REMOVED),
    # What a warp keeps in its lanes' registers.
    rank=("i8", MAX_REMOVED),
    grown=("u4", MAX_REMOVED),
    invited=("u4", MAX_INVITED),
    anchor=("u4", MAX_ANCHORS + 1),
    place=("i8", 2 * MAX_ANCHORS),
)
CHAIN = struct(
    "Chain",
    move=MOVE,
    score=SCORE,
    common=COMMON,
    rules=RULES,
    group=GROUP,
    price="i8",
    sites=pointer(SITE),
    neighbours=pointer("u4"),
    kinds=pointer("u4"),
    nodes=pointer(NODE),
    routes=pointer(ROUTE),
    waiting=pointer("u4"),
    **dict.fromkeys(FLAGS, "u1"),  # Compiled in as constants: see `memory.py`.
)
WORK = struct(
    "Work",
    round=ROUND,
    groups=pointer(GROUP),
    sites=pointer(SITE),
    neighbours=pointer("u4"),
    kinds=pointer("u4"),
    teams=pointer(TEAM),
    plans=pointer("u4"),
    team_of_chain=pointer("i4"),
    scores=pointer(SCORE),
    current=pointer("u4"),
    best=pointer("u4"),
    stop=pointer("u1"),  # Another thread sets this to end the round.
)
