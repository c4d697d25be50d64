"""Add up the instructions' counts by function and by source line, for each move."""

from collections import defaultdict

import numpy as np

from tests.ptx.core import COUNTS

MOVE = "make_move"  # What this function runs, with all that it calls, is a move's.
ANSWERS = ("instructions", "load_sectors", "cycles")
_HEADINGS = {
    "instructions": "instr",
    "cycles": "cycles",
    "loads": "loads",
    "load_sectors": "sectors",
    "stores": "stores",
    "store_sectors": "sectors",
    "shared_loads": "sh.loads",
    "shared_stores": "sh.stores",
    "warp_operations": "warp ops",
}
_NAME_WIDTH = 44


class Profile:
    def __init__(self, counts, moves):
        self._inside, self._outside = [], []
        for program, rows in counts.items():
            for statement, row in zip(program.entry.statements, rows / moves, strict=True):
                in_move = any(frame.function == MOVE for frame in statement.calls)
                (self._inside if in_move else self._outside).append((statement, row))
        if not self._inside:
            raise LookupError(f"no kernel has a function {MOVE}, by which moves are counted")
        self.per_move = _total(self._inside)

    def tables(self, rows):
        """The lines of a report, with at most so many rows in a table."""
        yield from _table("For each move", {"in moves": self._inside, "outside": self._outside}, 2)
        for title, statements, names in (
            ("Step of a move", self._inside, lambda calls: (_below_move(calls) or [MOVE])[:1]),
            ("Function, with what it calls", self._inside, lambda calls: set(_below_move(calls))),
            ("Function alone", self._inside, lambda calls: [calls[-1].function]),
            ("Line", self._inside, lambda calls: [f"{calls[-1].line} {calls[-1].function}"]),
            ("Outside moves", self._outside, lambda calls: [calls[:2][-1].function]),
        ):
            groups = defaultdict(list)
            for statement, row in statements:
                for name in names(statement.calls):
                    groups[name].append((statement, row))
            yield from _table(title, groups, rows)

    def listing(self):
        """Each instruction of a move, with its runs, load sectors and cycles, and its source."""
        for (text, calls), row in self._inside:
            counts = dict(zip(COUNTS, row, strict=True))
            figures = " ".join(f"{counts[name]:8.2f}" for name in ANSWERS)
            yield f"{figures}  {text:60} {calls[-1].line} {'>'.join(_below_move(calls))}"


def _below_move(calls):
    functions = [frame.function for frame in calls]
    return functions[functions.index(MOVE) + 1 :]


def _total(statements):
    sums = sum((row for _, row in statements), np.zeros(len(COUNTS)))
    return dict(zip(COUNTS, sums.tolist(), strict=True))


def _table(title, groups, rows):
    headings = (*_HEADINGS.values(), "lanes", "uniform", "one lane")
    yield ""
    yield title.ljust(_NAME_WIDTH) + "".join(f"{heading:>10}" for heading in headings)
    totals = {name: _total(statements) for name, statements in groups.items()}
    for name in sorted(totals, key=lambda name: -totals[name]["instructions"])[:rows]:
        total = totals[name]
        if runs := total["instructions"]:
            figures = [f"{total[count]:.1f}" for count in _HEADINGS]
            figures.append(f"{total['lanes'] / runs:.1f}")
            figures += [f"{total[count] / runs:.0%}" for count in ("uniform", "one_lane")]
            yield f"{name:{_NAME_WIDTH}.{_NAME_WIDTH}}" + "".join(f"{f:>10}" for f in figures)
