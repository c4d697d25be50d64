import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from gpu_sa.cli.main import run
from gpu_sa.engine.compilation import now

ROOT = Path(__file__).parents[2]


class Ending(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def prose(self):
        """Standard output, whatever its line breaks and column widths."""
        return " ".join(self.out.split())


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working directory, with copies of the cases and the examples."""
    for source in (ROOT / "tests" / "cases", ROOT / "examples"):
        shutil.copytree(source, tmp_path / source.name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process, as if it had been typed `ago` seconds earlier."""

    def typed(line, ago=0):
        return Ending(run(shlex.split(line), started=now() - ago), *capsys.readouterr())

    return typed


@pytest.fixture
def spawn():
    """Starts a command line as a real process. `prelude` is Python that runs first."""
    processes = []

    def start(line, prelude="", **streams):
        code = f"{prelude}\nimport runpy; runpy.run_module('gpu_sa', run_name='__main__')"
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        command = [sys.executable, "-c", code, *shlex.split(line)]
        processes.append(subprocess.Popen(command, text=True, **streams))
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()
