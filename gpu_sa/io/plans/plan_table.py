"""Reading a plan from a table: our own CSV, or a dispatcher's."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.nodes import Nodes, loose, tidy
from gpu_sa.io.plans.layouts import GROUPS, PLAN_ROLES, plan_grid
from gpu_sa.io.plans.plan_csv import DEPOT_HEADINGS, UNSERVED, own_headings
from gpu_sa.io.settings import next_vehicle, plan_keys, vehicle_names
from gpu_sa.io.tables.casting import Clues
from gpu_sa.io.tables.choices import column_option
from gpu_sa.io.tables.csv_writing import unguarded
from gpu_sa.io.tables.numerals import is_blank
from gpu_sa.io.tables.roles import fit, roles_among
from gpu_sa.io.tables.sheets import sheets_of
from gpu_sa.io.tables.table import Table
from gpu_sa.model.messages import quoted, some
from gpu_sa.model.numbers import show
from gpu_sa.model.problem import Id, Problem
from gpu_sa.model.vehicles import Tour

_NUMBERED = re.compile(r"[\s#_-]*\d+$")  # As in Van 2


class _Stop(NamedTuple):
    position: float
    row: int
    line: int
    cell: str


def has_plan_header(source: Source) -> bool:
    """Below a title such as `Route: Monday`, which is also how a `.sol` begins."""
    lines = source.text[:2000].splitlines()
    found = (roles_among(re.split(r"[,;\t|]", line), ("id", *GROUPS)) for line in lines)
    return any("id" in roles and len(roles) > 1 for roles in found)


def read_table_plan(source: Source, problem: Problem, clues: Clues) -> list[list[Id]]:
    keys = plan_keys(problem)
    clues = replace(clues.of("plan"), knows=lambda cell: keys.knows(unguarded(cell)))
    table = Table(
        source,
        ("id",),
        PLAN_ROLES,
        clues=clues,
        grid=plan_grid(source, keys.settle(_words(source)), clues.choices),
        reserved={n: [n] for n in DEPOT_HEADINGS},
        keep_all=len(problem.types) > 1,
    )
    clues.choices.refuse_unmet({*PLAN_ROLES} - ({"vehicle"} if problem.fleet else set()))
    grouping = _grouping(table)
    column, types = _types_by_row(table, problem)
    used = ("id", "stop", *grouping, *(r for r, c in table.cast.items() if c.heading == column))
    table.report_columns(*used, expected=(*own_headings(problem), column))
    if problem.fleet is None and "vehicle" in table and table.reserved:  # One of ours, then.
        source.warn("it names each route's vehicle, which counts only with --fleet")
    nodes = keys.settle(map(unguarded, table["id"]), table.cast["id"].heading)
    routes, driven = list[list[Id]](), Counter[int]()
    for name, stops in _stops_by_route(table, grouping).items():
        if name.partition(" / ")[0].casefold() == UNSERVED:
            continue
        ids = [_id(stop.cell, nodes, problem) for stop in _in_order(source, stops)]
        runs = groupby(ids, key=lambda id_: id_ == problem.depot)
        trips = [list(run) for at_depot, run in runs if not at_depot]
        if len(trips) > 1:
            source.warn(
                f"route {quoted(name)} returns to the depot on its way, and counts as {len(trips)} "
                "routes"
            )
        kinds = _type_of(source, stops, types)
        routes += (Tour(t, next_vehicle(source, kinds, driven)) if kinds else t for t in trips)
    return routes


def _types_by_row(table: Table, problem: Problem) -> tuple[str, dict[int, list[int]]]:
    """The heading of the column that names the most types, and each row's vehicles by it."""
    if len(problem.types) == 1:
        return "", {}
    kinds = {loose(name): kind for name, kind in vehicle_names(problem).items()}

    def kind_of(cell: str) -> list[int] | None:
        name = loose(tidy(unguarded(cell)))
        return kinds.get(name, kinds.get(_NUMBERED.sub("", name)))

    columns = [column for column in table.free_columns if fit("vehicle_type", column.words)]
    if "vehicle" in table:
        columns.append(table.cast["vehicle"])
    if "route" in table and not table.cast["route"].has_digits_only:
        columns.append(table.cast["route"])
    counts = {column: sum(kind_of(c) is not None for c in column.filled) for column in columns}
    if not any(counts.values()):
        return "", {}
    chosen, types = max(counts, key=counts.__getitem__), {}
    for row, (line, cell) in enumerate(zip(table.lines, chosen.cells, strict=True)):
        if (kind := kind_of(cell)) is not None:
            types[row] = kind
        elif cell.strip() and cell.strip().casefold() != UNSERVED:
            names = some([vehicle.name for vehicle in problem.types])
            raise table.source.error(f"the fleet has no type {quoted(cell)}, only {names}", line)
    return chosen.heading, types


def _type_of(source: Source, stops: list[_Stop], types: dict[int, list[int]]) -> list[int] | None:
    """People name a route's vehicle on its first row only."""
    typed = [stop for stop in stops if stop.row in types]
    for other in (stop for stop in typed if types[stop.row] != types[typed[0].row]):
        cause = f"this route has another type of vehicle on line {typed[0].line}"
        raise source.error(cause, other.line)
    return types[typed[0].row] if typed else None


def _words(source: Source) -> Iterator[str]:
    """All that may be a stop, before the layout is known."""
    for cell in (c for sheet in sheets_of(source) for _, cells in sheet.rows() for c in cells):
        yield from (unguarded(cell), *re.split(r"[-=]*>|[,;|\n\u2192]| - ", cell))


def _id(cell: str, nodes: Nodes, problem: Problem) -> Id:
    text = unguarded(cell)
    node = nodes.find(text)
    return text.strip() if node is None else problem.places[node]


def _grouping(table: Table) -> list[str]:
    """The roles that together tell the routes apart, as a truck and the number of its trip do."""
    roles = [role for role in GROUPS if role in table]
    if not roles:
        raise table.lacking("route")
    first, *others = [role for role in roles if role in table.named] or roles
    grouping, count = [first], len(set(_names(table, [first])))
    for role in others:
        is_driver = "driver" in table.cast[role].words.meanings  # One may relieve another.
        finer = len(set(_names(table, [*grouping, role])))
        if finer > count and (role in table.named or not is_driver):
            grouping, count = [*grouping, role], finer
    if len(grouping) > 1 and table.named.isdisjoint(grouping):
        columns = [table.cast[role] for role in grouping]
        table.source.warn(
            f"the columns {' and '.join(map(str, columns))} together give {count} routes. If one "
            f"alone names them, give {' or '.join(column_option('route', c.name) for c in columns)}"
        )
    return grouping


def _names(table: Table, grouping: list[str]) -> Iterator[tuple[str, ...]]:
    """Each row's route. Two spellings must not split one: its halves would look too safe."""
    name = ("",) * len(grouping)
    spellings: dict[str, str] = {}
    for _, cells in table.rows(*grouping):
        # People name a route on its first row only.
        name = tuple(
            spellings.setdefault(loose(tidy(cell)), cell.strip()) if cell.strip(' "') else above
            for cell, above in zip(cells, name, strict=True)
        )
        yield name


def _stops_by_route(table: Table, grouping: list[str]) -> dict[str, list[_Stop]]:
    routes: dict[str, list[_Stop]] = {}
    rows = zip(table.rows("stop", "id"), _names(table, grouping), strict=True)
    for row, ((line, (stop, cell)), parts) in enumerate(rows):
        has_route = not all(map(is_blank, parts))  # As a route, NA would split the real ones.
        if not has_route or not cell.strip():
            raise table.source.error(f"the {'id' if has_route else 'route'} is missing", line)
        position = table.numerals.real(stop, "the stop", line) if "stop" in table else line
        routes.setdefault(" / ".join(parts), []).append(_Stop(position, row, line, cell))
    return routes


def _in_order(source: Source, stops: list[_Stop]) -> list[_Stop]:
    ordered = sorted(stops)
    for first, second in pairwise(ordered):
        if first.position == second.position:
            cause = f"stop {show(first.position)} of this route is already on line {first.line}"
            raise source.error(cause, second.line)
    return ordered
