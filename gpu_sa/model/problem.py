"""A routing problem: who orders what, how far apart they are, and the rules for a route.

Inside the package a customer is a *node* from 1 to n, and the depot is node 0, so node `k` has
`ids[k - 1]` and `demands[k - 1]`. Further depots are the nodes after n.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from fractions import Fraction
from functools import cache, cached_property
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gpu_sa.model.arguments import check_flag, is_absent, listed, one_each, wrong
from gpu_sa.model.demand import Demand, doubted, focal_count, typical
from gpu_sa.model.distances import Floats, Metric, Rounding, checked_distances
from gpu_sa.model.driving import Driving
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_CUSTOMERS, MAX_FOCALS
from gpu_sa.model.numbers import Number, non_negative, proportion, show
from gpu_sa.model.parameters import NAMES, Parameters
from gpu_sa.model.poisson import poisson_demand
from gpu_sa.model.rules import RULES, rules_of
from gpu_sa.model.rules.clock import timing_of
from gpu_sa.model.rules.days import HistoryRule
from gpu_sa.model.rules.rule import Rule
from gpu_sa.model.times import Time, Window
from gpu_sa.model.vehicles import Vehicle, resolved_types

Id: TypeAlias = int | str
DEFAULT_BETA = 0.1


class Problem:
    """Customers, depots, vehicles and the rules for a route. Treat it as immutable.

    Public: `replace`, and an attribute for each argument but the four that give the distances.
    `demands` holds a `Demand` for each customer, and amounts and shares are `Fraction`s.

    Args:
        demands: One for each customer. A `Demand` is taken as it is; a number is a stated demand,
            which is exact unless `alpha` and `gamma` cast doubt on it.
        capacity: What a vehicle carries. With a `fleet`, the attribute is the largest capacity.
        coordinates: Shape (n + 1, 2), the depot first: x and y, or latitude and longitude.
        matrix: Shape (n + 1, n + 1), the depot first; row is from, column is to. An entry
            that is infinite, or 1e9 or more, says that there is no road.
        metric: How coordinates give distances. "great-circle" is in kilometres.
        round: Rounding of each leg: "none", "nearest", "file" for TSPLIB's rule for the metric,
            "dimacs" for down to a tenth, or "milli" for the nearest thousandth.
        ids: The customers' names or numbers; 1 to n by default.
        depot: The depot's id.
        stated: For customers with a `Demand`, what each said it would order, or None.
        alpha: The mass of a stated demand `d`; the rest is on `d` plus or minus `gamma * d`.
        gamma: See `alpha`.
        beta: Each route must fit with a belief of at least `1 - beta`.
        beta_pl: The same for plausibility; `beta` by default.
        vehicles: The most routes that a plan may have.
        max_length: Limit on a route's distance plus `service_time` for each stop.
        service_time: See `max_length`. It is no part of the cost, and the default for `service`.
        name: A title for reports.
        shortest_paths: A leg without a road takes the shortest way by other places.
        history_rule: What a route with `Demand.daily` orders is held to: its own totals on those
            "days", the paper's model of "independent" orders, or by default "both".
        fleet: Types of vehicle, each a `Vehicle`.
        depots: The ids of further depots, for the fleet to start or end at. Their rows in
            `coordinates`, `matrix`, `durations` and `windows` follow the customers'.
        open: Routes end at their last stop.
        windows: Shape (n + 1, 2), the depot first: the earliest and the latest start of service,
            or a depot's opening hours. Times are minutes or "HH:MM", and None is no limit.
        service: The minutes that each customer takes, or one number for all.
        durations: Driving minutes, in the shape of `matrix`.
        speed: Or else distance an hour. With neither, a unit of distance takes a minute.
        max_duration: Limit on a route's minutes from departure to return, waiting included.
        prizes: For each customer, the price of leaving it out, or None if it must be served.
        loads: Further, exact loads, as in `{"pallets": [2, 1, 4]}`.
        limit: What a vehicle takes of each, as in `{"pallets": 10}`.
        max_stops: Limit on a route's stops.
        recourse: A vehicle that runs out drives to its depot and back, as often as needed. The
            cost includes the expected price of that, and each route's mean load must fit.
        overflow_cost: What each such trip costs besides its distance.
        poisson: A stated demand is the mean of a Poisson law.
        own_alpha: With `alpha` and `gamma`: each customer's own alpha, or None to take `alpha`.
        own_gamma: The same for gamma.
    """

    # The rules check and set these.
    capacity: Fraction
    beta: Fraction
    beta_pl: Fraction
    vehicles: int | None
    max_length: Fraction | None
    service_time: Fraction
    shortest_paths: bool
    history_rule: HistoryRule
    fleet: tuple[Vehicle, ...] | None
    open: bool
    windows: tuple[Window, ...] | None
    service: tuple[Fraction, ...] | None
    durations: Floats | None
    speed: Fraction | None
    max_duration: Fraction | None
    prizes: tuple[Fraction | None, ...] | None
    loads: Mapping[str, tuple[Fraction, ...]]
    limit: Mapping[str, Fraction]
    max_stops: int | None
    recourse: bool
    overflow_cost: Fraction

    def __init__(
        self,
        demands: Iterable[Demand | Number],
        capacity: Number | None = None,
        *,
        coordinates: ArrayLike | None = None,
        matrix: ArrayLike | Driving | None = None,
        metric: Metric = "euclidean",
        round: Rounding = "none",
        ids: Iterable[Id] | None = None,
        depot: Id = "depot",
        stated: Iterable[Number | None] | None = None,
        alpha: Number | None = None,
        gamma: Number | None = None,
        beta: Number = DEFAULT_BETA,
        beta_pl: Number | None = None,
        vehicles: int | None = None,
        max_length: Number | None = None,
        service_time: Number = 0,
        name: str = "problem",
        shortest_paths: bool = False,
        history_rule: HistoryRule | None = None,
        fleet: Iterable[Vehicle] | None = None,
        depots: Iterable[Id] = (),
        open: bool = False,
        windows: Iterable[Iterable[Time | None] | None] | None = None,
        service: Iterable[Time | None] | Time | None = None,
        durations: ArrayLike | None = None,
        speed: Number | None = None,
        max_duration: Time | None = None,
        prizes: Iterable[Number | None] | None = None,
        loads: Mapping[str, Iterable[Number]] | None = None,
        limit: Mapping[str, Number] | None = None,
        max_stops: int | None = None,
        recourse: bool = False,
        overflow_cost: Number = 0,
        poisson: bool = False,
        own_alpha: Iterable[Number | None] | None = None,
        own_gamma: Iterable[Number | None] | None = None,
    ) -> None:
        arguments = locals()
        parameters = {each: arguments[each] for each in NAMES}
        given = listed(demands, "demands")
        if not 1 <= len(given) <= MAX_CUSTOMERS:
            raise InputError(f"a problem has 1 to {MAX_CUSTOMERS:,} customers, not {len(given):,}")
        self.name, self.depot = str(name), checked_id(depot)
        self.sources: Mapping[str, Any] = {}  # `read` notes its files and options here.
        self.warnings: tuple[str, ...] = ()  # Those on its files
        self.ids = _checked_ids(ids, len(given))
        self.depots = tuple(map(checked_id, listed(depots, "depots")))
        self.places = _distinct((self.depot, *self.ids, *self.depots))  # Each node's id.
        self.alpha, self.gamma = _checked_doubt(alpha, gamma, poisson)
        self.own_alpha = self._checked_own(own_alpha, "own_alpha")
        self.own_gamma = self._checked_own(own_gamma, "own_gamma")
        self.poisson = bool(poisson)
        self.distances = checked_distances(
            len(self.places), coordinates, matrix, metric, round, shortest_paths
        )
        self._given = [
            demand if isinstance(demand, Demand) else non_negative(demand, f"the demand of {id_}")
            for id_, demand in zip(self.ids, given, strict=True)
        ]
        self._stated = _checked_stated(stated, len(given))
        self.demands = self._believed_demands()
        for rule in RULES:
            vars(self).update(rule(self).checked(parameters))
        self.types = resolved_types(self)
        self.capacity = max(vehicle.capacity for vehicle in self.types)
        self.timing = timing_of(self)
        if self.timing and self.distances.driving and durations is None and speed is None:
            self.durations = self.distances.driving.minutes
            self.timing = timing_of(self)
        for in_force in rules_of(self):
            in_force.refuse_conflicts()
        # For `replace`. A list may change later, and an iterator is used up by now.
        self._parameters: Parameters = {
            name: value if np.isscalar(value) or value is None else getattr(self, name)
            for name, value in parameters.items()
        }

    @cached_property
    def rules_in_force(self) -> tuple[type[Rule], ...]:
        return tuple(rule for rule in RULES if rule(self).in_force)

    @cached_property
    def stated(self) -> tuple[Fraction, ...]:
        """What each customer said it would order, or else its median demand."""
        return tuple(
            (typical(given) if said is None else said) if isinstance(given, Demand) else given
            for given, said in zip(self._given, self._stated, strict=True)
        )

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some of the constructor's arguments changed."""
        distances = self.distances
        matrix = distances.matrix if distances.direct is None else distances.direct
        arguments: dict[str, Any] = {
            "demands": self._given,
            "stated": self._stated,
            "coordinates": distances.coordinates,
            "matrix": distances.driving or matrix,
            "metric": distances.metric,
            "round": distances.rounding,
            "ids": self.ids,
            "depot": self.depot,
            "depots": self.depots,
            "name": self.name,
        }
        if changes.get("alpha", self.alpha) is None:  # Then nobody's demand is doubted.
            changes = {"own_alpha": None, "own_gamma": None} | changes
        changed = Problem(**{**arguments, **self._parameters, **changes})
        changed.sources, changed.warnings = self.sources, self.warnings
        return changed

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.ids)} customers, capacity {show(self.capacity)}>"

    def _checked_own(
        self, shares: Iterable[Number | None] | None, name: str
    ) -> tuple[Fraction | None, ...] | None:
        if shares is None:
            return None
        if self.alpha is None:
            raise InputError(f"{name} has no effect without alpha and gamma")
        given = zip(self.ids, one_each(shares, name, len(self.ids)), strict=True)
        return tuple(None if is_absent(x) else proportion(x, f"{name} of {i}") for i, x in given)

    def _believed_demands(self) -> tuple[Demand, ...]:
        @cache  # Large instances repeat a few values thousands of times.
        def believed(
            ratio: tuple[int, int], alpha: Fraction | None, gamma: Fraction | None
        ) -> Demand:
            stated = Fraction(*ratio)  # A fraction is slow to hash.
            if self.poisson:
                return poisson_demand(stated)
            if self.alpha is None or self.gamma is None:
                return Demand.exact(stated)
            return doubted(
                stated,
                self.alpha if alpha is None else alpha,
                self.gamma if gamma is None else gamma,
            )

        demands = tuple(
            d if isinstance(d, Demand) else believed(d.as_integer_ratio(), alpha, gamma)
            for d, alpha, gamma in zip(
                self._given,
                self.own_alpha or repeat(None),
                self.own_gamma or repeat(None),
                strict=False,
            )
        )
        if (focals := sum(map(focal_count, demands))) > MAX_FOCALS:
            raise InputError(f"the demands have {focals:,} intervals; the limit is {MAX_FOCALS:,}")
        return demands


def with_demands(problem: Problem, demands: Mapping[int, Demand]) -> Problem:
    """A variant in which these nodes have other demands. Unlike `replace`, it checks nothing."""
    stated = problem.stated
    variant, given, believed = copy(problem), list(problem._given), list(problem.demands)
    for node, demand in demands.items():
        given[node - 1] = believed[node - 1] = demand
    variant._given, variant._stated, variant.demands = given, stated, tuple(believed)
    return variant


def without_doubt(problem: Problem) -> Problem:
    """The same problem with its stated demands taken as exact."""
    return problem.replace(
        demands=problem.stated, alpha=None, gamma=None, poisson=False, history_rule=None
    )


def with_warnings(problem: Problem, warnings: Collection[str]) -> Problem:
    """The same problem, for a plan whose own files gave these."""
    if not warnings:
        return problem
    changed = copy(problem)
    changed.warnings += tuple(warnings)
    return changed


def beta_pl_follows_beta(problem: Problem) -> bool:
    return problem._parameters["beta_pl"] is None


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise wrong("problem", "a Problem, such as gpu_sa.read returns", problem)


def checked_id(id_: object) -> Id:
    if type(id_) is str:
        return id_
    plain = id_.item() if isinstance(id_, np.integer | np.str_) else id_
    if isinstance(plain, bool) or not isinstance(plain, int | str):
        raise wrong("an id", "text or a whole number", id_)
    return plain


def _checked_ids(ids: Iterable[Id] | None, count: int) -> tuple[Id, ...]:
    checked = tuple(range(1, count + 1) if ids is None else map(checked_id, listed(ids, "ids")))
    if len(checked) != count:
        raise InputError(f"there are {count} demands but {len(checked)} ids")
    return checked


def _distinct(ids: tuple[Id, ...]) -> tuple[Id, ...]:
    seen = set()
    for id_ in ids:
        if str(id_) in seen:
            raise InputError(f"the id {id_!r} is used twice")
        seen.add(str(id_))
    return ids


def _checked_doubt(
    alpha: Number | None, gamma: Number | None, poisson: bool
) -> tuple[Fraction | None, Fraction | None]:
    check_flag(poisson, "poisson")
    if alpha is None and gamma is None:
        return None, None
    if poisson:
        raise InputError("poisson does not go with alpha and gamma: each says what a demand means")
    if alpha is None or gamma is None:
        raise InputError("alpha and gamma go together: give both or neither")
    return proportion(alpha, "alpha"), proportion(gamma, "gamma")


def _checked_stated(
    stated: Iterable[Number | None] | None, count: int
) -> Sequence[Fraction | None]:
    given = [None] * count if stated is None else listed(stated, "stated")
    if len(given) != count:
        raise InputError(f"there are {count} demands but {len(given)} stated demands")
    return [None if said is None else non_negative(said, "a stated demand") for said in given]
