"""Times as whole numbers: exact for typed decimals, and otherwise rounded to the safe side."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_sa.engine.basis import Basis
from gpu_sa.engine.geometry import Estrangement
from gpu_sa.engine.legs import table_of
from gpu_sa.engine.part import Extent, Part, flags
from gpu_sa.engine.records import FAR, RULE_TIER
from gpu_sa.engine.rules import length
from gpu_sa.engine.structs import pointer, struct
from gpu_sa.model.problem import Problem
from gpu_sa.model.rules.clock import Clock
from gpu_sa.model.timing import Timing
from gpu_sa.model.vehicles import VehicleType

NEVER = 2**50
WINDOW = struct("clock_rule::Window", opens="i8", closes="i8", service="i8", padding="i8")
SHIFT = struct(
    "clock_rule::Shift", leave_from="i8", leave_by="i8", end_from="i8", end_by="i8", longest="i8"
)
# Forwards, the earliest departure from a node. Backwards, the negated latest arrival there that
# leaves the rest of the route on time.
TIMES = struct("clock_rule::Times", ready="i8")
# The stretch of a route from one of its ends up to and including a stop.
SPAN = struct(
    "clock_rule::Span",
    busy="i8",  # Driving and service.
    bound="i8",  # By its windows: forwards the latest start, negated; backwards the earliest end.
)
RULE = struct(
    "clock_rule::Rule",
    windows=pointer(WINDOW),  # For each customer.
    windows_back=pointer(WINDOW),  # The negated windows in which the services end.
    times=pointer(TIMES),
    times_back=pointer(TIMES),
    spans=pointer(SPAN),
    spans_back=pointer(SPAN),
    shifts=pointer(SHIFT),  # For each type of vehicle.
    drives=pointer("i4"),  # Laid out as the legs are. Without it, the legs themselves serve.
    pace="i4",  # The time that one unit of those takes.
)
FLAGS = ("CLOCK", "DURATION", "DRIVE_TABLE")
_FINEST_PACE = 2**12
_WAIT_WEIGHT = 0.2  # As in Vidal, Crainic, Gendreau and Prins (2013).


def timing_in_force(problem: Problem) -> Timing | None:
    return problem.timing if Clock in problem.rules_in_force else None


def encode(basis: Basis) -> Part:
    problem, legs = basis.problem, basis.legs
    if not (timing := timing_in_force(problem)):
        return Part()
    tables: dict[str, NDArray[Any]] = {}
    scale, error, stretch = legs.scale, legs.error, legs.stretch
    if not timing.follows_distances:
        tables["drives"], scale = _drive_table(timing, basis)
        error, stretch = 0, 1
    elif legs.has_far and not length.reach(problem):
        # A far leg is longer than its entry. Only in a table of drives does it take for ever.
        tables["drives"] = legs.part.tables["matrix"][0]
    # A whole number of units to a minute keeps ties, whatever the speed.
    pace = timing.pace.numerator if timing.pace.numerator <= _FINEST_PACE else _FINEST_PACE
    pace = pace if stretch == 1 else _FINEST_PACE
    minute, pace = scale * pace / timing.pace, math.ceil(pace * stretch)
    lost = error * pace  # On each leg.

    def up(time: Fraction) -> int:
        return min(math.ceil(time * minute), NEVER)

    def down(time: Fraction | None) -> int:
        return NEVER - 1 if time is None else min(math.floor(time * minute), NEVER - 1)

    def shift(vehicle: VehicleType) -> tuple[int, ...]:
        (leave_from, leave_by), (end_from, end_by) = timing.leaving(vehicle), timing.ending(vehicle)
        hours = [up(leave_from) + lost, down(leave_by) + lost, up(end_from), down(end_by)]
        if hours[0] > hours[1] or hours[2] > hours[3]:
            hours[3] = -1
        return *hours, down(vehicle.max_duration) - lost

    stops = ((timing.windows[node], timing.service[node]) for node in basis.original.tolist())
    windows = [(up(opens), down(closes), up(time) + lost, 0) for (opens, closes), time in stops]
    back = [(-closes - time, -opens - time, time, 0) for opens, closes, time, _ in windows]
    tables["windows"], tables["windows_back"] = np.array(windows, WINDOW), np.array(back, WINDOW)
    tables["shifts"] = np.array([shift(vehicle) for vehicle in problem.types], SHIFT)
    limited = any(vehicle.max_duration for vehicle in problem.types)
    own = dict.fromkeys(("times", "times_back"), Extent(per_node=1, tier=RULE_TIER))
    own |= dict.fromkeys(("spans", "spans_back"), Extent(per_node=int(limited)))
    variant = flags(CLOCK=True, DURATION=limited, DRIVE_TABLE="drives" in tables)
    return Part(variant, {"pace": pace}, tables, own=own)


def estrangement(basis: Basis) -> Estrangement | None:
    """Two customers are the less near, the more a vehicle would wait or be late between them."""
    if not (timing := timing_in_force(basis.problem)) or basis.problem.windows is None:
        return None
    opens, closes, service = timing.floats[basis.original].T
    minutes = float(timing.pace / basis.legs.scale)  # For a unit of the legs.
    if not timing.follows_distances:
        stops, legs = basis.original[1:], basis.problem.distances.legs
        drives, lengths = (each(stops, stops[::-1]) for each in (timing.legs, legs))
        known = np.isfinite(drives + lengths)
        minutes *= (drives[known].sum() or 1) / (lengths[known].sum() or 1)

    def one_way(first: Any, second: Any, drive: Any) -> Any:
        wait = opens[second] - (closes[first] + service[first] + drive)
        late = opens[first] + service[first] + drive - closes[second]
        return _WAIT_WEIGHT * wait.clip(min=0) + late.clip(min=0)

    def added(rows: Any, others: Any, legs: Any) -> Any:
        drive = legs * minutes
        return np.minimum(one_way(rows, others, drive), one_way(others, rows, drive)) / minutes

    return added


def sample(variant: frozenset[str], arguments: dict[str, Any]) -> None:
    if "CLOCK" not in variant:
        return
    places, customers = len(arguments["coordinates"]), len(arguments["demands"])
    opens = [40 + 37 * node % 90 for node in range(customers)]
    depots = [(38, 155)] * (places - customers)
    arguments["windows"] = [
        depots[0],
        *((time, time + 20 + time % 40) for time in opens),
        *depots[1:],
    ]
    arguments["service"] = [node % 6 for node in range(customers)]
    if fleet := arguments.get("fleet"):
        fleet[1] = replace(fleet[1], earliest=50, latest=130)
    if "DURATION" in variant:
        arguments["max_duration"] = 100
    if "DRIVE_TABLE" in variant:
        points = arguments["coordinates"]
        arguments["durations"] = np.abs(points[:, None] - points).max(axis=2) + np.tri(places, k=-1)
    else:
        arguments["speed"] = 90


def _drive_table(timing: Timing, basis: Basis) -> tuple[NDArray[np.int32], Fraction]:
    table = table_of(timing.table, basis.legs.rows)
    longest = table.max(where=np.isfinite(table), initial=0)
    scale = Fraction(10) ** math.floor(math.log10((FAR - 1) / (longest or 1)))
    return np.ceil(table * (float(scale) * (1 - 1e-14))).clip(max=FAR).astype(np.int32), scale
