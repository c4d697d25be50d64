"""A problem's parameters, which travel as one value: a mapping by the names of its arguments.

They are all that it asks beyond who orders what and where. Each belongs to a rule, but for the
doubt that is cast on stated demands.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

from gpu_sa.model.rules import RULES

Parameters: TypeAlias = Mapping[str, Any]
_OF_DOUBT = ("alpha", "gamma", "poisson", "own_alpha", "own_gamma")
NAMES = (*_OF_DOUBT, *(name for rule in RULES for name in rule.parameters))


def given_among(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters among a function's arguments, without those that are None."""
    return {name: arguments[name] for name in NAMES if arguments.get(name) is not None}
