"""A small street map, and real OSRM and Valhalla servers for it on 127.0.0.1.

Each town is a street on either bank of a river, 300 m apart and 2 km long, with a bridge at its
northern end and mostly at its southern end too. No road joins two towns.
"""

import json
import math
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from importlib import import_module
from itertools import count
from pathlib import Path

import numpy as np

LIMITS = {"weak bridge": {"maxweight": "3.5"}, "no lorries": {"hgv": "no"}}
TOWNS = ("two bridges", "one bridge", *LIMITS, "clockwise", "anticlockwise", "grid")
METRES_A_DEGREE = 111_200


def at(town, *points):
    """The latitudes and longitudes of points, given in metres east and north in a town."""
    east, north = np.array(points, dtype=float).T / METRES_A_DEGREE
    lon = 8.1 + 0.75 * TOWNS.index(town) + east / math.cos(math.radians(50.1))
    return np.column_stack([50.1 + north, lon]).round(6)


def river_town(town):
    """Pairs of a way's points and its tags."""
    tags = {"oneway": {"clockwise": "yes", "anticlockwise": "-1"}.get(town, "no")}
    yield at(town, (0, 0), (0, 1000), (0, 2000)), tags
    yield at(town, (0, 2000), (300, 2000)), {**tags, "bridge": "yes"}
    yield at(town, (300, 2000), (300, 1000), (300, 0)), tags
    if town != "one bridge":
        yield at(town, (300, 0), (0, 0)), {**tags, "bridge": "yes", **LIMITS.get(town, {})}


def grid(size):
    """Every third street is one-way. The blocks differ, so that few ways tie."""
    marks = [100 * step + 3 * step**2 % 40 for step in range(size)]
    for step, mark in enumerate(marks):
        tags = {"oneway": "yes" if step % 3 == 1 else "no"}
        yield at("grid", *((mark, other) for other in marks)), tags
        yield at("grid", *((other, mark) for other in marks)), tags


def all_towns():
    return [*(way for town in TOWNS[:-1] for way in river_town(town)), *grid(6)]


def write_map(path, ways):
    osmium, numbers = import_module("osmium"), count(1)
    points = dict.fromkeys(tuple(point) for line, _ in ways for point in line.tolist())
    nodes = {point: next(numbers) for point in points}
    with osmium.SimpleWriter(str(path), overwrite=True) as writer:
        for (lat, lon), node in nodes.items():
            writer.add_node(osmium.osm.mutable.Node(id=node, location=(lon, lat)))
        for line, tags in ways:
            passed = [nodes[tuple(point)] for point in line.tolist()]
            tags = {"highway": "residential", **tags}
            writer.add_way(osmium.osm.mutable.Way(id=next(numbers), nodes=passed, tags=tags))
    return path


def osrm_servers(map_, folder):
    """Builds the graph, and gives a way to start a server with a limit on its tables' side."""
    package, graph = Path(import_module("osrm").__path__[0]), folder / "map.osrm"
    _run(package / "bin/osrm-extract", map_, "-p", package / "share/profiles/car.lua", "-o", graph)
    _run(package / "bin/osrm-contract", graph)

    def start(side, *options):
        port = _free_port()
        where = "--ip", "127.0.0.1", "--port", port, "--max-table-size", side
        return _serving(port, package / "bin/osrm-routed", graph, *where, *options)

    return start


def valhalla_servers(map_, folder):
    valhalla = import_module("valhalla")
    programs, path = Path(valhalla.__path__[0], "bin"), folder / "valhalla.json"
    config = valhalla.get_config(tile_extract="", tile_dir=folder)
    del config["statsd"]
    path.write_text(json.dumps(config))
    _run(programs / "valhalla_build_tiles", "-c", path, map_)

    def start(side):
        port = _free_port()
        config["httpd"]["service"]["listen"] = f"tcp://127.0.0.1:{port}"
        for costing in ("auto", "truck", "bicycle"):
            config["service_limits"][costing]["max_matrix_location_pairs"] = side**2
            config["service_limits"][costing]["max_locations"] = side
        path.write_text(json.dumps(config).replace("ipc:///tmp/", f"ipc://{folder}/{port}"))
        return _serving(port, programs / "valhalla_service", path, 1)

    return start


def _run(*command):
    subprocess.run(command, check=True, capture_output=True, timeout=120)


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def _serving(port, *command):
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        try:
            for _ in range(600):
                assert process.poll() is None, f"{command[0]} has ended"
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()
