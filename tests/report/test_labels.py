from itertools import combinations

import numpy as np
from matplotlib.figure import Figure

from gpu_sa.report.labels import Labels


def test_crowded_names_keep_clear_of_each_other_and_of_the_dots():
    dots = np.random.default_rng(0).random((200, 2))
    axes = Figure().add_subplot()
    labels = Labels(axes, dots, [])
    for number, dot in enumerate(dots):
        labels.add(f"Shop {number}", dot, 6, always=False)
    boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) > 30
    assert not any(one.padded(5, 0).overlaps(other) for one, other in combinations(boxes, 2))
    assert not any(box.count_contains(axes.transData.transform(dots)) for box in boxes)
