"""`gpu-sa sensitivity`."""

from typing import Annotated

import typer

import gpu_sa

from ..options import Instance, OutputOptions, ProblemOptions, SearchOptions, Text, option

Confirm = Annotated[
    Text, option("Sensitivity", "K", "How many customers you can ask to confirm.", default="3")
]


def sensitivity(
    context: typer.Context,
    instance: Instance,
    *,
    confirm: Confirm = None,
    problem: ProblemOptions,
    search: SearchOptions,
    output: OutputOptions,
) -> int:
    """Find the customers whose orders are most worth confirming.

    Example: gpu-sa sensitivity town.vrp --demands demands.csv --confirm 3
    """
    from gpu_sa.analysis.results import Sensitivity

    from ..job import Job
    from ..views.sensitivity import show_sensitivity

    job = Job(context.obj, Sensitivity, instance, problem, output, search.initial)
    with job.searching(search) as arguments:
        arguments |= {} if confirm is None else {"confirm": confirm}
        outcome = gpu_sa.sensitivity(job.problem, **arguments)
    return job.finish(outcome, show_sensitivity)
