"""Tables of places, and what is read from them."""

from pathlib import Path

import numpy as np

import gpu_sa


def scattered(count, seed=0):
    return (np.random.default_rng(seed).uniform(0, 0.02, (count, 2)) + np.array([50, 8])).round(6)


def write_table(places, ids=None):
    """The first is the depot, and each of the others orders 1."""
    ids = ["depot", *(ids or (f"c{number}" for number in range(1, len(places))))]
    rows = [
        f"{id_},{lat},{lon},{int(id_ != 'depot')},{'' if id_ == 'depot' else '18:00'}"
        for id_, (lat, lon) in zip(ids, places, strict=True)
    ]
    Path("places.csv").write_text("\n".join(["id,lat,lon,demand,latest", *rows]))
    return "places.csv"


def read(places, roads, ids=None, **options):
    return gpu_sa.read(write_table(places, ids), roads=roads, **{"capacity": 4, **options})


def legs(places, roads, **options):
    """Kilometres and minutes."""
    problem = read(places, roads, time_windows=True, **options)
    return np.dstack([problem.distances.matrix, problem.durations])
