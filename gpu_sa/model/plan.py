"""What the solver and the exact check hand back."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from gpu_sa.model.errors import InputError
from gpu_sa.model.problem import Id, Problem
from gpu_sa.model.vehicles import Tour, like

Status = Literal["feasible", "violated", "infeasible", "not_found"]
# Routes as the package passes them around: node numbers from 1, without the depots. Each is a list
# for the first type of vehicle, or a `Tour`.
NodeRoutes: TypeAlias = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Route:
    """One vehicle's trip.

    Every field is public. `stops` holds the customers' ids, `load` the smallest and the largest
    total, and `belief` and `plausibility` are those of the load fitting the vehicle.

    Where its customers have a history with days, the load would have overflowed on `past_overflows`
    of `past_days`, and `history_rule` says which rule gives the belief: "days" or "independent".

    With a fleet or open routes, it has its `vehicle` type, its `cost`, and the depots `start` and
    `end`, which is None if it is open. Once time counts, it has the minutes of its `departure`, of
    its `return_`, and of the `arrivals` and `starts` of service at its stops. `loads` holds the
    totals of further loads.

    With `recourse` in the problem, it has the expected `trips` back to the depot, their expected
    price as `recourse`, and the `trips_by_stop`. These are for orders at the upper ends of their
    intervals. `upper_recourse` is for the dearest orders within them, and `upper_recourse_error` is
    its standard error, or 0 if it is exact.
    """

    stops: tuple[Id, ...]
    distance: float
    load: tuple[float, float]
    belief: float
    plausibility: float
    history_rule: str | None = None
    past_days: int | None = None
    past_overflows: int | None = None
    vehicle: str | None = None
    start: Id | None = None
    end: Id | None = None
    cost: float | None = None
    departure: float | None = None
    return_: float | None = None
    arrivals: tuple[float, ...] | None = None
    starts: tuple[float, ...] | None = None
    loads: Mapping[str, float] | None = field(default=None, hash=False)
    recourse: float | None = None
    trips: float | None = None
    trips_by_stop: tuple[float, ...] | None = None
    upper_recourse: float | None = None
    upper_recourse_error: float | None = None


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Routes with their exactly checked figures.

    Every field is public. `status` is "feasible", "violated" (see `violations`), or, with no routes
    and a `reason`, "infeasible" (proved) or "not_found". `belief` and `plausibility` are those of
    every route fitting at once. `cost` is that of the vehicles and their distances, plus the prizes
    of the optional customers that are `unserved`, plus the `recourse`: the expected price of its
    expected `trips` back to a depot, where overflows are priced. `upper_recourse` and its error are
    as for a route, and no part of `cost`.
    """

    problem: Problem = field(repr=False, compare=False)
    status: Status
    routes: tuple[Route, ...] = ()
    cost: float | None = None
    distance: float | None = None
    belief: float | None = None
    plausibility: float | None = None
    violations: tuple[str, ...] = ()
    reason: str | None = None
    unserved: tuple[Id, ...] = ()
    recourse: float | None = None
    trips: float | None = None
    upper_recourse: float | None = None
    upper_recourse_error: float | None = None


@dataclass(frozen=True)
class Chain:
    """The best plan of one chain or, when the chains cooperate, of one island.

    `upper_cost` is its cost with the upper recourse in place of the recourse, if it was compared.
    """

    chain: int
    cost: float
    vehicles: int
    upper_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class Run:
    """How a search went.

    `iterations` is for each chain, as really done. `costs` holds the final cost of every chain or
    island that has a plan, `convergence` the pairs (seconds, best cost so far), and `error` the
    failure of a device or cluster that ended the search early.
    """

    backend: str
    chains: int
    iterations: int
    search_seconds: float
    interrupted: bool = False
    error: str | None = None
    costs: tuple[float, ...] = field(default=(), repr=False)
    convergence: tuple[tuple[float, float], ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Proof:
    """How a proof went: the rules that its bound `ignores`, and the `reason` if it fell short."""

    seconds: float = 0
    ignores: tuple[str, ...] = ()
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class Result(Plan):
    """The best `Plan` of a search.

    Also public: `best_chains`, each with `chain`, `cost` and `vehicles`; the search's `settings` as
    resolved; and `run`, with `backend`, `chains`, `iterations`, `search_seconds`, `interrupted` and
    `error`. After a proof, no allowed plan costs less than `bound`, `optimal` says that none is
    cheaper by more than a millionth, and `proof` has `seconds`, `ignores` and `reason`.

    Where overflows are priced, the best chains also have an `upper_cost`. If the plan of one of
    them beats this plan by that measure, the best such plan is `best_by_upper`.
    """

    best_chains: tuple[Chain, ...] = ()
    run: Run
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False, hash=False)
    bound: float | None = None
    optimal: bool = False
    proof: Proof | None = None
    best_by_upper: Plan | None = field(default=None, repr=False)


def cost_of(plan: Plan | None) -> float:
    """For comparing: any plan is cheaper than none."""
    return math.inf if plan is None or plan.cost is None else plan.cost


def node_routes(plan: Plan) -> list[list[int]]:
    problem = plan.problem
    return known_nodes(problem, (driven_by(problem, r.vehicle, r.stops) for r in plan.routes))


def unserved_nodes(plan: Plan) -> list[int]:
    return known_nodes(plan.problem, [plan.unserved])[0]


def driven_by(problem: Problem, vehicle: str | None, stops: Iterable[Id]) -> list[Id]:
    """The stops as a `Tour` of the type of that name; a plain list without a name or a fleet."""
    if vehicle is None or problem.fleet is None:
        return list(stops)
    names = [each.name for each in problem.types]
    if vehicle not in names:
        raise InputError(f"the fleet has no type {vehicle!r}, only {', '.join(map(repr, names))}")
    return Tour(stops, names.index(vehicle))


def known_nodes(problem: Problem, routes: Iterable[Iterable[Id]]) -> list[list[int]]:
    """Routes of ids as routes of nodes, without the stops that are no customers."""
    node_of = {id_: node for node, id_ in enumerate(problem.ids, 1)}
    return [like(route, (node_of[s] for s in route if s in node_of)) for route in routes]
