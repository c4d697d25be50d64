import json
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import pytest

from gpu_sa.analysis import budget
from gpu_sa.cpu.backend import CpuBackend

SHARED = Path(__file__).parents[3] / "shared"


@pytest.fixture
def data():
    if not (SHARED / "data").is_dir():
        pytest.skip("the public instances are absent")
    return SHARED / "data"


@pytest.fixture
def judge():
    """What the independent judge finds wrong with a plan, line by line."""
    script = SHARED / "tools" / "judge.py"
    if not script.exists():
        pytest.skip("the judge is absent")

    def faults(plan, *arguments):
        document = json.dumps({"cost": plan.cost, "routes": list(map(asdict, plan.routes))})
        command = [sys.executable, script, *map(str, arguments)]
        done = subprocess.run(command, input=document, capture_output=True, text=True, check=False)
        assert not done.stderr
        return done.stdout.splitlines() if done.returncode else []

    return faults


@pytest.fixture
def failing_backend(monkeypatch):
    """Makes the analyses' back end raise `failure` in one round. Returns those opened."""

    def install(failure, in_round):
        opened = []

        class Failing(CpuBackend):
            rounds, closed = 0, False

            def advance(self, instance, batch):
                self.rounds += 1
                if self.rounds == in_round:
                    raise failure
                return super().advance(instance, batch)

            def close(self):
                self.closed = True
                super().close()

        def open_backend(_):
            opened.append(Failing(1))
            return opened[-1]

        monkeypatch.setattr(budget, "open_backend", open_backend)
        return opened

    return install
