"""The table of all legs: what the cache has, and the rest in tiles that the router takes."""

import logging
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import BackendError
from gpu_sa.model.messages import counted
from gpu_sa.roads.network import Network
from gpu_sa.roads.progress import Report, working_on
from gpu_sa.roads.router import NoWay, shrinking

_log = logging.getLogger(__name__)

Indices: TypeAlias = NDArray[np.intp]

# A leg is its tenths of a metre and of a second, which is all that the engines tell.
_NO_ROAD, _UNKNOWN = -1, -2
# The cache has a list of these for each origin, with every target that it has been asked with.
_KEPT_LEG = np.dtype([("target", "<i8"), ("tenths", "<i4", 2)])


class LegTable:
    def __init__(self, network: Network) -> None:
        self._network, count = network, len(network.keys)
        self._tenths = np.full((count, count, 2), _UNKNOWN, dtype=np.int32)
        self._rows = {f"legs {key}": row for row, key in enumerate(network.keys)}
        for key, value in network.store.load(self._rows):
            legs = np.frombuffer(value, _KEPT_LEG)
            columns = np.searchsorted(network.keys, legs["target"]).clip(max=count - 1)
            wanted = network.keys[columns] == legs["target"]
            self._tenths[self._rows[key], columns[wanted]] = legs["tenths"][wanted]

    def complete(self) -> None:
        if not (total := int(np.count_nonzero(self._unknown()))):
            return
        router = self._network.router
        _log.info("Asking %s for %s.", self._network.source.name, counted(total, "leg"))
        try:
            with working_on("Asking for the roads") as report:
                shrinking(lambda side: self._ask(side, total, report), router.most_places)
        except BackendError as error:
            if not (fetched := total - np.count_nonzero(self._unknown())):
                raise
            raise BackendError(f"{error}. The {fetched:,} legs so far are kept") from None

    def kilometres(self) -> Floats:
        return self._by_node(0, tenths_a_unit=10_000)

    def minutes(self) -> Floats:
        return self._by_node(1, tenths_a_unit=600)

    def _by_node(self, measure: int, tenths_a_unit: int) -> Floats:
        places = self._network.place_of
        table = self._tenths[:, :, measure][np.ix_(places, places)] / tenths_a_unit
        table[table < 0] = np.inf
        table[places[:, None] == places] = 0
        table.flags.writeable = False  # So that the problem needs no copy of it.
        return table

    def _unknown(self) -> NDArray[np.bool_]:
        return np.asarray(self._tenths[:, :, 0] == _UNKNOWN)

    def _ask(self, side: int, total: int, report: Report) -> None:
        unknown = self._unknown()
        left = np.count_nonzero(unknown)
        for rows in _bands(unknown, side):
            try:
                for columns in _pieces(np.flatnonzero(unknown[rows].any(axis=0)), side):
                    self._fill(rows, columns)
                    left -= np.count_nonzero(unknown[np.ix_(rows, columns)])
                    report(1 - left / total)
            finally:
                self._keep(rows, unknown)

    def _fill(self, rows: Indices, columns: Indices) -> None:
        places = self._network.places
        try:
            table = self._network.router.table(places[rows], places[columns])
        except NoWay:  # Halving finds the legs that it means.
            if len(rows) > 1 or len(columns) > 1:
                by_rows = len(rows) > len(columns)
                for half in np.array_split(rows if by_rows else columns, 2):
                    self._fill(*((half, columns) if by_rows else (rows, half)))
                return
            table = np.full((1, 1, 2), np.nan)
        lacking = np.isnan(table).any(axis=2, keepdims=True)
        self._tenths[np.ix_(rows, columns)] = np.where(lacking, _NO_ROAD, np.rint(10 * table))

    def _keep(self, rows: Indices, was_unknown: NDArray[np.bool_]) -> None:
        network, keys = self._network, {f"legs {self._network.keys[row]}": row for row in rows}
        earlier, values = dict(network.store.load(keys)), {}
        for key, row in keys.items():
            new = was_unknown[row] & (self._tenths[row, :, 0] != _UNKNOWN)
            legs = np.empty(np.count_nonzero(new), _KEPT_LEG)
            legs["target"], legs["tenths"] = network.keys[new], self._tenths[row, new]
            values[key] = earlier.get(key, b"") + legs.tobytes()
        network.keep(values)


def _bands(unknown: NDArray[np.bool_], side: int) -> Iterator[Indices]:
    """Rows go together if they lack about as much. A new place's would drag in every column."""
    _, magnitudes = np.frexp(unknown.sum(axis=1))
    for magnitude in np.unique(magnitudes[magnitudes > 0]):
        yield from _pieces(np.flatnonzero(magnitudes == magnitude), side)


def _pieces(indices: Indices, size: int) -> Iterator[Indices]:
    return (indices[start : start + size] for start in range(0, len(indices), size))
