"""The unit of a load, a time or a length, where a heading or the cells name one."""

import re
from fractions import Fraction
from typing import NamedTuple

from gpu_sa.io.tables.columns import Column
from gpu_sa.io.tables.headings import plain


class LoadUnit(NamedTuple):
    """A weight may be in any unit, and then has no `name`."""

    kind: str
    name: str | None = None

    def __str__(self) -> str:
        return f"in {self.name}" if self.name else f"a {self.kind}"

    def contradicts(self, other: "LoadUnit") -> bool:
        return self.kind != other.kind or len({self.name, other.name} - {None}) > 1


LOADS = {
    word: LoadUnit(kind, words.split()[0])
    for kind, units in {
        "weight": ["kg kgs kilo kilos kilograms", "tonnes t tons tonnen toneladas", "lb lbs"],
        "volume": ["m3 cbm", "litres l litre liter liters litros", "gallons"],
        "count of pallets": ["pallets pallet pal palette paletten palettes palets pales"],
        "count of boxes": ["boxes box cases crates cartons kisten kartons caisses cajas"],
    }.items()
    for words in units
    for word in words.split()
}
_OTHER_UNITS = {"ea", "each", "pc", "pcs", "st", "stk", "cs", "ctn", "to", "g", "units"}
_TIMES = (
    "s sec secs second seconds sek sekunden secondes segundos",
    "min m mn mins minute minutes minuten minutos",
    "h hr hrs hour hours std stunden heures horas",
)
_LENGTHS = ("m meter meters metre metres", "km kms kilometers kilometres", "mi mile miles")
TIME_WORDS, _LENGTH_WORDS = (
    {word: words.split()[0] for words in units for word in words.split()}
    for units in (_TIMES, _LENGTHS)
)
MINUTES_IN = {"s": Fraction(1, 60), "min": Fraction(1), "h": Fraction(60), "day": Fraction(1440)}
KM_IN = {"m": Fraction(1, 1000), "km": Fraction(1), "mi": Fraction("1.609344")}
# Each kind of load in its own base: kilograms or litres.
AMOUNT_IN: dict[str, Fraction | int] = {"kg": 1, "tonnes": 1000, "lb": Fraction("0.45359237")}
AMOUNT_IN |= {"litres": 1, "m3": 1000, "gallons": Fraction("3.785411784")}
_AMOUNT_WORDS = {word: str(unit.name) for word, unit in LOADS.items() if unit.name in AMOUNT_IN}
# The roles of `--unit`, each with its units by the words for them.
UNITS = {
    **dict.fromkeys(("durations", "service", "max_duration"), TIME_WORDS | {"day": "day"}),
    "window": TIME_WORDS | {"day": "day", "hhmm": "hhmm"},
    **dict.fromkeys(("matrix", "max_length", "distance_cost"), _LENGTH_WORDS),
    **dict.fromkeys(("demand", "capacity"), _AMOUNT_WORDS),
}


def load_unit(column: Column) -> LoadUnit | None:
    """That of `12 kg`, or else of `Payload (kg)` or `Weight`."""
    first = next((cell for cell in column.filled if cell != "0"), "")
    for text in (first.lstrip("0123456789.,' "), column.unit, column.heading):
        if len(units := {LOADS[word] for word in _words(text) if word in LOADS}) == 1:
            return units.pop()
    kinds = {"weight", "volume"}.intersection(column.words.meanings)
    return LoadUnit(kinds.pop()) if len(kinds) == 1 else None


def names_a_load_unit(cell: str) -> bool:
    word = plain(cell).strip(" .")
    return word in LOADS or word in _OTHER_UNITS


def time_unit(text: str) -> str | None:
    """That of `service (s)` or `maxHours`."""
    return next(filter(None, map(TIME_WORDS.get, reversed(_words(text)))), None)


def length_unit(text: str) -> str | None:
    return next(filter(None, map(_LENGTH_WORDS.get, reversed(_words(text)))), None)


def _words(text: str) -> list[str]:
    divided = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    return re.findall(r"m3|[a-z]+(?:['\u2019][a-z]+)?", plain(divided))
