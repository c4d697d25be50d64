"""What `main` hands to a command, and what it gets back."""

from enum import IntEnum
from typing import NamedTuple

from . import terminal
from .signals import Signals


class Invocation(NamedTuple):
    started: float  # On the clock of `compilation.now`.
    signals: Signals
    config: str | None = None


class Status(IntEnum):
    DONE = 0
    FAULT = 1
    BAD_INPUT = 2
    NO_PLAN = 3
    INTERRUPTED = 130


def conclude(objections: list[str], faults: list[str]) -> Status:
    """Says on standard error why the status is not 0. An objection is why no plan is allowed."""
    for objection in objections:
        terminal.note(objection)
    for fault in faults:
        terminal.error(fault)
    return Status.FAULT if faults else Status.NO_PLAN if objections else Status.DONE
