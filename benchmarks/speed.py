"""Moves a second with exact and uncertain demands and on two threads, and the time to start."""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from common import PAPER, flags, heading, moves_a_second, parser_for, row, targets, warm_up
from demands import demand_table
from known import KNOWN

import gpu_sa

FINE_GRID = {"alpha": 0.7, "gamma": 0.17, "beta": 0.02}
REPEATS = 3
SECONDS = 1


def rates(one: tuple[gpu_sa.Problem, int], other: tuple[gpu_sa.Problem, int]) -> list[float]:
    """For two pairs of a problem and threads, run in turn: their median rates, and their ratio."""
    runs = [
        [
            moves_a_second(
                gpu_sa.solve(problem, backend="cpu", threads=threads, time_limit=SECONDS)
            )
            for problem, threads in (one, other)
        ]
        for _ in range(REPEATS)
    ]
    first, second = map(median, zip(*runs, strict=True))
    return [round(first / 1000), round(second / 1000), second / first]


def command_seconds(*arguments: str, **environment: str) -> float:
    began = time.monotonic()
    command = [sys.executable, "-m", "gpu_sa", *arguments]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
    return time.monotonic() - began


def first_seconds(*arguments: str) -> float:
    with TemporaryDirectory() as empty:
        return command_seconds(*arguments, NUMBA_CACHE_DIR=empty)


def main() -> None:
    data = parser_for(__doc__).parse_args().data
    warm_up()
    cases: list[tuple[Path, str, dict[str, Any]]] = [
        (path, "the paper's", PAPER)
        for path in (data / "A/A-n80-k10.vrp", *sorted((data / "X").glob("*.vrp")))
    ]
    for target in targets(KNOWN, "mixed.csv"):
        path = data / f"{target['instance']}.vrp"
        cases.append((path, "its table", {"demands": demand_table(path)}))
    cases.append((data / "X/X-n214-k11.vrp", "fine grid", FINE_GRID))
    heading("Instance", "Demands", "Exact, 1000 moves/s", "Uncertain", "Ratio")
    for path, label, options in cases:
        row([path.stem, label, *rates((gpu_sa.read(path), 1), (gpu_sa.read(path, **options), 1))])

    heading("Instance", "One thread, 1000 moves/s", "Two threads", "Ratio")
    for name in ("A/A-n80-k10", "X/X-n401-k29", "X/X-n1001-k43", "large/Leuven1"):
        problem = gpu_sa.read(data / f"{name}.vrp")
        row([Path(name).name, *rates((problem, 1), (problem, 2))])

    heading("A-n32-k5 with the paper's demands", "Seconds")
    small = (
        "solve",
        str(data / "A/A-n32-k5.vrp"),
        *flags(PAPER),
        "--backend=cpu",
        "--iterations=1",
    )
    row(["The first solve, which compiles", median(first_seconds(*small) for _ in range(REPEATS))])
    row(["A later solve of one move", median(command_seconds(*small) for _ in range(5))])
    row(["`--help`", median(command_seconds("--help") for _ in range(5))])


if __name__ == "__main__":
    main()
