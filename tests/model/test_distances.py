import math

import pytest

from gpu_sa.model.distances import checked_distances
from gpu_sa.model.errors import InputError


@pytest.mark.parametrize(
    ("metric", "rounding", "start", "end", "expected"),
    [
        ("euclidean", "none", (0, 0), (1, 1), math.sqrt(2)),
        ("euclidean", "file", (0, 0), (1, 1), 1),
        ("euclidean", "nearest", (1.6, 0), (4.1, 0), 3),
        ("manhattan", "none", (0, 0), (1.2, -2), 3.2),
        ("manhattan", "file", (0, 0), (1.2, -2), 3),
        ("ceiling", "file", (0, 0), (1, 1), 2),
        ("ceiling", "file", (0, 0), (3, 4), 5),
        # The first two cities of TSPLIB's att48 and burma14.
        ("att", "file", (6734, 1453), (2233, 10), 1495),
        ("geo", "file", (16.47, 96.10), (16.47, 94.44), 153),
        ("great-circle", "none", (0, 10), (90, 0), math.pi / 2 * 6371.0088),
        ("great-circle", "none", (60, 0), (60, 180), math.pi / 3 * 6371.0088),
        ("great-circle", "none", (0, 179.5), (0, -179.5), math.pi / 180 * 6371.0088),
    ],
)
def test_known_legs(metric, rounding, start, end, expected):
    distances = checked_distances(2, [start, end], None, metric, rounding)
    assert distances.legs([0, 1, 1], [1, 0, 1]) == pytest.approx([expected, expected, 0])


def test_a_matrix_is_read_from_row_to_column_and_overrides_coordinates():
    distances = checked_distances(2, [(0, 0), (9, 9)], [[7, 1.5], [2, 7]], "euclidean", "file")
    assert distances.legs([0, 1, 0], [1, 0, 0]).tolist() == [1.5, 2, 0]


@pytest.mark.parametrize(
    ("coordinates", "matrix", "metric", "words"),
    [
        (None, None, "euclidean", "coordinates or a matrix"),
        ([(0, 0)], None, "euclidean", "shape"),
        ([(0, 0), (1,)], None, "euclidean", "rectangular"),
        ([(0, 0), (math.nan, 0)], None, "euclidean", "finite"),
        ([(0, 0), (91, 0)], None, "great-circle", "latitude"),
        ([(0, 0), (1, 0)], None, "taxi", "metric"),
        (None, [[0, -1], [1, 0]], "euclidean", "negative"),
    ],
)
def test_bad_distances_are_refused(coordinates, matrix, metric, words):
    with pytest.raises(InputError, match=words):
        checked_distances(2, coordinates, matrix, metric, "none")
