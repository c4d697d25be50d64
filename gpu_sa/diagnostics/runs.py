"""Table 1 of Helal et al. for any problems: the spread of the costs of independent runs."""

import logging
import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, fields, replace
from statistics import fmean, stdev
from typing import Any

from gpu_sa.engine.batch import Backend
from gpu_sa.io.plans.plan_json import problem_settings
from gpu_sa.io.tables.csv_writing import table_text
from gpu_sa.model.errors import BackendError
from gpu_sa.model.numbers import Number, whole
from gpu_sa.model.plan import Result
from gpu_sa.model.problem import Problem, without_doubt
from gpu_sa.solver.backends import open_backend
from gpu_sa.solver.options import MAX_CHAINS, Options
from gpu_sa.solver.proving import check_proof_options, search_and_prove
from gpu_sa.solver.search import search, stop_if_cut_short

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Runs:
    """One problem's row. The costs are those of the runs that found a plan, which are `solved`.

    `trusting` is the best cost if the stated demands are taken as exact, and `difference` how many
    percent dearer `best` is. `bound` and `optimum` come from a proof. Without a plan there is a
    `reason`.
    """

    name: str
    customers: int
    runs: int
    solved: int
    iterations: int
    trusting: float | None = None
    best: float | None = None
    worst: float | None = None
    mean: float | None = None
    deviation: float | None = None
    difference: float | None = None
    seconds: float = 0
    seconds_per_run: float = 0
    bound: float | None = None
    optimum: float | None = None
    reason: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass
class RunsTable:
    """`error` is what ended the work early."""

    instances: list[Runs] = field(default_factory=list)
    interrupted: bool = False
    error: str | None = None


def tabulate_runs(
    problems: Sequence[Problem], options: Options, runs: Number, prove: bool = False
) -> RunsTable:
    """Each run is one chain. Ctrl-C or a failing device keeps the rows that are finished."""
    check_proof_options(prove, None)
    chains = whole(runs, "runs", 1, MAX_CHAINS)
    # Only the chains among the `top` get their true cost.
    options = replace(options.checked(), chains=chains, top=chains, cooperate=False)
    table = RunsTable()
    with closing(open_backend(options)) as backend:
        try:
            for problem in problems:
                _log.info("Running %s.", problem.name)
                table.instances.append(_row(backend, problem, options, chains, prove))
        except KeyboardInterrupt:
            table.interrupted = True
        except BackendError as error:
            table.error = str(error)
    return table


def runs_csv(table: RunsTable) -> str:
    columns = [each.name for each in fields(Runs) if each.name != "settings"]
    return table_text(columns, ([vars(row)[name] for name in columns] for row in table.instances))


def _row(backend: Backend, problem: Problem, options: Options, runs: int, prove: bool) -> Runs:
    result = _solved(backend, problem, options, prove)
    costs, seconds = [chain.cost for chain in result.best_chains], result.run.search_seconds
    row = Runs(
        name=problem.name,
        customers=len(problem.ids),
        runs=runs,
        solved=len(costs),
        iterations=result.run.iterations,
        seconds=seconds,
        seconds_per_run=seconds * min(backend.parallel_chains, runs) / runs,
        bound=result.bound,
        optimum=result.cost if result.optimal else None,
        reason=result.reason,
        settings=problem_settings(problem) | dict(result.settings) | {"runs": runs, "prove": prove},
    )
    if not costs:
        return row
    best, certain = min(costs), without_doubt(problem)
    trusting = (
        best if certain.demands == problem.demands else _solved(backend, certain, options).cost
    )
    return replace(
        row,
        trusting=trusting,
        best=best,
        worst=max(costs),
        mean=fmean(costs),
        deviation=stdev(costs) if len(costs) > 1 else None,
        difference=100 * (best / trusting - 1) if trusting else None,
    )


def _solved(backend: Backend, problem: Problem, options: Options, prove: bool = False) -> Result:
    def run(until: float) -> Result:
        return search(backend, problem, options, until)

    result = search_and_prove(run, problem, options, math.inf, None) if prove else run(math.inf)
    stop_if_cut_short(result.run)  # Its costs would pass for those of whole runs.
    return result
