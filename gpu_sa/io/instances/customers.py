"""The customer table: a row for each customer and, as a rule, one for the depot."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import compress
from operator import truediv

import numpy as np

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances import coordinates, rule_columns
from gpu_sa.io.instances import depot as depots
from gpu_sa.io.instances.depot import DepotOptions
from gpu_sa.io.instances.nodes import DEPOT_ID, all_tidy, tidy
from gpu_sa.io.instances.rule_columns import RuleOptions
from gpu_sa.io.instances.sites import Sites, with_depots
from gpu_sa.io.tables.candidates import keys_among, may_name_rows
from gpu_sa.io.tables.casting import Clues
from gpu_sa.io.tables.choices import column_option
from gpu_sa.io.tables.numerals import is_blank, roughly
from gpu_sa.io.tables.remarks import on_other_kinds, other_kinds
from gpu_sa.io.tables.roles import fit
from gpu_sa.io.tables.table import Table
from gpu_sa.model.limits import MAX_CUSTOMERS
from gpu_sa.model.messages import counted, quoted
from gpu_sa.model.numbers import show

_ROLES = (*coordinates.ROLES, "demand", "id", "type", *rule_columns.ROLES)


def read_customers(
    source: Source, clues: Clues, options: DepotOptions, rules: RuleOptions, *, has_matrix: bool
) -> Sites:
    reserved = {name: [name] for name in rules.loads}
    table = Table(
        source, (), _ROLES, MAX_CUSTOMERS + 1, clues=clues, reserved=reserved, unfiltered=True
    )
    written = _ids(table, has_matrix)
    all_lines = dict(zip(written, table.lines, strict=True)) if table.filters else {}
    if table.filters:
        table.keep_rows(kept := depots.kept_rows(table, written, options, rules.fleet))
        written = list(compress(written, kept))
    axes, stated = coordinates.axes_of(table, needed=not has_matrix), _stated(table)
    named = depots.rows_of_fleet(table, written, rules.fleet, options) if rules.fleet else {}
    depot = depots.find_depot(table, written, stated, options, rules.fleet, named, has_matrix)
    further = list(dict.fromkeys(r for r in named.values() if r is not None and r != depot.row))
    others = {depot.row, *depot.others, *further}
    customers = [row for row in range(len(written)) if row not in others]
    if not customers:
        raise source.error("there is a depot, but no customer")
    places = [depot.row, *customers, *further]
    rows = [row for row in places if row is not None]
    _refuse_faulty_ids(table, written, rows, depot.row)
    for row in (row for row in customers if stated[row] is None and "demand" in table):
        if not is_blank(cell := table["demand"][row]):
            table.numerals.amount(cell, "the demand", table.lines[row])  # It is refused.
    parameters = rule_columns.read_rules(table, rules, places, customers)
    if rules.fleet:
        ids = {
            name: depot.id if row is None or row == depot.row else written[row]
            for name, row in named.items()
        }
        parameters["fleet"] = with_depots(rules.fleet.vehicles, ids)
    idle = rule_columns.report_idle(table, rules)
    used = ("id", "demand", *axes, *depot.roles, "type", *rules.roles(table))
    table.report_columns(*used, expected=idle)
    _on_idle_kinds(table, customers, stated)

    points, is_spherical = coordinates.points_of(table, axes)
    if points is not None and depot.row is not None:
        points = points[rows]
    elif points is not None and depot.at is not None:
        at = coordinates.depot_at(source, depot.at, points, is_spherical)
        points = np.vstack([at, points[rows]])
    elif depot.at is not None:
        raise source.error("--depot-at needs coordinates for the customers too, and there are none")
    else:
        points = None
    names = {c.heading: c.cells for c in table.free_columns if may_name_rows(c)}
    sites = Sites(
        name=source.path.stem,
        depot=depot.id,
        ids=[written[row] for row in customers],
        stated=[stated[row] for row in customers],
        lines=[table.lines[row] for row in customers],
        coordinates=points,
        metric="great-circle" if is_spherical else "euclidean",
        depots=[depots.in_row(table, written, stated, row).id for row in further],
        parameters=parameters,
        file_order=np.argsort([-1 if row is None else row for row in places]).tolist(),
        other_ids=partial(_other_ids, names, [*customers, *further], depot.row),
        has_invented_ids=depots.are_invented(table),
    )
    _summarise(table, sites, (*axes, "demand", *rules.roles(table)))
    if not (dropped := sorted(all_lines.keys() - {"", *written})):
        return sites
    order = np.argsort([all_lines.get(str(id_), 0) for id_ in (*sites.places, *dropped)]).tolist()
    whole = replace(sites, depots=[*sites.depots, *dropped], file_order=order, coordinates=None)
    return replace(sites, unfiltered=replace(whole, other_ids=dict))


def _ids(table: Table, has_matrix: bool) -> list[str]:
    if "id" in table:
        return all_tidy(table["id"])
    if "id" not in table.named and (has_matrix or table.cast.keys() & set(coordinates.ROLES)):
        keys = [c.name for c in table.free_columns if c.is_key and may_name_rows(c)]
        why = "is headed as the rows' ids" if keys else "tells the rows apart"
        remedy = column_option("id", keys[0] if keys else "")
        table.source.warn(f"no column {why}, so they are numbered from 1. {remedy} settles it")
    return [str(row + 1) for row in range(len(table.lines))]


def _refuse_faulty_ids(table: Table, ids: list[str], rows: list[int], depot: int | None) -> None:
    if len(set(ids) - {""}) == len(ids):
        return
    lines: dict[str, int] = {}
    for row in sorted(rows):
        id_, line = ids[row], table.lines[row]
        if not id_ and row != depot:
            raise table.source.error("the id is missing", line)
        if lines.setdefault(id_, line) != line:
            cause = f"the id {quoted(id_)} is already on line {lines[id_]}"
            for key in keys_among(table.free_columns)[:1]:
                cause += f". To go by another column, give {column_option('id', key.heading)}"
            cause += f". To number the rows, give {column_option('id', '')}"
            cause += ", and to keep only some, --where COLUMN=VALUE"
            raise table.source.error(cause, line)


def _stated(table: Table) -> list[Fraction | None]:
    if "demand" not in table:
        return [None] * len(table.lines)
    # A depot's cell may hold any words, and it is not yet known which row that is.
    blanks = {cell for cell in set(table["demand"]) if roughly(cell) is None}
    amount = table.numerals.amount
    cells = zip(table["demand"], table.lines, strict=True)
    return [None if cell in blanks else amount(cell, "the demand", line) for cell, line in cells]


def _on_idle_kinds(table: Table, customers: list[int], stated: list[Fraction | None]) -> None:
    """Where no row of a kind orders anything, they are likely stations or tips."""
    empty = [row for row in customers if not stated[row]]
    for column in (column for column in table.columns if fit("type", column.words)):
        kinds = {column.cells[row].strip() for row in empty}
        ordering = kinds and {column.cells[row].strip() for row in customers if stated[row]}
        if ordering and (idle := kinds - ordering - other_kinds(column) - column.depot_cells()):
            on_other_kinds(table, column, idle, "which order nothing but are visited all the same")


def _other_ids(
    names: dict[str, list[str]], customers: list[int], depot: int | None
) -> dict[str, list[str]]:
    others = {}
    for heading, cells in names.items():
        own = "" if depot is None else tidy(cells[depot])
        ids = [own or DEPOT_ID, *all_tidy(list(map(cells.__getitem__, customers)))]
        if all(ids) and len(set(ids)) == len(ids):
            others[heading] = ids
    return others


def _summarise(table: Table, sites: Sites, roles: tuple[str, ...]) -> None:
    stated = [truediv(*each.as_integer_ratio()) for each in sites.stated if each is not None]
    facts = counted(len(sites.ids), "customer")
    facts += f" with a demand of {show(sum(stated))} in all" if stated else ""
    facts += "" if sites.depot == DEPOT_ID else f", and the depot {quoted(sites.depot)}"
    table.source.summarise(facts + table.origins("id", *roles))
