"""Order lines, from a table with a row a line, a column a date or a column a customer."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, compress, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.keys import Keys
from gpu_sa.io.instances.nodes import DEPOT, tidy
from gpu_sa.io.orders.calendar import PARTS, Calendar, calendar_of, dated, indices, labelled
from gpu_sa.io.tables import dates
from gpu_sa.io.tables.candidates import candidates, fit_of
from gpu_sa.io.tables.casting import Clues
from gpu_sa.io.tables.choices import column_option
from gpu_sa.io.tables.delimited import DITTO
from gpu_sa.io.tables.headings import UNKNOWN_WORD, looks_like_total, understood
from gpu_sa.io.tables.margins import REQUIRED_SCORE, header_score, with_header
from gpu_sa.io.tables.numerals import is_blank, roughly
from gpu_sa.io.tables.remarks import on_unenforced
from gpu_sa.io.tables.roles import roles_among
from gpu_sa.io.tables.sheets import find_grid
from gpu_sa.io.tables.table import Table
from gpu_sa.model.limits import MAX_TABLE_ROWS
from gpu_sa.model.messages import some

_ROLES = ("id", "demand", "day", *PARTS, "order", "order_total")
_OF_CUSTOMERS = ("earliest", "latest", "window", "service")
_WIDE_SCORE = 2 * REQUIRED_SCORE - 0.5  # Less than a header that names an id and a demand.
_GLANCE = 200
_WHEN = ("day", *PARTS)
_PREFIXES = {"day", "week", "demand", "quantity", "load", "weight", "kg", "packs"}
_PREFIXED = re.compile(r"([^\W\d]\D{0,30}?)[ _.(-]*(\d[\d./-]*)\)?")
_MANY = 5


class OrderLines(NamedTuple):
    """Line `k` is an order of `cells[k]` by `nodes[k]`, and stands on `lines[k]` of the file.

    `origins` says which columns they came from.
    """

    table: Table
    nodes: NDArray[np.intp]
    cells: list[str]
    lines: Sequence[int]
    calendar: Calendar | None
    origins: str


def read_order_lines(source: Source, keys: Keys, clues: Clues) -> OrderLines:
    clues = replace(clues.of("history"), knows=keys.knows)

    def score(cells: Sequence[str]) -> float:
        glance = cells[:_GLANCE]
        wide = len(_customer_places(glance, keys) or _day_places(glance))
        long = header_score(cells, _ROLES[:2], _ROLES, clues.choices)
        return max(long, _WIDE_SCORE + wide / (10 * _GLANCE)) if wide else long

    grid = find_grid(source, score)
    if places := _customer_places(grid.header, keys):
        unfold, required, optional = _by_customer, [], [*_WHEN]
    elif places := _day_places(grid.header):
        unfold, required, optional = _by_date, ["id"], []
    else:
        return _by_line(Table(source, (), _ROLES, clues=clues, grid=with_header(grid)), keys)
    most_rows = MAX_TABLE_ROWS // len(places)
    table = Table(source, required, optional, most_rows, clues=clues, grid=grid, spread=places)
    return unfold(table, keys)


def _by_line(table: Table, keys: Keys) -> OrderLines:
    table.require("id")
    _take_the_last_column(table)
    table.require("demand")
    _complete_from_orders(table)
    _count_totals_once(table)
    nodes = _keep_customers(table, keys)
    calendar = calendar_of(table)
    used = ("id", "demand", *(calendar.roles if calendar else ("day", "order")), "order_total")
    taken = {*table.unused, *(column.place for column in table.cast.values())}
    free = [column for column in table.glimpse if column.place not in taken and column.filled]
    rules = [
        c for r in _OF_CUSTOMERS for c in candidates(r, free, None) if not fit_of(r, c).doubtful
    ]
    table.report_columns(*used, expected=[c.heading for c in rules], may_hold_rules=False)
    on_unenforced(table, rules, "are not enforced, since times count only in the customer table")
    return OrderLines(table, nodes, table["demand"], table.lines, calendar, table.origins(*used))


def _by_date(table: Table, keys: Keys) -> OrderLines:
    nodes = _keep_customers(table, keys)
    headings = [_day_in(column.heading) or column.heading for column in table.spread]
    if any(dates.is_date(heading, counted=True) for heading in headings):
        calendar = dated(table.source, headings, [table.header_line] * len(headings))
    else:
        calendar = labelled([(heading,) for heading in headings])
    if len(set(nodes.tolist())) < len(nodes):
        table.source.warn("some customers have several rows, which are added up")
    table.report_columns("id", may_hold_rules=False)
    days = np.repeat(calendar.rows, len(nodes))
    origins = f", from a column a date{table.origins('id')}"
    return _unfolded(table, np.tile(nodes, len(headings)), calendar._replace(rows=days), origins)


def _by_customer(table: Table, keys: Keys) -> OrderLines:
    headings = [column.heading for column in table.spread]
    nodes = _nodes_of(table.source, headings, [table.header_line] * len(headings), keys)
    table.spread = [column for column, node in zip(table.spread, nodes, strict=True) if node]
    if not (calendar := calendar_of(table)):  # Each row is a day all the same.
        calendar = labelled([(f"line {line}",) for line in table.lines])._replace(roles=())
    table.report_columns(*calendar.roles, expected=headings, may_hold_rules=False)
    days = np.tile(calendar.rows, len(table.spread))
    origins = f", from a column a customer{table.origins(*calendar.roles)}"
    nodes = np.repeat(nodes[nodes != DEPOT], len(table.lines))
    return _unfolded(table, nodes, calendar._replace(rows=days), origins)


def _unfolded(
    table: Table, nodes: NDArray[np.intp], calendar: Calendar, origins: str
) -> OrderLines:
    """An empty cell is as a row that is not there."""
    cells = list(chain.from_iterable(column.cells for column in table.spread))
    filled = ~indices(cells, {cell: is_blank(cell) for cell in set(cells)}).astype(bool)
    if not filled.any():
        raise table.source.error("no cell holds an order")
    return OrderLines(
        table,
        nodes[filled],
        list(compress(cells, filled.tolist())),
        list(compress(table.lines * len(table.spread), filled.tolist())),
        calendar._replace(rows=calendar.rows[filled]),
        origins,
    )


def _take_the_last_column(table: Table) -> None:
    """Beside a day and a customer, the only other column is the order, unless it says otherwise."""
    free = table.free_columns
    if "demand" in table or "day" not in table or table.width != 3 or len(free) != 1:
        return
    if free[0].has_numbers and set(understood(free[0].heading).meanings) <= {UNKNOWN_WORD, "y"}:
        table.cast["demand"] = free[0]
        table.source.warn(
            f"the demand is taken from the column {free[0]}, the only one left. "
            f"{column_option('demand', free[0].heading)} settles it"
        )


def _complete_from_orders(table: Table) -> None:
    """Shops name the customer and the day on an order's first line only, and some sales on none."""
    if "order" not in table:
        return
    orders = table["order"]
    for role in ("id", "day"):
        if role in table and not all(map(str.strip, table[role])):
            pairs = list(zip(orders, table[role], strict=True))
            said = {order: cell for order, cell in pairs if order.strip() and cell.strip()}
            table.cast[role].cells = [c if c.strip() else said.get(o, c) for o, c in pairs]
    if all(map(str.strip, set(table["id"]))):
        return
    kept = [bool(id_.strip() or not o.strip()) for o, id_ in zip(orders, table["id"], strict=True)]
    table.skip_others(kept, "line", "of orders that name no customer")


def _count_totals_once(table: Table) -> None:
    """Exports repeat an order's total on each of its lines, and the sum would multiply it."""
    if "order_total" in table:
        table.require("order", hint=" for order_total")
        firsts: dict[object, int] = {}
        rows = table.rows("order", "id", "demand")
        table.keep_rows([firsts.setdefault(row, n) == n or not row[0].strip() for n, row in rows])
    elif "order" in table and "demand" not in table.named:
        lines = Counter(row for _, row in islice(table.rows("order", "id", "demand"), 10 * _GLANCE))
        repeated = [amount for (order, _, amount), n in lines.items() if n > 1 and order.strip()]
        if len(set(repeated)) > 1 and len({row[:2] for row in lines}) == len(lines):
            column = table.cast["demand"]
            table.source.warn(
                f"all lines of an order have the same {column}, and are added up. If it is the "
                f"order's total, give {column_option('order_total', column.name)}, and else "
                f"{column_option('demand', column.name)}"
            )


def _keep_customers(table: Table, keys: Keys) -> NDArray[np.intp]:
    """The node of each row that stays."""
    nodes = _nodes_of(table.source, table["id"], table.lines, keys, table.cast["id"].heading)
    if not nodes.all():
        table.keep_rows((nodes != DEPOT).tolist())
    return nodes[np.flatnonzero(nodes)]


def _nodes_of(
    source: Source, cells: list[str], lines: Sequence[int], keys: Keys, heading: str | None = None
) -> NDArray[np.intp]:
    """Records outlive customers, so other ids get the depot's node, to be skipped.

    One that is nearly a customer's is refused: skipping it would hide that customer's orders.
    """
    with source.at():
        nodes = keys.settle(cells, heading)
    found = {cell: nodes.find(cell) for cell in dict.fromkeys(cells)}
    for cell, node in found.items():
        is_unknown = node is None and tidy(cell) not in keys.left_out
        if is_unknown and (cell.strip() in ("", DITTO) or nodes.lookalike(cell) is not None):
            raise source.error(nodes.unknown(cell), lines[cells.index(cell)])
    strangers = [cell.strip() for cell, node in found.items() if not node]
    if len(strangers) == len(found):
        cause = f"none of its ids is a customer of the instance: {some(strangers)}"
        advice = f". If another column has them, give {column_option('id')}"
        raise source.error(cause + advice * (heading is not None))
    if strangers := [cell for cell in strangers if tidy(cell) not in keys.left_out]:
        source.warn(f"skipped ids that are no customers: {some(strangers)}")
    return indices(cells, {cell: node or DEPOT for cell, node in found.items()})


def _day_in(heading: str) -> str | None:
    """The day that a heading names, as do `2026-01-05`, `Mon`, `Day 3` and `qty_2026-01-05`."""
    text = heading.strip()
    if dates.is_date(text) or dates.is_date_without_year(text):
        return text
    if re.fullmatch(r"\d\d?/\d\d?", text) or (len(text) > 2 and dates.weekday_of(text) is not None):
        return text
    if (match := _PREFIXED.fullmatch(text)) and set(understood(match[1]).meanings) <= _PREFIXES:
        return match[2] if dates.is_date(match[2]) else text
    return None


def _day_places(header: Sequence[str]) -> list[int]:
    """A row of orders may have two dates as well, but it also has a quantity."""
    places = [place for place, cell in enumerate(header) if _day_in(cell)]
    places = places or _counted_places(header)
    others = [header[place].strip() for place in set(range(len(header))) - set(places)]
    has_number = any(roughly(cell) is not None for cell in others)
    has_dates = any(dates.is_date(_day_in(header[place]) or "") for place in places[:_MANY])
    parts = [cell for cell in others if "total" not in cell.casefold()]
    is_long = not has_dates and bool(roles_among(parts, ["day", "demand"]))
    return [] if len(places) < 2 or is_long or (has_number and len(places) < _MANY) else places


def _customer_places(header: Sequence[str], keys: Keys) -> list[int]:
    """All columns but those of the days and of totals, if customers head them."""
    known = {place for place, cell in enumerate(header) if keys.knows(cell)}
    if len(known) < min(2, len(keys.nodes.ids) - 1) or any(map(dates.is_date, header[:3])):
        return []
    others = {place: cell for place, cell in enumerate(header) if place not in known}
    words = [cell for cell in others.values() if not cell[-1:].isdigit()]
    roles = roles_among(words, ("id", "demand", *_WHEN))
    has_day = not header[0].strip() or not roles.isdisjoint(_WHEN)
    # Names in a row are a header, but numbers may be an order.
    has_names = "id" not in roles and all(roughly(cell) is None for cell in header)
    gone = [
        place
        for place, cell in others.items()
        if place and cell.strip() and not looks_like_total(cell) and not roles_among([cell], _WHEN)
    ]
    is_wide = (has_day or (has_names and len(known) > 1)) and not {"id", "demand"} <= roles
    return sorted([*known, *gone]) if is_wide and _MANY * len(known) > min(len(gone), 9) else []


def _counted_places(header: Sequence[str]) -> list[int]:
    """Days that are only numbered, or a spreadsheet's 46047, beside a heading of customers."""
    places = [place for place, cell in enumerate(header) if cell.strip().isdecimal()]
    numbers = [header[place].strip() for place in places]
    counts = numbers == [str(number) for number in range(1, len(places) + 1)]
    counts |= numbers == sorted(numbers) and all(dates.is_date(n, counted=True) for n in numbers)
    is_headed = bool(roles_among([header[0]], ["id"])) and not header[0][-1:].isdigit()
    return places if counts and is_headed and len(places) > 2 else []
