"""When each place is open, how long it takes, and how long the drive between two takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gpu_sa.model.distances import FLOAT_NOISE, Distances, Floats, sample_legs
from gpu_sa.model.times import ANY_TIME, Window
from gpu_sa.model.vehicles import VehicleType


@dataclass(frozen=True, eq=False)
class Timing:
    """`windows` and `service` have an entry for each node, the depots included.

    A drive takes `pace` minutes for each unit of its leg in `table`. That is the problem's own
    distances, unless durations were given.
    """

    windows: tuple[Window, ...]
    service: tuple[Fraction, ...]
    table: Distances
    pace: Fraction
    follows_distances: bool
    shows_clock: bool

    def legs(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """Driving minutes, like `Distances.legs`."""
        return self.table.legs(origins, targets) * float(self.pace)

    def speeds(self, distances: Distances) -> Floats:
        """Distance an hour, on a sample of the legs."""
        starts, ends = sample_legs(distances.nodes)
        lengths, minutes = distances.legs(starts, ends), self.legs(starts, ends)
        kept = (np.minimum(lengths, minutes) > 0) & np.isfinite(lengths + minutes)
        return 60 * lengths[kept] / minutes[kept]

    @cached_property
    def floats(self) -> Floats:
        """A row for each node: earliest, latest (or infinity) and service."""
        rows = zip(self.windows, self.service, strict=True)
        return np.array([(a, inf if b is None else b, time) for (a, b), time in rows], np.float64)

    def leaving(self, vehicle: VehicleType) -> Window:
        """When it may leave: within its own hours and its first depot's."""
        opens, closes = self.windows[vehicle.start]
        return max(opens, vehicle.earliest), closes

    def ending(self, vehicle: VehicleType) -> Window:
        """When its route may end. It waits for a depot that is not yet open."""
        opens, closes = ANY_TIME if vehicle.end is None else self.windows[vehicle.end]
        return opens, min((t for t in (closes, vehicle.latest) if t is not None), default=None)

    def schedule(self, vehicle: VehicleType, nodes: Sequence[int]) -> "Schedule":
        """In floats, which are quick, and decide all but ties."""
        ends = [
            (float(opens), inf if closes is None else float(closes), 0.0)
            for opens, closes in (self.leaving(vehicle), self.ending(vehicle))
        ]
        visits = [ends[0], *self.floats[list(nodes)].tolist(), ends[1]]
        return _schedule(visits, (self._lengths(vehicle, nodes) * float(self.pace)).tolist())

    def exact_schedule(self, vehicle: VehicleType, nodes: Sequence[int]) -> "Schedule":
        """In fractions. An irrational leg is shortened by what its float may be off by."""
        lengths = self._lengths(vehicle, nodes)
        if not self.table.are_decimals:
            lengths = (lengths * (1 - FLOAT_NOISE) - self.table.coordinate_noise).clip(min=0)
        windows = [self.leaving(vehicle), *(self.windows[n] for n in nodes), self.ending(vehicle)]
        service = [0, *(self.service[node] for node in nodes), 0]
        visits = [
            (opens, inf if closes is None else closes, time)
            for (opens, closes), time in zip(windows, service, strict=True)
        ]
        return _schedule(visits, [Fraction(repr(leg)) * self.pace for leg in lengths.tolist()])

    def _lengths(self, vehicle: VehicleType, nodes: Sequence[int]) -> Floats:
        """A leg without a road is left out: that is a fault of its own."""
        path = [vehicle.start, *nodes, nodes[-1] if vehicle.end is None else vehicle.end]
        lengths = self.table.legs(path[:-1], path[1:])
        return np.where(np.isinf(lengths), 0.0, lengths)


class Schedule(NamedTuple):
    """Each list has the departure, the stops, and the route's end. `late` is negative if early."""

    arrivals: list[Any]
    starts: list[Any]
    late: list[Any]

    @property
    def duration(self) -> Any:
        return self.starts[-1] - self.starts[0]


def _schedule(visits: Sequence[Sequence[Any]], drives: Sequence[Any]) -> Schedule:
    """The shortest, and of those the earliest: the vehicle leaves late rather than wait.

    A visit is (earliest, latest, service). Leaving late never makes a stop late, or later still.
    """
    prompt = _leaving_at(visits[0][0], visits, drives)
    waited, spare = 0, inf
    for arrival, start, late in zip(*prompt, strict=True):
        waited += start - arrival
        spare = min(spare, waited + max(-late, 0))
    if not (delay := min(waited, spare)):
        return prompt
    # Each start is now as early as it was or within its window, so the prompt lateness stands.
    return _leaving_at(visits[0][0] + delay, visits, drives)._replace(late=prompt.late)


def _leaving_at(time: Any, visits: Sequence[Sequence[Any]], drives: Sequence[Any]) -> Schedule:
    schedule = Schedule([], [], [])
    for (earliest, latest, service), drive in zip(visits, [*drives, 0], strict=True):
        start = max(time, earliest)
        schedule.arrivals.append(time)
        schedule.starts.append(start)
        schedule.late.append(start - latest)
        time = start + service + drive
    return schedule
