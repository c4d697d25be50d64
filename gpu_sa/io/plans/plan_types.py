"""Which type of vehicle each row of a plan's table names."""

import re
from collections import Counter

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.nodes import loose, tidy
from gpu_sa.io.settings import vehicle_names
from gpu_sa.io.tables.csv_writing import unguarded
from gpu_sa.io.tables.roles import fit
from gpu_sa.io.tables.table import Table
from gpu_sa.model.messages import quoted, some
from gpu_sa.model.problem import Problem

UNSERVED = "unserved"  # In place of a route's number.
_NUMBERED = re.compile(r"[\s#_-]*\d+$")  # As in Van 2


def types_by_row(table: Table, problem: Problem) -> tuple[str, dict[int, list[int]]]:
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


def next_vehicle(source: Source, kinds: list[int], used: Counter[int]) -> int:
    """Where a plan names a type that several vehicles share, they take its routes in turn."""
    if len(kinds) > 1 and not any(used[kind] for kind in kinds):
        source.warn(
            "it names a type of several vehicles, which take its routes in the fleet's order"
        )
    used[kind := min(kinds, key=used.__getitem__)] += 1
    return kind
