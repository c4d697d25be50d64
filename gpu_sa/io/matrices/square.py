"""A square table of legs or one triangle of it, with or without labels. Row is from."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_sa.io.matrices.cells import Measure, is_leg, is_number, leg_values
from gpu_sa.io.matrices.frame import Frame, trimmed
from gpu_sa.io.matrices.labels import Axis, Labels
from gpu_sa.io.matrices.triangle import both_ways, is_triangle
from gpu_sa.io.tables.numerals import Numerals
from gpu_sa.io.tables.sheets import Sheet
from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import quoted

_MOST_PLACES_KEPT = 1000


class _Outline(NamedTuple):
    """A row without its legs. `width` leaves out the empty cells at its end."""

    line: int
    label: str
    cells: int
    width: int


def read_square(sheet: Sheet, labels: Labels, measure: Measure) -> Floats:
    """In node order, with NaN where nothing is given."""
    if sheet.delimiter is None and labels.size <= _MOST_PLACES_KEPT:
        rows = list(sheet.rows())  # We pass over them twice, and a workbook is slow to parse.
        sheet = replace(sheet, rows=lambda: iter(rows))
    _, first = next(sheet.rows())
    size = len(first) if len(first) != labels.size and all(map(is_number, first)) else 0
    # A bare square of another size, whose first row may pass for labels by chance
    is_bare = size and [len(cells) for _, cells in sheet.rows()] == [size] * size
    try:
        matrix = _Reader(Frame(sheet, labels), labels, measure).matrix()
    except InputError as error:
        raise _wrong_size(labels, size, size) if is_bare else error from None
    if is_bare:
        labels.source.warn(
            f"it has {size:,} rows and {size:,} columns for {labels.size:,} places, so the first "
            "of each is taken as labels. If they are, leave the corner empty"
        )
    return matrix


class _Reader:
    def __init__(self, frame: Frame, labels: Labels, measure: Measure) -> None:
        self.frame, self.labels, self.measure = frame, labels, measure
        self.source = labels.source
        self.outlines = [self._outline(*row) for row in frame.rows()]
        self.headings = list(frame.headings.values())
        self.names = [] if frame.label_place is None else [row.label for row in self.outlines]
        columns = labels.by_id(self.headings) if self.headings else None
        rows = labels.by_id(self.names) if self.names else None
        self.has_ids = columns is not None and rows is not None
        why = "numbers its places" if self.headings or self.names else "has no ids"
        # An axis without ids follows the other one.
        self.columns = columns or rows or labels.in_file_order(why)
        self.places = self._places()
        self.lengths = np.searchsorted(self.places, [row.width for row in self.outlines]).tolist()
        self.rows = rows or self._unlabelled_rows()
        self._refuse_twins()
        known = (node for node in (*self.columns, *labels.order) if node is not None)
        self.order = list(dict.fromkeys(known))
        self.numerals = Numerals(self.source, self._numeric_cells, frame.sheet.point)

    def matrix(self) -> Floats:
        matrix = np.full((self.labels.size, self.labels.size), np.nan)
        targets = np.array([node for node in self.columns if node is not None], dtype=np.intp)
        diagonal = {}
        for row, node, cells in self._rows():
            for place in np.flatnonzero(targets == node).tolist():
                diagonal[row], cells[place] = (node, cells[place]), "0"
            lines = [row.line] * len(cells)
            matrix[node, targets] = leg_values(
                self.source, self.numerals, cells, lines, self.measure.name
            )
        self._check_complete(matrix)
        self._check_alignment(matrix, diagonal)
        if labelled := self.headings or self.names:
            self.labels.report(labelled, self.columns)
        return both_ways(self.source, matrix, self.order)

    def _outline(self, line: int, cells: list[str]) -> _Outline:
        place = self.frame.label_place
        label = cells[place] if place is not None and place < len(cells) else ""
        return _Outline(line, label, len(cells), len(trimmed(cells)))

    def _places(self) -> list[int]:
        """Where the columns of legs are."""
        width = max(row.width for row in self.outlines)
        if not self.headings:
            first = self.frame.first_place(width)
            if width > first + len(self.columns):
                raise self._wrong_size(width - first)
            return list(range(first, first + len(self.columns)))
        for row in self.outlines:
            if row.width > self.frame.width:
                cause = f"the row has {row.width} cells, but the header has {self.frame.width}"
                raise self.source.error(cause, row.line)
        if len(self.headings) != len(self.columns):
            raise self._wrong_size(len(self.headings))
        return list(self.frame.headings)

    def _unlabelled_rows(self) -> Axis:
        """A triangle without its diagonal has no first row, or no last."""
        count = len(self.outlines)
        if count == len(self.columns):
            return self.columns
        if count + 1 == len(self.columns):
            return self.columns[1:] if self.lengths[0] == 1 else self.columns[:-1]
        self._check_headings()
        raise self._wrong_size(max(self.lengths))

    def _rows(self) -> Iterator[tuple[_Outline, int, list[str]]]:
        """Each row that we need, with its cells in the columns that we need."""
        wanted = [p for p, node in zip(self.places, self.columns, strict=True) if node is not None]
        is_run = wanted and wanted[-1] - wanted[0] == len(wanted) - 1
        run = slice(wanted[0], wanted[-1] + 1) if is_run else None
        indent = self._missing_indent()
        rows = zip(self.outlines, self.rows, self.frame.rows(), strict=True)
        for number, (outline, node, (_, cells)) in enumerate(rows):
            if indent is not None:
                cells = [""] * (number + indent + self.places[0]) + cells[self.places[0] :]
            if node is not None:
                padded = cells + [""] * (self.places[-1] + 1 - len(cells))
                yield outline, node, padded[run] if run else [padded[place] for place in wanted]

    def _missing_indent(self) -> int | None:
        """If the rows of an upper triangle all begin at the left: by how much the first is off."""
        size = len(self.places)
        for indent in (0, 1):
            if self.lengths == [size - indent - row for row in range(len(self.lengths))]:
                firsts = [cells[self.places[0] :][:1] for _, cells in self.frame.rows()]
                legs = [_is_above_zero(cell) for first in firsts for cell in first]
                if all(legs) if indent else not any(legs):
                    return indent
        return None

    def _numeric_cells(self) -> Iterator[str]:
        return (cell for _, _, cells in self._rows() for cell in cells)

    def _refuse_twins(self) -> None:
        lines: dict[int, int] = {}
        for row, node in zip(self.outlines, self.rows, strict=True):
            if self.names and node is not None and lines.setdefault(node, row.line) != row.line:
                id_ = quoted(self.labels.nodes.ids[node])
                cause = f"the row of {id_} is already on line {lines[node]}"
                raise self.source.error(cause, row.line)
        places: dict[int, int] = {}
        for place, (cell, node) in enumerate(zip(self.headings, self.columns, strict=False)):
            if node is not None and places.setdefault(node, place) != place:
                raise self.source.error(f"{quoted(cell)} heads two columns", self.frame.header_line)

    def _check_complete(self, matrix: Floats) -> None:
        """Only a triangle without its diagonal may lack a row or a column."""
        everyone = set(self.labels.order)
        if everyone <= set(self.rows) & set(self.columns):
            return
        legs = np.fmax(matrix, matrix.T) > 0
        nodes = [node for node in self.columns if node is not None]
        lacks_diagonal = legs[nodes[:-1], nodes[1:]].any()
        if is_triangle(matrix, self.order) and legs.any(axis=0).all() and lacks_diagonal:
            return
        self._check_headings()
        if self.names and (lacking := self.labels.lacking(self.names, self.rows)):
            raise self.source.error(f"the matrix has no row for {lacking}")
        raise self._wrong_size(max(self.lengths))

    def _check_headings(self) -> None:
        if self.headings and (lacking := self.labels.lacking(self.headings, self.columns)):
            cause = f"the matrix's header has no column for {lacking}"
            raise self.source.error(cause, self.frame.header_line)

    def _check_alignment(self, matrix: Floats, diagonal: dict[_Outline, tuple[int, str]]) -> None:
        """Where the ids do not vouch for a row, the leg from its place to itself must."""
        is_ragged = self.frame.sheet.delimiter and not is_triangle(matrix, self.order)
        short = [row for row in diagonal if is_ragged and row.cells <= self.places[-1]]
        is_filler = len({cell for _, cell in diagonal.values()}) == 1
        for row in short if self.has_ids else diagonal:
            node, cell = diagonal[row]
            if self.labels.go_by_order and not (is_filler or is_leg(cell)):  # It is a corner.
                raise _wrong_size(self.labels, len(self.outlines) - 1, len(self.columns) - 1)
            if not is_filler and _is_above_zero(cell):
                value = leg_values(self.source, self.numerals, [cell], [row.line], "leg")[0]
                if (np.delete(matrix[node], node) < value).any():
                    raise self.source.error(
                        f"the {self.measure.name} from {quoted(self.labels.nodes.ids[node])} to "
                        f"itself would be {cell.strip()}: a cell is missing, or this is no matrix "
                        "of these places",
                        row.line,
                    )
        if short:
            self.source.warn(
                "the row is short of cells, and its last legs count as no road", short[0].line
            )

    def _wrong_size(self, columns: int) -> InputError:
        return _wrong_size(self.labels, len(self.outlines), columns)


def _wrong_size(labels: Labels, rows: int, columns: int) -> InputError:
    return labels.source.error(
        f"the matrix has {rows:,} rows and {columns:,} columns, and no ids to tell which of them "
        f"are the instance's {labels.size:,} places, the depot included"
    )


def _is_above_zero(cell: str) -> bool:
    return is_number(cell) and bool(cell.lower().partition("e")[0].strip(" 0.,+"))
