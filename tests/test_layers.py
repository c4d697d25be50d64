"""Imports point one way."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# Each part may import itself, those that it names here, and whatever they may.
RESTS_ON = {
    "version": [],
    "kernels": [],
    "model": ["version"],
    "roads": ["model"],
    "config": ["model"],
    "io": ["roads", "config"],
    "engine": ["model"],
    "cpu": ["engine"],
    "cuda": ["engine", "kernels"],
    "cluster": ["cpu", "cuda"],
    "proof": ["engine"],
    "solver": ["cluster", "io", "proof"],
    "diagnostics": ["solver"],
    "analysis": ["solver"],
    "report": ["analysis"],
    "cli": ["report", "diagnostics"],
}


def beneath(part):
    return {part}.union(*map(beneath, RESTS_ON[part]))


def package_of(path):
    return "gpu_sa." + ".".join(path.parent.relative_to(ROOT).parts).removeprefix("gpu_sa.")


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package_of(path))
            names = [f"{module}.{alias.name}" for alias in node.names]
        else:
            continue
        for package, part, *_ in (f"{name}.".split(".") for name in names):
            assert package not in ("cli", "kernels", "tests"), f"{path}: that is not installed"
            if package == "gpu_sa":
                yield part if part in RESTS_ON else "report"  # Public names reach that far up.


def test_every_package_has_its_place():
    assert {path.parent.name for path in ROOT.glob("gpu_sa/*/__init__.py")} <= RESTS_ON.keys()


@pytest.mark.parametrize("part", RESTS_ON)
def test_imports_point_one_way(part):
    upward = [
        f"{path.relative_to(ROOT)} imports {other}"
        for folder in (ROOT / part, ROOT / "gpu_sa" / part)
        for path in folder.rglob("*.py")
        for other in imported_parts(path)
        if other not in beneath(part)
    ]
    assert not upward
