"""The roles that a column can play, and how well a heading's words fit each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from gpu_sa.io.tables.headings import Heading, understood

MEASURES = ("weight", "kg", "volume", "litres")  # They say in what, so they are no other words.
_MOST_OTHER_WORDS = 4  # More make a sentence, not a heading.


@dataclass(frozen=True)
class Role:
    """Which headings fit, the surest first.

    A pattern lists meanings of `vocabulary` that the heading must have or, after a minus, lack.

    Attributes:
        names: Whole headings.
        patterns: Separated by commas. The heading may have other words too.
        doubtful: Patterns for a heading without other words, which may well mean something else.
        never: Meanings that rule out every pattern.
        not_last: One that does so at the end: `Pallet no` is no load, but `No of pallets` is.
        numeric: Whether the cells are numbers.
    """

    names: str = ""
    patterns: str = ""
    doubtful: str = ""
    never: str = ""
    not_last: str = ""
    numeric: bool = False


class Fit(NamedTuple):
    """Less is better."""

    doubtful: bool
    tier: int
    other_words: int


def _axis(name: str, other: str, names: str = "", doubtful: str = "") -> Role:
    patterns = f"{name} customer, {name} delivery, {name} to, {name} -from -pickup, {name}"
    return Role(
        f"{name} {names}", patterns, doubtful, never=f"{other} depot low high", numeric=True
    )


def _part_of_a_date(name: str, *more: str) -> Role:
    """A `model year` must not divide a day's orders."""
    patterns = [f"{name} {other}" for other in ("", "number", "key", "order", "delivery")]
    return Role(doubtful=", ".join([*patterns, *more]))


def _window_end(names: str, side: str, way: str, bound: str, other: str) -> Role:
    """A bare `from` or `to` is one only if its cells are times of day. `open_to` is a closing."""
    nouns = ("window", "shift", "time -service", "available")
    patterns = [side, f"window {bound}", *(f"{noun} {way}" for noun in nouns)]
    patterns = [f"{pattern} {other}" for pattern in patterns]
    patterns += ["early to", "early late"] * (side == "late")
    doubtful = f"{way}, delivery {way}, service {way}, service time {way}, vehicle {way}"
    return Role(names, ", ".join(patterns), doubtful, never="money distance kind")


_NO_LABEL = "day time money demand quantity weight volume packs count kind lat lon x y postal"
_NO_DEPOT = "time shift day lat lon x y coordinates money fuel"
ROLES = {
    "x": _axis("x", "y packs"),
    "y": _axis("y", "x packs number"),
    "lat": _axis("lat", "lon", "latitude breitengrad latitud", "breadth, coordinates breadth"),
    "lon": _axis(
        "lon", "lat", "lng long longitude langengrad longitud", "length, coordinates length"
    ),
    "point": Role(patterns="lat lon, x y, coordinates, place, sequence", never="depot"),
    "depot_lat": Role(patterns="depot lat", numeric=True),
    "depot_lon": Role(patterns="depot lon", numeric=True),
    "id": Role(
        names="id node nodeid customerid clientid stopid siteid storeid locationid customerno "
        "customernumber customernr customercode custid nodeno nodenumber code customer client "
        "kunde cliente store site location customername name nom stop",
        patterns="customer key, customer number, place key, place number, stop key, customer, "
        "place, key -order -invoice, number -order -invoice, name, index, stop, to, town, "
        "key, number",
        never=f"{_NO_LABEL} product route trip vehicle driver depot sequence",
    ),
    "type": Role(patterns="kind place, kind stop, kind, depot", never="key name lat lon vehicle"),
    "demand": Role(
        patterns="demand, quantity, load, weight -each -product, kg -each -product, "
        "volume -each -product, litres -each -product, packs -each",
        doubtful="amount, order amount, delivery amount, order size, delivery, count, sales, "
        "size, value, each sales",
        never="money key time kind pickup stock spread low high probability distance",
        not_last="number",
        numeric=True,
    ),
    "low": Role("low", "low demand, low, from", never="time reliability", numeric=True),
    "high": Role("high", "high demand, high, to", never="time", numeric=True),
    "mass": Role("mass probability prob m p weight", "probability, mass", numeric=True),
    "source": Role("source sourceid sourcename quelle fuente sensor sensorid"),
    "reliability": Role("reliability", "reliability"),
    "alpha": Role("alpha", numeric=True),
    "gamma": Role("gamma", numeric=True),
    "day": Role(
        patterns="day delivery, day shipping, day -paperwork -money -week -each",
        never="demand quantity weight volume packs",
    ),
    "weekday": Role(patterns="weekday, day week"),
    "week": _part_of_a_date("week", "week year"),
    "month": _part_of_a_date("month", "month name", "month year"),
    "year": _part_of_a_date("year"),
    "order": Role(
        patterns="order key, order number, invoice key, invoice number",
        doubtful="order, invoice",
        never=f"{_NO_LABEL} product sequence",
    ),
    "order_total": Role(),  # These two are never guessed.
    "unused": Role(),
    "route": Role(patterns="route", never=f"{_NO_LABEL} load distance stop sequence order"),
    "vehicle": Role(
        patterns="vehicle, driver", never=f"{_NO_LABEL} load distance stop sequence stock"
    ),
    "vehicle_type": Role(
        "type vehicletype model modell modele modelo",
        "vehicle kind, kind, vehicle name, name, vehicle, key",
        never="depot money stock count distance time weight",
    ),
    "trip": Role(patterns="trip", never=f"{_NO_LABEL} load distance stop sequence order"),
    "stop": Role(
        names="stop stopno stopnumber sequence seq position order visit",
        patterns="sequence, stop order, route order, stop number, stop index",
        doubtful="delivery order, order, stop",
        never=f"{_NO_LABEL} key name",
        numeric=True,
    ),
    "from": Role("from de i", "from", never="lat lon x y time"),
    "to": Role("to a j", "to", never="lat lon x y time"),
    "distance": Role("distance", "distance", "money, weight, value", never="time", numeric=True),
    "duration": Role("duration min", "time", numeric=True),
}
# Those of clocks and fleets. Each sets a limit or a price.
RULE_ROLES = {
    "earliest": _window_end("earliest readytime twstart", "early", "from", "low", "-late -to"),
    "latest": _window_end("latest duetime duedate due twend", "late", "to", "high", "-early"),
    "window": Role(
        "window openinghours offnungszeiten shift",
        "window",
        never="early late from to low high key kind",
    ),
    "service": Role(
        "service duration dauer duree duracion standzeit",
        "service time, service low, stop time",
        never="early late from to window day kind money",
    ),
    "prize": Role("prize", "prize", numeric=True),
    "capacity": Role(
        "capacity cap nutzlast",
        "stock, load, weight high, kg high, volume high, packs high",
        never="money time distance stop depot",
        numeric=True,
    ),
    "count": Role(
        "count vehicles number units anzahl fahrzeuge anzahlfahrzeuge nombre vehicules vehiculos n",
        "count, available, quantity",
        "number vehicle",
        never="money time distance stop stock key load packs",
        not_last="number",
        numeric=True,
    ),
    "fixed_cost": Role(
        "fixedcost",
        "fixed, money day, money vehicle, money route, money trip",
        never="distance time stop",
        numeric=True,
    ),
    "distance_cost": Role(
        "distancecost variablecost", "money distance", never="fixed time", numeric=True
    ),
    "max_length": Role(
        "maxlength range reichweite autonomie autonomia",
        "distance high, distance stock, length high",
        never="money",
        numeric=True,
    ),
    "max_duration": Role(
        "maxduration shift duration",
        "time high, time stock, shift time, shift distance, shift high",
        never="money early late from to service window",
    ),
    "max_stops": Role("maxstops", "stop high, stop stock, customer high", numeric=True),
    "start": Role("start base home", "from, early depot, depot -to -late", never=_NO_DEPOT),
    "end": Role("end", "to, pickup, late depot", "late", never=_NO_DEPOT),
}
ROLES |= RULE_ROLES


def fit(role: str, heading: Heading) -> Fit | None:
    if heading.name in (names := ROLES[role].names.split()):
        return Fit(False, names.index(heading.name) - len(names), 0)
    return _fit_of_meanings(role, heading.meanings)


@lru_cache(maxsize=4096)
def _fit_of_meanings(role: str, meanings: tuple[str, ...]) -> Fit | None:
    rules = ROLES[role]
    if not set(rules.never.split()).isdisjoint(meanings) or rules.not_last in meanings[-1:]:
        return None
    for doubtful, patterns in enumerate((rules.patterns, rules.doubtful)):
        for tier, pattern in enumerate(filter(None, patterns.split(","))):
            others = _other_words(pattern.split(), meanings)
            if others is not None and others <= (0 if doubtful else _MOST_OTHER_WORDS):
                return Fit(bool(doubtful), tier, others)
    return None


def roles_among(cells: Sequence[str], roles: Sequence[str]) -> set[str]:
    """The roles that this row would fill as a header, going by its words alone."""
    free = [heading for heading in map(understood, cells) if heading.name]
    found = set()
    for role in roles:
        if fitting := [(how, each) for each in free if (how := fit(role, each)) is not None]:
            free.remove(min(fitting)[1])
            found.add(role)
    return found


def _other_words(pattern: list[str], meanings: tuple[str, ...]) -> int | None:
    if any((word.lstrip("-") in meanings) == word.startswith("-") for word in pattern):
        return None
    return sum(meaning not in (*pattern, *MEASURES, "packs") for meaning in meanings)
