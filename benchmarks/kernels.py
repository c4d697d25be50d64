"""What can be told of the kernels without a GPU. Needs the extra `cuda12`, and g++."""

import sys
from pathlib import Path

from common import PAPER, heading, parser_for, row

import gpu_sa
from gpu_sa.cuda.backend import CudaBackend, bytes_per_chain
from gpu_sa.cuda.source import OPTIONS, kernel_source
from gpu_sa.engine.batch import Batch, Outcome
from gpu_sa.engine.instance import Instance
from gpu_sa.solver.options import Options
from gpu_sa.solver.search import search

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.emulator import emulated_gpu
from tests.emulator.nvrtc import ARCHITECTURES, compile_report

CHAINS, MOVES = 16, 128


class SizeRecorder(CudaBackend):
    largest = 0

    def advance(self, instance: Instance, batch: Batch) -> Outcome:
        self.largest = max(self.largest, bytes_per_chain(batch))
        return super().advance(instance, batch)


def main() -> None:
    data = parser_for(__doc__).parse_args().data
    heading("Architecture", "Registers", "Spilled bytes", "Shared bytes a block", "fp64")
    for name in ARCHITECTURES:
        report = compile_report(kernel_source(), name, OPTIONS)
        fp64 = "yes" if report.uses_fp64 else "no"
        row([name, report.registers, report.spill_bytes, report.shared_bytes, fp64])

    heading("Instance", "Demands", "Warp barriers a move", "Idle lanes, %", "Bytes a chain")
    for name in ("A/A-n80-k10", "X/X-n401-k29"):
        for label, doubt in (("exact", {}), ("the paper's", PAPER)):
            with emulated_gpu() as machine:
                backend = SizeRecorder()
                problem = gpu_sa.read(data / f"{name}.vrp", **doubt)
                search(backend, problem, Options(chains=CHAINS, iterations=MOVES, cooperate=True))
            barriers, idle = machine.barriers // (CHAINS * MOVES), round(100 * machine.idle_share)
            row([Path(name).name, label, barriers, idle, f"{backend.largest:,}"])


if __name__ == "__main__":
    main()
