"""Rows of totals, which would pass for a customer or an order."""

from typing import TYPE_CHECKING

from gpu_sa.io.tables.headings import looks_like_total
from gpu_sa.io.tables.numerals import is_blank
from gpu_sa.model.errors import InputError

if TYPE_CHECKING:
    from gpu_sa.io.tables.table import Table


def skip_totals(table: "Table") -> None:
    blank = {cell for cell in set(table["id"]) if not cell.strip()} if "id" in table else set()
    nameless = [row for row, cell in enumerate(table["id"]) if cell in blank] if blank else []
    totals = {row for row in nameless if _says_total(table, row)}
    if len(table.lines) > 2 and _ends_with_totals(table):
        totals.add(len(table.lines) - 1)
    if totals:
        more = f", as were {len(totals) - 1:,} more" if len(totals) > 1 else ""
        line = table.lines[min(totals)]
        table.source.warn(f"skipped as a row of totals{more}", line)
        table.keep_rows([row not in totals for row in range(len(table.lines))])


def _says_total(table: "Table", row: int) -> bool:
    cells = (column.cells[row] for column in table.columns)
    return any(cell[:1].isalpha() and looks_like_total(cell) for cell in cells)


def _ends_with_totals(table: "Table") -> bool:
    """A customer can be called Total, so a row with an id must also hold the sum."""
    columns = [*table.cast.values(), *(column for column in table.columns if column.place == 0)]
    says_so = any(looks_like_total(column.cells[-1]) for column in columns)
    if "id" not in table:
        return says_so
    amount = "mass" if "mass" in table else "demand"
    if not says_so and table["id"][-1].strip():
        return False
    try:
        *parts, last = (
            table.numerals.amount("0" if is_blank(cell) else cell, amount, line)
            for line, (cell,) in table.rows(amount)
        )
    except InputError:
        return False
    if says_so and max(parts) < last != sum(parts):
        table.source.warn(
            "this looks like a row of totals, but is not the sum of the rows above, so it is "
            "kept. Delete it if it is a total",
            table.lines[-1],
        )
    return max(parts) < last == sum(parts)
