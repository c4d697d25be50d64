"""Which row of a customer table is the depot, or where it is if it has none."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from gpu_sa.io import journal
from gpu_sa.io.instances.fleet import FleetTable
from gpu_sa.io.instances.keys import NO_IDS
from gpu_sa.io.instances.nodes import DEPOT_ID, loose, tidy
from gpu_sa.io.tables.candidates import may_name_rows
from gpu_sa.io.tables.choices import as_typed
from gpu_sa.io.tables.columns import Column
from gpu_sa.io.tables.headings import mentions_depot, plain, understood
from gpu_sa.io.tables.numerals import roughly
from gpu_sa.io.tables.roles import fit
from gpu_sa.io.tables.table import Table
from gpu_sa.model.arguments import listed, wrong
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import quoted, some
from gpu_sa.model.numbers import Number, exact, show
from gpu_sa.model.problem import Id, checked_id

_Place: TypeAlias = tuple[float, float]
Stated: TypeAlias = Sequence[Fraction | None]


class DepotOptions(NamedTuple):
    """`--depot` and `--depot-at`."""

    id: str | None
    at: _Place | None

    @classmethod
    def checked(cls, id_: Id | None, at: Sequence[Number] | str | None) -> "DepotOptions":
        if id_ is not None and at is not None:
            raise InputError("give --depot for a depot that has a row, or else --depot-at")
        name = None if id_ is None else str(checked_id(id_))
        return cls(name, None if at is None else _point(at))


class Depot(NamedTuple):
    """`others` are the rows of further depots, and `roles` the columns that were gone by."""

    id: str
    row: int | None = None
    at: _Place | None = None
    others: Collection[int] = ()
    roles: Sequence[str] = ()


def find_depot(
    table: Table,
    ids: list[str],
    stated: Stated,
    options: DepotOptions,
    fleet: FleetTable | None,
    named: dict[str, int | None],
    has_matrix: bool,
) -> Depot:
    """The first depot. The rows that the fleet has `named` are depots in any case."""
    further = [row for row in named.values() if row is not None]
    names_all = fleet and len(further) == len(named) and all(v.start for v in fleet.vehicles)
    if names_all and options == (None, None):
        options = DepotOptions(ids[further[0]], None)
    called, typed = _marked(table, ids)
    empty = [row for row in (*called, *typed) if not stated[row]]  # A warehouse may be a customer.
    unused = [row for row in empty if row not in further]
    if options.at is not None:
        if called:
            cause = "this row is the depot, so --depot-at is not needed"
            raise table.source.error(cause, table.lines[called[0]])
        return Depot(DEPOT_ID, at=options.at, others=_left_out(table, ids, unused))
    if options.id is not None:
        chosen = _row_of(table, ids, options.id)
        others = _left_out(table, ids, [row for row in unused if row != chosen])
        if chosen is not None:
            return in_row(table, ids, stated, chosen)._replace(others=others)
        if has_matrix:
            return Depot(options.id, others=others)
        cause = f"--depot: no row has the id {quoted(options.id)}; the ids are {some(ids)}"
        raise table.source.error(cause)
    if called:
        if stated[row := _only(table, ids, called)]:
            cause = f"the depot's demand must be 0 or empty. To ignore it, give --depot {ids[row]}"
            raise table.source.error(cause, table.lines[row])
        return Depot(ids[row], row)
    if rows := empty or [row for row in typed if plain(table["type"][row]).strip() == DEPOT_ID]:
        return _guessed(table, ids, stated, rows, table.cast["type"])._replace(roles=["type"])
    for column in _naming_columns(table):
        if rows := [r for r, c in enumerate(column.cells) if not stated[r] and mentions_depot(c)]:
            return _guessed(table, ids, stated, rows, column)
    return _beside_the_rows(table, ids, stated)


def rows_of_fleet(
    table: Table, ids: list[str], fleet: FleetTable, options: DepotOptions
) -> dict[str, int | None]:
    """The row of each name among the starts and ends, or None for a depot that has no row."""
    rows: dict[str, int | None] = {}
    for name, line in fleet.depots():
        if name not in rows:
            rows[name] = _row_of(table, ids, name)
        if are_invented(table) and name in ids and name != options.id:
            raise fleet.source.error(f"{quoted(name)} names no depot, as {NO_IDS}", line)
        if rows[name] is None and plain(name) != DEPOT_ID and name != options.id:
            cause = f"no row of {table.source} has the id {quoted(name)}; the ids are {some(ids)}"
            raise fleet.no_depot(name, cause, line)
    return rows


def are_invented(table: Table) -> bool:
    """Whether its ids are row numbers that the user knows nothing of."""
    return "id" not in table and not table.choices.means_row_numbers()


def kept_rows(
    table: Table, ids: list[str], options: DepotOptions, fleet: FleetTable | None
) -> list[bool]:
    """Those that `--where` matches, and all that may be a depot of which it matches none."""
    names = {*filter(None, [options.id]), *(name for name, _ in (fleet.depots() if fleet else ()))}
    groups = [next(filter(None, _matches(table, ids, tidy(name))), []) for name in names]
    if options == (None, None):
        empty = [row for row, (_, (cell,)) in enumerate(table.rows("demand")) if not roughly(cell)]
        named = (r for c in _naming_columns(table) for r in empty if mentions_depot(c.cells[r]))
        groups.append(next(filter(len, [*_marked(table, ids), list(named)]), []))
    kept = table.matching()
    depots = {row for rows in groups if not any(kept[r] for r in rows) for row in rows}
    return [matches or row in depots for row, matches in enumerate(kept)]


def in_row(table: Table, ids: list[str], stated: Stated, row: int) -> Depot:
    if demand := stated[row]:
        table.source.warn(f"the depot's demand of {show(demand)} is ignored", table.lines[row])
    return Depot(ids[row] or DEPOT_ID, row)


def _marked(table: Table, ids: list[str]) -> tuple[list[int], list[int]]:
    """The rows that their id calls the depot, and those that their type does."""
    as_long = (row for row, id_ in enumerate(ids) if len(id_) == len(DEPOT_ID))  # Quicker to tell
    called = [row for row in as_long if not ids[row].isdigit() and plain(ids[row]) == DEPOT_ID]
    types = table.cast["type"].depot_cells() if "type" in table else set()
    return called, [row for row, cell in enumerate(table["type"]) if cell in types] if types else []


def _naming_columns(table: Table) -> list[Column]:
    """The ids, and then other names. An address may well be in Depot Street."""
    names = [c for c in table.free_columns if fit("id", c.words) and "town" not in c.words.meanings]
    return [table.cast["id"], *names] if "id" in table else names


def _guessed(table: Table, ids: list[str], stated: Stated, rows: list[int], by: Column) -> Depot:
    row = _only(table, ids, rows)
    depot = in_row(table, ids, stated, row)
    # A customer may be called Hub Cafe, and only a demand would tell.
    is_sure = by is table.cast.get("type") or any(stated)
    is_sure |= len(understood(by.cells[row]).meanings) == 1
    cause = f"{quoted(depot.id)} is taken as the depot, going by the column {by}"
    say = table.source.note if is_sure else table.source.warn
    say(f"{cause}. --depot {as_typed(depot.id)} settles it", table.lines[row])
    journal.note(depot=ids[row])
    return depot


def _only(table: Table, ids: list[str], rows: list[int]) -> int:
    if len(rows) > 1:
        names = [ids[row] for row in rows]
        raise table.source.error(
            f"several depots need a choice, and {some(names)} could each be one. Give "
            f"--depot {as_typed(names[0])}, or a --fleet with a start for each type",
            table.lines[rows[1]],
        )
    return rows[0]


def _beside_the_rows(table: Table, ids: list[str], stated: Stated) -> Depot:
    roles = ("depot_lat", "depot_lon")
    if all(role in table and len(set(table[role])) == 1 for role in roles) and "lat" in table:
        lat, lon = (table.numerals.real(table[r][0], r, table.lines[0], small=True) for r in roles)
        table.source.note(f"the depot is at {lat},{lon}")
        return Depot(DEPOT_ID, at=(lat, lon), roles=roles)
    empty = [id_ for id_, demand in zip(ids, stated, strict=True) if id_ and not demand]
    likely = f" (perhaps --depot {as_typed(empty[0])})" if len(empty) == 1 else ""
    raise table.source.error(
        f"no row has the id 'depot' or is called one. Name the depot's row with --depot ID{likely}"
        f", or give its place with --depot-at {'X,Y' if 'x' in table else 'LAT,LON'}"
    )


def _left_out(table: Table, ids: list[str], rows: list[int]) -> set[int]:
    if names := [ids[row] for row in dict.fromkeys(rows)]:
        table.source.warn(f"left out the other depots: {some(names)}")
    return set(rows)


def _row_of(table: Table, ids: list[str], wanted: str) -> int | None:
    for rows in _matches(table, ids, tidy(wanted)):
        if len(rows) == 1:
            return rows[0]
        if rows:
            cause = f"--depot {as_typed(wanted)} could be this row or line {table.lines[rows[0]]}"
            raise table.source.error(cause, table.lines[rows[1]])
    return None


def _matches(table: Table, ids: list[str], wanted: str) -> Iterator[list[int]]:
    """The rows with that very id, with one like it, and with such a name in another column."""
    yield [row for row, id_ in enumerate(ids) if id_ == wanted]
    for cells in (ids, *(c.cells for c in table.free_columns if may_name_rows(c))):
        yield [row for row, cell in enumerate(cells) if loose(tidy(cell)) == loose(wanted)]


def _point(given: Sequence[Number] | str) -> _Place:
    expected = "two numbers, as in 48.85,2.35"
    if isinstance(given, str):
        text = given.strip(" ()[]")
        parts = text.replace(",", ".").split(";") if ";" in text else text.split(",")
        given = [part.strip() for part in parts]
    numbers = listed(given, "depot-at", expected)
    if len(numbers) != 2:
        raise wrong("depot-at", expected, given)
    return float(exact(numbers[0], "depot-at")), float(exact(numbers[1], "depot-at"))
