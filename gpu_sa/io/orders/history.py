"""Past orders as demands."""

from collections import defaultdict
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.keys import Keys
from gpu_sa.io.orders import remarks
from gpu_sa.io.orders.calendar import indices
from gpu_sa.io.orders.days import OrderDays, Selection
from gpu_sa.io.orders.layouts import OrderLines, read_order_lines
from gpu_sa.io.orders.totals import totals_of
from gpu_sa.io.tables.casting import Clues
from gpu_sa.io.tables.choices import column_option
from gpu_sa.io.tables.dates import WEEKDAYS, weekday_of
from gpu_sa.model.demand import Demand
from gpu_sa.model.messages import counted, quoted, some


def read_history(
    source: Source, keys: Keys, clues: Clues, selection: Selection, headroom: Fraction
) -> tuple[dict[int, Demand], OrderDays | None]:
    """The demand of each node that has ordered, and all open days if the history has days."""
    orders = read_order_lines(source, keys, clues)
    if orders.calendar is None:
        return _without_days(orders, keys, selection, headroom), None
    origins, recorded = orders.origins, OrderDays.of(orders, orders.calendar)
    del orders  # Its cells take more memory than all that follows.
    days = recorded.open()
    with source.at():
        chosen = days.selected(selection)
        demands = chosen.demands(headroom)
    remarks.summarise(source, chosen, origins)
    remarks.on_closed_days(source, recorded, days)
    remarks.on_selection(source, chosen, selection)
    if gone := [keys.nodes.ids[node] for node in days.nodes.tolist() if node not in demands]:
        source.warn(f"on the days that are used, there is no row for {some(gone)}")
    return demands, days


def _without_days(
    orders: OrderLines, keys: Keys, selection: Selection, headroom: Fraction
) -> dict[int, Demand]:
    table, source = orders.table, orders.table.source
    if selection.weekday is not None and "weekday" in table:
        orders = _on_weekday(orders, selection.weekday)
        selection = selection._replace(weekday=None)
    if selection.options:
        raise source.error(
            f"{selection.options[0]} needs a column of days, and there is none. Say which it is "
            f"with {column_option('day')}"
        )
    totals = totals_of(orders, _orders_of_lines(orders))
    past = defaultdict(list)
    for node, amount in zip(totals.nodes.tolist(), totals.amounts.tolist(), strict=True):
        past[node].append(amount)
    demands = {}
    for node, amounts in past.items():
        with source.at(subject=f"customer {quoted(keys.nodes.ids[node])}"):
            demands[node] = Demand.history([Fraction(a, totals.scale) for a in amounts], headroom)
    source.summarise(
        f"{counted(len(totals.nodes), 'order')} of {counted(len(demands), 'customer')}, without "
        f"days{orders.origins}"
    )
    if table.width > 2 and "day" not in table.named:
        source.warn(
            f"no column holds days{' (weekday names alone are none)' * ('weekday' in table)}, so "
            f"each {'order' if 'order' in table else 'row'} counts as a whole day's load. If one "
            f"does, give {column_option('day')}, and else {column_option('day', '')}"
        )
    return demands


def _orders_of_lines(orders: OrderLines) -> NDArray[np.intp]:
    """Lines with the same order number are one order, and any other line is one of its own."""
    rows = orders.table.rows("order")
    numbers = [number.strip() or line for line, (number,) in rows]
    return indices(numbers, {number: place for place, number in enumerate(dict.fromkeys(numbers))})


def _on_weekday(orders: OrderLines, weekday: int) -> OrderLines:
    table = orders.table
    kept = [weekday_of(cell) == weekday for cell in table["weekday"]]
    if not any(kept):
        raise table.source.error(f"--weekday: no row says {WEEKDAYS[weekday]}")
    table.keep_rows(kept)
    return orders._replace(nodes=orders.nodes[kept], cells=table["demand"], lines=table.lines)
