"""A load or a time in another unit than we assume would make routes look safe."""

from math import inf

import pytest

from gpu_sa import InputError, read
from tests.io.samples import daily_orders, warnings_in


@pytest.fixture
def load(save):
    """The customer A with these columns, and further tables that are given as text."""

    def load(header="demand", cells="4", **options):
        for kind in options.keys() & {"fleet", "history", "durations"}:
            options[kind] = save(options[kind].replace("|", "\n"), f"{kind}.csv")
        text = f"id;x;y;{header}\ndepot;0;0;{';' * header.count(';')}\nA;1;0;{cells}\n"
        return read(save(text), **{"capacity": None if "fleet" in options else 20} | options)

    return load


@pytest.mark.parametrize(
    ("header", "cells", "fleet", "words"),
    [
        ("Weight (t)", "0,8", "Payload (kg)|1200", "in tonnes, but .* in kg. Convert"),
        ("Gewicht", "0,8 t", "Nutzlast|1200 kg", "in tonnes, but .* in kg. Convert"),
        ("weightKg", "800", "capacity_lbs|2600", "in kg, but .* in lb. Convert"),
        ("Volume m3", "2", "Capacity (l)|9000", "in m3, but .* in litres. Convert"),
        ("Pallets", "4", "Max weight|1200", "in pallets, but .* a weight. Name .* --column"),
    ],
)
def test_a_demand_in_another_unit_than_the_fleet(load, header, cells, fleet, words):
    with pytest.raises(InputError, match=words):
        load(header, cells, fleet=fleet)


def test_so_too_in_a_history(load):
    with pytest.raises(InputError, match=r"history\.csv, line 1: .* in tonnes"):
        load(fleet="Payload kg|1200", history="day,id,Weight (t)|2026-03-02,A,0.8")


def test_the_user_may_equate_kinds_but_not_units(load):
    assert load("Boxes", fleet="Max pallets|9", column="demand=Boxes").stated == (4,)
    with pytest.raises(InputError, match="Convert"):
        load("Tonnes", fleet="Payload kg|900", column="demand=Tonnes")


@pytest.mark.parametrize(("fleet", "demand"), [("Payload kg|900", 400), ("Max pallets|9", 2)])
def test_the_fleets_unit_chooses_the_demand(load, fleet, demand):
    assert load("Qty;Weight;Pallets", "7;400;2", fleet=fleet).stated == (demand,)


@pytest.mark.parametrize("header", ["Capacity (kg),Capacity (m3)", "Battery capacity,Payload"])
def test_a_tighter_limit_beside_the_capacity(load, header):
    with pytest.raises(InputError, match="could each be the capacity"):
        load(fleet=f"{header}|1200,6")
    assert load(fleet=f"{header}|1200,6", column={"capacity": header.split(",")[1]}).capacity == 6


def test_one_vehicle_with_a_tighter_limit_is_enough(load):
    with pytest.raises(InputError, match="could each be the capacity"):
        load(fleet="Capacity (kg),Max load|1200,1500|800,700")


@pytest.mark.parametrize(("capacity", "warns"), [(1200, True), (80, False)])
def test_orders_that_are_tiny_beside_the_capacity(load, caplog, capacity, warns):
    load("Tonnage", "0,8", capacity=capacity)
    assert ("same unit?" in warnings_in(caplog)) == warns


@pytest.mark.parametrize("heading", ["UoM", "ME"])
def test_lines_in_several_units(load, caplog, heading):
    load(history=f"day,id,qty,{heading}|2026-03-02,A,2,PAL|2026-03-03,A,14,EA")
    assert "different units: 'ea', 'pal'" in warnings_in(caplog)


def test_a_ledger_whose_deliveries_are_negative(load):
    with pytest.raises(InputError, match="line 2: most lines are negative"):
        load(history="day,id,qty|2026-03-02,A,-12|2026-03-03,A,-11|2026-03-03,A,2")


def test_a_spreadsheets_day_counts_head_the_columns(load):
    problem = load(history="id,46083,46084,46090|A,1,12,3", weekday="mon")
    assert daily_orders(problem) == [[1, 3]]


def test_a_row_for_each_plate_is_one_vehicle(load, caplog):
    (vehicle,) = load(fleet="Plate,Type,Payload|AB-1,van,12").types
    assert (vehicle.name, vehicle.count, warnings_in(caplog)) == ("AB-1", 1, "")


@pytest.mark.parametrize(
    ("header", "cells", "window"),
    [
        ("Time window", "2-4pm", (840, 960)),
        ("Time window", "1:30 - 3:30 PM", (810, 930)),
        ("Time window", "11-1 pm", (660, 780)),
        ("Time window", "8-12 pm", (480, 720)),
        ("Time window", "before 10:00", (0, 600)),
        ("Zeitfenster", "ab 14 Uhr", (840, None)),
        ("Zeitfenster", "von 8 bis 12 Uhr", (480, 720)),
        ("Time window", "between 8:00 and 9:30", (480, 570)),
        ("tw_start (s);tw_end (s)", "28800;32400", (480, 540)),
        ("tw_start (s);tw_end (s)", "28800;600000", (480, 10_000)),
        ("earliest_hours;latest_hours", "8,5;12", (510, 720)),
    ],
)
def test_windows(load, header, cells, window):
    assert load(f"demand;{header}", f"4;{cells}", time_windows=True).windows[1] == window


def test_hours_that_may_be_a_time_of_day(load):
    with pytest.raises(InputError, match="decimal hours or a time of day"):
        load("demand;earliest (h);latest (h)", "4;8.30;12", time_windows=True)


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("tw_start;tw_end", "28800;32400", "read as minutes"),
        ("tw_start;tw_end", "800;1000", "read as minutes"),
        ("earliest (h);latest (h)", "8;99", "read as minutes, although their headings say hours"),
        ("latest;service", "9:00;0,25", "all are below 1"),
        ("Open;Deliver by", "8:00;9:00", "not enforced: 'Deliver by'"),
    ],
)
def test_times_in_doubt(load, caplog, header, cells, words):
    load(f"demand;{header}", f"4;{cells}", time_windows=True)
    assert words in warnings_in(caplog)


@pytest.mark.parametrize(
    "durations",
    [
        ",depot,A|depot,0,30|A,66,0",
        "Times from Depot S|,depot,A|depot,0,30|A,66,0",
        "hours,depot,A|depot,0,0.5|A,1.1,0",
        "Fahrzeiten in Sekunden|,depot,A|depot,0,1800|A,3960,0",
        "Hours,depot,A|depot,0:00,0:30|A,01:06:00,0:00",
        "from,to,time (h)|depot,A,0.5|A,depot,1.1",
        "from,to,km,duration_s|depot,A,9,1800|A,depot,9,3960",
        "from,to,duration|depot,A,0:30|A,depot,1:06",
        "here,there,Stunden|depot,A,0.5|A,depot,1.1",
    ],
)
def test_durations_come_as_minutes(load, durations):
    assert load(durations=durations).durations.tolist() == [[0, 30], [66, 0]]


def test_no_road_stays_none_in_seconds(load):
    assert load(durations="seconds,depot,A|depot,0,60|A,1e9,0").durations[1, 0] in (1e9, inf)
