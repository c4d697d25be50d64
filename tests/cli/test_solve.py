"""Options, the time limit, output files and failures."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import gpu_sa
from gpu_sa import report

CLEAN = "solve cases/clean.vrp --backend cpu --iterations 100"
TOWN = "solve examples/town.vrp --demands examples/town-demands.csv --backend cpu"


@pytest.fixture
def calls(monkeypatch):
    """The keyword arguments of each call of `gpu_sa.solve`."""
    seen, solve = [], gpu_sa.solve

    def recorded(problem, **options):
        seen.append(options)
        return solve(problem, **options)

    monkeypatch.setattr(gpu_sa, "solve", recorded)
    return seen


def raising(error):
    def fail(*arguments, **options):
        raise error

    return fail


def test_the_command_gives_the_librarys_plan(cli):
    problem = gpu_sa.read("examples/town.vrp", demands="examples/town-demands.csv", beta="0.05")
    result = gpu_sa.solve(problem, backend="cpu", chains=3, iterations=40, seed=7, top=2)
    ending = cli(f"{TOWN} --beta 0.05 --chains 3 --iterations 40 --seed 7 --top 2 --json")
    assert [tuple(route["stops"]) for route in ending.json["routes"]] == [
        route.stops for route in result.routes
    ]
    assert len(ending.json["best_chains"]) == 2


def test_decimals_mean_what_was_typed(cli):
    line = "solve cases/tenths-fit.vrp --backend cpu --iterations 100 --json --capacity"
    assert len(cli(f"{line} 0.3").json["routes"]) == 1
    assert len(cli(f"{line} 0.29999999999999999999").json["routes"]) == 2


def test_settings_hold_every_option_as_resolved(cli):
    cli(f"{CLEAN} -o start.sol")
    line = f"{CLEAN} --time-limit 600 --beta 0.2 --independent --initial start.sol --json"
    settings = cli(line).json["settings"]
    expected = {"time_limit": 600, "beta_pl": 0.2, "round": "nearest", "initial": "start.sol"}
    assert settings.items() >= (expected | {"cooperate": False, "cluster": None}).items()
    assert settings["chains"] >= 1
    assert settings["threads"] >= 1
    assert "checkpoint" in settings


def test_the_time_limit_counts_from_the_start_and_spares_time_for_pictures(cli, calls, monkeypatch):
    monkeypatch.setattr(report, "write", lambda outcome, path: None)
    monkeypatch.setattr("gpu_sa.cli.job.now", lambda: 0)
    monkeypatch.setattr("tests.cli.conftest.now", lambda: 0)
    cli(f"{CLEAN} --time-limit 600", ago=200)
    cli(f"{CLEAN} --time-limit 600 -o plan.html", ago=200)
    cli(f"{CLEAN} --time-limit 201 -o plan.html", ago=200)
    plain, with_page, tight = (call["time_limit"] for call in calls)
    assert 0.1 < tight < 0.5
    assert 399 < plain < 400
    assert with_page < plain - 0.5


def test_a_spent_time_limit_gives_the_starting_plan(cli):
    ending = cli(f"{TOWN} --time-limit 1 --json", ago=5)
    assert (ending.status, ending.json["status"]) == (0, "feasible")
    assert ending.json["run"]["iterations"] == 0


def test_a_checkpoint_is_kept(cli):
    assert cli(f"{CLEAN} --checkpoint saved.json").status == 0
    assert cli("evaluate cases/clean.vrp saved.json --json").json["cost"] == 240


def test_the_json_file_is_what_is_printed(cli):
    ending = cli(f"{CLEAN} --time-limit 600 --json -o plan.json --output plan.sol")
    assert json.loads(Path("plan.json").read_text()) == ending.json
    assert "Cost 240" in Path("plan.sol").read_text()
    assert "plan.json, plan.sol" in ending.err


@pytest.mark.parametrize(
    "flags",
    [
        "-o nowhere/plan.json",
        "-o plan.docx",
        "-o plan.geojson",
        "-o examples/../examples/town-demands.csv",
        "--initial start.sol -o start.sol",
        "--checkpoint examples/town.vrp",
        "--checkpoint both.json -o both.json",
    ],
)
def test_a_bad_output_is_refused_before_the_search(cli, calls, flags):
    Path("start.sol").write_text("Route #1: 1\n")
    ending = cli(f"{TOWN} --iterations 1 {flags}")
    assert (ending.status, ending.out, calls) == (2, "", [])
    assert flags.split()[-1] in ending.err


@pytest.mark.parametrize("error", [gpu_sa.InputError("a.csv: the disk is full"), KeyError("x")])
def test_one_failing_output_costs_no_other(cli, monkeypatch, error):
    write = report.write
    monkeypatch.setattr(
        report,
        "write",
        lambda what, path: (raising(error) if path == "a.csv" else write)(what, path),
    )
    ending = cli(f"{CLEAN} -o a.csv -o b.sol")
    assert ending.status == 1
    assert "Cost 240" in ending.out
    assert "Error: a.csv" in ending.err
    assert Path("b.sol").exists()


def test_a_screen_shows_the_plan_before_the_files_are_made(cli, capsys, monkeypatch):
    shown = []
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr(report, "write", lambda what, path: shown.append(capsys.readouterr().out))
    assert cli(f"{CLEAN} -o plan.html").status == 0
    assert "Cost 240" in shown[0]


def test_a_device_that_fails_in_mid_run_leaves_the_plan(cli, monkeypatch):
    result = gpu_sa.solve(gpu_sa.read("cases/clean.vrp"), backend="cpu", iterations=100)
    failed = replace(result, run=replace(result.run, error="the GPU fell off the bus"))
    monkeypatch.setattr(gpu_sa, "solve", lambda problem, **options: failed)
    ending = cli(f"{CLEAN} --json -o plan.sol")
    assert (ending.status, ending.json["cost"]) == (1, 240)
    assert "fell off the bus" in ending.err
    assert Path("plan.sol").exists()


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (gpu_sa.BackendError("no driver"), "Error: no driver"),
        (MemoryError(), "out of memory"),
        (ZeroDivisionError("oops\nand much more"), "ZeroDivisionError: oops"),
    ],
)
def test_a_fault_is_one_line_and_status_1(cli, monkeypatch, error, words):
    monkeypatch.setattr(gpu_sa, "solve", raising(error))
    ending = cli(f"{CLEAN} --json")
    assert (ending.status, ending.out) == (1, "")
    assert words in ending.err
    assert ending.err.count("\n") == 1
