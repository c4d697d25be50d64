"""The options of a search, checked."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from gpu_sa.cluster.choice import Cluster, checked_cluster, cluster_name
from gpu_sa.engine.compilation import now
from gpu_sa.model.arguments import check_choice, wrong
from gpu_sa.model.numbers import positive, whole

BackendName = Literal["auto", "cpu", "cuda"]
Progress: TypeAlias = Callable[[float, float | None], None]
MAX_CHAINS = 2**20
MAX_ITERATIONS = 10**15
MAX_THREADS = 1024


@dataclass(frozen=True)
class Options:
    """None leaves the choice to the solver. See `solve` for the meanings."""

    backend: BackendName = "auto"
    chains: int | None = None
    iterations: int | None = None
    time_limit: float | None = None
    cooperate: bool | None = None
    seed: int = 0
    threads: int | None = None
    top: int = 5
    cluster: "Cluster | None" = None

    def checked(self) -> Self:
        check_choice(self.backend, "backend", BackendName)
        if not isinstance(self.cooperate, bool | np.bool_ | None):
            raise wrong("cooperate", "True, False or None", self.cooperate)
        limit = self.time_limit
        return type(self)(
            backend=self.backend,
            chains=_count(self.chains, "chains", 1, MAX_CHAINS),
            iterations=_count(self.iterations, "iterations", 0, MAX_ITERATIONS),
            time_limit=None if limit is None else float(positive(limit, "time-limit")),
            cooperate=None if self.cooperate is None else bool(self.cooperate),
            seed=whole(self.seed, "seed", 0),
            threads=_count(self.threads, "threads", 1, MAX_THREADS),
            top=whole(self.top, "top", 0),
            cluster=None if self.cluster is None else checked_cluster(self.cluster),
        )

    def settings(self) -> dict[str, Any]:
        """As plain JSON, in which a Dask client is its scheduler's address."""
        return vars(self) | {"cluster": self.cluster and cluster_name(self.cluster)}

    def deadline_from_now(self) -> float:
        return math.inf if self.time_limit is None else now() + self.time_limit


def check_progress(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise wrong("progress", "a function of the share done and the best cost", progress)


def _count(value: int | None, name: str, least: int, most: int) -> int | None:
    return None if value is None else whole(value, name, least, most)
