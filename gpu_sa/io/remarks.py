"""Where a problem that was read may not be the one that the user meant."""

import logging
from collections.abc import Collection, Mapping
from fractions import Fraction

import numpy as np

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.sites import Sites
from gpu_sa.io.tables.choices import ColumnChoices
from gpu_sa.io.tables.units import KM_IN
from gpu_sa.model.demand import Demand, ends
from gpu_sa.model.distances import sample_legs
from gpu_sa.model.messages import some
from gpu_sa.model.numbers import show
from gpu_sa.model.parameters import Parameters
from gpu_sa.model.problem import Problem
from gpu_sa.model.vehicles import Vehicle

_log = logging.getLogger(__name__)

_MOST_ORDERS_A_VEHICLE = 100
_SLOWEST_KMH, _FASTEST_KMH = 3, 150
_LONGEST_HOURS = 24


def remark_on(
    problem: Problem, known: Collection[int], asked: Parameters, choices: ColumnChoices
) -> None:
    """`known` are the nodes whose demand a table gave, and `asked` the user's own parameters."""
    _on_doubt(problem, known)
    _on_overridden(problem, asked)
    _on_tiny_orders(problem)
    _on_speed(problem, choices)
    for choice in choices.unmet("unit"):
        _log.warning("--unit %s has no effect: nothing that is read takes it.", choice)


def on_stated_orders(source: Source, sites: Sites, histories: Mapping[int, Demand]) -> None:
    stated = {node: said for node in histories if (said := sites.stated[node - 1])}
    if above := [node for node, said in stated.items() if said > _largest(histories[node])]:
        source.warn(
            f"the orders of {some([sites.ids[node - 1] for node in above])} are beyond what their "
            f"history allows, the first by {show(stated[above[0]])} against at most "
            f"{show(_largest(histories[above[0]]))}, but the history goes first. To plan for them, "
            "give them in --demands. If they do not count, give --column customers.demand="
        )


def _on_speed(problem: Problem, choices: ColumnChoices) -> None:
    """Seconds that are read as minutes, or metres as kilometres, show in the legs' times."""
    unit, is_settled = choices.units.get("matrix"), choices.of("durations").unit("durations")
    if problem.speed and not unit and problem.distances.matrix is not None:
        leg = np.median(problem.distances.legs(*sample_legs(len(problem.places))))
        if _LONGEST_HOURS < leg / float(problem.speed) < np.inf:
            _log.warning("At this --speed most legs take days. For metres, give --unit matrix=m.")
    if not problem.timing or problem.durations is None or (is_settled and not unit):
        return
    speeds = problem.timing.speeds(problem.distances)
    kmh = {
        u: np.median(speeds) * KM_IN[u] for u in ([unit] if unit else ["m", "km"]) if len(speeds)
    }
    if kmh and not any(_SLOWEST_KMH < each < _FASTEST_KMH for each in kmh.values()):
        implied = " or ".join(f"{each:,.4g} km/h for distances in {u}" for u, each in kmh.items())
        remedy = "" if is_settled else " Settle their unit with --unit durations=s, or =min or =h."
        _log.warning("The durations imply a speed of %s.%s", implied, remedy)


def _largest(demand: Demand) -> Fraction:
    high = ends(demand, "high")
    return Fraction(high.values[-1], high.scale)


def _on_doubt(problem: Problem, known: Collection[int]) -> None:
    uncovered = [id_ for node, id_ in enumerate(problem.ids, 1) if node not in known]
    if known and uncovered and problem.alpha is None and not problem.poisson:
        _log.info("The stated demand is taken as exact for %s.", some(uncovered))
    if not uncovered and problem.alpha is not None:
        _log.warning("--alpha and --gamma have no effect: the tables cover every customer.")
    if not uncovered and problem.poisson:
        _log.warning("--poisson has no effect: the tables cover every customer.")


def _on_tiny_orders(problem: Problem) -> None:
    """Tonnes or pallets against a capacity in kilograms would make any route look safe."""
    largest = max(map(_largest, set(problem.demands)))
    if 0 < _MOST_ORDERS_A_VEHICLE * largest < problem.capacity:
        _log.warning(
            "No order is above %s, and a vehicle takes %s. Are both in the same unit?",
            *(show(largest), show(problem.capacity)),
        )


def _on_overridden(problem: Problem, asked: Parameters) -> None:
    for name in (name for name in asked if name in Vehicle.__annotations__ and name != "limit"):
        if problem.fleet and all(getattr(vehicle, name) is not None for vehicle in problem.fleet):
            option = name.replace("_", "-")
            _log.warning("--%s has no effect: each type of the fleet has its own.", option)
