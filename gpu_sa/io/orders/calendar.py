"""Which day each row of a history belongs to, and in what order the days came."""

import re
from collections.abc import Hashable, Mapping, Sequence
from datetime import date, timedelta
from functools import partial
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.nodes import loose
from gpu_sa.io.tables import dates
from gpu_sa.io.tables.choices import column_option
from gpu_sa.io.tables.table import Table
from gpu_sa.model.messages import quoted

PARTS = ("year", "month", "week", "weekday")  # The columns that may complete a day.
_ORDERS = ("day/month/year", "month/day/year", "year/month/day")
_PIECE = 10_000
_NIGHT_SECONDS = 2 * 3600


class Day(NamedTuple):
    """`name` is an ISO date or, failing that, the file's own label. Monday is weekday 0."""

    name: str
    weekday: int | None = None

    @classmethod
    def on(cls, day: date) -> "Day":
        return cls(day.isoformat(), day.weekday())


class Calendar(NamedTuple):
    """Row `k` is on `days[rows[k]]`, and the days are in the order of time.

    `doubt` says what is unsure of that order and of the weekdays; `roles` are the columns read.
    """

    days: list[Day]
    rows: NDArray[np.intp]
    doubt: str | None = None
    roles: tuple[str, ...] = ()


def calendar_of(table: Table) -> Calendar | None:
    """None for a table without days."""
    parts = tuple(role for role in PARTS if role in table and table.cast[role].filled)
    if "day" not in table:
        if "weekday" not in parts or "day" in table.named:
            return None
        return _composed(table, parts) if "week" in parts else _single_week(table)
    column, cells = table.cast["day"], table["day"]
    if column.has_dates and "week" in column.words.meanings and "weekday" in parts:
        return _within_weeks(table, dated(table.source, cells, table.lines))
    is_date = partial(dates.is_date, counted=True)
    if column.has_dates or ("day" in table.named and column.mostly(is_date)):
        return dated(table.source, cells, table.lines)._replace(roles=("day",))
    return _composed(table, (*(role for role in parts if role != "weekday"), "day"))


def dated(source: Source, cells: Sequence[str], lines: Sequence[int]) -> Calendar:
    rows, examples = _distinct_readings(cells)
    if (faulty := examples.get(dates.Readings())) is not None:
        cause = f"{quoted(faulty.strip())} is no date" if faulty.strip() else "the day is missing"
        raise source.error(cause, lines[cells.index(faulty)])
    order, doubt = _order_of_numbers(source, examples, cells, lines)
    found = [day for reading in examples if (day := reading[order])]
    places = {day: place for place, day in enumerate(sorted(set(found)))}
    _warn_of_midnight(source, cells)
    return Calendar(list(map(Day.on, places)), indices(found, places)[rows], doubt)


def labelled(labels: Sequence[tuple[str, ...]], roles: tuple[str, ...] = ("day",)) -> Calendar:
    """Days that are numbered come in the order of their numbers, and others in the file's."""
    keys = {label: tuple(map(_key, roles, label)) for label in dict.fromkeys(labels)}
    names = {key: label for label, key in reversed(keys.items())}
    ordered = list(dict.fromkeys(keys.values()))
    if all(len({text for text, _ in part}) == 1 for part in zip(*ordered, strict=True)):
        ordered.sort()
    places = {key: place for place, key in enumerate(ordered)}
    days = [_labelled_day(roles, names[key]) for key in ordered]
    rows = indices(labels, {label: places[key] for label, key in keys.items()})
    return Calendar(days, rows, roles=roles)


def indices(cells: Sequence[Hashable], places: Mapping[Any, int]) -> NDArray[np.intp]:
    return np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))


def _distinct_readings(cells: Sequence[str]) -> tuple[NDArray[np.intp], dict[dates.Readings, str]]:
    """The number of each cell's reading, and the first cell with each.

    With times of day, all cells may differ. A piece at a time, they take no memory.
    """
    numbers: dict[dates.Readings, int] = {}
    examples: dict[dates.Readings, str] = {}
    rows = []
    for start in range(0, len(cells), _PIECE):
        piece, by_cell = cells[start : start + _PIECE], {}
        for cell in dict.fromkeys(piece):
            reading = dates.readings(cell, counted=True)
            by_cell[cell] = numbers.setdefault(reading, len(numbers))
            examples.setdefault(reading, cell)
        rows.append(indices(piece, by_cell))
    return np.concatenate(rows), examples


def _composed(table: Table, roles: tuple[str, ...]) -> Calendar:
    labels = list(zip(*(table[role] for role in roles), strict=True))
    for label in dict.fromkeys(labels):
        # In a spelling that we do not know, each time of day would pass for a day of its own.
        has_time = len(re.findall(r"\d+", dates.without_clock(label[-1]))) > 3
        if has_time or not all(map(str.strip, label)):
            cause = (
                f"{quoted(label[-1])} is no date that we can read. Write it as 2026-03-31, or name "
                f"another column with {column_option('day')}"
            )
            line = table.lines[labels.index(label)]
            raise table.source.error(cause if has_time else "the day is missing", line)
    return labelled(labels, roles)


def _single_week(table: Table) -> Calendar | None:
    """Weekday names alone are no days, unless no customer has one twice."""
    rows = [cells for _, cells in table.rows("id", "weekday")]
    if len(set(rows)) == len(rows):
        return _composed(table, ("weekday",))
    by_customer = sorted(rows, key=itemgetter(0))
    may_be_lines = table.width > 3 or any(one == other for one, other in pairwise(by_customer))
    if may_be_lines and "id" in table:
        heading = table.cast["weekday"].heading
        raise table.source.error(
            f"the column {quoted(heading)} has weekdays but no dates, so nothing says which rows "
            "are one day's load. Add the dates or the weeks, or give "
            f"{column_option('day', heading)} if they are all one week's, or "
            f"{column_option('day', '')} if each row is a whole day's"
        )
    return None


def _within_weeks(table: Table, starts: Calendar) -> Calendar:
    """The dates are those on which the weeks begin."""
    cells = []
    for row, (line, (name,)) in zip(starts.rows, table.rows("weekday"), strict=True):
        if (weekday := dates.weekday_of(name)) is None:
            raise table.source.error(f"{quoted(name)} is no weekday", line)
        start = date.fromisoformat(starts.days[row].name)
        cells.append(str(start + timedelta((weekday - start.weekday()) % 7)))
    days = dated(table.source, cells, table.lines)
    return days._replace(doubt=starts.doubt, roles=("day", "weekday"))


def _key(role: str, cell: str) -> tuple[str, float]:
    """A label's text and its number, so that `Day 9` is `day 09` and comes before `Day 10`."""
    number = dates.month_of(cell) if role == "month" else dates.weekday_of(cell)
    if number is not None:
        return "", number
    text = loose(dates.without_clock(cell))
    match = re.fullmatch(r"(\D*)(\d{1,15})(\D*)", text or "0")
    return (f"{match[1]} {match[3]}", int(match[2])) if match else (text, 0)


def _labelled_day(roles: tuple[str, ...], label: tuple[str, ...]) -> Day:
    numbers = {role: int(_key(role, cell)[1]) for role, cell in zip(roles, label, strict=True)}
    parts = [numbers.get(role, 0) for role in ("year", "month", "day")]
    if "year" in numbers and (day := dates.date_of(*parts)):
        return Day.on(day)
    if len(roles) == 1:
        return Day(dates.without_clock(label[0]), dates.weekday_of(label[0]))
    name = " ".join(
        f"{role} {cell.strip()}" if cell.strip().isdigit() else cell.strip()
        for role, cell in zip(roles, label, strict=True)
    )
    return Day(name, dates.weekday_of(label[-1]))


def _order_of_numbers(
    source: Source, examples: dict[dates.Readings, str], cells: Sequence[str], lines: Sequence[int]
) -> tuple[int, str | None]:
    """The column decides for all its cells. Read wrongly, a run of days scatters over the years."""
    spans = {}
    for order in range(len(_ORDERS)):
        found = [day for reading in examples if (day := reading[order])]
        if len(found) == len(examples):
            spans[order] = max(found) - min(found)
    if not spans:
        one, other = (next(c for r, c in examples.items() if not r[order]) for order in (0, 1))
        cause = f"the dates {quoted(one)} and {quoted(other)} have day and month in different order"
        raise source.error(cause, lines[cells.index(one)])
    if 0 in spans and any(re.search(r"\d\.\d\d?\.\d", cell) for cell in examples.values()):
        return 0, None  # Whoever writes dots puts the day first.
    best = min(spans, key=spans.__getitem__)
    for reading, cell in examples.items():
        if any(reading[order] != reading[best] for order in spans):
            return best, (
                f"the dates are read as {_ORDERS[best]}, so {quoted(cell)} is {reading[best]}. "
                "Write them that way to be sure"
            )
    return best, None


def _warn_of_midnight(source: Source, cells: Sequence[str]) -> None:
    """Unix time does not say where it was midnight, so a working day may be cut in two."""
    seconds = filter(None, map(dates.unix_seconds, cells[:: len(cells) // 2000 + 1]))
    times = [(second + _NIGHT_SECONDS) % dates.SECONDS_A_DAY for second in seconds]
    if any(time < 2 * _NIGHT_SECONDS and time != _NIGHT_SECONDS for time in times):
        source.warn(
            "Unix times are divided into days at midnight UTC, and some orders are near it. If "
            "your day ends at another hour, give local dates"
        )
