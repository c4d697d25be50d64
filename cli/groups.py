"""Lets commands share options, which Typer wants spelled out in every signature."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any

from .options import Config


def with_groups(command: Callable[..., int]) -> Callable[..., int]:
    """Typer sees the fields of each dataclass parameter; the command gets the dataclass.

    Every command also takes `--config`, which `ConfiguredCommand` has applied by then.
    """
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            flat += inspect.signature(groups[name]).parameters.values()
        else:
            flat.append(parameter)

    kind = inspect.Parameter.KEYWORD_ONLY
    flat.append(inspect.Parameter("config", kind, default=None, annotation=Config))

    @functools.wraps(command)
    def grouped(config: str | None, **values: Any) -> int:
        filled = {
            name: group(**{field.name: values.pop(field.name) for field in fields(group)})
            for name, group in groups.items()
        }
        return command(**values, **filled)

    signature = inspect.Signature([each.replace(kind=kind) for each in flat])
    grouped.__signature__ = signature  # type: ignore[attr-defined]
    grouped.__annotations__ = {each.name: each.annotation for each in flat}
    return grouped
