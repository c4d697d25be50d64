"""The upper recourse in words. It is shown only where it is visibly above the recourse."""

from gpu_sa.model.plan import Plan, Result, Route
from gpu_sa.report.wording import amount, cost_unit, counted, small_amount


def upper_differs(plan: Plan) -> bool:
    return round(plan.upper_recourse or 0, 2) != round(plan.recourse or 0, 2)


def upper_price(of: Plan | Route) -> str:
    """An estimate comes with its standard error, which is never rounded to nothing."""
    error = f" ± {max(of.upper_recourse_error, 0.01):,.2f}" if of.upper_recourse_error else ""
    return small_amount(of.upper_recourse or 0) + error


def upper_summary(plan: Plan) -> list[str]:
    """What the plan costs at the dearest orders, and which plan of a search is best by that."""
    sentences = []
    if upper_differs(plan):
        sentences.append(
            "With the dearest orders within the intervals, the trips back cost "
            f"{upper_price(plan)}{cost_unit(plan.problem)} (the upper recourse), for an upper "
            f"cost of {_upper_cost(plan)}."
        )
    if not isinstance(plan, Result):
        return sentences
    costs = {c.chain: c.upper_cost for c in plan.best_chains if c.upper_cost is not None}
    compared = f"Of the {counted(len(costs), 'plan')} compared"
    if plan.best_by_upper:
        unit = "island" if plan.settings["cooperate"] else "chain"
        sentences.append(
            f"{compared}, that of {unit} {min(costs, key=costs.__getitem__)} has the lowest upper "
            f"cost: {_upper_cost(plan.best_by_upper)}. The JSON has it as best_by_upper."
        )
    elif sentences and len(costs) > 1:
        sentences.append(f"{compared}, none has a lower upper cost.")
    return sentences


def _upper_cost(plan: Plan) -> str:
    surcharge = (plan.upper_recourse or 0) - (plan.recourse or 0)
    return amount((plan.cost or 0) + surcharge) + cost_unit(plan.problem)
