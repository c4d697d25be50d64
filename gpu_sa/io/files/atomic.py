"""Writing a file so that it is either whole or untouched, whatever happens meanwhile."""

import errno
import logging
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from gpu_sa.io.files.source import FilePath, file_and_sheet, reason
from gpu_sa.model.errors import InputError

_log = logging.getLogger(__name__)

# How Windows, and a share that it serves, refuse to replace a file that a program holds open.
_IN_USE = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY)
_TEMPORARY = ".gpu-sa-{}.tmp"
_LONGEST_WRITE_SECONDS = 600


def check_writable(path: FilePath, inputs: Iterable[FilePath | None]) -> None:
    """Fail now, not after a long search, if `path` cannot or must not be written."""
    with _staging(path) as (target, temporary):
        for given in inputs:
            if given is not None and _same_file(target, file_and_sheet(given)[0]):
                raise OSError(f"it would overwrite the input {os.fspath(given)}")
        temporary.touch(exist_ok=False)


def write_atomically(path: FilePath, data: bytes | str) -> None:
    """Text is written as UTF-8. An existing file keeps its permissions, and a link stays one."""
    with _staging(path) as (target, temporary):
        _fill(temporary, data, like=target)
        temporary.replace(target)


def write_there_or_beside(path: FilePath, data: bytes | str) -> FilePath:
    """As `write_atomically`, but under a free name if `path` is in use. Returns where it went."""
    with _staging(path) as (target, temporary):
        _fill(temporary, data, like=target)
        try:
            temporary.replace(target)
        except OSError as error:
            if error.errno not in _IN_USE or not target.exists():
                raise
            beside = _free_name(Path(path))
            shutil.move(temporary, beside)
            _log.warning(
                "%s cannot be replaced: it seems to be open in another program, such as Excel. "
                "It is left as it was, and the new file is %s.",
                *(os.fspath(path), beside),
            )
            return beside
    return path


def _fill(temporary: Path, data: bytes | str, like: Path) -> None:
    with temporary.open("xb") as file:
        if like.exists():
            with suppress(OSError):  # Not every file system has permissions.
                shutil.copymode(like, temporary)
        file.write(data.encode(errors="backslashreplace") if isinstance(data, str) else data)
        file.flush()
        os.fsync(file.fileno())


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(name for name in names if not os.path.lexists(name))


@contextmanager
def _staging(path: FilePath) -> Iterator[tuple[Path, Path]]:
    """The file behind `path`, and a free name beside it under which nothing is left behind."""
    try:
        target = _replaceable(path)
        temporary = target.with_name(_TEMPORARY.format(os.urandom(8).hex()))
        with ExitStack() as afterwards:
            with suppress(OSError):  # Not every file system has locks.
                _clear_leftovers(target.parent, afterwards)
            afterwards.callback(_remove, temporary)
            yield target, temporary
    except (OSError, ValueError) as error:
        raise InputError(f"{os.fspath(path)}: cannot be written: {reason(error)}") from None


def _clear_leftovers(folder: Path, afterwards: ExitStack) -> None:
    """Those of killed runs. Writers share a lock on the folder, which ends with their process."""
    leftovers = list(folder.glob(_TEMPORARY.format("[0-9a-f]" * 16)))
    if sys.platform == "win32":
        _remove(*(p for p in leftovers if time.time() - p.stat().st_mtime > _LONGEST_WRITE_SECONDS))
    else:
        import fcntl

        afterwards.callback(os.close, lock := os.open(folder, os.O_RDONLY))
        if leftovers:
            with suppress(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                _remove(*leftovers)
        fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)


def _remove(*paths: Path) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _replaceable(path: FilePath) -> Path:
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise OSError(f"the folder {target.parent} does not exist")
    if target.is_dir():
        raise OSError("it is a folder")
    if target.exists() and not target.is_file():
        raise OSError("it is not an ordinary file")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    return target


def _same_file(target: Path, other: FilePath) -> bool:
    return target.exists() and os.path.exists(other) and target.samefile(other)
