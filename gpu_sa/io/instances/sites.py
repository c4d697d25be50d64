"""What an instance file says, before options and demand tables are applied."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from gpu_sa.io.instances.keys import Keys, OtherIds
from gpu_sa.io.instances.nodes import Nodes
from gpu_sa.model.distances import Floats, Metric, Rounding
from gpu_sa.model.parameters import Parameters
from gpu_sa.model.problem import Id
from gpu_sa.model.vehicles import Vehicle


@dataclass(frozen=True, kw_only=True)
class Sites:
    """`ids`, `stated` and `lines` list the customers; the arrays have a row for each of `places`.

    `lines` says where each customer's demand is or should be, and `rounding` is the default for
    the file's own distances. `file_order` has the nodes as the file lists them. `other_ids` are
    further columns that tell the places apart, by heading. `roster` has the type of each vehicle,
    where the file lists them one by one. `unfiltered` also has the places that `--where` drops.
    """

    name: str
    depot: Id
    ids: list[Id]
    stated: list[Fraction | None]
    lines: list[int | None]
    coordinates: Floats | None
    metric: Metric
    matrix: Floats | None = None
    rounding: Rounding = "none"
    parameters: Parameters = field(default_factory=dict)
    file_order: list[int]
    depots: list[Id] = field(default_factory=list)
    roster: list[int] = field(default_factory=list)
    other_ids: OtherIds = dict
    has_invented_ids: bool = False
    unfiltered: "Sites | None" = None

    @property
    def places(self) -> list[Id]:
        return [self.depot, *self.ids, *self.depots]

    def keys(self) -> Keys:
        left_out = set(map(str, self.unfiltered.depots)) if self.unfiltered else ()
        nodes = Nodes(self.depot, self.ids, self.depots)
        return Keys(nodes, self.other_ids, self.has_invented_ids, left_out)


def with_depots(fleet: Sequence[Vehicle], ids: Mapping[Any, Id]) -> list[Vehicle]:
    """With these `ids` for the names that its starts and ends have."""
    return [replace(v, start=ids.get(v.start, v.start), end=ids.get(v.end, v.end)) for v in fleet]
