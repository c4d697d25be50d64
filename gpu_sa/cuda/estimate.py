"""How long a move should take on a GPU, by a model. No real card has confirmed it yet."""

from typing import NamedTuple

_SCHEDULERS = 4  # Of a multiprocessor. Each issues its own warps' instructions.
_ISSUE_CYCLES = 2  # A scheduler has integer units for half a warp.
_WAIT_CYCLES = 0.5  # Of an instruction, for each other warp on its scheduler.


class MoveCost(NamedTuple):
    """Of one warp that has a multiprocessor to itself, as `python -m tests.ptx` counts it."""

    instructions: float
    cycles: float


# With the plan in shared memory, and routes of about ten stops. A test holds them to the kernels.
USUAL_COSTS = {
    frozenset({"TABULATED"}): MoveCost(2400, 25_000),
    frozenset({"TABULATED", "BELIEF"}): MoveCost(3200, 35_000),
    frozenset({"TABULATED", "CLOCK"}): MoveCost(4000, 43_000),
}


def move_seconds(cost: MoveCost, warps: float, hertz: float) -> float:
    """For each chain, if a multiprocessor runs so many `warps` at once."""
    sharing = max(warps / _SCHEDULERS, 1)
    waiting = cost.instructions * _WAIT_CYCLES * (sharing - 1)
    return max(cost.cycles + waiting, cost.instructions * _ISSUE_CYCLES * sharing) / hertz
