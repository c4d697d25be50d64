"""What the second release stored for files that it read otherwise. Never rewrite the fixtures."""

import json
import os
import shutil
from pathlib import Path

import pytest

import gpu_sa
from gpu_sa.io.plans.checkpoint import fingerprint
from gpu_sa.model.check import warnings_of

RELEASED = Path(__file__).parent / "released" / "misread"
OPTIONS = json.loads((RELEASED / "options.json").read_text())
UNPROVEN = ("merged-window", "closing-time-dropped", "columns-in-another-order")
FORBIDDEN = ("named-vehicles", "numbered-vehicles", "merged-window", "closing-time-dropped")
CHECKPOINT = Path("checkpoint.json")


@pytest.fixture
def read(case, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASED / case, tmp_path / case))
    CHECKPOINT.touch()
    return lambda **changes: gpu_sa.read(**OPTIONS[case] | changes)


def solve(problem, checkpoint=CHECKPOINT):
    return gpu_sa.solve(problem, backend="cpu", chains=2, iterations=640, checkpoint=checkpoint)


def assert_refused(problem):
    with pytest.raises(gpu_sa.InputError, match="checkpoint of another problem"):
        solve(problem)
    assert CHECKPOINT.read_bytes() == (RELEASED / Path.cwd().name / CHECKPOINT).read_bytes()


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new, 1))


@pytest.mark.parametrize("case", OPTIONS)
def test_the_checkpoint_carries_on_under_todays_reading(read, case):
    problem, stored = read(), CHECKPOINT.read_text()
    assert fingerprint(problem) not in stored
    result = solve(problem)
    assert (result.status, result.run.iterations) == ("feasible", 320)
    assert result.cost == pytest.approx(solve(problem, None).cost)
    (warning,) = (each for each in warnings_of(result) if "earlier release" in each)
    assert ("repaired" in warning) == (case in FORBIDDEN)
    assert fingerprint(problem) in CHECKPOINT.read_text()
    kept = [path.read_text() for path in Path().glob("*.before-upgrade")]
    assert kept == [stored] * (case in UNPROVEN)


@pytest.mark.parametrize("case", OPTIONS)
def test_other_options_or_demands_are_another_problem(read):
    assert_refused(read(beta=0.2))
    assert_refused((problem := read()).replace(demands=[0.5] * len(problem.ids), history_rule=None))


@pytest.mark.parametrize(
    ("case", "name", "old", "new"),
    [
        ("named-vehicles", "vans.csv", "bike,3,1", "bike,4,1"),
        ("named-vehicles", "vans.csv", "12,50", "12,51"),
        ("named-vehicles", "stops.csv", "a,10,0", "a,11,0"),
        ("miles", "vans.csv", "100", "101"),
        ("metres", "legs.csv", "9000", "9001"),
        ("history-ids", "orders.csv", "Alder,2", "Alder,3"),
    ],
)
def test_so_is_an_edited_file_whatever_its_date(read, name, old, new):
    edit(name, old, new)
    CHECKPOINT.touch()
    assert_refused(read())


@pytest.mark.parametrize("case", ["named-vehicles"])
def test_so_is_a_replaced_fleet(read):
    assert_refused(read().replace(fleet=[gpu_sa.Vehicle(12, type="van")]))


@pytest.mark.parametrize("case", UNPROVEN)
def test_without_a_digest_to_go_by_no_file_may_be_newer(read, case):
    later = CHECKPOINT.stat().st_mtime + 60
    os.utime(OPTIONS[case]["path"], (later, later))
    assert_refused(read())


@pytest.mark.parametrize("case", ["closing-time-dropped"])
def test_a_checkpoint_of_today_needs_its_digest(read):
    solve(problem := read())
    with pytest.raises(gpu_sa.InputError, match="another problem"):
        solve(problem.replace(windows=[(0, 2000)] * len(problem.places)))


@pytest.mark.parametrize("suffix", ["json", "csv", "sol"])
@pytest.mark.parametrize(
    ("case", "vehicles"),
    [("named-vehicles", {"V1"}), ("numbered-vehicles", {"11"}), ("miles", {"van"})],
)
def test_a_plan_keeps_its_vehicles_and_is_judged_afresh(read, case, vehicles, suffix):
    plan = gpu_sa.evaluate(read(), f"plan.{suffix}")
    stored = json.loads(Path("plan.json").read_text())["routes"]
    assert [list(route.stops) for route in plan.routes] == [route["stops"] for route in stored]
    assert {route.vehicle for route in plan.routes} == vehicles
    assert ["but the fleet has 1" in each for each in plan.violations] == [True] * (case != "miles")


@pytest.mark.parametrize("suffix", ["json", "csv", "sol"])
@pytest.mark.parametrize("case", ["history-ids"])
def test_a_plan_may_name_the_customers_as_the_history_does(read, suffix):
    plan = gpu_sa.evaluate(read(), f"plan.{suffix}")
    stored = json.loads(Path("plan.json").read_text())
    assert (plan.status, plan.cost) == ("feasible", pytest.approx(stored["cost"]))


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize("case", ["named-vehicles"])
@pytest.mark.parametrize(("vans", "drivers"), [("ABC", "ABC"), ("AB", "ABA")])
def test_the_vehicles_of_a_type_take_its_routes_in_turn(read, suffix, vans, drivers):
    rows = "".join(f"{name},van,9\n" for name in vans)
    Path("vans.csv").write_text(f"vehicle_id,type,capacity\nT,truck,3\n{rows}")
    plan = gpu_sa.evaluate(read(), f"plan.{suffix}")
    assert "".join(route.vehicle for route in plan.routes) == drivers
    assert plan.status == ("feasible" if vans == drivers else "violated")
    assert any("several vehicles" in each for each in warnings_of(plan))
