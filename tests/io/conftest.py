import logging
import os

import openpyxl
import pytest

from gpu_sa.analysis.inspection import inspect
from gpu_sa.io.read import read
from tests.io.samples import essence, guesses_among

LARGEST_SETTLED = 20_000  # Bytes


@pytest.fixture(autouse=True)
def _capture_notes(caplog):
    caplog.set_level(logging.INFO, logger="gpu_sa")


@pytest.fixture(autouse=True)
def _settle_whatever_is_read(request, monkeypatch):
    """Each table that a test reads must give the same with the options that `inspect` saves."""

    def read_and_settle(path, **options):
        problem = read(path, **options)
        files = [str(each).partition("#")[0] for each in (path, *options.values())]
        paths = [file for file in files if os.path.exists(file)]
        if all(os.path.isfile(each) and os.path.getsize(each) < LARGEST_SETTLED for each in paths):
            logging.getLogger("gpu_sa").setLevel(logging.ERROR)
            settled = inspect(path, None, options).settled()
            again = read(settled.pop("customers", path), **options | settled)
            logging.getLogger("gpu_sa").setLevel(logging.INFO)
            assert essence(again) == essence(problem)
            assert not guesses_among(again.warnings)
        return problem

    if getattr(request.module, "read", None) is read:
        monkeypatch.setattr(request.module, "read", read_and_settle)


@pytest.fixture
def save(tmp_path):
    """Write text or bytes, exactly as given, and return the path."""

    def write(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    """Write one worksheet for each list of rows, and return the path."""

    def write(*sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for rows in sheets:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write
