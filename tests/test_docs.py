"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from gpu_sa.cli.main import run
from gpu_sa.engine.compilation import now
from gpu_sa.solver.options import Options

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
# Other machines, a map, a GPU, or public instances.
OUT_OF_REACH = re.compile(r"(tcp|tls)://|--roads |roads=|backend[ =]\"?cuda|\bDATA\b")
MOST_ITERATIONS = 30


def name(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    """Pairs of a language and a Python block or one command line, in the page's order."""
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if OUT_OF_REACH.search(block):
            continue
        if language == "python":
            yield language, block
        elif language == "sh":
            lines = map(str.strip, block.replace("\\\n", " ").splitlines())
            yield from ((language, line) for line in lines if line.startswith("gpu-sa "))


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def quick_copy(tmp_path, monkeypatch):
    """Options are checked as they were written, and only then capped."""
    checked = Options.checked

    def capped(options):
        return replace(checked(options), iterations=MOST_ITERATIONS, time_limit=None)

    monkeypatch.setattr(Options, "checked", capped)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=name)
@pytest.mark.usefixtures("quick_copy")
def test_examples_run(page):
    namespace = {}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, name(page), "exec"), namespace)
        else:
            assert run(shlex.split(code, comments=True)[1:], started=now()) == 0, code


def test_the_readme_has_examples_of_both_kinds():
    assert {language for language, _ in examples(ROOT / "README.md")} == {"python", "sh"}


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_relative_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
