"""Where each node goes on a flat map that has the same scale in both directions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_sa.model.distances import NO_ROAD, Distances, Floats

LANDMARKS = 200


class Layout(NamedTuple):
    """`unit` follows a length on the map; it is None where the places are only a sketch."""

    points: Floats
    unit: str | None


def lay_out(distances: Distances) -> Layout:
    if distances.coordinates is None:
        assert distances.matrix is not None
        return Layout(_sketch(distances.matrix), None)
    if distances.spherical:
        return Layout(on_map(distances.degrees(), distances), " km")
    return Layout(distances.coordinates, "")


def on_map(degrees: Floats, distances: Distances) -> Floats:
    """Equirectangular, true at the places' middle latitude, and unbroken across the date line."""
    lat, lon = distances.degrees().T
    east = (degrees[:, 1] - lon[0] + 180) % 360 - 180
    narrowing = np.cos(np.radians((lat.min() + lat.max()) / 2))
    flat = np.radians(np.column_stack([east * narrowing, degrees[:, 0]]))
    return np.asarray(flat * distances.radius)


def _sketch(matrix: Floats) -> Floats:
    """Landmark multidimensional scaling (de Silva and Tenenbaum), linear in the nodes."""
    landmarks = np.linspace(0, len(matrix) - 1, min(len(matrix), LANDMARKS)).astype(np.intp)
    lengths = np.minimum(matrix[:, landmarks], matrix[landmarks].T)
    lengths[landmarks, np.arange(len(landmarks))] = 0
    squared = (lengths if lengths.max() < NO_ROAD else _by_any_way(matrix, landmarks)) ** 2
    centred = squared - squared[landmarks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[landmarks] / 2)
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    spreads = np.sqrt(np.where(values > 1e-9 * abs(values[0]), values, np.inf))
    return np.asarray(-centred @ vectors / (2 * spreads))


def _by_any_way(matrix: Floats, landmarks: NDArray[np.intp]) -> Floats:
    """Each node's shortest way to each landmark. One that has none lies as far off as any."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    roads = np.nonzero(matrix < NO_ROAD)
    graph = csr_matrix((matrix[roads], roads), matrix.shape)
    ways = dijkstra(graph, directed=False, indices=landmarks).T
    return np.asarray(np.minimum(ways, ways.max(where=np.isfinite(ways), initial=0)))
