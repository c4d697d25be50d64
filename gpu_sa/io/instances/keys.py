"""Other files may name the places by their ids, or by any column that tells them apart."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from gpu_sa.io.instances.nodes import Nodes
from gpu_sa.io.tables.choices import ROW_NUMBERS, column_option
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import some

NO_IDS = (
    f"the customers have no ids. Name their column with {column_option('id')} or, if "
    f"their row numbers are meant, give {column_option('id', ROW_NUMBERS)}"
)


class Keys:
    """`nodes` go by the ids, and `namings` also by each of the `others`, by heading.

    Row numbers that we invented name nobody. `left_out` are the names of rows that `where` drops.
    """

    def __init__(
        self,
        nodes: Nodes,
        others: Mapping[str, Sequence[str]] | None = None,
        are_invented: bool = False,
        left_out: Collection[str] = (),
    ) -> None:
        self.nodes, self.others, self.left_out, end = nodes, others or {}, left_out, len(nodes.ids)
        self.namings = {} if are_invented else {"": nodes}
        self.namings |= {h: Nodes(ids[0], ids[1:end], ids[end:]) for h, ids in self.others.items()}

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
