"""What is typed. Released flags can never change."""

import re
from pathlib import Path

import pytest
import typer

from gpu_sa.cli.app import app
from gpu_sa.version import VERSION

PROBLEM = """--alpha --gamma --demands --history --headroom --beta --beta-pl --capacity --vehicles
    --max-length --service-time --matrix --round --shortest-paths --depot --depot-at --column
    --history-rule --missing --weekday --recent --time-windows --max-duration --durations --speed
    --fleet --open --optional --limit --max-stops --recourse --overflow-cost --poisson
    --roads --profile --where --unit --default-demand --strict"""
WORK = "--chains --iterations --seed --threads"
SEARCH = f"{WORK} --backend --time-limit --cooperate --independent --initial --cluster"
OUTPUT = "--json --output -o"
FLAGS = {
    "solve": f"instance {PROBLEM} {SEARCH} {OUTPUT} --checkpoint --prove --top",
    "inspect": f"instance {PROBLEM} {SEARCH} {OUTPUT}",
    "evaluate": f"instance plan {PROBLEM} {OUTPUT} --actual",
    "sweep": f"instance {PROBLEM} {SEARCH} {OUTPUT} --over --values",
    "sensitivity": f"instance {PROBLEM} {SEARCH} {OUTPUT} --confirm",
    "backtest": f"instance {PROBLEM} {SEARCH} {OUTPUT} --plans --ahead",
    "bench": f"instances {PROBLEM} {WORK} {OUTPUT} --runs --prove --time-limit",
    "doctor": "--json",
    "cache": "--json --clear",
}
FLAGS = {command: f"{flags} --config" for command, flags in FLAGS.items()}


def test_the_commands_and_their_flags():
    found = {
        name: sorted(flag for each in command.params for flag in each.opts + each.secondary_opts)
        for name, command in typer.main.get_command(app).commands.items()
    }
    assert found == {name: sorted(flags.split()) for name, flags in FLAGS.items()}


@pytest.mark.parametrize("command", FLAGS)
def test_the_help_and_the_manual_name_every_flag(cli, command):
    manual = (Path(__file__).parents[2] / "docs" / "usage.md").read_text(encoding="utf-8")
    flags = set(re.findall(r"--[a-z-]+", FLAGS[command]))
    ending = cli(f"{command} --help")
    assert ending.status == 0
    for text in (ending.out, manual):
        assert flags <= set(re.findall(r"--[a-z-]+", text))


def test_the_help_loads_nothing_heavy(spawn):
    out, err = spawn(
        "solve --help",
        "import sys; sys.modules.update(numpy=None, numba=None, rich=None, pydantic=None)",
    ).communicate()
    assert "--beta" in out
    assert err == ""


def test_no_arguments_show_the_commands(cli):
    ending = cli("")
    assert ending.status == 0
    assert all(command in ending.out for command in FLAGS)


def test_version(cli):
    assert cli("--version") == (0, f"gpu-sa {VERSION}\n", "")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("slove", "solve"),
        ("solve", "INSTANCE"),
        ("solve missing.vrp", "missing.vrp"),
        ("solve cases/clean.vrp --betta 1", "--beta"),
        ("solve cases/clean.vrp --backend gpu", "cuda"),
        ("solve cases/clean.vrp --beta 10", "between 0 and 1"),
        ("solve cases/clean.vrp --time-limit 0", "time-limit"),
        ("solve cases/clean.vrp --chains 1.5", "whole number"),
        ("solve cases/clean.vrp --cluster local:x", "local"),
        ("sweep cases/clean.vrp --values 1", "beta, beta-pl"),
        ("backtest cases/clean.vrp", "--history"),
        ("backtest cases/clean.vrp --initial plan.json", "may have seen"),
        ("backtest cases/clean.vrp -o plan.sol", "many plans"),
        ("bench --beta 0.2", "INSTANCE"),
    ],
)
def test_a_mistyped_command_is_status_2(cli, line, words):
    ending = cli(line)
    assert (ending.status, ending.out) == (2, "")
    assert words in ending.err
