"""Order lines added up, exactly and in whole numbers."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.io.orders.layouts import OrderLines
from gpu_sa.io.tables.numerals import is_blank
from gpu_sa.model.messages import counted
from gpu_sa.model.numbers import show


class Totals(NamedTuple):
    """`nodes[k]` ordered `amounts[k] / scale` in all in the group `groups[k]`, such as a day."""

    groups: NDArray[np.intp]
    nodes: NDArray[np.intp]
    amounts: NDArray[Any]
    scale: int


def totals_of(orders: OrderLines, groups: NDArray[np.intp]) -> Totals:
    """A negative line is netted within its group, down to 0."""
    amounts, scale, is_known = _amounts(orders)
    width = int(orders.nodes.max()) + 1
    keys = groups * width + orders.nodes
    if not is_known.all():
        _check_unknown(orders, keys, is_known)
    if len(credits := np.flatnonzero(amounts < 0)):
        _check_credits(orders, credits, amounts, scale)
    distinct, places = np.unique(keys[is_known], return_inverse=True)
    sums = np.zeros(len(distinct), amounts.dtype)
    np.add.at(sums, places, amounts[is_known])
    return Totals(distinct // width, distinct % width, np.maximum(sums, 0), scale)


def _amounts(orders: OrderLines) -> tuple[NDArray[Any], int, NDArray[np.bool_]]:
    """Each distinct cell is read once. In a workbook, the text 1.234 is not the number."""
    cells = orders.cells
    is_mixed = len(set(map(type, cells))) > 1
    keys: list[Any] = list(zip(cells, map(type, cells), strict=True)) if is_mixed else cells
    firsts: dict[Any, int] = {}
    rows = np.fromiter(map(firsts.setdefault, keys, range(len(keys))), np.intp, len(keys))
    digits = orders.table.numerals.digits
    values = {
        row: digits(cells[row], "the demand", orders.lines[row])
        for row in firsts.values()
        if not (cells[row].strip() and is_blank(cells[row]))
    }
    decimals = max((places for _, places in values.values()), default=0)
    scaled = [whole * 10 ** (decimals - places) for whole, places in values.values()]
    is_small = max(map(abs, scaled), default=0) * len(cells) < 2**62
    amounts, is_known = np.zeros(len(cells), np.int64 if is_small else object), np.zeros_like(rows)
    amounts[list(values)], is_known[list(values)] = np.array(scaled, amounts.dtype), 1
    return amounts[rows], 10**decimals, is_known[rows].astype(bool)


def _check_unknown(orders: OrderLines, keys: NDArray[np.intp], is_known: NDArray[np.bool_]) -> None:
    """A line that says `NA` is as none, unless that would leave a day's total too small."""
    source, unknown = orders.table.source, np.flatnonzero(~is_known)
    for row in unknown[np.isin(keys[unknown], keys[is_known]) | (not is_known.any())]:
        raise source.error("the demand is missing", orders.lines[row])
    source.warn(
        f"skipped {counted(len(unknown), 'line')} without a demand, from line "
        f"{orders.lines[unknown[0]]} on"
    )


def _check_credits(
    orders: OrderLines, credits: NDArray[np.intp], amounts: NDArray[Any], scale: int
) -> None:
    source, line = orders.table.source, orders.lines[credits[0]]
    if orders.calendar is None and "order" not in orders.table:
        first = amounts[credits[0]] / scale
        cause = f"the demand {show(first)} is negative, and there is no day to net it within"
        raise source.error(cause, line)
    if len(credits) > np.count_nonzero(amounts > 0) and amounts.sum() < 0:
        raise source.error(
            "most lines are negative, as goods that leave are in a stock ledger, and would count "
            "as no order at all. Turn the signs, so that deliveries are positive",
            line,
        )
    source.warn(
        f"netted {counted(len(credits), 'negative line')} within the customer's "
        f"{'day' if orders.calendar else 'order'}, down to 0, from line {line} on"
    )
