"""A TOML file of options, under the names that they have on the command line or in Python."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, Literal, TypeAlias

from gpu_sa.io.files.source import FilePath, Source
from gpu_sa.model.arguments import as_pairs
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import quoted

Shape: TypeAlias = Literal["flag", "value", "file", "values", "files"]
_EXPECTED = {
    "flag": "true or false",
    "value": "a number or a text",
    "file": "a path in quotation marks",
    "values": "a text or a list of texts",
    "files": "a path or a list of paths",
}
_TYPES: dict[str, list[type]] = {"flag": [bool], "value": [str, int, float]}


class Config:
    """`shapes` has the keys that may stand in it. `options` have `_` for `-`, and usable paths."""

    def __init__(self, path: FilePath, shapes: Mapping[str, Shape]) -> None:
        self._source, self.options = Source(path), dict[str, Any]()
        text = self._source.text
        try:
            document = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise self._source.error(f"this is not valid TOML: {error}") from None
        for key, value in document.items():
            if (name := key.replace("-", "_")) not in shapes or name in self.options:
                similar = get_close_matches(name, shapes.keys() - {name}, 1)
                hint = f". Did you mean {similar[0].replace('_', '-')!r}?" if similar else ""
                cause = "stands twice" if name in shapes else f"is no option here{hint}"
                raise self.error(key, f"the key {quoted(key)} {cause}")
            self.options[name] = self._checked(key, value, shapes[name])

    def below(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The options that `given` leaves. Pairs such as `demand=Boxes` give way one by one."""
        options = {name: value for name, value in self.options.items() if name not in given}
        for name in given.keys() & self.options.keys() & {"column", "where", "unit", "limit"}:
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
