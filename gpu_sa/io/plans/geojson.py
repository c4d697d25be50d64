"""A plan as GeoJSON (RFC 7946): a line for each route, a point for each depot and each stop."""

import json
import math
from typing import Any

from gpu_sa.io.plans.plan_json import route_document
from gpu_sa.io.plans.timetable import shown, visits_of
from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import InputError
from gpu_sa.model.plan import Plan, Route, node_routes, unserved_nodes
from gpu_sa.model.problem import Problem
from gpu_sa.model.vehicles import depot_nodes
from gpu_sa.roads.shapes import CREDIT, route_shapes

Position = list[float]


def check_geographic(problem: Problem) -> None:
    """Refuse a problem that has no place on a map of the world."""
    if problem.distances.coordinates is None or not problem.distances.spherical:
        raise InputError(f"GeoJSON needs latitudes and longitudes, and {problem.name} has none")


def geojson_text(plan: Plan) -> str:
    problem = plan.problem
    check_geographic(problem)
    places = _positions(problem.distances.degrees())
    on_roads = problem.distances.driving is not None
    depots = depot_nodes(problem)
    lines = []
    points = [_feature("Point", places[n], kind="depot", id=problem.places[n]) for n in depots]
    routes = zip(plan.routes, node_routes(plan), route_shapes(plan), strict=True)
    for number, (route, nodes, legs) in enumerate(routes, 1):
        pieces = [legs[0].points[:1], *(leg.points[1:] for leg in legs)]
        parts = _cut_at_180_degrees([point for piece in pieces for point in _positions(piece)])
        line = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        figures = route_document(route)
        if on_roads:
            figures["follows_roads"] = all(leg.follows_roads for leg in legs)
        lines.append(_feature(*line, kind="route", route=number, **figures))
        stops = zip(nodes, _stops(problem, route, nodes), strict=True)
        for stop, (node, more) in enumerate(stops, 1):
            properties = {"kind": "stop", "route": number, "stop": stop, **more}
            points.append(_feature("Point", places[node], **properties))
    for node in unserved_nodes(plan):
        id_, prize = problem.places[node], float((problem.prizes or ())[node - 1] or 0)
        points.append(_feature("Point", places[node], kind="unserved", id=id_, prize=prize))
    features = ",\n".join(json.dumps(feature, allow_nan=False) for feature in lines + points)
    credit = f'"attribution": {json.dumps(CREDIT)}, ' if on_roads else ""
    return f'{{"type": "FeatureCollection", {credit}"features": [\n{features}\n]}}\n'


def _positions(degrees: Floats) -> list[Position]:
    """GeoJSON puts the longitude first, and ends it at 180 degrees."""
    return [[lon - 360 * round(lon / 360), lat] for lat, lon in degrees.tolist()]


def _stops(problem: Problem, route: Route, nodes: list[int]) -> list[dict[str, object]]:
    """Times are minutes, as in the JSON; `time` is the start of service as a label shows it."""
    vehicle = {"vehicle": route.vehicle} if problem.fleet else {}
    if not (visits := visits_of(problem, route, nodes)):
        return [{"id": id_, **vehicle} for id_ in route.stops]
    return [{**each._asdict(), "time": shown(problem, each.start), **vehicle} for each in visits]


def _cut_at_180_degrees(path: list[Position]) -> list[list[Position]]:
    """Or a map would draw a leg across that meridian the long way, round the world."""
    parts = [path[:1]]
    for lon, lat in path[1:]:
        last_lon, last_lat = parts[-1][-1]
        nearest = lon + 360 * round((last_lon - lon) / 360)
        if abs(nearest) <= 180:
            parts[-1].append([nearest, lat])
            continue
        edge = math.copysign(180, nearest)
        crossing = last_lat + (lat - last_lat) * (edge - last_lon) / (nearest - last_lon)
        if last_lon != edge:
            parts[-1].append([edge, crossing])
        parts.append([[-edge, crossing], [lon, lat]])
    return [part for part in parts if len(part) > 1]


def _feature(shape: str, coordinates: list[Any], **properties: object) -> dict[str, object]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
