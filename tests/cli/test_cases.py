"""Small inputs that solvers are known to get wrong, and damaged copies of them."""

import json
import shlex
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

FOLDER = Path(__file__).parents[1] / "cases"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))
QUICK = "--backend cpu --iterations 300 --chains 2"
JUNK = st.sampled_from(
    ["", "0", "-1", "1e400", "1e-40", "1e18", "nan", "0.5", "x", ",", ";", '"', "\n", "\x1b", ":"]
)
seeded = settings(
    max_examples=150,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


@pytest.fixture(autouse=True)
def among_the_cases(folder, monkeypatch):
    monkeypatch.chdir(folder / "cases")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["args"].split()[0])
def test_case(cli, case):
    ending = cli(f"solve {case['args']} {QUICK} --json")
    assert ending.status == case["exit"], ending.err
    for words in case.get("mentions", ()):
        assert words in ending.err.lower()
    if ending.status == 0:
        assert ending.json["cost"] == pytest.approx(case["cost"], abs=0.5)
    if "stops" in case:
        stops = [stop for route in ending.json["routes"] for stop in route["stops"]]
        assert sorted(stops) == case["stops"]
    if ending.status == 2:
        assert ending.out == ""
    if ending.status == 3:
        assert (ending.json["status"], ending.json["cost"]) == ("infeasible", None)
        assert ending.json["reason"] in ending.err
    assert cli(f"solve {case['args']} {QUICK}").status == case["exit"]


def assert_refused_or_checked(ending):
    assert ending.status in (0, 2, 3), ending.err
    assert "\x1b" not in ending.out + ending.err
    if ending.status == 2:
        assert ending.out == ""
        assert "Error: " in ending.err
    if ending.status == 0:
        least = 1 - ending.json["settings"]["beta"] - 1e-9
        assert all(route["belief"] >= least for route in ending.json["routes"])


@seeded
@given(st.sampled_from([case for case in CASES if case["exit"] == 0]), st.data())
def test_a_damaged_file_is_refused_or_gives_a_checked_plan(cli, case, data):
    name = data.draw(st.sampled_from([w for w in case["args"].split() if (FOLDER / w).is_file()]))
    content = (FOLDER / name).read_bytes()
    start = len(content) - data.draw(st.integers(0, len(content)))
    end = start + data.draw(st.sampled_from([0, 1, 1, 2, 9, 999]))
    Path(f"damaged-{name}").write_bytes(content[:start] + data.draw(JUNK).encode() + content[end:])
    arguments = case["args"].replace(name, f"damaged-{name}")
    assert_refused_or_checked(cli(f"solve {arguments} {QUICK} --json"))


FLAGS = """alpha gamma beta beta-pl capacity vehicles max-length service-time round headroom demands
    history matrix initial seed threads top time-limit chains backend output""".split()  # noqa: SIM905


@seeded
@given(st.sampled_from(FLAGS), JUNK)
def test_an_odd_option_is_refused_or_gives_a_checked_plan(cli, flag, value):
    assert_refused_or_checked(cli(f"solve clean.vrp {QUICK} --json --{flag} {shlex.quote(value)}"))
