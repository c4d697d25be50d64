"""The tutorial shows the real files and the real output. `tests/test_docs.py` runs its Python."""

from itertools import pairwise

from tests.test_docs import BLOCK, ROOT

PAGE = (ROOT / "docs" / "evidence.md").read_text("utf-8")
BLOCKS = BLOCK.findall(PAGE)


def test_its_tables_are_the_examples():
    shown = [text for language, text in BLOCKS if language == "csv"]
    folder = ROOT / "examples" / "bins"
    assert shown == [(folder / name).read_text() for name in ("sensors.csv", "places.csv")]


def test_its_commands_print_what_it_shows(cli):
    (solve, plan), (evaluate, prices) = (
        (command.replace("\\\n", "").strip().removeprefix("gpu-sa "), " ".join(output.split()))
        for (_, command), (language, output) in pairwise(BLOCKS)
        if language == "text"
    )
    assert plan in cli(f"{solve} --iterations 200").prose
    assert prices in cli(evaluate).prose
    cautious = cli(f"{solve} --iterations 200 --beta 0.01 --json").json
    assert f"and the cost is {cautious['cost']:.2f}." in PAGE
    assert ["market"] in [route["stops"] for route in cautious["routes"]]
