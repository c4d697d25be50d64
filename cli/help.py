"""The help, in panels. Typer's own loads Rich and Pydantic, which more than doubles the wait."""

import inspect
import shutil
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import typer
from typer.core import TyperArgument, TyperGroup

from . import terminal

_FLAGS = {"-h", "--help"}
_NAME_WIDTH = 22
_PAGE_WIDTHS = (50, 100)


class QuickHelp(TyperGroup):
    """Answers `--help` for itself and for its commands, before anything is parsed."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args and not _FLAGS.intersection(args[: [*args, "--"].index("--")]):
            return super().parse_args(ctx, args)
        if args and (command := self.commands.get(args[0])):
            needed = [_name(each) for each in command.params if each.required or _is_argument(each)]
            page = _page(" ".join([args[0], *needed]), command, [])
        else:
            summaries = [(name, _paragraphs(each)[0]) for name, each in self.commands.items()]
            page = _page("COMMAND", self, summaries)
        terminal.result("\n\n".join(page) + "\n")
        raise typer.Exit


def _page(usage: str, command: Any, commands: list[tuple[str, str]]) -> Iterator[str]:
    yield f"Usage: gpu-sa {usage} [OPTIONS]"
    yield from map(_wrapped, _paragraphs(command))
    panels = defaultdict(list, {"Commands": commands} if commands else {})
    for each in command.params:
        title = "Arguments" if _is_argument(each) else each.rich_help_panel or "Options"
        panels[title].append((_name(each), each.help))
    for title, rows in panels.items():
        yield "\n".join([f"{title}:", *(_row(name, text) for name, text in rows)])


def _is_argument(parameter: Any) -> bool:
    return isinstance(parameter, TyperArgument)


def _name(parameter: Any) -> str:
    flags = [] if _is_argument(parameter) else parameter.opts + parameter.secondary_opts
    return f"{', '.join(flags)} {parameter.metavar or ''}".strip()


def _paragraphs(command: Any) -> list[str]:
    return inspect.cleandoc(command.help).split("\n\n")


def _row(name: str, text: str) -> str:
    lead, indent = f"  {name} ".ljust(_NAME_WIDTH), " " * _NAME_WIDTH
    body = _wrapped(text, indent)
    return lead + body.lstrip() if len(lead) == _NAME_WIDTH else f"{lead.rstrip()}\n{body}"


def _wrapped(text: str, indent: str = "") -> str:
    narrowest, widest = _PAGE_WIDTHS
    width = min(max(shutil.get_terminal_size().columns, narrowest), widest)
    return textwrap.fill(
        text, width, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )
