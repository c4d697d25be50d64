"""What the engine asks of a back end, and what it gets back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.instance import Instance
from gpu_sa.engine.jit import entry
from gpu_sa.engine.records import COOLING_BITS, FRACTION_BITS, ROUND

Plans = NDArray[np.uint32]  # Tables of successors, one a row: see `records`.


@dataclass(frozen=True, eq=False)
class Batch:
    """One round: chains that each make `moves` moves, at one temperature or as it falls.

    A *group* is a set of customers and routes, numbered from 1 as a problem of its own. A *team* is
    the chains that start from one plan for one group.

    Where `seconds` pass first, the round ends then, with that time shared evenly among the chains.
    """

    groups: NDArray[np.void]
    members: NDArray[np.uint32]  # For each group's customers, their instance's rows, ascending.
    kinds: NDArray[np.uint32]  # Rows of each node's kind of demand, which teams refer to.
    teams: NDArray[np.void]
    plans: Plans  # One for each team.
    team_of_chain: NDArray[np.int32]  # Ascending.
    first_chain: int = 0
    seed: int = 0
    temperature: float = 0
    halvings: float = 0  # Of the temperature, over all the moves.
    novelty: float = 0  # In choosing a team's plan, the credit for each leg that it has changed.
    moves: int = 0
    seconds: float = math.inf

    @property
    def chains(self) -> int:
        return len(self.team_of_chain)

    @property
    def width(self) -> int:
        return int(self.plans.shape[1])

    @property
    def route_width(self) -> int:
        return int(self.groups["routes"].max()) + 1

    def record(self) -> NDArray[np.void]:
        # The chains draw binary logarithms.
        temperature = round(self.temperature * math.log(2) * 2**FRACTION_BITS)
        cooling = round(self.halvings / max(self.moves, 1) * 2**COOLING_BITS)
        return np.array(
            [(self.seed, temperature, cooling, self.first_chain, self.width, self.route_width)],
            ROUND,
        )

    def part(self, first: int, last: int) -> "Batch":
        """The chains from `first` up to `last`, with only the data that they need."""
        team_of_chain = self.team_of_chain[first:last]
        kept = slice(team_of_chain[0], team_of_chain[-1] + 1)
        teams = self.teams[kept].copy()
        groups, teams["group"] = np.unique(teams["group"], return_inverse=True)
        kinds, teams["kinds"] = np.unique(teams["kinds"], return_inverse=True)
        return replace(
            self,
            groups=self.groups[groups],
            members=self.members[groups],
            kinds=self.kinds[kinds],
            teams=teams,
            plans=self.plans[kept],
            team_of_chain=team_of_chain - team_of_chain[0],
            first_chain=self.first_chain + first,
        )


@dataclass(frozen=True, eq=False)
class Outcome:
    """For each team, the cheapest plan that a chain ended on, and the best that any came across.

    The first is chosen with the batch's `novelty`. `scores` describes both, and counts the moves
    of the whole team.
    """

    scores: NDArray[np.void]
    current: Plans
    best: Plans

    @classmethod
    def of_chains(
        cls, batch: Batch, scores: NDArray[np.void], current: Plans, best: Plans
    ) -> "Outcome":
        # Chains of large groups do not note every improvement, so they may end on their best.
        ended_best = is_better(scores, "", scores, "best_")
        best[ended_best] = current[ended_best]
        for name in ("distance", "shortfall"):
            scores["best_" + name][ended_best] = scores[name][ended_best]
        return cls(scores, current, best)._winners(batch, batch.team_of_chain)

    @classmethod
    def of_parts(cls, batch: Batch, firsts: Sequence[int], parts: Sequence["Outcome"]) -> "Outcome":
        """Join the outcomes of `batch.part(first, ...)`, given in the chains' order."""
        teams = [
            batch.team_of_chain[first] + np.arange(len(part.scores), dtype=np.int32)
            for first, part in zip(firsts, parts, strict=True)
        ]
        joined = cls(
            np.concatenate([part.scores for part in parts]),
            np.concatenate([part.current for part in parts]),
            np.concatenate([part.best for part in parts]),
        )
        return joined._winners(batch, np.concatenate(teams))

    def _winners(self, batch: Batch, team: NDArray[np.int32]) -> "Outcome":
        """One row for each team. Ties go to the first chain."""
        if len(team) == len(batch.teams):
            return self
        rows = self.scores
        starts = np.searchsorted(team, np.arange(len(batch.teams)))
        priced = rows["distance"] + batch.teams["price"][team].astype(float) * rows["shortfall"]
        if batch.novelty:
            new_legs, customers = (
                np.zeros(len(team)),
                batch.groups["customers"][batch.teams["group"]],
            )
            _count_new_legs(batch.plans, customers, team, self.current, new_legs)
            priced -= batch.novelty * new_legs
        cheapest = _first_least(team, starts, priced)
        best = _first_least(team, starts, rows["best_shortfall"], rows["best_distance"])
        scores = rows.take(cheapest)
        for name in ("best_distance", "best_shortfall", "best_move"):
            scores[name] = rows[name][best]
        scores["moves"] = np.add.reduceat(rows["moves"], starts)
        return Outcome(scores, self.current[cheapest], self.best[best])


@entry
def _count_new_legs(
    starts: Plans,
    customers: NDArray[np.int32],
    team: NDArray[np.int32],
    plans: Plans,
    counts: NDArray[np.float64],
) -> None:
    """Those between customers that each plan has, and its team's start has in neither direction."""
    for row in range(len(plans)):
        start, plan, last, count = starts[team[row]], plans[row], customers[team[row]], 0
        for stop in range(1, last + 1):
            following = plan[stop]
            count += (following <= last) & (start[stop] != following) & (start[following] != stop)
        counts[row] = count


def _first_least(
    team: NDArray[np.int32], starts: NDArray[np.intp], *keys: NDArray[Any]
) -> NDArray[np.intp]:
    """Each team's first row with the least keys, compared in turn. Sorting would take longer."""
    is_tied = np.ones(len(team), bool)
    for key in keys:
        least = np.minimum.reduceat(np.where(is_tied, key, key.max()), starts)
        is_tied &= key == least.take(team)
    tied = np.flatnonzero(is_tied)
    return tied[np.searchsorted(tied, starts)]


def is_better(
    scores: NDArray[np.void], prefix: str, others: NDArray[np.void], other_prefix: str
) -> NDArray[np.bool_]:
    """Serving more comes before driving less."""
    fewer = others[other_prefix + "shortfall"] - scores[prefix + "shortfall"]
    shorter = scores[prefix + "distance"] < others[other_prefix + "distance"]
    return np.asarray((fewer > 0) | ((fewer == 0) & shorter))


class Backend(Protocol):
    """Advances chains. For a batch with no time limit, all back ends give the same outcome."""

    @property
    def name(self) -> str: ...

    @property
    def parallel_chains(self) -> int:
        """How many chains fill the device."""

    @property
    def shortest_round(self) -> float:
        """Seconds that a round should last for its overhead not to matter."""

    def prepare(self, instance: Instance) -> None:
        """Compile its variant, so that no round has to. Raises `BackendError` if that fails."""

    def advance(self, instance: Instance, batch: Batch) -> Outcome:
        """Run the round. Raises `BackendError` if the device fails; Ctrl-C stops it promptly."""

    def close(self) -> None: ...
