from contextlib import closing

import pytest


@pytest.fixture(scope="session")
def shared_nodes(tmp_path_factory):
    """A scheduler with one worker that no test harms."""
    from tests.cluster.processes import Nodes

    with closing(Nodes(tmp_path_factory.mktemp("dask"))) as nodes:
        (nodes.worker,) = nodes.add_workers()
        yield nodes


@pytest.fixture
def client(shared_nodes):
    from distributed import Client

    with Client(shared_nodes.address, set_as_default=False) as client:
        yield client


@pytest.fixture
def add_worker(shared_nodes, client):
    """Adds a worker to the shared scheduler, for one test."""
    from tests.cluster.processes import eventually

    added = []

    def add(preload=None):
        added.extend(shared_nodes.add_workers(preload=preload))
        return added[-1]

    yield add
    for worker in added:
        worker.kill()
    eventually(lambda: len(client.nthreads()) == 1)
