"""Names beside the points of a map, each where it covers the least."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from gpu_sa.model.distances import Floats

_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (0.7, 0.7), (-0.7, 0.7), (0.7, -0.7), (-0.7, -0.7))
_DOT_PIXELS = 9


class _Clashes(NamedTuple):
    """From the gravest to the least, so that tuples compare well."""

    outside: bool
    hidden: int
    crossed: int


class Labels:
    """Labels never hide one of the `dots` or each other, and cross few of the `lines`.

    Make it once the axes have their final size.
    """

    def __init__(self, axes: Axes, dots: Floats, lines: Iterable[Floats]) -> None:
        self._axes = axes
        self._lines = [Path(axes.transData.transform(line)) for line in lines]
        corners = axes.transData.transform(dots) - _DOT_PIXELS / 2
        self._taken = [Bbox.from_bounds(x, y, _DOT_PIXELS, _DOT_PIXELS) for x, y in corners]

    def add(self, text: str, point: Floats, gap: float, *, always: bool, **style: Any) -> None:
        """Write `text` `gap` points from `point`. Without room it is left out, unless `always`."""
        note = self._axes.annotate(
            text, (point[0], point[1]), (0, 0), textcoords="offset points", zorder=8, **style
        )
        clashes = [self._clashes(_moved(note, side, gap)) for side in _SIDES]
        best = min(clashes)
        if always or not (best.outside or best.hidden):
            self._taken.append(_moved(note, _SIDES[clashes.index(best)], gap))
        else:
            note.remove()

    def _clashes(self, box: Bbox) -> _Clashes:
        return _Clashes(
            outside=not all(self._axes.bbox.contains(x, y) for x, y in box.corners()),
            hidden=box.count_overlaps(self._taken),
            crossed=sum(line.intersects_bbox(box, filled=False) for line in self._lines),
        )


def _moved(note: Annotation, side: Iterable[float], gap: float) -> Bbox:
    right, up = side
    note.set_position((right * gap, up * gap))
    note.set_horizontalalignment("left" if right > 0 else "right" if right < 0 else "center")
    note.set_verticalalignment("bottom" if up > 0 else "top" if up < 0 else "center")
    return note.get_window_extent()
