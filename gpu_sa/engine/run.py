"""The run loop: rounds of moves on any back end, until the budget is spent."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from gpu_sa.engine.batch import Backend
from gpu_sa.engine.compilation import now
from gpu_sa.engine.islands import Islands
from gpu_sa.engine.records import NO_LIMIT
from gpu_sa.engine.schedule import ROUNDS, Schedule, leagues, replaced_share, temperature
from gpu_sa.model.errors import BackendError

# With both kinds of limit, the clock only takes over the cooling if it is this far ahead. A run
# that is well within its time then still repeats.
_CLOCK_LEAD = 0.15
_FEWEST_TIMED_MOVES = 64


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
    rounds = int(schedule.done * schedule.rounds)
    while span > 0 and course.progress < 1 and schedule.iterations != 0:
        batch = islands.batch(random)
        left = max(schedule.deadline - now(), 0)
        if schedule.iterations is None:
            speed = course.moves / layout.chains / max(course.seconds, 1e-9)
            shortest = max(backend.shortest_round, _FEWEST_TIMED_MOVES / speed if speed else 0)
            moves, seconds, total = NO_LIMIT, min(max(span / ROUNDS, shortest), left), speed * span
            stage = course.progress + seconds / span
        else:
            total = schedule.iterations
            moves = total * (rounds + 1) // schedule.rounds - total * rounds // schedule.rounds
            seconds, stage = left, course.progress + 1 / schedule.rounds
        batch = replace(
            batch,
            seed=int(random.randint(2**63, dtype=np.uint64)),
            temperature=temperature(encoding, layout, total, schedule.warm, min(stage, 1)),
            moves=moves,
            seconds=seconds,
        )
        outcome = backend.advance(encoding.instance, batch)
        islands.absorb(outcome)
        rounds += 1

        course.moves += int(outcome.scores["moves"].sum())
        course.seconds = now() - began
        course.progress = _progress(schedule, rounds, schedule.done + course.seconds / span)
        islands.select(replaced_share(layout), random, leagues(layout, course.progress))
        if math.isfinite(cost := islands.best_cost()):
            course.convergence.append((course.seconds, cost))
        if watch:
            watch(course)


def _progress(schedule: Schedule, rounds: int, clock: float) -> float:
    if schedule.iterations is None:
        return min(clock, 1)
    return min(max(rounds / schedule.rounds, (clock - _CLOCK_LEAD) / (1 - _CLOCK_LEAD)), 1)
