"""Runs `gpu-sa solve`, and repeats its rounds on the PTX that NVRTC makes of the kernels.

Tells whether every chain ended as on the CPU, and a move's mean warp instructions and 32-byte
sectors of global loads. It also estimates one warp's cycles for a move, by the model in
native/clock.h. The exit status is 0 only if all matched. Options that are not listed here go to
`solve`.
"""

import argparse
import io
import json
import logging
import sys
from contextlib import redirect_stdout
from pathlib import Path
from unittest.mock import patch

from gpu_sa.cli.main import run
from gpu_sa.engine.compilation import now
from gpu_sa.solver import backends
from tests.emulator.limits import MULTIPROCESSORS
from tests.ptx import interpreted_gpu
from tests.ptx.comparison import Comparison
from tests.ptx.profile import ANSWERS, Profile

_DEFAULTS = ("--iterations", "512")
_SUMMARY = (
    "A move takes {instructions:,} warp instructions, {load_sectors:,} load sectors "
    "and an estimated {cycles:,.0f} cycles."
)


def main(arguments=None):
    parser = _parser()
    options, solve_arguments = parser.parse_known_args(arguments)
    if options.every < 1:
        parser.error("--every must be at least 1")
    card = {"multiprocessors": MULTIPROCESSORS[options.architecture]}
    with interpreted_gpu(options.architecture, edit_source=_editor(options.edit), **card) as counts:
        comparison = Comparison(counts, options.every)
        status = _solve(comparison, solve_arguments)
    if comparison.fault:
        print(f"Not the same as on the CPU, in {comparison.fault}", file=sys.stderr)
        if options.json:
            print(json.dumps({"same": False} | dict.fromkeys(ANSWERS)))
        return 1
    if not comparison.moves:
        print(f"No move was compared, in {comparison.rounds} rounds.", file=sys.stderr)
        return status or 1
    _report(Profile(counts, comparison.moves), comparison.moves, options)
    return 0


def _parser():
    parser = argparse.ArgumentParser(
        "python -m tests.ptx", "%(prog)s INSTANCE [options]", __doc__, allow_abbrev=False
    )
    add = parser.add_argument
    add("--every", type=int, default=1, metavar="K", help="repeat only every Kth round")
    add("--architecture", type=int, default=80, choices=MULTIPROCESSORS, help="80 is an A100")
    add("--edit", nargs=2, action="append", metavar=("OLD", "NEW"), help="try a changed source")
    add("--json", action="store_true", help="print the answers as JSON")
    add("--profile", action="store_true", help="add the counts of each function and line")
    add("--rows", type=int, default=25, metavar="N", help="of each table of the profile")
    add("--listing", type=Path, metavar="FILE", help="write the counts of each instruction")
    return parser


def _editor(replacements):
    def edit(source):
        for old, new in replacements:
            if old not in source:
                raise ValueError(f"the source has no {old!r}")
            source = source.replace(old, new)
        return source

    return edit if replacements else None


def _solve(comparison, arguments):
    """Return the exit status."""
    logging.disable(logging.INFO)  # Its notes would speak of a GPU.
    try:
        with patch.object(backends, "open_cuda", comparison.open), redirect_stdout(io.StringIO()):
            return run(["solve", *_DEFAULTS, *arguments, "--backend", "cuda"], now())
    finally:
        logging.disable(logging.NOTSET)


def _report(profile, moves, options):
    counts = {name: round(profile.per_move[name], 1) for name in ANSWERS}
    if options.json:
        print(json.dumps({"same": True} | counts))
    else:
        print(f"The same as on the CPU, in {moves:,} moves on sm_{options.architecture}.")
        print(_SUMMARY.format(**counts))
    if options.profile:
        print(*profile.tables(options.rows), sep="\n", file=sys.stderr if options.json else None)
    if options.listing:
        options.listing.write_text("\n".join(profile.listing()) + "\n")
