"""The Colab notebook runs from its first cell to its map, here on the CPU."""

import json
import os
import subprocess
import sys
from pathlib import Path


def test_the_notebook_runs(pytestconfig, tmp_path):
    cells = json.loads((pytestconfig.rootpath / "examples/colab.ipynb").read_text())["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    assert "SECONDS = 3" in code
    (tmp_path / "cells.ipy").write_text(code.replace("SECONDS = 3", "SECONDS = 0.3"))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "IPYTHONDIR": str(tmp_path), "COLUMNS": "200"}
    done = subprocess.run(
        [sys.executable, "-m", "IPython", "cells.ipy"],
        cwd=tmp_path,
        env=environment | {"CUDA_VISIBLE_DEVICES": ""},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    for words in ("--backend auto takes cpu", "made-up-1000", "found on the cpu back end"):
        assert words in done.stdout
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
