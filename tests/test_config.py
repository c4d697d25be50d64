"""A saved job in Python."""

import logging

import pytest
import typer

import gpu_sa
from gpu_sa.cli.app import app
from gpu_sa.cli.config import shapes
from gpu_sa.config import COMMAND_KEYS, _shapes_of

JOB = """instance = "shops.csv"
capacity = 10
beta = 0.2
time-limit = 5
column = ["id=Shop", "demand=Kegs"]
limit = {Crates = 7}
"""


@pytest.fixture
def job(tmp_path):
    table = "Shop,x,y,Kegs,Crates\ndepot,0,0,0,0\nAlder,3,4,6,1\nBirch,0,5,2,3\n"
    (tmp_path / "shops.csv").write_text(table)
    (tmp_path / "others.csv").write_text(table.replace("Alder", "Aspen"))
    (tmp_path / "job.toml").write_text(JOB)
    return tmp_path / "job.toml"


def test_read_takes_the_problems_options_and_names_the_others(job, caplog):
    with caplog.at_level(logging.INFO):
        problem = gpu_sa.read(config=job, strict=True)
    assert (problem.ids, problem.stated, problem.capacity) == (("Alder", "Birch"), (6, 2), 10)
    assert (float(problem.beta), problem.limit) == (0.2, {"Crates": 7})
    assert problem.sources["config"] == str(job)
    assert "skips what only commands take: time-limit" in caplog.text


def test_keywords_win_even_with_their_defaults(job):
    given = {"beta": 0.1, "limit": None, "column": {"demand": "Crates"}}
    problem = gpu_sa.read(job.with_name("others.csv"), config=job, **given)
    assert (problem.ids, problem.stated, problem.capacity) == (("Aspen", "Birch"), (1, 3), 10)
    assert (float(problem.beta), problem.limit) == (0.1, {})


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sed = 1", "line 7: the key 'sed' is no option here. Did you mean 'seed'"),
        ("open = 1", "line 7: open must be true or false"),
        ("vehicles = -1", "line 7: vehicles must be"),
        ("round = 'up'", "line 7: round must be"),
    ],
)
def test_a_fault_gets_its_file_line_and_key(job, line, words):
    job.write_text(JOB + line)
    with pytest.raises(gpu_sa.InputError, match=f"job.toml, {words}"):
        gpu_sa.read(config=job)


def test_there_must_be_an_instance():
    with pytest.raises(gpu_sa.InputError, match="needs a path"):
        gpu_sa.read(capacity=10)


def test_python_and_the_commands_know_the_same_keys():
    theirs, ours = shapes(typer.Context(typer.main.get_command(app))), _shapes_of(gpu_sa.read)
    assert {key: shape for key, shape in theirs.items() if key not in COMMAND_KEYS} == ours
    assert theirs.keys() >= COMMAND_KEYS
