"""`gpu-sa solve`."""

from typing import Annotated

import typer
from gpu_sa.cli import options
from gpu_sa.cli.options import Instance, OutputOptions, ProblemOptions, SearchOptions, Text

import gpu_sa

Top = Annotated[
    str, options.output_option("N", "How many of the best chains to list.", default="5")
]
Checkpoint = Annotated[
    Text,
    options.search_option(
        "FILE", "Keep saving the best plan here. After a crash, the same command carries on."
    ),
]


def solve(
    context: typer.Context,
    instance: Instance,
    problem: ProblemOptions,
    search: SearchOptions,
    output: OutputOptions,
    checkpoint: Checkpoint = None,
    top: Top = "5",
) -> int:
    """Find the cheapest plan whose routes are all safe enough.

    Example: `gpu-sa solve customers.csv --capacity 900 --history orders.csv -o plan.html`
    """
    from gpu_sa.cli.job import Job
    from gpu_sa.cli.views.plan import show_result

    from gpu_sa.io.atomic import check_writable

    job = Job(context.obj, gpu_sa.Result, instance, problem, output, search.initial)
    if checkpoint is not None:
        check_writable(checkpoint, job.inputs)
    with job.searching(search) as arguments:
        arguments |= {"top": top} | ({} if checkpoint is None else {"checkpoint": checkpoint})
        result = gpu_sa.solve(job.problem, **arguments)
    return job.finish(result, show_result)
