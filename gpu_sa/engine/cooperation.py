"""How chains are laid out on islands and groups, and how the islands compete.

It follows from the problem and the options, and not from the hardware.
"""

import math
from typing import NamedTuple

from gpu_sa.engine.islands import LEAGUE_CHAINS, Layout


class _Grouping(NamedTuple):
    customers: int
    split_from: int  # A plan with fewer customers stays whole.
    least_team: int


# A few chains make many moves each. A league's make few, which go further in smaller groups.
_FOR_A_FEW = _Grouping(customers=100, split_from=250, least_team=1)
_FOR_LEAGUES = _Grouping(customers=70, split_from=140, least_team=12)
_GROUP_ROUTES = 4
_TEAMS_FROM_CUSTOMERS = 400
_LARGEST_TEAM = 4  # Unless the search is crowded. The cheapest of more is a greedy choice.
_COMPETE_FROM_CUSTOMERS = 400
_MOST_SPLIT_CUSTOMERS = 32_000  # Over all islands: the host regroups each of them in every round.
_LEAGUE_ISLANDS = 2


def competition_pays(customers: int, chains: int) -> bool:
    """While cooling. On a small problem, picking the best too early traps all the chains."""
    return chains > 1 and customers * math.sqrt(chains / 2) >= _COMPETE_FROM_CUSTOMERS


def layout_for(customers: int, routes: int, chains: int, cooperate: bool) -> Layout:
    if not cooperate:
        return Layout(chains, islands=chains)
    grouping = _FOR_LEAGUES if chains >= LEAGUE_CHAINS else _FOR_A_FEW
    wanted = round(customers / grouping.customers) if customers >= grouping.split_from else 1
    parts = max(min(wanted, routes // _GROUP_ROUTES, chains), 1)
    # Measured: up to 400 customers, a few chains do best on an island each. Beyond, a plan gets
    # too few moves that way, and must take the best of several chains in each of its groups.
    team = min(math.ceil((customers / _TEAMS_FROM_CUSTOMERS) ** 4), _LARGEST_TEAM)
    islands = max(chains // (max(team, grouping.least_team) * parts), 1)
    if parts > 1:
        islands = max(min(islands, _MOST_SPLIT_CUSTOMERS // customers), 1)
    leagues = max(min(chains // LEAGUE_CHAINS, islands // _LEAGUE_ISLANDS), 1)
    return Layout(chains, islands, parts, leagues, cooperative=True)


def replaced_share(layout: Layout) -> float:
    """The share of islands that a round replaces by better ones."""
    if not layout.cooperative:
        return 0
    has_teams = layout.chains >= 2 * layout.islands * layout.parts
    return 0.025 if has_teams else 0.12
