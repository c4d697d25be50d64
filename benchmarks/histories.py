"""What the rule of past days costs in distance, speed and memory, on independent orders."""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import numpy as np
from common import add_against, gap, heading, row, run_command

import gpu_sa

REPEATS = 3
SEEDS = 8
# From the first round to the last, so that neither compiling nor the exact check counts.
MOVES_A_CPU_SECOND = """
import json, sys, time
import gpu_sa
marks, moves = [], 100_000
problem = gpu_sa.read(**json.loads(sys.argv[1]))
mark = lambda share, cost: marks.append((share, time.process_time()))
gpu_sa.solve(problem, backend="cpu", chains=1, threads=1, iterations=moves, progress=mark)
(first, began), (last, ended) = marks[0], marks[-1]
print(moves * (last - first) / (ended - began))
"""


def write_history(folder: Path, customers: int, days: int, seed: int = 0) -> tuple[Path, Path]:
    """A customer table, and gamma-distributed orders of 50 on average, with two decimals."""
    random = np.random.default_rng(seed)
    table, history = folder / "customers.csv", folder / "orders.csv"
    points = random.uniform(0, 100, (customers, 2)).round(2)
    rows = [f"c{number},{x},{y}" for number, (x, y) in enumerate(points)]
    table.write_text("\n".join(["id,x,y", "depot,50,50", *rows]))
    means, shapes = random.uniform(10, 90, customers), random.uniform(3, 40, customers)
    orders = random.gamma(shapes, means / shapes, (days, customers))
    with history.open("w") as file:
        file.write("day,node,demand\n")
        file.writelines(f"{day},c{at},{order:.2f}\n" for (day, at), order in np.ndenumerate(orders))
    return table, history


def longer_than_independent(folder: Path, days: int, beta: float, seed: int) -> float:
    table, history = write_history(folder, 100, days, seed)
    both, independent = (
        gpu_sa.solve(
            gpu_sa.read(table, history=history, capacity=500, beta=beta, history_rule=rule),
            backend="cpu",
            chains=2,
            iterations=50_000,
        ).cost
        for rule in ("both", "independent")
    )
    assert independent
    return gap(both, independent)


def moves_a_cpu_second(python: str, table: Path, history: Path, **options: object) -> float:
    reading = json.dumps({"path": str(table), "history": str(history), **options})
    # Without -P, Python would import a checkout that it was started in.
    return float(subprocess.check_output([python, "-P", "-c", MOVES_A_CPU_SECOND, reading]))


def distance(folder: Path) -> None:
    heading("Days", "beta", "Longer than `independent`, %", "At most")
    for days, beta in ((120, 0.05), (250, 0.05), (250, 0.1)):
        gaps = [longer_than_independent(folder, days, beta, seed) for seed in range(SEEDS)]
        row([days, beta, fmean(gaps), max(gaps)])


def speed(folder: Path, other: str | None) -> None:
    own = sys.executable
    rival, options = (other, {}) if other else (own, {"history_rule": "independent"})
    heading("Customers", "Capacity", "1000 moves a CPU s", other or "`independent`", "Ratio")
    for customers, capacity in ((100, 500), (500, 1000)):
        files = write_history(folder, customers, 250)
        runs = [
            (
                moves_a_cpu_second(own, *files, capacity=capacity),
                moves_a_cpu_second(rival, *files, capacity=capacity, **options),
            )
            for _ in range(REPEATS)
        ]
        ours, theirs = np.max(runs, axis=0).tolist()
        row([customers, capacity, round(ours / 1000), round(theirs / 1000), ours / theirs])


def size(folder: Path) -> None:
    heading("Customers", "Days", "Limit, s", "Took, s", "Peak MB")
    table, history = write_history(folder, 500, 20)
    run_command(table, history=history, capacity=1000, iterations=1000)  # To compile.
    for days in (250, 2500):
        table, history = write_history(folder, 500, days)
        run = run_command(table, history=history, capacity=1000, time_limit=30)
        row([500, days, 30, run.seconds, round(run.megabytes)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["distance", "speed", "size"])
    add_against(parser)
    arguments = parser.parse_args()
    with TemporaryDirectory() as name:
        if arguments.only in (None, "size"):  # First: a child's peak starts from its parent's.
            size(Path(name))
        if arguments.only in (None, "distance"):
            distance(Path(name))
        if arguments.only in (None, "speed"):
            speed(Path(name), arguments.against)


if __name__ == "__main__":
    main()
