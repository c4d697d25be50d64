"""The map of a plan. The more there is on it, the finer it is drawn and the less is labelled."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from gpu_sa.analysis.results import Sensitivity
from gpu_sa.model.distances import Floats
from gpu_sa.model.plan import Plan, node_routes, unserved_nodes
from gpu_sa.model.problem import Id
from gpu_sa.model.vehicles import depot_nodes, path_of
from gpu_sa.report.labels import Labels
from gpu_sa.report.layout import lay_out, on_map
from gpu_sa.report.outcome import baseline
from gpu_sa.report.style import INK, MUTED, RED, route_colour
from gpu_sa.report.wording import amount, distance_unit, label, safety
from gpu_sa.roads.shapes import CREDIT, Shape, route_shapes

WIDTH_INCHES = 10
MAX_NAMED_CUSTOMERS, MAX_DOTTED_CUSTOMERS = 80, 5000
MAX_LISTED_ROUTES, MAX_NUMBERED_ROUTES = 12, 50
MAX_SINGLE_CALLS, MAX_NAMED_DEPOTS = 5, 20
SKETCH_NOTE = "Not a real map: there are no coordinates, so places are laid out by their distances."
STRAIGHT_NOTE = "Legs whose roads are not known are drawn straight."


class _Track(NamedTuple):
    """The points that a route passes on the map, and which of them are its stops."""

    points: Floats
    stops: list[int]

    @property
    def between_stops(self) -> Floats:
        return self.points[self.stops[0] : self.stops[-1] + 1]

    @property
    def depot_legs(self) -> Floats:
        """NaN lifts the pen between the way out and the way back."""
        out, back = self.points[: self.stops[0] + 1], self.points[self.stops[-1] :]
        return np.vstack([out, [np.nan] * 2, back])


def draw_map(figure: Figure, outcome: Plan | Sensitivity) -> None:
    plan = baseline(outcome)
    problem = plan.problem
    points, unit = lay_out(problem.distances)
    customers = range(1, len(problem.ids) + 1)
    depots = depot_nodes(problem)
    routes = node_routes(plan)
    shapes = None if problem.distances.driving is None else route_shapes(plan)
    tracks = _tracks(plan, points, shapes)
    paths = [track.points for track in tracks]
    axes = _canvas(figure, np.vstack([points, *paths]))
    size = float(np.clip(55 / np.sqrt(len(points)), 1.4, 6.5))
    keys = _draw_routes(axes, plan, tracks, size)
    keys += _mark(axes, points[depots], "Depot", marker="s", color=INK, mec="white", ms=11)
    unserved = unserved_nodes(plan)
    hollow: dict[str, str | float] = {
        "marker": "o",
        "mfc": "white",
        "mec": MUTED,
        "mew": size / 6 + 0.2,
    }
    keys += _mark(axes, points[unserved], "Left out", **hollow, ms=size + 1, zorder=1.5)
    missed = sorted(set(customers).difference(unserved, *routes))
    keys += _mark(axes, points[missed], "Not visited", marker="x", color=RED, mew=1.6, ms=size + 2)
    calls = [plan.problem.ids.index(id_) + 1 for id_ in whom_to_call(outcome)]
    keys += _mark(axes, points[calls], "Worth a call", marker="o", mfc="none", mec=INK, ms=14)
    figure.legend(handles=keys, loc="outside lower center", ncols=3, fontsize=9, columnspacing=2)
    badges = _number_routes(
        axes, [track.between_stops if len(track.stops) > 1 else track.points for track in tracks]
    )

    figure.draw_without_rendering()  # What follows needs the final size and limits.
    figure.set_layout_engine("none")
    _draw_scale(axes, unit)
    if shapes is not None:
        _credit(axes, all(shape.follows_roads for legs in shapes for shape in legs))
    named = customers if len(customers) <= MAX_NAMED_CUSTOMERS else ()
    labels = Labels(axes, np.vstack([points[[*depots, *calls, *named]], badges]), paths)
    for node in depots if 1 < len(depots) <= MAX_NAMED_DEPOTS else ():
        plate = {"boxstyle": "round,pad=0.15", "fc": "#ffffffe0", "ec": "none"}
        name = label(problem.places[node])
        labels.add(name, points[node], 9, always=True, size=9, weight="bold", bbox=plate)
    for node in dict.fromkeys([*calls, *named]):
        _name(labels, problem.places[node], points[node], called=node in calls)


def whom_to_call(outcome: Plan | Sensitivity) -> Sequence[Id]:
    """The set chosen together or, if none was asked for, the best customers singly."""
    if not isinstance(outcome, Sensitivity):
        return ()
    if outcome.confirm is not None:
        return outcome.confirm.ids if outcome.confirm.saving > 0 else ()
    return [each.id for each in outcome.customers[:MAX_SINGLE_CALLS] if each.saving > 0]


def _tracks(plan: Plan, points: Floats, shapes: list[list[Shape]] | None) -> list[_Track]:
    tracks = []
    for route, nodes in enumerate(node_routes(plan)):
        path = path_of(plan.problem, nodes)
        if shapes is None:
            tracks.append(_Track(points[path], list(range(1, len(nodes) + 1))))
            continue
        # Each leg goes on from its road to the place itself.
        legs = [
            np.vstack([on_map(shape.points, plan.problem.distances), points[end]])
            for shape, end in zip(shapes[route], path[1:], strict=True)
        ]
        ends = np.cumsum([len(leg) for leg in legs]).tolist()
        tracks.append(_Track(np.vstack([points[path[0]], *legs]), ends[: len(nodes)]))
    return tracks


def _canvas(figure: Figure, points: Floats) -> Axes:
    width, height = np.ptp(points, axis=0)
    shape = float(np.clip(height / width, 0.4, 0.85)) if width else 0.85
    figure.set_size_inches(WIDTH_INCHES, WIDTH_INCHES * shape + 1.2)
    axes = figure.add_subplot()
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.06)
    axes.set_axis_off()
    return axes


def _draw_routes(axes: Axes, plan: Plan, tracks: list[_Track], size: float) -> list[Line2D]:
    """Legs to and from a depot are faint, or with many routes they would hide the rest."""
    keys, dotted = [], len(plan.problem.places) <= MAX_DOTTED_CUSTOMERS
    colours = [route_colour(number) for number in range(1, len(tracks) + 1)]
    trips = [track.depot_legs for track in tracks]
    strength = float(np.clip(1.3 / np.sqrt(len(tracks) + 1), 0.1, 0.5))
    axes.add_collection(LineCollection(trips, colors=colours, lw=size / 6 + 0.1, alpha=strength))
    for number, (route, track) in enumerate(zip(plan.routes, tracks, strict=True), 1):
        length = amount(route.distance) + distance_unit(plan.problem)
        vehicle = f" ({label(route.vehicle, 12)})" if plan.problem.fleet else ""
        keys += axes.plot(
            *track.between_stops.T,
            color=colours[number - 1],
            linewidth=size / 4 + 0.3,
            marker="o" if dotted or len(track.stops) == 1 else "",
            markevery=[stop - track.stops[0] for stop in track.stops],
            markersize=size,
            markeredgewidth=0,
            gid=f"line-{number}",
            label=f"Route {number}{vehicle}: {length}, belief {safety(route.belief)}",
        )
    return keys if len(tracks) <= MAX_LISTED_ROUTES else []


def _mark(axes: Axes, points: Floats, meaning: str, **style: str | float) -> list[Line2D]:
    if not len(points):
        return []
    (marks,) = axes.plot(*points.T, linestyle="", label=meaning, zorder=5)
    marks.set(**style)
    return [marks]


def _number_routes(axes: Axes, paths: list[Floats]) -> Floats:
    """Put each route's number on the longest leg of its path, and return those places."""
    places = []
    for number, path in enumerate(paths if len(paths) <= MAX_NUMBERED_ROUTES else [], 1):
        leg = np.hypot(*np.diff(path, axis=0).T).argmax()
        x, y = path[leg : leg + 2].mean(axis=0)
        disc = {"boxstyle": "circle,pad=0.25", "fc": route_colour(number), "ec": "white"}
        size = 9 if len(paths) <= MAX_LISTED_ROUTES else 6.5
        text = axes.text(x, y, str(number), ha="center", va="center_baseline", bbox=disc)
        text.set(color="white", fontsize=size, fontweight="bold", zorder=4)
        places.append((x, y))
    return np.reshape(places, (-1, 2))


def _draw_scale(axes: Axes, unit: str | None) -> None:
    caption, share = SKETCH_NOTE, 0.0
    if unit is not None:
        width = float(np.ptp(axes.get_xlim()))
        length = MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(0, width)[1]
        caption, share = amount(length) + unit, length / width
        axes.plot([0, share], [0, 0], "|-", color=MUTED, transform=axes.transAxes, clip_on=False)
    axes.text(share + 0.01, 0, caption, color=MUTED, size=9, va="center", transform=axes.transAxes)


def _credit(axes: Axes, follows_roads: bool) -> None:
    text = CREDIT if follows_roads else f"{STRAIGHT_NOTE} {CREDIT}"
    axes.text(1, 0, text, color=MUTED, size=8, ha="right", va="center", transform=axes.transAxes)


def _name(labels: Labels, id_: Id, point: Floats, *, called: bool) -> None:
    if called:
        plate = {"boxstyle": "round,pad=0.25", "fc": INK, "ec": "none"}
        labels.add(label(id_), point, 13, always=True, color="white", size=9, bbox=plate)
    else:
        plate = {"boxstyle": "round,pad=0.1", "fc": "#ffffffc0", "ec": "none"}
        labels.add(label(id_), point, 6, always=False, color=MUTED, size=7.5, bbox=plate)
