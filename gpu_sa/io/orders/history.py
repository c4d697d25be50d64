"""Past orders as demands or as days to replay, and what a planner should know of them."""

from collections import defaultdict
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

from gpu_sa.io.files.source import FilePath, Source
from gpu_sa.io.instances.keys import Keys
from gpu_sa.io.orders.calendar import indices
from gpu_sa.io.orders.days import OrderDays, Selection
from gpu_sa.io.orders.layouts import OrderLines, read_order_lines
from gpu_sa.io.orders.totals import totals_of
from gpu_sa.io.settings import Reading, keys_of
from gpu_sa.io.tables.casting import Clues
from gpu_sa.io.tables.choices import column_option
from gpu_sa.io.tables.dates import WEEKDAYS, weekday_of
from gpu_sa.model.daily import UNKNOWN
from gpu_sa.model.demand import Demand
from gpu_sa.model.messages import counted, quoted, some
from gpu_sa.model.problem import Problem

_MANY_MISSING = 0.2
_BUSIER = 1.2
_TRENDING = 1.15
_STANDARD_ERRORS = 3.5  # Of seven weekdays, one is always the busiest by chance.
_FEWEST_DAYS = 4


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
    _summarise(source, chosen, origins)
    open_days = set(days.days)
    if closed := [day.name for day in recorded.days if day not in open_days]:
        count = counted(len(closed), "day")
        source.note(f"left out {count} on which nobody ordered, as closed: {some(closed, most=3)}")
    _on_selection(source, chosen, selection)
    if gone := [keys.nodes.ids[node] for node in days.nodes.tolist() if node not in demands]:
        source.warn(f"on the days that are used, there is no row for {some(gone)}")
    return demands, days


def read_days(path: FilePath, problem: Problem) -> dict[str, dict[int, Fraction]]:
    """Each day's total for each node whose order on it is known, in the order of time."""
    source, reading = Source(path), Reading.of(problem)
    orders = read_order_lines(source, keys_of(problem), reading.clues)
    if orders.calendar is None:
        hint = " (weekday names alone are no days)" if "weekday" in orders.table else ""
        raise orders.table.lacking("day", hint=hint)
    selection = Selection(reading.selection.missing, reading.selection.weekday)
    with source.at():
        days = OrderDays.of(orders, orders.calendar).selected(selection)
    _summarise(source, days, orders.origins)
    if days.doubt and selection.weekday is not None:
        source.warn(days.doubt)
    exact = cache(lambda amount: Fraction(amount, days.scale))
    nodes = days.nodes.tolist()
    absent = set(range(1, len(problem.ids) + 1)) - set(nodes) if selection.missing == "zero" else ()
    return {
        day.name: dict.fromkeys(absent, Fraction(0))
        | {n: exact(a) for n, a in zip(nodes, amounts.tolist(), strict=True) if a != UNKNOWN}
        for day, amounts in zip(days.days, days.amounts, strict=True)
    }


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


def _summarise(source: Source, days: OrderDays, origins: str) -> None:
    is_known = days.amounts != UNKNOWN
    typical = np.median((days.amounts.clip(0).sum(axis=1) / days.scale).astype(float))
    first, last = days.days[0].name, days.days[-1].name
    span = f"{len(days):,} days ({first} to {last})" if len(days) > 1 else f"1 day ({first})"
    who = counted(int(is_known.any(axis=0).sum()), "customer")
    source.summarise(f"{span} of {who}, who order {_figure(typical)} on a typical day{origins}")


def _on_selection(source: Source, days: OrderDays, selection: Selection) -> None:
    if days.doubt and (selection.weekday is not None or selection.recent):
        source.warn(days.doubt)
    if selection.recent and selection.recent > len(days):
        source.note(f"--recent {selection.recent} is more days than there are")
    if selection.missing is None:
        _on_missing(source, days)
    totals = days.daily_totals()
    _on_weekdays(source, days, totals)
    _on_trend(source, days, totals)


def _on_missing(source: Source, days: OrderDays) -> None:
    is_known = days.amounts != UNKNOWN
    if (share := 1 - is_known[:, is_known.any(axis=0)].mean()) > _MANY_MISSING:
        source.warn(
            f"customers have no row on {share:.0%} of their days. Such an order is taken as "
            "unknown, and counts as the customer's median in a day's total (--missing unknown): "
            "right if each stop of the plan will order. If no row means no order, give "
            "--missing zero"
        )


def _on_weekdays(source: Source, days: OrderDays, totals: NDArray[np.float64]) -> None:
    weekdays = np.array([-1 if day.weekday is None else day.weekday for day in days.days])
    if not (common := [w for w in range(7) if np.sum(weekdays == w) >= _FEWEST_DAYS]):
        return
    means = {weekday: totals[weekdays == weekday].mean() for weekday in common}
    busiest, quietest = max(means, key=means.__getitem__), min(means, key=means.__getitem__)
    if busiest != quietest and _is_above(
        totals[weekdays == busiest], totals[weekdays != busiest], _BUSIER
    ):
        source.note(
            f"weekdays differ much, from {_figure(means[quietest])} on {WEEKDAYS[quietest]}s to "
            f"{_figure(means[busiest])} on {WEEKDAYS[busiest]}s. To plan for one, give --weekday, "
            f"as in --weekday {WEEKDAYS[busiest][:3].lower()}"
        )


def _on_trend(source: Source, days: OrderDays, totals: NDArray[np.float64]) -> None:
    week = len({day.weekday for day in days.days})
    count = len(days) // 3 // week * week  # Whole weeks, so that their rhythm is no trend.
    early, late = totals[:count], totals[len(days) - count :]
    has_risen = _is_above(late, early, _TRENDING)
    if has_risen or _is_above(early, late, _TRENDING):
        (source.warn if has_risen else source.note)(
            f"orders have {'risen' if has_risen else 'fallen'}, from {_figure(early.mean())} a day "
            f"in the first {count} days to {_figure(late.mean())} in the last {count}. To plan "
            f"from those alone, give --recent {count}"
        )


def _is_above(these: NDArray[np.float64], those: NDArray[np.float64], factor: float) -> bool:
    """By so much, and by more than chance explains."""
    if min(len(these), len(those)) < _FEWEST_DAYS:
        return False
    variance = (these.var(ddof=1) + those.var(ddof=1)) / 2
    error = np.sqrt(variance * (1 / len(these) + 1 / len(those)))
    gap = these.mean() - those.mean()
    return bool(these.mean() > factor * those.mean() and gap > _STANDARD_ERRORS * error)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e15 else f"{value:.4g}"
