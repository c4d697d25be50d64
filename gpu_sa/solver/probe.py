"""A short test that a back end gives the same bits as the CPU."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from gpu_sa.cpu.backend import CpuBackend
from gpu_sa.cpu.savings import savings_routes
from gpu_sa.engine.batch import Backend
from gpu_sa.engine.instance import encode
from gpu_sa.engine.islands import Islands, Layout
from gpu_sa.engine.plans import successors, vehicles_for
from gpu_sa.model.problem import Problem


def made_up_problem(customers: int, seed: int = 0) -> Problem:
    """Customers strewn round a depot, about ten to a route, with the paper's kind of doubt."""
    random = np.random.RandomState(seed)
    points = random.randint(0, 1000, (customers + 1, 2))
    points[0] = 500
    demands = random.randint(1, 20, customers).tolist()
    return Problem(
        demands, 100, coordinates=points, alpha=0.8, gamma=0.1, name=f"made-up-{customers}"
    )


def agrees_with_cpu(backend: Backend) -> bool:
    """Both constraints bind, and the chains leave a block partly empty."""
    encoding = encode(made_up_problem(40).replace(alpha=0.4, gamma=0.3, beta=0.6, beta_pl=0.001))
    routes = savings_routes(encoding)
    plan = successors(encoding, routes, vehicles_for(encoding, routes))
    islands = Islands(encoding, Layout(chains=5, islands=5), plan[None])
    batch = islands.batch(np.random.RandomState(0))
    batch = replace(batch, temperature=encoding.spacing, moves=20)
    with closing(CpuBackend(threads=1)) as cpu:
        expected = cpu.advance(encoding.instance, batch)
    found = backend.advance(encoding.instance, batch)
    return all(np.array_equal(value, vars(found)[name]) for name, value in vars(expected).items())
