"""How long a search runs, how its chains are laid out, and how it cools.

Everything here follows from the problem and the options, and nothing from the hardware.
The constants were chosen on the instances of `docs/benchmarks.md`.
"""

import math
from dataclasses import dataclass

from gpu_sa.engine.instance import Encoding
from gpu_sa.engine.islands import Layout

ROUNDS = 128
DEFAULT_SECONDS = 60  # Where neither a number of moves nor a time is given, the most that we take.
_SHORTEST_ROUND_MOVES = 32
_GROUP_CUSTOMERS = 100
_GROUP_ROUTES = 4
_SPLIT_FROM_CUSTOMERS = 250
_TEAMS_FROM_CUSTOMERS = 400
_COOPERATE_FROM_CUSTOMERS = 250


@dataclass(frozen=True)
class Schedule:
    """The search ends after `iterations` moves a chain or at `deadline`, whichever comes first."""

    iterations: int | None
    deadline: float = math.inf  # On the clock of `compilation.now`.
    seed: int = 0
    heat: float = 1  # Below 1, more of the starting plan survives.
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
    return Layout(chains, islands, parts, selects=islands > 1)


def temperature(
    encoding: Encoding, layout: Layout, moves: float, heat: float, progress: float
) -> float:
    """Geometric cooling, for a search in which each chain makes `moves` moves."""
    effort = moves * layout.parts / encoding.instance.customers
    hottest = heat * min(0.7, 0.02 * math.sqrt(effort) + 0.02)
    coldest = min(0.007, hottest)
    return float(encoding.spacing * hottest * (coldest / hottest) ** progress)


def replaced_share(layout: Layout, progress: float) -> float:
    """The share of islands that a round replaces by better ones."""
    return 0.06 if layout.selects else 0
