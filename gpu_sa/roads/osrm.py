"""OSRM's table and route services, which take the same options in a server and in this process."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import BackendError
from gpu_sa.roads.router import NoWay, TooBig, amounts, decoded, expecting

# From a service's name, pairs of longitude and latitude, and options, to the answer.
Send: TypeAlias = Callable[[str, list[tuple[float, float]], dict[str, Any]], Any]

_REFUSALS = {"TooBig": TooBig, "NoRoute": NoWay, "NoTable": NoWay, "NoSegment": NoWay}


def refusal(code: str) -> type[BackendError]:
    return _REFUSALS.get(code, BackendError)


@dataclass(frozen=True)
class Osrm:
    """OSRM moves a place from a small, cut-off network to the main one, unless all the places of a
    request lie in it. The `anchors` go along with every table, so that tiles agree on that.
    """

    source: str
    send: Send
    anchors: Floats
    most_places: int

    def gaps(self, places: Floats) -> Floats:
        try:
            return self._gaps(places, self.anchors)
        except NoWay:  # A server may look only so far for a road.
            return np.array([self._gap_alone(place[None]) for place in places])

    def table(self, origins: Floats, targets: Floats) -> Floats:
        answer = self._table(origins, targets, self.anchors)
        with expecting("the table", self.source):
            shape = len(origins), len(targets)
            return np.dstack([amounts(answer[key], *shape) for key in ("distances", "durations")])

    def shapes(self, path: Floats) -> list[Floats]:
        # A table lets a vehicle leave a stop either way, so the shapes must too.
        options = {"steps": True, "geometries": "polyline6", "continue_straight": False}
        answer = self._ask("route", path, overview="false", **options)
        with expecting("the route", self.source):
            legs = answer["routes"][0]["legs"]
            return [np.vstack([decoded(step["geometry"]) for step in leg["steps"]]) for leg in legs]

    def _gaps(self, places: Floats, anchors: Floats) -> Floats:
        answer = self._table(places, places[:1], anchors)
        with expecting("the table", self.source):
            return amounts([float(each["distance"]) for each in answer["sources"]], len(places))

    def _gap_alone(self, place: Floats) -> float:
        try:
            return float(self._gaps(place, place)[0])
        except NoWay:
            return np.inf

    def _table(self, origins: Floats, targets: Floats, anchors: Floats) -> Any:
        first, last = len(origins), len(origins) + len(targets)
        return self._ask(
            "table",
            np.vstack([origins, targets, anchors]),
            sources=list(range(first)),
            destinations=list(range(first, last)),
            annotations=["duration", "distance"],
        )

    def _ask(self, service: str, places: Floats, **options: Any) -> Any:
        coordinates = [(lon, lat) for lat, lon in places.tolist()]
        return self.send(service, coordinates, {**options, "generate_hints": False})
