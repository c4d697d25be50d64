"""From the ids that a file writes to the problem's node numbers."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property

from gpu_sa.io.files.code_pages import other_readings
from gpu_sa.model.messages import quoted
from gpu_sa.model.problem import Id

DEPOT = 0
DEPOT_ID = "depot"  # It names the depot in any file, whatever its own id.


class Nodes:
    """The depot is node 0, and `ids[k - 1]` is node `k`. Further `depots` count as node 0 too."""

    def __init__(self, depot: Id, ids: Sequence[Id], depots: Sequence[Id] = ()) -> None:
        self.ids, self.depots = [depot, *ids], depots

    def find(self, cell: str) -> int | None:
        if (node := self._as_written.get(cell)) is not None:
            return node
        text = tidy(cell)
        # A column of numbers with gaps comes out of a data frame as 17850.0, on either side.
        for spelling in (text, re.sub(r"^(\d+)\.0$", r"\1", text), text + ".0" * text.isdigit()):
            if spelling in self._tidied:
                return self._tidied[spelling]
        if text.casefold() == DEPOT_ID:
            return DEPOT
        # The nodes of a VRPLIB file are numbers, so 02 and 2.0 are node 2.
        node = self._loosely.get(loose(text))
        return node if node is not None and isinstance(self.ids[node], int) else None

    def knows(self, cell: str) -> bool:
        """Whether `cell` names a place, if only nearly."""
        return self.find(cell) is not None or loose(tidy(cell)) in self._loosely

    def lookalike(self, cell: str) -> Id | None:
        """The id that a spreadsheet, a typist or a wrong code page may have turned into `cell`."""
        for text in (cell, cell.strip('"'), _ungrouped(cell), *other_readings(cell)):
            if (node := self._loosely.get(loose(tidy(text)))) is not None:
                return self.ids[node]
        return None

    def unknown(self, cell: str) -> str:
        """Why `cell` names nobody."""
        if not cell.strip():
            return "the id is missing"
        cause = f"{quoted(cell.strip())} is no customer of the instance"
        if (similar := self.lookalike(cell)) is None:
            return cause
        if loose(tidy(str(similar))) in (loose(tidy(cell)), loose(_ungrouped(cell))):
            return f"{cause} (ids are text, so it is not {quoted(similar)})"
        if '"' in cell:
            return f"{cause} (it is {quoted(similar)} with a stray quotation mark)"
        return f"{cause} (it is {quoted(similar)} in another code page: save both files as UTF-8)"

    @cached_property
    def _as_written(self) -> dict[str, int]:
        nodes = {str(id_): node for node, id_ in enumerate(self.ids)}
        return nodes | {str(id_): DEPOT for id_ in self.depots}

    @cached_property
    def _tidied(self) -> dict[str, int]:
        return {tidy(text): node for text, node in self._as_written.items()}

    @cached_property
    def _loosely(self) -> dict[str, int]:
        return {loose(text): node for text, node in self._tidied.items()}


def tidy(cell: str) -> str:
    """An id without the differences that nobody can see."""
    if cell.isascii():
        return cell.strip()
    visible = cell.replace("\N{NO-BREAK SPACE}", " ").replace("\N{ZERO WIDTH SPACE}", "")
    return unicodedata.normalize("NFC", visible.strip())


def all_tidy(cells: Sequence[str]) -> list[str]:
    return list(map(str.strip if "".join(cells).isascii() else tidy, cells))


def loose(text: str) -> str:
    """A name without what typing varies: case, blanks, width and a number's zeros."""
    text = unicodedata.normalize("NFKC", text)
    number = re.fullmatch(r"(\d+)(\.0+)?", text)
    return number[1].lstrip("0") if number else " ".join(text.casefold().split())


def _ungrouped(cell: str) -> str:
    """A spreadsheet may show the id 1001 as 1,001."""
    is_grouped = re.fullmatch(r"\d{1,3}([.,'\s]\d{3})+", cell.strip())
    return re.sub(r"\D", "", cell) if is_grouped else cell
