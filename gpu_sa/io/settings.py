"""How a problem's tables were read, which holds for its plans and recorded days too."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from copy import copy
from typing import Any, NamedTuple, Self

from gpu_sa.io.files.source import FilePath, Source, file_and_sheet
from gpu_sa.io.instances.keys import Keys
from gpu_sa.io.instances.nodes import Nodes
from gpu_sa.io.orders.days import Missing, Past, Selection
from gpu_sa.io.tables.casting import Clues
from gpu_sa.io.tables.choices import ColumnChoices, ColumnsLike
from gpu_sa.io.tables.dates import WEEKDAYS
from gpu_sa.io.tables.roles import ROLES
from gpu_sa.io.tables.sheets import find_grid
from gpu_sa.io.tables.units import LoadUnit
from gpu_sa.model.errors import InputError
from gpu_sa.model.problem import Problem


class Sources(dict[str, Any]):
    """A problem's `sources`. Its attributes are no settings, so no keys.

    `roster` is as in `Sites`, `unit` as in `Clues` and `revised` as in `ColumnChoices`. `released`
    has the arguments of `Problem` as they are read now, and as the second release read them.
    """

    past: Past | None = None
    roster: Sequence[int] = ()
    naming: Keys | None = None
    unit: LoadUnit | None = None
    files: Sequence[FilePath] = ()
    revised: Set[str] = frozenset()
    released: Mapping[str, tuple[Any, Any]] = {}

    def as_released(self, problem: Problem) -> dict[str, Any]:
        """Without the arguments that have been replaced since."""
        return {k: then for k, (now, then) in self.released.items() if getattr(problem, k) == now}

    @classmethod
    def of(cls, problem: Problem) -> Self:
        return problem.sources if isinstance(problem.sources, cls) else cls(problem.sources)


def keys_of(problem: Problem) -> Keys:
    """As its customer table has them, unless its ids have been replaced since."""
    nodes, keys = Nodes(problem.depot, problem.ids, problem.depots), Sources.of(problem).naming
    return keys if keys and keys.nodes.ids == nodes.ids else Keys(nodes)


def plan_keys(problem: Problem) -> Keys:
    """Our own plans name the customers by their ids, even if those are row numbers."""
    keys = keys_of(problem)
    return Keys(keys.nodes, keys.others) if keys.are_invented else keys


def vehicle_names(problem: Problem) -> dict[str, list[int]]:
    """Each name by which a plan may know vehicles, with their places in `problem.types`."""
    names: dict[str, list[int]] = {}
    for kind, vehicle in enumerate(Sources.of(problem).as_released(problem).get("fleet") or ()):
        names.setdefault(vehicle.type, []).append(kind)
        if vehicle.count != problem.types[kind].count:  # Its name's heading may have been unknown.
            names[f"type {kind + 1}"] = [kind]
    return names | {vehicle.name: [kind] for kind, vehicle in enumerate(problem.types)}


def next_vehicle(source: Source, kinds: list[int], used: Counter[int]) -> int:
    """Where a plan names a type that several vehicles share, they take its routes in turn."""
    if len(kinds) > 1 and not any(used[kind] for kind in kinds):
        source.warn(
            "it names a type of several vehicles, which take its routes in the fleet's order"
        )
    used[kind := min(kinds, key=used.__getitem__)] += 1
    return kind


class Reading(NamedTuple):
    clues: Clues
    selection: Selection

    @classmethod
    def of(cls, problem: Problem) -> Self:
        noted = Sources.of(problem)
        selection = Selection.checked(*map(noted.get, Selection._fields))
        choices = ColumnChoices(noted.get("column"), noted.get("where"))
        return cls(Clues(choices, problem.capacity, unit=noted.unit), selection)

    def settings(self, *, has_days: bool) -> dict[str, Any]:
        missing, weekday, recent = self.selection
        return {
            "column": list(self.clues.choices) or None,
            "where": self.clues.choices.typed("where") or None,
            "unit": self.clues.choices.typed("unit") or None,
            "missing": missing or ("unknown" if has_days else None),
            "weekday": None if weekday is None else WEEKDAYS[weekday],
            "recent": recent,
        }


def with_settings(
    problem: Problem, column: ColumnsLike | None, missing: Missing | None, weekday: str | None
) -> Problem:
    """The same problem, whose later tables are read with these options too."""
    choices = ColumnChoices([*ColumnChoices(column), *Reading.of(problem).clues.choices])
    given = Reading(Clues(choices), Selection.checked(missing, weekday, None))
    if not (settings := {k: v for k, v in given.settings(has_days=False).items() if v}):
        return problem
    changed, sources = copy(problem), copy(Sources.of(problem))
    sources.update(settings)
    changed.sources = sources
    return changed


def look_ahead(choices: ColumnChoices, paths: Iterable[FilePath | None]) -> None:
    """Let the choices see the headings of tables that are read later, and may be meant."""
    for path in filter(None, paths if any(choices) or choices.typed("where") else ()):
        if not file_and_sheet(path)[0].is_file():
            choices.waive()  # A pipe can be read only once.
            continue
        with suppress(InputError):  # It may be no table, and its own reader reports its faults.
            grid = find_grid(Source(path), choices.count_in)
            for table in ("plan", "history"):
                choices.of(table).note_header(grid.header, ROLES)
