"""Lets a caller watch the building and the asking, however deep in a call they happen."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeAlias

Report: TypeAlias = Callable[[float], None]  # Takes the share that is done.
Watcher: TypeAlias = Callable[[str], AbstractContextManager[Report]]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def working_on(title: str) -> AbstractContextManager[Report]:
    watcher = _watcher.get()
    return nullcontext(lambda share: None) if watcher is None else watcher(title)
