"""What we ask of a routing engine. A place is a row of latitude and longitude."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal, Protocol

import numpy as np

from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import BackendError

Profile = Literal["car", "truck", "bicycle"]

# OSRM gives a little under 0 for two places on one stretch of road.
_LEAST_LEG, _LONGEST_LEG = -50, 1e8


class TooBig(BackendError):
    """The server takes fewer places at once."""


class NoWay(BackendError):
    """The whole request was refused, because no road joins some of its places."""


class Router(Protocol):
    @property
    def most_places(self) -> int:
        """The side of the largest table that is worth trying."""

    def gaps(self, places: Floats) -> Floats:
        """The metres from each place to its road; infinite if none is in reach."""

    def table(self, origins: Floats, targets: Floats) -> Floats:
        """Metres and seconds, in the shape (origins, targets, 2); NaN where there is no road."""

    def shapes(self, path: Floats) -> list[Floats]:
        """The points along each leg of the path."""


def shrinking(work: Callable[[int], None], size: int) -> None:
    """Finds a server's limit, by resuming `work` with half the size for as long as it is TooBig."""
    try:
        work(size)
    except TooBig:
        if size == 1:
            raise
        shrinking(work, size // 2)


@contextmanager
def expecting(what: str, source: str) -> Iterator[None]:
    """While an answer is taken apart, which may be any JSON at all."""
    try:
        yield
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        raise BackendError(f"{source}: its answer is not {what} that was asked for") from None


def amounts(values: Any, *shape: int) -> Floats:
    """An answer's lengths or times, with NaN for null."""
    cells = np.array(values, dtype=object)
    if cells.shape != shape or not set(map(type, cells.flat)) <= {int, float, type(None)}:
        raise ValueError
    numbers = cells.astype(np.float64)
    if ((numbers < _LEAST_LEG) | (numbers > _LONGEST_LEG)).any():
        raise ValueError
    return numbers.clip(min=0)


def decoded(polyline: str) -> Floats:
    """The points of an encoded polyline with six decimals, which both engines write.

    Each number is a step from the last point, in groups of five bits, with its sign the lowest.
    """
    steps, bits, shift = [], 0, 0
    for letter in polyline.encode("ascii"):
        group = letter - 63
        bits, shift = bits | (group & 31) << shift, shift + 5
        if group < 32:
            steps.append(~(bits >> 1) if bits & 1 else bits >> 1)
            bits = shift = 0
    points: Floats = np.array(steps, dtype=np.int64).reshape(-1, 2).cumsum(axis=0) / 1e6
    if shift or not len(points) or (np.abs(points) > (90, 180)).any():
        raise ValueError
    return points
