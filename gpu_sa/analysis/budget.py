"""One back end, one clock and one progress bar for all the searches of an analysis."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import fields, replace

from gpu_sa.engine.batch import Backend
from gpu_sa.engine.compilation import now
from gpu_sa.engine.instance import encode
from gpu_sa.engine.islands import Islands
from gpu_sa.engine.run import Course
from gpu_sa.engine.schedule import default_iterations
from gpu_sa.model.errors import BackendError
from gpu_sa.model.plan import NodeRoutes, Plan, Result
from gpu_sa.model.problem import Problem
from gpu_sa.solver.backends import open_backend
from gpu_sa.solver.options import Options, Progress, check_progress
from gpu_sa.solver.search import search


class Budget:
    """An analysis is a row of *steps*, each of which takes a share of what is left."""

    backend: Backend

    def __init__(self, options: Options, progress: Progress | None) -> None:
        check_progress(progress)
        self.options = options.checked()
        self.deadline = self.options.deadline_from_now()
        self.interrupted = False
        self.error: str | None = None
        self.cost: float | None = None  # To show beside the progress.
        self._progress = progress
        self._began = now()
        self._step = (0.0, 0.0)
        self._seeds = 0

    @property
    def fills_time(self) -> bool:
        """Whether the clock alone decides when the analysis ends."""
        return self.options.iterations is None and self.deadline < math.inf

    @property
    def chains(self) -> int:
        return self.options.chains or self.backend.parallel_chains

    def iterations(self, problem: Problem, searches: int, solves: int) -> int | None:
        """For each search. By default, all together make at most the moves of so many `solves`."""
        if self.options.iterations is not None or self.fills_time:
            return self.options.iterations
        return default_iterations(encode(problem), self.chains) * solves // max(searches, solves)

    @contextmanager
    def open(self) -> Iterator[None]:
        with closing(open_backend(self.options)) as self.backend:
            yield
        if self._progress:
            self._progress(1, self.cost)

    @contextmanager
    def stoppable(self) -> Iterator[None]:
        """Ctrl-C or a failing device ends the block, and is noted."""
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted = True
        except BackendError as error:
            if not hasattr(self, "backend"):  # It could not be opened, so nothing is known.
                raise
            self.error = str(error)

    def step(self, share: float, reserve: float = 0) -> float:
        """Begin a step, and return its deadline. `reserve` seconds stay for the last checks."""
        done = self._step[1]
        self._step = (done, done + share * (1 - done))
        return now() + share * (self.deadline - reserve - now())

    def report(self, share_of_step: float) -> None:
        if self._progress:
            first, last = self._step
            done = first + share_of_step * (last - first)
            if self.fills_time:
                done = (now() - self._began) / (self.deadline - self._began)
            self._progress(min(done, 1), self.cost)

    def next_seed(self) -> int:
        """The user's seed at first, and then others that no neighbouring seed shares."""
        self._seeds += 1
        return self.options.seed + ((self._seeds - 1) << 32)

    def search(
        self, problem: Problem, deadline: float, initial: NodeRoutes | None, iterations: int | None
    ) -> Result:
        def watch(course: Course, _: Islands) -> None:
            self.cost = course.convergence[-1][1] if course.convergence else None
            self.report(course.progress)

        # An analysis lists no chains, so their plans need not be compared.
        options = replace(self.options, iterations=iterations, seed=self.next_seed(), top=0)
        return search(self.backend, problem, options, deadline, initial, watch)


def as_plan(result: Result) -> Plan:
    """Without the account of its search, which is only one of an analysis's many."""
    return Plan(**{field.name: getattr(result, field.name) for field in fields(Plan)})
