"""The price of leaving each customer out."""

from typing import Any

from gpu_sa.engine.basis import Basis
from gpu_sa.engine.part import Part, flags
from gpu_sa.engine.records import REQUIRED
from gpu_sa.engine.structs import pointer, struct
from gpu_sa.model.rules.prizes import Prizes

RULE = struct("prizes::Rule", prizes=pointer("i8"))
FLAGS = ("PRIZES",)
MAX_INVITED = 12  # Customers who were left out, and whom one move tries to serve.


def encode(basis: Basis) -> Part:
    problem = basis.problem
    if Prizes not in problem.rules_in_force or problem.prizes is None:
        return Part()
    given = basis.by_row(problem.prizes, None)
    prizes = basis.prices([float(prize or 0) for prize in given])
    prizes[[prize is None for prize in given]] = REQUIRED
    return Part(flags(PRIZES=True), tables={"prizes": prizes})


def sample(variant: frozenset[str], arguments: dict[str, Any]) -> None:
    if "PRIZES" in variant:
        customers = range(len(arguments["demands"]))
        arguments["prizes"] = [number % 13 if number % 2 else None for number in customers]
