"""gpu-sa against PyVRP and HGS-CVRP on exact demands: one thread each, the same time, in turn."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean

import numpy as np
from common import best_known, gap, heading, parser_for, row, warm_up
from rivals import Answer, hgs_answer, pyvrp_answer

import gpu_sa
from gpu_sa.model.check import check_plan
from gpu_sa.model.plan import node_routes

Solver = Callable[[gpu_sa.Problem, Sequence[int], int, float, int], Answer]


def our_answer(problem: gpu_sa.Problem, _: object, __: int, seconds: float, seed: int) -> Answer:
    """Our clock counts the set-up and the last check too."""
    result = gpu_sa.solve(problem, backend="cpu", threads=1, time_limit=seconds, seed=seed)
    return Answer(node_routes(result), result.run.convergence)


def gaps_over_time(answer: Answer, reference: float, times: np.ndarray) -> np.ndarray:
    seconds, costs = np.array(answer.convergence).T
    latest = np.searchsorted(seconds, times, side="right") - 1
    return np.where(latest < 0, np.nan, 100 * (costs[latest] / reference - 1))


def plot(path: Path, times: np.ndarray, curves: dict[str, list], ends: dict[str, float]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.6), layout="constrained")
    axes = figure.subplots()
    for name, runs in curves.items():
        (line,) = axes.plot(times, np.mean(runs, axis=0), label=f"{name}: {ends[name]:.2f}%")
        axes.plot(times[-1], ends[name], "o", color=line.get_color(), clip_on=False)
    axes.set(xlabel="Seconds on one thread", ylabel="Mean gap to the best known plan (%)")
    axes.set(xlim=(0, times[-1]), ylim=(0, 3 * max(ends.values())))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=130)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=15)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--plot", type=Path, default=Path("race.png"))
    arguments = parser.parse_args()
    solvers: dict[str, Solver] = {"gpu-sa": our_answer, "PyVRP": pyvrp_answer}
    if find_spec("hygese"):
        solvers["HGS-CVRP"] = hgs_answer
    times = np.linspace(0, arguments.seconds, 151)
    gaps, curves = defaultdict(list), defaultdict(list)

    warm_up()
    heading("Gap, %", *solvers)
    for path in sorted((arguments.data / "X").glob("*.vrp"), key=lambda path: path.stat().st_size):
        problem, reference = gpu_sa.read(path), best_known(path)
        demands, capacity = [int(demand) for demand in problem.stated], int(problem.capacity)
        for seed in range(1, arguments.seeds + 1):
            for name, solver in solvers.items():
                answer = solver(problem, demands, capacity, arguments.seconds, seed)
                plan = check_plan(problem, answer.routes)
                assert plan.status == "feasible", (name, plan.violations)
                gaps[name].append(gap(plan.cost, reference))
                curves[name].append(gaps_over_time(answer, reference, times))
        row([path.stem, *(fmean(gaps[name][-arguments.seeds :]) for name in solvers)])
    means = {name: fmean(gaps[name]) for name in solvers}
    row(["Mean", *means.values()])
    row(["Ours over theirs", "", *(means["gpu-sa"] / means[name] for name in list(solvers)[1:])])
    plot(arguments.plot, times, curves, means)


if __name__ == "__main__":
    main()
