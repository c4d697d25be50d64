"""The progress bar, with the best cost so far and a proof's gap. Only a terminal shows it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gpu_sa.engine.compilation import compiling
from gpu_sa.report.verdict import verdict
from gpu_sa.report.wording import amount
from gpu_sa.roads.progress import Report

from . import terminal


class Bar:
    def __init__(self, show: Callable[[str, float, str], None]) -> None:
        self.show = show

    def searching(self, share: float, cost: float | None) -> None:
        self.show("Searching", share, "" if cost is None else f"best cost {amount(cost)}")

    def proving(self, share: float, cost: float | None, bound: float | None) -> None:
        facts = None if cost is None else amount(cost), verdict(cost, bound)
        self.show("Proving", share, ", ".join(filter(None, facts)))


@contextmanager
def progress_bar(first_work: str = "Searching") -> Iterator[Bar]:
    if not terminal.is_screen(sys.stderr):
        yield Bar(lambda work, share, state: None)
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = ("{task.fields[work]}", BarColumn(30), TaskProgressColumn(), TimeElapsedColumn())
    bar = Progress(
        *columns,
        "{task.description}",
        console=Console(stderr=True),
        refresh_per_second=5,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("", total=1, work=first_work)

    def show(work: str, share: float, state: str) -> None:
        # At a whole 1, the bar's clock would stop, and a proof may follow.
        bar.update(task, completed=min(share, 0.999), description=state, work=work)

    with bar:
        yield Bar(show)


@contextmanager
def road_work(title: str) -> Iterator[Report]:
    """Like compiling, it is done once, and so is no part of the time limit."""
    with compiling(title, announce=False), progress_bar(title) as bar:
        yield lambda share: bar.show(title, share, "")
