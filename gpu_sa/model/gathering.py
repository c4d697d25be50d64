"""Keeping what is logged meanwhile, for a plan's `warnings` and for `strict`."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from threading import get_ident
from typing import ParamSpec

from gpu_sa.model.check import warn_about
from gpu_sa.model.errors import InputError
from gpu_sa.model.problem import Problem

_P = ParamSpec("_P")


@contextmanager
def gathered(level: int = logging.WARNING, *, strict: bool = False) -> Iterator[dict[str, int]]:
    """This thread's messages with their levels, even if the caller has silenced the log."""
    log, handler = logging.getLogger("gpu_sa"), _Gatherer(level)
    usual, is_silenced = (log.level, log.propagate, log.handlers), not log.isEnabledFor(level)
    handler.is_only_one = not (is_silenced or log.hasHandlers())
    if is_silenced:
        log.setLevel(level)
        log.propagate, log.handlers = False, []
    log.addHandler(handler)
    try:
        yield handler.messages
    finally:
        log.removeHandler(handler)
        if is_silenced:
            log.setLevel(usual[0])
            log.propagate, log.handlers = usual[1:]
    if strict and handler.messages:
        raise InputError(f"--strict allows no warning: {' '.join(handler.messages)}")


def keeping_warnings(make: Callable[_P, Problem]) -> Callable[_P, Problem]:
    """The problem keeps the warnings of its making. With the keyword `strict`, they are errors."""

    @wraps(make)
    def keeping(*args: _P.args, **keywords: _P.kwargs) -> Problem:
        with gathered(strict=bool(keywords.get("strict"))) as warnings:
            problem = make(*args, **keywords)
            problem.warnings = tuple(warnings)  # Not the rules' own, which `replace` may outdate
            warn_about(problem)
        return problem

    return keeping


class _Gatherer(logging.Handler):
    def __init__(self, level: int) -> None:
        super().__init__(level)
        self.messages: dict[str, int] = {}
        self.is_only_one, self._thread = False, get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if get_ident() == self._thread:
            self.messages[record.getMessage()] = record.levelno
        if self.is_only_one and logging.lastResort:  # Python prints what no handler takes.
            logging.lastResort.handle(record)
