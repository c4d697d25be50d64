import datetime
import re
import zipfile

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from gpu_sa.io.files.source import Source
from gpu_sa.io.read import read
from gpu_sa.io.tables.xlsx import worksheets
from gpu_sa.model.errors import InputError

HEADER = ["id", "x", "y", "boxes", "demand"]
DEPOT = ["depot", 0, 0, 0, 0]
NORTH = [HEADER, DEPOT, ["Mill", 3, 4, 6, 60]]
SOUTH = [HEADER, DEPOT, ["Quay", 6, 8, 2, 20]]
FORMULA = [HEADER, DEPOT, ["Mill", 3, 4, 6, "=D3*10"]]
NO_VALUE = r"<v\s*/>|<v></v>"


def rewritten(path, *changes):
    """The workbook, with patterns replaced in all its parts."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes:
        assert any(re.search(old, text) for text in parts.values()), old
        parts = {name: re.sub(old, new, text) for name, text in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def rows(path):
    return list(worksheets(Source(path))[0].rows())


@pytest.mark.parametrize(("sheet", "ids"), [("Sheet", ("Mill",)), ("sheet1", ("Quay",))])
def test_a_sheet_by_name(workbook, caplog, sheet, ids):
    problem = read(f"{workbook(NORTH, SOUTH)}#{sheet}", capacity=99)
    assert (problem.ids, problem.name) == (ids, "book")
    assert "several sheets" not in caplog.text


def test_a_hidden_sheet_is_read_only_by_name(workbook):
    path = rewritten(
        workbook(NORTH, SOUTH), ('(sheetId="1") state="visible"', r'\1 state="hidden"')
    )
    assert read(path, capacity=99).ids == ("Quay",)
    assert read(f"{path}#Sheet", capacity=99).ids == ("Mill",)


def test_a_hash_in_either_name(workbook, tmp_path):
    path = rewritten(workbook(NORTH, SOUTH), ('name="Sheet1"', 'name="Tour #2"'))
    path = path.rename(tmp_path / "week #1.xlsx")
    assert read(path, capacity=99).ids == ("Mill",)
    assert read(f"{path}#Tour #2", capacity=99).ids == ("Quay",)


def test_a_sheet_that_is_not_there(workbook, save):
    with pytest.raises(InputError, match=r"xlsx#Orders: .*has 'Sheet', 'Sheet1'"):
        read(f"{workbook(NORTH, SOUTH)}#Orders")
    with pytest.raises(InputError, match="only an xlsx workbook has sheets"):
        read(f"{save('id')}#Orders")


@pytest.mark.parametrize(
    "changes",
    [
        [
            ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
            (
                "schemas.openxmlformats.org/officeDocument/2006",
                "purl.oclc.org/ooxml/officeDocument",
            ),
        ],
        [(r"<(/?)(row|c|v|si|is|t)\b", r"<\1x:\2")],
        [(r' r="[A-Z]*\d+"', "")],
        [(r"(</?(row|c)\b)", r"\n  \1")],
        [("<t>Mill</t>", "<r><t>Mi</t></r><r><rPr/><t>ll</t></r><rPh><t>miru</t></rPh>")],
        [('Target="/xl/', 'Target="')],
    ],
    ids=["strict", "prefixes", "no references", "indented", "runs of text", "relative links"],
)
def test_as_other_programs_write_it(workbook, changes):
    assert rows(rewritten(workbook(NORTH), *changes)) == [
        (line, list(map(str, row))) for line, row in enumerate(NORTH, 1)
    ]


def test_shared_strings(workbook):
    path = rewritten(
        workbook([["a", "b"], ["c"]]),
        (r'<c r="(A1|A2)".*?</c>', r'<c r="\1" t="s"><v>9999</v></c>'),
        (r'<c r="B1".*?</c>', '<c r="B1" t="s"><v>1</v></c>'),
        (r'<Relationship Type="([^"]*)/styles"', r'<Relationship Id="s" Target="text.xml" '
         r'Type="\1/sharedStrings"/>\g<0>'),
    )  # fmt: skip
    strings = "".join(f"<si><t>No_x000D_{number}</t></si>" for number in range(10_000))
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/text.xml", f"<sst>{strings}</sst>")
    assert rows(path) == [(1, ["No\r9999", "No\r1"]), (2, ["No\r9999"])]


@pytest.mark.parametrize("setting", [{}, {"iso_dates": True}, {"epoch": MAC_EPOCH}])
def test_each_kind_of_value(tmp_path, setting):
    cells = {
        datetime.date(2026, 3, 2): "2026-03-02",
        datetime.datetime(2026, 3, 2, 8, 15): "2026-03-02 08:15:00",
        datetime.time(8, 15): "08:15:00",
        None: "",
        True: "True",
        12345678901234: "12345678901234",
        -0.25: "-0.25",
        "#N/A": "#N/A",
        " a&b ": " a&b ",
    }
    book = openpyxl.Workbook()
    for name, value in setting.items():
        setattr(book, name, value)
    book.active.append([])
    book.active.append(list(cells))
    book.save(tmp_path / "book.xlsx")
    assert rows(tmp_path / "book.xlsx") == [(2, list(cells.values()))]


@pytest.mark.parametrize("changes", [[], [(NO_VALUE, "<v>0</v>")], [('fullCalcOnLoad="1"', "")]])
def test_a_formula_that_was_never_calculated(workbook, changes):
    with pytest.raises(InputError, match="line 3: a formula was never calculated"):
        read(rewritten(workbook(FORMULA), *changes), capacity=99)


@pytest.mark.parametrize(("value", "flag"), [(60, 1), (60, 0), (0, 0)])
def test_a_formula_counts_by_its_saved_value(workbook, value, flag):
    changes = (NO_VALUE, f"<v>{value}</v>"), ('fullCalcOnLoad="1"', f'fullCalcOnLoad="{flag}"')
    assert read(rewritten(workbook(FORMULA), *changes), capacity=99).stated == (value,)


def test_a_formula_in_a_column_of_no_interest(workbook):
    table = [["id", "x", "y", "demand", "remark"], DEPOT, FORMULA[2]]
    assert read(workbook(table), capacity=99).stated == (6,)


def test_rows_are_counted_without_the_empty_ones(workbook):
    blank = '<row r="9"><c r="A9" s="0"/><c r="B9" t="str"><f>""</f><v></v></c></row>'
    path = rewritten(workbook([["a", 1]] * 3), ("</sheetData>", f"{blank}</sheetData>"))
    (sheet,) = worksheets(Source(path))
    assert [sheet.has_more_rows_than(limit) for limit in (2, 3)] == [True, False]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (('r="E3"', 'r="ZZZ3"'), "16,384 columns"),
        (('<row r="3"', '<row r="9999999"'), "1,048,576 rows"),
        (("<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "DOCTYPE"),
        (("</sheetData>", ""), "damaged"),
    ],
)
def test_refusals(workbook, change, message):
    with pytest.raises(InputError, match=message):
        read(rewritten(workbook(NORTH), change), capacity=99)


def edited(path, *merged, hidden=()):
    book = openpyxl.load_workbook(path)
    for cells in merged:
        book.active.merge_cells(cells)
    for line in hidden:
        book.active.row_dimensions[line].hidden = True
    book.save(path)
    return path


def test_a_merged_cell_holds_for_each_of_its_rows_and_no_further(workbook, caplog):
    rows = [["id", "x", "y", "demand", "window"], [None, "m", "m", "kg"], ["depot", 0, 0, 0]]
    rows += [["a", 1, 0, 2, "8-9"], ["b", 2, 0, 3], ["c", 3, 0, 4]]
    problem = read(edited(workbook(rows), "A1:A2", "E1:E2", "E4:E5"), capacity=9, time_windows=True)
    assert problem.windows[1:] == ((480, 540), (480, 540), (0, None))
    assert "merged cells" not in caplog.text
    assert read(edited(workbook(rows), "D5:D6"), capacity=9).stated == (2, 3, 3)
    assert "a demand in merged cells counts for each" in caplog.text


def test_hidden_rows_get_a_warning_unless_they_are_empty(workbook, caplog):
    read(edited(workbook(NORTH), hidden=[7]), capacity=99)
    assert "hidden rows" not in caplog.text
    assert read(edited(workbook(NORTH), hidden=[3]), capacity=99).ids == ("Mill",)
    assert "hidden rows are read like the others: 1 row, from line 3 on" in caplog.text


@pytest.mark.parametrize("epoch", [None, MAC_EPOCH])
def test_the_end_of_the_day_in_both_date_systems(tmp_path, epoch):
    book = openpyxl.Workbook()
    for row in (["id", "x", "y", "demand", "latest"], ["depot", 0, 0, 0, 1], ["a", 1, 0, 1, 1.25]):
        book.active.append(row)
    for cell in ("E2", "E3"):
        book.active[cell].number_format = "hh:mm"
    book.epoch = epoch or book.epoch
    book.save(tmp_path / "day.xlsx")
    problem = read(tmp_path / "day.xlsx", capacity=9, time_windows=True)
    assert problem.windows == ((0, 1440), (0, 1800))
