"""The text of a VRPLIB file: keywords, each with a value or with the rows of a section."""

import re
from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import chain, islice, pairwise
from typing import NamedTuple

from gpu_sa.io.files.source import Source
from gpu_sa.io.matrices.cells import GAPS
from gpu_sa.io.tables.numerals import Numerals
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_CUSTOMERS, MAX_MATRIX_CUSTOMERS
from gpu_sa.model.messages import quoted, some
from gpu_sa.model.numbers import whole

# A row of a matrix may begin with a word for "no road".
_GAP = "|".join(filter(str.isalpha, GAPS))
_KEYWORD = re.compile(rf"\n[^\S\n]*(?!(?i:{_GAP})\s)([A-Za-z][\w-]*)[^\S\n]*[:=]?(.*)")
_LINE = re.compile(r"(?m)^([^#\n]*).*")
_STRETCH = re.compile(r"(?s).{1,65536}\S*")
_LARGE_BYTES = 2**20
_REMARKS = {
    *("COMMENT", "AUTHOR", "SOURCE", "DATE", "BEST_KNOWN", "OPTIMUM", "OPTIMAL_VALUE"),
    *("DISPLAY_DATA_TYPE", "NODE_COORD_TYPE"),
}
_RULES = {
    "PICKUP|PDP|SPD": "pickups",
    "BACKHAUL|VRPB": "backhauls",
    "RELEASE": "release times",
    "RELOAD|^MT": "several trips by one vehicle",
    "ALLOWED_CLIENTS|^SD": "customers that only some vehicles may serve",
    "MUTUALLY_EXCLUSIVE|^GVRP": "a choice among customers",
    "EDGE_DATA|FIXED_EDGES": "forbidden or fixed legs",
}


class Entry(NamedTuple):
    """What follows a keyword, up to the next one."""

    line: int
    text: str

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """A whole matrix may stand on one line, so a very long line comes as several rows."""
        for line, row in enumerate(_LINE.finditer(self.text), self.line):
            for stretch in _STRETCH.finditer(self.text, *row.span(1)):
                if fields := stretch[0].split():
                    yield line, fields


class Entries:
    """Any keyword that is neither among `keywords` nor a remark is refused."""

    def __init__(self, source: Source, keywords: Collection[str]) -> None:
        self.source, self._keywords = source, keywords
        self.entries: dict[str, Entry] = {}
        self.numerals = Numerals(source, self._numbers_with_commas, point="sure")
        if len(source.data) > _LARGE_BYTES:
            self._collect(source.head.rpartition("\n")[0])  # It may be refused at once.
        self._collect(source.text)
        self.dimension = self._dimension()
        self.first_node = self._first_node()

    def __contains__(self, keyword: str) -> bool:
        return keyword in self.entries

    def error(self, cause: str, keyword: str) -> InputError:
        return self.source.error(cause, self.entries[keyword].line)

    def entry(self, keyword: str) -> Entry:
        if keyword not in self.entries:
            raise self.source.error(f"{keyword} is missing")
        return self.entries[keyword]

    def value(self, keyword: str) -> tuple[int, str]:
        entry = self.entry(keyword)
        fields = list(islice((field for _, row in entry.rows() for field in row), 5))
        if len(fields) != 1:
            found = some(fields) or "none"
            raise self.source.error(f"{keyword} takes one value, but has {found}", entry.line)
        return entry.line, fields[0]

    def choice(self, keyword: str, choices: Collection[str]) -> str:
        line, value = self.value(keyword)
        if value.upper() not in choices:
            cause = _unsupported(f"{keyword} {quoted(value)}", value.upper())
            raise self.source.error(f"{cause}. We read {', '.join(choices)}", line)
        return value.upper()

    def amount(self, keyword: str) -> Fraction | None:
        if keyword not in self.entries:
            return None
        line, value = self.value(keyword)
        return self.numerals.amount(value, keyword, line)

    def count(self, keyword: str, least: int, most: int | None = None) -> int:
        line, value = self.value(keyword)
        with self.source.at(line):
            return whole(value, keyword, least, most)

    @property
    def nodes(self) -> range:
        return range(self.first_node, self.first_node + self.dimension)

    def node(self, field: str, line: int) -> int:
        nodes = self.nodes
        if field.isdecimal() and len(field) < 20 and int(field) in nodes:
            return int(field)
        raise self.source.error(
            f"{quoted(field)} is no node: with DIMENSION {self.dimension}, "
            f"they are numbered from {nodes[0]} to {nodes[-1]}",
            line,
        )

    def rows_by_node(self, section: str, *columns: str) -> dict[int, tuple[int, list[str]]]:
        rows: dict[int, tuple[int, list[str]]] = {}
        for line, (first, *values) in self.entry(section).rows():
            if len(values) != len(columns):
                raise self.source.error(
                    f"a row of {section} is 'node {' '.join(columns)}', "
                    f"but this one has {len(values) + 1} values",
                    line,
                )
            if (node := self.node(first, line)) in rows:
                raise self.source.error(f"node {node} is already on line {rows[node][0]}", line)
            rows[node] = line, values
        return rows

    def all_rows(self, section: str, *columns: str) -> dict[int, tuple[int, list[str]]]:
        rows = self.rows_by_node(section, *columns)
        if missing := [node for node in self.nodes if node not in rows]:
            lacking = f"{section} has no row for node {some(missing)}"
            raise self.error(f"DIMENSION is {self.dimension}, but {lacking}", section)
        return rows

    def amounts(self, section: str, *columns: str) -> dict[int, tuple[int, list[Fraction]]]:
        name = f"a value of {section}"
        return {
            node: (line, [self.numerals.amount(cell, name, line) for cell in row])
            for node, (line, row) in self.all_rows(section, *columns).items()
        }

    def rows_by_vehicle(self, section: str, *columns: str) -> list[tuple[int, list[str]]]:
        rows = list(self.entry(section).rows())
        if len(rows) != (vehicles := self.count("VEHICLES", 1)):
            raise self.error(
                f"VEHICLES is {vehicles:,}, but {section} has {len(rows):,} rows", section
            )
        first = 0 if rows[0][1][0] == "0" else 1
        for number, (line, fields) in enumerate(rows, first):
            if fields[0] != str(number) or len(fields) != len(columns) + 1:
                due = " ".join([str(number), *columns])
                cause = f"this row of {section} should be {due!r}, not {quoted(' '.join(fields))}"
                raise self.source.error(cause, line)
        return [(line, fields[1:]) for line, fields in rows]

    def _collect(self, text: str) -> None:
        self.entries.clear()
        for keyword, entry in _entries(self.source, text):
            if keyword in _REMARKS:
                continue
            if keyword not in self._keywords:
                raise self.source.error(_unsupported(keyword, keyword), entry.line)
            if (earlier := self.entries.setdefault(keyword, entry)) is not entry:
                raise self.source.error(f"{keyword} is already on line {earlier.line}", entry.line)
            if "DIMENSION" in self.entries:
                self._dimension()  # Refuse a huge instance before going through it.

    def _numbers_with_commas(self) -> Iterator[str]:
        """The point is the format's own mark, so only commas can say anything new."""
        for keyword, entry in self.entries.items():
            if keyword != "NAME" and "," in entry.text:
                yield from entry.text.split()

    def _dimension(self) -> int:
        kind = self.entries.get("EDGE_WEIGHT_TYPE")
        if kind and "EXPLICIT" in kind.text.partition("#")[0].upper():
            return self.count("DIMENSION", 2, MAX_MATRIX_CUSTOMERS + 1)
        return self.count("DIMENSION", 2, MAX_CUSTOMERS + 1)

    def _first_node(self) -> int:
        """TSPLIB counts from 1, but some generators count from 0."""
        sections = ("NODE_COORD_SECTION", "DEMAND_SECTION")
        texts = (self.entries[name].text for name in sections if name in self.entries)
        return 0 if any(re.search(r"\n[ \t]*0[ \t]", text) for text in texts) else 1


def _entries(source: Source, text: str) -> Iterator[tuple[str, Entry]]:
    text = f"\n{text}\nEOF"
    matches = _KEYWORD.finditer(text)
    first = next(matches)
    line = text.count("\n", 0, first.start() + 1)
    for stray, fields in Entry(0, text[: first.start()]).rows():
        raise source.error(f"expected a keyword such as NAME, not {quoted(fields[0])}", stray)
    for match, following in pairwise(chain([first], matches)):
        if match[1].upper() == "EOF":
            if following.end() < len(text):
                raise source.error(f"the file goes on after EOF, with {quoted(following[1])}", line)
            return
        yield match[1].upper(), Entry(line, text[match.start(2) : following.start()])
        line += text.count("\n", match.start(), following.start())


def _unsupported(what: str, word: str) -> str:
    for pattern, rule in _RULES.items():
        if re.search(pattern, word):
            return f"{what} asks for {rule}, which gpu-sa does not enforce"
    return f"{what} is not supported"
