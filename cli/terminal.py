"""Results go to standard output and all else to standard error. Users' text stays text."""

import errno
import logging
import os
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from gpu_sa.model.errors import Error

_JOINERS = "\u200c\u200d"  # Invisible, but part of the spelling in Persian and Indic scripts.


def literal(text: object, stream: TextIO | None) -> str:
    """`text` with escapes for whatever would steer the terminal or cannot be encoded for it."""
    shown = str(text)
    if not shown.isprintable():
        shown = "".join(c if _harmless(c) else ascii(c)[1:-1] for c in shown)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return shown.encode(encoding, "backslashreplace").decode(encoding)


def result(text: str) -> None:
    try:
        _write(sys.stdout, text)
    except OSError as failure:
        if failure.errno not in (errno.EPIPE, errno.EINVAL):  # The latter is Windows's closed pipe.
            raise Error(f"standard output cannot be written: {failure.strerror}") from None


def note(message: str) -> None:
    """One line for a log, but broken between words on a screen."""
    line = literal(message, sys.stderr)
    if is_screen(sys.stderr):
        width = shutil.get_terminal_size().columns
        line = textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False)
    with suppress(OSError):
        _write(sys.stderr, line + "\n")


def error(message: str) -> None:
    note(f"Error: {message}")


def is_screen(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


@contextmanager
def notes() -> Iterator[None]:
    """Show the library's warnings and notes, but not the details that `inspect` is for."""
    log, handler = logging.getLogger("gpu_sa"), _Notes()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def quiet() -> Iterator[None]:
    """For a command that prints the notes itself. A screen need not show warnings twice."""
    handlers = [h for h in logging.getLogger("gpu_sa").handlers if isinstance(h, _Notes)]
    for handler in handlers:
        handler.setLevel(logging.CRITICAL if is_screen(sys.stdout) else logging.WARNING)
    try:
        yield
    finally:
        for handler in handlers:
            handler.setLevel(logging.NOTSET)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.name != "gpu_sa.io.details":
            note(("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


def _harmless(character: str) -> bool:
    return (
        character.isprintable() or character in _JOINERS or unicodedata.category(character) == "Zs"
    )


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except (OSError, KeyboardInterrupt):
        # Python would try again at exit, and complain or hang.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
