"""A Valhalla server's locate, sources_to_targets and route services."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpu_sa.model.distances import Distances, Floats
from gpu_sa.model.errors import BackendError
from gpu_sa.roads.router import NoWay, Profile, TooBig, amounts, decoded, expecting

_COSTINGS = {"car": "auto", "truck": "truck", "bicycle": "bicycle"}
# With fewer origins or targets, a bicycle's table takes another method, which gives other times.
_BICYCLE_SIDE = 6


class _NoPath(NoWay):
    """Not one leg of the request was found."""


def refusal(code: str) -> type[BackendError]:
    return {"150": TooBig, "170": NoWay, "442": _NoPath}.get(code, BackendError)


@dataclass(frozen=True)
class Valhalla:
    source: str
    send: Callable[[str, dict[str, Any]], Any]
    profile: Profile
    most_places: int

    def gaps(self, places: Floats) -> Floats:
        answer = self._ask("locate", locations=_locations(places))
        with expecting("the list of places", self.source):
            pairs = zip(places, answer, strict=True)
            return np.array([_gap(place, found["edges"]) for place, found in pairs])

    def table(self, origins: Floats, targets: Floats) -> Floats:
        least = _BICYCLE_SIDE if self.profile == "bicycle" else 0
        padded = (np.resize(side, (max(len(side), least), 2)) for side in (origins, targets))
        table = self._matrix(*padded)[: len(origins), : len(targets)]
        # The matrix service misses ways that the route service finds, as out of a private road.
        lacking = np.isnan(table.sum(axis=2))
        in_row, in_column = lacking.mean(axis=1), lacking.mean(axis=0)
        for row, column in np.argwhere(lacking):
            if not lacking[row, column]:
                continue
            try:
                table[row, column] = self._leg(origins[row], targets[column])
            except NoWay:  # One end is cut off, so its other legs need not be tried.
                lacking[row if in_row[row] >= in_column[column] else np.s_[:, column]] = False
        return table

    def shapes(self, path: Floats) -> list[Floats]:
        answer = self._route(path)
        with expecting("the route", self.source):
            return [decoded(leg["shape"]) for leg in answer["trip"]["legs"]]

    def _matrix(self, origins: Floats, targets: Floats) -> Floats:
        shape = len(origins), len(targets)
        ends = {"sources": _locations(origins), "targets": _locations(targets)}
        try:
            answer = self._ask("sources_to_targets", **ends, verbose=True)  # As older ones answer.
        except _NoPath:
            return np.full((*shape, 2), np.nan)
        with expecting("the table", self.source):
            rows = answer["sources_to_targets"]
            legs = [[(leg["distance"], leg["time"]) for leg in row] for row in rows]
            return amounts(legs, *shape, 2) * (1000, 1)

    def _leg(self, origin: Floats, target: Floats) -> Floats:
        answer = self._route(np.array([origin, target]))
        with expecting("the route", self.source):
            summary = answer["trip"]["summary"]
            return amounts([summary["length"], summary["time"]], 2) * (1000, 1)

    def _route(self, path: Floats) -> Any:
        return self._ask("route", locations=_locations(path), directions_type="none")

    def _ask(self, action: str, **request: Any) -> Any:
        costing = _COSTINGS[self.profile]
        return self.send(action, {**request, "costing": costing, "units": "kilometers"})


def _locations(places: Floats) -> list[dict[str, float]]:
    return [{"lat": lat, "lon": lon} for lat, lon in places.tolist()]


def _gap(place: Floats, edges: list[dict[str, float]] | None) -> float:
    """A route may begin on any of the edges, so the farthest counts."""
    if not edges:
        return np.inf
    points = np.array([place, *((e["correlated_lat"], e["correlated_lon"]) for e in edges)], float)
    sphere = Distances(points, None, "great-circle", "none")
    return 1000 * float(sphere.legs(0, range(len(points))).max())
