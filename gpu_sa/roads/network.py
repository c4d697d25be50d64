"""A problem's places on a road network: those of the cache, and a router for what that lacks."""

from functools import cached_property
from typing import Any, Protocol

import numpy as np

from gpu_sa.model.distances import Floats
from gpu_sa.roads.cache import SOURCE, Store, entry_folder
from gpu_sa.roads.router import Profile, Router


class Source(Protocol):
    """A map or a server. Its `name` has no credentials, and its `identity` tells it from others."""

    @property
    def name(self) -> str: ...
    @property
    def identity(self) -> str: ...
    @property
    def profile(self) -> Profile: ...
    def router(self, anchors: Floats) -> Router: ...


class Network:
    """`places` are the distinct ones, to a millionth of a degree, in the order of their `keys`.

    Node `k` of the problem is at `places[place_of[k]]`.
    """

    def __init__(self, source: Source, degrees: Floats) -> None:
        self.source = source
        self.store = Store(entry_folder(source.identity, source.profile))
        wrapped = np.column_stack([degrees[:, 0], (degrees[:, 1] + 180) % 360 - 180])
        millionths = np.rint(wrapped * 1e6).astype(np.int64)
        keys = millionths[:, 0] * 10**9 + millionths[:, 1]
        self.keys, first, self.place_of = np.unique(keys, return_index=True, return_inverse=True)
        self.places = millionths[first] / 1e6

    @cached_property
    def router(self) -> Router:
        """Opened only when something is to be asked."""
        depot = self.places[self.place_of[0]]
        farthest = self.places[np.abs(self.places - depot).sum(axis=1).argmax()]
        return self.source.router(np.array([depot, farthest]))

    def keep(self, values: dict[str, bytes]) -> None:
        if values:
            self.store.save({**values, SOURCE: self.source.name.encode(errors="replace")})

    def __getstate__(self) -> dict[str, Any]:
        """A problem can be pickled, but an open graph cannot."""
        return {name: value for name, value in vars(self).items() if name != "router"}
