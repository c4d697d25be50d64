"""What the commands that work on a problem share: read, keep the time, print and write."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import gpu_sa
from gpu_sa import report
from gpu_sa.analysis.results import Backtest, Sweep
from gpu_sa.engine.compilation import now
from gpu_sa.io.files.atomic import check_writable
from gpu_sa.io.settings import Sources, look_ahead
from gpu_sa.io.tables.choices import ColumnChoices
from gpu_sa.model.errors import Error, InputError
from gpu_sa.model.numbers import positive
from gpu_sa.model.plan import Result
from gpu_sa.report.outcome import ManyPlans, Outcome, baseline, has_plan
from gpu_sa.report.scores import why_no_plans
from gpu_sa.roads.shapes import route_shapes

from . import terminal
from .invocation import Invocation, Status, conclude
from .options import OutputOptions, ProblemOptions, SearchOptions, given
from .progress import progress_bar
from .views.page import View, render

# What follows the search on an idle machine, as seconds in all and seconds for each customer.
_EXITING = (0.1, 0.0)
_TABLES = (0.02, 5e-5)
_WRITING = (0.01, 1e-5)
_DRAWING = {".html": (1.3, 5e-5), ".png": (0.9, 1e-5), ".svg": (0.8, 1e-5)}
_MAPS = {*_DRAWING, ".geojson"}
_MOST_SLOWDOWN = 3
_LEAST_SEARCH_SHARE = 0.25  # Of the time left. An estimate must not starve the search.

_SHORTEST_TIME_LIMIT = 1e-6  # Enough for the starting plan, and no search.
_LAST_CHECK_SECONDS = 1
_STALLED_READER_SECONDS = 2


class Job:
    """Reads the problem, and refuses at once an output that could not take a `kind` of outcome."""

    def __init__(
        self,
        invocation: Invocation,
        kind: type,
        instance: str,
        problem: ProblemOptions,
        output: OutputOptions,
        *other_inputs: str | None,
    ) -> None:
        self._started, self._signals, config = invocation
        self._json, self._paths = output.json, list(dict.fromkeys(output.output or ()))
        self._time_limit: float | None = None
        choices = ColumnChoices(problem.column, problem.where, problem.unit)
        look_ahead(choices, other_inputs)
        arguments: dict[str, Any] = {**given(problem), "column": choices}
        self.problem = gpu_sa.read(instance, **arguments)
        choices.refuse_unmet()
        Sources.of(self.problem)["config"] = config
        self._inputs = (instance, config, *problem.files, *other_inputs)
        for path in self._paths:
            report.check_output(path, kind, self.problem, self._inputs)

    def check_checkpoint(self, path: str) -> None:
        check_writable(path, self._inputs)
        if os.path.realpath(path) in map(os.path.realpath, self._paths):
            raise InputError(f"{path}: the checkpoint and an output need different files")

    @contextmanager
    def searching(self, options: SearchOptions, prove: bool = False) -> Iterator[dict[str, Any]]:
        """The library's search arguments, with a progress bar and what is left of the time."""
        with progress_bar() as bar:

            def progress(share: float, cost: float | None) -> None:
                if share >= 1:
                    self._signals.defer(_LAST_CHECK_SECONDS)
                bar.searching(share, cost)

            def proof_progress(share: float, cost: float | None, bound: float | None) -> None:
                self._signals.resume()
                bar.proving(share, cost, bound)

            arguments = given(options) | {"progress": progress}
            if prove:
                arguments |= {"prove": True, "proof_progress": proof_progress}
            if options.time_limit is not None:
                self._time_limit = float(positive(options.time_limit, "time-limit"))
                arguments["time_limit"] = self._seconds_to_search(self._time_limit)
            yield arguments
            self._signals.defer()

    def finish(self, outcome: Outcome, view: View[Any]) -> Status:
        """A screen need not wait for the pictures, and the files need not wait for a pager."""
        if isinstance(outcome, Result | Backtest):
            outcome = self._with_typed_time_limit(outcome)
        if terminal.is_screen(sys.stdout):
            return _status(outcome, self._print(outcome, view) + self._save(outcome))
        return _status(outcome, self._save(outcome) + self._print(outcome, view))

    def _with_typed_time_limit(self, result: Result | Backtest) -> Result | Backtest:
        return replace(result, settings={**result.settings, "time_limit": self._time_limit})

    def _print(self, outcome: Outcome, view: View[Any]) -> list[str]:
        self._signals.defer()
        text = render(outcome, view, self._json, report.document)
        self._signals.defer(_STALLED_READER_SECONDS)
        try:
            terminal.result(text)
        except Error as error:
            return [str(error)]
        return []

    def _trace(self, outcome: Outcome) -> None:
        """Ahead of the writing, which Ctrl-C must not stop, since a server may be slow."""
        drawn = any(Path(path).suffix.lower() in _MAPS for path in self._paths)
        if not drawn or self.problem.distances.driving is None or isinstance(outcome, ManyPlans):
            return
        try:
            self._signals.defer(0)
            route_shapes(baseline(outcome))
            self._signals.defer()
        except KeyboardInterrupt:
            terminal.note("Interrupted: some legs are drawn as straight lines.")

    def _save(self, outcome: Outcome) -> list[str]:
        self._trace(outcome)
        self._signals.defer()
        written, failures = [], []
        for path in self._paths:
            try:  # No failure here may cost the other outputs.
                written.append(str(report.write(outcome, path)))
            except Error as error:
                failures.append(str(error))
            except Exception as error:
                failures.append(f"{path}: could not be made: {type(error).__name__}: {error}")
        if written and has_plan(outcome):
            terminal.note(f"Wrote {', '.join(written)}.")
        return failures

    def _seconds_to_search(self, limit: float) -> float:
        suffixes = [Path(path).suffix.lower() for path in self._paths]
        steps = [_EXITING, _WRITING if self._json else _TABLES]
        steps += [_DRAWING.get(suffix, _WRITING) for suffix in suffixes]
        # What is loaded now need not be estimated.
        import_module("gpu_sa.solver.solve")
        if _DRAWING.keys() & suffixes:
            import_module("gpu_sa.report.pictures")
        closing = sum(fixed + each * len(self.problem.ids) for fixed, each in steps)
        spent = now() - self._started
        slowdown = min(max(spent / time.process_time(), 1), _MOST_SLOWDOWN)  # Others may be busy.
        left = limit - spent
        return max(left - slowdown * closing, _LEAST_SEARCH_SHARE * left, _SHORTEST_TIME_LIMIT)


def _status(outcome: Outcome, errors: list[str]) -> Status:
    ending = outcome.run if isinstance(outcome, Result) else outcome
    if getattr(ending, "interrupted", False):
        terminal.note("Interrupted: this is the result so far.")
    if failure := getattr(ending, "error", None):
        errors = [f"the search ended early: {failure}", *errors]
    return conclude(_objections(outcome), errors)


def _objections(outcome: Outcome) -> list[str]:
    if isinstance(outcome, ManyPlans) and has_plan(outcome):
        return []
    if isinstance(outcome, Backtest):
        return why_no_plans(outcome) or ["No plan was made."]
    if isinstance(outcome, Sweep):
        return [f"No plan at {outcome.over} {p.value:.12g}: {p.reason}" for p in outcome.points]
    plan = baseline(outcome)
    if plan.status == "infeasible":
        return [f"No plan exists: {plan.reason}"]
    if plan.status == "not_found":
        return [f"Not found: {plan.reason}"]
    return [f"Not allowed: {violation}" for violation in plan.violations]
