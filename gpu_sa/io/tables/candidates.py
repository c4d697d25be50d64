"""The columns that could play a role, the likeliest first, by their words and their content."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from gpu_sa.io.tables.columns import Column
from gpu_sa.io.tables.headings import UNKNOWN_WORD
from gpu_sa.io.tables.roles import ROLES, Fit, fit
from gpu_sa.io.tables.times import looks_like_time

Columns: TypeAlias = Sequence[Column]
Knows: TypeAlias = Callable[[str], bool]
_NO_FIT = Fit(doubtful=True, tier=99, other_words=0)
# In a table of orders these can be loads, but among customers they are mostly something else.
_ORDERS_ONLY = {("sales",), ("each", "sales"), ("size",), ("value",), ("count",)}


def candidates(role: str, columns: Columns, knows: Knows | None) -> list[Column]:
    """`knows` tells the ids of the instance, and is None for the instance's own table."""
    apt = fitting(role, columns)
    match role:
        case "id":
            return (_naming_customers(columns, knows) or apt[:1]) if knows else keys_among(columns)
        case "from" | "to" if knows:
            return sorted(apt, key=lambda column: -sum(map(knows, column.filled)))
        case "demand":
            return _loads([c for c in apt if knows or c.words.meanings not in _ORDERS_ONLY])
        case "low":  # Like `from`, a `source` may begin a leg, but it begins no range.
            return _numeric(role, [column for column in apt if not fit("source", column.words)])
        case "day":
            return _days(columns)
        case "weekday":
            return [column for column in columns if column.has_weekdays] or apt
        case "point":
            return [column for column in apt if column.has_points]
        case "type":
            return [column for column in apt if column.depot_cells()]
        case "lat" | "lon":  # In German, these are also a parcel's breadth and length.
            return [c for c in apt if _holds_degrees(c, fit_of(role, c))]
        case "earliest" | "latest" | "service" | "max_duration":
            return [c for c in apt if _is_named(role, c) or _holds_times(c, fit_of(role, c))]
        case "start" | "end":
            return [column for column in apt if not column.has_times_of_day]
        case _ if ROLES[role].numeric:
            return _numeric(role, apt)
    return [column for column in apt if column.filled] or apt[:1]


def fit_of(role: str, column: Column) -> Fit:
    return fit(role, column.words) or _NO_FIT


def fitting(role: str, columns: Columns) -> list[Column]:
    """By their words alone."""
    found = [column for column in columns if fit(role, column.words)]
    return sorted(found, key=lambda column: fit_of(role, column))


def keys_among(columns: Columns) -> list[Column]:
    """The columns that could be the ids of the instance's own table."""
    apt = fitting("id", columns)
    keys = [column for column in apt if column.is_key]
    # Towns and names may repeat, but an id that stands twice is a fault to report.
    if apt and (apt[0].words.name == "id" or (not keys and fit_of("id", apt[0]).tier < 0)):
        return [apt[0], *(key for key in keys if key is not apt[0])]
    others = (c for c in columns if _says_nothing(c) and (c.place == 0 or not c.has_numbers))
    return keys or [column for column in others if column.is_key][:1]


def may_name_rows(column: Column) -> bool:
    """Short numbers under an unknown heading may equal another table's by chance."""
    meanings = set(column.words.meanings)
    is_code = column.has_digits_only and column.mostly(lambda cell: len(cell) > 2)
    if fit("id", column.words) or meanings - {UNKNOWN_WORD} in ({"postal"}, {"postal", "key"}):
        return True
    return _says_nothing(column) and (is_code or column.place == 0 or not column.has_numbers)


def _says_nothing(column: Column) -> bool:
    return set(column.words.meanings) <= {UNKNOWN_WORD}


def _numeric(role: str, apt: Columns) -> list[Column]:
    """A column with the role's very name stays whatever it holds, so that its faults are named."""
    return [c for c in apt if _is_named(role, c) or (c.has_numbers and not c.has_dates)]


def _is_named(role: str, column: Column) -> bool:
    return column.words.name == role.replace("_", "")


def _holds_degrees(column: Column, how: Fit) -> bool:
    return column.has_fine_decimals if how.doubtful else how.tier < 0 or column.has_numbers


def _holds_times(column: Column, how: Fit) -> bool:
    is_shown = not how.doubtful or column.has_times_of_day or column.has_clock_times
    return is_shown and column.mostly(looks_like_time)


def _loads(apt: Columns) -> list[Column]:
    """Of equally apt headings, the larger numbers are the safer guess."""
    loads = _numeric("demand", apt)
    loads.sort(key=lambda column: (fit_of("demand", column), -sum(column.numbers)))
    loads.sort(key=lambda column: column.words.meanings != ("demand",))
    if loads and fit_of("demand", loads[0]).doubtful:
        return [load for load in loads if load.words.name == "amount" or not load.has_cents]
    return loads


def _days(columns: Columns) -> list[Column]:
    """Dates whatever their heading, or else the labels or numbers under a heading of days."""
    dated = [column for column in columns if column.has_dates]
    dated = dated or [column for column in columns if column.has_dates_without_year]
    dated.sort(key=lambda column: (fit_of("day", column), _is_odd_day(column)))
    labelled = [
        column
        for column in fitting("day", columns)
        if not (column in dated or column.has_weekdays or column.has_clock_times)
        and (column.filled or column.words.name in ("day", "date"))
    ]
    if dated and (fit("day", dated[0].words) or _is_the_day(dated[0], labelled)):
        return dated
    return [*labelled, *dated]


def _is_the_day(dates: Column, labelled: Columns) -> bool:
    """Then it settles any label, such as the day of the month."""
    distinct = len(set(dates.sample))
    settles = (len(set(zip(dates.sample, c.sample, strict=True))) == distinct for c in labelled)
    return not _is_odd_day(dates) and all(settles)


def _is_odd_day(column: Column) -> bool:
    """A date of payment, or a long number that only may be a time."""
    return "paperwork" in column.words.meanings or (
        _says_nothing(column) and column.has_digits_only
    )


def _naming_customers(columns: Columns, knows: Knows) -> list[Column]:
    """Numbers of orders, lines and stops can equal customers' ids, so words count too."""
    scores = {c: score for c in fitting("id", columns) if (score := _match(c, knows))}
    plain = [c for c in scores if not {"customer", "place"}.isdisjoint(c.words.meanings)]
    for column in list(scores):
        if len(scores) > 1 and column not in plain and _numbers_rows(column, plain):
            del scores[column]
    texts = [c for c in columns if not fit("id", c.words) and not c.has_numbers]
    is_open = all("order" in column.words.meanings for column in scores)
    others = (c for c in columns if is_open and not fit("id", c.words) and c.has_numbers)
    numbers = [column for column in others if _says_nothing(column) or may_name_rows(column)]
    scores |= {c: _match(c, knows) for c in (*texts, *numbers) if c.mostly(knows)}
    scores = scores or {c: score for c in texts if (score := _match(c, knows))}
    best = max(scores.values(), default=0)
    likely = [column for column, score in scores.items() if 2 * score >= best]
    return sorted(likely, key=lambda c: fit_of("id", c)) + [c for c in plain if c not in likely]


def _match(column: Column, knows: Knows) -> float:
    """The share of rows that name a customer, times how many they name."""
    known = set(filter(knows, set(column.filled)))
    return len(known) * sum(cell in known for cell in column.filled) / max(len(column.filled), 1)


def _numbers_rows(column: Column, plainly_customers: Columns) -> bool:
    if fit("stop", column.words) and column.has_digits_only:
        return True
    if not plainly_customers:
        return False
    is_serial = column.counts_rows or (column.is_key and not plainly_customers[0].is_key)
    return is_serial or (fit_of("id", column).tier >= 0 and column.has_digits_only)
