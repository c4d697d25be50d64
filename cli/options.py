"""Every option that commands share, declared once.

Numbers stay the text that was typed: the library reads them exactly, and words the errors.
"""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated, Any, Literal

import typer


def option(panel: str, metavar: str | None, help: str, *flags: str, default: str = "") -> Any:
    """`default` only describes what the library does when the option is not given."""
    described = f"{help} Default: {default}." if default else help
    return typer.Option(*flags, metavar=metavar, help=described, rich_help_panel=panel)


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help)


def given(group: Any) -> dict[str, Any]:
    """The options of a group that were typed, as the library's keyword arguments."""
    return {name: value for name, value in asdict(group).items() if value is not None}


_orders = partial(option, "Orders")
_risk = partial(option, "Risk")
_fleet = partial(option, "Fleet")
_limits = partial(option, "Limits on a route")
_roads = partial(option, "Distances")
_clock = partial(option, "Time")
_tables = partial(option, "Tables")
search_option = partial(option, "Search")
output_option = partial(option, "Output")
Text = str | None

Instance = Annotated[
    str,
    argument(
        "INSTANCE",
        "A table of customers (CSV, TSV or xlsx) with columns such as id,x,y,demand or "
        "id,lat,lon,demand; or a VRPLIB or Solomon file.",
    ),
]
Config = Annotated[
    Text,
    option(
        "Options",
        "FILE",
        "Options from a TOML file, as inspect --output writes it. Typed ones win.",
    ),
]
Json = Annotated[bool, output_option(None, "Print one JSON document instead of tables.", "--json")]


@dataclass(frozen=True)
class ProblemOptions:
    history: Annotated[
        Text,
        _orders(
            "FILE", "Past orders: a row an order line, a column a date or a column a customer."
        ),
    ] = None
    history_rule: Annotated[
        Literal["both", "days", "independent"] | None,
        _orders(
            "RULE",
            "What a route is held to: days for its own totals on the past days, independent for "
            "each customer's orders taken apart, or both.",
            default="both, if the history has days",
        ),
    ] = None
    missing: Annotated[
        Literal["unknown", "zero"] | None,
        _orders(
            "MEANING",
            "What a day without a customer's row means: unknown or zero.",
            default="unknown",
        ),
    ] = None
    weekday: Annotated[
        Text, _orders("DAY", "Use only these past days, as in tue or Friday.", default="all")
    ] = None
    recent: Annotated[Text, _orders("N", "Then use only the last N days.", default="all")] = None
    headroom: Annotated[
        Text,
        _orders(
            "H",
            "With --history: by what share an order may exceed the customer's largest so far.",
            default="0.25",
        ),
    ] = None
    demands: Annotated[
        Text,
        _orders(
            "FILE",
            "Ranges that orders may fall in: a table node,low,high,mass, and perhaps source and "
            "reliability.",
        ),
    ] = None
    default_demand: Annotated[
        Text, _orders("N", "For a customer that has none from any source.")
    ] = None
    alpha: Annotated[
        Text,
        _orders(
            "A",
            "With --gamma: how far a stated demand is trusted, from 0 to 1. Columns alpha and "
            "gamma give customers their own.",
            default="demands are exact",
        ),
    ] = None
    gamma: Annotated[
        Text,
        _orders("G", "With --alpha: by what share a demand may otherwise be off, from 0 to 1."),
    ] = None
    poisson: Annotated[
        bool | None, _orders(None, "A stated demand is the mean of a Poisson law.", "--poisson")
    ] = None
    beta: Annotated[
        Text,
        _risk(
            "B",
            "Accepted risk that a route overflows, if orders are at the top of their ranges. "
            "Write 0.05 or 5%; 0 plans for the worst case.",
            default="0.1",
        ),
    ] = None
    beta_pl: Annotated[
        Text,
        _risk("B", "The same, if orders are at the bottom of their ranges.", default="--beta"),
    ] = None
    recourse: Annotated[
        bool | None,
        _risk(
            None,
            "A vehicle that runs out drives to its depot and back, and the cost includes the "
            "expected price of that. With --beta 1, only the price counts. Not with limits on "
            "time or length.",
            "--recourse",
        ),
    ] = None
    overflow_cost: Annotated[
        Text,
        _risk("C", "With --recourse: what each trip back costs besides its distance.", default="0"),
    ] = None
    capacity: Annotated[
        Text,
        _fleet("Q", "What a vehicle carries. A table needs it, or --fleet.", default="the file's"),
    ] = None
    vehicles: Annotated[
        Text, _fleet("K", "At most this many routes.", default="the file's, else no limit")
    ] = None
    fleet: Annotated[
        Text,
        _fleet(
            "FILE",
            "A row for each vehicle or type: capacity, and optionally type, count, fixed_cost, "
            "distance_cost, start, end, max_length, max_duration, earliest and latest.",
        ),
    ] = None
    open: Annotated[bool | None, _fleet(None, "Routes end at their last stop.", "--open")] = None
    optional: Annotated[
        bool | None,
        _fleet(None, "A customer may be left out, at the price in its column prize.", "--optional"),
    ] = None
    limit: Annotated[
        list[str] | None,
        _limits(
            "COLUMN[=N]",
            "Limit on a further, exact load, as in pallets=10, or just pallets if the fleet has "
            "that column. May be repeated.",
        ),
    ] = None
    max_stops: Annotated[Text, _limits("N", "Limit on a route's stops.")] = None
    max_length: Annotated[
        Text,
        _limits("L", "Limit on a route's distance plus service time.", default="the file's"),
    ] = None
    service_time: Annotated[
        Text,
        _limits(
            "S",
            "What each stop adds towards --max-length. Once time counts, also its minutes, where "
            "the table has none.",
            default="the file's",
        ),
    ] = None
    matrix: Annotated[
        Text,
        _roads(
            "FILE",
            "Road distances: a square table in which row is from and column is to, a table "
            "from,to,distance, or the JSON of OSRM, openrouteservice or Valhalla.",
            default="from coordinates",
        ),
    ] = None
    roads: Annotated[
        Text,
        _roads(
            "FILE|URL",
            "Kilometres and driving minutes from an OpenStreetMap extract (.osm.pbf), or from an "
            "OSRM or Valhalla server.",
        ),
    ] = None
    profile: Annotated[
        Literal["car", "truck", "bicycle"] | None,
        _roads("NAME", "With --roads: car, truck or bicycle.", default="car"),
    ] = None
    shortest_paths: Annotated[
        bool | None,
        _roads(
            None,
            "A leg without a road takes the shortest way by other places.",
            "--shortest-paths",
        ),
    ] = None
    round: Annotated[
        Literal["none", "nearest", "file", "dimacs", "milli"] | None,
        _roads(
            "RULE",
            "Rounding of each leg: none, nearest, file for a TSPLIB type's own rule, dimacs for "
            "down to a tenth, or milli for a thousandth.",
            default="as is usual for the file",
        ),
    ] = None
    time_windows: Annotated[
        bool | None,
        _clock(
            None,
            "Service starts between the table's columns earliest and latest, in minutes or as "
            "HH:MM. A column service gives each stop's minutes.",
            "--time-windows",
        ),
    ] = None
    max_duration: Annotated[
        Text, _clock("M", "Limit on a route's minutes from departure to return, waiting included.")
    ] = None
    durations: Annotated[Text, _clock("FILE", "Driving minutes, in any form of --matrix.")] = None
    speed: Annotated[
        Text,
        _clock(
            "S",
            "Without --durations: distance an hour, in km for lat,lon or a known --unit.",
            default="from --roads, else a unit a minute, except for lat,lon",
        ),
    ] = None
    depot: Annotated[
        Text,
        _tables(
            "ID", "The row that is the depot.", default="the one called depot, warehouse or hub"
        ),
    ] = None
    depot_at: Annotated[
        Text, _tables("A,B", "Where the depot is if it has no row, as x,y or lat,lon.")
    ] = None
    column: Annotated[
        list[str] | None,
        _tables(
            "ROLE=HEADING",
            "What a column is, in any table that has the heading, as in demand=Boxes. Roles: id, "
            "x, y, lat, lon, demand, day, route, stop, unused and more. history.id=Shop holds for "
            "that table alone. May be repeated.",
            default="by its heading and content",
        ),
    ] = None
    where: Annotated[
        list[str] | None,
        _tables(
            "COLUMN=VALUE",
            "Keep only the matching rows of each table that has the column, and the depots. May "
            "be repeated.",
        ),
    ] = None
    unit: Annotated[
        list[str] | None,
        _tables(
            "ROLE=UNIT",
            "The unit of bare numbers, as in durations=s, service=h, window=hhmm or matrix=m. May "
            "be repeated.",
            default="by the heading, else minutes",
        ),
    ] = None
    strict: Annotated[
        bool | None, _tables(None, "A warning about the input is an error.", "--strict")
    ] = None

    @property
    def files(self) -> tuple[Text, ...]:
        """Those that the options name, which no output may overwrite."""
        return self.demands, self.history, self.matrix, self.roads, self.durations, self.fleet


@dataclass(frozen=True)
class WorkOptions:
    chains: Annotated[
        Text, search_option("N", "How many searches run side by side.", default="fill the device")
    ] = None
    iterations: Annotated[
        Text,
        search_option(
            "N", "Moves for each chain; 0 gives the starting plan.", default="until settled"
        ),
    ] = None
    seed: Annotated[
        Text,
        search_option("N", "The same seed, chains and iterations give the same plan.", default="0"),
    ] = None
    threads: Annotated[Text, search_option("N", "CPU threads.", default="all")] = None


@dataclass(frozen=True)
class SearchOptions(WorkOptions):
    time_limit: Annotated[
        Text, search_option("S", "Seconds for the whole command, but for the one-time compilation.")
    ] = None
    initial: Annotated[
        Text, search_option("PLAN", "Start from this plan, repaired where the problem has changed.")
    ] = None
    backend: Annotated[
        Literal["auto", "cpu", "cuda"] | None,
        search_option(
            "NAME", "cpu, cuda, or auto for a working GPU, else the CPU.", default="auto"
        ),
    ] = None
    cooperate: Annotated[
        bool | None,
        search_option(
            None,
            "Whether chains share progress.",
            "--cooperate/--independent",
            default="by size",
        ),
    ] = None
    cluster: Annotated[
        Text,
        search_option(
            "ADDRESS",
            "Run on a Dask cluster. local starts a worker for each GPU, local:N N CPU workers.",
        ),
    ] = None


@dataclass(frozen=True)
class OutputOptions:
    json: Json = False
    output: Annotated[
        list[str] | None,
        output_option(
            "FILE",
            "Also write a .json, .sol, .csv, .geojson, .html, .png or .svg file, or the problem as "
            ".vrp or .solomon. May be repeated.",
            "--output",
            "-o",
        ),
    ] = None
