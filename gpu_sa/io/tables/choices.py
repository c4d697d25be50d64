"""The user's own word on the tables: `--column`, `--where` and `--unit`."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from itertools import chain
from typing import NamedTuple, Self, TypeAlias

from gpu_sa.io.tables.headings import plain
from gpu_sa.io.tables.roles import ROLES
from gpu_sa.io.tables.units import UNITS
from gpu_sa.model.arguments import as_pairs, listed, wrong
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import quoted

ColumnsLike: TypeAlias = Mapping[str, str | Sequence[str]] | Iterable[str] | str
_Given: TypeAlias = ColumnsLike | None
UNUSED = "unused"  # The role of any number of columns that do not matter
ROW_NUMBERS = "#"  # In place of a heading of ids
_TABLES = ("customers", "history", "demands", "fleet", "matrix", "durations", "plan")
_EXPECTED = {
    "column": "ROLE=HEADING, as in demand=Boxes",
    "where": "COLUMN=VALUE, as in type=delivery",
    "unit": "ROLE=UNIT, as in durations=s",
}
_SYNONYMS = {
    "column": {"node": "id", "customer": "id", "date": "day", "quantity": "demand"}
    | {"latitude": "lat", "longitude": "lon"},
    "unit": {"duration": "durations", "earliest": "window", "latest": "window"}
    | dict.fromkeys(("distance", "x", "y"), "matrix"),
}


class Choice(NamedTuple):
    """`--OPTION TABLE.KEY=VALUE`. Without a table, it holds for any."""

    option: str
    table: str
    key: str
    value: str

    def __str__(self) -> str:
        return f"{self.table}{'.' * bool(self.table)}{self.key}={self.value}"


class ColumnChoices:
    """Each choice holds for any table that has its heading. An empty heading says "none".

    `units` has those that were read in, whether chosen or found, by keys such as `fleet.window`.
    `revised` has what the second release may have misread: a route's "distance" or "load", or the
    "rules".
    """

    def __init__(self, column: _Given = None, where: _Given = None, unit: _Given = None) -> None:
        given = {"column": column, "where": where, "unit": unit}
        self._all = list(dict.fromkeys(chain(*map(_parsed, given, given.values()))))
        self._met = {c for c in self._all if c.option == "column" and c.value in ("", ROW_NUMBERS)}
        self.table, self.units, self.revised = "", dict[str, str](), set[str]()

    def __iter__(self) -> Iterator[str]:
        return iter(self.typed("column"))

    def typed(self, option: str) -> list[str]:
        return [str(choice) for choice in self._all if choice.option == option]

    def of(self, table: str) -> Self:
        """The same choices, as they hold for that table."""
        chosen = copy(self)
        chosen.table = table
        return chosen

    def places(self, header: Sequence[str], roles: Collection[str]) -> dict[str, list[int]]:
        """For each role that is settled in this header, the places with its heading."""
        places: dict[str, list[int]] = {}
        for _, _, role, heading in self._own("column"):
            if role in roles and (role == UNUSED or not places.get(role)):
                found = _places(header, heading) if heading else []
                if found or heading in ("", ROW_NUMBERS):
                    places[role] = places.get(role, []) + found
        return places

    def filters(self, header: Sequence[str]) -> dict[int, list[Choice]]:
        filters: dict[int, list[Choice]] = {}
        for choice in self._own("where"):
            for place in _places(header, choice.key)[:1]:
                filters.setdefault(place, []).append(choice)
                self._met.add(choice)
        return filters

    def unit(self, role: str) -> str | None:
        chosen = [choice for choice in self._own("unit") if choice.key == role]
        self._met.update(chosen)
        return chosen[0].value if chosen else None

    def means_row_numbers(self) -> bool:
        return any(choice[2:] == ("id", ROW_NUMBERS) for choice in self._own("column"))

    def note_header(self, header: Sequence[str], roles: Collection[str]) -> None:
        self._met |= {c for c in self._own("column") if c.key in roles and _places(header, c.value)}
        self.filters(header)

    def count_in(self, header: Sequence[str]) -> int:
        named = sum(bool(c.value and _places(header, c.value)) for c in self._own("column"))
        return named + sum(bool(_places(header, choice.key)) for choice in self._own("where"))

    def waive(self) -> None:
        self._met.update(choice for choice in self._all if choice.option != "unit")

    def unmet(self, option: str) -> list[Choice]:
        return [c for c in self._all if c.option == option and c not in self._met]

    def refuse_unmet(self, roles: Collection[str] = ROLES, *, filters: bool = False) -> None:
        """A mistyped heading must not leave us guessing after all."""
        for choice in self.unmet("column"):
            if choice.key in roles and self.table in ("", choice.table or self.table):
                raise InputError(
                    f"--column {as_typed(str(choice))}: no table that takes the column "
                    f"{choice.key!r} has the heading {quoted(choice.value)}"
                )
        if filters and (unmet := self.unmet("where")):
            raise InputError(f"--where: no table has a column {quoted(unmet[0].key)}")

    def _own(self, option: str) -> list[Choice]:
        return [c for c in self._all if c.option == option and c.table in ("", self.table)]


def column_option(role: str, heading: str = "HEADING") -> str:
    """The option as it is typed, in any shell."""
    pair = f"{role}={' '.join(heading[:100].split())}"
    return f"--column {as_typed(pair)}"


def as_typed(value: str) -> str:
    if re.fullmatch(r"[\w=.-]+", value):
        return value
    return f"'{value}'" if re.search(r'["$`]', value) else f'"{value}"'


def _parsed(option: str, given: ColumnsLike | None) -> Iterator[Choice]:
    expected = _EXPECTED[option]
    given = as_pairs(given) if isinstance(given, Mapping) else given
    typed = [given] if isinstance(given, str) else [] if given is None else given
    for text in listed(typed, option, expected):
        if not isinstance(text, str) or "=" not in text:
            raise wrong(option, expected, text)
        key, _, value = map(str.strip, text.partition("="))
        table, dot, rest = key.partition(".")
        table, key = (table, rest) if dot and table in _TABLES else ("", key)
        if option != "where":
            roles = ROLES if option == "column" else UNITS
            if (key := _SYNONYMS[option].get(key.casefold(), key.casefold())) not in roles:
                cause = f"{quoted(key)} is none of the roles {', '.join(roles)}"
                raise InputError(f"--{option} takes {expected}, and {cause}")
        if option == "unit":
            if value.casefold() not in (units := UNITS[key]):
                names = ", ".join(dict.fromkeys(units.values()))
                raise InputError(f"--unit {key} takes {names}, not {quoted(value)}")
            value = units[value.casefold()]
        is_numbered = (option, key) == ("column", "id") and value in ("", ROW_NUMBERS)
        yield Choice(option, "customers" if is_numbered else table, key, value)


def places_headed(header: Sequence[str], heading: str) -> list[int]:
    """Whatever the case, the unit in brackets, and what divides the words."""

    def words(text: str) -> list[str]:
        return re.findall(r"[^\W_]+", re.sub(r"[(\[].*[)\]]", "", plain(text)))

    loosely = [place for place, cell in enumerate(header) if words(cell) == words(heading) != []]
    return _places(header, heading) or loosely


def _places(header: Sequence[str], heading: str) -> list[int]:
    exact = [place for place, cell in enumerate(header) if cell.strip() == heading]
    loosely = plain(heading).split()
    found = exact or [place for place, cell in enumerate(header) if plain(cell).split() == loosely]
    if not found and re.fullmatch(r"#[1-9]\d{0,4}", heading):  # For twins, or one without a heading
        return [place for place in [int(heading[1:]) - 1] if place < len(header)]
    return found
