"""Recorded days, to replay on a plan."""

from fractions import Fraction
from functools import cache

from gpu_sa.io.files.source import FilePath, Source
from gpu_sa.io.orders import remarks
from gpu_sa.io.orders.days import OrderDays, Selection
from gpu_sa.io.orders.layouts import read_order_lines
from gpu_sa.io.settings import Reading, keys_of
from gpu_sa.model.daily import UNKNOWN
from gpu_sa.model.problem import Problem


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
    remarks.summarise(source, days, orders.origins)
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
