"""Whatever has happened to a file, it is read or it is refused with an InputError."""

import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gpu_sa.io.orders.history import read_days
from gpu_sa.io.plans.reading import read_plan
from gpu_sa.io.read import read
from gpu_sa.model.errors import InputError
from tests.io.samples import CASES, CUSTOMERS, DEMANDS, HISTORY, MATRIX, VRP

RELEASED = Path(__file__).parent / "released"
BASE = RELEASED / "customers.csv"
PROBLEM = read(BASE, capacity=10)
JUNK = [
    *(b"", b"\n", b"\r", b",", b";", b"\t", b'"', b" ", b"-", b".", b"0", b"\0", b"\xff", b"%"),
    *(b"1e999", b"1e-999", b"nan", b"9" * 5000, b"1,234", b"depot", b"EOF", b"[", b"{", b"null"),
    *(text.encode() for text in "²٣\uffff\ufeff\x1c\x85"),
]
DAMAGE = st.lists(
    st.tuples(st.integers(0, 9999), st.sampled_from([0, 1, 2, 5, 20, 9999]), st.sampled_from(JUNK)),
    min_size=1,
    max_size=3,
)
SEEDED = settings(
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=120,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
KINDS = {
    "a.vrp": (VRP.encode(), read),
    "matrix.vrp": ((CASES / "one-way-streets.vrp").read_bytes(), read),
    "utf-16.vrp": ((CASES / "notepad.vrp").read_bytes(), read),
    "customers.csv": (CUSTOMERS.encode(), lambda path: read(path, capacity=10)),
    "demands.csv": (DEMANDS.encode(), lambda path: read(BASE, capacity=10, demands=path)),
    "history.csv": (HISTORY.encode(), lambda path: read(BASE, capacity=10, history=path)),
    "days.csv": (HISTORY.encode(), lambda path: read_days(path, PROBLEM)),
    **{
        path.name: (path.read_bytes(), lambda path: read_plan(path, PROBLEM))
        for path in sorted(RELEASED.glob("plan.*"))
    },
}


def damaged(data, damage):
    for place, cut, junk in damage:
        start = place % (len(data) + 1)
        data = data[:start] + junk + data[start + cut :]
    return data


@pytest.mark.parametrize("name", KINDS)
@SEEDED
@given(damage=DAMAGE)
def test_text_files(save, name, damage):
    data, reader = KINDS[name]
    with suppress(InputError):
        reader(save(damaged(data, damage), name))


@SEEDED
@given(damage=DAMAGE)
def test_a_matrix(save, damage):
    with suppress(InputError):
        read(save(CUSTOMERS), capacity=10, matrix=save(damaged(MATRIX.encode(), damage), "m.csv"))


@settings(SEEDED, max_examples=40)
@given(damage=DAMAGE, part=st.sampled_from(["sheet1.xml", "workbook.xml", "styles.xml"]))
def test_the_parts_of_a_workbook(workbook, damage, part):
    path = workbook([line.split(",") for line in CUSTOMERS.splitlines()])
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, damaged(data, damage) if name.endswith(part) else data)
    with suppress(InputError):
        read(path, capacity=10)
