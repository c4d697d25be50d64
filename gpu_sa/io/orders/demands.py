"""The table `node,low,high,mass`: one row a focal interval, perhaps of one of several sources."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.keys import Keys
from gpu_sa.io.instances.nodes import DEPOT, Nodes
from gpu_sa.io.tables.casting import Clues
from gpu_sa.io.tables.columns import Column
from gpu_sa.io.tables.table import Table
from gpu_sa.model.demand import MASS_TOLERANCE, Demand
from gpu_sa.model.limits import MAX_FOCALS_PER_CUSTOMER
from gpu_sa.model.messages import counted, quoted, some
from gpu_sa.model.numbers import show
from gpu_sa.model.sources import HIGH_CONFLICT, combined_sources

_COLUMNS = ("id", "low", "high", "mass")
_OF_SOURCES = ("source", "reliability")
_Focal = tuple[Fraction, Fraction, Fraction]


@dataclass
class _Report:
    """What one source says of one customer, from its first `line` on."""

    line: int
    focals: list[_Focal] = field(default_factory=list)
    reliability: Fraction | None = None


def read_demands(source: Source, keys: Keys, clues: Clues) -> dict[int, Demand]:
    """The demand of each node that the table covers."""
    assert clues.capacity is not None
    capacity, refuse_too_many = clues.capacity, partial(_refuse_too_many, source)
    clues = replace(clues.of("demands"), knows=keys.knows)
    table = Table(source, _COLUMNS[:-1], ("mass", *_OF_SOURCES), clues=clues, watch=refuse_too_many)
    with source.at():
        nodes = keys.settle(table["id"], table.cast["id"].heading)
    if keys.left_out:
        table.keep_rows([nodes.knows(c) or c.strip() not in keys.left_out for c in table["id"]])
    others = table.width - sum(role in table for role in _OF_SOURCES)
    if others > 3 or len({cells for _, cells in table.rows("id", "source")}) < len(table.lines):
        table.require("mass")  # Only a source's one interval needs none.
    table.report_columns(*_COLUMNS, *_OF_SOURCES)
    refuse_too_many(table.cast, table.lines)
    reports = _reports(table, nodes)
    if "reliability" not in table and _sources_are_remarks(reports.values()):
        source.warn("each customer's masses sum to 1, so its sources count as one")
        reports = {node: {"": _pooled(own.values())} for node, own in reports.items()}

    demands, conflicts = {}, {}
    for node, own in reports.items():
        id_ = nodes.ids[node]
        demands[node], conflicts[id_] = _demand(source, f"customer {quoted(id_)}", own, capacity)
    if off := [nodes.ids[n] for n, own in reports.items() if set(map(_mass, own.values())) != {1}]:
        source.note(f"the masses of {some(off)} were rescaled to sum to 1")
    if torn := [id_ for id_, conflict in conflicts.items() if conflict > HIGH_CONFLICT]:
        source.warn(
            f"the sources of {some(torn)} conflict, by a mass of up to "
            f"{float(max(conflicts.values())):.3g}, which is discarded. What is left may look more "
            "certain than it is: check them, or lower their reliability"
        )
    source.summarise(
        f"{counted(len(table.lines), 'interval')} of "
        f"{counted(len(demands), 'customer')}{table.origins(*_COLUMNS, *_OF_SOURCES)}"
    )
    return demands


def _reports(table: Table, nodes: Nodes) -> dict[int, dict[str, _Report]]:
    """By node and by the source's name."""
    reports: defaultdict[int, dict[str, _Report]] = defaultdict(dict)
    for line, (id_, *cells, name, trust) in table.rows(*_COLUMNS, *_OF_SOURCES):
        if (node := nodes.find(id_)) is None:
            raise table.source.error(nodes.unknown(id_), line)
        focal = _focal(table, line, *cells)
        if node == DEPOT and focal[1]:
            raise table.source.error(f"{id_.strip()} is the depot, so its demand must be 0", line)
        if (report := reports[node].get(name.strip())) is None:
            report = reports[node][name.strip()] = _Report(line)
        report.focals.append(focal)
        if trust.strip():
            reliability = table.numerals.share(trust, "the reliability", line)
            if report.reliability not in (None, reliability):
                cause = "an earlier row gives this customer's source another reliability"
                raise table.source.error(cause, line)
            report.reliability = reliability
    return {node: own for node, own in reports.items() if node != DEPOT}


def _sources_are_remarks(reports: Collection[Mapping[str, _Report]]) -> bool:
    """Whether the column only notes where each row of a single mass function came from."""
    are_whole = (abs(_mass(_pooled(own.values())) - 1) <= MASS_TOLERANCE for own in reports)
    return any(len(own) > 1 for own in reports) and all(are_whole)


def _pooled(reports: Collection[_Report]) -> _Report:
    return _Report(min(r.line for r in reports), [focal for r in reports for focal in r.focals])


def _mass(report: _Report) -> Fraction:
    return sum((mass for _, _, mass in report.focals), Fraction(0))


def _demand(
    source: Source, customer: str, reports: Mapping[str, _Report], capacity: Fraction
) -> tuple[Demand, Fraction]:
    """With the conflict of its sources."""
    said = []
    for name, report in reports.items():
        with source.at(report.line, f"{customer}, source {quoted(name)}" if name else customer):
            said.append((Demand(report.focals), report.reliability))
    with source.at(min(report.line for report in reports.values()), customer):
        return combined_sources(said, capacity)


def _refuse_too_many(source: Source, columns: Mapping[str, Column], lines: Sequence[int]) -> None:
    """Before the numbers are read, which takes far longer than counting them."""
    if not columns.keys() >= set(_COLUMNS):
        return
    ids = columns["id"].cells
    if max(Counter(ids).values(), default=0) <= MAX_FOCALS_PER_CUSTOMER:
        return
    rows = zip(*(columns[role].cells for role in _COLUMNS), strict=True)
    distinct = {(id_, low, high) for id_, low, high, mass in rows if mass.strip(" 0.,%")}
    for id_, count in Counter(id_ for id_, _, _ in distinct).items():
        if count > MAX_FOCALS_PER_CUSTOMER:
            raise source.error(
                f"customer {quoted(id_)} has {count:,} intervals up to line {lines[-1]}; "
                f"the limit is {MAX_FOCALS_PER_CUSTOMER:,}",
                lines[ids.index(id_)],
            )


def _focal(table: Table, line: int, low: str, high: str, mass: str) -> _Focal:
    least = table.numerals.amount(low, "low", line)
    most = table.numerals.amount(high, "high", line)
    share = table.numerals.share(mass, "the mass", line) if "mass" in table else Fraction(1)
    if least > most:
        raise table.source.error(f"low ({show(least)}) is above high ({show(most)})", line)
    return least, most, share
