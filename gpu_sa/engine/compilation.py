"""Announces the one-time compilation and keeps it out of the time limit."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

_log = logging.getLogger(__name__)
_seconds = 0.0
_announced: set[str] = set()


@contextmanager
def compiling(what: str, announce: bool = True) -> Iterator[None]:
    global _seconds
    if announce and what not in _announced:
        _announced.add(what)
        _log.info("Compiling %s. This happens once, and is not counted in the time limit.", what)
    began = time.monotonic()
    try:
        yield
    finally:
        _seconds += time.monotonic() - began


def now() -> float:
    """A monotonic clock that stands still during compilation."""
    return time.monotonic() - _seconds
