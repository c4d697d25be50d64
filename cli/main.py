"""The entry point: turns whatever happens into an exit status, without a traceback."""

import gc
import os
import sys
import time
import traceback
from collections.abc import Sequence
from typing import NoReturn

from gpu_sa.engine.compilation import now
from gpu_sa.model.errors import Error, InputError

from . import terminal
from .invocation import Invocation, Status
from .signals import Signals


def main() -> NoReturn:
    # The interpreter was busy until now, so its processor time says when the command was typed.
    status = run(sys.argv[1:], started=now() - min(time.process_time(), 0.5), exiting=True)
    gc.freeze()  # Collecting Numba's objects one by one would delay the exit.
    sys.exit(status)


def run(arguments: Sequence[str], started: float, exiting: bool = False) -> int:
    """One command's exit status. If the process is `exiting`, signals stay caught afterwards."""
    signals = Signals()
    with terminal.notes(), signals.caught(restore=not exiting):
        try:
            try:
                status = _dispatch(arguments, Invocation(started, signals))
            finally:
                signals.defer()
        except KeyboardInterrupt:
            status = Status.INTERRUPTED
        except Exception as error:
            # A library that is interrupted while it loads may raise anything.
            status = Status.INTERRUPTED if signals.received else _report(error)
    return 128 + signals.received if signals.received else status


def _dispatch(arguments: Sequence[str], invocation: Invocation) -> int:
    import typer  # Only now, so that Ctrl-C is already quiet.

    from .app import app

    try:
        return int(app(arguments, "gpu-sa", standalone_mode=False, obj=invocation) or 0)
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        terminal.error(error.format_message().replace("\n\t", " "))  # A list of choices.
        terminal.note(f"See '{context.command_path if context else 'gpu-sa'} --help'.")
        return Status.BAD_INPUT


def _report(error: Exception) -> Status:
    if isinstance(error, Error):
        terminal.error(str(error))
    elif isinstance(error, MemoryError):
        terminal.error("out of memory: ask for fewer --chains, or use a larger machine")
    else:
        place = traceback.extract_tb(error.__traceback__)[-1]
        cause = str(error).strip().partition("\n")[0]
        terminal.error(
            f"gpu-sa has a fault; please report it. {type(error).__name__}: {cause} "
            f"({os.path.basename(place.filename)}, line {place.lineno})"
        )
    return Status.BAD_INPUT if isinstance(error, InputError) else Status.FAULT
