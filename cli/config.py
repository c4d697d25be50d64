"""`--config`, for every command: its options, as they are declared, from a TOML file and to one."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import typer
from typer.core import TyperArgument, TyperCommand

if TYPE_CHECKING:
    from gpu_sa.config import Shape

_TOML_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9])?")


class ConfiguredCommand(TyperCommand):
    """Takes from the file what was not typed. It may also hold the options of other commands."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        parsed, stray, _ = self.make_parser(ctx).parse_args(list(args))
        if stray or (path := parsed.get("config")) is None:
            return super().parse_args(ctx, args)
        from gpu_sa.config import Config
        from gpu_sa.io.files.source import Source

        config, names = Config(Source(path), shapes(ctx)), {each.name for each in self.params}
        typed = {name: value for name, value in parsed.items() if value not in (None, ())}
        if "plan" in names - typed.keys() and "instance" in typed.keys() & config.options.keys():
            typed["plan"] = typed.pop("instance")  # As in `evaluate plan.csv --config job.toml`
        options = config.below(typed)
        ctx.obj = ctx.obj._replace(config=path)
        ctx.meta["config"], ctx.meta["configured"] = config, options
        values = {"instances": [options["instance"]] if "instance" in options else []}
        try:
            return super().parse_args(ctx, self._words({**values, **typed, **options}))
        except typer.BadParameter as error:
            if (name := getattr(error.param, "name", "")) in options:
                raise config.error(name, f"{name.replace('_', '-')}: {error.message}") from None
            raise

    def _words(self, values: Mapping[str, Any]) -> list[str]:
        """The command line that would give them."""
        flags, arguments = list[str](), list[str]()
        for each in (each for each in self.params if each.name in values):
            value = values[str(each.name)]
            items = value if isinstance(value, list | tuple) else [value]
            if isinstance(each, TyperArgument):
                arguments += items
            elif isinstance(value, bool):
                flags += each.opts[:1] if value else each.secondary_opts[:1]
            else:
                flags += [word for item in items for word in (each.opts[0], item)]
        return [*flags, "--", *arguments]

    def invoke(self, ctx: Any) -> Any:
        from gpu_sa.roads.progress import watched_by

        from .progress import road_work

        with watched_by(road_work), ExitStack() as stack:
            if config := ctx.meta.get("config"):
                stack.enter_context(config.blamed_for(ctx.meta["configured"]))
            return super().invoke(ctx)


def shapes(ctx: Any) -> "dict[str, Shape]":
    """Of every command's options and arguments. Where they differ, the first command's counts."""
    commands = reversed(ctx.find_root().command.commands.values())
    found = {each.name: _shape(each) for command in commands for each in command.params}
    return {name: shape for name, shape in found.items() if name != "config"}


def config_text(
    options: Mapping[str, Any], shapes: "Mapping[str, Shape]", path: str, remarks: Iterable[str]
) -> str:
    """For a file at `path`, which its paths are relative to."""
    lines = [
        f"# {' '.join(''.join(c if c.isprintable() else ' ' for c in r).split())}" for r in remarks
    ]
    for name, value in options.items():
        key, shape = name, shapes[name]
        items = value if isinstance(value, list | tuple) else [value]
        if shape.startswith("file"):
            items = [_relative(item, os.path.dirname(path)) for item in items]
        if shape.endswith("s"):
            lines += (
                [f"{key} = [", *(f"    {_text(item)}," for item in items), "]"] if items else []
            )
        else:
            is_number = shape == "value" and name != "depot" and _is_exact_number(str(items[0]))
            lines.append(f"{key} = {items[0] if is_number else _text(items[0])}")
    return "\n".join(lines) + "\n"


def _shape(parameter: Any) -> "Shape":
    is_file = re.search("FILE|PLAN|INSTANCE", parameter.metavar or "")
    if getattr(parameter, "is_flag", False):
        return "flag"
    if parameter.multiple or parameter.nargs == -1:
        return "files" if is_file else "values"
    return "file" if is_file else "value"


def _relative(path: str, folder: str) -> str:
    if "://" in path:  # A password in it is not for a file that people pass on.
        return re.sub(r"(?<=://)[^/]*@|\?.*", "", path)
    if os.path.isabs(path):
        return path
    try:
        real = os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))
        return os.path.relpath(real, os.path.realpath(folder)).replace(os.sep, "/")
    except ValueError:  # It is on another drive.
        return os.path.abspath(path)


def _is_exact_number(text: str) -> bool:
    return bool(_TOML_NUMBER.fullmatch(text)) and text in (str(float(text)), text.partition(".")[0])


def _text(value: object) -> str:
    """JSON's strings are TOML's too, but for this one character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
