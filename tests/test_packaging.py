"""The package list is complete. `.ci/installed` builds the package, installs it and uses it."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
SETUPTOOLS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]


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
