"""Which of a team's chains hand back their plans."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_sa.engine.batch import Outcome
from gpu_sa.engine.islands import Layout
from gpu_sa.engine.records import SCORE
from tests.engine.scenarios import SCENARIOS, round_of


@pytest.mark.parametrize("seed", range(5))
def test_a_team_keeps_its_cheapest_end_and_its_best_find_and_ties_go_to_the_first(seed):
    random, chains, price = np.random.RandomState(seed), 100, 2
    batch = round_of(SCENARIOS["exact"]().encoding, Layout(chains, islands=17)).batch
    batch = replace(batch, teams=batch.teams.copy())
    batch.teams["price"] = price
    scores = np.zeros(chains, SCORE)
    for name in ("distance", "shortfall"):
        scores["best_" + name] = random.randint(0, 3, chains)
        scores[name] = scores["best_" + name] + random.randint(0, 2, chains)
    own_numbers = np.arange(chains, dtype=np.uint32)[:, None]

    outcome = Outcome.of_chains(batch, scores.copy(), own_numbers, own_numbers.copy())

    priced = scores["distance"] + price * scores["shortfall"]
    found = scores[["best_shortfall", "best_distance"]].tolist()
    for team in range(len(batch.teams)):
        members = np.flatnonzero(batch.team_of_chain == team)
        assert outcome.current[team] == min(members, key=priced.__getitem__)
        assert outcome.best[team] == min(members, key=found.__getitem__)
