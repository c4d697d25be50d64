"""Many short chains, as a GPU runs them.

The plans are the same on any back end, so the CPU shows what a GPU would find, though not how soon.
"""

from statistics import fmean

from common import best_known, gap, heading, parser_for, row, warm_up

import gpu_sa

INSTANCES = ("X-n214-k11", "X-n401-k29", "X-n701-k44")
MOVES = 16_000


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="for 256 chains; 4,096 have one")
    arguments = parser.parse_args()
    paths = [arguments.data / "X" / f"{name}.vrp" for name in INSTANCES]

    warm_up()
    heading("Gap, %", *INSTANCES, "Mean")
    for chains, cooperate, seeds in (
        (256, False, 1),
        (256, True, arguments.seeds),
        (4096, True, 1),
    ):
        options = {"backend": "cpu", "chains": chains, "iterations": MOVES, "cooperate": cooperate}
        gaps = [
            fmean(
                gap(gpu_sa.solve(gpu_sa.read(path), seed=seed, **options).cost, best_known(path))
                for seed in range(seeds)
            )
            for path in paths
        ]
        row([f"{chains:,} {'cooperating' if cooperate else 'independent'}", *gaps, fmean(gaps)])


if __name__ == "__main__":
    main()
