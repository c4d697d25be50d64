"""What the benchmarks share. DATA is a folder laid out as docs/benchmarks.md describes."""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import gpu_sa
from gpu_sa.solver.samples import made_up_problem

PAPER = {"alpha": 0.8, "gamma": 0.1, "beta": 0.1}


class Command(NamedTuple):
    plan: dict[str, Any]
    seconds: float
    megabytes: float


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path)
    return parser


def add_against(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--against", metavar="PYTHON", help="that of another checkout, to compare")


def warm_up() -> None:
    """Compile, so that no measurement does."""
    gpu_sa.solve(made_up_problem(300), backend="cpu", chains=4, iterations=100, cooperate=True)


def best_known(instance: Path) -> float:
    if instance.parent.name == "XL":  # Only their best costs are published, and not the plans.
        rows = targets(instance.parent.parent, "xl.csv")
        return float(next(row for row in rows if row["instance"] == instance.stem)["best_known"])
    stated = re.search(r"Cost\s+([\d.]+)", instance.with_suffix(".sol").read_text())
    assert stated, f"{instance} has no cost in its .sol"
    return float(stated[1])


def gap(cost: float | None, reference: float) -> float:
    """In percent."""
    assert cost is not None, "no plan was found"
    return 100 * (cost / reference - 1)


def targets(data: Path, name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((data / "targets" / name).read_text().splitlines()))


def flags(options: dict[str, Any]) -> list[str]:
    return [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in options.items()
    ]


def run_command(
    instance: Path, judge: Path | None = None, python: str = sys.executable, **options: Any
) -> Command:
    """The real command, in a process of its own. `judge` is a script that must accept its plan."""
    arguments = [str(instance), *flags(options)]
    began = time.monotonic()
    process = subprocess.Popen(
        [python, "-P", "-m", "gpu_sa", "solve", *arguments, "--backend=cpu", "--json"],
        stdout=subprocess.PIPE,
    )
    assert process.stdout
    printed = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.monotonic() - began
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, f"solve {' '.join(arguments)} ended with {process.returncode}"
    if judge:
        subprocess.run(
            [sys.executable, judge, *arguments],
            input=printed,
            check=True,
            stdout=subprocess.DEVNULL,
        )
    return Command(json.loads(printed), seconds, usage.ru_maxrss / 1024)


def moves_a_second(result: gpu_sa.Result) -> float:
    return result.run.chains * result.run.iterations / result.run.search_seconds


def heading(*columns: str) -> None:
    print()
    row(columns)
    row("---" for _ in columns)


def row(cells: Iterable[object]) -> None:
    """A row of a Markdown table, with floats to two decimals."""
    texts = (f"{cell:z.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)
