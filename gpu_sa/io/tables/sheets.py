"""The rows of a CSV, TSV or xlsx file from its header on, wherever that is."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, takewhile
from typing import TypeAlias

from gpu_sa.io import journal
from gpu_sa.io.files.source import Source
from gpu_sa.io.tables.delimited import (
    BLANKS,
    TooWideError,
    has_more_rows_than,
    is_cut_by_blanks,
    text_rows,
)
from gpu_sa.io.tables.numerals import DecimalPoint
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_TABLE_ROWS
from gpu_sa.model.messages import quoted

# A line's number and its cells as written.
Row: TypeAlias = tuple[int, list[str]]
_DELIMITERS = ",;\t|"
_MAX_TITLE_ROWS = 50


@dataclass(frozen=True)
class Sheet:
    """A worksheet, or a text as cut by one delimiter. `rows` skips empty rows."""

    rows: Callable[[], Iterator[Row]]
    title: str = ""
    delimiter: str | None = None
    has_more_rows_than: Callable[[int], bool] = lambda limit: False  # If that is quick to tell.
    hidden_lines: Collection[int] = ()
    merged_places: Collection[int] = ()  # The columns in which one number spans several rows

    @property
    def point(self) -> DecimalPoint:
        """Where a point separates thousands, spreadsheets write semicolons and never commas."""
        if self.delimiter == ",":
            return "sure"
        return "unsure" if self.delimiter == ";" else "likely"


@dataclass(frozen=True)
class Grid:
    """A sheet whose header has been found."""

    sheet: Sheet
    header_line: int
    header: list[str]

    def is_surely_longer_than(self, limit: int) -> bool:
        """Reading that many rows would take seconds."""
        above = sum(1 for _ in takewhile(lambda row: row[0] < self.header_line, self.sheet.rows()))
        return self.sheet.has_more_rows_than(above + 1 + limit)

    def body(self) -> Iterator[Row]:
        """The rows below the header. Joined files repeat the header, which is skipped."""
        return (
            (line, cells)
            for line, cells in self.sheet.rows()
            if line > self.header_line and cells != self.header
        )


def find_grid(source: Source, score: Callable[[Sequence[str]], float]) -> Grid:
    """Take as the header the row that `score` rates best, over all delimiters or worksheets."""
    grids = [grid for sheet in sheets_of(source) if (grid := _best_grid(sheet, score))]
    if not grids:
        raise source.error("the file is empty")
    best = max(grids, key=lambda grid: score(grid.header))
    if source.is_workbook and len(grids) > 1:
        journal.note(sheet=best.sheet.title)
        source.warn(
            f"it has several sheets; only {quoted(best.sheet.title)} is read. For another, write "
            f"{source}#SHEET"
        )
    return best


def _best_grid(sheet: Sheet, score: Callable[[Sequence[str]], float]) -> Grid | None:
    head: list[Row] = []
    try:
        head.extend(islice(sheet.rows(), _MAX_TITLE_ROWS + 1))
    except TooWideError:
        raise
    except InputError:
        # The delimiter may be the wrong one. If it is not, reading the body fails again.
        if not head:
            raise
    return Grid(sheet, *max(head, key=lambda row: score(row[1]))) if head else None


def sheets_of(source: Source) -> list[Sheet]:
    if source.is_workbook:
        from gpu_sa.io.tables.xlsx import worksheets  # openpyxl is slow to import.

        return [
            Sheet(s.rows, s.title, None, s.has_more_rows_than, s.hidden_lines, s.merged_places)
            for s in worksheets(source)
        ]
    source.refuse_other_formats()
    if (source.data.count(b"\n") or source.data.count(b"\r")) > MAX_TABLE_ROWS + _MAX_TITLE_ROWS:
        raise source.error(f"the table has more than the limit of {MAX_TABLE_ROWS:,} rows")
    delimiters = [delimiter for delimiter in _DELIMITERS if delimiter in source.raw_text] or [","]
    if is_cut_by_blanks(source.raw_text, _DELIMITERS):
        delimiters.append(BLANKS)
    is_longer = partial(has_more_rows_than, source.raw_text)
    return [Sheet(partial(text_rows, source, each), "", each, is_longer) for each in delimiters]
