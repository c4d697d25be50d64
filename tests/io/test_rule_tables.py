"""Windows, service, prizes, loads and fleets in tables as planners write them."""

import datetime
from fractions import Fraction

import pytest

from gpu_sa import InputError, evaluate, read

SITES = "id,x,y,demand\nNorth,0,0,\nA,1,0,4\nSouth,9,0,\nB,2,0,4\n"
FLEET = "type,capacity,start\nvan,5,North\ntruck,9,South\n"


@pytest.fixture
def shop(save):
    """One customer with these further columns, and a depot that leaves them empty."""

    def load(header, cells, **options):
        gaps = ";" * header.count(";")
        text = f"id;x;y;demand;{header}\ndepot;0;0;0;{gaps}\nA;1;0;1;{cells}\n"
        return read(save(text), capacity=9, **options)

    return load


@pytest.fixture
def fleet(save):
    def load(text=FLEET, sites=SITES, **options):
        return read(save(sites), fleet=save(text, "fleet.csv"), **options)

    return load


def warnings(caplog):
    return " ".join(record.message for record in caplog.records if record.levelname == "WARNING")


@pytest.mark.parametrize(
    "header",
    [
        *("earliest;latest", "tw_start;tw_end", "Window From;Window To", "READY TIME;DUE DATE"),
        *("opens;closes", "time_window_start;time_window_end", "Start time;End time", "from;to"),
        *("earliestArrival;latestArrival", "Zeitfenster von;Zeitfenster bis", "von;bis"),
        *("frühestens;spätestens", "Heure début;Heure fin", "hora inicio;hora fin"),
        *("tw_min;tw_max", "delivery from;delivery until", "open_time;close_time"),
    ],
)
def test_headings_of_windows(shop, caplog, header):
    assert shop(header, "08:30;12:00", time_windows=True).windows == ((0, None), (510, 720))
    assert "window" not in warnings(caplog)
    assert shop(header, "08:30;12:00").timing is None
    assert "not enforced: give --time-windows" in warnings(caplog)


@pytest.mark.parametrize(
    "cells",
    [
        *("510;840", "510,0;840", "8:30;14:00", "08:30:00;14:00:00", "8:30 AM;2 pm", "8h30;14h"),
        *("8.30 Uhr;14 Uhr", "0830;1400", "0,354166667;0,583333333", " 8:30 a.m. ;2:00PM"),
        *("2026-03-02 08:30;2026-03-02T14:00:00", "02.03.2026 08:30;02.03.2026 14:00"),
    ],
)
def test_spellings_of_times(shop, cells):
    assert shop("earliest;latest", cells, time_windows=True).windows[1] == (510, 840)


@pytest.mark.parametrize("cell", ["08:30-14:00", "8:30 \u2013 14", "8.30 bis 14.00", "510-840"])
def test_a_window_in_one_cell(shop, cell):
    assert shop("Time window", cell, time_windows=True).windows[1] == (510, 840)


def test_a_workbook_s_times(workbook):
    rows = [
        ["id", "x", "y", "demand", "earliest", "latest", "service"],
        ["depot", 0, 0, 0, datetime.time(0), datetime.timedelta(hours=26), None],
        [
            "A",
            1,
            0,
            1,
            datetime.time(8, 30),
            datetime.datetime(1900, 1, 1, 1),
            datetime.time(0, 7, 30),
        ],
    ]
    problem = read(workbook(rows), capacity=9, time_windows=True, speed=30)
    assert (problem.windows, problem.service) == (((0, 1560), (510, 1500)), (7.5,))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("service", cell) for cell in ("90", "90 min", "1:30", "1h30", "1,5 h", "01:30:00")),
        *((header, "90") for header in ("Service time", "service_min", "Entladezeit", "duration")),
        *(("service (s)", "5400"), ("serviceSeconds", "5400"), ("service_hours", "1,5")),
    ],
)
def test_service_counts_once_time_does(shop, caplog, header, cell):
    assert shop(header, cell, max_duration="8:00").service == (90,)
    assert not warnings(caplog)
    assert shop(header, cell).service is None
    assert "count only with --time-windows" in warnings(caplog)


def test_service_time_fills_the_gaps(shop):
    assert shop("service;latest", ";99", time_windows=True, service_time=4).service == (4,)


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("earliest;latest", "8;12", "read as minutes. --unit window=min or"),
        ("earliest;latest", "830;1700", "read as minutes"),
        ("earliest;latest", "8:00;9:00", "counts as a minute of driving: give --speed"),
        ("latest;deadline", "500;400", "'deadline' is ignored. --column latest=latest"),
        ("latest;prize", "500;3", "unless you give --optional"),
    ],
)
def test_doubts_are_warnings(shop, caplog, header, cells, words):
    shop(header, cells, time_windows=True)
    assert words in warnings(caplog)


@pytest.mark.parametrize(
    ("header", "cells", "options", "message"),
    [
        ("note", "x", {}, "line 1: .*'earliest' and 'latest' for --time-windows.*--column"),
        ("earliest;latest", "9:00;8:00", {}, "line 3: .*08:00, is before the earliest, 09:00"),
        ("earliest;latest", "9;12:00", {}, "line 3: '9' among times of day could be hours"),
        ("earliest;latest", "noon;13:00", {}, "line 3: a time must be minutes or HH:MM"),
        ("earliest;latest", "8:61;13:00", {}, "line 3: a time must be"),
        ("earliest;latest", "-5;100", {}, "line 3: a time must not be negative"),
        ("earliest;latest", "2026-03-02 8:00;2026-03-03 9:00", {}, "line 3: .*several days"),
        ("window", "8-12, 14-16", {}, "line 3: a window must be one range"),
        ("latest", "99", {"optional": True}, "'prize' for --optional"),
        ("latest", "99", {"limit": "crates=3"}, "no column is headed 'crates'"),
        ("latest;crates", "99;", {"limit": "crates=3"}, "line 3: 'crates' is missing"),
        ("latest;crates", "99;1", {"limit": "=3"}, "limit must be COLUMN=N"),
        ("latest;crates", "99;1", {"limit": "crates"}, "needs a number: give --limit crates=N"),
        ("latest;crates", "99;1", {"limit": ["crates=1", "crates=2"]}, "given twice"),
    ],
)
def test_refusals(shop, header, cells, options, message):
    with pytest.raises(InputError, match=message):
        shop(header, cells, time_windows=True, **options)


def test_a_column_by_option(shop):
    columns = {"latest": "Bis spätestens?", "prize": "Margin"}
    problem = shop(
        "Bis spätestens?;Margin", "99;2,5 €", time_windows=True, optional=True, column=columns
    )
    assert (problem.windows[1], problem.prizes) == ((0, 99), (2.5,))


def test_a_limit_needs_no_number_if_each_type_has_its_own(fleet):
    sites = "id,x,y,demand,pallets\ndepot,0,0,,\nA,1,0,4,1\n"
    problem = fleet("capacity,pallets\n5,2\n9,0\n", sites, limit="pallets")
    assert [vehicle.limit for vehicle in problem.types] == [{"pallets": 2}, {"pallets": 0}]
    assert problem.loads == {"pallets": (1,)}
    with pytest.raises(InputError, match="line 3: this type has no limit on 'pallets'"):
        fleet("capacity,pallets\n5,2\n9,\n", sites, limit="pallets")


def test_a_limited_column_is_not_taken_for_the_demand(save):
    table = save("id,x,y,Pallets (no.),Weight\ndepot,0,0,,\nA,1,0,7,3\n")
    problem = read(table, capacity=9, limit={"pallets": 8})
    assert (problem.stated, problem.loads) == ((3,), {"pallets": (7,)})
    both = read(table, capacity=9, limit={"Weight": 8}, column="demand=Weight")
    assert (both.stated, both.loads) == ((3,), {"Weight": (3,)})


@pytest.mark.parametrize(
    "header",
    [
        "type;count;capacity;fixed_cost;distance_cost;start;end;max_length;max_duration;earliest;latest",
        "Vehicle Type;Available;Payload (kg);Cost per day;Cost per km;Start depot;End depot;Range;"
        "Max time;Shift start;Shift end",
        "Fahrzeugtyp;Anzahl;Kapazität;Fixkosten;Kosten pro km;Startlager;Ziel;Max km;Max Dauer;"
        "Schichtbeginn;Schichtende",
        "name;number of vehicles;maxLoad;fixedCost;kmCost;from;to;maxDistance;maxDuration;"
        "start_time;end_time",
    ],
)
def test_headings_of_a_fleet(fleet, caplog, header):
    text = f"{header}\nvan;2;7,5;30 €;0,45;north;South;200;8:00;06:30;18:00\n"
    (van,) = fleet(text, speed=50).types
    expected = "van", 7.5, 2, 30, Fraction("0.45"), 0, 3, 200, 480, 390, 1080, None, {}
    assert tuple(vars(van).values()) == expected
    assert not warnings(caplog)


def test_an_empty_cell_takes_the_option(fleet):
    text = "type,capacity,count,end,max_stops,max_pallets\na,,,,,\nb,5,0,none,1,2\n"
    sites = "id,x,y,demand,pallets\ndepot,0,0,,\nA,1,0,4,1\n"
    usual, own = fleet(text, sites, capacity=8, max_stops=3, limit="pallets=6").types
    for vehicle, expected in ((usual, (8, None, 0, 3, 6)), (own, (5, 0, None, 1, 2))):
        limits = vehicle.max_stops, vehicle.limit["pallets"]
        assert (vehicle.capacity, vehicle.count, vehicle.end, *limits) == expected


def test_depots_keep_their_rows_in_every_table(fleet, save):
    square = save("0,1,2,3\n4,0,5,6\n7,8,0,9\n1,2,3,0\n", "square.csv")
    orders = save("day,id,demand\n1,A,1\n1,South,99\n1,B,2\n", "orders.csv")
    problem = fleet(matrix=square, durations=square, history=orders)
    assert problem.places == ("North", "A", "B", "South")
    assert problem.distances.coordinates[:, 0].tolist() == [0, 1, 2, 9]
    assert problem.distances.legs(3, [0, 1, 2]).tolist() == [7, 8, 9]
    assert problem.timing.legs([0, 1, 2], 3).tolist() == [2, 5, 3]


def test_depots_keep_their_ids_whatever_the_orders_use(fleet, save):
    sites = "id,name,x,y\n1,North,0,0\n2,Mill,1,0\n3,South,9,0\n4,Quay,2,0\n"
    problem = fleet(sites=sites, history=save("id,demand\nMill,1\nQuay,2\n", "orders.csv"))
    assert [problem.places[vehicle.start] for vehicle in problem.types] == ["1", "3"]


def test_a_type_without_a_start_leaves_from_the_depot(fleet):
    text = FLEET.replace("North", "")
    assert [vehicle.start for vehicle in fleet(text, depot="North").types] == [0, 3]
    assert fleet(text, SITES.replace("North,0,0,\n", ""), depot_at="0,0").depots == ("South",)
    with pytest.raises(InputError, match="--depot"):
        fleet(text)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("capacity,start,pallets\n5,North,3\n5,South,3\n", {}, "not enforced: 'pallets'"),
        (
            "capacity,start,pallet count\n5,North,3\n",
            {"sites": SITES.replace("South,9,0,\n", "")},
            "not enforced",
        ),
        (FLEET.replace("type", "vehicle"), {}, "each row stands for any number"),
        (FLEET, {"capacity": 7}, "--capacity has no effect"),
        ("capacity,start,end\n5,North,South\n", {"open": True}, "--open leaves out"),
    ],
)
def test_a_fleet_s_doubts_are_warnings(fleet, caplog, text, options, words):
    fleet(text, **options)
    assert words in warnings(caplog)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("South", "East", "line 3: no row of .*table.csv has the id 'East'"),
        ("truck", "Van", "line 3: the type 'Van' is already on line 2"),
        (",9,", ",,", "line 3: the capacity is missing"),
        (",9,", ",0,", "line 3: capacity must be above 0"),
        ("capacity", "colour", "line 1: the header needs the column 'capacity'"),
        ("start\nvan,5,North\ntruck,9,South", "count\nvan,5,1.5", "line 2: count must be a whole"),
    ],
)
def test_a_fleet_s_refusals(fleet, old, new, message):
    with pytest.raises(InputError, match=f"fleet.csv, {message}"):
        fleet(FLEET.replace(old, new))


@pytest.mark.parametrize(
    "plan",
    [
        "route,vehicle,id\n1,Truck,South\n1,,B\n1,,South\n2,VAN,A\n",
        "vehicle,id\nTruck 1,B\nvan #2,A\n",
        "route,id\ntruck-1,B\nvan-1,A\n",
        "vehicle,Vehicle type,id\nAB-12,truck,B\nCD-34,van,A\n",
    ],
)
def test_a_dispatcher_s_plan_names_its_vehicles(fleet, save, plan):
    routes = evaluate(fleet(), save(plan, "plan.csv")).routes
    assert [(route.vehicle, route.stops) for route in routes] == [
        ("truck", ("B",)),
        ("van", ("A",)),
    ]


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("route,id\n1,A\n2,B\n", "each route needs its type of vehicle"),
        ("route,vehicle,id\n1,van,A\n2,,B\n", "each route needs its type of vehicle"),
        ("route,vehicle,id\n1,van,A\n2,bus,B\n", "line 3: the fleet has no type 'bus'"),
        ("route,type,id\n1,van,A\n1,truck,B\n", "line 3: this route has another type"),
    ],
)
def test_a_plan_s_vehicle_is_never_guessed(fleet, save, plan, message):
    with pytest.raises(InputError, match=f"plan.csv.*{message}"):
        evaluate(fleet(), save(plan, "plan.csv"))


@pytest.mark.parametrize("cell", ["", "-", "n/a", "NaN", "null"])
def test_a_cost_without_a_value_is_as_an_empty_one(fleet, cell):
    text = f"type,capacity,start,fixed_cost,distance_cost\nvan,5,North,{cell},{cell}\n"
    van, truck = fleet(text + "truck,9,South,30,2\n").types
    assert [(v.fixed_cost, v.distance_cost) for v in (van, truck)] == [(0, 1), (30, 2)]
