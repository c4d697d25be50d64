"""A checkpoint is our JSON plan with one more key, which says what it is a plan for."""

import hashlib
import json
import math
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from gpu_sa.io.files.atomic import write_atomically
from gpu_sa.io.files.source import FilePath, Source, file_and_sheet
from gpu_sa.io.instances.sites import with_depots
from gpu_sa.io.plans.plan_json import json_text, plan_document, problem_settings, read_json_plan
from gpu_sa.io.settings import Sources, plan_keys
from gpu_sa.model.check import check_plan
from gpu_sa.model.demand import Demand, days_of, ends
from gpu_sa.model.distances import NO_ROAD
from gpu_sa.model.errors import InputError
from gpu_sa.model.plan import Plan, known_nodes
from gpu_sa.model.problem import Problem
from gpu_sa.model.rules import all_rules
from gpu_sa.model.rules.rule import required

_REMEDY = "name another file, or delete this one to start afresh"
_FILES = ("demands", "history", "matrix", "durations", "fleet")
_FIGURES = {"distance", "load"}


class Saved(NamedTuple):
    """`progress` is how far the cooling had come, from 0 to 1."""

    routes: list[list[int]]
    progress: float


def fingerprint(problem: Problem) -> str:
    """A digest of all that decides a plan's cost and risk, wherever it was read from.

    Changing this would make every stored checkpoint one of another problem.
    """

    @cache
    def of_demand(demand: Demand) -> str:
        return hashlib.sha256(
            json.dumps([ends(demand, "low"), ends(demand, "high")]).encode()
        ).hexdigest()

    distances = problem.distances
    rules = [fact for rule in all_rules(problem) for fact in rule.facts()]
    facts = [
        [str(id_) for id_ in (problem.depot, *problem.ids)],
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
    is_same = theirs == digest or theirs in _other_digests(document, problem)
    if not is_same and not _has_same_files(source, document, problem):
        raise source.error(
            "it is the checkpoint of another problem (the customers, demands, distances or limits "
            f"differ): {_REMEDY}. To start from its plan, give it to --initial"
        )
    routes = read_json_plan(source, problem)
    nodes = known_nodes(problem, routes)
    served = {node for route in nodes for node in route}
    is_whole = len(served) == sum(map(len, routes)) and served.issuperset(required(problem))
    if type(progress) not in (int, float) or not 0 <= progress <= 1 or not is_whole:
        raise source.error(f"the checkpoint is damaged: {_REMEDY}")
    if theirs != digest and _is_released(document):
        faults = "".join(f". Now {fault}" for fault in check_plan(problem, nodes).violations[:1])
        faults += faults and ", so its plan is repaired"
        source.warn(f"it is from an earlier release, which read these files otherwise{faults}")
    if not is_same:  # There is no proof that it is this problem's, so it must not be lost.
        write_atomically(f"{source.path}.before-upgrade", source.text)
    return Saved(nodes, progress)


def _is_released(document: dict[str, Any]) -> bool:
    return "warnings" not in document  # The first two releases wrote none.


def _other_digests(document: dict[str, Any], problem: Problem) -> Iterator[str]:
    """Of the same files with another column as the ids, and as the second release read them."""
    arguments = Sources.of(problem).as_released(problem) if _is_released(document) else {}
    fleets = [problem.fleet]
    if named := arguments.get("fleet"):
        fleets = [named, tuple(replace(vehicle, type=None) for vehicle in named)]
    for nodes, fleet in product(plan_keys(problem).namings.values(), fleets):
        names = dict(zip(problem.places, [*nodes.ids, *nodes.depots], strict=True))
        arguments |= {"depot": nodes.ids[0], "ids": nodes.ids[1:], "depots": nodes.depots}
        with suppress(InputError):  # Then that release refused them.
            yield fingerprint(
                problem.replace(**arguments | {"fleet": fleet and with_depots(fleet, names)})
            )


def _has_same_files(source: Source, document: dict[str, Any], problem: Problem) -> bool:
    """Whether a release may have misread this problem's files, and all else says they are its own.

    Its digest cannot be made again without its faults. So the options, the stops and the figures
    that those faults leave alone must agree, and no file may be newer than the checkpoint.
    """
    theirs, ours, noted = document.get("settings"), problem_settings(problem), Sources.of(problem)
    if not _is_released(document) or not isinstance(theirs, dict):
        return False
    files = (file_and_sheet(path)[0] for path in noted.files)
    changed = max((file.stat().st_mtime for file in files if file.exists()), default=math.inf)
    revised = noted.revised if changed <= os.path.getmtime(source.path) else set()
    has_history = theirs.get("history") or any(map(days_of, problem.demands))
    if has_history and "history_rule" not in theirs:  # The first release knew no days.
        revised = {"load"}
    others = theirs.keys() & ours.keys() - {*_FILES, *(() if ours["history"] else ["headroom"])}
    if not revised or any(theirs[name] != ours[name] for name in others):
        return False
    try:
        routes = check_plan(problem, known_nodes(problem, read_json_plan(source, problem))).routes
        figures = _FIGURES - revised if document["cost"] < NO_ROAD else ()
        return all(
            len(stored["stops"]) == len(route.stops)
            and all(np.allclose(stored[k], vars(route)[k], 1e-9) for k in figures)
            for stored, route in zip(document["routes"], routes, strict=True)
        )
    except (ValueError, LookupError, TypeError):
        return False
