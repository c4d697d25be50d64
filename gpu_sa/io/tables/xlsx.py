"""Excel workbooks, with each cell as text.

openpyxl knows the number formats, but its own reader will not do: it refuses Strict Open XML, hides
whether a value was ever calculated, and loads all text before it gives the first row.
"""

import datetime
import re
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from string import digits

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from gpu_sa.io.files.source import Source
from gpu_sa.io.tables.numerals import UNCALCULATED, Stored
from gpu_sa.io.tables.xlsx_parts import Attributes, Handler, Parts, local
from gpu_sa.model.messages import quoted, some

_Row = tuple[int, list[str]]
_EXCEL_ROWS, _EXCEL_COLUMNS = 2**20, 2**14
_TRUE = ("1", "true")
_ESCAPE = re.compile("_x(00[01][0-9A-F]|005F)_")  # A control character, or the escape's own mark.
_END_OF_VALUE = re.compile(rb"</(?<!></)(?:\w+:)?[vt]>")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)["']""")
_MOST_DAYS_OF_A_TIME = 31


class Worksheet:
    def __init__(self, book: "_Workbook", title: str, part: str) -> None:
        self.title, self._book, self._part = title, book, part
        self.hidden_lines: set[int] = set()  # Both grow as the rows are read.
        self.merged_places: set[int] = set()

    def rows(self) -> Iterator[_Row]:
        """Each row that is not empty, with its number. A merged cell is in each of its rows."""
        cells = _Cells(self._book, self.hidden_lines)
        above: dict[int, tuple[int, str]] = {}
        for _ in self._book.parts.parse(self._part, cells):
            for line, row in cells.rows if self._merges else ():
                above = {place: merged for place, merged in above.items() if merged[0] >= line}
                for place, (_, content) in above.items():
                    row += [""] * (place + 1 - len(row))
                    row[place] = row[place] or content
                    self.merged_places.update([place] if content[:1].isdigit() else ())
                above |= {p: (end, row[p]) for p, end in self._merges.get(line, ()) if p < len(row)}
            yield from cells.rows
            cells.rows.clear()

    @cached_property
    def _merges(self) -> dict[int, list[tuple[int, int]]]:
        """By first line, each merged cell's place and last line. The file lists them last."""
        merges: dict[int, list[tuple[int, int]]] = {}
        rest = b""
        for chunk in self._book.parts.chunks(self._part):
            for cells in _MERGED.findall(rest + chunk):
                column, first, _, last = range_boundaries(cells.decode())
                merges.setdefault(first, []).append((column - 1, last))
            rest = chunk[-50:]
        return merges

    def has_more_rows_than(self, limit: int) -> bool:
        """Counts without parsing, which is far quicker. It may miss a row, but adds none."""
        count, rest = 0, b""
        for chunk in self._book.parts.chunks(self._part):
            *rows, rest = (rest + chunk).split(b"row>")
            count += sum(1 for row in rows if _END_OF_VALUE.search(row))
            if count > limit:
                return True
            rest = rest[-len(chunk) :]
        return False


def worksheets(source: Source) -> list[Worksheet]:
    """The sheet that `source` names, or else all that are visible."""
    book = _Workbook(Parts(source))
    if source.sheet is None:
        return book.visible
    for sheet in book.sheets:
        if sheet.title.strip().casefold() == source.sheet.strip().casefold():
            return [sheet]
    titles = some([sheet.title for sheet in book.sheets], most=20)
    raise source.error(f"there is no sheet {quoted(source.sheet)}; the workbook has {titles}")


class _Workbook:
    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        self.sheets: list[Worksheet] = []
        self.visible: list[Worksheet] = []
        self.epoch, self.asks_to_be_calculated = WINDOWS_EPOCH, False
        with parts.reading():
            main = dict(parts.links("").values())["officeDocument"]
            self._links = parts.links(main)
            for tag, attributes in parts.elements(main):
                self._note(tag, attributes)
        self._part_of = dict(self._links.values())
        self._strings = _Strings()
        part = self._part_of.get("sharedStrings")
        self._more_strings = parts.parse(part, self._strings) if part else iter(())
        self.number_style = cache(self._number_style)

    def string(self, index: int) -> str:
        found = self._strings.found
        while index >= len(found) and next(self._more_strings, "no more") is None:
            pass
        return found[index]

    def _note(self, tag: str, attributes: Attributes) -> None:
        if tag == "workbookPr" and attributes.get("date1904") in _TRUE:
            self.epoch = MAC_EPOCH
        elif tag == "calcPr":
            self.asks_to_be_calculated = attributes.get("fullCalcOnLoad") in _TRUE
        elif tag == "sheet":
            kind, part = self._links[attributes["id"]]
            if kind == "worksheet":
                self.sheets.append(Worksheet(self, attributes["name"], part))
                if attributes.get("state", "visible") == "visible":
                    self.visible.append(self.sheets[-1])

    def _number_style(self, style: str) -> Callable[[str], str]:
        """How a number with this style becomes text."""
        code = self._formats[int(style)] if int(style) < len(self._formats) else ""
        if is_date_format(code):
            span = is_timedelta_format(code)
            return lambda value: _moment(float(value), self.epoch, span)
        if re.fullmatch("00+", code):  # An id shown as 007.
            return lambda value: value.zfill(len(code)) if value.isdigit() else _number(value)
        return _number

    @cached_property
    def _formats(self) -> list[str]:
        """The number format of each cell style."""
        codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        formats, within = [], ""
        part = self._part_of.get("styles")
        for tag, attributes in self.parts.elements(part) if part else ():
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                within = tag
            elif (within, tag) == ("numFmts", "numFmt"):
                codes[attributes["numFmtId"]] = attributes["formatCode"]
            elif (within, tag) == ("cellXfs", "xf"):
                formats.append(codes.get(attributes.get("numFmtId", "0"), ""))
        return formats


class _Text(Handler):
    """Gathers a value or a string, which may come in runs, without its phonetic hints."""

    def __init__(self) -> None:
        self._value = ""
        self._listening = self._phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._phonetic |= tag == "rPh"
        self._listening = tag in ("v", "t") and not self._phonetic

    def text(self, text: str) -> None:
        if self._listening:
            self._value += text

    def end(self, tag: str) -> None:
        self._phonetic &= tag != "rPh"
        self._listening = False

    def take(self) -> str:
        value, self._value = self._value, ""
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value) if "_x" in value else value


class _Strings(_Text):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        super().start(local(tag), attributes)

    def end(self, tag: str) -> None:
        if (tag := local(tag)) == "si":
            self.found.append(self.take())
        super().end(tag)


class _Cells(_Text):
    def __init__(self, book: _Workbook, hidden_lines: set[int]) -> None:
        super().__init__()
        self.rows: list[_Row] = []
        self._hidden_lines = hidden_lines
        self._book, self._line, self._column = book, 0, 0
        self._cells: list[str] = []
        self._cell: Attributes = {}
        self._is_formula = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if (tag := local(tag)) == "c":
            self._cell, self._is_formula, self._value = attributes, False, ""
        elif tag == "f":
            self._is_formula = True
        elif tag == "row":
            self._line = int(float(attributes.get("r", self._line + 1)))
            self._cells, self._column = [], 0
            self._check(self._line, _EXCEL_ROWS, "rows")
            if attributes.get("hidden") in _TRUE:
                self._hidden_lines.add(self._line)
        else:
            super().start(tag, attributes)

    def end(self, tag: str) -> None:
        if (tag := local(tag)) == "c":
            self._place(self._content(self.take()))
        elif tag != "row":
            super().end(tag)
        elif "".join(self._cells).strip():
            self.rows.append((self._line, self._cells))

    def _place(self, content: str) -> None:
        letters = self._cell.get("r", "").rstrip(digits)
        self._column = column_index_from_string(letters) if letters else self._column + 1
        self._check(self._column, _EXCEL_COLUMNS, "columns")
        if content:
            self._cells += [""] * (self._column - len(self._cells))
            self._cells[self._column - 1] = content

    def _content(self, value: str) -> str:
        kind = self._cell.get("t", "n")
        if self._is_formula and self._is_placeholder(value, kind):
            return UNCALCULATED
        if not value:
            return ""
        if kind == "n":
            return self._book.number_style(self._cell.get("s", "0"))(value)
        if kind == "s":
            return self._book.string(int(value))
        if kind == "d":
            return _written(from_ISO8601(value))
        return str(value in _TRUE) if kind == "b" else value

    def _is_placeholder(self, value: str, kind: str) -> bool:
        """A program that cannot calculate stores nothing, or stores 0 and leaves it to Excel."""
        if self._book.asks_to_be_calculated:
            return value in ("", "0")
        return not value and kind != "str"

    def _check(self, count: int, limit: int, what: str) -> None:
        if count > limit:
            raise self._book.parts.source.error(f"a sheet has more than Excel's {limit:,} {what}")


def _number(value: str) -> str:
    if value.removeprefix("-").isdigit():
        return str(int(value))
    return Stored(f"{float(value):.15g}")  # The digits that Excel keeps; the rest is binary noise.


def _moment(serial: float, epoch: datetime.datetime, is_span: bool) -> str:
    if 0 <= serial <= _MOST_DAYS_OF_A_TIME:  # 24:00 is 1, whichever year the dates count from.
        epoch = WINDOWS_EPOCH
    try:
        return _written(from_excel(serial, epoch, timedelta=is_span))
    except (OverflowError, ValueError):
        return "#VALUE!"


def _written(moment: object) -> str:
    if isinstance(moment, datetime.datetime):
        return moment.isoformat(" ").removesuffix(" 00:00:00")
    return str(moment)
