"""`python -m tests.ptx`."""

import json

import pytest

from tests.ptx import comparison
from tests.ptx.command import main

# Places are overlooked far more often than on the CPU.
FAULT = ("--edit", "BLINK_ONE_IN = ", "BLINK_ONE_IN = 3 + 0 * ")


@pytest.fixture
def command(pytestconfig, capsys):
    def run(*options, instance="examples/town.vrp"):
        doubt = ["--alpha", "0.8", "--gamma", "0.25"]
        work = ["--chains", "2", "--iterations", "256"]
        status = main([str(pytestconfig.rootpath / instance), *doubt, *work, *options])
        return status, *capsys.readouterr()

    return run


def test_the_answers(command):
    status, out, _ = command("--json")
    answers = json.loads(out)
    assert (status, list(answers)) == (0, ["same", "instructions", "load_sectors", "cycles"])
    assert answers["same"] is True
    assert answers["instructions"] > answers["load_sectors"] > 0
    assert answers["cycles"] > 5 * answers["instructions"]


def test_the_profile_and_the_listing(command, tmp_path):
    status, out, _ = command("--profile", "--listing", str(tmp_path / "listing"))
    assert status == 0
    assert "in 512 moves on sm_80" in out
    assert "\nrecreate " in out
    assert "ld.global" in (tmp_path / "listing").read_text()


def test_skipped_rounds_still_fill_the_memo(command, monkeypatch):
    def instructions():
        return json.loads(command("--every", "2", "--json")[1])["instructions"]

    with_memo = instructions()
    monkeypatch.setattr(comparison, "_memos", lambda *_: [])
    assert instructions() > with_memo


def test_a_planted_fault_shows(command):
    status, out, errors = command("--json", *FAULT)
    assert (status, json.loads(out)["same"]) == (1, False)
    assert "is not the CPU's" in errors


def test_an_unknown_instruction_is_a_failure(command):
    unknown = '__syncwarp(); asm volatile("nanosleep.u32 1;");'
    status, out, errors = command("--edit", "__syncwarp();", unknown)
    assert (status, out) == (1, "")
    assert "does not know `nanosleep.u32 1`" in errors


def test_no_verdict_without_a_move(command):
    assert command("--every", "9999", "--json")[:2] == (1, "")
    assert command("--json", instance="absent.vrp")[:2] == (2, "")
