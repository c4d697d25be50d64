import shlex

import pytest

from gpu_sa.cli.main import run
from gpu_sa.engine.compilation import now
from gpu_sa.roads import connection
from tests.cli.conftest import Ending
from tests.roads.standin import StandIn


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty one, in an empty working directory."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GPU_SA_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(connection, "PAUSES", (0, 0))
    return tmp_path / "cache" / "roads"


@pytest.fixture
def cli(capsys):
    return lambda line: Ending(run(shlex.split(line), started=now()), *capsys.readouterr())


@pytest.fixture
def server():
    with StandIn() as standin:
        yield standin
