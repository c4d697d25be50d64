"""A TOML file of options, under the names that they have on the command line or in Python."""

import logging
import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, Literal, ParamSpec, Protocol, TypeAlias, TypeVar

from gpu_sa.model.arguments import as_pairs
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import quoted

_log = logging.getLogger(__name__)

_P = ParamSpec("_P")
_T = TypeVar("_T")
Shape: TypeAlias = Literal["flag", "value", "file", "values", "files"]
_EXPECTED = {
    "flag": "true or false",
    "value": "a number or a text",
    "file": "a path in quotation marks",
    "values": "a text or a list of texts",
    "files": "a path or a list of paths",
}
_PAIRS = ("column", "where", "unit", "limit")
_TYPES: dict[str, list[type]] = {"flag": [bool], "value": [str, int, float]}
# The keys that `read` leaves to the commands. It must know them, to tell them from mistyped ones.
COMMAND_KEYS = {
    *("backend", "chains", "iterations", "time_limit", "cooperate", "seed", "threads", "cluster"),
    *("initial", "checkpoint", "prove", "top", "json", "output", "save", "plan", "actual"),
    *("over", "values", "confirm", "ahead", "plans", "instances", "runs", "clear"),
}


class TextFile(Protocol):
    path: Path

    @property
    def text(self) -> str: ...

    def error(self, cause: object, line: int | None = None) -> InputError: ...


def configurable(
    open_file: Callable[[Any], TextFile],
) -> Callable[[Callable[_P, _T]], Callable[_P, _T]]:
    """Lets `read` take the keywords that it is not given from the file in its keyword `config`."""

    def decorate(read: Callable[..., _T]) -> Callable[..., _T]:
        @wraps(read)
        def configured(*paths: Any, **keywords: Any) -> _T:
            if (path := keywords.get("config")) is None:
                return read(*paths, **keywords)
            config = Config(open_file(path), _shapes_of(read), skipped=COMMAND_KEYS)
            options = config.below(keywords)
            instance = options.pop("instance", None)
            if not paths and keywords.get("path") is None:
                keywords["path"] = instance
            with config.blamed_for(options):
                return read(*paths, **keywords | options)

        return configured

    return decorate


def _shapes_of(read: Callable[..., Any]) -> dict[str, Shape]:
    """Going by its annotations."""
    shapes: dict[str, Shape] = {"instance": "file"}
    for name, kind in read.__annotations__.items():
        if name not in ("path", "config", "return"):
            shapes[name] = (
                "file" if "PathLike" in str(kind) else "flag" if kind is bool else "value"
            )
    return shapes | dict.fromkeys(_PAIRS, "values")


class Config:
    """It may have the keys in `shapes` and `skipped`. `options` have `_` and usable paths."""

    def __init__(
        self, source: TextFile, shapes: Mapping[str, Shape], skipped: Collection[str] = ()
    ) -> None:
        import tomllib  # Few problems are read with one.
        from difflib import get_close_matches

        self._source, self.options, text = source, dict[str, Any](), source.text
        try:
            document = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise self._source.error(f"this is not valid TOML: {error}") from None
        if others := [key for key in document if key.replace("-", "_") in skipped]:
            _log.info("%s: read skips what only commands take: %s.", source, ", ".join(others))
        for key, value in ((key, value) for key, value in document.items() if key not in others):
            if (name := key.replace("-", "_")) not in shapes or name in self.options:
                similar = get_close_matches(name, {*shapes, *skipped} - {name}, 1)
                hint = f". Did you mean {similar[0].replace('_', '-')!r}?" if similar else ""
                cause = "stands twice" if name in shapes else f"is no option here{hint}"
                raise self.error(key, f"the key {quoted(key)} {cause}")
            self.options[name] = self._checked(key, value, shapes[name])

    def below(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The options that `given` leaves. Pairs such as `demand=Boxes` give way one by one."""
        options = {name: value for name, value in self.options.items() if name not in given}
        for name in given.keys() & self.options.keys() & set(_PAIRS):
            if given[name] is None:
                continue
            typed = _as_list(given[name])
            keys = {str(pair).partition("=")[0].strip() for pair in typed} - {"unused"}
            kept = (pair for pair in self.options[name] if pair.partition("=")[0] not in keys)
            options[name] = [*typed, *kept]
        return options

    @contextmanager
    def blamed_for(self, names: Mapping[str, object]) -> Iterator[None]:
        """The library checks the values, and its messages begin with the option's name."""
        try:
            yield
        except InputError as error:
            name = str(error).partition(" ")[0].strip("-:")
            if name.replace("-", "_") in names and name != "strict":
                raise self.error(name, error) from None
            raise

    def error(self, key: str, cause: object) -> InputError:
        spelling = re.sub(r"\\-|_", "[-_]", re.escape(key))
        found = re.search(rf"""(?m)^[ \t\["']*{spelling}\b[ \t"']*[=\].]""", self._source.text)
        line = self._source.text.count("\n", 0, found.end()) + 1 if found else None
        return self._source.error(cause, line)

    def _checked(self, key: str, value: Any, shape: Shape) -> Any:
        if key.replace("-", "_") == "depot_at" and isinstance(value, list):
            value = ",".join(map(str, value))
        items = _as_list(value) if shape.endswith("s") else [value]
        if not all(type(item) in _TYPES.get(shape, [str]) for item in items):
            raise self.error(key, f"{key} must be {_EXPECTED[shape]}, not {quoted(value)}")
        if shape.startswith("file"):
            folder = self._source.path.parent
            items = [p if "://" in p else str(folder / os.path.expanduser(p)) for p in items]
        return items if shape.endswith("s") else items[0] if shape == "flag" else str(items[0])


def _as_list(given: Any) -> list[Any]:
    if isinstance(given, Mapping):
        return as_pairs(given)
    return list(given) if isinstance(given, list | tuple) else [given]
