"""A history by day and customer, and the choice of the days to plan from."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gpu_sa.io.orders.calendar import Calendar, Day
from gpu_sa.io.orders.layouts import OrderLines
from gpu_sa.io.orders.totals import totals_of
from gpu_sa.io.tables.choices import column_option
from gpu_sa.io.tables.dates import WEEKDAYS, weekday_of
from gpu_sa.model.arguments import check_choice, wrong
from gpu_sa.model.daily import UNKNOWN
from gpu_sa.model.demand import Demand, daily_demand
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_HISTORY_CELLS
from gpu_sa.model.numbers import Number, whole

Missing = Literal["unknown", "zero"]


class Selection(NamedTuple):
    """`--missing`, `--weekday` (Monday is 0) and `--recent`."""

    missing: Missing | None = None
    weekday: int | None = None
    recent: int | None = None

    @classmethod
    def checked(cls, missing: Missing | None, weekday: str | None, recent: Number | None) -> Self:
        if missing is not None:
            check_choice(missing, "missing", Missing)
        number = weekday_of(weekday) if isinstance(weekday, str) else None
        if weekday is not None and number is None:
            raise wrong("weekday", "a day's name, such as tue or Friday", weekday)
        return cls(missing, number, None if recent is None else whole(recent, "recent", 1))

    @property
    def options(self) -> list[str]:
        """Those that were given."""
        return [f"--{name}" for name, value in self._asdict().items() if value is not None]


@dataclass(frozen=True, eq=False)
class OrderDays:
    """On `days[d]`, node `nodes[c]` ordered `amounts[d, c] / scale`, which may be `UNKNOWN`.

    The days are in the order of time, and only nodes with an order in the file have a column.
    `doubt` says what is unsure of the dates, but for which rows share a day.
    """

    days: tuple[Day, ...]
    nodes: NDArray[np.intp]
    amounts: NDArray[Any]
    scale: int
    doubt: str | None = None

    @classmethod
    def of(cls, orders: OrderLines, calendar: Calendar) -> Self:
        totals = totals_of(orders, calendar.rows)
        nodes, columns = np.unique(totals.nodes, return_inverse=True)
        if len(calendar.days) * len(nodes) > MAX_HISTORY_CELLS:
            raise orders.table.source.error(
                f"{len(calendar.days):,} days times {len(nodes):,} customers is more than the "
                f"limit of {MAX_HISTORY_CELLS:,}"
            )
        amounts = np.full((len(calendar.days), len(nodes)), UNKNOWN, totals.amounts.dtype)
        amounts[totals.groups, columns] = totals.amounts
        return cls(tuple(calendar.days), nodes, amounts, totals.scale, calendar.doubt)

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, chosen: slice | NDArray[np.bool_]) -> Self:
        """Some of the days: `days[:k]` are those before day `k`."""
        days = tuple(self.days[day] for day in np.arange(len(self))[chosen])
        return replace(self, days=days, amounts=self.amounts[chosen])

    def open(self) -> Self:
        """Without the days on which nobody ordered, unless there are no others."""
        is_open = np.asarray((self.amounts > 0).any(axis=1))
        return self[is_open] if is_open.any() and not is_open.all() else self

    def selected(self, selection: Selection) -> Self:
        """Under `missing` zero, a customer without a row on any of these days stays unknown."""
        days = self
        if selection.missing == "zero":
            is_known = (self.amounts != UNKNOWN).any(axis=0)
            days = replace(self, amounts=np.where(is_known, self.amounts.clip(0), self.amounts))
        if selection.weekday is not None:
            days = days._on(selection.weekday)
        return days if selection.recent is None else days[-selection.recent :]

    def demands(self, headroom: Fraction) -> dict[int, Demand]:
        """The demand of each node with an order that is known."""
        return {
            node: daily_demand(amounts, self.scale, headroom)
            for node, amounts in zip(self.nodes.tolist(), self.amounts.T, strict=True)
            if (amounts != UNKNOWN).any()
        }

    def daily_totals(self) -> NDArray[np.float64]:
        """As the rule of past days counts them: an unknown order is the customer's median."""
        totals = np.zeros(len(self))
        for amounts in self.amounts.T:
            if (is_known := amounts != UNKNOWN).any():
                orders = (amounts / self.scale).astype(float)
                totals += np.where(is_known, orders, np.median(orders[is_known]))
        return totals

    def _on(self, weekday: int) -> Self:
        if any(day.weekday is None for day in self.days):
            raise InputError(
                f"--weekday needs dates or the names of weekdays, and the days are such as "
                f"{self.days[0].name!r}. If another column has them, give {column_option('day')}"
            )
        chosen = self[np.array([day.weekday == weekday for day in self.days], bool)]
        if not chosen:
            raise InputError(f"--weekday: nobody ordered on a {WEEKDAYS[weekday]}")
        return chosen


class Past(NamedTuple):
    """What `read` made `demands` from, kept so that it can be planned again as of an earlier day.

    `days` are all open days, whatever the `selection`.
    """

    days: OrderDays
    selection: Selection
    headroom: Fraction
    stated: list[Fraction | None]
    overriding: dict[int, Demand]
    demands: tuple[Demand, ...]

    def before(self, day: int) -> tuple[dict[int, Demand | Fraction], int]:
        """The demands had the file ended before `days[day]`, and how many days they go by.

        A customer of whom nothing was known then has none.
        """
        days = self.days[:day].selected(self.selection)
        stated = {node: said for node, said in enumerate(self.stated, 1) if said is not None}
        return {**stated, **days.demands(self.headroom), **self.overriding}, len(days)
