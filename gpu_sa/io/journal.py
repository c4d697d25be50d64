"""What the readers have seen of each file, which only `inspect` keeps."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from gpu_sa.model.errors import InputError

entries: ContextVar[list[dict[str, Any]] | None] = ContextVar("entries", default=None)


@contextmanager
def entry(name: str, file: object) -> Iterator[None]:
    """Around the reading of one file. An inspection goes on to the next if it is refused."""
    if (kept := entries.get()) is not None:
        kept.append({"name": name, "file": str(file)})
    try:
        yield
    except InputError as refusal:
        if name == "customers":  # All else rests on them.
            raise
        refuse(refusal)


def note(**facts: Any) -> None:
    if kept := entries.get():
        kept[-1].update(facts)


def refuse(refusal: InputError) -> None:
    """At once or, in an inspection, at `refuse_if_any_was`."""
    if entries.get() is None:
        raise refusal
    note(refusal=refusal)


def refuse_if_any_was() -> None:
    if refusals := [each["refusal"] for each in entries.get() or () if "refusal" in each]:
        raise refusals[0]
