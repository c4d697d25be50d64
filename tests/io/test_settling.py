"""Ids, rows and units: what other tables may go by, and what the user settles."""

import json
import logging
from fractions import Fraction

import pytest

from gpu_sa import InputError, evaluate, read
from gpu_sa.io.plans.checkpoint import fingerprint, read_checkpoint, write_checkpoint
from tests.io.samples import warnings_in

SHOPS = "Name,Account,Zip,x,y,demand|depot,A0,4100,0,0,0|Mill,A1,4210,3,4,4|Quay,A2,4330,6,8,5"
NAMELESS = "x,y,demand|0,0,0|3,4,4|6,8,5"
ZONES = "id,x,y,demand,zone,day|depot,0,0,0,,|a,1,0,1,North,1|b,2,0,2,east,1|c,3,0,x,west,2"
METRES = ",depot,Mill,Quay|depot,0,6000,9000|Mill,6000,0,5000|Quay,9000,5000,0"


@pytest.fixture
def load(save):
    """Options with a `|` are tables, in which it stands for a new line."""

    def load(customers=SHOPS, **options):
        files = {
            name: save(text.replace("|", "\n"), f"{name}.csv")
            for name, text in (options | {"path": customers}).items()
            if isinstance(text, str) and "|" in text
        }
        usual = {} if "fleet" in options else {"capacity": 20}
        return read(**usual | options | files)

    return load


def largest_orders(problem):
    return [max(high for _, high, _ in each.focals) for each in problem.demands]


def legs_from_the_depot(problem):
    return problem.distances.legs(0, range(len(problem.places))).tolist()


def test_each_table_may_go_by_a_column_of_its_own(load):
    problem = load(
        history="zip,qty|4210,7",
        demands="account,low,high|A2,1,2",
        matrix="Zip,4330,4100,4210|4330,0,9,5|4100,9,0,6|4210,5,6,0",
    )
    assert (problem.ids, legs_from_the_depot(problem)) == (("Mill", "Quay"), [0, 6, 9])
    assert largest_orders(problem) == [8.75, 2]


@pytest.mark.parametrize(
    "plan",
    [
        "route,stop,account|1,1,A2|1,2,A1",
        "Vehicle,Route|Van 1,A0 -> A2 -> A1",
        "route,zip|1,4330|1,4210",
        '{"routes": [{"stops": ["A2", "A1"]}]}',
    ],
)
def test_so_may_a_plan(load, save, plan):
    assert evaluate(load(), save(plan.replace("|", "\n"), "plan")).routes[0].stops == (
        "Quay",
        "Mill",
    )


def test_a_checkpoint_that_goes_by_another_column_opens(load, tmp_path):
    named, problem = load(column="id=Account", depot="A0"), load()
    write_checkpoint(tmp_path / "c", evaluate(named, [["A2", "A1"]]), fingerprint(named), 0.5)
    assert read_checkpoint(tmp_path / "c", problem, fingerprint(problem)) == ([[2, 1]], 0.5)


def test_of_two_columns_of_the_same_numbers_the_heading_decides(load):
    customers = "id,Account,x,y|depot,0,0,0|1,2,3,4|2,1,6,8"
    assert largest_orders(load(customers, history="Account,qty|1,7|2,3", headroom=0)) == [3, 7]


@pytest.mark.parametrize(
    "table",
    [
        {"history": "id,qty|2,1|3,1"},
        {"demands": "id,low,high|2,1,1"},
        {"fleet": "capacity,start|9,1"},
        {"matrix": ",1,2,3,4|1,0,1,2,3|2,1,0,1,2|3,2,1,0,1|4,3,2,1,0"},
    ],
    ids=lambda table: next(iter(table)),
)
def test_invented_numbers_are_matched_only_if_the_user_means_them(load, table):
    depot = {} if "fleet" in table else {"depot": 1}
    with pytest.raises(InputError, match=r"no ids"):
        load(NAMELESS, **table, **depot)
    assert load(NAMELESS, **table, **depot, column="id=#").ids == ("2", "3")


@pytest.mark.parametrize(
    ("fleet", "names", "count"),
    [
        ("id,capacity|1,9|2,9", "1,2", 1),
        ("Truck no,Type,capacity|7,van,9|8,lorry,9", "7,8", 1),
        ("Driver,Licence plate,capacity|Ann,B-1,9|Bo,B-2,9", "B-1,B-2", 1),
        ("plate,type,capacity|B-1,van,9|B-2,van,9|Total,,18", "B-1,B-2", 1),
        ("index,capacity|0,9|1,8", "0,1", 1),
        ("vehicle,capacity|Van 1,9|Van 2,9", "Van 1,Van 2", 1),
        ("type,capacity|van,9|lorry,20|van,9", "van 1,lorry,van 2", 1),
        ("vehicle,capacity|MH12AB1234,9|V102,9", "MH12AB1234,V102", 1),
        ("fleet_no,type,capacity|101,van,9|102,lorry,9", "101,102", 1),
        ("vehicle_id,type,capacity,available|V1,van,9,1|V2,lorry,9,1", "V1,V2", 1),
        ("Bus,capacity|Bus 12,9|Bus 14,20", "Bus 12,Bus 14", 1),
        ("capacity|9|9", "type 1,type 2", 1),
        ("vehicle_id,type,count,capacity|V1,van,3,9|V2,van,3,9", "V1,V2", 3),
        ("type_id,capacity|1,9|2,20", "1,2", None),
        ("vehicle,capacity|Sprinter 316,9|Atego 1218,20", "Sprinter 316,Atego 1218", None),
        ("type,No of axles,capacity|van,2,9|lorry,3,20", "van,lorry", None),
    ],
)
def test_rows_of_vehicles_and_rows_of_types(load, fleet, names, count):
    types = load(fleet=fleet).types
    assert [(each.name, each.count) for each in types] == [(n, count) for n in names.split(",")]


def test_the_fleets_column_of_vehicles_need_not_be_in_a_plan(load, save):
    problem = load(fleet="name,capacity|Ann,9|Bo,20", column="vehicle=name")
    assert evaluate(problem, save("truck,id\nBo,Mill\nBo,Quay", "plan")).routes[0].vehicle == "Bo"


def test_a_plan_may_name_a_vehicle_by_a_type_that_is_its_alone(load, save):
    problem = load(fleet="id,type,capacity|V1,van,9|V2,lorry,20")
    document = json.dumps({"routes": [{"vehicle": "lorry", "stops": ["Mill", "Quay"]}]})
    for plan in (document, "vehicle,id\nlorry,Mill\nlorry,Quay"):
        assert evaluate(problem, save(plan, "plan")).routes[0].vehicle == "V2"


@pytest.mark.parametrize(
    ("where", "ids"),
    [({"zone": "north"}, "a"), ({"zone": ["north", "east"]}, "ab"), (["day=1", "zone=east"], "b")],
)
def test_where_keeps_the_matching_rows_and_the_depot(load, caplog, where, ids):
    problem = load(ZONES, where=where)
    assert (problem.depot, "".join(problem.ids)) == ("depot", ids)
    assert f"{len(ids) + 1} of 4 rows" in caplog.text


@pytest.mark.parametrize(
    ("options", "depots"),
    [
        ({"where": "zone=s"}, ["S"]),
        ({"where": "zone=e", "depot": "N"}, ["N"]),
        ({"where": "zone=s", "fleet": "capacity,start,end|9,S,N"}, ["S", "N"]),
    ],
)
def test_of_several_depots_where_keeps_those_that_are_meant(load, options, depots):
    rows = "N,0,0,0,n,depot|S,9,9,0,s,depot|a,1,0,1,s,shop|b,2,0,1,e,shop"
    problem = load(f"id,x,y,demand,zone,type|{rows}", **options)
    assert ([problem.depot, *problem.depots], len(problem.ids)) == (depots, 1)


@pytest.mark.parametrize(
    "matrix",
    [
        "0,1,7,3|1,0,4,5|7,4,0,6|3,5,6,0",
        ",0,1,2,3|0,0,1,7,3|1,1,0,4,5|2,7,4,0,6|3,3,5,6,0",
        "0,7|7,0",
        ",b,depot|b,0,7|depot,7,0",
    ],
)
def test_the_other_tables_may_still_have_the_rows_that_where_drops(load, caplog, matrix):
    tables = {"history": "id,qty|a,1|b,2", "demands": "id,low,high|c,1,2|b,2,3", "matrix": matrix}
    assert legs_from_the_depot(load(ZONES, where="zone=east", **tables)) == [0, 7]
    assert not warnings_in(caplog)


def test_where_holds_for_each_table_with_the_column_or_for_the_one_named(load):
    history = "id,qty,day|a,1,1|a,9,2|b,2,1"
    assert load(ZONES, where="day=1", history=history, headroom=0).demands[0].focals[-1][1] == 1
    assert (
        load(ZONES, where="customers.day=1", history=history, headroom=0).demands[0].focals[-1][1]
        == 9
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "region=north"}, "no table has a column 'region'"),
        ({"where": "Name=Elm"}, "Name=Elm leaves no row, as 'Name' has 'depot', 'Mill'"),
        ({"where": "north"}, "COLUMN=VALUE"),
        ({"unit": "speed=h"}, "'speed' is none of the roles durations"),
        ({"unit": "service=km"}, "takes s, min, h, day, not 'km'"),
        ({"unit": ["demand=kg", "capacity=l"], "fleet": "capacity|9"}, "cannot be converted"),
        ({"column": "fleet.id=Name"}, "no table that takes the column 'id'"),
        ({"default_demand": -1}, "default-demand"),
        ({"strict": "no"}, "True or False"),
    ],
)
def test_faulty_options(load, options, message):
    with pytest.raises(InputError, match=message):
        load(**options)


@pytest.mark.parametrize(
    ("unit", "cell", "minutes"),
    [("s", 30600, 510), ("h", 8.5, 510), ("hhmm", 830, 510), ("day", 0.25, 360), ("min", 8, 8)],
)
def test_units_of_times(load, caplog, unit, cell, minutes):
    customers = f"id,x,y,demand,latest,service (min)|depot,0,0,0,,|a,1,0,1,{cell},90"
    problem = load(customers, time_windows=True, speed=60, unit={"latest": unit, "service": "s"})
    assert (problem.windows[1], problem.service, warnings_in(caplog)) == ((0, minutes), (1.5,), "")


@pytest.mark.parametrize(
    "options",
    [
        {"matrix": METRES, "unit": "matrix=m"},
        {"matrix": "from,to,distance_m|depot,Mill,6000|depot,Quay,9000|Mill,Quay,5000"},
        {
            "matrix": METRES,
            "customers": "id,lat,lon,demand|depot,48,2,0|Mill,48.04,2,1|Quay,48.07,2,1",
        },
    ],
)
def test_metres_go_with_a_speed_in_km_an_hour_and_a_fleet_in_km(load, options):
    problem = load(**options, speed=30, fleet="capacity,cost_per_km,max_distance_km|20,2,25")
    found = evaluate(problem, [["Mill", "Quay"]])
    assert (found.distance, found.cost, found.routes[0].return_) == pytest.approx((20000, 40, 40))
    assert (problem.types[0].max_length, problem.sources["speed"]) == (25000, 30)


def test_a_speed_in_metres_an_hour_still_serves(load):
    matrix = "from,to,metres|depot,Mill,6000|depot,Quay,9000|Mill,Quay,5000"
    assert load(matrix=matrix, speed=30000).speed == 30000


def test_a_fleets_capacity_in_the_unit_of_the_demands(load):
    problem = load(fleet="payload (t)|0.02", unit={"demand": "lb", "capacity": "t"})
    assert problem.capacity == 20 / Fraction("0.45359237")


def test_a_unit_that_nothing_takes_gets_a_warning(load):
    assert "--unit service=h has no effect" in load(unit="service=h").warnings[0]


def test_the_default_demand_is_only_for_those_without_any(load):
    customers = "id,x,y,demand|depot,0,0,|a,1,0,|b,2,0,0|c,3,0,"
    assert load(customers, demands="id,low,high|c,7,7", default_demand=2).stated == (2, 0, 7)


def test_only_the_depots_demand_may_be_words(load):
    assert load("id,x,y,demand|depot,0,0,Depot 1|a,1,0,2").stated == (2,)
    with pytest.raises(InputError, match="line 3: the demand must be a number, not 'two'"):
        load("id,x,y,demand|depot,0,0,0|a,1,0,two", default_demand=1)


def test_an_orders_total_counts_once(load):
    history = "day,order no,id,kg|1,7,Mill,4|1,7,Mill,4|1,8,Mill,4|1,9,Quay,5|1,9,Quay,5"
    assert largest_orders(load(history=history, column="order_total=kg", headroom=0)) == [8, 5]


@pytest.mark.parametrize(("order", "warns"), [(range(8), False), ((0, 7, 1, 6, 2, 5, 3, 4), True)])
def test_a_matrix_without_ids_is_held_against_the_coordinates(load, order, warns):
    customers = "id,x,y,demand|depot,0,0,0|" + "|".join(f"p{n}x,{n},0,1" for n in range(1, 8))
    matrix = "|".join(",".join(str(1.3 * abs(a - b)) for b in order) for a in order)
    assert ("in another order" in "".join(load(customers, matrix=matrix).warnings)) == warns


@pytest.mark.parametrize(("place", "warns"), [("0,0", True), ("2.1,48.1", True), ("52,13", False)])
def test_a_place_that_is_far_from_all_others(load, place, warns):
    customers = f"id,lat,lon,demand|depot,48,2,0|a,48.1,2.1,1|b,{place},1|c,48.2,2,1"
    assert ("line 4: this place is very far" in "".join(load(customers).warnings)) == warns


def test_labels_are_not_taken_for_legs(load):
    rows = "4100,4210,4330|4100,0,3,5|4210,3,0,4|4330,5,4,0"
    customers = "id,demand|depot,0|a,1|b,1|c,1"
    with pytest.raises(InputError, match=r"3 rows and 3 columns, .* 4 places"):
        load(customers, matrix=f"Zip,{rows}")
    assert "look like labels" in load(customers, matrix=f"0,{rows}").warnings[0]


@pytest.mark.parametrize("first", ["0,1,2,3,4", "0,2,1,4,3", "0,1,1,2,3"])
def test_a_matrix_of_the_wrong_size_gives_both_sizes(load, first):
    matrix = f"{first}|7,0,5,6,7|8,5,0,5,6|9,6,5,0,5|9,7,6,5,0"
    with pytest.raises(InputError, match=r"5 rows and 5 columns, .* 3 places"):
        load("id,demand|0,0|1,1|2,1", matrix=matrix, depot=0)


@pytest.mark.parametrize(
    ("column", "advice"),
    [("pallets", "--limit pallets"), ("toll cost", "fixed_cost="), ("break", ""), ("lat", "")],
)
def test_the_advice_on_a_fleets_column_fits_it(load, column, advice):
    (warning,) = load(fleet=f"capacity,{column}|20,5").warnings
    assert advice in warning
    assert ("--limit" in warning) == (column == "pallets")


def test_warnings_are_kept_and_strict_even_if_the_log_is_silenced(load, caplog):
    caplog.set_level(logging.ERROR, "gpu_sa")
    caplog.handler.setLevel(logging.NOTSET)
    with pytest.raises(InputError, match=r"allows no warning: .*numbered from 1"):
        load(NAMELESS, depot=1, strict=True)
    assert (caplog.text, logging.getLogger("gpu_sa").level) == ("", logging.ERROR)


def test_recorded_days_are_read_as_the_history_is(load, save):
    orders = "day,Account,Cases,Weight (kg)|1,A1,1,9|1,A2,1,12|2,A1,1,9|2,A2,1,2"
    problem = load(fleet="Payload (kg)|20", history=orders)
    days = save(orders.replace("|", "\n"), "days.csv")
    (replay,) = evaluate(problem, [["Mill", "Quay"]], actual=days).replays
    assert (replay.days, replay.overflows) == (2, 1)
