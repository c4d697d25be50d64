"""A checkpoint is our JSON plan with one more key, which says what it is a plan for."""

import hashlib
import json
import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from gpu_sa.io.files.atomic import write_atomically
from gpu_sa.io.files.source import FilePath, Source
from gpu_sa.io.plans.plan_json import json_text, plan_document, problem_settings, read_json_plan
from gpu_sa.io.settings import plan_keys
from gpu_sa.model.check import plan_distance
from gpu_sa.model.demand import Demand, days_of, ends
from gpu_sa.model.distances import NO_ROAD
from gpu_sa.model.errors import InputError
from gpu_sa.model.plan import Plan, known_nodes
from gpu_sa.model.problem import Problem
from gpu_sa.model.rules import all_rules
from gpu_sa.model.rules.rule import required

_REMEDY = "name another file, or delete this one to start afresh"


class Saved(NamedTuple):
    """`progress` is how far the cooling had come, from 0 to 1."""

    routes: list[list[int]]
    progress: float


def fingerprint(problem: Problem, ids: Sequence[object] = ()) -> str:
    """A digest of all that decides a plan's cost and risk, wherever it was read from.

    Changing this would make every stored checkpoint one of another problem. `ids` are
    other names for the depot and the customers.
    """

    @cache
    def of_demand(demand: Demand) -> str:
        return hashlib.sha256(
            json.dumps([ends(demand, "low"), ends(demand, "high")]).encode()
        ).hexdigest()

    distances = problem.distances
    rules = [fact for rule in all_rules(problem) for fact in rule.facts()]
    facts = [
        [str(id_) for id_ in ids or (problem.depot, *problem.ids)],
        [of_demand(demand) for demand in problem.demands],
        [str(fact) for fact in rules],
        [distances.metric if distances.matrix is None else "matrix", distances.rule],
    ]
    digest = hashlib.sha256(json.dumps(facts).encode())
    table = distances.coordinates if distances.matrix is None else distances.matrix
    digest.update(np.ascontiguousarray(table, "<f8").data)
    return digest.hexdigest()


def write_checkpoint(path: FilePath, plan: Plan, digest: str, progress: float) -> None:
    mark = {"checkpoint": {"fingerprint": digest, "progress": progress}}
    write_atomically(path, json_text(plan_document(plan) | mark))


def read_checkpoint(path: FilePath, problem: Problem, digest: str) -> Saved:
    """`digest` is the problem's fingerprint."""
    source = Source(path)
    try:
        document = json.loads(source.text)
        theirs, progress = (document["checkpoint"][key] for key in ("fingerprint", "progress"))
    except (InputError, ValueError, RecursionError, LookupError, TypeError):
        raise source.error(f"it exists, and is not a checkpoint: {_REMEDY}") from None
    # The second release named the customers as their history did.
    renamed = (fingerprint(problem, nodes.ids) for nodes in plan_keys(problem).namings.values())
    is_ours = theirs == digest or theirs in renamed
    if not is_ours and not _read_otherwise_now(source, document, problem):
        raise source.error(
            "it is the checkpoint of another problem (the customers, demands, distances or limits "
            f"differ): {_REMEDY}"
        )
    routes = read_json_plan(source, problem)
    nodes = known_nodes(problem, routes)
    served = {node for route in nodes for node in route}
    is_whole = len(served) == sum(map(len, routes)) and served.issuperset(required(problem))
    if type(progress) not in (int, float) or not 0 <= progress <= 1 or not is_whole:
        raise source.error(f"the checkpoint is damaged: {_REMEDY}")
    return Saved(nodes, progress)


def _read_otherwise_now(source: Source, document: dict[str, Any], problem: Problem) -> bool:
    """Whether it is the first release's checkpoint for this problem, which has a history.

    That release knew no days, and so its digest differs. Its options and its cost must agree.
    """
    theirs, ours = document.get("settings"), problem_settings(problem)
    if not isinstance(theirs, dict) or "history_rule" in theirs:
        return False
    if theirs.get("history") is None and not any(map(days_of, problem.demands)):
        return False
    files = ("demands", "history", "matrix", *(() if ours["history"] else ("headroom",)))
    routes = known_nodes(problem, read_json_plan(source, problem))
    cost, distance = document.get("cost"), plan_distance(problem, routes)
    return (
        all(ours.get(name) == value for name, value in theirs.items() if name not in files)
        and isinstance(cost, int | float)
        and (cost >= NO_ROAD or math.isclose(cost, distance, rel_tol=1e-9))
    )
