"""The commands other than `solve`."""

import sys
from pathlib import Path

import pytest

from gpu_sa.diagnostics import bench, doctor
from tests.emulator import emulated_gpu

QUICK = "--backend cpu --iterations 300 --chains 2"
DOUBTFUL = "cases/belief-just-short.vrp --demands cases/belief-just-short.demands.csv"
SHOPS = "examples/customers.csv --history examples/orders.csv --capacity 1000"


@pytest.fixture(autouse=True)
def no_extras(monkeypatch):
    for name in ("cupy", "distributed"):
        monkeypatch.setitem(sys.modules, name, None)


@pytest.mark.parametrize("name", ["plan.json", "plan.sol", "plan.csv"])
def test_evaluate_repeats_the_figures_of_solve(cli, name):
    solved = cli(f"solve {SHOPS} {QUICK} --json -o {name}").json
    ending = cli(f"evaluate {SHOPS} {name} --json")
    assert ending.status == 0
    assert (ending.json["cost"], ending.json["routes"]) == (solved["cost"], solved["routes"])
    assert not {"run", "best_chains"} & ending.json.keys()


def test_evaluate_replays_recorded_days(cli):
    Path("plan.sol").write_text("Route #1: 1 2\nRoute #2: 3 4\n")
    rows = [f"{day},{node},{5 + (day == node == 2)}" for day in range(4) for node in range(2, 6)]
    Path("days.csv").write_text("\n".join(["day,node,demand", *rows]))
    ending = cli("evaluate cases/clean.vrp plan.sol --actual days.csv")
    assert "1 4 1 25% 0% 2 4 0 0% 0%" in ending.prose
    assert "More overflows than promised: route 1." in ending.prose
    assert "partial" not in ending.out
    assert cli("evaluate cases/clean.vrp plan.sol --actual days.csv -o days.csv").status == 2


def test_evaluate_shows_the_days_that_lack_a_stop(cli):
    Path("plan.sol").write_text("Route #1: 1 2\nRoute #2: 3 4\n")
    Path("days.csv").write_text("day,node,demand\nMon,2,11\nTue,2,1\n")
    ending = cli("evaluate cases/clean.vrp plan.sol --actual days.csv -o plan.html")
    assert "1 0 0 - 0% 1 of 2" in ending.prose
    html = Path("plan.html").read_text(encoding="utf-8")
    assert "1 of 2 partial days" in html
    assert "(0%)" not in html


def test_evaluate_names_every_broken_rule(cli):
    Path("plan.sol").write_text("Route #1: 1 2 3\n")
    ending = cli("evaluate cases/clean.vrp plan.sol --json")
    assert (ending.status, ending.json["status"]) == (3, "violated")
    assert [violation in ending.err for violation in ending.json["violations"]] == [True, True]
    assert "breaks 2 rules" in cli("evaluate cases/clean.vrp plan.sol").out


def test_sweep(cli):
    line = f"sweep {DOUBTFUL} {QUICK} --over beta --values '0.1, 50%'"
    points = cli(f"{line} --json").json["points"]
    assert [(point["value"], point["plan"]["cost"]) for point in points] == [(0.1, 60), (0.5, 40)]
    assert "0.1 60 2" in cli(line).prose


def test_backtest(cli):
    """The two fit together until the last day, on which both order much."""
    Path("shops.csv").write_text("id,x,y\ndepot,0,0\na,3,4\nb,6,8\n")
    rows = [f"{day},{shop},{9 if day == 12 else 3}" for day in range(1, 13) for shop in "ab"]
    Path("days.csv").write_text("\n".join(["day,node,demand", *rows]))
    line = f"backtest shops.csv --history days.csv {QUICK} --plans 1 --ahead 2 --capacity"
    ending = cli(f"{line} 10 -o b.html -o b.png")
    assert ending.status == 0
    assert "independent 2 1 50% 10% 20 1.0" in ending.prose
    assert "at most 10% overflows was broken under every rule" in ending.prose
    assert "was broken" in Path("b.html").read_text(encoding="utf-8")
    assert "held under every rule" in cli(f"{line} 18").prose
    document = cli(f"{line} 10 --json --time-limit 99").json
    expected = {"rule": "both", "route_days": 2, "overflows": 1, "cost": 20}
    assert document["rules"][0].items() >= expected.items()
    assert document["settings"]["time_limit"] == 99
    none = cli(f"{line} 2 -o b.html")
    assert (none.status, "cannot be served" in none.err) == (3, True)


def test_a_sweep_is_status_3_only_without_any_plan(cli):
    line = f"sweep cases/clean.vrp {QUICK} --over capacity --values"
    some, none = cli(f"{line} 1,10"), cli(f"{line} 1,2")
    assert (some.status, none.status) == (0, 3)
    assert "1 no plan" in some.prose
    assert "capacity 2" in none.err


@pytest.mark.parametrize("flags", ["--over alpha --gamma 0.1", "--over gamma --alpha 0.5"])
def test_the_swept_half_of_alpha_and_gamma_need_not_be_typed(cli, flags):
    assert cli(f"sweep cases/clean.vrp {QUICK} {flags} --values 0,0.5").status == 0


def test_sensitivity(cli):
    line = f"sensitivity cases/clean.vrp --alpha 0.5 --gamma 0.2 --confirm 2 {QUICK}"
    confirm = cli(f"{line} --json").json["confirm"]
    assert len(confirm["ids"]) == 2
    ids = ", ".join(map(str, confirm["ids"]))
    assert f"confirm: {ids}. That saves {confirm['saving']:g}," in cli(line).prose


def test_sensitivity_without_a_plan(cli):
    ending = cli(f"sensitivity cases/too-heavy.vrp {QUICK}")
    assert ending.status == 3
    assert "No plan exists" in ending.err


def test_bench(cli):
    line = "bench cases/clean.vrp --iterations 50 --threads 2"
    ending, document = cli(line), cli(f"{line} --json").json
    assert ending.status == 0
    for words in (
        "cpu: 1 thread",
        "cpu: 2 threads",
        "2 chains of 50 moves, the plans are identical",
        "CuPy is not installed",
    ):
        assert words in ending.prose
    (instance,) = document.pop("instances")
    assert " ".join(document) == "format_version no_gpu compile_seconds interrupted error"
    assert " ".join(instance) == "name customers chains iterations trials agree reason"
    keys = "backend description seconds moves_per_second speed_up cost chains seconds_to_match "
    keys += "busy move_seconds estimated_move_seconds"
    assert " ".join(instance["trials"][0]) == keys
    assert cli("bench cases/too-heavy.vrp").status == 3


def test_bench_sets_a_gpu_s_move_beside_the_model_s(cli):
    with emulated_gpu():
        ending = cli("bench cases/clean.vrp --iterations 5 --chains 2")
    assert "microseconds, where the model estimates 16.7 microseconds" in ending.prose


def test_bench_races_for_the_time_given(cli):
    trials = cli("bench cases/clean.vrp --time-limit 0.1 --threads 2 --json").json["instances"][0][
        "trials"
    ]
    assert [(each["chains"], each["cost"]) for each in trials] == [(1, 240), (2, 240)]
    assert all(each["seconds_to_match"] <= 0.1 for each in trials)
    assert cli("bench --time-limit 1 --iterations 5").status == 2


def test_bench_fails_if_the_plans_differ(cli, monkeypatch):
    differing = bench.Benchmark([bench.Comparison("town", 3, agree=False)])
    monkeypatch.setattr(bench, "bench", lambda problems, options: differing)
    assert cli("bench").status == 1


def test_doctor(cli):
    ending, document = cli("doctor"), cli("doctor --json").json
    assert ending.status == 0
    assert "cpu works" in ending.prose
    assert " ".join(document) == "format_version versions backends auto roads"
    assert " ".join(document["backends"][0]) == "name status details"


def test_doctor_fails_with_a_self_test(cli, monkeypatch):
    monkeypatch.setattr(doctor, "_cuda", lambda: doctor.Finding("cuda", "failed", "Smoke."))
    ending = cli("doctor")
    assert ending.status == 1
    assert "cuda failed Smoke." in ending.prose


def test_cuda_never_falls_back_and_auto_says_why_it_does(cli):
    line = "solve cases/clean.vrp --iterations 10"
    forced, auto = cli(f"{line} --backend cuda"), cli(line)
    assert (forced.status, forced.out, forced.err.count("\n")) == (1, "", 1)
    assert auto.status == 0
    assert "CuPy is not installed" in auto.err


@pytest.mark.parametrize("names", [("Van A", "van  a"), ("1", "01"), ("1", "\uff11")])
def test_two_spellings_do_not_split_an_overloaded_route(cli, names):
    rows = [f"{names[node > 3]},{node}" for node in range(2, 6)]
    Path("plan.csv").write_text("\n".join(["route,id", *rows]), encoding="utf-8")
    ending = cli("evaluate cases/clean.vrp plan.csv --json")
    assert (ending.status, len(ending.json["routes"])) == (3, 1)
