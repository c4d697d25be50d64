"""What the option `cluster` may be. Reading it needs no Dask."""

import re
import sys
from typing import TYPE_CHECKING, TypeAlias

from gpu_sa.model.errors import InputError
from gpu_sa.model.numbers import whole

if TYPE_CHECKING:
    from distributed import Client

Cluster: TypeAlias = "str | Client"

LOCAL = "local"
MAX_LOCAL_WORKERS = 256
_ADDRESS = re.compile(r"(?:[a-z]+://)?(?:[\w.-]+|\[[\w:.%]+\]):([0-9]{1,5})")


def checked_cluster(cluster: Cluster) -> Cluster:
    if not isinstance(cluster, str):
        return _checked_client(cluster)
    if is_local(cluster):
        local_cpu_workers(cluster)
    elif not ((address := _ADDRESS.fullmatch(cluster)) and 0 < int(address[1]) < 2**16):
        raise _neither(cluster)
    return cluster


def is_local(cluster: Cluster) -> bool:
    return isinstance(cluster, str) and cluster.partition(":")[0] == LOCAL


def local_cpu_workers(cluster: str) -> int | None:
    """The N of "local:N"; None for "local"."""
    if cluster == LOCAL:
        return None
    return whole(cluster.partition(":")[2], "the N of cluster local:N", 1, MAX_LOCAL_WORKERS)


def cluster_name(cluster: Cluster) -> str:
    if isinstance(cluster, str):
        return cluster
    return str(cluster.scheduler.address) if cluster.scheduler else "a closed client"


def _checked_client(client: "Client") -> "Client":
    dask = sys.modules.get("distributed")  # Whoever has a client has imported it.
    if dask is None or not isinstance(client, dask.Client):
        raise _neither(client)
    if client.asynchronous:
        raise InputError("cluster must be an ordinary Dask client, not an asynchronous one")
    return client


def _neither(cluster: object) -> InputError:
    return InputError(
        "cluster must be local, local:N, an address such as tcp://host:8786 or, in Python, "
        f"a Dask client, not {cluster!r}"
    )
