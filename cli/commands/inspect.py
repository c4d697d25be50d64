"""`gpu-sa inspect`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gpu_sa.model.errors import InputError

from .. import terminal
from ..config import config_text, shapes
from ..invocation import Status
from ..options import Instance, Json, ProblemOptions, SearchOptions, Text, given, output_option

Save = Annotated[
    Text,
    output_option(
        "FILE",
        "Save the options as .toml, with every role settled, for --config.",
        "--output",
        "-o",
    ),
]


def inspect(
    context: typer.Context,
    instance: Instance,
    problem: ProblemOptions,
    search: SearchOptions,
    save: Save = None,
    json: Json = False,
) -> int:
    """Show what each column was read as, and what looks wrong. It solves nothing.

    Example: gpu-sa inspect customers.csv --capacity 900 --history orders.csv -o job.toml
    """
    from gpu_sa.analysis.inspection import inspect
    from gpu_sa.io.files.atomic import check_writable, write_atomically

    from ..views.inspection import findings, show_inspection
    from ..views.page import render

    if save is not None:
        if Path(save).suffix.lower() != ".toml":
            raise InputError(f"{save}: the output's name must end in .toml")
        check_writable(save, [instance, *problem.files, search.initial])
    with terminal.quiet():
        inspection = inspect(instance, search.initial, given(problem))
    found = findings(inspection)
    terminal.result(render(found, show_inspection, json))
    if inspection.refusal:
        if save is not None:
            terminal.note(f"{save} is not written until all can be read.")
        raise inspection.refusal
    if save is not None:
        settled = inspection.settled()
        options: dict[str, Any] = {"instance": settled.pop("customers", instance)}
        options |= given(problem) | settled | given(search)
        others = context.meta.get("configured", {})
        options |= {k: v for k, v in others.items() if k not in {*options, "instances", "save"}}
        remarks = (f"When this was saved: {warning}" for warning in found.warnings)
        write_atomically(save, config_text(options, shapes(context), save, remarks))
        terminal.note(f"Wrote {save}. Solve with: gpu-sa solve --config {save}")
    return Status.DONE
