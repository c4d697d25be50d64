"""The CSV of a sweep, one row a point, and of a sensitivity, one row a customer."""

import csv
import io
from collections.abc import Iterable, Sequence

from gpu_sa.analysis.results import Sensitivity, Sweep
from gpu_sa.io.plan_csv import _guarded
from gpu_sa.model.numbers import show
from gpu_sa.model.plan import Plan

Cell = str | float | None
_FIGURES = ("cost", "vehicles", "belief", "plausibility")


def sweep_csv(sweep: Sweep) -> str:
    rows = ([point.value, *_figures(point.plan), point.reason] for point in sweep.points)
    return _csv([sweep.over, *_FIGURES, "reason"], rows)


def ranking_csv(sensitivity: Sensitivity) -> str:
    chosen = sensitivity.confirm.ids if sensitivity.confirm else ()
    rows: list[list[Cell]] = [
        [rank, str(each.id), each.saving, each.plan.cost, "yes" if each.id in chosen else "no"]
        for rank, each in enumerate(sensitivity.customers, 1)
    ]
    return _csv(["rank", "id", "saving", "cost", "confirm"], rows)


def _figures(plan: Plan | None) -> list[Cell]:
    if plan is None:
        return [None] * len(_FIGURES)
    return [plan.cost, len(plan.routes), plan.belief, plan.plausibility]


def _csv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows([map(_cell, row) for row in (header, *rows)])
    text = buffer.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # The mark tells Excel that it is UTF-8.


def _cell(value: Cell) -> str:
    if value is None:
        return ""
    return _guarded(value) if isinstance(value, str) else show(value)
