"""Real engines: OSRM in this process and as a server, and Valhalla. `.ci/roads` runs them."""

import json
import os
import pickle
import signal
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import gpu_sa
from gpu_sa import InputError
from gpu_sa.diagnostics import doctor
from gpu_sa.model.distances import Distances
from gpu_sa.roads import extract
from tests.roads import streets
from tests.roads.places import legs, read, write_table
from tests.roads.streets import at

pytestmark = pytest.mark.skipif(
    not all(map(find_spec, ["osrm", "valhalla", "osmium"])),
    reason="needs Python 3.12 with osrm-bindings, pyvalhalla and osmium: run .ci/roads",
)

SHOPS = {"sw": (0, 400), "nw": (0, 1600), "ne": (300, 1600), "se": (300, 400)}
ACROSS = {frozenset({"sw", "se"}), frozenset({"nw", "ne"})}
BY_BANK = {frozenset({"sw", "nw"}), frozenset({"se", "ne"})}


@pytest.fixture(scope="module")
def town_map(tmp_path_factory):
    return streets.write_map(tmp_path_factory.mktemp("map") / "towns.osm.pbf", streets.all_towns())


@pytest.fixture(scope="module")
def starters(town_map, tmp_path_factory):
    return {
        "osrm": streets.osrm_servers(town_map, tmp_path_factory.mktemp("osrm")),
        "valhalla": streets.valhalla_servers(town_map, tmp_path_factory.mktemp("valhalla")),
    }


@pytest.fixture(scope="module")
def sources(town_map, starters):
    with starters["osrm"](100) as osrm, starters["valhalla"](50) as valhalla:
        yield {"embedded": town_map, "osrm": osrm, "valhalla": valhalla}


@pytest.fixture(params=["embedded", "osrm", "valhalla"])
def roads(request, sources, town_map, monkeypatch):
    if request.param == "embedded":  # These tests share its graphs.
        monkeypatch.setenv("GPU_SA_CACHE", str(town_map.parent))
    return sources[request.param]


def shops(town):
    return at(town, (0, 200), *SHOPS.values())


def planned(town, roads, **options):
    problem = read(shops(town), roads, ids=list(SHOPS), **options)
    return gpu_sa.solve(problem, backend="cpu", chains=2, iterations=300)


def groups(plan):
    return {frozenset(route.stops) for route in plan.routes}


def in_the_grid(count, metres=500):
    return at("grid", *np.random.default_rng(0).uniform(0, metres, (count, 2)))


def test_a_bridge_changes_the_plan(roads):
    assert groups(planned("one bridge", None, capacity=2)) == ACROSS
    one, two = (planned(town, roads, capacity=2) for town in ("one bridge", "two bridges"))
    assert (groups(one), one.cost) == (BY_BANK, pytest.approx(10.2, rel=0.01))
    assert (groups(two), two.cost) == (ACROSS, pytest.approx(6.8, rel=0.01))


def test_a_one_way_street_changes_the_plan(roads):
    for town, step in ("clockwise", 1), ("anticlockwise", -1):
        (route,) = planned(town, roads, time_windows=True).routes
        assert list(route.stops) == list(SHOPS)[::step]
        assert route.distance == pytest.approx(4.6, rel=0.01)
        assert 15 < route.distance / (route.return_ - route.departure) * 60 < 50


@pytest.mark.parametrize("roads", ["embedded", "valhalla"], indirect=True)
@pytest.mark.parametrize("town", streets.LIMITS)
def test_each_profile_has_its_own_roads(roads, town):
    across = at(town, (0, 200), (300, 200))
    car, truck, bicycle = (legs(across, roads, profile=p)[0, 1] for p in (None, "truck", "bicycle"))
    assert [car[0], truck[0], bicycle[0]] == pytest.approx([0.7, 3.9, 0.7], rel=0.01)
    assert bicycle[1] > 1.2 * car[1]


def test_no_road_joins_two_towns(roads):
    places = np.vstack([shops("two bridges")[:3], shops("one bridge")[:2]])
    town = np.array([0, 0, 0, 1, 1])
    assert (np.isfinite(legs(places, roads)).all(axis=2) == (town[:, None] == town)).all()


def test_places_off_the_road_and_off_the_map(roads, caplog):
    read(at("one bridge", (0, 200), (-500, 900)), roads)
    assert any(f"'c1' ({metres} m)" in caplog.text for metres in range(497, 504))
    with pytest.raises(InputError, match=r"outside the map.*: 'c1' \(9.0 km\)"):
        read(at("one bridge", (0, 200), (0, -9000)), roads)
    with pytest.raises(InputError, match="swapped"):
        read(shops("one bridge")[:, ::-1], roads)


def test_an_osrm_server_that_looks_only_so_far(starters):
    with (
        starters["osrm"](100, "--default-radius", 1000) as url,
        pytest.raises(InputError, match=r": 'c2' \(farther than the server looks\)\."),
    ):
        read(at("one bridge", (0, 200), (0, 900), (0, -9000)), url)


def test_a_line_is_as_long_as_its_route(roads):
    problem = read(in_the_grid(26), roads, capacity=30)
    plan = gpu_sa.evaluate(problem, [problem.ids])
    gpu_sa.write(plan, "plan.geojson")
    line = json.loads(Path("plan.geojson").read_text())["features"][0]["geometry"]["coordinates"]
    sphere = Distances(np.array(line)[:, ::-1], None, "great-circle", "none")
    length = sphere.legs(range(len(line) - 1), range(1, len(line))).sum()
    assert length == pytest.approx(plan.cost, rel=0.02)


@pytest.mark.parametrize(
    ("engine", "profile"), [("osrm", "car"), ("valhalla", "car"), ("valhalla", "bicycle")]
)
def test_a_tiled_matrix_equals_an_untiled_one(sources, starters, engine, profile):
    places = in_the_grid(26)
    with starters[engine](12) as narrow:
        tiled = legs(places, narrow, profile=profile)
    assert np.isfinite(tiled).all()
    assert (tiled == legs(places, sources[engine], profile=profile)).all()


def test_a_map_file_gives_what_its_server_gives(sources):
    assert (
        legs(in_the_grid(26), sources["embedded"]) == legs(in_the_grid(26), sources["osrm"])
    ).all()


def test_tiles_agree_on_a_street_that_is_cut_off(monkeypatch, cache):
    """In a tile of their own, OSRM would leave its places there, and not move them to the grid."""
    lane = at("grid", (0, -150), (150, -400), (300, -150))
    map_ = streets.write_map(Path("city.osm.pbf"), [*streets.grid(20), (lane, {})])
    places = np.vstack([in_the_grid(5, 1800), at("grid", (0, -150), (300, -150))])
    whole = legs(places, map_)
    assert np.isfinite(whole).all()
    next(cache.glob("*/*.sqlite")).unlink()
    monkeypatch.setattr(extract, "_MOST_PLACES", 2)
    assert (legs(places, map_) == whole).all()


def test_a_graph_is_built_once_and_again_if_damaged_or_the_map_changes(cache, caplog):
    caplog.set_level("INFO", "gpu_sa")

    def builds(town, north):
        caplog.clear()
        problem = read(at("one bridge", (0, 200), (300, north)), town)
        return caplog.text.count("Building"), round(problem.distances.matrix[0, 1], 1), problem

    ways = list(streets.river_town("one bridge"))
    town = streets.write_map(Path("town.osm.pbf"), ways)
    assert builds(town, 200)[:2] == (1, 3.9)
    *found, problem = builds(town, 300)
    assert found == [0, 3.8]
    assert pickle.loads(pickle.dumps(problem)).ids == problem.ids
    (hierarchy,) = cache.glob("*/graph/*.hsgr")
    hierarchy.write_bytes(bytes(hierarchy.stat().st_size))
    assert builds(town, 400)[:2] == (1, 3.7)
    streets.write_map(town, [*ways, (at("one bridge", (0, 0), (300, 0)), {})])
    assert builds(town, 200)[:2] == (1, 0.7)


def test_any_name_will_do_for_the_map_and_its_private_cache(town_map, monkeypatch):
    monkeypatch.setenv("GPU_SA_CACHE", "my caché")
    Path("-Köln (1).OSM.PBF").write_bytes(town_map.read_bytes())
    found = legs(shops("one bridge"), "-Köln (1).OSM.PBF", profile="truck")
    assert found[0, 1, 0] == pytest.approx(0.2, rel=0.01)
    (entry,) = Path("my caché", "roads").iterdir()
    assert sys.platform == "win32" or entry.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("keep", [0, 0.6])
def test_a_damaged_map(town_map, cache, keep):
    Path("cut.osm.pbf").write_bytes(town_map.read_bytes()[: int(keep * town_map.stat().st_size)])
    with pytest.raises(InputError, match=r"cut\.osm\.pbf: OSRM could not build a graph"):
        read(shops("one bridge"), "cut.osm.pbf")
    assert not list(cache.glob("*/*"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_an_interrupted_build_leaves_nothing_behind(town_map, cache):
    line = f"solve {write_table(shops('one bridge'))} --capacity 4 --roads {town_map}"
    command = [sys.executable, "-m", "gpu_sa", *line.split()]
    with subprocess.Popen(command, start_new_session=True) as process:
        while process.poll() is None and not list(cache.glob("*/building-*/graph/*")):
            time.sleep(0.002)
        process.send_signal(signal.SIGTERM)
    assert process.returncode == 143
    assert not list(cache.glob("*/*"))
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


def test_an_engine_that_is_still_open_at_exit_is_not_called_a_leak(town_map):
    table = write_table(shops("one bridge"))
    script = f"""
import gc, gpu_sa
cycle = [gpu_sa.read({table!r}, capacity=4, time_windows=True, roads={str(town_map)!r})]
cycle.append(cycle)
gc.freeze()  # As the command does.
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stderr == b""


def test_osrm_does_not_get_to_quote_a_piece_of_a_key(sources):
    with pytest.raises(gpu_sa.BackendError, match=r"HTTP 400: 'InvalidUrl'\. Give the base URL"):
        read(shops("one bridge"), f"{sources['osrm']}/secret/key")


def test_doctor_finds_the_engine():
    assert doctor._roads().status == "works"
