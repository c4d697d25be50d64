"""What the commands that work on a problem share: read, keep the time, print and write."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from gpu_sa.cli import terminal
from gpu_sa.cli.invocation import Invocation, Status
from gpu_sa.cli.options import OutputOptions, ProblemOptions, SearchOptions, given
from gpu_sa.cli.progress import progress_bar
from gpu_sa.cli.views.page import Page

import gpu_sa
from gpu_sa import report
from gpu_sa.analysis.results import Sweep
from gpu_sa.engine.compilation import now
from gpu_sa.io.plan_json import json_text
from gpu_sa.model.errors import Error
from gpu_sa.model.numbers import positive
from gpu_sa.model.plan import Result
from gpu_sa.report.outcome import Outcome, baseline, has_plan

# What follows the search, as seconds in all and seconds for each customer.
_PRINTING = (0.1, 3e-5)
_LOADING_MATPLOTLIB = (0.6, 0.0)
_DRAWING = {".html": (0.9, 4e-4), ".png": (0.5, 1e-4), ".svg": (0.3, 1e-4)}
_WRITING = (0.01, 1e-5)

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
        self._started, self._signals = invocation
        self._json, self._paths = output.json, list(dict.fromkeys(output.output or ()))
        self._time_limit: float | None = None
        self.problem = gpu_sa.read(instance, **given(problem))
        self.inputs = (instance, problem.demands, problem.history, problem.matrix, *other_inputs)
        for path in self._paths:
            report.check_output(path, kind, self.problem, self.inputs)

    @contextmanager
    def searching(self, options: SearchOptions) -> Iterator[dict[str, Any]]:
        """The library's search arguments, with a progress bar and what is left of the time."""
        import gpu_sa.solver.solve  # noqa: F401  Loading Numba counts towards the time limit.

        with progress_bar() as show:

            def progress(share: float, cost: float | None) -> None:
                if share >= 1:
                    self._signals.defer(_LAST_CHECK_SECONDS)
                show(share, cost)

            arguments = given(options) | {"progress": progress}
            if options.time_limit is not None:
                self._time_limit = float(positive(options.time_limit, "time-limit"))
                left = self._started + self._time_limit - now() - self._closing_seconds()
                arguments["time_limit"] = max(left, _SHORTEST_TIME_LIMIT)
            yield arguments
            self._signals.defer()

    def finish(self, outcome: Outcome, view: Callable[[Page, Any], None]) -> Status:
        """Files come first, since a pager may hold up the printing for ever."""
        self._signals.defer()
        if isinstance(outcome, Result):
            outcome = replace(
                outcome, settings={**outcome.settings, "time_limit": self._time_limit}
            )
        failures = {path: _write(outcome, path) for path in self._paths}
        errors = [failure for failure in failures.values() if failure]
        try:
            self._print(outcome, view)
        except Error as error:
            errors.append(str(error))
        written = [path for path, failure in failures.items() if not failure]
        if written and has_plan(outcome):
            terminal.note(f"Wrote {', '.join(written)}.")
        return _status(outcome, errors)

    def _print(self, outcome: Outcome, view: Callable[[Page, Any], None]) -> None:
        if self._json:
            text = json_text(report.document(outcome))
        else:
            view(page := Page(), outcome)
            text = page.text()
        self._signals.defer(_STALLED_READER_SECONDS)
        terminal.result(text)

    def _closing_seconds(self) -> float:
        suffixes = [Path(path).suffix.lower() for path in self._paths]
        steps = [_PRINTING, *(_DRAWING.get(suffix, _WRITING) for suffix in suffixes)]
        if _DRAWING.keys() & suffixes:
            steps.append(_LOADING_MATPLOTLIB)
        return sum(fixed + each * len(self.problem.ids) for fixed, each in steps)


def _write(outcome: Outcome, path: str) -> str | None:
    """What went wrong, if anything did. No failure here may cost the other outputs."""
    try:
        report.write(outcome, path)
    except Error as error:
        return str(error)
    except Exception as error:
        return f"{path}: could not be made: {type(error).__name__}: {error}"
    return None


def _status(outcome: Outcome, errors: list[str]) -> Status:
    """Says on standard error why the status is not 0."""
    ending = outcome.run if isinstance(outcome, Result) else outcome
    if getattr(ending, "interrupted", False):
        terminal.note("Interrupted: the search ended early.")
    if failure := getattr(ending, "error", None):
        errors = [f"the search ended early: {failure}", *errors]
    objections = _objections(outcome)
    for objection in objections:
        terminal.note(objection)
    for error in errors:
        terminal.error(error)
    return Status.FAULT if errors else Status.NO_PLAN if objections else Status.DONE


def _objections(outcome: Outcome) -> list[str]:
    if isinstance(outcome, Sweep):
        if has_plan(outcome):
            return []
        return [f"No plan at {outcome.over} {p.value:.12g}: {p.reason}" for p in outcome.points]
    plan = baseline(outcome)
    if plan.status == "infeasible":
        return [f"No plan exists: {plan.reason}"]
    if plan.status == "not_found":
        return [f"Not found: {plan.reason}"]
    return [f"Not allowed: {violation}" for violation in plan.violations]
