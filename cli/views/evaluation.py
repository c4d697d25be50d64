"""A given plan, and how it would have fared on recorded days."""

from gpu_sa.analysis.results import Evaluation, Replay
from gpu_sa.report.wording import counted, risk

from .page import Page
from .plan import show_problem, show_routes, show_totals


def show_evaluation(page: Page, evaluation: Evaluation) -> None:
    show_problem(page, evaluation.problem)
    show_routes(page, evaluation)
    if evaluation.replays:
        page.say("On the recorded days:")
        page.table(
            ("Route", "Days", "Overflows", "Share", "Promised at most"),
            (_replay_row(number, replay) for number, replay in enumerate(evaluation.replays, 1)),
        )
    show_totals(page, evaluation)
    if evaluation.violations:
        page.say(f"The plan breaks {counted(len(evaluation.violations), 'rule')}.", "bold red")
    else:
        page.say("The plan keeps every rule.", "bold green")


def _replay_row(number: int, replay: Replay) -> tuple[object, ...]:
    share = risk(replay.overflows / replay.days) if replay.days else "-"
    return number, replay.days, replay.overflows, share, risk(replay.promised)
