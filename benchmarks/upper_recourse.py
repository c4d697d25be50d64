"""The processor time of the upper recourse on 100 customers, and what it adds to the recourse."""

import time

import numpy as np
from common import heading, row

from gpu_sa import Demand, Problem
from gpu_sa.model.check import check_plan
from gpu_sa.model.rules.recourse import Recourse

CUSTOMERS = 100
SHAPES = ((10, 10), (4, 4), (1, 1), (1, 10))  # Routes, and the loads that all orders make.


def main() -> None:
    random = np.random.default_rng(0)
    places, stated = random.uniform(0, 100, (CUSTOMERS + 1, 2)), random.integers(5, 30, CUSTOMERS)
    kinds = {
        "The paper's": [Demand([(d, d, 0.8), (d * 9 / 10, d * 11 / 10, 0.2)]) for d in stated],
        "Wide intervals": [Demand([(d, d, 0.5), (d / 2, d * 3 / 2, 0.5)]) for d in stated],
        "Histories of 100 orders": [Demand.history(random.poisson(d, 100)) for d in stated],
        "Ends with 16 digits": [Demand([(d, d, 0.8), (d / 7, d * 8 / 7, 0.2)]) for d in stated],
    }
    heading("Demands", "Routes", "Loads", "Recourse", "Upper", "Error", "Seconds")
    for name, demands in kinds.items():
        for count, loads in SHAPES:
            capacity = int(stated.sum()) // loads
            problem = Problem(demands, capacity, coordinates=places, recourse=True, beta=1)
            routes = np.arange(1, CUSTOMERS + 1).reshape(count, -1).tolist()
            began = time.process_time()
            for nodes in routes:
                Recourse(problem).surcharge(nodes)
            seconds = time.process_time() - began
            plan = check_plan(problem, routes)
            figures = plan.recourse, plan.upper_recourse, plan.upper_recourse_error
            row([name, count, loads, *figures, seconds])


if __name__ == "__main__":
    main()
