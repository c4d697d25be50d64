"""`gpu-sa sweep`."""

from dataclasses import replace
from typing import Annotated, Literal

import typer

import gpu_sa

from ..options import Instance, OutputOptions, ProblemOptions, SearchOptions, option

Over = Annotated[
    Literal["beta", "beta-pl", "capacity", "alpha", "gamma"],
    option("Sweep", "NAME", "What to vary: beta, beta-pl, capacity, alpha or gamma."),
]
Values = Annotated[str, option("Sweep", "A,B,...", "The values to try, with commas between.")]


def sweep(
    context: typer.Context,
    instance: Instance,
    over: Over,
    values: Values,
    problem: ProblemOptions,
    search: SearchOptions,
    output: OutputOptions,
) -> int:
    """Show how the cost changes with the accepted risk, the capacity or the doubt.

    Example: gpu-sa sweep town.vrp --demands demands.csv --over beta --values 0,0.05,0.2
    """
    from gpu_sa.analysis.results import Sweep

    from ..job import Job
    from ..views.sweep import show_sweep

    listed = [value.strip() for value in values.split(",")]
    # Alpha and gamma go together, but there is no point in typing the one that varies.
    if over == "alpha" and problem.gamma:
        problem = replace(problem, alpha=problem.alpha or listed[0])
    if over == "gamma" and problem.alpha:
        problem = replace(problem, gamma=problem.gamma or listed[0])
    job = Job(context.obj, Sweep, instance, problem, output, search.initial)
    with job.searching(search) as arguments:
        outcome = gpu_sa.sweep(job.problem, over, listed, **arguments)
    return job.finish(outcome, show_sweep)
