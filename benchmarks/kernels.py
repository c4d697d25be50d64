"""What can be told of the kernels without a GPU. Needs the extra `cuda12`, and g++."""

import sys
from contextlib import closing
from pathlib import Path

from common import heading, parser_for, row

import gpu_sa
from gpu_sa.cuda.source import OPTIONS, kernel_source
from gpu_sa.engine.instance import encode
from gpu_sa.engine.records import SCRATCH_TIER
from gpu_sa.solver.options import Options
from gpu_sa.solver.search import search

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.emulator.limits import MULTIPROCESSORS
from tests.emulator.nvrtc import ARCHITECTURES, compile_report
from tests.ptx import interpreted_gpu
from tests.ptx.comparison import Comparison
from tests.ptx.profile import ANSWERS, Profile

EXAMPLES = Path(__file__).parent.parent / "examples"
WORK, EVERY = Options(chains=24, iterations=32768), 32


def problems(data: Path) -> dict[str, gpu_sa.Problem]:
    history = {"history": EXAMPLES / "orders.csv", "capacity": 1000, "beta": 0.05}
    example = gpu_sa.read(EXAMPLES / "customers.csv", **history)
    return {
        "X-n502-k39, exact": gpu_sa.read(data / "X/X-n502-k39.vrp"),
        "A-n80-k10, the paper's": gpu_sa.read(data / "A/A-n80-k10.vrp", alpha=0.8, gamma=0.1),
        "R1_4_4, windows": gpu_sa.read(data / "rules/windows/R1_4_4.vrp", round="dimacs"),
        "RC2_6_5, long routes": gpu_sa.read(data / "rules/windows/RC2_6_5.vrp", round="dimacs"),
        "PR11A, depots and durations": gpu_sa.read(data / "rules/depots/PR11A.vrp", round="milli"),
        "The example, independent": example.replace(history_rule="independent"),
        "The example, both rules": example,
    }


def registers(problem: gpu_sa.Problem, architecture: str) -> str:
    source = kernel_source(encode(problem).instance.variant, SCRATCH_TIER)
    report = compile_report(source, architecture, OPTIONS)
    spills = f", {report.spill_bytes} bytes spilled" if report.spill_bytes else ""
    return f"{report.registers}{spills}"


def counts_of_a_move(problem: gpu_sa.Problem) -> list[str]:
    with (
        interpreted_gpu(89, multiprocessors=MULTIPROCESSORS[89]) as counts,
        closing(Comparison(counts, EVERY).open()) as both,
    ):
        if error := search(both, problem, WORK).run.error:
            raise SystemExit(error)
    move = Profile(counts, both.moves).per_move
    return [f"{move[name]:,.0f}" for name in (*ANSWERS, "warp_operations")]


def main() -> None:
    cases = problems(parser_for(__doc__).parse_args().data)
    heading("Registers", *ARCHITECTURES)
    for name, problem in cases.items():
        row([name, *(registers(problem, architecture) for architecture in ARCHITECTURES)])

    heading(
        "A move on an RTX 4090",
        "Warp instructions",
        "Load sectors",
        "Estimated cycles",
        "Warp operations",
    )
    for name, problem in cases.items():
        row([name, *counts_of_a_move(problem)])


if __name__ == "__main__":
    main()
