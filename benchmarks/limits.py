"""Fleet limits, length limits, road distances and a long history."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from common import best_known, gap, heading, parser_for, row, run_command, warm_up

CASES: dict[str, dict[str, object]] = {
    "P/P-n22-k8": {"vehicles": 8},
    "E/E-n30-k3": {"vehicles": 3},
    "P/P-n55-k15": {"vehicles": 15},
    "CMT/CMT6": {"round": "none"},
    "CMT/CMT7": {"round": "none"},
    "CMT/CMT13": {"round": "none"},
    "matrix/ORTEC-n242-k12": {},
    "matrix/Loggi-n401-k23": {},
}


def write_history(folder: Path, customers: int, days: int) -> tuple[Path, Path]:
    """A customer table, and gamma-distributed orders with two decimals."""
    random = np.random.default_rng(0)
    table, history = folder / "customers.csv", folder / "orders.csv"
    points = random.uniform(0, 100, (customers, 2)).round(2)
    rows = [f"c{number},{x},{y}" for number, (x, y) in enumerate(points)]
    table.write_text("\n".join(["id,x,y", "depot,50,50", *rows]))
    means, shapes = random.uniform(10, 90, customers), random.uniform(3, 40, customers)
    orders = random.gamma(shapes, means / shapes, (days, customers))
    rows = [f"{day},c{number},{order:.2f}" for (day, number), order in np.ndenumerate(orders)]
    history.write_text("\n".join(["day,node,demand", *rows]))
    return table, history


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--time-limit", type=float, default=20)
    arguments = parser.parse_args()

    warm_up()
    heading("Instance", "Vehicles at most", "Cost", "Best known", "Gap, %")
    for name, options in CASES.items():
        path = arguments.data / f"{name}.vrp"
        cost = run_command(path, time_limit=arguments.time_limit, **options).plan["cost"]
        reference = best_known(path)
        row([path.stem, options.get("vehicles", ""), cost, reference, gap(cost, reference)])

    heading("History", "Limit, s", "Took, s", "Peak MB", "1000 moves/s")
    with TemporaryDirectory() as folder:
        table, history = write_history(Path(folder), customers=500, days=250)
        run = run_command(table, history=history, capacity=1000, time_limit=30)
    done = run.plan["run"]
    rate = done["chains"] * done["iterations"] / done["search_seconds"] / 1000
    row(["500 customers, 250 days", 30, run.seconds, round(run.megabytes), round(rate)])


if __name__ == "__main__":
    main()
