"""VRPLIB and TSPLIB instances. A rule that we do not enforce is refused by name."""

import re
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances import vrplib_rules
from gpu_sa.io.instances.sites import Sites
from gpu_sa.io.instances.vrplib_entries import Entries, Entry
from gpu_sa.io.matrices.cells import leg_values
from gpu_sa.model.distances import Floats, Metric, Rounding
from gpu_sa.model.parameters import given_among

_TELLTALE = re.compile(
    r"^\s*(DIMENSION\s*:|(NODE_COORD|DEMAND)_SECTION)", re.IGNORECASE | re.MULTILINE
)
_KEYWORDS = {
    *("NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "DEMAND_SECTION", "DEPOT_SECTION"),
    *vrplib_rules.KEYWORDS,
}
_TYPES = (
    *("CVRP", "ACVRP", "DCVRP", "ADCVRP", "CVRPD", "DVRP", "VRP", "OVRP", "VRPTW", "CVRPTW"),
    *("HFVRP", "HFVRPTW", "MDVRP", "MDVRPTW", "PCVRP", "PCVRPTW"),
)
# A file of such a type that lacks the section has been cut short, or is in another dialect.
_SECTIONS_OF_TYPES = {
    "TW$": ("time windows", "TIME_WINDOW_SECTION"),
    "^PC": ("optional customers", "PRIZE_SECTION"),
}
_METRICS: dict[str, Metric] = {
    "EUC_2D": "euclidean",
    "EXACT_2D": "euclidean",
    "CEIL_2D": "ceiling",
    "ATT": "att",
    "GEO": "geo",
    "MAN_2D": "manhattan",
    "EXPLICIT": "euclidean",
}
# (fills the lower triangle row by row, has the diagonal). One triangle by columns is the other
# one by rows.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}


def looks_like_vrplib(source: Source) -> bool:
    if source.is_workbook:
        return False
    suffix = source.path.suffix.lower()
    if suffix in (".vrp", ".csv", ".tsv"):
        return suffix == ".vrp"
    return bool(_TELLTALE.search(source.head))


def read_vrplib(source: Source) -> Sites:
    source.refuse_other_formats()
    return _Reader(source, _KEYWORDS).sites()


class _Reader(Entries):
    def sites(self) -> Sites:
        problem_type = self._type()
        kind = self.choice("EDGE_WEIGHT_TYPE", _METRICS)
        coordinates, matrix = self._geometry(kind)
        demands, loads = self._demands()
        depots = self._depots(demands)
        customers = sorted(set(self.nodes).difference(depots))
        if not customers:
            raise self.error("every node is a depot", "DEPOT_SECTION")
        rules = vrplib_rules.FileRules(self, depots, customers, loads)
        order = np.array([depots[0], *customers, *depots[1:]]) - self.first_node
        further = {name: [demands[n][1][at] for n in customers] for at, name in enumerate(loads, 1)}
        parameters = {**rules.parameters, "loads": further, "open": problem_type == "OVRP"}
        return Sites(
            name=self._name(),
            depot=depots[0],
            depots=list(depots[1:]),
            ids=list(customers),
            stated=[demands[node][1][0] if node in demands else None for node in customers],
            lines=[demands[node][0] if node in demands else None for node in customers],
            coordinates=None if coordinates is None else coordinates[order],
            matrix=None if matrix is None else matrix[np.ix_(order, order)],
            metric=_METRICS[kind],
            rounding=_usual_rounding(kind, coordinates, "TIME_WINDOW_SECTION" in self),
            parameters=given_among(parameters),
            file_order=np.argsort(order).tolist(),
            roster=rules.roster,
        )

    def _type(self) -> str:
        problem_type = self.choice("TYPE", _TYPES) if "TYPE" in self else "CVRP"
        for pattern, (rule, section) in _SECTIONS_OF_TYPES.items():
            if re.search(pattern, problem_type) and section not in self:
                cause = f"TYPE {problem_type} asks for {rule}, but {section} is missing"
                raise self.error(cause, "TYPE")
        return problem_type

    def _name(self) -> str:
        name = self.entries["NAME"].text.partition("\n")[0] if "NAME" in self.entries else ""
        return name.strip() or self.source.path.stem

    def _geometry(self, kind: str) -> tuple[Floats | None, Floats | None]:
        if kind == "EXPLICIT":
            drawn = [s for s in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION") if s in self.entries]
            return self._coordinates(drawn[0]) if drawn else None, self._matrix()
        if "EDGE_WEIGHT_SECTION" in self.entries:
            cause = f"EDGE_WEIGHT_SECTION needs the EDGE_WEIGHT_TYPE EXPLICIT, not {kind}"
            raise self.error(cause, "EDGE_WEIGHT_SECTION")
        return self._coordinates("NODE_COORD_SECTION"), None

    def _coordinates(self, section: str) -> Floats:
        rows = self.all_rows(section, "x", "y")
        cells = [cell for node in self.nodes for cell in rows[node][1]]
        lines = [rows[node][0] for node in self.nodes for _ in "xy"]
        return self.numerals.reals(cells, "a coordinate", lines).reshape(-1, 2)

    def _matrix(self) -> Floats:
        size = self.dimension
        layout = self.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES))
        given = _given_cells(layout, size)
        section = self.entry("EDGE_WEIGHT_SECTION")
        rows = [
            leg_values(self.source, self.numerals, fields, [line] * len(fields), "distance")
            for line, fields in section.rows()
        ]
        if (count := sum(map(len, rows))) != given.sum():
            raise self.source.error(
                f"a {layout} of DIMENSION {size} has {given.sum():,} numbers, "
                f"but EDGE_WEIGHT_SECTION has {count:,}",
                section.line,
            )
        matrix = np.zeros((size, size))
        matrix[given] = np.concatenate(rows)
        matrix[np.isnan(matrix)] = np.inf
        np.fill_diagonal(matrix, 0)
        return matrix if layout == "FULL_MATRIX" else matrix + matrix.T

    def _demands(self) -> tuple[dict[int, tuple[int, list[Fraction]]], list[str]]:
        """Each node's line and amounts, and the names of the loads after the first."""
        if "DEMAND_SECTION" not in self:
            return {}, []
        _, first = next(self.entries.get("CAPACITY_SECTION", Entry(0, "")).rows(), (0, []))
        loads = vrplib_rules.load_names(len(first) - 2)
        rows = (self.all_rows if loads else self.rows_by_node)("DEMAND_SECTION", "demand", *loads)
        return {
            node: (line, [self.numerals.amount(cell, "the demand", line) for cell in cells])
            for node, (line, cells) in rows.items()
        }, loads

    def _depots(self, demands: dict[int, tuple[int, list[Fraction]]]) -> list[int]:
        section = self.entries.get("DEPOT_SECTION", Entry(0, ""))
        fields = [(line, field) for line, row in section.rows() for field in row if field != "-1"]
        depots = list(dict.fromkeys(self.node(field, line) for line, field in fields))
        if not depots:
            self.source.summarise(f"it names no depot, so node {self.first_node} is taken")
        for depot in depots or [self.first_node]:
            line, amounts = demands.get(depot, (None, []))
            if any(amounts):
                role = "a depot" if len(depots) > 1 else "the depot"
                raise self.source.error(f"node {depot} is {role}, so its demand must be 0", line)
        return depots or [self.first_node]


def _given_cells(layout: str, size: int) -> NDArray[np.bool_]:
    if layout == "FULL_MATRIX":
        return np.ones((size, size), dtype=bool)
    lower, diagonal = _TRIANGLES[layout]
    triangle = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    return triangle if lower else triangle.T


def _usual_rounding(kind: str, coordinates: Floats | None, has_windows: bool) -> Rounding:
    if kind in ("EXPLICIT", "EXACT_2D") or coordinates is None:
        return "none"
    if kind != "EUC_2D":
        return "file"
    if (coordinates % 1).any():
        return "none"
    return "dimacs" if has_windows else "nearest"
