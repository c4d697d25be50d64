"""How far each place is from its road. An engine would move it there in silence, however far."""

import logging
from collections.abc import Sequence

import numpy as np

from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import quoted
from gpu_sa.roads.network import Network
from gpu_sa.roads.progress import working_on
from gpu_sa.roads.router import shrinking

_log = logging.getLogger(__name__)

WARNED_METRES, REFUSED_METRES = 200, 2000
_MOST_NAMED = 10


def check_gaps(network: Network, ids: Sequence[object]) -> None:
    """`ids` name the nodes."""
    gaps, source = _gaps(network)[network.place_of], network.source
    where = f"far from any road for a {source.profile} in {source.name}"
    if gaps.max() > REFUSED_METRES:
        swapped = " Are latitude and longitude swapped?" * bool(gaps.min() > REFUSED_METRES)
        raise InputError(
            f"these places are outside the map, or {where}: {_beyond(REFUSED_METRES, gaps, ids)}."
            f"{swapped} Give a map that holds them, or the coordinates where the vehicle stops"
        )
    if gaps.max() > WARNED_METRES:
        _log.warning(
            "These places are %s: %s. No distance or time counts the way from the road to them.",
            *(where, _beyond(WARNED_METRES, gaps, ids)),
        )


def _gaps(network: Network) -> Floats:
    keys = [f"gap {key}" for key in network.keys]
    kept = dict(network.store.load(keys))
    gaps = np.array([float(kept.get(key, "nan")) for key in keys])

    def ask(size: int) -> None:
        unknown = np.flatnonzero(np.isnan(gaps))
        for start in range(0, len(unknown), size):
            some = unknown[start : start + size]
            gaps[some] = router.gaps(network.places[some])
            # A place that is refused today may be on the server's map tomorrow.
            network.keep({keys[at]: b"%f" % gaps[at] for at in some if gaps[at] <= REFUSED_METRES})
            report((start + len(some)) / len(unknown))

    if len(kept) < len(keys):
        router = network.router
        with working_on("Finding the places") as report:
            shrinking(ask, router.most_places)
    return gaps


def _beyond(metres: float, gaps: Floats, ids: Sequence[object]) -> str:
    far = [node for node in np.argsort(-gaps, kind="stable") if gaps[node] > metres]
    named = ", ".join(f"{quoted(ids[node])} ({_length(gaps[node])})" for node in far[:_MOST_NAMED])
    return named + (f" and {len(far) - _MOST_NAMED:,} more" if len(far) > _MOST_NAMED else "")


def _length(metres: float) -> str:
    if np.isinf(metres):
        return "farther than the server looks"
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
