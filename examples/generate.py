"""Write the example data: `python examples/generate.py [FOLDER]`. All of it is invented."""

import csv
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from random import Random
from typing import NamedTuple

SEED = 4
SHOPS, TOWN_CUSTOMERS, TOWN_CAPACITY = 50, 30, 100
CENTRE_LAT, CENTRE_LON, KM_PER_DEGREE = 48.9, 4.3, 111.2
# Kilometres east and north of the centre, and the spread of the shops around there.
DISTRICTS = {
    "Market": (0.0, 0.0, 1.0),
    "Abbey": (-2.4, 1.0, 0.9),
    "Station": (2.6, -0.8, 0.9),
    "Hilltop": (1.0, 4.2, 0.9),
    "Harbour": (-3.0, -3.2, 0.9),
    "Mill": (6.0, 2.8, 1.0),
    "Orchard": (-6.4, 3.2, 1.0),
    "Meadow": (4.6, -4.0, 1.1),
}
TRADES = ("Bakery", "Grocer", "Cafe", "Deli", "Bistro", "Hotel", "Canteen", "Kiosk")
# The spread of the logarithm of a shop's orders, from steady to erratic.
TEMPERS = (0.04, 0.04, 0.1, 0.1, 0.25, 0.5)
# Focal intervals as multiples of the stated demand, with their masses.
HABITS = (
    ((1, 1, 1),),
    ((1, 1, 0.8), (0.9, 1.1, 0.2)),
    ((0.8, 1.2, 1),),
    ((1, 1, 0.7), (1, 1.6, 0.3)),
    ((1, 1, 0.5), (0.7, 1.3, 0.4), (0, 2, 0.1)),
)

Row = Sequence[object]


class Shop(NamedTuple):
    name: str
    east: float
    north: float
    usual: float
    temper: float


def main(folder: Path) -> None:
    random = Random(SEED)
    shops = list(invent_shops(random))
    places = [("depot", 0.9, 1.4), *((shop.name, shop.east, shop.north) for shop in shops)]
    rows = [(name, *degrees(east, north)) for name, east, north in places]
    write_table(folder / "customers.csv", "id,lat,lon", rows)
    for name, first in (("orders", date(2025, 1, 6)), ("later-orders", date(2025, 4, 7))):
        write_table(folder / f"{name}.csv", "day,node,demand", orders(random, shops, first))

    stated = {node: random.randint(6, 24) for node in range(2, TOWN_CUSTOMERS + 2)}
    (folder / "town.vrp").write_text(town(random, stated), newline="\n")
    write_table(folder / "town-demands.csv", "node,low,high,mass", focals(random, stated))


def invent_shops(random: Random) -> Iterator[Shop]:
    for district, trade in sorted(random.sample(list(product(DISTRICTS, TRADES)), SHOPS)):
        east, north, spread = DISTRICTS[district]
        place = random.gauss(east, spread), random.gauss(north, spread)
        yield Shop(f"{district} {trade}", *place, random.uniform(40, 180), random.choice(TEMPERS))


def degrees(east: float, north: float) -> tuple[str, str]:
    lon = CENTRE_LON + east / (KM_PER_DEGREE * math.cos(math.radians(CENTRE_LAT)))
    return f"{CENTRE_LAT + north / KM_PER_DEGREE:.5f}", f"{lon:.5f}"


def orders(random: Random, shops: list[Shop], monday: date) -> Iterator[Row]:
    """Thirteen weeks of working days. Every order is drawn on its own."""
    for week, weekday, shop in product(range(13), range(5), shops):
        day = monday + timedelta(weeks=week, days=weekday)
        yield day, shop.name, round(shop.usual * random.lognormvariate(0, shop.temper))


def town(random: Random, stated: dict[int, int]) -> str:
    lines = [
        "NAME : town",
        "COMMENT : Invented for gpu-sa by generate.py",
        "TYPE : CVRP",
        f"DIMENSION : {len(stated) + 1}",
        "EDGE_WEIGHT_TYPE : EUC_2D",
        f"CAPACITY : {TOWN_CAPACITY}",
        "NODE_COORD_SECTION",
        "1 50 50",
        *(f"{node} {random.randint(0, 100)} {random.randint(0, 100)}" for node in stated),
        "DEMAND_SECTION",
        "1 0",
        *(f"{node} {demand}" for node, demand in stated.items()),
        *("DEPOT_SECTION", "1", "-1", "EOF"),
    ]
    return "\n".join(lines) + "\n"


def focals(random: Random, stated: dict[int, int]) -> Iterator[Row]:
    for node, demand in stated.items():
        for low, high, mass in random.choice(HABITS):
            yield node, round(low * demand), round(high * demand), mass


def write_table(path: Path, header: str, rows: Iterable[Row]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
