"""Large instances on two threads, and how set-up, memory and speed change with size."""

import sys
import time
import tracemalloc
from functools import partial
from itertools import product

from common import (
    PAPER,
    add_against,
    best_known,
    gap,
    heading,
    moves_a_second,
    parser_for,
    row,
    run_command,
    warm_up,
)

import gpu_sa
from gpu_sa.solver.samples import made_up_problem

TIME_LIMITS = {"Leuven1": 60, "Ghent1": 60, "Flanders2": 120}
DEMANDS = {"exact": {}, "paper": PAPER}


def growth(customers: int) -> tuple[float, float, float]:
    """The set-up's seconds and peak megabytes, and thousands of moves a second on one thread."""
    problem = made_up_problem(customers).replace(alpha=None, gamma=None)
    seconds = []
    for _ in range(3):
        began = time.monotonic()
        gpu_sa.solve(problem, backend="cpu", iterations=0)
        seconds.append(time.monotonic() - began)
    tracemalloc.start()
    gpu_sa.solve(problem, backend="cpu", iterations=1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    timed = gpu_sa.solve(problem, backend="cpu", threads=1, time_limit=5)
    return min(seconds), peak / 2**20, moves_a_second(timed) / 1000


def main() -> None:
    parser = parser_for(__doc__)
    add_against(parser)
    parser.add_argument("--only", nargs="+", choices=DEMANDS, default=list(DEMANDS))
    arguments = parser.parse_args()
    pythons = {"": sys.executable} | ({", other": arguments.against} if arguments.against else {})

    warm_up()
    heading(
        "Instance", "Demands", "Limit, s", "Took, s", "Peak MB", "Above the exact best known, %"
    )
    for name, demands, other in product(TIME_LIMITS, arguments.only, pythons):
        path, limit = arguments.data / "large" / f"{name}.vrp", TIME_LIMITS[name]
        solve = partial(run_command, path, python=pythons[other], threads=2, **DEMANDS[demands])
        solve(iterations=1)  # Each variant compiles once.
        run = solve(time_limit=limit)
        above = gap(run.plan["cost"], best_known(path))
        label = "the paper's" if demands == "paper" else demands
        row([name + other, label, limit, run.seconds, round(run.megabytes), above])

    heading("Customers", "Set-up, s", "Peak MB", "1000 moves/s")
    small, large = growth(1000), growth(10_000)
    row(["1,000", *small])
    row(["10,000", *large])
    row(["Ratio", *(many / few for few, many in zip(small, large, strict=True))])


if __name__ == "__main__":
    main()
