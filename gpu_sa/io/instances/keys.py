"""Other files may name the places by their ids, or by any column that tells them apart."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from gpu_sa.io.instances.nodes import Nodes
from gpu_sa.io.tables.choices import ROW_NUMBERS, column_option
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import some

OtherIds: TypeAlias = Callable[[], dict[str, list[str]]]  # Worked out only if they are needed
NO_IDS = (
    f"the customers have no ids. Name their column with {column_option('id')} or, if "
    f"their row numbers are meant, give {column_option('id', ROW_NUMBERS)}"
)


@dataclass
class Keys:
    """`nodes` go by the ids, and `namings` also by each of the `others`, by heading.

    Row numbers that we invented name nobody. `left_out` are the names of rows that `where` drops.
    """

    nodes: Nodes
    others: OtherIds = dict
    are_invented: bool = False
    left_out: Collection[str] = ()

    @cached_property
    def namings(self) -> dict[str, Nodes]:
        end = len(self.nodes.ids)
        others = {h: Nodes(ids[0], ids[1:end], ids[end:]) for h, ids in self.others().items()}
        return others if self.are_invented else {"": self.nodes} | others

    def knows(self, cell: str) -> bool:
        return any(nodes.knows(cell) for nodes in self.namings.values())

    def settle(self, cells: Iterable[str], heading: str | None = None) -> Nodes:
        """The naming that knows most of these cells. Of equals, their own heading's or the ids."""
        if list(self.namings) == [""]:
            return self.nodes
        distinct = dict.fromkeys(cells)
        scores = {h: (sum(map(n.knows, distinct)), h == heading) for h, n in self.namings.items()}
        if "" not in scores and not any(known for known, _ in scores.values()):
            raise InputError(f"{some(distinct, most=3)} name nobody, as {NO_IDS}")
        return self.namings[max(scores, key=scores.__getitem__)]
