"""The spread of independent chains: `gpu-sa bench --runs`, and the summary of `solve`."""

import csv
from statistics import fmean, stdev

import pytest

import gpu_sa
from gpu_sa.diagnostics import runs

TOWN = "examples/town.vrp --alpha 0.8 --gamma 0.1 --round none"
ROOMY = f"{TOWN} --capacity 120"  # Its starting plan is poor, so that short runs end apart.
WORK = "--runs 7 --iterations 40 --seed 3 --threads 2"


def independent(**doubt):
    problem = gpu_sa.read("examples/town.vrp", round="none", capacity=120, **doubt)
    return gpu_sa.solve(problem, chains=7, iterations=40, seed=3, cooperate=False, top=7)


def test_a_row_sums_up_independent_chains_in_every_output(cli, folder):
    (row,) = cli(f"bench {ROOMY} {WORK} --json -o table.csv").json["instances"]
    costs = [chain.cost for chain in independent(alpha=0.8, gamma=0.1).best_chains]
    trusting = independent().cost
    assert len(set(costs)) > 2
    expected = {
        "trusting": trusting,
        "best": min(costs),
        "worst": max(costs),
        "mean": fmean(costs),
        "deviation": stdev(costs),
        "difference": 100 * (min(costs) - trusting) / trusting,
    }
    (written,) = csv.DictReader((folder / "table.csv").read_text().splitlines())
    for found in (row, written):
        assert {key: float(found[key]) for key in expected} == pytest.approx(expected)
    assert (row["runs"], row["solved"], row["iterations"], row["optimum"]) == (7, 7, 40, None)
    if row["settings"]["backend"] == "cpu":
        assert row["seconds_per_run"] == pytest.approx(row["seconds"] * 2 / 7)
    prose = cli(f"bench {ROOMY} {WORK}").prose
    assert "7 independent runs of 40 moves" in prose
    assert " ".join(f"{value:,.2f}" for value in expected.values()) + "%" in prose


def test_only_independent_chains_get_a_mean_and_a_deviation(cli):
    command = f"solve {ROOMY} --chains 7 --iterations 40 --seed 3"
    costs = [chain.cost for chain in independent(alpha=0.8, gamma=0.1).best_chains]
    words = f"mean is {fmean(costs):.2f}, with a standard deviation of {stdev(costs):.2f}."
    assert words in cli(f"{command} --independent").prose
    assert "deviation" not in cli(f"{command} --cooperate").prose


def test_a_proof_adds_the_optimum_and_leaves_the_runs_as_they_were(cli):
    command = f"bench {TOWN} --runs 1 --iterations 0"
    (plain,) = cli(f"{command} --json").json["instances"]
    (proved,) = cli(f"{command} --prove --json").json["instances"]
    assert (proved["best"], proved["deviation"]) == (plain["best"], None)
    assert proved["bound"] == pytest.approx(proved["optimum"])
    assert proved["optimum"] < proved["best"]


def test_an_instance_without_a_plan_keeps_its_row(cli):
    ending = cli(f"bench {TOWN} {WORK} --capacity 1")
    assert ending.status == 3
    assert "town - - - - - -" in ending.prose
    assert "No plan for town: customer" in ending.err


def test_a_failing_device_keeps_the_finished_rows(cli, folder, monkeypatch):
    search, calls = runs.search, iter(range(2))

    def failing(*arguments):
        if next(calls, None) is None:
            raise gpu_sa.BackendError("it fell off")
        return search(*arguments)

    monkeypatch.setattr(runs, "search", failing)
    ending = cli(f"bench examples/town.vrp {TOWN} {WORK} --json -o table.csv")
    assert ending.status == 1
    assert (len(ending.json["instances"]), ending.json["error"]) == (1, "it fell off")
    assert len((folder / "table.csv").read_text().splitlines()) == 2


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--runs 3", "INSTANCE"),
        (f"{TOWN} --runs 0", "runs must be a whole number from 1"),
        (f"{TOWN} --runs 3 --chains 2", "--chains does not go with --runs"),
        (f"{TOWN} --prove", "--prove has no effect without --runs"),
        (f"{TOWN} -o table.csv", "--output has no effect without --runs"),
        (f"{TOWN} --runs 3 -o table.html", "must end in .csv"),
        (
            f"{TOWN} --runs 3 --demands examples/town-demands.csv -o examples/town-demands.csv",
            "overwrite the input",
        ),
    ],
)
def test_what_cannot_be_done_is_refused(cli, line, words):
    ending = cli(f"bench {line}")
    assert (ending.status, ending.out) == (2, "")
    assert words in ending.err
