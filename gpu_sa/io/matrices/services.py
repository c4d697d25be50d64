"""The JSON matrices of OSRM, openrouteservice and Valhalla, or a bare list of rows.

They have no ids. Their places are in the order that was asked for, and often have coordinates.
"""

import json
from typing import Any

import numpy as np

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.sites import Sites
from gpu_sa.io.matrices.cells import DISTANCE, Measure
from gpu_sa.io.matrices.labels import Labels
from gpu_sa.io.matrices.minutes import in_minutes
from gpu_sa.io.tables.choices import ColumnChoices
from gpu_sa.io.tables.units import length_unit
from gpu_sa.model.distances import EARTH_RADIUS_KM, Floats
from gpu_sa.model.messages import quoted
from gpu_sa.model.numbers import show

_SNAPPING_KM = 1  # How far a service may well move a place to put it on a road.
_OSRM_SLACK = 10  # Metres or seconds. Between close places, OSRM can answer with less than 0.


def read_service_matrix(
    labels: Labels, sites: Sites, choices: ColumnChoices, measure: Measure
) -> Floats:
    """In node order, with inf where there is no road."""
    source = labels.source
    document = _document(source, measure)
    legs, own_unit = _rows(source, document, measure)
    given = _square(source, legs, labels.size, measure)
    sources = _places(document.get("sources"), labels.size)
    targets = _places(document.get("destinations", document.get("targets")), labels.size)
    rows, columns = _order(labels, sites, sources), _order(labels, sites, targets)
    if rows is None:
        labels.in_file_order("has no ids")
        rows = labels.order
    elif rows != labels.order:
        source.warn("it is in another order than the instance; its coordinates decide")
    if columns is None and sources is not None and targets is not None:
        columns = [rows[place] for place in _matched(sources, targets)]
    if columns not in (None, labels.order):
        choices.revised.add("distance" if measure is DISTANCE else "rules")
    matrix = np.empty_like(given)
    matrix[np.ix_(rows, columns or rows)] = given
    _check_legs(labels, matrix, measure, _OSRM_SLACK if "code" in document else 0)
    if guessed := document.get("fallback_speed_cells"):
        count = f"{len(guessed):,}" if isinstance(guessed, list) else "some"
        source.warn(f"OSRM guessed {count} legs as the crow flies")
    if measure is DISTANCE and (unit := _unit(document)):
        source.note(f"it is in {quoted(unit)}, and so are costs and lengths")
        choices.units["matrix"] = length_unit(str(unit)) or ""
    np.maximum(matrix, 0, out=matrix)
    return matrix if measure is DISTANCE else in_minutes(source, matrix, [], choices, own_unit)


def _document(source: Source, measure: Measure) -> dict[str, Any]:
    def reduced(item: dict[str, Any]) -> object:
        """Valhalla has an object for each leg, and millions of those would fill the memory."""
        return item.get(measure.leg_key, item) if "time" in item or "to_index" in item else item

    try:
        document = json.loads(source.text, object_hook=reduced, parse_int=float)
    except json.JSONDecodeError as error:
        raise source.error(f"the JSON is damaged: {error.msg}", error.lineno) from None
    except RecursionError:
        raise source.error("the JSON is nested too deeply") from None
    if not isinstance(document, dict):
        return {"matrix": document}
    if (failure := document.get("error")) or document.get("code", "Ok") != "Ok":
        said = failure.get("message") if isinstance(failure, dict) else failure
        cause = quoted(said or document.get("message") or document.get("code"), width=200)
        raise source.error(f"this is a routing service's refusal, not a matrix: {cause}")
    return document


def _rows(source: Source, document: dict[str, Any], measure: Measure) -> tuple[object, str]:
    """The rows, and their unit if they are durations."""
    legs = document.get("sources_to_targets", document)
    if (rows := legs.get(measure.table_key) if isinstance(legs, dict) else legs) is not None:
        return rows, "s"
    for key in (f"{measure.name}_matrix", "matrix"):
        if key in document:
            return document[key], "min"
    raise source.error(
        f"this JSON has no {measure.table_key!r}, as a matrix of OSRM, openrouteservice or "
        f"Valhalla has. Ask OSRM for annotations={measure.name}, and openrouteservice for the "
        f"metric {measure.name!r}"
    )


def _square(source: Source, rows: object, size: int, measure: Measure) -> Floats:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise source.error(f"the {measure.table_key} must be a list of rows")
    for row in rows or [[]]:
        if not len(rows) == len(row) == size:
            raise source.error(
                f"the matrix has {len(rows):,} rows and {len(row):,} columns, but the instance has "
                f"{size:,} places, the depot included. Ask for all of them, in the instance's order"
            )
        if not set(map(type, row)) <= {float, type(None)}:
            odd = next(leg for leg in row if leg is not None and type(leg) is not float)
            raise source.error(f"a {measure.name} must be a number or null, not {quoted(odd)}")
    matrix = np.array(rows, dtype=np.float64)
    matrix[np.isnan(matrix)] = np.inf
    return matrix


def _check_legs(labels: Labels, matrix: Floats, measure: Measure, slack: float) -> None:
    """Only a place's leg to itself shows that the rows and the columns are the same places."""
    own = np.nan_to_num(matrix.diagonal(), posinf=0)
    np.fill_diagonal(matrix, np.inf)
    if matrix.min() < -slack:
        raise labels.source.error(f"the {measure.name} {show(matrix.min())} is negative")
    if np.ptp(own) and 2 * np.sum(own > matrix.min(axis=1) + slack) >= min(labels.size, 4):
        raise labels.source.error(
            f"the {measure.name} from {quoted(labels.nodes.ids[own.argmax()])} to itself would be "
            f"{show(own.max())}. Ask for the same sources and destinations, in the same order"
        )
    np.fill_diagonal(matrix, 0)


def _order(labels: Labels, sites: Sites, theirs: Floats | None) -> list[int] | None:
    """The node at each of the service's places, if both have coordinates."""
    if theirs is None or sites.coordinates is None or sites.metric != "great-circle":
        return None
    from scipy.spatial import KDTree

    ours = _in_space(sites.coordinates)
    nodes = [labels.order[place] for place in _matched(ours[labels.order], theirs)]
    if (np.linalg.norm(ours[nodes] - theirs, axis=1) <= _SNAPPING_KM).all():
        return nodes
    nearest_km, nearest = KDTree(ours).query(theirs)
    km = np.linalg.norm(ours[labels.order] - theirs, axis=1)
    for place in np.flatnonzero(km > nearest_km + _SNAPPING_KM).tolist():
        due, near = (labels.nodes.ids[node] for node in (labels.order[place], nearest[place]))
        raise labels.source.error(
            f"its place {place + 1} should be {quoted(due)}, but lies {km[place]:,.1f} km from "
            f"there, and nearer to {quoted(near)}. Ask for the places in the instance's order"
        )
    if km.max() > _SNAPPING_KM:
        id_ = quoted(labels.nodes.ids[labels.order[km.argmax()]])
        labels.source.warn(f"the place for {id_} is {km.max():.1f} km off")
    return labels.order


def _matched(ours: Floats, theirs: Floats) -> list[int]:
    """Which of our points each of theirs is. Several may share an address."""
    from scipy.spatial import KDTree, distance_matrix

    order, km = np.arange(len(ours)), np.linalg.norm(ours - theirs, axis=1)
    if len(off := np.flatnonzero(km > KDTree(ours).query(theirs)[0] + 1e-3)):
        from scipy.optimize import linear_sum_assignment

        costs = distance_matrix(theirs[off], ours[off])
        rows, columns = linear_sum_assignment(costs)
        moved = rows != columns
        # Neighbours may swap when they are put on a road, but not from afar.
        if 2 * costs[rows, columns][moved].sum() < km[off][moved].sum():
            order[off] = off[columns]
    return list(map(int, order))


def _places(waypoints: Any, count: int) -> Floats | None:
    try:
        if isinstance(waypoints[0], list):  # Older releases of Valhalla wrap the list in another.
            waypoints = waypoints[0]
        points = [
            each["location"][::-1] if "location" in each else (each["lat"], each["lon"])
            for each in waypoints
        ]
        degrees = np.array(points, dtype=np.float64).reshape(len(points), 2)
    except (LookupError, TypeError, ValueError):
        return None
    return _in_space(degrees) if len(degrees) == count and np.isfinite(degrees).all() else None


def _in_space(degrees: Floats) -> Floats:
    lat, lon = np.radians(degrees).T
    axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    return np.asarray(EARTH_RADIUS_KM * np.column_stack(axes))


def _unit(document: dict[str, Any]) -> object:
    if "sources_to_targets" in document:
        return document.get("units", "kilometers")
    try:
        return document["metadata"]["query"].get("units", "m")
    except (LookupError, TypeError, AttributeError):
        return "m" if "code" in document else None
