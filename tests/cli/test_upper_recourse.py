"""Where the upper recourse differs, every output has both figures, and the best plan by each."""

import math

import pytest

import gpu_sa
from gpu_sa.model.check import check_plan
from gpu_sa.model.plan import Chain
from gpu_sa.solver import best
from gpu_sa.solver.upper_costs import compare_upper_costs

LINE = "line.csv --capacity 10 --demands orders.csv --recourse --beta 1"
SOLVE = f"solve {LINE} --initial plan.sol --chains 2 --iterations 1 --independent"
TOGETHER, APART = [[1, 2, 3]], [[1], [2, 3]]


@pytest.fixture(autouse=True)
def line(folder):
    """If `a` orders 9, the vehicle runs out at `b`, for a price of 2; if 5, at `c`, for 100."""
    (folder / "line.csv").write_text("id,x,y,demand\ndepot,0,0,\na,10,0,\nb,1,0,2\nc,50,0,4\n")
    (folder / "orders.csv").write_text("node,low,high,mass\na,1,1,0.7\na,5,9,0.3\n")
    (folder / "plan.sol").write_text("Route #1: 1 2 3\n")


def ends_with(monkeypatch, *plans):
    monkeypatch.setattr(best, "_leading_plans", lambda *_: dict(enumerate(plans)))


def test_evaluate_shows_both_figures(cli, folder):
    plan = cli(f"evaluate {LINE} plan.sol --json").json
    for figures in (plan, plan["routes"][0]):
        found = [figures[key] for key in ("recourse", "upper_recourse", "upper_recourse_error")]
        assert found == pytest.approx([0.6, 30, 0])
    prose = cli(f"evaluate {LINE} plan.sol -o page.html").prose
    page = (folder / "page.html").read_text("utf-8")
    assert ("0.300 0.60 30" in prose, "<td>30 " in page) == (True, True)
    for text in (prose, page):
        assert "cost 30 (the upper recourse), for an upper cost of 148." in text


def test_a_figure_that_does_not_differ_is_not_shown(cli, folder):
    (folder / "plan.sol").write_text("Route #1: 3 1 2\n")
    assert "pper" not in cli(f"evaluate {LINE} plan.sol").out


def test_an_estimate_is_shown_with_its_error(cli, folder):
    (folder / "plan.sol").write_text(f"Route #1: {' '.join(map(str, range(1, 31)))}\n")
    command = "evaluate examples/town.vrp plan.sol --alpha 0.5 --gamma 0.5 --recourse"
    plan = cli(f"{command} --json").json
    assert (
        f"{plan['upper_recourse']:.2f} ± {plan['upper_recourse_error']:.2f}" in cli(command).prose
    )


def test_solve_names_the_plan_that_is_best_by_the_upper_recourse(cli, monkeypatch):
    ends_with(monkeypatch, TOGETHER, APART)
    result = cli(f"{SOLVE} --json").json
    assert result["cost"] == pytest.approx(118.6)
    assert [chain["upper_cost"] for chain in result["best_chains"]] == pytest.approx([148, 120])
    assert [route["stops"] for route in result["best_by_upper"]["routes"]] == [["a"], ["b", "c"]]
    assert "2 plans compared, that of chain 1 has the lowest upper cost: 120." in cli(SOLVE).prose


def test_solve_says_when_its_plan_is_best_by_both(cli, monkeypatch):
    ends_with(monkeypatch, TOGETHER, TOGETHER)
    assert cli(f"{SOLVE} --json").json["best_by_upper"] is None
    assert "Of the 2 plans compared, none has a lower upper cost." in cli(SOLVE).prose


@pytest.mark.parametrize(("vehicles", "deadline"), [(1, math.inf), (2, -math.inf)])
def test_a_rival_that_is_not_allowed_or_too_late_cannot_win(vehicles, deadline):
    problem = gpu_sa.read(
        "line.csv", capacity=10, demands="orders.csv", recourse=True, beta=1, vehicles=vehicles
    )
    winner, chains = check_plan(problem, TOGETHER), [Chain(0, 118.6, 1), Chain(1, 120, 2)]
    compared, rival = compare_upper_costs(winner, chains, {0: TOGETHER, 1: APART}, deadline)
    assert ([chain.upper_cost for chain in compared], rival) == ([pytest.approx(148), None], None)
