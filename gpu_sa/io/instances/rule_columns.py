"""The columns of a customer table that options turn into rules: windows, service, prizes, loads."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from gpu_sa.io.instances.fleet import FleetTable
from gpu_sa.io.tables.choices import as_typed
from gpu_sa.io.tables.numerals import is_blank, without_unit
from gpu_sa.io.tables.table import Table
from gpu_sa.io.tables.times import WINDOW_ROLES, is_no_limit, read_windows, spans, window_roles
from gpu_sa.model.arguments import listed, wrong
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import quoted, some
from gpu_sa.model.numbers import Number
from gpu_sa.model.times import ANY_TIME
from gpu_sa.model.vehicles import checked_limits

LimitsLike: TypeAlias = Mapping[str, Number] | Iterable[str] | str
_OF_DOUBT = ("alpha", "gamma")
ROLES = (*WINDOW_ROLES, "service", "prize", *_OF_DOUBT)
_EXPECTED = "COLUMN=N, as in pallets=10"


class RuleOptions(NamedTuple):
    """`counts_time` says whether anything but the windows makes time count."""

    time_windows: bool = False
    counts_time: bool = False
    optional: bool = False
    loads: Sequence[str] = ()
    fleet: FleetTable | None = None
    doubts_demands: bool = False

    def roles(self, table: Table) -> list[str]:
        """Those that are read."""
        return [
            *(window_roles(table) if self.time_windows else ()),
            *["service"] * (self.time_windows or self.counts_time),
            *["prize"] * self.optional,
            *_OF_DOUBT * self.doubts_demands,
        ]


def limits_of(given: LimitsLike | None) -> Mapping[str, Fraction | None]:
    """A column that is named without a number has None: its limits are the fleet's."""
    if given is None or isinstance(given, Mapping):
        return checked_limits(given)
    limits: dict[str, str | None] = {}
    for text in listed([given] if isinstance(given, str) else given, "limit", _EXPECTED):
        if not isinstance(text, str) or not text.rsplit("=", 1)[0].strip():
            raise wrong("limit", _EXPECTED, text)
        name, *numbers = map(str.strip, text.rsplit("=", 1))
        most = numbers[0] if numbers else None
        if limits.setdefault(name, most) != most:
            raise InputError(f"--limit is given twice for {quoted(name)}")
    checked = checked_limits({name: most for name, most in limits.items() if most is not None})
    return {name: checked.get(name) for name in limits}


def require_own_limits(name: str, fleet: FleetTable | None) -> None:
    """Without a number in the option, a type that has none of its own would go unlimited."""
    remedy = f"give --limit {as_typed(f'{name}=N')}"
    if fleet is None:
        raise InputError(f"--limit needs a number: {remedy}, or a --fleet with that column")
    for vehicle, line in zip(fleet.vehicles, fleet.lines, strict=True):
        if name not in (vehicle.limit or {}):
            cause = f"this type has no limit on {quoted(name)}: add one, or {remedy}"
            raise fleet.source.error(cause, line)


def read_rules(
    table: Table, options: RuleOptions, places: Sequence[int | None], customers: Sequence[int]
) -> dict[str, Any]:
    """Arguments of `Problem`. `places` has the row of each node, and `customers` theirs."""
    rules: dict[str, Any] = {}
    if options.time_windows:
        if not window_roles(table):
            raise table.lacking("earliest", "latest", hint=" for --time-windows")
        by_row = read_windows(table, "the window")
        rules["windows"] = [ANY_TIME if row is None else by_row[row] for row in places]
    if "service" in options.roles(table) and "service" in table:
        rules["service"] = _service(table, places, customers)
    if options.optional:
        table.require("prize", hint=" for --optional")
        cells = ((table["prize"][row], table.lines[row]) for row in customers)
        rules["prizes"] = [_prize(table, cell, line) for cell, line in cells]
    for role in (role for role in _OF_DOUBT if options.doubts_demands and role in table):
        cells = ((table[role][row], table.lines[row]) for row in customers)
        share = table.numerals.share
        rules[f"own_{role}"] = [None if is_blank(c) else share(c, role, line) for c, line in cells]
    if options.loads:
        rules["loads"] = {name: _loads(table, name, customers) for name in options.loads}
    return rules


def report_idle(table: Table, options: RuleOptions) -> list[str]:
    """Name the option that would put each of these columns to use. Returns their headings."""

    def idle(*roles: str) -> list[str]:
        columns = (table.cast[r] for r in roles if r in table and r not in options.roles(table))
        return [column.heading for column in columns if column.filled]

    times, service, prizes = idle(*window_roles(table)), idle("service"), idle("prize")
    doubts, warn = idle(*_OF_DOUBT), table.source.warn
    if times:
        warn(f"the time windows in {some(times)} are not enforced: give --time-windows")
    elif service:
        needed = "--time-windows, --max-duration, --speed or --durations"
        warn(f"the service times in {some(service)} count only with {needed}")
    if prizes:
        remedy = "unless you give --optional"
        warn(f"every customer is served, whatever its prize in {some(prizes)}, {remedy}")
    if doubts:
        warn(f"the values in {some(doubts)} count only with --alpha and --gamma")
    return times + service + prizes + doubts


def _service(
    table: Table, places: Sequence[int | None], customers: Sequence[int]
) -> list[Fraction | None]:
    by_row = spans(table, "service")
    for row in set(places).difference(customers):
        if row is not None and by_row[row]:
            table.source.warn(
                "a depot's service time is ignored. To allow for loading, let the vehicles leave "
                "later",
                table.lines[row],
            )
    return [by_row[row] for row in customers]


def _prize(table: Table, cell: str, line: int) -> Fraction | None:
    bare = cell.strip(" €$£")
    if is_no_limit(cell):
        return None
    return table.numerals.amount(cell if bare == cell else bare, "the prize", line)


def _loads(table: Table, name: str, customers: Sequence[int]) -> list[Fraction]:
    if (column := table.reserved.get(name)) is None:
        cause = f"--limit: no column is headed {quoted(name)}; the header has {table.headings}"
        raise table.source.error(cause, table.header_line)
    cells = without_unit(column.cells)
    for row in (row for row in customers if is_blank(cells[row])):
        raise table.source.error(f"{column} is missing: for none, write 0", table.lines[row])
    return [table.numerals.amount(cells[row], str(column), table.lines[row]) for row in customers]
