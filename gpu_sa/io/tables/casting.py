"""The one place that decides which column plays which role, and says where that was a guess."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Self

from gpu_sa.io.files.source import Source
from gpu_sa.io.tables.candidates import Columns, Knows, candidates, fit_of, fitting, may_name_rows
from gpu_sa.io.tables.choices import ColumnChoices, column_option
from gpu_sa.io.tables.columns import Column
from gpu_sa.io.tables.headings import is_unit_of_load
from gpu_sa.io.tables.remarks import other_kinds
from gpu_sa.io.tables.roles import MEASURES, RULE_ROLES
from gpu_sa.io.tables.sheets import Grid
from gpu_sa.io.tables.units import LoadUnit, load_unit, names_a_load_unit
from gpu_sa.model.messages import some

# The roles whose rivals would give another plan.
_CONTESTED = {
    *("id", "x", "y", "lat", "lon", "demand", "low", "high", "mass", "day"),
    *("route", "stop", "from", "to", "distance"),
    *RULE_ROLES,
}
_MOST_NAMED = 4
_FEW_COLUMNS = 3


@dataclass(frozen=True)
class Clues:
    """What is known from outside a table.

    Attributes:
        choices: The user's word, which settles a role.
        capacity: A column whose cells do not fit a vehicle is in another unit.
        knows: Whether a cell names a place of the instance. None for the instance's own table.
        has_other_demands: Another table gives them, so this one's may stay unread.
        unit: That of the vehicles' capacity, if the fleet names one.
    """

    choices: ColumnChoices = field(default_factory=ColumnChoices)
    capacity: Fraction | None = None
    knows: Knows | None = None
    has_other_demands: bool = False
    unit: LoadUnit | None = None

    def of(self, table: str) -> Self:
        return replace(self, choices=self.choices.of(table))


class Casting:
    """Gives `roles` their columns. Those that the user `named` go first, then earlier ones."""

    def __init__(self, source: Source, grid: Grid, roles: Sequence[str], clues: Clues) -> None:
        self._source, self._roles, self._clues = source, roles, clues
        self._line, self.named = grid.header_line or None, clues.choices.places(grid.header, roles)
        self.columns: dict[str, Column] = {}  # Still there if the table is refused half-way
        self.doubts: dict[str, str] = {}  # Warnings, for the roles that turn out to be used.

    def shortlist(self, columns: Columns) -> list[Column]:
        """The columns that are worth reading to the end, going by their first rows."""
        kept = {column for named in self._named(columns).values() for column in named}
        kept.update(c for c in columns if _weighs_one_piece(c) or _names_units(c) or other_kinds(c))
        if "id" in self._roles and not self._clues.knows:
            kept.update(column for column in columns if column.is_key and may_name_rows(column))
        for role in self._roles:
            kept.update(fitting(role, columns), candidates(role, columns, self._clues.knows))
        return [column for column in columns if column in kept or len(columns) <= _FEW_COLUMNS]

    def cast(self, columns: Columns) -> dict[str, Column]:
        self.doubts.clear()
        named = self._named(columns)
        for role, twins in named.items():
            self._refuse_twins(role, twins)
        cast = self.columns
        cast.clear()
        cast.update({role: twins[0] for role, twins in named.items() if twins})
        if "demand" in cast and (cause := self._other_unit(cast["demand"], is_named=True)):
            raise self._source.error(cause, self._line)
        for role in (role for role in self._roles if role not in named):
            free = [column for column in columns if column not in cast.values()]
            found = candidates(role, free, self._clues.knows)
            if role == "demand":
                found = self._in_the_unit_of_capacity(found) or found
            if found and self._can_take(role, found):
                cast[role] = found[0]
                if role in _CONTESTED and (doubt := self._doubt(role, found, free)):
                    self.doubts[role] = f"the {role} is taken from the column {found[0]}, {doubt}"
        return cast

    def _named(self, columns: Columns) -> dict[str, list[Column]]:
        return {r: [c for c in columns if c.place in at] for r, at in self.named.items()}

    def _can_take(self, role: str, found: Columns) -> bool:
        chosen, *rivals = found
        if role in _CONTESTED:
            heading = chosen.heading.casefold()
            self._refuse_twins(role, [c for c in found if c.heading.casefold() == heading])
        if role == "capacity":
            for rival in (rival for rival in rivals if _may_be_tighter(rival, chosen)):
                raise self._source.error(_unsafe(role, chosen, rival, "the demands"), self._line)
        if role != "demand":
            return True
        heavier = (rival for rival in rivals if self._may_be_heavier(rival, chosen))
        unsafe = (_unsafe(role, chosen, rival, "--capacity") for rival in heavier)
        if not (cause := self._other_unit(chosen) or next(unsafe, None)):
            return True
        if not self._clues.has_other_demands:
            raise self._source.error(cause, self._line)
        self.doubts[role] = f"{cause}. Until then, neither is used"
        return False

    def _in_the_unit_of_capacity(self, found: Columns) -> list[Column]:
        """Unless one is plainly the demand, a fleet's `Payload (kg)` asks for the weight."""
        unit = self._clues.unit
        if unit is None or any(column.words.meanings == ("demand",) for column in found):
            return []
        return [c for c in found if (own := load_unit(c)) and not own.contradicts(unit)]

    def _other_unit(self, column: Column, *, is_named: bool = False) -> str | None:
        """The user may know that a pallet is a box, but no tonne is a kilogram."""
        own, theirs = load_unit(column), self._clues.unit
        if not (own and theirs and own.contradicts(theirs)):
            return None
        cause = f"the demand in {column} is {own}, but the fleet's capacity is {theirs}"
        if own.kind == theirs.kind:
            units = f", or give --unit demand={own.name} --unit capacity={theirs.name}"
            return f"{cause}. Convert one of them{units}"
        remedy = f"{column_option('capacity')} or {column_option('demand')}"
        return None if is_named else f"{cause}. Name columns that agree, with {remedy}"

    def _refuse_twins(self, role: str, twins: Columns) -> None:
        if len(twins) > 1 and twins[0].heading:
            cause = f"the columns {_listed(twins)} could each be {role!r}: rename all but one"
            cause += f", or give {column_option(role, f'#{twins[0].place + 1}')} for the first"
            raise self._source.error(cause, self._line)

    def _may_be_heavier(self, rival: Column, chosen: Column) -> bool:
        """Whether it has larger numbers, and neither the words nor the capacity rule it out."""
        mine, theirs = fit_of("demand", chosen), fit_of("demand", rival)
        if chosen.words.meanings == ("demand",) != rival.words.meanings:
            return False
        if theirs.doubtful > mine.doubtful or (mine < theirs and mine.tier in (0, theirs.tier)):
            return False
        capacity = self._clues.capacity
        if capacity and 10 * sum(n > capacity for n in rival.numbers) >= len(rival.numbers):
            return False
        return any(b > a >= 0 for a, b in zip(chosen.numbers, rival.numbers, strict=True))

    def _doubt(self, role: str, found: Columns, free: Columns) -> str | None:
        chosen, *rivals = found
        if role == "id" and not self._clues.knows:
            # Which name a customer goes by changes no plan, but whether rows are one customer does.
            best = next(iter(fitting(role, free)), chosen)
            if best is chosen or "customer" not in best.words.meanings:
                return None
            remedy = f"{_options(role, [chosen])} settles it"
            return f"as {best} does not tell the rows apart. Each is a stop of its own. {remedy}"
        if rivals := [rival for rival in rivals if rival.sample != chosen.sample]:
            options = _options(role, [chosen, *rivals])
            return f"and {_listed(rivals)} is ignored. {options} settles it"
        return _own_doubt(role, chosen, free)


def _may_be_tighter(rival: Column, chosen: Column) -> bool:
    """Whether a fleet's other limit has smaller numbers, and the words do not rule it out."""
    if chosen.words.meanings == ("stock",) != rival.words.meanings:
        return False
    return any(0 < b < a for a, b in zip(chosen.numbers, rival.numbers, strict=True))


def _unsafe(role: str, chosen: Column, rival: Column, counterpart: str) -> str:
    return (
        f"the columns {chosen} and {rival} could each be the {role}, and the wrong one would "
        "make routes look safer than they are. Name the one that is in the unit of "
        f"{counterpart}: {_options(role, [chosen, rival])}"
    )


def _own_doubt(role: str, chosen: Column, free: Columns) -> str | None:
    remedy = f"{_options(role, [chosen])} settles it"
    if role == "demand" and fit_of(role, chosen).doubtful:
        return f"which may be money or a count of something else. {remedy}"
    if role == "demand" and (weights := [c for c in free if _weighs_one_piece(c)]):
        return f"not multiplied by {weights[0]}, so --capacity must be in its own unit. {remedy}"
    for units in filter(_names_units, free if role == "demand" else ()):
        if len(names := sorted({cell.casefold() for cell in units.filled})) > 1:
            return f"although {units} gives it in different units: {some(names)}. {remedy}"
    if role == "id" and not {"order", "invoice"}.isdisjoint(chosen.words.meanings):
        return f"which may number the orders, not the customers. {remedy}"
    if role == "count" and chosen.counts_rows and "count" not in chosen.words.meanings:
        return f"which may number the vehicles. {_options('vehicle', [chosen])} or {remedy}"
    if role == "day" and "paperwork" in chosen.words.meanings:
        return f"which may not be the day of delivery. {remedy}"
    return None


def _weighs_one_piece(column: Column) -> bool:
    meanings = set(column.words.meanings)
    is_measure = not meanings.isdisjoint(MEASURES)
    is_each = not meanings.isdisjoint({"each", "product"}) and "money" not in meanings
    return is_measure and is_each and column.has_numbers and not fitting("demand", [column])


def _names_units(column: Column) -> bool:
    if column.has_numbers:
        return False
    is_headed_so = "each" in column.words.meanings
    has_one = is_headed_so and any(map(is_unit_of_load, set(column.filled)))
    return has_one or column.mostly(names_a_load_unit)


def _listed(columns: Columns) -> str:
    return ", ".join(map(str, columns[:_MOST_NAMED]))


def _options(role: str, columns: Columns) -> str:
    return " or ".join(column_option(role, column.name) for column in columns[:_MOST_NAMED])
