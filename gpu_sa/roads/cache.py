"""What is kept on disk: a folder for each map or server and profile, with a table of values."""

import hashlib
import logging
import os
import re
import shutil
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from gpu_sa.model.errors import InputError

_log = logging.getLogger(__name__)

SOURCE = "source"  # The key under which a store names its map or server.
_FORMAT = 1  # Part of each folder's name, so that a new format starts afresh.
_ENTRY = re.compile(r"[a-z]+-[0-9a-f]{16}")
_CHECK = "PRAGMA integrity_check"
_NO_DAMAGE = ("BUSY", "LOCKED", "READONLY", "FULL", "CANTOPEN", "IOERR", "PERM")


@dataclass(frozen=True)
class Entry:
    roads: str | None
    profile: str
    bytes: int


@dataclass(frozen=True)
class Contents:
    folder: str
    entries: list[Entry]
    cleared: bool


def cache_folder() -> Path:
    if chosen := os.environ.get("GPU_SA_CACHE"):
        return Path(chosen, "roads").absolute()
    usual = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(usual or os.path.expanduser("~/.cache"), "gpu-sa", "roads")


def entry_folder(identity: str, profile: str) -> Path:
    digest = hashlib.sha256(f"{_FORMAT} {identity}".encode()).hexdigest()
    return cache_folder() / f"{profile}-{digest[:16]}"


def make_private(folder: Path) -> None:
    """It will hold where the customers live."""
    folder.mkdir(0o700, parents=True, exist_ok=True)


def survey(*, clear: bool) -> Contents:
    """What is kept, or was. Nothing but our own folders is ever removed."""
    entries = []
    for folder in sorted(each for each in cache_folder().glob("*") if _ENTRY.fullmatch(each.name)):
        name = dict(Store(folder).load([SOURCE])).get(SOURCE, b"").decode()
        size = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
        if size:  # A build that failed leaves an empty folder.
            entries.append(Entry(name or None, folder.name.partition("-")[0], size))
        if clear:
            try:
                shutil.rmtree(folder)
            except OSError as error:
                raise InputError(f"{folder}: cannot be removed: {error.strerror}") from None
    return Contents(str(cache_folder()), entries, clear)


def unwritable(error: Exception) -> str:
    cause = getattr(error, "strerror", None) or error
    return f"{cache_folder()} cannot be used: {cause}. Set GPU_SA_CACHE to another folder"


class Store:
    """Bytes by key. What is damaged is simply not there, and no trouble with the disk is fatal."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "answers.sqlite"
        self._is_checked = self._has_warned = False

    def load(self, keys: Iterable[str]) -> Iterator[tuple[str, bytes]]:
        if not os.path.exists(self._path):
            return
        with self._guarded(), self._opened() as database:
            for key in keys:
                query = "SELECT value, checksum FROM answers WHERE key = ?"
                for value, checksum in database.execute(query, [key]).fetchall():
                    if isinstance(value, bytes) and checksum == _checksum(key, value):
                        yield key, value

    def save(self, values: Mapping[str, bytes]) -> None:
        rows = [(key, value, _checksum(key, value)) for key, value in values.items()]
        for _ in range(2):  # The first try may only find the damage.
            with self._guarded():
                make_private(self._path.parent)
                with self._opened() as database, database:
                    # A damaged index raises nothing, and would hide some values for ever.
                    if not self._is_checked and database.execute(_CHECK).fetchone() != ("ok",):
                        raise sqlite3.DatabaseError
                    self._is_checked = True
                    database.executemany("REPLACE INTO answers VALUES (?, ?, ?)", rows)
                return

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self._path, timeout=10)) as database:
            database.execute("PRAGMA synchronous = OFF")  # The checksums catch a power cut.
            database.execute(
                "CREATE TABLE IF NOT EXISTS answers (key PRIMARY KEY, value, checksum)"
            )
            yield database

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeDecodeError, OSError) as error:
            name = getattr(error, "sqlite_errorname", "")
            if not isinstance(error, OSError) and not any(each in name for each in _NO_DAMAGE):
                _log.info("%s was damaged, and is made afresh.", self._path)
                with suppress(OSError):
                    self._path.unlink()
            elif not self._has_warned:
                self._has_warned = True
                _log.warning("The roads are not kept. %s.", unwritable(error))


def _checksum(key: str, value: bytes) -> int:
    return zlib.crc32(value, zlib.crc32(key.encode()))
