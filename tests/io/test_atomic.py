import errno
import os
import subprocess
import sys

import pytest

from gpu_sa.io.files.atomic import check_writable, write_atomically, write_there_or_beside
from gpu_sa.model.errors import InputError


def test_a_new_file_is_an_ordinary_one(tmp_path, save):
    ordinary, path = save(""), tmp_path / "plan.csv"
    check_writable(path, [ordinary, None])
    assert list(tmp_path.iterdir()) == [ordinary]
    write_atomically(path, "é\r\n")
    assert path.read_bytes() == "é\r\n".encode()
    assert path.stat().st_mode == ordinary.stat().st_mode


def test_links_and_permissions_survive(tmp_path, save):
    path, link = save("old"), tmp_path / "link"
    path.chmod(0o600)
    link.symlink_to(path)
    write_atomically(link, b"new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)
    assert link.is_symlink()


def test_a_full_disk_loses_nothing(tmp_path, save, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = save("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_refused_even_through_a_link(tmp_path, save, link):
    path = save("input")
    link(path, tmp_path / "link")
    with pytest.raises(InputError, match="overwrite the input"):
        check_writable(tmp_path / "link", [path])


def test_a_workbook_is_refused_when_one_of_its_sheets_is_an_input(save):
    path = save("input", "book.xlsx")
    with pytest.raises(InputError, match="overwrite the input"):
        check_writable(path, [f"{path}#Orders"])


def test_a_file_that_is_open_elsewhere_gets_a_neighbour(tmp_path, save, monkeypatch, caplog):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    path, taken = save("open", "plan.csv"), save("taken", "plan-2.csv")
    monkeypatch.setattr(os, "replace", refuse)
    assert write_there_or_beside(path, "new") == tmp_path / "plan-3.csv"
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {
        path.name: "open",
        taken.name: "taken",
        "plan-3.csv": "new",
    }
    assert "Excel" in caplog.text
    assert "plan-3.csv" in caplog.text
    with pytest.raises(InputError, match="Access is denied"):
        write_atomically(path, "a checkpoint")


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent/plan.json", "does not exist"), (".", "is a folder"), ("x" * 999, "too long")],
    ids=["no folder", "a folder", "long name"],
)
def test_bad_paths(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_writable(tmp_path / name, [])


@pytest.mark.skipif(sys.platform == "win32", reason="there, leftovers go by their age")
def test_a_killed_writers_file_is_cleared_but_not_a_living_ones(tmp_path):
    stalled = (
        "import os, sys; from gpu_sa.io.files.atomic import write_atomically;"
        "os.fsync = lambda _: (print(flush=True), input()); write_atomically(sys.argv[1], 'a')"
    )
    command, plan = [sys.executable, "-c", stalled, tmp_path / "other.csv"], tmp_path / "plan.csv"
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        write_atomically(plan, "b")
        files = len(list(tmp_path.iterdir()))
        writer.kill()
    assert files == 2
    write_atomically(plan, "c")
    assert list(tmp_path.iterdir()) == [plan]
