from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from gpu_sa.analysis.results import Point, Sweep
from gpu_sa.model.check import check_plan
from gpu_sa.model.problem import Problem
from gpu_sa.report import write
from gpu_sa.report.layout import lay_out
from gpu_sa.report.pictures import picture
from gpu_sa.report.route_map import SKETCH_NOTE
from tests.report import outcomes
from tests.report.outcomes import NAMES


def texts(outcome):
    svg = ElementTree.fromstring(picture(outcome, "svg"))
    return [element.text for element in svg.findall(".//{*}text")]


def gaps(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def test_names_stay_text_whatever_the_callers_settings():
    with matplotlib.rc_context({"text.usetex": True}):
        written = texts(outcomes.plan())
        assert matplotlib.rcParams["text.usetex"]
    assert set(NAMES) <= set(written)
    assert any(text.startswith("</title><i>$t$: 3 routes") for text in written)


def test_control_characters_leave_the_svg_readable():
    assert "a b c" in texts(outcomes.plan(ids=["a\x01b\nc", *NAMES[1:]]))


def test_letters_that_the_font_lacks_give_one_note(tmp_path, caplog):
    write(outcomes.plan(ids=["東京", *NAMES[1:]]), tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert caplog.text.count("font lacks") == 1


def test_the_same_outcome_gives_the_same_file():
    assert picture(outcomes.plan(), "svg") == picture(outcomes.plan(), "svg")


def test_the_map_marks_whom_to_call_and_who_is_missed():
    marks = {"Worth a call", "Not visited"}
    assert marks & set(texts(outcomes.sensitivity())) == {"Worth a call"}
    assert marks & set(texts(outcomes.evaluation())) == {"Not visited"}


def test_the_curve_has_its_gaps_and_both_references():
    sweep = outcomes.sweep()
    assert {
        "no plan",
        f"Trusting the stated demands: {sweep.trusting.cost:.2f}",
        f"Planning for the worst case: {sweep.worst_case.cost:.2f}",
    } <= set(texts(sweep))


@pytest.mark.parametrize("count", [1, 2, 30])
def test_a_curve_of_any_length(count):
    points = tuple(Point(10 + step, outcomes.plan()) for step in range(count))
    assert "capacity" in texts(Sweep(outcomes.problem(), "capacity", points))


@pytest.mark.parametrize("east", [0, 169.9])
def test_latitudes_and_longitudes_keep_their_distances(east):
    places = [(lat, (lon + east + 180) % 360 - 180) for lat, lon in outcomes.PLACES]
    distances, nodes = outcomes.problem(coordinates=places).distances, np.arange(len(places))
    true = distances.legs(nodes[:, None], nodes)
    assert gaps(lay_out(distances).points) == pytest.approx(true, rel=0.01)


@pytest.mark.parametrize("nodes", [2, 7, 300])
def test_a_matrix_is_laid_out_by_its_distances(nodes):
    matrix = gaps(np.random.default_rng(0).random((nodes, 2)))
    points, unit = lay_out(Problem([1] * (nodes - 1), 1, matrix=matrix).distances)
    assert unit is None
    np.testing.assert_allclose(gaps(points), matrix, atol=1e-6)


def test_a_missing_road_does_not_stretch_the_sketch():
    matrix = gaps(np.random.default_rng(0).random((7, 2)))
    matrix[2, 3] = matrix[3, 2] = 1e9
    assert gaps(lay_out(Problem([1] * 6, 1, matrix=matrix).distances).points).max() < 3


@pytest.mark.parametrize("routes", [[[1, 2]], []])
@pytest.mark.parametrize("where", [{"matrix": np.zeros((3, 3))}, {"coordinates": np.ones((3, 2))}])
def test_everything_in_one_place(tmp_path, where, routes):
    plan = check_plan(Problem([0, 0], 1, **where), routes)
    assert (SKETCH_NOTE in texts(plan)) == ("matrix" in where)
    write(outcomes.result(plan), tmp_path / "a.html")
