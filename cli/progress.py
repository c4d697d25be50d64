"""The progress bar, with the best cost so far. Only a terminal shows it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gpu_sa.report.wording import amount

from . import terminal


@contextmanager
def progress_bar() -> Iterator[Callable[[float, float | None], None]]:
    if not terminal.is_screen(sys.stderr):
        yield lambda share, cost: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = ("Searching", BarColumn(30), TaskProgressColumn(), TimeElapsedColumn())
    bar = Progress(
        *columns,
        "{task.description}",
        console=Console(stderr=True),
        refresh_per_second=5,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("", total=1)

    def show(share: float, cost: float | None) -> None:
        best = "" if cost is None else f"best cost {amount(cost)}"
        bar.update(task, completed=share, description=best)

    with bar:
        yield show
