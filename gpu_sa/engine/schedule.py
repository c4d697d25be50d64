"""How a search spends its moves or its time: on the rounds of one cooling, and then on reheats.

The constants were chosen on the instances of `docs/benchmarks.md`.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpu_sa.engine.instance import Encoding
from gpu_sa.engine.islands import Layout
from gpu_sa.engine.records import NO_LIMIT

ROUNDS = 256
DEFAULT_SECONDS = 60  # Where neither a number of moves nor a time is given, the most that we take.
_SHORTEST_ROUND_MOVES = 32
_CROWDED_ROUND_MOVES = 3072  # Some 30 to 60 ms of a GPU, beside which the host's work is small.
# With both kinds of limit, the clock only takes over the cooling if it is this far ahead. A run
# that is well within its time then still repeats.
_CLOCK_LEAD = 0.15
_FEWEST_TIMED_MOVES = 64
_FIRST_SECONDS = 0.05  # The first timed round only finds out the speed.

_AMPLE_EFFORT = 5000  # Moves a customer, beyond which reheating gains more than slower cooling.
_AMPLE_IN_A_CROWD = 32_000  # Moves a chain, at least. More chains make none of them faster.
_PATIENT_EFFORT = 4000  # Moves a customer without a gain, after which a search has settled.
_LEAST_PATIENCE = 2**16  # Moves a chain, however many chains share the work.
_REGION_CUSTOMERS, _REGION_ROUTES, _REGION_GROWTH = 50, 4, 5
_REHEAT_EFFORT = 4  # Moves, over the square of a region's customers.
_USUAL_REHEAT = _REHEAT_EFFORT * _REGION_CUSTOMERS**2
_REHEATS_TO_COME = 6
_CROWDED_WIDENING = 1.5  # Thousands of tries soon find all that small regions have to give.


class Pace(NamedTuple):
    """A search has had `seconds` of its `span`, and asked each chain for `moves` moves."""

    span: float
    seconds: float
    moves: int
    speed: float  # Moves a second a chain; 0 before the first round.


class Stint(NamedTuple):
    """A round's limits, the `stage` of the cooling at its end, and a chain's moves in all that."""

    moves: int
    seconds: float
    stage: float
    total: float


class Reheat(NamedTuple):
    moves: int
    seconds: float
    customers: int  # In a region.


@dataclass(frozen=True)
class Schedule:
    """The search ends after `iterations` moves a chain or at `deadline`, whichever comes first.

    It cools once, and where it has more than `ample` moves a chain, it then reheats.
    """

    iterations: int | None
    deadline: float = math.inf  # On the clock of `compilation.now`.
    seed: int = 0
    warm: bool = False  # Whether the starting plan is a good one already.
    done: float = 0  # The share of the moves, time and cooling that an earlier search has spent.
    most_rounds: int = ROUNDS
    fewest_moves: int = _SHORTEST_ROUND_MOVES  # Of a round, unless the clock sizes it.
    widening: float = 1  # A reheat's regions are so many times larger, for the same moves.
    ample: float = math.inf
    patience: float = math.inf  # So many moves a chain without a gain end the reheating.

    def progress(self, pace: Pace) -> float:
        """The share of the search that is over."""
        clock = self.done + pace.seconds / pace.span if pace.moves else self.done
        if self.iterations is None:
            return min(clock, 1)
        lead = (clock - _CLOCK_LEAD) / (1 - _CLOCK_LEAD)
        return min(max(self._spent(pace) / self.iterations, lead), 1)

    def has_cooled(self, pace: Pace) -> bool:
        return self.progress(pace) >= self._cooling_share(pace)

    def next_round(self, pace: Pace, shortest: float) -> Stint:
        """A round should last at least `shortest` seconds, where the clock sizes it."""
        left = max(pace.span - pace.seconds, 0)
        # A search that has cooled without finding a plan goes on as if it had all the moves.
        share = 1 if self.has_cooled(pace) else self._cooling_share(pace)
        stage, total = self.progress(pace) / share, self._moves_in_all(pace) * share
        if self.iterations is None:
            span = pace.span * share
            shortest = max(shortest, _FEWEST_TIMED_MOVES / pace.speed if pace.speed else 0)
            usual = span / self.most_rounds
            seconds = min(max(usual if pace.speed else min(usual, _FIRST_SECONDS), shortest), left)
            return Stint(NO_LIMIT, seconds, min(stage + seconds / span, 1), total)
        total, spent = round(total), self._spent(pace)
        rounds = min(self.most_rounds, math.ceil(total / self.fewest_moves))
        before = ((spent + 1) * rounds - 1) // total
        return Stint(
            total * (before + 1) // rounds - spent, left, min(stage + 1 / rounds, 1), total
        )

    def next_reheat(
        self, pace: Pace, shortest: float, route_stops: float, random: np.random.RandomState
    ) -> Reheat:
        """Most regions are small. A few are large, and take far more moves to cool."""
        seconds = max(pace.span - pace.seconds, 0)
        size = max(_REGION_CUSTOMERS, _REGION_ROUTES * route_stops)
        size *= _REGION_GROWTH ** (random.random() * random.random())
        moves = _REHEAT_EFFORT * size**2
        if self.iterations is None:
            moves, left = max(moves, pace.speed * shortest / 2), 0.9 * pace.speed * seconds
        else:
            left = self.iterations - self._spent(pace)
        # A gain makes way for the next, so several hurried reheats beat a single slow one.
        moves = min(moves, max(left / _REHEATS_TO_COME, _USUAL_REHEAT / 2))
        moves = left if left - moves < _USUAL_REHEAT / 4 else moves
        size = min(size, math.sqrt(2 * moves / _REHEAT_EFFORT)) * self.widening
        return Reheat(max(int(moves), 1), seconds, max(round(size), 2))

    def _cooling_share(self, pace: Pace) -> float:
        total = self._moves_in_all(pace)
        if self.patience < math.inf:  # Most of the moves may never be made.
            cooling = max(self.ample, self.patience)
        else:
            cooling = math.sqrt(self.ample * total) if total > self.ample else total
        return round(cooling) / total if total - cooling > _USUAL_REHEAT else 1

    def _moves_in_all(self, pace: Pace) -> float:
        return pace.speed * pace.span if self.iterations is None else self.iterations

    def _spent(self, pace: Pace) -> int:
        return round(self.done * (self.iterations or 0)) + pace.moves


def ample_moves(customers: int, layout: Layout) -> float:
    """For each chain. Chains that work on the same group add less than those on different ones."""
    least = _AMPLE_IN_A_CROWD if layout.is_crowded else _USUAL_REHEAT
    return max(_AMPLE_EFFORT * customers / math.sqrt(layout.chains * layout.parts), least)


def with_reheats(cooling: Schedule, customers: int, layout: Layout, settles: bool) -> Schedule:
    """A search that `settles` was given no limit, so its moves are ours to choose."""
    ample = ample_moves(customers, layout)
    if layout.is_crowded:
        cooling = replace(cooling, widening=_CROWDED_WIDENING)
    if not settles:
        return replace(cooling, ample=ample)
    if layout.is_crowded:  # It cools for longer, in rounds that keep a GPU busy.
        ample = math.sqrt(ample * max(cooling.iterations or 0, ample))
        cooling = replace(cooling, fewest_moves=_CROWDED_ROUND_MOVES)
    patience = max(_PATIENT_EFFORT * customers / layout.chains, _LEAST_PATIENCE)
    return replace(cooling, ample=ample, patience=patience)


def default_iterations(encoding: Encoding, chains: int) -> int:
    """The most: for 50 customers, about two seconds of one core."""
    customers = encoding.instance.customers
    moves = min(400 * customers * min(customers, 50), 20_000_000)
    # A convolution's cost grows with the demands' atoms.
    tallies = encoding.instance.parts["belief"].tables.get("tallies")
    atoms = 0 if tallies is None else tallies["atoms"][encoding.kinds].sum() / customers
    # Thousands of chains are each slower, and share the work.
    return max(int(moves / (1 + atoms / 5) / math.sqrt(max(chains / 16, 1))), 2000)
