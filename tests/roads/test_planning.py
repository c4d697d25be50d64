"""Roads in each command and output, with the stand-in as their source."""

import json
import pickle
import re
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager, nullcontext
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import gpu_sa
from gpu_sa import InputError
from gpu_sa.cli import progress
from gpu_sa.diagnostics import doctor
from gpu_sa.report.layout import on_map
from gpu_sa.report.route_map import draw_map
from gpu_sa.roads.progress import watched_by
from tests.roads.places import legs, read, scattered, write_table
from tests.roads.standin import expected_legs, reply

PLACES = scattered(7)
ROUTES = [["c1", "c2", "c3"], ["c4", "c5", "c6"]]
QUICK = "--chains 2 --iterations 20"


def by_the_grid(nodes):
    """The stand-in's streets along a path."""
    points = [PLACES[nodes[0]]]
    for lat, lon in PLACES[nodes[1:]]:
        points += [(lat, points[-1][1]), (lat, lon)]
    return np.array(points)


@pytest.mark.parametrize(
    ("command", "plan"),
    [
        (f"solve {QUICK}", lambda found: found),
        ("evaluate plan.sol", lambda found: found),
        (f"sweep --over capacity --values 5 {QUICK}", lambda found: found["points"][0]["plan"]),
        (f"sensitivity --alpha 0.5 --gamma 0.5 {QUICK}", lambda found: found["plan"]),
        (
            f"backtest --history past.csv --ahead 1 --beta 0.5 {QUICK}",
            lambda found: found | found["rules"][0]["plans"][0],
        ),
    ],
    ids=["solve", "evaluate", "sweep", "sensitivity", "backtest"],
)
def test_each_command_plans_on_the_roads(server, cli, command, plan):
    name, _, options = command.partition(" ")
    Path("plan.sol").write_text("Route #1: 1 2 3\nRoute #2: 4 5 6\n")
    past = [f"{day},c{number},1" for day in (1, 2, 3) for number in range(1, 7)]
    Path("past.csv").write_text("\n".join(["day,node,demand", *past]))
    roads = f"--roads {server.url} --time-windows --capacity 4"
    ending = cli(f"{name} {write_table(PLACES)} {options} {roads} --json -o page.html")
    assert ending.status == 0
    found, expected = plan(ending.json), expected_legs(PLACES)
    assert (found["settings"]["roads"], found["settings"]["profile"]) == (server.url, "car")
    cost = 0
    for route in found["routes"]:
        stops = route if name == "backtest" else route["stops"]
        path = [0, *(int(stop[1:]) for stop in stops), 0]
        kilometres, minutes = expected[path[:-1], path[1:]].sum(axis=0)
        cost += kilometres
        assert name == "backtest" or route["return"] - route["departure"] == pytest.approx(minutes)
    assert found["cost"] == pytest.approx(cost)
    assert " km" in Path("page.html").read_text("utf-8")


def test_times_count_only_once_time_does_also_in_a_copy(server):
    problem = read(PLACES, server.url)
    assert gpu_sa.evaluate(problem, ROUTES).routes[0].departure is None
    kilometres, minutes = expected_legs(PLACES)[0, 1]

    def first_drive(variant):
        route = gpu_sa.evaluate(variant, ROUTES).routes[0]
        return route.arrivals[0] - route.departure

    timed = problem.replace(max_duration=600)
    assert first_drive(timed) == pytest.approx(minutes)
    assert first_drive(pickle.loads(pickle.dumps(timed))) == pytest.approx(minutes)
    assert first_drive(timed.replace(speed=6)) == pytest.approx(10 * kilometres)
    assert first_drive(timed.replace(durations=np.full((7, 7), 9))) == 9


def test_a_pair_without_a_way_is_no_road(server, cli):
    server.cut_off = {tuple(PLACES[2])}
    ending = cli(f"solve {write_table(PLACES)} --capacity 4 --roads {server.url}")
    assert ending.status == 3
    assert "12 of the 42 legs have no road" in ending.err
    assert re.search("c2.* no road leads to it", ending.err)


def test_a_place_far_from_any_road_is_named_on_every_run(server, caplog):
    server.gaps = {tuple(PLACES[2]): 350, tuple(PLACES[4]): 1500, tuple(PLACES[5]): 199}
    for _ in range(2):
        caplog.clear()
        read(PLACES, server.url)
        assert ": 'c4' (1.5 km), 'c2' (350 m). No distance" in caplog.text


def test_a_place_outside_the_map_is_refused_before_any_leg(server):
    server.gaps = {tuple(PLACES[3]): 41_000}
    with pytest.raises(InputError, match=r"outside the map.*: 'c3' \(41.0 km\)\. Give"):
        read(PLACES, server.url)
    assert server.tables == [(7, 1)]
    server.gaps = {}  # The server has got a larger map.
    assert legs(PLACES, server.url) == pytest.approx(expected_legs(PLACES))


def test_too_many_places_are_refused_at_once(server):
    with pytest.raises(InputError, match="takes 5,000 places besides the depot, not 5,001"):
        read(scattered(5002), server.url)
    assert not server.requests


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"profile": "truck"}, "no effect without"),
        ({"roads": "town.osm.pbf", "matrix": "legs.csv"}, "both give the distances"),
        ({"roads": "town.osm.pbf", "profile": "horse"}, "one of car, truck, bicycle"),
        ({"roads": "town.osm.pbf"}, "town.osm.pbf: cannot be read"),
        ({"roads": "places.csv"}, "whose name ends in .osm.pbf"),
        ({"roads": 5}, "a file's path or a URL"),
    ],
)
def test_wrong_options(options, words):
    with pytest.raises(InputError, match=words):
        gpu_sa.read(write_table(PLACES), capacity=4, **options)


def test_places_in_a_plane_have_no_roads(server):
    Path("plane.csv").write_text("id,x,y,demand\ndepot,0,0,0\na,1,2,1\n")
    with pytest.raises(InputError, match="needs each place's latitude and longitude"):
        gpu_sa.read("plane.csv", capacity=4, roads=server.url)


@pytest.mark.parametrize("minor", [11, 12])
def test_without_the_extra_a_map_says_what_it_needs(monkeypatch, minor):
    def absent(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", absent)
    monkeypatch.setattr("gpu_sa.roads.extract._PYTHON", (3, minor))
    Path("town.osm.pbf").touch()
    with pytest.raises(InputError, match="the extra roads") as refusal:
        read(PLACES, "town.osm.pbf")
    finding = doctor._roads()
    assert finding.status == "missing"
    for text in str(refusal.value), finding.details:
        assert ("needs Python 3.12" in text) == (minor == 11)


def test_geojson_follows_the_roads_and_they_are_asked_once(server):
    for _ in range(2):
        server.requests.clear()
        gpu_sa.write(gpu_sa.evaluate(read(PLACES, server.url), ROUTES), "plan.geojson")
        written = json.loads(Path("plan.geojson").read_text())
        line = written["features"][1]
        assert line["geometry"]["coordinates"] == by_the_grid([0, 4, 5, 6, 0])[:, ::-1].tolist()
        assert line["properties"]["follows_roads"] is True
        assert "OpenStreetMap" in written["attribution"]
    assert not server.requests


def test_the_map_follows_the_roads_and_credits_them(server):
    plan, figure = gpu_sa.evaluate(read(PLACES, server.url), ROUTES), Figure(layout="constrained")
    draw_map(figure, plan)
    (line,) = (each for each in figure.axes[0].lines if each.get_gid() == "line-1")
    drawn, distances = line.get_xydata(), plan.problem.distances
    assert np.unique(drawn, axis=0) == pytest.approx(
        np.unique(on_map(by_the_grid([1, 2, 3]), distances), axis=0), abs=1e-6
    )
    assert drawn[line.get_markevery()] == pytest.approx(on_map(PLACES[1:4], distances), abs=1e-6)
    gpu_sa.write(plan, "plan.html")
    page = Path("plan.html").read_text("utf-8")
    assert "OpenStreetMap contributors" in page
    assert "drawn straight" not in page
    assert not re.search(r"""(src|href)=["']?(https?:)?//""", page)


def test_only_the_legs_without_a_road_are_straight(server):
    server.cut_off = {tuple(PLACES[6])}
    gpu_sa.write(gpu_sa.evaluate(read(PLACES, server.url), ROUTES), "plan.geojson")
    line = json.loads(Path("plan.geojson").read_text())["features"][1]
    expected = np.vstack([by_the_grid([0, 4, 5]), PLACES[[6, 0]]])
    assert line["geometry"]["coordinates"] == expected[:, ::-1].tolist()
    assert line["properties"]["follows_roads"] is False


@pytest.mark.parametrize("answer", [reply(b"", 500), reply({"routes": [{"legs": []}]})])
def test_a_plan_is_not_lost_for_its_shapes(server, cli, answer):
    server.fault = lambda service: service == "route" and answer
    line = f"solve {write_table(PLACES)} --capacity 4 --roads {server.url} {QUICK}"
    ending = cli(f"{line} -o plan.svg -o plan.geojson")
    assert ending.status == 0
    assert ending.err.count("Some legs are drawn as straight lines") == 1
    assert "drawn straight" in Path("plan.svg").read_text("utf-8")


def test_asking_shows_its_progress(server):
    shares = {}

    @contextmanager
    def watcher(title):
        yield shares.setdefault(title, []).append

    server.most_places = 6
    with watched_by(watcher):
        read(scattered(12), server.url)
    assert shares["Asking for the roads"] == [0.25, 0.5, 0.75, 1]


@pytest.mark.parametrize("command", ["inspect", f"solve {QUICK}", "bench --runs 2 --iterations 9"])
def test_each_command_has_a_bar_for_it(server, cli, monkeypatch, command):
    titles = []
    monkeypatch.setattr(progress, "road_work", lambda t: titles.append(t) or nullcontext(float))
    assert cli(f"{command} {write_table(PLACES)} --capacity 4 --roads {server.url}").status == 0
    assert titles == ["Finding the places", "Asking for the roads"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("slow", ["table", "route"])
def test_ctrl_c_stops_the_asking_and_loses_nothing(server, slow):
    asked = threading.Event()

    def stalling(handler):
        asked.set()
        server.closing.wait(60)

    server.most_places = 6
    server.fault = lambda service: service == slow and len(server.tables) >= 2 and stalling
    Path("plan.sol").write_text("Route #1: 1 2 3\nRoute #2: 4 5 6\n")
    line = f"evaluate {write_table(PLACES)} plan.sol --capacity 4 --roads {server.url}"
    command = [sys.executable, "-m", "gpu_sa", *line.split(), "-o", "plan.geojson"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert asked.wait(60)
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=20)
        finally:
            process.kill()
    assert process.returncode == 130
    assert "Traceback" not in errors
    assert Path("plan.geojson").exists() == (slow == "route")
    server.fault = lambda service: None
    read(PLACES, server.url)
    assert server.legs_asked == 7 + 7 * 7
