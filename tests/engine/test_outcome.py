"""Which of a team's chains hand back their plans."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_sa.engine.batch import Outcome
from gpu_sa.engine.instance import encode
from gpu_sa.engine.islands import Layout
from gpu_sa.engine.plans import successors
from gpu_sa.engine.records import SCORE
from tests.engine.scenarios import SCENARIOS, round_of, town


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


@pytest.mark.parametrize(("novelty", "winner"), [(0, 0), (4, 0), (6, 2)])
def test_novelty_credits_the_legs_that_a_chain_has_changed(novelty, winner):
    """The second chain only turns a route round. The third changes two legs, and costs 10 more."""
    start = [[1, 2, 3], [4, 5, 6]]
    work = round_of(encode(town(6)), Layout(chains=3, islands=1), start)
    ends = start, [[3, 2, 1], [4, 5, 6]], [[1, 2, 6], [4, 5, 3]]
    plans = np.stack([successors(work.encoding, each, work.batch.width - 7) for each in ends])
    scores = np.zeros(3, SCORE)
    scores["distance"] = scores["best_distance"] = 100, 101, 110

    outcome = Outcome.of_chains(replace(work.batch, novelty=novelty), scores, plans, plans.copy())

    assert np.array_equal(outcome.current[0], plans[winner])
    assert outcome.scores[["distance", "best_distance"]].item() == (scores["distance"][winner], 100)
