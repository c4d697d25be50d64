"""Table 1 of Helal et al.: `gpu-sa bench --runs` beside the paper's runs, and a timed command."""

import json
import subprocess
import sys
from pathlib import Path
from statistics import fmean

from common import PAPER, flags, gap, heading, parser_for, row, run_command, targets
from known import KNOWN

RUNS = 30
# The keys of `bench`, and the paper's columns in table1.csv.
COLUMNS = {
    "best": "paper_best",
    "worst": "paper_worst",
    "mean": "paper_mean",
    "deviation": "paper_sd",
    "seconds_per_run": "paper_seconds",
}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--iterations", type=int, default=100_000)
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--judge", type=Path, help="a script that checks each timed plan")
    arguments = parser.parse_args()
    options = PAPER | {"round": "none"}

    papers = targets(KNOWN, "table1.csv")
    paths = [arguments.data / "A" / f"{paper['instance']}.vrp" for paper in papers]
    work = {"runs": RUNS, "iterations": arguments.iterations, "json": True}
    command = [sys.executable, "-P", "-m", "gpu_sa", "bench", *paths, *flags(options | work)]
    table = json.loads(subprocess.check_output(command))["instances"]

    print("Each cell of the first five columns: ours / the paper's.")
    heading("Instance", "Best", "Worst", "Mean", "Deviation", "Seconds a run", "Timed", "Gap, %")
    gaps, below = [], 0
    for path, ours, paper in zip(paths, table, papers, strict=True):
        timed = run_command(path, arguments.judge, time_limit=arguments.time_limit, **options)
        cost = timed.plan["cost"]
        gaps.append(gap(cost, float(paper["optimum"])))
        below += cost <= float(paper["paper_best"])
        pairs = (f"{ours[key]:.2f} / {paper[column]}" for key, column in COLUMNS.items())
        row([paper["instance"], *pairs, cost, gaps[-1]])
    print(f"\nTimed: {below} of {len(gaps)} at or below the paper's best;", end=" ")
    print(f"mean gap to the optimum {fmean(gaps):z.3f}%.")


if __name__ == "__main__":
    main()
