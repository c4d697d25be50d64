"""A route keeps its total for each past day, and may have overflowed on only so many."""

import numpy as np

from gpu_sa.cpu.route import kind_of
from gpu_sa.cpu.rules import fleet
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.jit import Pointer, step


@step
def totals_of(chain: Chain, rule: Pointer, route: int) -> Pointer:
    return rule.totals + route * rule.columns


@step
def orders_of(chain: Chain, rule: Pointer, customer: int) -> Pointer:
    return rule.orders + kind_of(chain, customer) * rule.columns


@step
def clear(chain: Chain, rule: Pointer, route: int) -> None:
    totals = totals_of(chain, rule, route)
    for day in range(rule.columns):
        totals[day] = 0


@step
def note(chain: Chain, rule: Pointer, route: int, customer: int, sign: int) -> None:
    totals, orders = totals_of(chain, rule, route), orders_of(chain, rule, customer)
    for day in range(rule.columns):
        totals[day] += sign * orders[day]


@step
def has_history(chain: Chain, rule: Pointer, route: int, customer: int) -> bool:
    return totals_of(chain, rule, route)[0] + orders_of(chain, rule, customer)[0] < 0


@step
def may_join(chain: Chain, rule: Pointer, route: int, customer: int) -> bool:
    totals, orders = totals_of(chain, rule, route), orders_of(chain, rule, customer)
    # In 32 bits, a vector holds twice the days.
    limit, overflows = np.int32(fleet.of_type(chain, route, rule.limit, rule.limits)), np.int32(0)
    for day in range(rule.columns):
        overflows = np.int32(overflows + (np.int32(totals[day] + orders[day]) > limit))
    return overflows <= rule.most_overflows
