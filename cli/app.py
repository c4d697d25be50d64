"""The commands. Each imports the library only when it runs, so that `--help` is quick."""

from typing import Annotated

import typer

from gpu_sa.cli import terminal
from gpu_sa.cli.commands.bench import bench
from gpu_sa.cli.commands.doctor import doctor
from gpu_sa.cli.commands.evaluate import evaluate
from gpu_sa.cli.commands.sensitivity import sensitivity
from gpu_sa.cli.commands.solve import solve
from gpu_sa.cli.commands.sweep import sweep
from gpu_sa.cli.groups import with_groups
from gpu_sa.cli.options import NO_VALUE
from gpu_sa.version import VERSION

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (solve, evaluate, sweep, sensitivity, bench, doctor):
    app.command()(with_groups(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        terminal.result(f"gpu-sa {VERSION}\n")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option(
            "--version", metavar=NO_VALUE, help="Show the version.", callback=_show_version
        ),
    ] = False,
) -> None:
    """Plan delivery routes when the orders are not known exactly.

    Start with `gpu-sa solve --help`.
    """
