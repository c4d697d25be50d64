"""Routes as rings of nodes."""

from gpu_sa.cpu.legs import leg, site_of
from gpu_sa.cpu.state import Chain
from gpu_sa.engine.jit import step
from gpu_sa.engine.records import NEIGHBOURS


@step
def distance(chain: Chain, start: int, end: int) -> int:
    return leg(chain, site_of(chain, start), site_of(chain, end))


@step
def depot_of(chain: Chain, route: int) -> int:
    return chain.group.customers + route


@step
def is_depot(chain: Chain, node: int) -> bool:
    return node > chain.group.customers


@step
def row_of(chain: Chain, customer: int) -> int:
    return chain.sites[customer].row


@step
def neighbour_of(chain: Chain, customer: int, rank: int) -> int:
    return chain.neighbours[customer * NEIGHBOURS + rank]


@step
def kind_of(chain: Chain, customer: int) -> int:
    return chain.kinds[customer]


@step
def size_of(chain: Chain, customer: int) -> int:
    return chain.common.sizes[kind_of(chain, customer)]


@step
def weight_of(chain: Chain, customer: int) -> int:
    """What a waiting customer counts for. Large ones are the hardest to find room for."""
    return 1 + size_of(chain, customer) * 1024 // (chain.common.capacity + 1)
