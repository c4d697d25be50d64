"""An input file: its bytes, its text in whatever encoding it was saved, and places in it."""

import codecs
import locale
import logging
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from gpu_sa.io.files.code_pages import likely_code_page
from gpu_sa.io.files.signatures import binary_format, text_format
from gpu_sa.model.arguments import check_path
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_FILE_BYTES

FilePath: TypeAlias = str | os.PathLike[str]
_log = logging.getLogger("gpu_sa.io")

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DOS_END_OF_FILE = "\x1a"
_PIPE_CHUNK_BYTES = 2**20
_HEAD_BYTES = 2**14


class Source:
    """A file, read once so that a pipe serves as well. `FILE#SHEET` names a workbook's sheet."""

    def __init__(self, path: FilePath) -> None:
        check_path(path)
        self.path, self.sheet = file_and_sheet(path)
        self.data = self._read()
        if kind := binary_format(self.data):
            raise self.error(f"this is {kind}")
        if self.sheet is not None and not self.is_workbook:
            raise self.error("only an xlsx workbook has sheets")

    def __str__(self) -> str:
        return str(self.path) if self.sheet is None else f"{self.path}#{self.sheet}"

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    @cached_property
    def text(self) -> str:
        """The decoded file, in which every line ends with a line feed alone."""
        text = self.raw_text
        return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text

    @cached_property
    def raw_text(self) -> str:
        # Joining two files leaves the second one's mark in the middle.
        text = self._decoded().replace("\ufeff", "").rstrip(_DOS_END_OF_FILE)
        if "\0" in text:
            raise self.error("this is not a text file, or it is damaged")
        if not text or text.isspace():
            raise self.error("the file is empty")
        return text

    @property
    def head(self) -> str:
        """Roughly how the text begins, without decoding all of it."""
        text = self.data[:_HEAD_BYTES].decode(_evident_encoding(self.data) or "utf-8", "replace")
        return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")

    def refuse_other_formats(self) -> None:
        """For text that should be a table or VRPLIB."""
        if kind := text_format(self.head):
            raise self.error(f"this is {kind}. Give a table as .csv or .xlsx, or a VRPLIB file")

    def error(self, cause: object, line: int | None = None) -> InputError:
        return InputError(self._placed(cause, line))

    def warn(self, doubt: str, line: int | None = None) -> None:
        _log.warning("%s%s", self._placed(doubt, line), "" if doubt.endswith("?") else ".")

    def note(self, detail: str, line: int | None = None) -> None:
        """Of the commands, only `inspect` prints it."""
        _log.getChild("details").info("%s.", self._placed(detail, line))

    def summarise(self, contents: str) -> None:
        _log.info("%s: %s.", self, contents)

    def _placed(self, words: object, line: int | None) -> str:
        return f"{self}: {words}" if line is None else f"{self}, line {line}: {words}"

    @contextmanager
    def at(self, line: int | None = None, subject: str = "") -> Iterator[None]:
        """Add this place to the model's messages, which know nothing of files."""
        try:
            yield
        except InputError as error:
            raise self.error(f"{subject}: {error}" if subject else error, line) from None

    def _read(self) -> bytes:
        try:
            size = self.path.stat().st_size
            step, chunks = size or _PIPE_CHUNK_BYTES, []
            with self.path.open("rb") as file:
                # A pipe has no size, and to ask for the limit at once would reserve it all.
                while size <= MAX_FILE_BYTES and (chunk := file.read(step)):
                    chunks.append(chunk)
                    step = _PIPE_CHUNK_BYTES
                    size = max(size, sum(map(len, chunks)))
        except (OSError, ValueError) as error:
            raise self.error(f"cannot be read: {reason(error)}") from None
        if size > MAX_FILE_BYTES:
            raise self.error(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
        return b"".join(chunks)

    def _decoded(self) -> str:
        encoding = _evident_encoding(self.data)
        try:
            return self.data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding:
                raise self.error(f"the {encoding} text is damaged at byte {error.start}") from None
        return self._decoded_by_code_page()

    def _decoded_by_code_page(self) -> str:
        """No file says which code page it is in, so the user is shown what the guess gives."""
        page = locale.getencoding() if sys.platform == "win32" else likely_code_page(self.data)
        text = self.data.decode(page, errors="backslashreplace")
        if "\0" not in text:
            accented = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)
            example = f", as in {accented[0]!r}" if accented else ""
            remedy = "If names look wrong, save it as UTF-8"
            self.warn(f"it is not UTF-8 and was read in the code page {page}{example}. {remedy}")
        return text


def file_and_sheet(path: FilePath) -> tuple[Path, str | None]:
    """A `#` may be part of either name, so the files that exist decide."""
    text = os.fspath(path)
    if not os.path.exists(text):
        for mark in reversed(list(re.finditer("#", text))):
            if os.path.isfile(text[: mark.start()]):
                return Path(text[: mark.start()]), text[mark.end() :]
    return Path(text), None


def reason(error: Exception) -> str:
    """The system's own words, without its error number."""
    return getattr(error, "strerror", None) or str(error)


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter, digit and separator.
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
