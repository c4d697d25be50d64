"""The annealing loop: ruin, recreate, and then keep the move or undo it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.cpu.plan import load_plan, store_plan
from gpu_sa.cpu.recreate import recreate
from gpu_sa.cpu.rng import below, exponential, scaled, stream
from gpu_sa.cpu.ruin import ruin
from gpu_sa.cpu.settle import commit, routes_hold, undo
from gpu_sa.cpu.state import Chain, Demands, Integer, Record, Records
from gpu_sa.engine.jit import entry, inline
from gpu_sa.engine.records import (
    FRACTION_BITS,
    SEED_WINDOW,
    SEED_WINDOW_MOVES,
)


class Work(NamedTuple):
    """A batch's arrays, and those that its outcome is written to."""

    round: Record
    matrix: NDArray[np.int32]
    groups: Records
    sites: Records
    neighbours: NDArray[np.uint32]
    kinds: NDArray[np.uint32]
    teams: Records
    plans: NDArray[np.uint32]
    team_of_chain: NDArray[np.int32]
    scores: Records
    current: NDArray[np.uint32]
    best: NDArray[np.uint32]
    stop: NDArray[np.bool_]  # Another thread sets this to end the round.


class Space(NamedTuple):
    """A thread's own memory, which holds one chain after another."""

    nodes: Records
    routes: Records
    loads: Records
    waiting: NDArray[np.uint32]
    score: Records
    move: Records


@inline
def pick_seed(chain: Chain, key: Integer) -> Integer:
    customers = chain.group.customers
    window = scaled(stream(~key, chain.score.moves // SEED_WINDOW_MOVES), customers)
    seed = window + below(chain.move, min(customers, SEED_WINDOW))
    return np.uint32(1 + (seed - customers if seed >= customers else seed))


@inline
def make_move(chain: Chain, key: Integer, temperature: int) -> bool:
    """Returns whether the move was kept."""
    move, score = chain.move, chain.score
    move.random = stream(key, score.moves)
    # Drawing the Metropolis threshold first lets a hopeless move stop early.
    move.first_allowance = move.allowance = temperature * exponential(move) >> (2 * FRACTION_BITS)
    seed = pick_seed(chain, key)
    score.moves += 1
    if ruin(chain, seed) and recreate(chain) and routes_hold(chain):
        commit(chain)
        return True
    undo(chain)
    return False


@inline
def is_new_best(chain: Chain) -> bool:
    score = chain.score
    if score.unserved != score.best_unserved:
        better = score.unserved < score.best_unserved
    else:
        better = score.distance < score.best_distance
    # The copy grows with the group, so a large group is copied less often.
    pause = chain.group.customers * chain.group.customers >> 16
    return bool(better and score.moves - score.best_move > pause)


@inline
def keep_best(chain: Chain, plan: NDArray[np.uint32]) -> None:
    score = chain.score
    score.best_distance, score.best_unserved = score.distance, score.unserved
    score.best_move = score.moves
    store_plan(chain, plan)


@entry
def anneal(demands: Demands, work: Work, space: Space, first: int, last: int, moves: int) -> None:
    for index in range(first, last):
        team = work.teams[work.team_of_chain[index]]
        chain = Chain(
            demands,
            demands.rules,
            work.matrix,
            work.groups[team.group],
            work.sites[team.group],
            work.neighbours[team.group],
            work.kinds[team.kinds],
            team.price,
            space.nodes,
            space.routes,
            space.loads,
            space.waiting,
            space.score[0],
            space.move[0],
        )
        load_plan(chain, work.plans[work.team_of_chain[index]])
        keep_best(chain, work.best[index])
        key = stream(work.round.seed, work.round.first_chain + index)
        while chain.score.moves < moves and not work.stop[0]:
            if make_move(chain, key, work.round.temperature) and is_new_best(chain):
                keep_best(chain, work.best[index])
        store_plan(chain, work.current[index])
        work.scores[index] = chain.score
