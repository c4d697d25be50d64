"""Where a table's rows are: degrees or x and y, in two columns or in one."""

import re

import numpy as np

from gpu_sa.io.files.source import Source
from gpu_sa.io.tables.choices import column_option
from gpu_sa.io.tables.columns import point_in
from gpu_sa.io.tables.numerals import is_blank
from gpu_sa.io.tables.table import Table
from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import InputError
from gpu_sa.model.messages import quoted
from gpu_sa.model.numbers import show

_SPHERE, _PLANE, _POINT = ("lat", "lon"), ("x", "y"), ("point",)
ROLES = (*_SPHERE, *_PLANE, *_POINT, "depot_lat", "depot_lon")
_MAX_DEGREES = (90, 360)
_REGION_DEGREES = 15
_MARKED = re.compile("[°ºNSEW]")
_DEGREES = re.compile(
    r"(?P<before>[NSEW])? ?(?P<sign>-)?(?P<degrees>\d{1,3}(?:[.,]\d+)?) ?[°º]? ?"
    r"(?:(?<=[°º ])(?P<minutes>\d\d?(?:[.,]\d+)?) ?['\u2032\u2019] ?"
    r"(?:(?P<seconds>\d\d?(?:[.,]\d+)?) ?(?:''|[\"\u2033\u201d]) ?)?)?(?P<after>[NSEW])?"
)


def axes_of(table: Table, *, needed: bool) -> tuple[str, ...]:
    """The roles that give the coordinates."""
    # Beside a matrix, coordinates only draw maps, and gaps in them are no reason to refuse.
    found = [
        axes
        for axes in (_SPHERE, _PLANE, _POINT)
        if all(axis in table and (needed or not any(map(is_blank, table[axis]))) for axis in axes)
    ]
    found.sort(key=lambda axes: (table.named.isdisjoint(axes), not _is_plainly_headed(table, axes)))
    if needed and {_SPHERE, _PLANE} <= set(found) and table.named.isdisjoint(found[0]):
        taken = " and ".join(str(table.cast[axis]) for axis in found[0])
        other = _PLANE if found[0] == _SPHERE else _SPHERE
        table.source.warn(
            f"distances are taken from the columns {taken}. For the other pair, give "
            + " ".join(column_option(axis, table.cast[axis].heading) for axis in other)
        )
    if found:
        return found[0]
    if needed:
        begun = _SPHERE if "lat" in table or "lon" in table else _PLANE
        table.require(*begun, hint=" (give x and y, or lat and lon, or use --matrix)")
    return ()


def points_of(table: Table, axes: tuple[str, ...]) -> tuple[Floats | None, bool]:
    """A point for each row, and whether they are latitudes and longitudes."""
    if axes == _POINT:
        return _pairs(table)
    if axes == _SPHERE:
        points = np.column_stack([_degrees(table, axis) for axis in axes])
        _check_degrees(table, points)
        return points, True
    if not axes:
        return None, False
    points = np.column_stack([table.numerals.reals(table[a], a, table.lines) for a in axes])
    if _look_like_degrees(points) and table.named.isdisjoint(axes):
        x, y = (table.cast[axis].heading for axis in axes)
        lat, lon = (x, y) if np.abs(points[:, 1]).max() > _MAX_DEGREES[0] else (y, x)
        table.source.warn(
            f"{quoted(x)} and {quoted(y)} look like degrees, but are taken as a flat x and y, "
            "which distorts distances. If they are longitude and latitude, give "
            f"{column_option('lat', lat)} {column_option('lon', lon)}, or the other way round"
        )
    return points, False


def depot_at(source: Source, at: tuple[float, float], points: Floats, is_spherical: bool) -> Floats:
    point, middle = np.array(at), np.median(points, axis=0)
    if is_spherical and (np.abs(point) > _MAX_DEGREES).any():
        raise InputError(f"--depot-at must be a latitude and a longitude here, not {at[0]},{at[1]}")
    is_far = np.hypot(*(point - middle)) > 3 * np.hypot(*(points - middle).T).max()
    if is_far and np.hypot(*(point[::-1] - middle)) < np.hypot(*(point - middle)) / 5:
        swapped = f"{show(at[1])},{show(at[0])}"
        source.warn(f"the depot is far from all customers. Did you mean --depot-at {swapped}?")
    return point


def _is_plainly_headed(table: Table, axes: tuple[str, ...]) -> bool:
    return all(set(table.cast[axis].words.meanings) <= {axis, "coordinates"} for axis in axes)


def _degrees(table: Table, axis: str) -> Floats:
    if _MARKED.search("".join(cells := table[axis])):
        cells = [_decimal(cell) if _MARKED.search(cell) else cell for cell in cells]
    return table.numerals.reals(cells, axis, table.lines, small=True)


def _decimal(cell: str) -> str:
    """`48°51'24"N` or `2.35 W` as a plain number. Anything else stays as it is."""
    if not (match := _DEGREES.fullmatch(cell.strip())):
        return cell
    parts = (match[name] or "0" for name in ("degrees", "minutes", "seconds"))
    value = sum(float(part.replace(",", ".")) / 60**power for power, part in enumerate(parts))
    is_negative = match["sign"] or {match["before"], match["after"]} & {"S", "W"}
    return repr(-value if is_negative else value)


def _check_degrees(table: Table, points: Floats) -> None:
    for row, axis in np.argwhere(np.abs(points) > _MAX_DEGREES):
        most = _MAX_DEGREES[axis]
        cause = (
            f"{_SPHERE[axis]} must be in degrees, from -{most} to {most}, "
            f"but is {show(points[row, axis])}"
        )
        if all(role in table for role in _SPHERE):
            lat, lon = (table.cast[role].heading for role in _SPHERE)
            cause += f". For a flat grid, give {column_option('x', lon)} {column_option('y', lat)}"
        raise table.source.error(cause, table.lines[row])
    half = (len(points) - 1) // 2  # The first call of `np.median` would add a fifth to the time.
    away = np.abs((points - np.sort(points, axis=0)[half] + 180) % 360 - 180).max(axis=1)
    if len(far := np.flatnonzero(away > max(_REGION_DEGREES, 20 * np.sort(away)[half]))):
        cause = "this place is very far from the others. Are its degrees swapped, or missing?"
        table.source.warn(cause, table.lines[far[0]])


def _pairs(table: Table) -> tuple[Floats, bool]:
    column, pairs = table.cast["point"], []
    for line, (cell,) in table.rows("point"):
        if not (pair := point_in(cell)):
            cause = f"the coordinates must be two numbers, as in 48.85, 2.35, not {quoted(cell)}"
            raise table.source.error(cause, line)
        pairs.append([table.numerals.real(each, "a coordinate", line, small=True) for each in pair])
    points = np.array(pairs)
    said = [meaning for meaning in column.words.meanings if meaning in (*_SPHERE, *_PLANE)]
    is_wkt = column.filled[0].casefold().startswith("point")
    if said[:1] == ["x"] or not (said or _look_like_degrees(points)):
        if not said:
            table.source.note(f"the column {column} is read as a flat x, y")
        return points, False
    if is_wkt or said[:1] == ["lon"] or np.abs(points[:, 0]).max() > _MAX_DEGREES[0]:
        points = points[:, ::-1]
    elif not said and "point" not in table.named:
        table.source.warn(
            f"the column {column} is read as latitude, longitude. Head it 'lon lat' or 'x y' if it "
            f"is not, or give {column_option('point', column.name)} if it is"
        )
    _check_degrees(table, points)
    return points, True


def _look_like_degrees(points: Floats) -> bool:
    """Finely measured, within one region, and further from 0, 0 than that region is wide."""
    sizes, width = np.abs(points).max(axis=0), np.ptp(points, axis=0).max()
    is_fine = np.mean(np.abs(points - points.round(2)) > 1e-9) > 0.3
    is_in_range = sizes.min() <= _MAX_DEGREES[0] and sizes.max() <= 180
    return bool(is_fine and is_in_range and width < min(_REGION_DEGREES, sizes.max() / 3))
