"""Table 1 of Helal et al.: a row for each instance."""

from gpu_sa.diagnostics.runs import Runs, RunsTable
from gpu_sa.report.wording import counted

from .page import Page

_HEADINGS = ("Instance", "Trusting", "Best", "Worst", "Mean", "Dev.", "Diff.", "Seconds")


def show_runs(page: Page, table: RunsTable) -> None:
    if not (rows := table.instances):
        return
    first, moves = rows[0], sorted({row.iterations for row in rows if row.solved} or {0})
    fewest = f"{moves[0]:,} to " if len(moves) > 1 else ""
    runs = counted(first.runs, "independent run")
    page.say(f"Costs over {runs} of {fewest}{counted(moves[-1], 'move')}", "bold")
    page.table(_HEADINGS, map(_cells, rows), words=["Instance"])
    page.say(
        "Trusting is the best cost with the stated demands taken as exact, and Diff. how much "
        "dearer Best is. Dev. is the standard deviation, and Seconds are for one run on the back "
        f"end {first.settings['backend']}."
    )
    for row in rows:
        if 0 < row.solved < row.runs:
            page.say(f"{row.name}: only {row.solved:,} of the runs found a plan, and count here.")
    if first.settings["prove"]:
        page.table(
            ("Instance", "Best", "Lower bound", "Proved optimum"),
            ((row.name, *map(_figure, (row.best, row.bound, row.optimum))) for row in rows),
            words=["Instance"],
        )


def _cells(row: Runs) -> tuple[str, ...]:
    costs = map(_figure, (row.trusting, row.best, row.worst, row.mean, row.deviation))
    return row.name, *costs, _figure(row.difference, "%"), f"{row.seconds_per_run:,.3f}"


def _figure(value: float | None, unit: str = "") -> str:
    return "-" if value is None else f"{value:z,.2f}{unit}"
