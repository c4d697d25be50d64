"""Reading an instance in any of its formats."""

import re
from dataclasses import replace

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.customers import read_customers
from gpu_sa.io.instances.depot import DepotOptions
from gpu_sa.io.instances.fleet import FleetTable
from gpu_sa.io.instances.nodes import DEPOT_ID, loose
from gpu_sa.io.instances.rule_columns import RuleOptions
from gpu_sa.io.instances.sites import Sites, with_depots
from gpu_sa.io.instances.solomon import looks_like_solomon, read_solomon
from gpu_sa.io.instances.vrplib import looks_like_vrplib, read_vrplib
from gpu_sa.io.tables.casting import Clues
from gpu_sa.model.distances import Rounding
from gpu_sa.model.messages import quoted, some

# Bare numbers, known by how many their first lines hold.
_BENCHMARK_FORMATS = {
    r"4( 2)+ (\d\d|[5-9])\b": "Cordeau's format, which we do not read",
    r"[23] 9 9\b": "Li and Lim's format, whose paired pickups and deliveries we do not plan",
}


def read_sites(
    source: Source,
    clues: Clues,
    depot: DepotOptions,
    rules: RuleOptions,
    has_matrix: bool,
    rounding: Rounding | None,
) -> Sites:
    if looks_like_solomon(source):
        return _with_options(source, read_solomon(source), depot, rules)
    if looks_like_vrplib(source):
        return _with_options(source, read_vrplib(source), depot, rules)
    _refuse_benchmark_formats(source)
    if rounding == "file":
        raise source.error("a table has no rounding rule of its own: use --round none or nearest")
    return read_customers(source, clues, depot, rules, has_matrix=has_matrix)


def _refuse_benchmark_formats(source: Source) -> None:
    if re.fullmatch(r"[-\d.\s]+", source.head):
        widths = " ".join(
            str(len(line.split())) for line in source.head.split("\n") if line.strip()
        )
        for shape, name in _BENCHMARK_FORMATS.items():
            if re.match(shape, widths):
                raise source.error(f"this is {name}. Give a table with a header, or a VRPLIB file")


def _with_options(source: Source, sites: Sites, depot: DepotOptions, rules: RuleOptions) -> Sites:
    """A file that states its own rules has no columns for an option to turn into more."""
    if depot.at is not None or depot.id not in (None, str(sites.depot)):
        raise source.error(
            f"--depot and --depot-at are for tables. This file's depot is node {sites.depot}: "
            "change its DEPOT_SECTION for another"
        )
    own = sites.parameters
    lacking = {
        "--time-windows: it has no windows": rules.time_windows and "windows" not in own,
        "--optional: it has no prizes": rules.optional and "prizes" not in own,
        "--limit: it has no such load": not set(rules.loads) <= set(own.get("loads", ())),
    }
    for cause in filter(lacking.get, lacking):
        raise source.error(cause)
    return sites if rules.fleet is None else _with_fleet(source, sites, rules.fleet)


def _with_fleet(source: Source, sites: Sites, fleet: FleetTable) -> Sites:
    """In place of the file's own vehicles."""
    depots = [sites.depot, *sites.depots]
    ids = {loose(str(id_)): id_ for id_ in depots} | {DEPOT_ID: sites.depot}
    for name, line in fleet.depots():
        if loose(name) not in ids:
            cause = f"{quoted(name)} is none of the depots of {source}: {some(depots)}"
            raise fleet.no_depot(name, cause, line)
    vehicles = with_depots(fleet.vehicles, {name: ids[loose(name)] for name, _ in fleet.depots()})
    parameters = {**sites.parameters, "fleet": vehicles, "vehicles": None}
    return replace(sites, parameters=parameters, roster=[])
