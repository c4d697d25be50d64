"""Rounds of work that between them reach every part of a back end.

Each scenario asserts that it is what its name says, so that none can quietly stop testing it.
"""

import math
import random
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from gpu_sa.cpu.backend import CpuBackend
from gpu_sa.cuda.source import LANES
from gpu_sa.engine.batch import Batch
from gpu_sa.engine.instance import Encoding, encode
from gpu_sa.engine.islands import Islands, Layout
from gpu_sa.engine.plans import routes_of, successors, vehicles_for
from gpu_sa.model.check import route_allowed
from gpu_sa.model.demand import Demand
from gpu_sa.model.problem import Problem
from gpu_sa.solver.repair import repair
from gpu_sa.solver.samples import FULLEST_VARIANTS, sample_of
from gpu_sa.solver.savings import savings_routes
from tests.oracles import random_demand

MOVES = 40
NO_ROAD = 1e9
# With the rounding that each is used with.
METRICS = {
    "euclidean": "nearest",
    "manhattan": "none",
    "ceiling": "file",
    "att": "file",
    "geo": "file",
    "great-circle": "none",
}


@dataclass(frozen=True)
class Round:
    encoding: Encoding
    batch: Batch

    @property
    def variant(self):
        return self.encoding.instance.variant

    def value(self, part, field):
        return self.encoding.instance.parts[part].values[field]

    @cached_property
    def outcome(self):
        """What one CPU thread makes of it."""
        return self.on(CpuBackend(threads=1))

    def on(self, backend):
        with closing(backend):
            return backend.advance(self.encoding.instance, self.batch)

    def routes(self):
        """Those that the chains end on. For a round without groups."""
        return [route for plan in self.outcome.current for route in routes_of(self.encoding, plan)]

    def changed(self, part, **values):
        instance = self.encoding.instance.changed(part, **values)
        return Round(replace(self.encoding, instance=instance), self.batch)

    def depends_on(self, part, **values):
        return not same(self.changed(part, **values).outcome, self.outcome)


def same(one, other):
    return all(np.array_equal(value, vars(other)[name]) for name, value in vars(one).items())


def measured(work, plans):
    """The scores of chains that load the plans afresh, and make no move."""
    return Round(work.encoding, replace(work.batch, plans=plans, moves=0)).outcome.scores


def town(customers=40, capacity=70, demand=lambda _, size: size, **options):
    """Sizes of 1 to 19, on a small lattice, where many places cost the same."""
    rng = random.Random(customers)
    if "matrix" not in options:
        lattice = [(rng.randint(0, 30), rng.randint(0, 30)) for _ in range(customers)]
        options = {"coordinates": [(15, 15), *lattice], "round": "nearest"} | options
    demands = [demand(rng, rng.randint(1, 19)) for _ in range(customers)]
    return Problem(demands, capacity, **options)


def roads(customers, closed=0.0):
    """One-way distances that break the triangle inequality. All roads to the depot are open."""
    rng = np.random.RandomState(customers)
    matrix = rng.randint(1, 60, (customers + 1, customers + 1)).astype(float)
    matrix[1:, 1:][rng.random((customers, customers)) < closed] = NO_ROAD
    return matrix


def past_orders(rng, size):
    return Demand.history([round(size * rng.uniform(0.5, 1.5), 2) for _ in range(12)])


def encode_without_matrix(problem):
    return encode(problem, tabulate=False)


def round_of(encoding, layout=None, routes=None, kinds=None, moves=MOVES):
    """By default from the savings plan, less the routes that break a limit."""
    if routes is None:
        allowed = partial(route_allowed, encoding.problem)
        routes = list(filter(allowed, savings_routes(encoding)))[: encoding.problem.vehicles]
    plan = successors(encoding, routes, vehicles_for(encoding, routes))
    islands = Islands(encoding, layout or Layout(chains=2, islands=2), plan[None], kinds)
    batch = islands.batch(np.random.RandomState(0))
    return Round(encoding, replace(batch, seed=1, temperature=encoding.spacing, moves=moves))


def exact():
    work = round_of(encode(town()), Layout(chains=5, islands=5))
    assert work.variant == {"TABULATED"}
    assert len(np.unique(work.outcome.current, axis=0)) == 5
    return work


def _uncertain(problem, moves=MOVES):
    work = round_of(encode(problem), moves=moves)
    assert work.variant & {"BELIEF", "BOTH_SIDES"} == {"BELIEF"}
    assert work.depends_on("belief", threshold=0), "no convolution refused a route"
    assert work.depends_on("belief", threshold=2**33), "no convolution allowed a route"
    return work


def paper():
    return _uncertain(town(alpha=0.8, gamma=0.25))


def mixed():
    return _uncertain(town(demand=random_demand))


def history():
    return _uncertain(town(demand=past_orders, capacity=60))


def both_constraints():
    work = round_of(encode(town(demand=random_demand, beta=0.9, beta_pl=0.02)))
    assert "BOTH_SIDES" in work.variant
    belief, plausibility = work.value("belief", "capacity")
    assert work.depends_on("belief", capacity=(100 * belief, plausibility))
    assert work.depends_on("belief", capacity=(belief, 100 * plausibility))
    return work


def coarse_grid():
    def fine(rng, size):
        return Demand.distribution({size: 0.5, round(size * rng.uniform(1, 2), 4): 0.5})

    work = _uncertain(town(demand=fine, capacity=90))
    assert work.value("belief", "step")[0] > 1
    return work


def band_closed():
    """Any three customers fit with a belief of exactly 1 - beta."""
    doubtful = Demand.distribution({10: 0.9, 11: 0.1})
    encoding = encode(town(12, 32, lambda *_: doubtful, beta=0.001))
    open_ = round_of(encoding, routes=[[node] for node in range(1, 13)])
    work = Round(replace(encoding, instance=encoding.instance.with_band_closed()), open_.batch)
    assert (max(map(len, open_.routes())), max(map(len, work.routes()))) == (3, 2)
    return work


def long_routes():
    work = _uncertain(town(100, 480, alpha=0.6, gamma=0.3, beta=0.3), moves=2 * MOVES)
    assert max(map(len, work.routes())) > LANES
    return work


def many_routes():
    work = round_of(encode(town(90, 21, alpha=0.8, gamma=0.1)))
    assert all(len(routes_of(work.encoding, plan)) > LANES for plan in work.outcome.current)
    return work


def fleet_limit():
    work = round_of(encode(town(vehicles=4, alpha=0.8, gamma=0.25)))
    scores = work.outcome.scores
    assert scores["waiting"].all()
    assert scores["best_move"].any()
    return work


def nobody_served():
    work = round_of(encode(town()), routes=[])
    assert work.routes()
    return work


def length_limit():
    work = round_of(encode(town(max_length=70, service_time=3)))
    assert work.depends_on("length", limit=2 * work.value("length", "limit"))
    assert work.depends_on("length", service=0)
    return work


def one_way():
    work = round_of(encode(town(matrix=roads(40), max_length=70, service_time=5)))
    assert work.depends_on("common", transposed=0)
    assert work.depends_on("length", limit=2 * work.value("length", "limit"))
    return work


def no_road():
    encoding = encode(town(matrix=roads(40, closed=0.6)))
    routes = [list(range(first, first + 4)) for first in range(1, 41, 4)]
    assert not all(route_allowed(encoding.problem, route) for route in routes)
    return round_of(encoding, routes=routes)


def busy_days(days, without_history=0):
    """Orders that rise together. Some customers have no history, but a rare huge order."""
    levels = np.random.RandomState(days).uniform(0.6, 1.3, days)

    def demand(rng, size):
        if rng.random() < without_history:
            return Demand.distribution({size: 0.86, 70: 0.14})
        return Demand.daily(round(size * level * rng.uniform(0.7, 1.3)) for level in levels)

    return demand


def _by_days(problem, moves=MOVES):
    work = round_of(encode(problem), moves=moves)
    assert work.depends_on("days", most_overflows=work.value("days", "most_overflows") + 1)
    return work


def days_and_belief():
    work = _by_days(town(demand=busy_days(45), beta=0.4), moves=2 * MOVES)
    assert work.depends_on("days", alone=1)
    return work


def days_alone():
    work = _by_days(town(demand=busy_days(70), history_rule="days"))
    assert "BELIEF" not in work.variant
    return work


def days_for_some():
    problem = town(16, 45, busy_days(20, 0.6), history_rule="days", beta=0.15)
    work = _by_days(problem, moves=5 * MOVES)
    assert work.depends_on("belief", threshold=0)
    return work


def _priced(problem):
    work = round_of(encode(problem))
    assert work.depends_on("recourse", step=2 * work.value("recourse", "step"))
    return work


def priced_poisson():
    work = _priced(town(poisson=True, recourse=True, beta=1))
    assert work.variant == {"TABULATED", "RECOURSE"}
    assert not work.value("recourse", "blurred")
    return work


def priced_coarse_grid():
    work = sampled("TABULATED RECOURSE")
    assert work.depends_on("recourse", blurred=0)
    return work


def priced_days():
    """More days than lanes, among independent orders, on one-way roads."""
    options = {"matrix": roads(40), "recourse": True, "overflow_cost": 30, "beta": 1}
    work = _priced(town(demand=busy_days(45, 0.3), **options))
    assert work.value("recourse", "days") > LANES
    return work


def computed_legs(metric):
    work = round_of(encode_without_matrix(town(metric=metric, round=METRICS[metric])))
    assert "TABULATED" not in work.variant
    return work


def computed_length_limit():
    problem = town(metric="att", round="file", max_length=28, service_time=1)
    work = round_of(encode_without_matrix(problem))
    assert work.depends_on("length", limit=2 * work.value("length", "limit"))
    return work


def sampled(flags):
    """The self-test's problem for a variant, in which each rule binds."""
    encoding = sample_of(frozenset(flags.split()))
    work = round_of(encoding, routes=repair(encoding, savings_routes(encoding), math.inf).routes)
    return Round(encoding, replace(work.batch, moves=2 * MOVES))


def shared_fleet():
    encoding = sample_of(frozenset({"TABULATED", "FLEET", "PRIZES"}))
    routes = repair(encoding, savings_routes(encoding), math.inf).routes
    work = round_of(encoding, Layout(chains=4, islands=2, parts=2), routes[:-1])
    groups = work.batch.groups
    assert (groups["most_routes"] < groups["routes"]).all()
    assert groups["most_routes"].sum() == 2 * encoding.problem.vehicles
    return work


def one_customer():
    return round_of(encode(town(1, alpha=0.8, gamma=0.1)))


def cooperation():
    problem = town(90, alpha=0.8, gamma=0.25, vehicles=12)
    work = round_of(encode(problem), Layout(chains=13, islands=2, parts=3))
    assert 2 < len(work.batch.teams) < work.batch.chains
    assert len(set(work.batch.groups["customers"])) > 1, "no group is padded"
    return work


def rows_of_kinds():
    small = Demand.interval(0, 1)
    encoding = encode(town(alpha=0.8, gamma=0.25), further_demands=[small])
    kinds = np.stack([encoding.kinds] * 2)
    kinds[1, 1::2] = encoding.kind_of(small)
    work, plain = round_of(encoding, kinds=kinds), round_of(encoding)
    assert (work.outcome.current == plain.outcome.current).all(axis=1).tolist() == [True, False]
    return work


_OF_WHOLE_PROBLEMS = (
    *(exact, paper, mixed, history, both_constraints, coarse_grid, band_closed, long_routes),
    *(many_routes, fleet_limit, nobody_served, length_limit, one_way, no_road, one_customer),
    *(computed_length_limit, days_and_belief, days_alone, days_for_some),
    *(priced_poisson, priced_coarse_grid, priced_days),
)
# The chains' plans in these are plans for `encoding.problem`.
WHOLE = {make.__name__: cache(make) for make in _OF_WHOLE_PROBLEMS} | {
    f"computed_{metric}": cache(partial(computed_legs, metric)) for metric in METRICS
}
_SAMPLED = {
    "fleet": "TABULATED FLEET",
    "open_fleet_in_doubt": "ONE_WAY FLEET BELIEF LENGTH",
    "windows": "TABULATED CLOCK",
    "duration": "CLOCK DURATION LOADS",
    "prizes": "TABULATED PRIZES BELIEF",
    "every_rule": " ".join(FULLEST_VARIANTS[0]),
    "priced_open_fleet": "ONE_WAY FLEET RECOURSE",
    "priced_with_every_rule": " ".join(FULLEST_VARIANTS[1]),
}
WHOLE |= {name: cache(partial(sampled, flags)) for name, flags in _SAMPLED.items()}
SCENARIOS = WHOLE | {
    make.__name__: cache(make) for make in (cooperation, rows_of_kinds, shared_fleet)
}
