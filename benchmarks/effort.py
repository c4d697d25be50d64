"""Whether more moves give better plans, by default on the instances of set X with short routes."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import Any

from common import add_against, best_known, flags, gap, heading, parser_for, row, run_command

# In about two seconds, by our estimate, 16 cores make the moves of "cores", and an A100 those of
# "chains". The plans are the same on any back end.
BUDGETS: dict[str, dict[str, Any]] = {
    "minute": {"time_limit": 60},
    "cores": {"chains": 16, "iterations": 1_000_000},
    "chains": {"chains": 2592, "iterations": 64_000},
    "more": {"chains": 2592, "iterations": 256_000},
}


def cost_by(python: str, instance: Path, options: dict[str, Any], seeds: int) -> float:
    runs = (
        run_command(instance, python=python, threads=1, seed=seed, **options)
        for seed in range(seeds)
    )
    return fmean(run.plan["cost"] for run in runs)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--only", nargs="+", choices=BUDGETS, default=list(BUDGETS))
    add_against(parser)
    parser.add_argument("--instances", nargs="+", default=["X-short/*"], help="patterns in DATA")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2, help="commands at a time, of a thread each")
    arguments = parser.parse_args()
    pythons = {"Gap, %": sys.executable} | (
        {"Other": arguments.against} if arguments.against else {}
    )
    paths = [
        path for each in arguments.instances for path in sorted(arguments.data.glob(f"{each}.vrp"))
    ]

    with ThreadPoolExecutor(arguments.jobs) as pool:
        for budget in arguments.only:
            heading(" ".join(flags(BUDGETS[budget])), *pythons)
            runs = [
                [
                    pool.submit(cost_by, python, path, BUDGETS[budget], arguments.seeds)
                    for python in pythons.values()
                ]
                for path in paths
            ]
            gaps = []
            for path, costs in zip(paths, runs, strict=True):
                gaps.append([gap(cost.result(), best_known(path)) for cost in costs])
                row([path.stem, *gaps[-1]])
            row(["Mean", *(f"{fmean(column):.3f}" for column in zip(*gaps, strict=True))])


if __name__ == "__main__":
    main()
