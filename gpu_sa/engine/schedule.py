"""How long a search runs, how its chains are laid out, and how it cools.

Everything here follows from the problem and the options, and nothing from the hardware.
The constants were chosen on the instances of `docs/benchmarks.md`.
"""

import math
from dataclasses import dataclass

from gpu_sa.engine.instance import Encoding
from gpu_sa.engine.islands import Layout

ROUNDS = 256
DEFAULT_SECONDS = 60  # Where neither a number of moves nor a time is given, the most that we take.
_SHORTEST_ROUND_MOVES = 32
_GROUP_CUSTOMERS = 100
_GROUP_ROUTES = 4
_SPLIT_FROM_CUSTOMERS = 250
_TEAMS_FROM_CUSTOMERS = 400
_COOPERATE_FROM_CUSTOMERS = 400
_MOST_SPLIT_CUSTOMERS = 25_000  # Over all islands: the host regroups each of them in every round.
_LEAGUE_ISLANDS = 32
_MOST_LEAGUES = 8
_ROUND_TRIP_SHARE = 0.025
_COLDEST = 0.02
_EFFORT_TO_MELT = {False: 150, True: 10_000}  # Moves a customer, from a cold or a warm start.


@dataclass(frozen=True)
class Schedule:
    """The search ends after `iterations` moves a chain or at `deadline`, whichever comes first."""

    iterations: int | None
    deadline: float = math.inf  # On the clock of `compilation.now`.
    seed: int = 0
    warm: bool = False  # Whether the starting plan is a good one already.
    done: float = 0  # The share of the moves, time and cooling that an earlier search has spent.

    @property
    def rounds(self) -> int:
        if self.iterations is None:
            return ROUNDS
        return min(ROUNDS, math.ceil(self.iterations / _SHORTEST_ROUND_MOVES))


def default_iterations(encoding: Encoding, chains: int) -> int:
    """About two seconds of one core for 50 customers."""
    customers = encoding.instance.customers
    moves = min(400 * customers * min(customers, 50), 20_000_000)
    # A convolution's cost grows with the demands' atoms.
    atoms = encoding.instance.tallies["atoms"][encoding.kinds].sum() / customers
    # Thousands of chains are each slower, and share the work.
    return max(int(moves / (1 + atoms / 5) / math.sqrt(max(chains / 16, 1))), 2000)


def cooperation_pays(customers: int, chains: int) -> bool:
    return chains > 1 and customers * math.sqrt(chains / 2) >= _COOPERATE_FROM_CUSTOMERS


def layout_for(customers: int, routes: int, chains: int, cooperate: bool) -> Layout:
    if not cooperate:
        return Layout(chains, islands=chains)
    # Measured: up to 400 customers, many islands beat many chains on a group. Beyond, a plan gets
    # too few moves that way, and must take the best of several chains in each of its groups.
    wanted = round(customers / _GROUP_CUSTOMERS) if customers >= _SPLIT_FROM_CUSTOMERS else 1
    parts = max(min(wanted, routes // _GROUP_ROUTES, chains), 1)
    team = math.ceil((customers / _TEAMS_FROM_CUSTOMERS) ** 4)
    islands = max(chains // (team * parts), 1)
    if parts > 1:
        islands = max(min(islands, _MOST_SPLIT_CUSTOMERS // customers), 1)
    return Layout(chains, islands, parts, cooperative=True)


def temperature(
    encoding: Encoding, layout: Layout, moves: float, warm: bool, progress: float
) -> float:
    """Geometric cooling, for a search in which each chain makes `moves` moves."""
    spacing = encoding.spacing or 1  # It is 0 where all places coincide.
    # Far from the depot it pays to reshape whole routes, which takes more heat than moving stops.
    hottest = spacing + min(encoding.round_trip * _ROUND_TRIP_SHARE, 5 * spacing)
    coldest = spacing * _COLDEST
    # Melt no more of the starting plan than there are moves to rebuild.
    effort = moves * layout.parts / encoding.instance.customers
    hottest = max(hottest * min(math.sqrt(effort / _EFFORT_TO_MELT[warm]), 1), coldest)
    # Picking the best of several chains cools a search by itself.
    rivals = layout.chains / layout.parts if layout.cooperative else 1
    return float((1 + 0.15 * math.log2(rivals)) * hottest * (coldest / hottest) ** progress)


def replaced_share(layout: Layout) -> float:
    """The share of islands that a round replaces by better ones."""
    if not layout.cooperative:
        return 0
    has_teams = layout.chains >= 2 * layout.islands * layout.parts
    return 0.05 if has_teams else 0.12


def leagues(layout: Layout, progress: float) -> int:
    """Until late, islands only compete in leagues, or an early lucky plan would take them all."""
    return (
        min(math.ceil(layout.islands / _LEAGUE_ISLANDS), _MOST_LEAGUES) if progress < 2 / 3 else 1
    )
