"""Names beside the points of a map, each where it covers the least."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from gpu_sa.model.distances import Floats

_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (0.7, 0.7), (-0.7, 0.7), (0.7, -0.7), (-0.7, -0.7))
_POINTS_PER_INCH = 72
_DOT_PIXELS = 9
_MARGIN_PIXELS = 3  # Names that touch read as one.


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
        size = np.array(note.get_window_extent().size)  # Measuring is slow, so it is done once.
        anchor = self._axes.transData.transform(point)
        reach = gap * self._axes.figure.dpi / _POINTS_PER_INCH
        boxes = {side: _beside(anchor, np.array(side), reach, size) for side in _SIDES}
        clashes = {side: self._clashes(box) for side, box in boxes.items()}
        right, up = best = min(clashes, key=clashes.__getitem__)
        if not always and (clashes[best].outside or clashes[best].hidden):
            note.remove()
            return
        self._taken.append(boxes[best])
        note.set_position((right * gap, up * gap))
        note.set_horizontalalignment("left" if right > 0 else "right" if right < 0 else "center")
        note.set_verticalalignment("bottom" if up > 0 else "top" if up < 0 else "center")

    def _clashes(self, box: Bbox) -> _Clashes:
        return _Clashes(
            outside=not all(self._axes.bbox.contains(x, y) for x, y in box.corners()),
            hidden=box.count_overlaps(self._taken),
            crossed=sum(line.intersects_bbox(box, filled=False) for line in self._lines),
        )


def _beside(anchor: Floats, side: Floats, reach: float, size: Floats) -> Bbox:
    """The room that a label takes on one side of its anchor, in pixels."""
    corner = anchor + side * reach + (np.sign(side) - 1) * size / 2
    return Bbox([corner, corner + size]).padded(_MARGIN_PIXELS, 0)
