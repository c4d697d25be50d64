"""The rows below a header, each with a cell for every heading, and without units or a footer."""

from collections.abc import Iterator
from itertools import chain, islice, repeat
from operator import itemgetter

from gpu_sa.io.files.source import Source
from gpu_sa.io.tables import margins
from gpu_sa.io.tables.delimited import BLANKS
from gpu_sa.io.tables.sheets import Grid, Row

_HEAD_CELLS = 20_000
LEAST_FIRST_ROWS = 20
_CHUNK_ROWS = 100
_MOST_FOOTERS = 5


class Body:
    """`first_rows` are enough to tell what a column is. `units` has each column's, or ""."""

    def __init__(self, source: Source, grid: Grid) -> None:
        self._source, self._grid, rest = source, grid, grid.body()
        head = list(islice(rest, max(_HEAD_CELLS // len(grid.header), LEAST_FIRST_ROWS)))
        self.units = self._skip_units(head)
        self.first_rows = self._squared(head)
        self._rows = chain(head, rest)

    def chunks(self) -> Iterator[tuple[list[int], list[list[str]]]]:
        """The lines and the cells of all rows. They can be gone through only once."""
        for chunk in self._without_footer(self._rows):
            yield list(map(itemgetter(0), chunk)), self._squared(chunk)

    def _skip_units(self, head: list[Row]) -> list[str]:
        units: list[str] = []
        while head:
            # A heading that is merged with the cell below it stands there too.
            pairs = zip(head[0][1], chain(self._grid.header, repeat("")), strict=False)
            cells = ["" if cell == heading else cell for cell, heading in pairs]
            if not (margins.is_ruled_line(cells) or margins.is_row_of_units(cells)):
                break
            line, _ = head.pop(0)
            if not margins.is_ruled_line(cells):
                self._source.note("skipped as a row of units", line)
                units = [cell.strip(" ()[]") for cell in cells]
        return units + [""] * len(self._grid.header)

    def _without_footer(self, rows: Iterator[Row]) -> Iterator[list[Row]]:
        """So few rows at a time that the garbage collector leaves them be."""
        last: list[Row] = []
        while more := list(islice(rows, _CHUNK_ROWS)):
            last += more
            yield last[:-_MOST_FOOTERS]
            del last[:-_MOST_FOOTERS]
        while last and len(self._grid.header) > 1 and margins.is_footer(last[-1][1]):
            self._source.warn("skipped as a footer", last.pop()[0])
        yield last

    def _squared(self, chunk: list[Row]) -> list[list[str]]:
        """The rows' cells, at least one for each heading."""
        header = self._grid.header
        rows = list(map(itemgetter(1), chunk))
        if set(map(len, rows)) == {len(header)} and header[-1].strip():
            return rows
        width = max(place for place, cell in enumerate(header) if cell.strip()) + 1
        for row in chunk:
            self._refuse_shifted_row(row, width)
        return [cells + [""] * (len(header) - len(cells)) for cells in rows]

    def _refuse_shifted_row(self, row: Row, width: int) -> None:
        """A remark beside the table is harmless, but a split cell shifts all that follows it."""
        line, cells = row
        delimiter = self._grid.sheet.delimiter
        beyond = "".join(cells[len(self._grid.header) :]).strip()
        decimals = delimiter == "," and len(cells) > width and cells[width].strip().isdigit()
        gap = delimiter == BLANKS and 1 < len(cells) < width
        if delimiter and (beyond or decimals or gap):
            raise self._source.error(
                f"the row has {len(cells)} cells, but the header has {width}. "
                f"Put a value that {'is empty' if gap else f'holds {delimiter!r}'} in "
                "quotation marks",
                line,
            )
