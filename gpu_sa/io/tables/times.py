"""Times as people and spreadsheets write them: `510`, `8:30`, `8h30`, `2 pm` or `10 min`."""

import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from statistics import median
from typing import TYPE_CHECKING

from gpu_sa.io.files.source import Source
from gpu_sa.io.tables.dates import is_date
from gpu_sa.io.tables.headings import plain
from gpu_sa.io.tables.numerals import is_blank, roughly
from gpu_sa.io.tables.units import MINUTES_IN, TIME_WORDS, time_unit
from gpu_sa.model.messages import quoted, some
from gpu_sa.model.times import TimeOfDay, Window, checked_window

if TYPE_CHECKING:
    from gpu_sa.io.tables.table import Table


DAY = 24 * 60
WINDOW_ROLES = ("earliest", "latest", "window")
_LONGEST = 60
_MOST_HOURS = 48  # `Closing hours` may well hold minutes.
_USUAL_MINUTES = {"service": (1, 150), "max_duration": (25, 7 * DAY)}
_AS_HOURS = "write it as HH:MM, or give --unit window=h"
_CLOCK = re.compile(
    r"(?P<hours>\d{1,3})"
    r"(?:(?::| ?h ?|\.(?=\d\d ?(?:[ap]|uhr)))(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h|min)?"
)
# A workbook gives 26:00 as a span of "1 day, 2:00:00", or as a moment in January 1900.
_LATER_DAY = re.compile(r"(\d+) days?, (.*)|1900-01-(\d\d)(?: (.*))?")
_DATED = re.compile(r"(\S*\d[-/.]\S+\d),?[ t](\d\d?[:h].*)")
_RANGE = re.compile(r" ?(?:[-\u2013\u2014]|\b(?:to|until|bis|a|and|und|et|y)\b) ?")
_NO_LIMIT = {"inf", "infinity", "\u221e", "any", "anytime", "all day", "unlimited", "no limit"}
_FROM = re.compile(r"(from|after|ab|von|nach|des|apres|de|desde|between|zwischen|entre) ")
_UNTIL = re.compile(r"(before|by|until|till|bis|vor|avant|hasta|antes de) ")
_QUARTER = re.compile(r"[.,](15|30|45) *$")
_HALF = re.compile(r"([ap])\.? ?m\.?$")


def is_no_limit(cell: str) -> bool:
    return is_blank(cell) or cell.strip().casefold() in _NO_LIMIT


def looks_like_time(cell: str) -> bool:
    text = _tidied(cell)
    is_number = roughly(cell) is not None and not is_date(cell)
    return is_number or any(form.fullmatch(text) for form in (_CLOCK, _LATER_DAY, _DATED))


def window_roles(table: "Table") -> list[str]:
    """Those that give the windows. A column of ranges serves only where the others are absent."""
    roles = [role for role in WINDOW_ROLES if role in table]
    return [role for role in roles if role != "window"] or roles


def read_windows(table: "Table", name: str) -> list[Window]:
    source = table.source
    if window_roles(table) == ["window"]:
        cells = [end for line, (c,) in table.rows("window") for end in _ends_of(source, c, line)]
    else:
        cells = [cell for _, pair in table.rows("earliest", "latest") for cell in pair]
    lines = [line for line in table.lines for _ in "ab"]
    times = _moments(table, cells, lines)
    windows = []
    for line, earliest, latest in zip(table.lines, times[::2], times[1::2], strict=True):
        with source.at(line):
            windows.append(checked_window((earliest, latest), name))
    return windows


def _ends_of(source: Source, cell: str, line: int) -> tuple[str, str]:
    """The two times of `08:00-12:00`. Those of `8-12` can only be hours."""
    if is_no_limit(cell):
        return "", ""
    text = _tidied(cell)
    if word := _UNTIL.match(text):
        text = f"-{text[word.end() :]}"
    elif word := _FROM.match(text):
        text = text[word.end() :] + ("" if _RANGE.search(text) else "-")
    if len(parts := _RANGE.split(text)) != 2:
        raise source.error(
            f"a window must be one range, as in 8:00-12:00, not {quoted(cell)}", line
        )
    first, last = parts
    if all(re.match(r"([01]?\d|2[0-4])(?!\d)|$", part) for part in parts):
        first, last = (re.sub(r"^(\d+)(?:\.(\d\d))?$", _as_clock, part) for part in parts)
    if (half := _HALF.search(last)) and not _HALF.search(first):  # As in 2-4 pm, but 11-1 pm
        start, end = _on_the_clock(f"{first} {half[0]}"), _on_the_clock(last)
        if start is not None and end is not None and start <= end:
            first = f"{first} {half[0]}"
    return first, last


def spans(table: "Table", role: str) -> list[Fraction | None]:
    """Lengths of time in minutes, unless a cell, the user or the heading names another unit."""
    column, numerals = table.cast[role], table.numerals
    named = table.choices.unit(role) or time_unit(f"{column.heading} {column.unit}")
    bare: list[Fraction] = []

    def span(cell: str, line: int) -> Fraction:
        number, unit = re.findall(r"(?s)^(.*?) ?([a-z]*)\.?$", _tidied(cell))[0]
        if unit in TIME_WORDS and not re.search("[:h]", number):
            return numerals.amount(number, str(column), line) * MINUTES_IN[TIME_WORDS[unit]]
        if (time := _on_the_clock(cell)) is not None:
            return Fraction(time)
        bare.append(numerals.amount(cell, str(column), line))
        return bare[-1] * MINUTES_IN[named or "min"]

    cells = zip(column.cells, table.lines, strict=True)
    minutes = [None if is_no_limit(cell) else span(cell, line) for cell, line in cells]
    if given := [float(number) for number in bare if number]:
        table.choices.units[f"{table.choices.table}.{role}"] = named or "min"
        least, most = _USUAL_MINUTES[role]
        if not named and (max(given) < least or median(given) > most):
            odd = f"all are below {least}" if max(given) < least else f"most are above {most:,}"
            table.source.warn(
                f"{column} is read as minutes, and {odd}. --unit {role}=min or "
                f"--unit {role}={'h' if max(given) < least else 's'} settles it"
            )
    return minutes


def _moments(table: "Table", cells: Sequence[str], lines: Sequence[int]) -> list[Fraction | None]:
    """Times of day in minutes. A table's are read together: each shows how others are meant."""
    source = table.source
    given = {at: cell for at, cell in enumerate(cells) if not is_no_limit(cell)}
    given = _without_their_date(source, given, lines)
    times: dict[int, Fraction | None] = {at: _on_the_clock(cell) for at, cell in given.items()}
    bare = {at: cell for at, cell in given.items() if times[at] is None}
    for at, cell in bare.items():
        if roughly(cell) is None or ":" in cell:
            raise source.error(f"a time must be minutes or HH:MM, not {quoted(cell)}", lines[at])
    numbers = {at: table.numerals.amount(cell, "a time", lines[at]) for at, cell in bare.items()}
    unit, headed = table.choices.unit("window"), _headed_unit(table)
    if unit is None and headed == "h" and max(numbers.values(), default=0) > _MOST_HOURS:
        source.warn(
            "the times are read as minutes, although their headings say hours, since some are "
            f"above {_MOST_HOURS}. If they are not, give --unit window=h or --unit window=hhmm"
        )
    elif unit is None and headed in ("h", "s"):
        for at in (at for at in bare if headed == "h" and _QUARTER.search(bare[at])):
            cause = f"{quoted(bare[at])} could be decimal hours or a time of day: {_AS_HOURS}"
            raise source.error(cause, lines[at])
        unit = headed
    if unit is None and len(bare) < len(given):
        for at in (at for at, number in numbers.items() if 0 < number <= 24):
            cause = f"{quoted(bare[at])} among times of day could be hours: {_AS_HOURS}"
            raise source.error(cause, lines[at])
    if bare:
        unit = unit or _likely_unit(source, list(map(str.strip, bare.values())), numbers.values())
        table.choices.units[f"{table.choices.table}.window"] = unit
        times |= {at: _moment(number, unit) for at, number in numbers.items()}
    return [times.get(at) for at in range(len(cells))]


def _headed_unit(table: "Table") -> str | None:
    """That of `start (s)` and `end (s)`. In `opening hours` the word is none."""
    ends = [table.cast[role] for role in ("earliest", "latest") if role in table]
    units = {time_unit(f"{column.heading} {column.unit}") for column in ends}
    return units.pop() if len(units) == 1 else None


def _moment(number: Fraction, unit: str) -> Fraction:
    if unit == "hhmm":
        return TimeOfDay(number // 100 * 60 + number % 100)
    if unit == "day":
        return TimeOfDay(round(60 * DAY * number), 60)
    return number if unit == "min" else TimeOfDay(number * MINUTES_IN[unit])


def _likely_unit(source: Source, texts: list[str], numbers: Collection[Fraction]) -> str:
    """Bare numbers are minutes, unless they clearly are not."""
    largest, given = max(numbers), list(filter(None, numbers))
    has_zeros = any(re.fullmatch(r"0[1-9]\d\d", text) for text in texts)
    is_hhmm = all(n <= 2400 and n % 100 in (0, 15, 30, 45) for n in given)
    if largest <= 1 and any(number.denominator > 1 for number in numbers):
        unit, name, other = "day", "shares of a day, as a spreadsheet has them", "min"
    elif has_zeros and all(re.fullmatch(r"[0-2]\d[0-5]\d", text) for text in texts):
        unit, name, other = "hhmm", "HHMM", "min"
    elif 0 < largest <= 24:
        unit, name, other = "min", "minutes", "h"
    elif is_hhmm and (largest > DAY or min(given, default=0) >= 500):
        unit, name, other = "min", "minutes", "hhmm"
    elif largest > 7 * DAY:
        unit, name, other = "min", "minutes", "s"
    else:
        return "min"
    source.warn(
        f"times such as {quoted(max(texts, key=lambda text: roughly(text) or 0))} are read as "
        f"{name}. --unit window={unit} or --unit window={other} settles it"
    )
    return unit


def _without_their_date(
    source: Source, cells: dict[int, str], lines: Sequence[int]
) -> dict[int, str]:
    dated = {
        at: match
        for at, cell in cells.items()
        if (match := _DATED.fullmatch(_tidied(cell))) and not _LATER_DAY.fullmatch(match[0])
    }
    days = {match[1]: at for at, match in reversed(dated.items())}
    if len(days) > 1:
        raise source.error(
            f"the times lie on several days: {some(sorted(days))}. Plan one day, and write a time "
            "after its midnight as in 25:30",
            lines[sorted(days.values())[1]],
        )
    return cells | {at: match[2] for at, match in dated.items()}


def _on_the_clock(cell: str) -> TimeOfDay | None:
    text, days = _tidied(cell), 0
    if later := _LATER_DAY.fullmatch(text):
        text, days = later[2] or later[4] or "0:00", int(later[1] or later[3])
    if text.isdecimal() or not (match := _CLOCK.fullmatch(text)):
        return None
    hours = int(match["hours"])
    if (match["half"] and not 1 <= hours <= 12) or (text.endswith("min") and not match["minutes"]):
        return None
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"] == "p")
    minutes = DAY * days + 60 * hours + int(match["minutes"] or 0)
    return TimeOfDay(60 * minutes + round(float(match["seconds"] or 0)), 60)


def _as_clock(match: re.Match[str]) -> str:
    return f"{match[1]}:{match[2] or '00'}"


def _tidied(cell: str) -> str:
    return " ".join(plain(cell[:_LONGEST]).split())
