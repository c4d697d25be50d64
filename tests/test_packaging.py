"""The package list is complete. `.ci/installed` builds the package, installs it and uses it."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
SETUPTOOLS = PYPROJECT["tool"]["setuptools"]


def package_folders():
    return {
        ".".join([name, *path.parent.relative_to(ROOT / folder).parts]): path.parent
        for name, folder in SETUPTOOLS["package-dir"].items()
        for path in (ROOT / folder).rglob("*.py")
    }


def test_every_package_is_listed_and_lies_within_gpu_sa():
    assert set(SETUPTOOLS["packages"]) == package_folders().keys()
    assert {name.split(".")[0] for name in SETUPTOOLS["packages"]} == {"gpu_sa"}


def test_every_other_file_is_package_data():
    folders = package_folders()
    shipped = {
        path
        for name, patterns in SETUPTOOLS["package-data"].items()
        for pattern in patterns
        for path in folders[name].glob(pattern)
    }
    others = {
        path
        for folder in folders.values()
        for path in folder.rglob("[!.]*.*")
        if path.suffix != ".py" and "__pycache__" not in path.parts
    }
    assert others == shipped


@pytest.mark.parametrize("major", [12, 13])
def test_a_cuda_extra_brings_the_compiler_and_no_maths_library(major):
    listed = PYPROJECT["project"]["optional-dependencies"][f"cuda{major}"]
    cupy, toolkit = map(Requirement, listed)
    assert (cupy.name, cupy.extras) == (f"cupy-cuda{major}x", set())
    assert toolkit.extras == {"cudart", "nvrtc"}
    assert [each for each in range(11, 15) if f"{each}.8" in toolkit.specifier] == [major]
    assert "12.6" not in toolkit.specifier  # Its NVRTC knows no Blackwell card.
