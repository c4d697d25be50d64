"""Plans with a row or a column for each route, unfolded to a row for each stop."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.nodes import Nodes
from gpu_sa.io.tables.choices import ColumnChoices
from gpu_sa.io.tables.csv_writing import unguarded
from gpu_sa.io.tables.headings import UNKNOWN_WORD, looks_like_total, understood
from gpu_sa.io.tables.margins import REQUIRED_SCORE, header_score, is_footer, with_header
from gpu_sa.io.tables.numerals import is_blank
from gpu_sa.io.tables.roles import fit, roles_among
from gpu_sa.io.tables.sheets import Grid, Row, find_grid
from gpu_sa.model.messages import some

GROUPS = ("route", "trip", "vehicle")
PLAN_ROLES = (*GROUPS, "stop")
_SEPARATORS = [
    re.compile(pattern)
    for pattern in (r"[-=]*>|\u2192", r"[\r\n]+", ";", r"\|", ",", " [-\u2013] ", "/", "-", r"\s+")
]
_OF_LISTS = {"route", "trip", "stop", "sequence", "order", "delivery", UNKNOWN_WORD}
_NUMBER = re.compile(r"\d+(st|nd|rd|th)?")
_GLANCE = 200
_WIDE_SCORE = REQUIRED_SCORE + 1  # As for an id and a route.


def plan_grid(source: Source, nodes: Nodes, choices: ColumnChoices) -> Grid:
    """A table with a row for each stop, whichever layout the file has."""
    layouts = _Layouts(source, nodes, choices)
    grid = find_grid(source, layouts.score)
    if unfolded := layouts.bare_rows(grid) or layouts.headed(grid):
        return unfolded
    if layouts.is_wide(grid.header):  # It was a row such as `Route 1,Van 2,Mill` after all.
        grid = find_grid(source, layouts.usual_score)
    return with_header(grid)


class _Layouts:
    def __init__(self, source: Source, nodes: Nodes, choices: ColumnChoices) -> None:
        self._source, self._nodes, self._choices = source, nodes, choices

    def usual_score(self, cells: Sequence[str]) -> float:
        """How well the row would head a table with a row for each stop."""
        score = header_score(cells, ("id",), ("id", *PLAN_ROLES), self._choices)
        has_list = any(len(self._listed(cell)) > 1 for cell in cells[:_GLANCE])
        return score / 10 if has_list else score

    def score(self, cells: Sequence[str]) -> float:
        wide = _WIDE_SCORE + len(cells[:_GLANCE]) / _GLANCE if self.is_wide(cells) else 0
        return max(self.usual_score(cells), wide)

    def is_wide(self, cells: Sequence[str]) -> bool:
        """Whether the row would head a column for each stop, or for each route."""
        glance = cells[:_GLANCE]
        if any(self._knows(cell) and not cell.strip().isdecimal() for cell in glance):
            return False
        return len(_route_places(glance)) > 1 or bool(_series(glance))

    def bare_rows(self, grid: Grid) -> Grid | None:
        """Rows of stops alone, or each after its route's name, under at most `route,stops`."""
        filled = [cell for cell in grid.header if cell.strip()]
        is_headed = 0 < len(filled) == len(roles_among(filled, ("id", *GROUPS))) < 3
        is_headed = is_headed and not any(map(_NUMBER.search, filled))
        for is_named in (True,) if is_headed else (False, True):
            rows = grid.body() if is_headed else grid.sheet.rows()
            if stops := self._stops_of_bare_rows(rows, is_named):
                self._source.note("each row is read as a route")
                return _unfolded(grid, ["route"], stops)
        return None

    def headed(self, grid: Grid) -> Grid | None:
        """A table with a row for each stop cannot name more customers than it has rows."""
        head, header = list(islice(grid.body(), _GLANCE)), grid.header

        def surplus(places: list[int]) -> int:
            rows = [self._stops(cells, places) for _, cells in head]
            named = {self._nodes.find(unguarded(stop)) for row in rows for stop in row} - {None, 0}
            return len(named) - sum(map(bool, rows))

        by_column = [p for p in _route_places(header) if self._holds_stops(head, p)]
        lists = [[place] for place, cell in enumerate(header) if _may_head_a_list(cell)]
        choices = [p for p in (*_series(header), *lists) if self._holds_stops(head, p[0])]
        places = max([*choices, by_column], key=surplus)
        if surplus(places) <= 0:
            return None
        is_by_column = places is by_column and len(places) > 1
        return self._by_column(grid, places) if is_by_column else self._by_row(grid, places)

    def _by_row(self, grid: Grid, places: list[int]) -> Grid:
        named = self._choices.places(grid.header, GROUPS).values()
        kept = [
            place
            for place, cell in enumerate(grid.header)
            if place not in places
            and (_fits(cell, (*GROUPS, "vehicle_type")) or any(place in each for each in named))
        ]
        self._report(grid, "row", places, kept)
        headings = [grid.header[place] for place in kept]
        is_numbered = "route" not in roles_among(headings, GROUPS)  # By their lines, then.
        stops: list[Row] = []
        for line, cells in self._body(grid):
            names = [_at(cells, place) for place in kept]
            goes_on = names and not "".join(names).strip()  # As the route above.
            names += ["" if goes_on else str(line)] * is_numbered
            stops += [(line, [*names, stop]) for stop in self._stops(cells, places)]
        return _unfolded(grid, [*headings, *["route"] * is_numbered], stops)

    def _by_column(self, grid: Grid, places: list[int]) -> Grid:
        self._report(grid, "column", places)
        rows = list(self._body(grid))
        stops = [
            (line, [grid.header[place], stop])
            for place in places
            for line, cells in rows
            for stop in self._stops(cells, [place])
        ]
        return _unfolded(grid, ["route"], stops)

    def _body(self, grid: Grid) -> Iterator[Row]:
        for line, cells in grid.body():
            if "".join(cells[len(grid.header) :]).strip():
                cause = f"the row has {len(cells)} cells, but the header has {len(grid.header)}"
                raise self._source.error(cause, line)
            is_total = looks_like_total(cells[0]) and not self._knows(cells[0])
            if not (is_total or is_footer(cells)):
                yield line, cells

    def _report(self, grid: Grid, line: str, places: list[int], kept: Collection[int] = ()) -> None:
        used = [grid.header[place] for place in places]
        self._source.note(f"each {line} is a route, with its stops in {some(used)}")
        others = (cell for p, cell in enumerate(grid.header) if p not in places and p not in kept)
        if unused := list(filter(str.strip, others)):
            self._source.note(f"columns without a role: {some(unused, most=20)}")

    def _stops_of_bare_rows(self, rows: Iterable[Row], is_named: bool) -> list[Row] | None:
        """Only if nothing else explains them: no name and no customer stands twice."""
        stops: list[Row] = []
        names, served = set[str](), set[int]()
        for line, cells in rows:
            name = cells[0].strip() if is_named else str(line)
            if name in names or not name:
                return None
            names.add(name)
            for stop in self._stops(cells, range(is_named, len(cells))):
                if (node := self._nodes.find(unguarded(stop))) is None or (node and node in served):
                    return None
                served.add(node)
                stops.append((line, [name, stop]))
        has_each_row_stops = len({line for line, _ in stops}) == len(names)
        return stops if has_each_row_stops and len(served - {0}) > len(names) else None

    def _holds_stops(self, rows: list[Row], place: int) -> bool:
        stops = [stop for _, cells in rows for stop in self._stops(cells, [place])]
        return self._share(stops) > 0.5

    def _stops(self, cells: list[str], places: Iterable[int]) -> list[str]:
        return [stop for place in places for stop in self._listed(_at(cells, place))]

    def _listed(self, cell: str) -> list[str]:
        """The stops of `A -> B` or `[2, 3]`. An id may hold such marks too, so the ids decide."""
        if self._knows(cell):
            return [cell]
        if is_blank(cell):
            return []
        bare = cell.strip().removeprefix("[").removesuffix("]")
        splits = ([part.strip(" '\"") for part in each.split(bare)] for each in _SEPARATORS)
        best = max((list(filter(None, parts)) for parts in splits), key=self._share)
        return best if self._share(best) > 0.5 and (len(best) > 1 or "[" in cell) else [cell]

    def _share(self, stops: list[str]) -> float:
        return sum(map(self._knows, stops)) / max(len(stops), 1)

    def _knows(self, cell: str) -> bool:
        return self._nodes.knows(unguarded(cell))


def _unfolded(grid: Grid, headings: list[str], stops: list[Row]) -> Grid:
    rows = [(line, [*cells, str(number)]) for number, (line, cells) in enumerate(stops, 1)]
    return Grid(replace(grid.sheet, rows=lambda: iter(rows)), 0, [*headings, "id", "sequence"])


def _series(header: Sequence[str]) -> list[list[int]]:
    """The places of headings that differ only in a number, as `Stop 1` and `Stop 2`, by it."""
    found = defaultdict(list)
    # `Route,1,2,3` is a header, but `Van 1,4,2,3` is a route.
    may_count = _fits(header[0], GROUPS) and not _route_places(header[:1])
    for place, cell in enumerate(header):
        if number := re.search(r"\d{1,9}", cell):
            rest = _NUMBER.sub("", cell).strip()
            if _fits(rest, ("id", "stop")) if rest else may_count and int(number[0]) == place:
                found[rest.casefold()].append((int(number[0]), place))
    return [[place for _, place in sorted(each)] for each in found.values() if len(each) > 1]


def _route_places(header: Sequence[str]) -> list[int]:
    """Those of headings such as `Van 1` and `Tour Nord`, which name a route and not a role."""
    return [
        place
        for place, cell in enumerate(header)
        if _fits(cell, GROUPS) and (UNKNOWN_WORD in understood(cell).meanings or _is_lettered(cell))
    ]


def _is_lettered(heading: str) -> bool:
    return bool(re.search(r"\s[A-Z]$", heading.strip()))


def _may_head_a_list(heading: str) -> bool:
    return _fits(heading, ("id",)) or _OF_LISTS.issuperset(understood(heading).meanings)


def _fits(heading: str, roles: Iterable[str]) -> bool:
    return any(fit(role, understood(heading)) for role in roles)


def _at(cells: list[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""
