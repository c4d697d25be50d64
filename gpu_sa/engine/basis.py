"""What all rules start from when they turn a problem into whole numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_sa.engine.kinds import Kinds
from gpu_sa.engine.legs import Legs
from gpu_sa.engine.records import HIGHEST_COST
from gpu_sa.model.problem import Problem

T = TypeVar("T")
_EXACT_UP_TO = HIGHEST_COST // 64


@dataclass(frozen=True, eq=False)
class Basis:
    problem: Problem
    original: NDArray[np.intp]  # The problem's node for the depot's row and each customer's.
    kinds: Kinds
    legs: Legs
    cost_scale: Fraction  # The integer price of one unit of cost.

    def by_row(self, of_customers: Sequence[T], of_depot: T) -> list[T]:
        return [of_depot, *(of_customers[node - 1] for node in self.original[1:].tolist())]

    def prices(self, amounts: ArrayLike) -> NDArray[np.int64]:
        """Of vehicles and prizes. If the dearest is too high, those above `_EXACT_UP_TO` shrink.

        They keep their order, and still outweigh any detour.
        """
        scale = float(self.cost_scale)
        scaled = np.asarray(amounts, float).clip(max=1e200) * scale
        dearest = max(float(dearest_price(self.problem)) * scale, HIGHEST_COST)
        shrink = (HIGHEST_COST - _EXACT_UP_TO) / (dearest - _EXACT_UP_TO)
        shrunk = np.minimum(scaled, _EXACT_UP_TO + (scaled - _EXACT_UP_TO).clip(min=0) * shrink)
        return np.asarray(shrunk.clip(max=HIGHEST_COST).round(), np.int64)


def dearest_price(problem: Problem) -> Fraction:
    fixed = (vehicle.fixed_cost for vehicle in problem.types)
    return max((*fixed, *filter(None, problem.prizes or ())))


def whole_numbers(values: Sequence[object]) -> NDArray[np.int64]:
    return np.array(values, np.int64)
