"""Checks on what a Python caller hands over, where a wrong type could be misread silently."""

import math
import os
from collections.abc import Iterable, Mapping
from reprlib import repr as brief
from typing import Any, TypeVar, get_args

import numpy as np

from gpu_sa.model.errors import InputError

T = TypeVar("T")


def wrong(name: str, expected: str, value: object) -> InputError:
    shown = f"this {type(value).__name__}" if getattr(value, "ndim", 0) else brief(value)
    return InputError(f"{name} must be {expected}, not {shown}")


def listed(values: Iterable[T], name: str, expected: str = "a list or an array") -> list[T]:
    """Iterating would give a text's letters, a mapping's keys or a data frame's headers."""
    if isinstance(values, str | bytes | Mapping | set | frozenset) or hasattr(values, "columns"):
        raise wrong(name, expected, values)
    try:
        # A pandas column would widen a float32 of 0.1 to 0.10000000149.
        items = iter(values.to_numpy() if hasattr(values, "to_numpy") else values)
    except TypeError:
        raise wrong(name, expected, values) from None
    return list(items)


def one_each(values: Any, name: str, count: int, of: str = "customer") -> list[Any]:
    given = listed(values, name)
    if len(given) != count:
        raise InputError(f"{name} needs an entry for each {of}: {count:,}, not {len(given):,}")
    return given


def by_name(values: Mapping[str, T] | None, name: str, example: str) -> dict[str, T]:
    if not isinstance(values, Mapping | None) or not all(isinstance(k, str) for k in values or ()):
        raise wrong(name, f"a mapping such as {example}", values)
    return dict(values or {})


def as_pairs(given: Mapping[str, object], within: str = "") -> list[str]:
    """As on the command line: `{"a": [1, 2], "b": {"c": 3}}` is `a=1`, `a=2` and `b.c=3`."""
    pairs = []
    for key, values in given.items():
        for value in values if isinstance(values, list | tuple) else [values]:
            if isinstance(value, Mapping):
                pairs += as_pairs(value, f"{within}{key}.")
            else:
                pairs.append(f"{within}{key}={value}")
    return pairs


def is_absent(value: object, *, or_infinite: bool = False) -> bool:
    """None, or the NaN that stands for it in an array."""
    if not isinstance(value, float | np.floating):
        return value is None
    return math.isnan(value) or (or_infinite and bool(value == math.inf))


def check_flag(value: object, name: str) -> None:
    if not isinstance(value, bool | np.bool_):
        raise wrong(name, "True or False", value)


def check_choice(value: object, name: str, literal: Any) -> None:
    if not isinstance(value, str) or value not in get_args(literal):
        raise wrong(name, f"one of {', '.join(get_args(literal))}", value)


def check_path(value: object) -> None:
    if not isinstance(value, str | os.PathLike):
        raise wrong("a file", "given by its path", value)
