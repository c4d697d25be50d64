"""Files in the shapes that people publish: read rightly, or doubted with a way on."""

import json
import re
import shlex
from pathlib import Path

import pytest

import gpu_sa
from tests.io.samples import essence, guesses_among

CASES = Path(__file__).parents[1] / "cases"
QUICK = "--backend cpu --iterations 200 --chains 2"


def cases_in(name):
    return json.loads((CASES / name / "cases.json").read_text(encoding="utf-8"))


def has_all(text, words):
    return all(word.lower() in text.lower() for word in words)


@pytest.mark.parametrize("case", cases_in("files"), ids=lambda case: case["in"])
def test_case(cli, monkeypatch, case):
    monkeypatch.chdir(CASES / "files" / case["in"])
    ending = cli(f"{case.get('command', f'solve {QUICK}')} {case['args']} --json")
    warnings = re.findall("Warning: .*", ending.err)
    if ending.status == 2 and "or_refuses" in case:
        assert has_all(ending.err.partition("Error: ")[2], case["or_refuses"])
    elif ending.status or not any(has_all(each, case.get("or_warns", ["\n"])) for each in warnings):
        assert ending.status == case["exit"], ending.err
        assert has_all(ending.err, case.get("mentions", ()))
        assert "cost" not in case or ending.json["cost"] == pytest.approx(case["cost"])


@pytest.mark.parametrize("case", cases_in("traps"), ids=lambda case: case["in"])
def test_a_trap_for_the_search(cli, monkeypatch, case):
    monkeypatch.chdir(CASES / "traps" / case["in"])
    ending = cli(f"solve {case['args']} --backend cpu --chains 2 --iterations 50000 --json")
    assert ending.status == 0
    assert ending.json["cost"] <= case.get("at_most", case.get("cost"))


READABLE = [
    pytest.param(CASES / name / case["in"], case["args"], id=case["in"])
    for name in ("files", "orders", "rules")
    for case in cases_in(name)
    if "command" not in case
]


@pytest.mark.parametrize(("source", "args"), READABLE)
def test_a_saved_job_gives_the_same_problem_with_no_guess(cli, folder, monkeypatch, source, args):
    problems, read = [], gpu_sa.read

    def spy(*arguments, **keywords):
        problems.append(read(*arguments, **keywords))
        return problems[-1]

    monkeypatch.setattr(gpu_sa, "read", spy, raising=False)
    monkeypatch.chdir(source)
    job = shlex.quote(str(folder / "job.toml"))
    first = cli(f"solve {args} --backend cpu --iterations 0")
    assert cli(f"inspect {args} -o {job}").status == (2 if first.status == 2 else 0)
    if first.status != 2:
        monkeypatch.chdir(folder / "examples")
        assert cli(f"solve --config {job} --backend cpu --iterations 0").status == first.status
        assert essence(problems[1]) == essence(problems[0])
        assert not guesses_among(problems[1].warnings)
