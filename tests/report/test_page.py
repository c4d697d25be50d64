import re
from html import unescape
from math import nextafter

import numpy as np
import pytest

from gpu_sa.analysis.results import Replay
from gpu_sa.model.check import check_plan
from gpu_sa.model.problem import Problem
from gpu_sa.report.curves import HEIGHT, WIDTH, route_chart
from gpu_sa.report.outcome import above_promise
from gpu_sa.report.page import page
from gpu_sa.report.wording import risk, safety
from tests.report import outcomes


def chance_at(path, x):
    steps = [(float(a), float(b)) for a, b in re.findall(r"H([\d.]+)V([\d.]+)", path)]
    return 1 - [HEIGHT, *(y for start, y in steps if start <= x)][-1] / HEIGHT


@pytest.mark.parametrize("make", [outcomes.result, outcomes.evaluation, outcomes.sensitivity])
def test_names_stay_text(make):
    html = page(make())
    assert not re.search("<script|<i>|& <b>", html)
    assert all(name in unescape(html) for name in outcomes.NAMES)


def test_safety_is_never_rounded_up_nor_risk_down():
    chances = (1.0, 0.99999, 0.9, nextafter(0.9, 0), 0.57, 0.0)
    assert [safety(c) for c in chances] == ["100%", "99.9%", "90%", "89.9%", "57%", "0%"]
    assert [risk(c) for c in (1 - 0.95, 0.00001, 0)] == ["5%", "0.1%", "0%"]


def test_the_curves_are_those_of_the_route():
    plan = outcomes.plan()
    chart = route_chart(plan.problem, plan.routes[0], [1, 2])
    left, right = chart.loads
    assert chart.capacity == pytest.approx((10 - left) / (right - left) * WIDTH, abs=0.1)
    assert chance_at(chart.belief, chart.capacity) == pytest.approx(0.96)
    for load, *chances in [(6.5, 0, 0.04), (7.5, 0, 0.36), (9, 0.64, 1), (12.2, 1, 1)]:
        x = (load - left) / (right - left) * WIDTH
        drawn = [chance_at(path, x) for path in (chart.belief, chart.plausibility)]
        assert drawn == pytest.approx(chances)


def test_a_broken_plan_says_so():
    plan = outcomes.evaluation()
    html = unescape(page(plan))
    assert all(violation in html for violation in plan.violations)
    assert html.count(", not allowed") == 1
    assert '<td class="bad">3 of 50 days (6%)' in html


def test_a_belief_at_its_threshold_is_allowed():
    assert ", not allowed" not in page(outcomes.plan(beta=0.04))


def test_a_search_shows_how_it_went():
    html = page(outcomes.result(interrupted=True, costs=(5.0, nextafter(5, 6))))
    assert all(words in html for words in ("interrupted", "Best cost so far", "Final cost"))
    assert "device &lt;0&gt; lost" in page(outcomes.result(error="device <0> lost"))


@pytest.mark.parametrize(("routes", "stops"), [(5, 3), (200, 30)])
def test_each_route_has_a_line_a_row_and_a_chart(routes, stops):
    places = np.random.default_rng(0).random((routes * stops + 1, 2))
    problem = Problem([1] * (routes * stops), stops, coordinates=places)
    html = page(check_plan(problem, np.arange(1, len(places)).reshape(routes, -1).tolist()))
    numbers = [str(number) for number in range(1, routes + 1)]
    for pattern in (r'"line" href="#route-(\d+)', r'<tr id="route-(\d+)', r"Curves of route (\d+)"):
        assert re.findall(pattern, html) == numbers
    for link in re.findall(r'<a class="line".*?</a>', html, re.DOTALL):
        assert len(re.findall("<g[ >]", link)) == link.count("</g>")


def test_overflowing_just_as_often_as_promised_is_not_marked():
    assert [above_promise(Replay(10, count, 1 - 0.9)) for count in (1, 2)] == [False, True]
