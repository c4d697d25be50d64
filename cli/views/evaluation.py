"""A given plan, and how it would have fared on recorded days."""

from collections.abc import Sequence

from gpu_sa.analysis.results import Evaluation, Replay
from gpu_sa.report.outcome import above_promise
from gpu_sa.report.wording import PARTIAL_DAYS, counted, risk

from .page import Page
from .plan import listed, show_problem, show_routes, show_totals


def show_evaluation(page: Page, evaluation: Evaluation) -> None:
    show_problem(page, evaluation.problem)
    if evaluation.cost is None:
        page.say("The plan has no stop of this problem, and so no cost and no risk.", "bold red")
        return
    show_routes(page, evaluation)
    if evaluation.replays:
        _show_replays(page, evaluation.replays)
    show_totals(page, evaluation)
    if evaluation.violations:
        page.say(f"The plan breaks {counted(len(evaluation.violations), 'rule')}.", "bold red")
    else:
        page.say("The plan keeps every rule.", "bold green")


def _show_replays(page: Page, replays: Sequence[Replay]) -> None:
    partial = any(replay.partial_days for replay in replays)
    headers = ["Route", "Days", "Overflows", "Share", "Promised at most"]
    page.say("On the recorded days:")
    page.table(
        [*headers, "Overflows on partial days"] if partial else headers,
        (_replay_row(number, replay, partial) for number, replay in enumerate(replays, 1)),
    )
    if partial:
        page.say(PARTIAL_DAYS)
    if above := [number for number, replay in enumerate(replays, 1) if above_promise(replay)]:
        page.say(
            f"More overflows than promised: route {listed(above)}. "
            "Over few days, chance alone can do that."
        )


def _replay_row(number: int, replay: Replay, partial: bool) -> list[object]:
    share = risk(replay.overflows / replay.days) if replay.days else "-"
    row: list[object] = [number, replay.days, replay.overflows, share, risk(replay.promised)]
    return [*row, f"{replay.partial_overflows} of {replay.partial_days}"] if partial else row
