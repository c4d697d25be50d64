import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_sa.cluster.shares import shares


@pytest.mark.parametrize(
    ("chains", "parallel", "paces", "expected"),
    [
        (2, [1, 1], [None, None], [1, 1]),
        (1008, [1000, 8], [None, None], [1000, 8]),
        (8, [4, 4], [1.0, 1.4], [4, 4]),
        (4, [4, 4], [1.0, 1.4], [2, 2]),
        (40, [1, 1], [1.0, 3.0], [30, 10]),
        (1160, [1000, 8], [20.0, 1.0], [1000, 160]),
        (4, [2, 2], [1.0, 100.0], [4, 0]),
    ],
)
def test_workers_get_chains_in_proportion(chains, parallel, paces, expected):
    assert shares(chains, parallel, paces) == expected


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.integers(1, 2**20),
    st.lists(st.tuples(st.integers(1, 5000), st.none() | st.floats(1e-9, 10)), min_size=1),
)
def test_every_chain_goes_to_one_worker(chains, workers):
    counts = shares(chains, *zip(*workers, strict=True))
    assert sum(counts) == chains
    assert min(counts) >= 0
