"""Whose orders are worth confirming."""

from gpu_sa.analysis.results import Sensitivity
from gpu_sa.report.wording import amount

from .page import Page
from .plan import cost_and_vehicles, listed, show_problem

_MOST_LISTED = 20


def show_sensitivity(page: Page, sensitivity: Sensitivity) -> None:
    baseline, confirm = sensitivity.plan, sensitivity.confirm
    show_problem(page, baseline.problem)
    if baseline.cost is None:
        return
    page.say(f"With no order confirmed, the cost is {cost_and_vehicles(baseline)}.")
    if savers := [each for each in sensitivity.customers if each.saving > 0]:
        page.table(
            ("Customer", "Saving if it alone confirms"),
            ((each.id, amount(each.saving)) for each in savers[:_MOST_LISTED]),
            words=["Customer"],
        )
    if len(savers) > _MOST_LISTED:
        page.say(f"--json lists {len(savers) - _MOST_LISTED:,} more who save something.")
    if confirm and confirm.saving > 0:
        page.skip()
        page.say(f"Ask to confirm: {listed(confirm.ids)}.", "bold")
        page.say(
            f"That saves {amount(confirm.saving)}, for a cost of {cost_and_vehicles(confirm.plan)}."
        )
    elif not savers:
        page.say("No confirmation was found to save anything.", "bold")
