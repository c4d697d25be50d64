"""The whole plans of a search, and how a round's chains work on them.

Independent chains are islands of one chain each. Cooperating chains share a few islands: in each
round an island's plan is split into groups, and each group goes on from its best chain.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine import groups
from gpu_sa.engine.batch import Batch, Outcome, Plans, is_better
from gpu_sa.engine.instance import Encoding
from gpu_sa.engine.plans import routes_of
from gpu_sa.engine.records import FAR, MISSING_ROAD, NO_LIMIT, NODE_MASK, SCORE, TEAM

LEAGUE_CHAINS = 320  # A larger league ends little better.
_PRICE_RISE, _PRICE_FALL = 1.5, 0.8


@dataclass(frozen=True)
class Layout:
    chains: int
    islands: int
    parts: int = 1  # The groups into which each island's plan is split.
    leagues: int = 1  # Islands compete only within theirs, or a lucky plan would take them all.
    cooperative: bool = False  # Whether poor islands are replaced by good ones.

    @property
    def is_crowded(self) -> bool:
        """Whether it has many short chains, as a GPU runs them, and not a few long ones."""
        return self.cooperative and self.chains >= LEAGUE_CHAINS


def highest_price(encoding: Encoding) -> int:
    """Of a unit of shortfall. A toll must leave a leg within 32 bits."""
    if "ROADS" in encoding.instance.variant:
        return FAR // MISSING_ROAD
    overflow = float(encoding.problem.overflow_cost) * encoding.scale
    return int(min(max(2**31, 64 * encoding.round_trip, overflow), 2**42))


class Islands:
    """`kinds` has a row for each island where they solve variants of the problem."""

    def __init__(
        self,
        encoding: Encoding,
        layout: Layout,
        plans: Plans,
        kinds: NDArray[np.uint32] | None = None,
    ) -> None:
        self.encoding, self.layout = encoding, layout
        self.current = np.array(np.broadcast_to(plans, (layout.islands, plans.shape[1])), order="C")
        self.best = self.current.copy()
        self.scores = np.zeros(layout.islands, SCORE)
        self.scores["best_shortfall"] = NO_LIMIT
        self._kinds = encoding.kinds[None] if kinds is None else kinds
        # At first, leaving a vehicle's worth of load behind costs some round trips.
        self._lowest_price = max(encoding.spacing / 1024, 1)
        self._highest_price = highest_price(encoding)
        self.first_price = np.clip(
            encoding.round_trip / 64, self._lowest_price, self._highest_price
        )
        self.prices = np.full(layout.islands, self.first_price)
        self._cut: groups.Split | None = None
        self._whole = self._whole_problem()

    def batch(self, random: np.random.RandomState) -> Batch:
        """The next round's work, still without its temperature and length."""
        customers = self.encoding.instance.customers
        rows = np.arange(self.layout.islands) % len(self._kinds)
        unstarted = (self.current[:, customers + 1 :] & NODE_MASK > customers).all(axis=1).any()
        if self.layout.parts == 1 or unstarted:
            self._cut, owner, plans = None, np.arange(self.layout.islands), self.current
            records, members, kinds = self._whole
            teams = np.zeros(len(plans), TEAM)
            teams["kinds"] = rows
        else:
            self._cut = groups.split(
                self.current,
                self.encoding.positions,
                self.layout.parts,
                random,
                self.encoding.problem.vehicles,
            )
            records, nodes, plans, owner = self._cut
            members = np.where(nodes <= customers, nodes, 0)
            kinds = self._kinds[rows[owner, None], members]
            teams = np.zeros(len(plans), TEAM)
            teams["group"] = teams["kinds"] = np.arange(len(plans))
        teams["price"] = self.prices[owner]
        team_of_chain = np.arange(self.layout.chains) * len(teams) // self.layout.chains
        return Batch(records, members, kinds, teams, plans, team_of_chain.astype(np.int32))

    def absorb(self, outcome: Outcome) -> None:
        scores, current, best = outcome.scores, outcome.current, outcome.best
        if self._cut is not None:
            current, best = (groups.join(self._cut, p, self.best.shape) for p in (current, best))
            starts = np.searchsorted(self._cut.owner, np.arange(self.layout.islands))
            columns = scores.view(np.int64).reshape(len(scores), -1)
            scores = np.add.reduceat(columns, starts).view(SCORE).ravel()
        improved = is_better(scores, "best_", self.scores, "best_")
        self.best[improved] = best[improved]
        for name in ("distance", "shortfall"):
            self.scores["best_" + name][improved] = scores["best_" + name][improved]
            self.scores[name] = scores[name]
        self.current = current
        # The price settles where plans are complete about two rounds in three, so that a tight
        # fleet can pass through incomplete ones. A fleet with room to spare never pays it.
        change = np.where(scores["shortfall"] > 0, _PRICE_RISE, _PRICE_FALL)
        self.prices = np.clip(self.prices * change, self._lowest_price, self._highest_price)

    def insist_on_serving(self) -> None:
        """Make any place for a waiting customer worth taking."""
        self.prices[:] = self._highest_price

    def select(self, share: float, random: np.random.RandomState) -> None:
        """In each league, the worst `share` of the islands go on from the plans of the best."""
        priced = self.scores["distance"] + self.prices * self.scores["shortfall"]
        leagues = self.layout.leagues
        for league in range(leagues):
            order = league + leagues * np.argsort(priced[league::leagues], kind="stable")
            if count := min(int(share * len(order) + random.random()), len(order) // 2):
                self.current[order[-count:]] = self.current[order[:count]]
                self.prices[order[-count:]] = self.prices[order[:count]]

    def ranking(self) -> NDArray[np.intp]:
        """The islands that have had a complete plan, best first."""
        complete = np.flatnonzero(self.scores["best_shortfall"] == 0)
        return complete[np.argsort(self.scores["best_distance"][complete], kind="stable")]

    def best_cost(self) -> float:
        """In the problem's unit, as nearly as the integers tell; infinite without a plan."""
        complete = self.scores["best_distance"][self.scores["best_shortfall"] == 0]
        return int(complete.min()) / self.encoding.scale if len(complete) else math.inf

    def best_routes(self, island: int) -> list[list[int]]:
        return routes_of(self.encoding, self.best[island])

    def stops_per_route(self) -> float:
        customers, plan = self.encoding.instance.customers, self.current[0]
        is_used = plan & NODE_MASK != np.arange(len(plan))
        return int(is_used[: customers + 1].sum()) / max(int(is_used[customers + 1 :].sum()), 1)

    def _whole_problem(self) -> tuple[NDArray[np.void], NDArray[np.uint32], NDArray[np.uint32]]:
        customers = self.encoding.instance.customers
        vehicles = self.current.shape[1] - 1 - customers
        used = int((self.current[0, customers + 1 :] & NODE_MASK <= customers).sum())
        members = np.zeros((1, self.current.shape[1]), np.uint32)
        members[0, : customers + 1] = np.arange(customers + 1)
        record = groups.describe(np.array([customers]), np.array([vehicles]), used)
        record["most_routes"] = min(vehicles, self.encoding.problem.vehicles or vehicles)
        return record, members, np.ascontiguousarray(self._kinds[:, members[0]])
