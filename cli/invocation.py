"""What `main` hands to a command, and what it gets back."""

from enum import IntEnum
from typing import NamedTuple

from gpu_sa.cli.signals import Signals


class Invocation(NamedTuple):
    started: float  # On the clock of `compilation.now`.
    signals: Signals


class Status(IntEnum):
    DONE = 0
    FAULT = 1
    BAD_INPUT = 2
    NO_PLAN = 3
    INTERRUPTED = 130
