"""Sentences and tables, laid out for standard output. Nothing here is read as markup."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import Any, TypeAlias, TypeVar

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType
from rich.measure import Measurement
from rich.table import Table
from rich.text import Text

from gpu_sa.io.plans.plan_json import FORMAT_VERSION, json_text

from ..terminal import literal

T = TypeVar("T")
View: TypeAlias = Callable[["Page", T], None]


def render(
    findings: T, view: View[T], json: bool, document: Callable[[Any], dict[str, Any]] = asdict
) -> str:
    """All that a command prints on standard output."""
    if json:
        return json_text({"format_version": FORMAT_VERSION} | document(findings))
    view(page := Page(), findings)
    return page.text()


class Items:
    """A table's cell that lists things, and breaks its lines between them."""

    def __init__(self, items: Sequence[object]) -> None:
        *others, last = (literal(item, sys.stdout) for item in items or [""])
        self._pieces = [*(f"{item}," for item in others), last]
        self._widths = [cell_len(piece) for piece in self._pieces]

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement(max(self._widths), sum(self._widths) + len(self._widths) - 1)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Text]:
        lines: list[list[str]] = []
        room = 0
        for piece, width in zip(self._pieces, self._widths, strict=True):
            if not lines or width > room:
                lines.append([])
                room = options.max_width
            lines[-1].append(piece)
            room -= width + 1
        yield Text("\n".join(map(" ".join, lines)))


class Page:
    def __init__(self) -> None:
        self._parts: list[RenderableType] = []

    def say(self, sentence: str, style: str = "") -> None:
        self._parts.append(_text(sentence, style))

    def skip(self) -> None:
        if self._parts and self._parts[-1] != Text():
            self.say("")

    def table(
        self, headers: Sequence[str], rows: Iterable[Sequence[object]], words: Sequence[str] = ()
    ) -> None:
        """Columns hold figures, which are never broken, except those named in `words`."""
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
        for header in headers:
            if header in words:
                table.add_column(_text(header), overflow="fold")
            else:
                table.add_column(_text(header), justify="right", no_wrap=True, overflow="fold")
        for row in rows:
            table.add_row(*(cell if isinstance(cell, Items) else _text(cell) for cell in row))
        self.skip()
        self._parts.append(table)
        self.skip()

    def text(self) -> str:
        console = Console()
        console.width = max(console.width, 72)  # Any narrower, and figures would be cut short.
        with console.capture() as capture:
            for part in self._parts:
                console.print(part)
            console.quiet = True  # Or it would flush standard output, which may be a full disk.
        lines = capture.get().rstrip("\n").splitlines()
        return "".join(line.rstrip() + "\n" for line in lines)


def _text(content: object, style: str = "") -> Text:
    return Text(literal(content, sys.stdout), style)
