"""The run loop: rounds of moves on any back end, until the budget is spent."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gpu_sa.engine import temperature
from gpu_sa.engine.batch import Backend, Batch, Outcome
from gpu_sa.engine.compilation import now
from gpu_sa.engine.cooperation import replaced_share
from gpu_sa.engine.islands import Islands
from gpu_sa.engine.regions import regions_of_best
from gpu_sa.engine.reheating import keep_gains
from gpu_sa.engine.schedule import Pace, Schedule
from gpu_sa.model.errors import BackendError


@dataclass
class Course:
    """How far a search has come. `convergence` holds pairs of seconds and best cost."""

    progress: float = 0
    moves: int = 0
    seconds: float = 0
    interrupted: bool = False
    error: str | None = None
    convergence: list[tuple[float, float]] = field(default_factory=list)


def run(
    backend: Backend,
    islands: Islands,
    schedule: Schedule,
    watch: Callable[[Course], None] | None = None,
) -> Course:
    """Anneal the islands. Ctrl-C or a failing device loses only the round that is under way."""
    course, began = Course(progress=schedule.done), now()
    try:
        _run_rounds(backend, islands, schedule, course, watch)
    except KeyboardInterrupt:
        course.interrupted = True
    except BackendError as error:
        course.error = str(error)
    course.seconds = now() - began
    return course


def _run_rounds(
    backend: Backend,
    islands: Islands,
    schedule: Schedule,
    course: Course,
    watch: Callable[[Course], None] | None,
) -> None:
    began, layout, encoding = now(), islands.layout, islands.encoding
    random = np.random.RandomState(np.random.MT19937(schedule.seed))
    span = schedule.deadline - began
    asked = fruitless = 0  # Moves a chain: in all, and since reheating last gained.

    def pace() -> Pace:
        speed = course.moves / layout.chains / max(course.seconds, 1e-9)
        return Pace(span, now() - began, asked, speed)

    def advance(batch: Batch, **settings: Any) -> Outcome:
        nonlocal asked
        batch = replace(batch, seed=int(random.randint(2**63, dtype=np.uint64)), **settings)
        outcome = backend.advance(encoding.instance, batch)
        asked += batch.moves
        course.moves += int(outcome.scores["moves"].sum())
        return outcome

    def cool() -> None:
        batch = islands.batch(random)
        stint = schedule.next_round(pace(), backend.shortest_round)
        heat = temperature.while_cooling(islands, stint.total, schedule.warm, stint.stage)
        batch = replace(batch, novelty=temperature.novelty(islands, heat, stint.stage))
        islands.absorb(advance(batch, temperature=heat, moves=stint.moves, seconds=stint.seconds))
        islands.select(replaced_share(layout), random)

    def reheat() -> None:
        nonlocal fruitless
        stops = islands.stops_per_route()
        moves, seconds, size = schedule.next_reheat(pace(), backend.shortest_round, stops, random)
        regions = regions_of_best(islands, size, random)
        regions = regions._replace(batch=replace(regions.batch, seconds=seconds))
        heat, halvings = temperature.of_a_reheat(islands)
        outcome = advance(regions.batch, temperature=heat, halvings=halvings, moves=moves)
        fruitless = 0 if keep_gains(backend, islands, regions, outcome) else fruitless + moves

    while span > 0 and course.progress < 1 and schedule.iterations != 0:
        if len(islands.ranking()) and schedule.has_cooled(pace()):
            reheat()
        else:
            cool()
        course.seconds = now() - began
        course.progress = 1 if fruitless >= schedule.patience else schedule.progress(pace())
        if math.isfinite(cost := islands.best_cost()) and (not fruitless or course.progress == 1):
            course.convergence.append((course.seconds, cost))
        if watch:
            watch(course)
