"""The commands. Each imports the library only when it runs, so that `--help` is quick."""

from typing import Annotated

import typer

from gpu_sa.version import VERSION

from . import terminal
from .commands.backtest import backtest
from .commands.bench import bench
from .commands.cache import cache
from .commands.doctor import doctor
from .commands.evaluate import evaluate
from .commands.inspect import inspect
from .commands.sensitivity import sensitivity
from .commands.solve import solve
from .commands.sweep import sweep
from .config import ConfiguredCommand
from .groups import with_groups
from .help import QuickHelp

app = typer.Typer(cls=QuickHelp, add_completion=False, pretty_exceptions_enable=False)
for command in (solve, inspect, evaluate, sweep, sensitivity, backtest, bench, doctor, cache):
    app.command(cls=ConfiguredCommand)(with_groups(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        terminal.result(f"gpu-sa {VERSION}\n")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version),
    ] = False,
) -> None:
    """Plan delivery routes when the orders are not known exactly.

    Start with gpu-sa solve --help.
    """
