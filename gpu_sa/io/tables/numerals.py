"""Numbers as people write them: `1234.5`, `1234,5`, `1,234.5`, `1.234,5` or `1 234,5`."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import count, islice
from typing import Literal

import numpy as np

from gpu_sa.io.files.source import Source
from gpu_sa.io.tables.headings import is_unit_of_load
from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_EXPONENT, MAX_NUMBER_CHARACTERS
from gpu_sa.model.messages import quoted
from gpu_sa.model.numbers import exact, non_negative, show

# Whether the point of `1.234` is a decimal point, where the file's other numbers do not tell.
DecimalPoint = Literal["sure", "likely", "unsure"]

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_MAYBE_AMBIGUOUS = {mark: re.compile(rf"\{mark}\d\d\d\b") for mark in ".,"}
# Groups of three, or India's groups of two before the last.
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<gap>[.,'\u2019\s])(\d{2,3}(?P=gap))*\d{3}((?!(?P=gap))[.,]\d*)?"
)
_LEADING = re.compile(r"[(€$£ ]*([+\u2212-]?[\d.,]*\d([eE][+-]?\d+)?)(?![\d.,]*[-/:]\d)")
_BLANKS = {"", "-", "--", "\u2013", "\u2014", "na", "n/a", "nan", "null", "none", "<na>", "\\n"}
_OTHER_MARK = {".": ",", ",": "."}
_WITNESSES_AT_ONCE = 500
# In place of a formula's value, in a workbook that a program wrote and no spreadsheet has saved.
UNCALCULATED = "<a formula that was never calculated>"


class Stored(str):
    """A number that a workbook holds as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class Numerals:
    """Reads the numbers of one file.

    `1,234` and `1.234` can each mean two things. The file's other numbers, which `witnesses`
    lists, settle that where they can; failing them, `point` does; failing that, we refuse.
    """

    def __init__(
        self, source: Source, witnesses: Callable[[], Iterable[str]], point: DecimalPoint
    ) -> None:
        self._source, self._witnesses, self._point = source, witnesses, point
        self._amounts: dict[str, Fraction] = {}
        self._warned = False

    def amount(self, cell: str, name: str, line: int) -> Fraction:
        """The exact value of a cell that must not be negative."""
        if type(cell) is str and cell in self._amounts:
            return self._amounts[cell]
        try:
            value = non_negative(self._plain(cell, name), name)
        except InputError as error:
            raise self._source.error(error, line) from None
        if type(cell) is str:
            self._amounts[cell] = value
        return value

    def digits(self, cell: str, name: str, line: int) -> tuple[int, int]:
        """A value as a whole number and its count of decimals. Ledgers write -5 as 5- or (5)."""
        whole, point, decimals = cell.partition(".")
        is_clear = not point or len(decimals) != 3 or self._decimal_mark == "."
        if is_clear and len(cell) < 20 and (whole + decimals).isdecimal():
            return int(whole + decimals), len(decimals)
        if credit := re.fullmatch(r" *(?:\((\d.*)\)|(\d.*)-) *", cell):
            cell = f"-{credit[1] or credit[2]}"
        with self._source.at(line):
            value = exact(self._plain(cell, name), name)
        places = next(n for n in count() if 10**n % value.denominator == 0)
        return value.numerator * 10**places // value.denominator, places

    def real(self, cell: str, name: str, line: int, *, small: bool = False) -> float:
        """A `small` number, such as a latitude, has no thousands to separate."""
        with self._source.at(line):
            return float(exact(self._plain(cell, name, small=small), name))

    def share(self, cell: str, name: str, line: int) -> Fraction:
        """The exact value of `0.25` or `25%`, which must be from 0 to 1."""
        digits = cell.strip().removesuffix("%")
        with self._source.at(line):
            value = exact(self._plain(digits, name, small=True), name)
            value = value / 100 if "%" in cell else value
            if not 0 <= value <= 1:
                raise InputError(f"{name} must be between 0 and 1, but is {show(value)}")
        return value

    def reals(
        self, cells: Sequence[str], name: str, lines: Sequence[int], *, small: bool = False
    ) -> Floats:
        """As `real` for each cell, but all at once where they are written plainly."""
        joined = "|".join(cells)
        marks = [mark for mark in ".," if mark in joined]
        is_stored = self._source.is_workbook
        typed = "|".join([cell for cell in cells if type(cell) is str]) if is_stored else joined
        is_ambiguous = not small and any(_MAYBE_AMBIGUOUS[mark].search(typed) for mark in marks)
        if "_" not in joined and (not is_ambiguous or marks == [self._decimal_mark]):
            pointed = joined.replace(",", ".").split("|") if "," in marks else cells
            with suppress(ValueError):
                values = np.fromiter(map(float, pointed), np.float64)
                if len(values) == len(cells) and (np.abs(values) <= 10.0**MAX_EXPONENT).all():
                    return values
        pairs = zip(cells, lines, strict=True)
        return np.array([self.real(cell, name, line, small=small) for cell, line in pairs])

    def _plain(self, cell: str, name: str, *, small: bool = False) -> str:
        """The same number with a decimal point and no grouping."""
        text = cell.strip().replace("\N{MINUS SIGN}", "-")
        if not text:
            raise InputError(f"{name} is missing")
        if len(text) > MAX_NUMBER_CHARACTERS:
            raise InputError(f"{name} is longer than {MAX_NUMBER_CHARACTERS} characters")
        if not (small or isinstance(cell, Stored)) and (match := _AMBIGUOUS.fullmatch(text)):
            return self._settled(text, match[1], name)
        if _PLAIN.fullmatch(text):
            return text.replace(",", ".")
        if match := _GROUPED.fullmatch(text):
            return text.replace(match["gap"], "").replace(",", ".")
        raise InputError(f"{name} must be a number, not {quoted(text)}")

    def _settled(self, text: str, mark: str, name: str) -> str:
        decimal, thousands = text.replace(mark, "."), text.replace(mark, "")
        advice = f"Write {text}0 for a decimal or {thousands} for thousands"
        if mark == self._decimal_mark:
            return decimal
        if self._shown_marks == {_OTHER_MARK[mark]}:
            self._warn(f"{text} was read as {thousands}, going by the file's other numbers")
            return thousands
        if mark == "." and self._point == "likely":
            self._warn(f"the point in {text} was taken for a decimal point. {advice}")
            return decimal
        raise InputError(
            f"{name} {text!r} is ambiguous: {mark!r} may be a decimal mark or a thousands "
            f"separator. {advice}"
        )

    def _warn(self, message: str) -> None:
        if not self._warned:
            self._source.warn(message)
        self._warned = True

    @cached_property
    def _shown_marks(self) -> set[str]:
        marks, witnesses = set[str](), iter(self._witnesses())
        while cells := list(islice(witnesses, _WITNESSES_AT_ONCE)):
            # Looking only for marks not yet seen keeps this quick on a large matrix.
            for mark in ".,":
                if mark not in marks and mark in "".join(cells):
                    marks.update(_shown_mark(cell) for cell in cells if mark in cell)
        return marks - {""}

    @property
    def _decimal_mark(self) -> str | None:
        if len(self._shown_marks) == 1:
            return next(iter(self._shown_marks))
        return "." if self._point == "sure" else None


def is_blank(cell: str) -> bool:
    """Empty, or what a person or a program writes for "no value"."""
    return cell.strip().casefold() in _BLANKS


def refuse_uncalculated(source: Source, cells: Sequence[str], lines: Sequence[int]) -> None:
    if source.is_workbook and UNCALCULATED in cells:
        raise source.error(
            "a formula was never calculated, so the file does not hold its value. "
            "Open the workbook in Excel or LibreOffice, recalculate it and save it",
            lines[cells.index(UNCALCULATED)],
        )


def roughly(cell: str) -> float | None:
    """The number that a cell begins with, well enough to tell what its column is."""
    if not (match := _LEADING.match(cell[:MAX_NUMBER_CHARACTERS])):
        return None
    head, _, decimals = match[1].replace(",", ".").replace("\N{MINUS SIGN}", "-").rpartition(".")
    # Where it may be thousands, the larger reading is the one that cannot hide a load.
    point = "" if _AMBIGUOUS.fullmatch(match[1]) or not re.search("[.,]", match[1]) else "."
    try:
        return float(head.replace(".", "") + point + decimals)
    except ValueError:
        return None


def without_unit(cells: list[str]) -> list[str]:
    """`12 kg` as `12`, if the whole column is in that unit."""
    first = next((cell for cell in cells if not is_blank(cell) and cell.strip() != "0"), "")
    unit = re.fullmatch(r" *[\d.,' -]*\d( ?[^\W\d_]+3?\.?) *", first[:MAX_NUMBER_CHARACTERS])
    if not unit or not is_unit_of_load(unit[1]):
        return cells
    bare = {cell: cell.strip().removesuffix(unit[1].strip()).rstrip() for cell in set(cells)}
    return [cell if bare[cell] == cell else bare[cell] for cell in cells]


def _shown_mark(cell: str) -> str:
    """The decimal mark that this one number proves, if any."""
    text = cell.strip()
    if isinstance(cell, Stored) or _AMBIGUOUS.fullmatch(text):
        return ""
    if _PLAIN.fullmatch(text):
        return "." if "." in text else ","
    if match := _GROUPED.fullmatch(text):
        return _OTHER_MARK.get(match["gap"], "." if "." in text else ",")
    return ""
