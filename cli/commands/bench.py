"""`gpu-sa bench`."""

from pathlib import Path
from typing import Annotated

import gpu_sa
from gpu_sa.model.errors import Error, InputError

from .. import terminal
from ..invocation import conclude
from ..options import (
    Json,
    ProblemOptions,
    Text,
    WorkOptions,
    argument,
    given,
    option,
    search_option,
)

Instances = Annotated[
    list[str] | None,
    argument("[INSTANCE...]", "Customer tables or VRPLIB files. Without any, it makes its own."),
]
TimeLimit = Annotated[Text, search_option("S", "Seconds for each back end's search.", default="3")]
Runs = Annotated[
    Text,
    option("Table 1", "N", "Tabulate the costs of N independent chains on each instance."),
]
Prove = Annotated[
    bool,
    option(
        "Table 1",
        None,
        "With --runs: also prove each optimum, in up to a minute. Needs the extra prove.",
        "--prove",
    ),
]
Output = Annotated[
    Text, option("Table 1", "FILE", "With --runs: also write the table as .csv.", "--output", "-o")
]


def bench(
    instances: Instances = None,
    *,
    problem: ProblemOptions,
    work: WorkOptions,
    time_limit: TimeLimit = None,
    runs: Runs = None,
    prove: Prove = False,
    output: Output = None,
    json: Json = False,
) -> int:
    """Compare the back ends here or, with --runs, make the paper's Table 1.

    Without --runs, each back end gets the same time with its own defaults, and their costs and
    speeds are compared. Without a GPU, it compares one CPU thread with all of them.
    """
    if time_limit is not None and (runs is not None or work.iterations is not None):
        raise InputError("bench takes --time-limit only without --iterations and --runs")
    if runs is not None:
        return _tabulate_runs(instances or [], problem, work, runs, prove, output, json)
    if prove or output is not None:
        raise InputError(f"{'--prove' if prove else '--output'} has no effect without --runs")
    return _compare_backends(instances or [], problem, work, time_limit, json)


def _compare_backends(
    instances: list[str], problem: ProblemOptions, work: WorkOptions, time_limit: Text, json: bool
) -> int:
    from gpu_sa.diagnostics.bench import bench
    from gpu_sa.model.numbers import positive
    from gpu_sa.solver.options import Options

    from ..views.machine import show_benchmark
    from ..views.page import render

    if not instances and (stray := next(iter(given(problem)), None)):
        raise InputError(f"--{stray.replace('_', '-')} has no effect without an INSTANCE")
    problems = [gpu_sa.read(path, **given(problem)) for path in instances]
    limit = None if time_limit is None else float(positive(time_limit, "time-limit"))
    benchmark = bench(problems, Options(**given(work), time_limit=limit))
    terminal.result(render(benchmark, show_benchmark, json))

    impossible = [each for each in benchmark.instances if each.reason]
    faults = [f"the plans for {c.name} differ" for c in benchmark.instances if c.agree is False]
    return conclude(
        [f"No plan exists for {each.name}: {each.reason}" for each in impossible],
        [*faults, *filter(None, [benchmark.error])],
    )


def _tabulate_runs(
    instances: list[str],
    problem: ProblemOptions,
    work: WorkOptions,
    runs: str,
    prove: bool,
    output: str | None,
    json: bool,
) -> int:
    from gpu_sa.diagnostics.runs import runs_csv, tabulate_runs
    from gpu_sa.io.files.atomic import check_writable, write_there_or_beside
    from gpu_sa.solver.options import Options

    from ..views.page import render
    from ..views.runs import show_runs

    if not instances:
        raise InputError("--runs needs at least one INSTANCE")
    if work.chains is not None:
        raise InputError("--chains does not go with --runs: each run is one chain")
    if output is not None:
        if Path(output).suffix.lower() != ".csv":
            raise InputError(f"{output}: the output's name must end in .csv")
        check_writable(output, [*instances, *problem.files])
    problems = [gpu_sa.read(path, **given(problem)) for path in instances]
    table = tabulate_runs(problems, Options(**given(work)), runs, prove)

    faults = [table.error] if table.error else []
    if output is not None and table.instances:
        try:  # A failure here must not cost the printed table.
            terminal.note(f"Wrote {write_there_or_beside(output, runs_csv(table))}.")
        except Error as error:
            faults.append(str(error))
    terminal.result(render(table, show_runs, json))
    unsolved = [f"No plan for {row.name}: {row.reason}" for row in table.instances if row.reason]
    return conclude(unsolved, faults)
