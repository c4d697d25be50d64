import csv
import io
import json
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from gpu_sa import Vehicle, evaluate
from gpu_sa.io.plans.geojson import check_geographic, geojson_text
from gpu_sa.io.plans.plan_csv import csv_text
from gpu_sa.io.plans.plan_json import FORMAT_VERSION, json_text, plan_document
from gpu_sa.io.plans.reading import read_plan
from gpu_sa.io.plans.sol import sol_text
from gpu_sa.io.read import read
from gpu_sa.model.check import check_plan
from gpu_sa.model.errors import InputError
from gpu_sa.model.plan import Chain, Plan, Result, Run
from gpu_sa.model.problem import Problem
from tests.io.samples import CASES

RELEASED = Path(__file__).parent / "released"
WRITERS = {"json": lambda plan: json_text(plan_document(plan)), "sol": sol_text, "csv": csv_text}
NUMBERED = read(CASES / "clean.vrp")


def named(ids):
    points = [(node, 2 * node) for node in range(len(ids) + 1)]
    return Problem([1] * len(ids), 99, coordinates=points, ids=ids, metric="great-circle")


@pytest.mark.parametrize("suffix", WRITERS)
@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(ids=st.lists(st.text("07ax =+-@'\",;|\t\r\né", max_size=4), min_size=2, unique=True))
@example(ids=["007", "7", "=1+1", "'x", "x", "  x", "x ", "'=1+1", "<script>", "Route #1: 2", "id"])
def test_round_trip(tmp_path_factory, suffix, ids):
    problem = named(ids)
    plan = check_plan(problem, [range(len(ids), 1, -1), [1]])
    path = tmp_path_factory.getbasetemp() / f"plan.{suffix}"
    path.write_bytes(WRITERS[suffix](plan).encode())
    assert read_plan(path, problem) == [ids[:0:-1], ids[:1]]


@pytest.mark.parametrize("suffix", WRITERS)
def test_round_trip_of_numbers_without_a_suffix(save, suffix):
    problem = read(CASES / "depot-is-node-3.vrp")
    text = WRITERS[suffix](check_plan(problem, [[2, 1]]))
    assert read_plan(save(text, "plan"), problem) == [[2, 1]]


@pytest.mark.parametrize("suffix", WRITERS)
def test_released_plans_still_open(suffix):
    """Never rewrite these files: users have ones like them."""
    problem = read(RELEASED / "customers.csv", capacity=10)
    assert read_plan(RELEASED / f"plan.{suffix}", problem) == [["007", "Café"], ["=1+1", "A, B"]]


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_vehicles_without_a_fleet_get_a_warning(save, caplog, suffix):
    fleet = [Vehicle(type="van", capacity=1), Vehicle(type="truck", capacity=9)]
    problem = named(["a", "b"])
    plan = evaluate(problem.replace(fleet=fleet), [{"vehicle": "van", "stops": ["a", "b"]}])
    plain = evaluate(problem.replace(open=True), [["a", "b"]])
    read_plan(save(WRITERS[suffix](plain), "plain"), problem)
    assert "--fleet" not in caplog.text
    read_plan(save(WRITERS[suffix](plan), "typed"), problem)
    assert "counts only with --fleet" in caplog.text


def test_a_result_as_json():
    plan = check_plan(NUMBERED, [[1, 2], [3, 4]])
    run = Run(backend="cpu", chains=2, iterations=5, search_seconds=0.5, costs=(240, 250))
    result = Result(**vars(plan), best_chains=(Chain(1, 240, 2),), run=run, settings={"seed": 3})
    document = plan_document(result)
    assert json.loads(json_text(document)) == document
    assert list(document) == [
        *("format_version", "status", "cost", "distance", "belief", "plausibility", "routes"),
        *("warnings", "bound", "optimal", "proof", "best_chains", "settings", "run"),
    ]
    route = {"stops": [2, 3], "distance": 120, "load": [10, 10], "belief": 1, "plausibility": 1}
    assert document["routes"][0] == route
    assert document["best_chains"] == [{"chain": 1, "cost": 240, "vehicles": 2}]
    assert document["settings"].items() >= {"beta_pl": 0.1, "round": "nearest", "seed": 3}.items()
    assert list(document["run"].values()) == ["cpu", 2, 5, 0.5, False, None]


def test_failures_as_json():
    none = plan_document(Plan(problem=NUMBERED, status="infeasible", reason="too heavy"))
    assert (none["cost"], none["routes"], none["reason"]) == (None, [], "too heavy")
    broken = plan_document(check_plan(NUMBERED, [[1, 2, 3, 4]]))
    assert (broken["status"], len(broken["violations"]), "run" in broken) == ("violated", 1, False)


def test_csv_for_drivers():
    assert csv_text(check_plan(read(CASES / "clean.vrp", alpha=0.5, gamma=0.1), [[1, 2]])) == (
        "route,stop,id,x,y,demand,demand_low,demand_high,leg,distance\r\n"
        "1,1,2,30,0,5,4.5,5.5,30,30\r\n"
        "1,2,3,30,40,5,4.5,5.5,40,70\r\n"
    )


def test_csv_for_spreadsheets():
    text = csv_text(check_plan(named(["=1+1", "+1", "-1", "@a", "\t=1", "é"]), [range(1, 7)]))
    assert text.startswith("\ufeff")
    ids = [row["id"] for row in csv.DictReader(io.StringIO(text))]
    assert ids == ["'=1+1", "'+1", "'-1", "'@a", "'\t'=1", "é"]


@pytest.mark.parametrize("delimiter", ",;\t")
def test_no_formula_appears_wherever_a_spreadsheet_splits(delimiter):
    ids = ["a;=1+1", "b\t@c", 'c;"=1', "d; -1", "e\n+1", "f,g;=1", "Smith; Sons"]
    text = csv_text(check_plan(named(ids), [range(1, 8)]))
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]
    assert "Smith; Sons" in text


def test_a_leg_without_a_road_in_the_csv():
    problem = Problem([1, 1], 9, matrix=[[0, 2, 3], [2, 0, 1e9], [3, 4, 0]])
    rows = csv.DictReader(io.StringIO(csv_text(check_plan(problem, [[1, 2]]))))
    assert [(row["leg"], row["distance"]) for row in rows] == [("2", "2"), ("no road", "2")]


@pytest.mark.parametrize(
    ("rounding", "cost", "advice"),
    [
        ("nearest", "6", None),
        ("none", "6.65", None),
        ("none", "6.6", None),
        ("nearest", "6.65", "add up to 6 here. With --round none"),
        ("none", "6", "add up to 6.65 here. With --round nearest"),
        ("none", "9", "No --round explains"),
    ],
)
def test_a_sol_that_states_another_cost(save, caplog, rounding, cost, advice):
    problem = Problem([1, 1], 5, coordinates=[(0, 0), (1, 1), (3, 0)], round=rounding)
    assert read_plan(save(f"Route #1: 1 2\nCost {cost}\n", "a.sol"), problem) == [[1, 2]]
    assert advice in caplog.text if advice else not caplog.text


def test_geojson_puts_the_longitude_first():
    line, depot, *stops = json.loads(geojson_text(check_plan(named(["a", "b"]), [[2, 1]])))[
        "features"
    ]
    assert line["geometry"]["coordinates"] == [[0, 0], [4, 2], [2, 1], [0, 0]]
    assert depot["properties"] == {"kind": "depot", "id": "depot"}
    assert stops[0]["properties"] == {"kind": "stop", "route": 1, "stop": 1, "id": "b"}
    assert stops[0]["geometry"] == {"type": "Point", "coordinates": [4, 2]}


def test_geojson_needs_latitudes():
    with pytest.raises(InputError, match="latitudes"):
        check_geographic(NUMBERED)


@pytest.mark.parametrize(
    ("text", "routes"),
    [
        ("Truck;Customer;Seq\nA;3;10\nB;4;1\nA;2;9\n", [[2, 3], [4]]),
        ("route,id\nA,3\n,2\nB,4\n", [[3, 2], [4]]),
        ("route,id\nA,depot\nA,3\nA,1\nA,2\nA,1\n", [[3], [2]]),
        ("route,id\nA,3\nA,99\nA,3\n", [[3, "99", 3]]),
        ("Route #1: 0 1 2 0\nRoute #2:\nRoute #3: 5 4\nCost 1\nTime 2\n", [[2, 3], ["#5", 5]]),
        ('{"new": 1, "routes": [{"stops": [2, "3", 99], "newer": 2}]}', [[2, 3, 99]]),
    ],
)
def test_other_peoples_plans(save, text, routes):
    assert read_plan(save(text, "plan"), NUMBERED) == routes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'{{"format_version": {FORMAT_VERSION + 1}, "routes": []}}', "newer release"),
        ('{"status": "not_found", "routes": []}', "holds no plan"),
        ('{"routes": [{"stops": [true]}]}', "route 1: True"),
        ('{\n"routes": [', "line 2: this is not valid JSON"),
        ('{"a":' * 9999, "too deeply"),
        ("Route #1: 1 x\n", "line 1: .*'x'"),
        ("Route #1: 1 2\n3 4\n", "line 2: expected"),
        ("route,stop,id\n1,1,2\n1,1,3\n", "line 3: stop 1 .*line 2"),
        ("route,id\n1,2\nNA,3\n", "line 3: the route is missing"),
        ("route,stop,id\n,1,2\n", "line 2: the route is missing"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(save, text, message):
    with pytest.raises(InputError, match=message):
        read_plan(save(text, "plan"), NUMBERED)
