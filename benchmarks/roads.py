"""Plans on the streets of Monaco: a first run, and a second beside one with matrix files."""

import os
import resource
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from common import heading, parser_for, row, run_command

import gpu_sa

SOUTH_WEST, NORTH_EAST = (43.727, 7.412), (43.748, 7.432)
DAY = {"capacity": 1000, "time_windows": True}
REPEATS = 5


def write_places(path: Path, count: int) -> None:
    """Each customer has a window of three hours, and takes three minutes."""
    rng = np.random.default_rng(0)
    lines = ["id,lat,lon,demand,earliest,latest,service", "depot,43.7275,7.4155,0,7:00,19:00,"]
    for number in range(1, count):
        lat, lon = rng.uniform(SOUTH_WEST, NORTH_EAST)
        demand, hour = rng.integers(5, 40), rng.integers(8, 15)
        lines.append(f"c{number},{lat:.6f},{lon:.6f},{demand},{hour}:00,{hour + 3}:00,3")
    path.write_text("\n".join(lines))


def measure(title: str, places: Path, repeats: int, **options: Any) -> None:
    """The quickest of the repeats. Processor time includes the programs that build the graph."""
    runs = []
    for _ in range(repeats):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        command = run_command(places, **DAY, **options)
        busy = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        runs.append((command.seconds, busy, round(command.megabytes), command.plan["cost"]))
    row([title, *min(runs)])


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--places", type=int, default=1000)
    parser.add_argument("--roads", metavar="URL", help="a server, in place of the map file")
    arguments = parser.parse_args()
    roads = arguments.roads or arguments.data / "roads" / "monaco.osm.pbf"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        places, os.environ["GPU_SA_CACHE"] = folder / "places.csv", name
        write_places(places, arguments.places)
        # Compiles, so that no measurement does.
        write_places(folder / "few.csv", 50)
        run_command(folder / "few.csv", **DAY, speed=25, iterations=100)

        heading("Run", "Seconds", "Processor seconds", "Peak MB", "Kilometres")
        measure("First, to the starting plan", places, 1, roads=roads, iterations=0)
        shutil.rmtree(folder / "roads")
        measure("First, to a settled plan", places, 1, roads=roads, output=folder / "plan.html")
        measure("Second, to the starting plan", places, REPEATS, roads=roads, iterations=0)
        problem = gpu_sa.read(places, roads=roads, **DAY)
        files = {"matrix": folder / "kilometres.csv", "durations": folder / "minutes.csv"}
        np.savetxt(files["matrix"], problem.distances.matrix, "%.4f", ",")
        np.savetxt(files["durations"], problem.durations, "%.4f", ",")
        measure("The same from matrix files", places, REPEATS, **files, iterations=0)


if __name__ == "__main__":
    main()
