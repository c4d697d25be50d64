"""The annealing loop: ruin, recreate, and then keep the move or undo it."""

from gpu_sa.cpu import hooks
from gpu_sa.cpu.plan import load_plan, store_plan, total_room
from gpu_sa.cpu.recreate import recreate
from gpu_sa.cpu.rng import below, exponential, scaled, stream
from gpu_sa.cpu.ruin import ruin
from gpu_sa.cpu.settle import affords_prices, commit, routes_hold, undo
from gpu_sa.cpu.state import Bits, Chain
from gpu_sa.engine.jit import Pointer, entry, is_set, step
from gpu_sa.engine.records import (
    COOLING_BITS,
    FRACTION_BITS,
    NEIGHBOURS,
    SEED_WINDOW,
    SEED_WINDOW_MOVES,
)


@step
def pick_seed(chain: Chain, key: Bits) -> int:
    customers = chain.group.customers
    if customers <= SEED_WINDOW:
        return 1 + below(chain.move, customers)
    window = scaled(stream(~key, chain.score.moves // SEED_WINDOW_MOVES), customers)
    seed = window + below(chain.move, SEED_WINDOW)
    return 1 + (seed - customers if seed >= customers else seed)


@step
def temperature_at(round_: Pointer, number: int) -> int:
    """It falls geometrically, but is linear between two halvings."""
    halvings = number * round_.cooling >> (COOLING_BITS - FRACTION_BITS)
    upper = round_.temperature >> (halvings >> FRACTION_BITS)
    return upper - (upper * (halvings & (1 << FRACTION_BITS) - 1) >> (FRACTION_BITS + 1))


@step
def make_move(chain: Chain, key: Bits, temperature: int) -> bool:
    """Returns whether the move was kept."""
    move, score = chain.move, chain.score
    move.random = stream(key, score.moves)
    # Drawing the Metropolis threshold first lets a hopeless move stop early.
    move.first_allowance = move.allowance = temperature * exponential(move) >> (2 * FRACTION_BITS)
    seed = pick_seed(chain, key)
    score.moves += 1
    holds = ruin(chain, seed) and recreate(chain) and routes_hold(chain)
    if holds and (not hooks.prices_routes(chain) or affords_prices(chain)):
        commit(chain)
        return True
    undo(chain)
    return False


@step
def is_new_best(chain: Chain) -> bool:
    score = chain.score
    if score.shortfall != score.best_shortfall:
        better = score.shortfall < score.best_shortfall
    else:
        better = score.distance < score.best_distance
    # The copy grows with the group, so a large group is copied less often.
    pause = chain.group.customers * chain.group.customers >> 16
    return better and score.moves - score.best_move > pause


@step
def keep_best(chain: Chain, plan: Pointer) -> None:
    score = chain.score
    score.best_distance, score.best_shortfall = score.distance, score.shortfall
    score.best_move = score.moves
    store_plan(chain, plan)


@entry
def anneal(chain: Chain, work: Pointer, first: int, last: int, moves: int) -> None:
    """The chains from `first` up to `last` each load their team's plan, and make `moves` moves."""
    width = work.round.width
    for index in range(first, last):
        team = work.teams[work.team_of_chain[index]]
        chain.group, chain.price = work.groups[team.group], team.price
        chain.sites = work.sites + team.group * width
        chain.neighbours = work.neighbours + team.group * width * NEIGHBOURS
        chain.kinds = work.kinds + team.kinds * width
        best = work.best + index * width
        load_plan(chain, work.plans + work.team_of_chain[index] * width)
        chain.score.first_distance = chain.score.distance
        keep_best(chain, best)
        key = stream(work.round.seed, work.round.first_chain + index)
        while chain.score.moves < moves and not is_set(work.stop):
            temperature = temperature_at(work.round, chain.score.moves)
            if make_move(chain, key, temperature) and is_new_best(chain):
                keep_best(chain, best)
        store_plan(chain, work.current + index * width)
        chain.score.room = total_room(chain)
        work.scores[index] = chain.score
