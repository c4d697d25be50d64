"""What a planner should know of a history's days, and the option that would act on it."""

import numpy as np
from numpy.typing import NDArray

from gpu_sa.io.files.source import Source
from gpu_sa.io.orders.days import OrderDays, Selection
from gpu_sa.io.tables.dates import WEEKDAYS
from gpu_sa.model.daily import UNKNOWN
from gpu_sa.model.messages import counted, some

_MANY_MISSING = 0.2
_BUSIER = 1.2
_TRENDING = 1.15
_STANDARD_ERRORS = 3.5  # Of seven weekdays, one is always the busiest by chance.
_FEWEST_DAYS = 4


def summarise(source: Source, days: OrderDays, origins: str) -> None:
    is_known = days.amounts != UNKNOWN
    typical = np.median((days.amounts.clip(0).sum(axis=1) / days.scale).astype(float))
    first, last = days.days[0].name, days.days[-1].name
    span = f"{len(days):,} days ({first} to {last})" if len(days) > 1 else f"1 day ({first})"
    who = counted(int(is_known.any(axis=0).sum()), "customer")
    source.summarise(f"{span} of {who}, who order {_figure(typical)} on a typical day{origins}")


def on_closed_days(source: Source, recorded: OrderDays, open_days: OrderDays) -> None:
    kept = set(open_days.days)
    if closed := [day.name for day in recorded.days if day not in kept]:
        source.note(
            f"left out {counted(len(closed), 'day')} on which nobody ordered, as closed: "
            f"{some(closed, most=3)}"
        )


def on_selection(source: Source, days: OrderDays, selection: Selection) -> None:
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
