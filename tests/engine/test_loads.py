import numpy as np

from gpu_sa.engine.loads import discretize
from gpu_sa.model.demand import Demand
from gpu_sa.model.problem import Problem


def test_a_coarsened_grid_does_not_round_the_likeliest_value():
    likely = Demand([(0.1, 0.1, 0.05), (70.3, 70.3, 0.9), (900, 900, 0.05)])
    grid = discretize(Problem([likely] * 5, 1000, coordinates=np.zeros((6, 2))))
    step, kind = grid.rules["step"][0], grid.kind_of[likely]
    atoms = grid.atoms[grid.first_atom[2 * kind] : grid.first_atom[2 * kind + 1]]
    tenths = grid.tallies["smallest"][kind, 0] + step * atoms["excess"].astype(int)
    assert step > 1
    assert tenths[1] == 703
    assert (tenths >= [1, 703, 9000]).all()
