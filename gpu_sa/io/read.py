"""From an instance file, its tables and the user's options to a `Problem`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from gpu_sa.config import configurable
from gpu_sa.io import journal
from gpu_sa.io.files.source import FilePath, Source
from gpu_sa.io.instances.depot import DepotOptions
from gpu_sa.io.instances.fleet import FleetTable, read_fleet
from gpu_sa.io.instances.reading import read_sites
from gpu_sa.io.instances.rule_columns import LimitsLike, RuleOptions, limits_of, require_own_limits
from gpu_sa.io.instances.sites import Sites
from gpu_sa.io.matrices.cells import DURATION
from gpu_sa.io.matrices.reading import read_matrix
from gpu_sa.io.orders.days import Missing, Past, Selection
from gpu_sa.io.orders.demands import read_demands
from gpu_sa.io.orders.history import read_history
from gpu_sa.io.plans.layouts import PLAN_ROLES
from gpu_sa.io.remarks import on_stated_orders, remark_on
from gpu_sa.io.settings import Reading, Sources
from gpu_sa.io.tables.casting import Clues
from gpu_sa.io.tables.choices import ColumnChoices, ColumnsLike, column_option
from gpu_sa.io.tables.roles import ROLES
from gpu_sa.io.tables.units import KM_IN
from gpu_sa.model.arguments import check_flag
from gpu_sa.model.demand import DEFAULT_HEADROOM, Demand
from gpu_sa.model.distances import NO_ROAD, Floats, Rounding
from gpu_sa.model.driving import Driving
from gpu_sa.model.errors import InputError
from gpu_sa.model.gathering import keeping_warnings
from gpu_sa.model.messages import quoted
from gpu_sa.model.numbers import Number, non_negative, positive, share
from gpu_sa.model.parameters import Parameters, given_among
from gpu_sa.model.problem import DEFAULT_BETA, Id, Problem
from gpu_sa.model.rules.days import HistoryRule
from gpu_sa.model.vehicles import Vehicle
from gpu_sa.roads.router import Profile

_FASTEST_KMH = 1000  # A higher speed beside metres that the user did not name is in those.


@configurable(Source)
@keeping_warnings
def read(
    path: FilePath | None = None,
    *,
    alpha: Number | None = None,
    gamma: Number | None = None,
    demands: FilePath | None = None,
    history: FilePath | None = None,
    headroom: Number | None = None,
    beta: Number = DEFAULT_BETA,
    beta_pl: Number | None = None,
    capacity: Number | None = None,
    vehicles: Number | None = None,
    max_length: Number | None = None,
    service_time: Number | None = None,
    matrix: FilePath | None = None,
    round: Rounding | None = None,
    shortest_paths: bool = False,
    depot: Id | None = None,
    depot_at: Sequence[Number] | str | None = None,
    column: ColumnsLike | None = None,
    history_rule: HistoryRule | None = None,
    missing: Missing | None = None,
    weekday: str | None = None,
    recent: Number | None = None,
    time_windows: bool = False,
    max_duration: Number | None = None,
    durations: FilePath | None = None,
    speed: Number | None = None,
    fleet: FilePath | None = None,
    open: bool = False,
    optional: bool = False,
    limit: LimitsLike | None = None,
    max_stops: Number | None = None,
    recourse: bool = False,
    overflow_cost: Number | None = None,
    poisson: bool = False,
    roads: FilePath | None = None,
    profile: Profile | None = None,
    where: ColumnsLike | None = None,
    unit: ColumnsLike | None = None,
    default_demand: Number | None = None,
    strict: bool = False,
    config: FilePath | None = None,
) -> Problem:
    """Read a customer table (CSV, TSV or xlsx), a VRPLIB file or one in Solomon's format.

    A customer takes its demand from `demands`, else from `history`, else from the instance,
    doubted by `alpha` and `gamma`, or by `poisson`. The arguments that are not listed here are
    those of `Problem`, and override what the file says.

    Args:
        path: The instance.
        demands: A table `node,low,high,mass`, one row a focal interval. With the columns `source`
            and `reliability`, each customer's sources are discounted and combined.
        history: Past orders: a table `day,node,demand`, in which the day may be left out, or one
            with a column for each date or for each customer.
        headroom: No order exceeds a customer's largest so far by more than this share; 0.25 by
            default.
        matrix: Distances: a square table, a table `from,to,distance`, or a routing service's JSON.
        round: By default "nearest" for an EUC_2D file with whole coordinates, or "dimacs" if it has
            windows; "file" for the other TSPLIB types; and "none" for the rest and for any matrix.
        depot: The id of the table's row that is the depot.
        depot_at: The coordinates of a depot that has no row, in the table's own terms.
        column: Headings by role, as in `{"demand": "Boxes"}` or `["id=Shop", "id=Customer"]`. Each
            holds for any table that has it, the problem's plans and recorded days included.
        missing: What a day without a customer's row means: "unknown", the default, or "zero".
        weekday: Use only these days of the history, as in "tue" or "Friday".
        recent: Then use only so many of the last days.
        time_windows: Enforce the table's columns `earliest` and `latest`.
        durations: Driving minutes, in any form of `matrix`.
        fleet: A table with a row for each vehicle or type, and the fields of `Vehicle` as columns.
        optional: A customer with a `prize` may be left out at that price.
        limit: Limits on further columns, as in `{"pallets": 10}` or `["pallets=10"]`.
            `["pallets"]` leaves the limits to the fleet.
        roads: Distances and driving times from an OpenStreetMap extract, or from the URL of an
            OSRM or Valhalla server.
        profile: What drives on those roads: "car", the default, "truck" or "bicycle".
        where: Keep only the rows with these values, in each table that has the column, as in
            `{"zone": "north"}` or `["zone=north", "zone=east"]`. Depots are kept.
        unit: Units by role, as in `{"durations": "s", "matrix": "m"}`.
        default_demand: For a customer that has none from any source.
        strict: A warning about the input is an error, also for the problem's plans.
        config: A saved job, for `path` and the keywords that are not given. Its options for the
            search and the output are skipped.

    Raises:
        InputError: A file or an option is wrong.
        BackendError: The server of `roads` has failed.
    """
    asked = given_among(locals())
    if path is None:
        raise InputError("read needs a path, or a config with an instance")
    check_flag(strict, "strict")
    selection = Selection.checked(missing, weekday, recent)
    spare = share(DEFAULT_HEADROOM if headroom is None else headroom, "headroom")
    of_history = [*selection.options, *["--headroom"] * (headroom is not None)]
    if history is None and of_history:
        raise InputError(f"{of_history[0]} has no effect without --history")
    if roads is None and profile is not None:
        raise InputError("--profile has no effect without --roads")
    if roads is not None and matrix is not None:
        raise InputError("--roads and --matrix both give the distances: give one of them")
    usual = None if default_demand is None else non_negative(default_demand, "default-demand")
    depot_options = DepotOptions.checked(depot, depot_at)
    choices = column if isinstance(column, ColumnChoices) else ColumnChoices(column, where, unit)
    clues = Clues(choices, None if capacity is None else positive(capacity, "capacity"))

    rules = _rule_options(asked, clues, time_windows, optional)
    largest = _largest_capacity(capacity, rules.fleet and rules.fleet.vehicles)
    clues = Clues(choices, largest, unit=rules.fleet and rules.fleet.unit)
    clues = replace(clues, has_other_demands=history is not None or demands is not None)
    with journal.entry("customers", path):
        source, own = Source(path), clues.of("customers")
        sites = read_sites(source, own, depot_options, rules, matrix is not None, round)
    capacity = asked.get("capacity", sites.parameters.get("capacity"))
    if (largest := _largest_capacity(capacity, sites.parameters.get("fleet"))) is None:
        cause = "it gives no capacity for the vehicles, so --capacity is needed"
        journal.refuse(source.error(cause))
    clues, keys = Clues(choices, largest or Fraction(NO_ROAD), unit=clues.unit), sites.keys()
    known, overriding, days = dict[int, Demand](), dict[int, Demand](), None
    if history is not None:
        with journal.entry("history", history):
            known, days = read_history(Source(history), keys, clues, selection, spare)
    if demands is not None:
        with journal.entry("demands", demands):
            overriding = read_demands(Source(demands), keys, clues)
    on_stated_orders(source, sites, {n: d for n, d in known.items() if n not in overriding})
    known |= overriding
    distances: Floats | Driving | None = sites.matrix
    if matrix is not None:
        with journal.entry("matrix", matrix):
            distances = read_matrix(matrix, sites, choices)
    if durations is not None:
        with journal.entry("durations", durations):
            asked["durations"] = read_matrix(durations, sites, choices, DURATION)
    journal.refuse_if_any_was()
    choices.refuse_unmet(ROLES.keys() - PLAN_ROLES, filters=True)
    stated = [usual if said is None else said for said in sites.stated]
    parameters = _merged(sites, asked)
    are_degrees = matrix is None and sites.metric == "great-circle"
    released: dict[str, Any] = {"speed": speed, "own_alpha": None, "own_gamma": None}
    if rules.fleet:
        rows = zip(parameters["fleet"], rules.fleet.as_types, strict=True)
        released["fleet"] = [replace(vehicle, **as_type) for vehicle, as_type in rows]
    _convert_lengths(parameters, rules.fleet, choices, are_degrees)
    given, of_roads = _given_demands(source, replace(sites, stated=stated), known), dict[str, str]()
    if roads is not None:
        from gpu_sa.roads.reading import read_roads  # HTTP and SQLite are slow to import.

        places = sites.places, sites.coordinates, sites.metric
        distances, of_roads = read_roads(roads, profile, *places)

    problem = Problem(
        given,
        coordinates=sites.coordinates,
        matrix=distances,
        metric=sites.metric,
        round=round or (sites.rounding if distances is sites.matrix else "none"),
        ids=sites.ids,
        depot=sites.depot,
        stated=sites.stated if known else None,
        name=sites.name,
        depots=sites.depots,
        **parameters,
    )
    remark_on(problem, known, asked, choices)
    problem.sources = sources = Sources(
        demands=_name(demands),
        history=_name(history),
        headroom=None if history is None else float(spare),
        matrix=_name(matrix),
        durations=_name(durations),
        fleet=_name(fleet) or (problem.fleet and "the instance's"),
        config=_name(config),
        depot=depot_options.id,
        depot_at=depot_options.at and list(depot_options.at),
        default_demand=None if usual is None else float(usual),
        **Reading(clues, selection).settings(has_days=days is not None),
        **of_roads | ({"strict": True} if strict else {}),
    )
    if speed is not None and problem.speed != (typed := positive(speed, "speed")):
        sources["speed"] = float(typed)
    sources.roster, sources.naming, sources.unit = sites.roster, keys, clues.unit
    sources.files = list(filter(None, (path, demands, history, matrix, durations, fleet)))
    sources.released = {name: (getattr(problem, name), then) for name, then in released.items()}
    sources.revised = choices.revised | ({"load"} if sites.has_invented_ids and known else set())
    if days is not None:
        sources.past = Past(days, selection, spare, stated, overriding, problem.demands)
    return problem


def _convert_lengths(
    parameters: dict[str, Any], fleet: FleetTable | None, choices: ColumnChoices, are_degrees: bool
) -> None:
    """A speed in km/h and a fleet's ranges and prices, to the distances' unit if that is known."""
    named = None if are_degrees else choices.of("matrix").unit("matrix")
    if unit := "km" if are_degrees else named or choices.units.get("matrix"):
        choices.units["matrix"] = unit
        if fleet:
            parameters["fleet"] = [fleet.in_unit(each, unit) for each in parameters["fleet"]]
        speed = "speed" in parameters and positive(parameters["speed"], "speed")
        if speed and (named or (unit == "m" and speed < _FASTEST_KMH)):
            parameters["speed"] = speed / KM_IN[unit]


def _rule_options(
    asked: dict[str, Any], clues: Clues, time_windows: bool, optional: bool
) -> RuleOptions:
    """Reads the fleet and the limits that are among the `asked` parameters."""
    for name, flag in {"time-windows": time_windows, "optional": optional}.items():
        check_flag(flag, name)
    limits = limits_of(asked.get("limit"))
    loads = list(limits)
    fleet = None
    if "fleet" in asked:
        with journal.entry("fleet", asked["fleet"]):
            fleet = read_fleet(Source(asked["fleet"]), clues.of("fleet"), loads)
    for name in (name for name, most in limits.items() if most is None):
        require_own_limits(name, fleet)
    counts_time = not asked.keys().isdisjoint({"max_duration", "durations", "speed"})
    counts_time |= fleet is not None and fleet.counts_time
    return RuleOptions(time_windows, counts_time, optional, loads, fleet, "alpha" in asked)


def _largest_capacity(capacity: Number | None, fleet: Sequence[Vehicle] | None) -> Fraction | None:
    each = [vehicle.capacity or capacity for vehicle in fleet] if fleet else [capacity]
    return max((positive(own, "capacity") for own in each if own is not None), default=None)


def _merged(sites: Sites, asked: Parameters) -> dict[str, Any]:
    """The options override the file. The fleet is among its parameters by now."""
    own, limits = sites.parameters, limits_of(asked.get("limit"))
    numbered = {name: most for name, most in limits.items() if most is not None}
    return {
        **own,
        **{name: value for name, value in asked.items() if name != "fleet"},
        "open": asked["open"] or own.get("open", False),
        "limit": {**own.get("limit", {}), **numbered},
    }


def _given_demands(
    source: Source, sites: Sites, known: dict[int, Demand]
) -> list[Demand | Fraction]:
    given = []
    for row, stated in enumerate(sites.stated):
        if (demand := known.get(row + 1, stated)) is None:
            cause = (
                f"customer {quoted(sites.ids[row])} has no demand, "
                "neither here nor from --demands or --history. --default-demand N gives it one"
            )
            if not any(sites.stated):
                cause += f". If a column has it, give {column_option('demand')}"
            raise source.error(cause, sites.lines[row])
        given.append(demand)
    return given


def _name(path: FilePath | None) -> str | None:
    return None if path is None else os.fspath(path)
