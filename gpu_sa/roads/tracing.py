"""The shapes of the legs that a plan drives. They are asked for only when it is drawn."""

import logging
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gpu_sa.model.distances import Floats
from gpu_sa.model.driving import Shapes
from gpu_sa.model.errors import Error
from gpu_sa.roads.network import Network
from gpu_sa.roads.progress import Report, working_on
from gpu_sa.roads.router import NoWay, expecting, shrinking

_log = logging.getLogger(__name__)

_MOST_LEGS = 19  # By default, Valhalla takes 20 places for a route.


class Tracer:
    """A plan must not be lost for its picture. So after a failure, nothing more is asked."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._shapes: dict[str, bytes] = {}  # Empty for a leg without a road.
        self._has_given_up = False

    def __call__(self, paths: Sequence[Sequence[int]]) -> Shapes:
        keys = {leg: self._key(*leg) for path in paths for leg in pairwise(path)}
        self._shapes |= self._network.store.load(set(keys.values()) - self._shapes.keys())
        if set(keys.values()) - self._shapes.keys() and not self._has_given_up:
            self._has_given_up = True  # It stays so after Ctrl-C too.
            try:
                _ = self._network.router  # Any building shows its own progress.
                with working_on("Tracing the routes") as report:
                    shrinking(lambda size: self._ask(paths, size, report), _MOST_LEGS)
                self._has_given_up = False
            except Error as error:
                _log.warning("Some legs are drawn as straight lines. %s.", error)
        known = {leg: shape for leg, key in keys.items() if (shape := self._shapes.get(key))}
        return {
            leg: np.frombuffer(shape, "<i4").reshape(-1, 2) / 1e6 for leg, shape in known.items()
        }

    def _key(self, origin: int, target: int) -> str:
        return "shape {} {}".format(*self._network.keys[self._network.place_of[[origin, target]]])

    def _ask(self, paths: Sequence[Sequence[int]], size: int, report: Report) -> None:
        for done, path in enumerate(paths):
            for start in range(0, len(path) - 1, size):
                self._trace(path[start : start + size + 1])
            report(done / len(paths))

    def _trace(self, path: Sequence[int]) -> None:
        network, keys = self._network, [self._key(*leg) for leg in pairwise(path)]
        if all(key in self._shapes for key in keys):
            return
        try:
            shapes = network.router.shapes(network.places[network.place_of[list(path)]])
        except NoWay:
            if len(keys) == 1:
                self._shapes[keys[0]] = b""
            for leg in pairwise(path):
                self._trace(leg)
            return
        with expecting("the route", network.source.name):
            found = dict(zip(keys, map(_packed, shapes), strict=True))
        self._shapes |= found
        network.keep(found)


def _packed(shape: Floats) -> bytes:
    """Without the points that OSRM repeats at each turn, but with both ends."""
    moves = np.diff(shape[:-1], axis=0, prepend=np.nan).any(axis=1)
    return np.rint(np.vstack([shape[:-1][moves], shape[-1]]) * 1e6).astype("<i4").tobytes()
