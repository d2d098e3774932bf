"""From a path to lines of text: size limits, the kind of file, and its encoding."""

import codecs
import os
import re
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from .request import FilePath

MAX_BYTES = 200_000_000
MAX_LINES = 5_000_000
START = 4000  # characters or bytes that show what kind of file it is
CONTROL = 0.01  # the share of control characters past which a file is no text
NULS = 0.3  # the share of NULs, all in even or all in odd places, that shows UTF-16
MOST_GUESSED = 100_000  # bytes that a code page is guessed from
QUOTED_LINES = 10  # that one quoted cell may run over

_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp932", "gb18030", "cp949", "cp950"]


def load(path: FilePath) -> bytes:
    """The bytes of a file that is within the size limit."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, not {type(path).__name__}.")
    file = Path(path).expanduser()
    if not file.exists():
        raise FileNotFoundError(f"There is no file {file.absolute()}. Check its name and folder.")
    if not file.is_file():
        raise ValueError(f"{file} is not an ordinary file. Pass the name of one file.")
    check_size(file.stat().st_size, "The file holds")
    return file.read_bytes()


def check_size(size: int, subject: str) -> None:
    """Refuse more bytes than the limit."""
    if size > MAX_BYTES:
        raise ValueError(
            f"{subject} {size / 1e6:.0f} MB, past the limit of {MAX_BYTES / 1e6:.0f} MB. "
            "Export a shorter record, or fewer channels."
        )


def text_lines(data: bytes, encoding: str | None) -> list[str]:
    """Decode a text file and cut it into lines, numbered as an editor would number them."""
    try:
        text = data.decode(encoding) if encoding else _decoded(data)
    except (LookupError, UnicodeError) as error:
        raise ValueError(f"The text cannot be decoded ({error}). Check encoding=.") from error
    if "\0" in text:
        # A long run of NULs has overwritten data, so the digits either side are not one number.
        text = re.sub("(?<=[0-9.])\0{16,}(?=[0-9.])", "\ufffd", text).replace("\0", "")
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:START])) > CONTROL * len(text[:START]) + 2:
        raise ValueError("This is a binary file of another kind. Export it as CSV, .xlsx or WAV.")
    for old, new in ("\ufeff", ""), ("\x1a", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n"):
        text = text.replace(old, new)
    if text.count("\n") > MAX_LINES:
        raise ValueError(f"The file is past the limit of {MAX_LINES:,} lines. Export a part of it.")
    return _join_quoted(text.split("\n")) if '"' in text else text.split("\n")


def _join_quoted(lines: list[str]) -> list[str]:
    """Bring a quoted cell that runs over a few lines onto its first. The others become empty."""
    odd = [k for k, line in enumerate(lines) if line.count('"') % 2]
    for first, last in pairwise(odd):
        opens = re.search(r'(^|[,;\t])"[^"]*$', lines[first])
        closes = re.match(r'([^"]|"")*"($|[,;\t])', lines[last])
        is_cell = opens and closes and last - first < QUOTED_LINES
        if is_cell and not re.search(r"\d[,;\t]|^[-\d]", "".join(lines[first + 1 : last])):
            lines[first : last + 1] = [" ".join(lines[first : last + 1])] + [""] * (last - first)
    return lines


def _decoded(data: bytes) -> str:
    """The text in the encoding that the bytes show, or else in the first code page that fits."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):  # which begins as UTF-16's does
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    head = data[:START]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > NULS * len(head):
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    # A lone µ, ° or ü is too little for statistics, and is the same in the Latin code pages.
    words = b"\n".join(line for line in data[:MOST_GUESSED].splitlines() if not line.isascii())
    if re.search(rb"[\x80-\xff]{3}", words):
        from charset_normalizer import from_bytes

        if found := from_bytes(words, cp_isolation=_CODE_PAGES).best():
            with suppress(UnicodeDecodeError):
                return data.decode(found.encoding)
    with suppress(UnicodeDecodeError):
        return data.decode("cp1252")
    return data.decode("latin-1")
