"""Signals, pipes and terminals, with real processes.

A prelude makes the process signal itself at an exact moment, so that nothing depends on timing.
"""

import json
import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and terminals")

TOWN = "solve examples/town.vrp --backend cpu"
ENDLESS = f"{TOWN} --time-limit 3000"


def signal_before(module, function, name="SIGTERM", call=1):
    return f"""
import itertools, os, signal, {module}
usual, calls = {module}.{function}, itertools.count(1)
def signalled(*arguments, **options):
    if next(calls) == {call}:
        os.kill(os.getpid(), signal.{name})
    return usual(*arguments, **options)
{module}.{function} = signalled
"""


def ended(process):
    out, err = process.communicate(timeout=200)
    assert "Traceback" not in err
    return process.returncode, out, err


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143)])
def test_a_signal_in_the_search_prints_and_writes_the_best_plan(spawn, name, status):
    prelude = signal_before("gpu_sa.cpu.backend", "wait", name, call=3)
    code, out, err = ended(spawn(f"{ENDLESS} --json -o plan.json", prelude))
    plan = json.loads(out)
    assert (code, plan["status"], plan["run"]["interrupted"]) == (status, "feasible", True)
    assert json.loads(Path("plan.json").read_text()) == plan
    assert "Interrupted" in err


def test_a_signal_before_any_plan_is_quiet(spawn):
    prelude = signal_before("gpu_sa", "read")
    assert ended(spawn(f"{ENDLESS} -o plan.json", prelude)) == (143, "", "")
    assert not Path("plan.json").exists()


@pytest.mark.parametrize(
    "moment", [("os", "fsync"), ("gpu_sa.cpu.backend", "CpuBackend.close")], ids=["write", "close"]
)
def test_a_signal_after_the_search_loses_nothing(spawn, moment):
    line = f"{TOWN} --iterations 50 --json -o a.json -o b.json"
    code, out, _ = ended(spawn(line, signal_before(*moment)))
    assert code == 143
    assert Path("a.json").read_text() == Path("b.json").read_text() == out
    assert json.loads(out)["status"] == "feasible"


def test_a_second_signal_does_not_spoil_the_rescue(cli, monkeypatch):
    from gpu_sa.cpu.backend import CpuBackend

    close = CpuBackend.close
    monkeypatch.setattr(CpuBackend, "advance", lambda *_: signal.raise_signal(signal.SIGINT))
    monkeypatch.setattr(
        CpuBackend, "close", lambda self: (close(self), signal.raise_signal(signal.SIGTERM))
    )
    ending = cli(f"{ENDLESS} --json")
    assert (ending.status, ending.json["status"]) == (130, "feasible")


def test_a_signal_that_a_destructor_swallows_still_stops_the_command(cli, monkeypatch):
    import gpu_sa

    class Litter:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    def long_job(*arguments, **options):
        Litter()
        for _ in range(2000):
            time.sleep(0.01)
        pytest.fail("the signal was lost")

    monkeypatch.setattr(gpu_sa, "read", long_job)
    assert cli(TOWN) == (143, "", "")


def test_a_closed_pipe_is_quiet_and_the_files_are_written(spawn):
    reader, writer = os.pipe()
    os.close(reader)
    process = spawn(f"{TOWN} --iterations 50 -o plan.sol", stdout=writer)
    os.close(writer)
    code, _, err = ended(process)
    assert (code, err.splitlines()[-1]) == (0, "Wrote plan.sol.")
    assert Path("plan.sol").exists()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
@pytest.mark.parametrize("line", ["--version", f"{TOWN} --iterations 0"])
def test_a_full_disk_behind_standard_output_is_an_error(spawn, line):
    with open("/dev/full", "w") as full:
        code, _, err = ended(spawn(line, stdout=full))
    assert code == 1
    assert "standard output cannot be written" in err
    assert "has a fault" not in err


def test_a_terminal_gets_the_bar_and_standard_output_stays_clean(spawn, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = os.openpty()
    process = spawn(f"{TOWN} --iterations 2000 --json", stderr=terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert b"best cost" in shown
    assert json.loads(process.communicate()[0])["status"] == "feasible"
