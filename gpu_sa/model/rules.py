"""The belief and plausibility rules that each route's load must keep."""

from fractions import Fraction
from typing import NamedTuple

from gpu_sa.model.demand import End
from gpu_sa.model.numbers import show
from gpu_sa.model.problem import Problem


class Rule(NamedTuple):
    """The sum of this `end` of a route's demands must fit with a chance of at least `threshold`."""

    name: str
    end: End
    threshold: Fraction


def load_rules(problem: Problem) -> list[Rule]:
    """The rules that can bind. Plausibility is never below belief, so one often suffices."""
    rules = [Rule("belief", "high", 1 - problem.beta)] if problem.beta < 1 else []
    if problem.beta_pl < problem.beta:
        rules.append(Rule("plausibility", "low", 1 - problem.beta_pl))
    return rules


def shortfall(rule: Rule, figure: float) -> str:
    """How a chance misses its threshold, in words that rounding cannot make absurd."""
    value, needed = f"{figure:.6g}", show(rule.threshold)
    if float(value) >= float(needed):
        return f"a {rule.name} just below the {needed} required"
    return f"a {rule.name} of {value}, below the {needed} required"
