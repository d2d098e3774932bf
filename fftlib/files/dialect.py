"""From lines to cells: which character separates them, and logs that label every value."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from .cells import MISSING, is_value
from .request import DELIMITERS, Doubt, Item

SAMPLE = 300  # lines, from all over a file, that its layout is judged by
HEAD = 2000  # lines at the top of a file, or characters of a line, that are looked at closely
NEAR_TIE = 0.7  # of the most votes. A delimiter with this many wins if it is the more usual.

_ARROW = " -> "  # what a serial monitor puts after its timestamp
_FIELD_NAME = re.compile(r"(?<![\w.])([^\W\d][\w()\[\]/]*) ?[:=] *(?=[-+.]?\d)")
_REWRITES = (
    (re.compile(r"^\[([-\d./ T]*\d:[\d:.]+)\] ?"), r"\1 -> "),  # a terminal's bracketed stamp
    # Complex cells, whose comma or space would otherwise cut them in two.
    (re.compile(r'(?<!")\(([-+.\d][^(),]*), *([^(),]*)\)'), r'"(\1,\2)"'),
    (re.compile(r"(?<=[^,]\t)([-+]?\d\.[-+\de]+),\t"), r"\1,"),
)


def spread(items: Sequence[Item], count: int = SAMPLE) -> list[Item]:
    """At most `count` items, taken evenly from the first to the last."""
    if len(items) <= count:
        return list(items)
    return [items[k * (len(items) - 1) // (count - 1)] for k in range(count)]


def is_comment(line: str) -> bool:
    """Whether the line starts with a comment sign. A spreadsheet's #N/A does not."""
    return line.lstrip(' "').startswith(("#", "%", "//", "!")) and not MISSING.match(line)


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without quotes or padding. A space stands for any run of blanks."""
    if '"' not in line:
        if delimiter == " ":
            return re.findall("[^ \t]+", line) if not line.isascii() else line.split()
        return [cell.strip() for cell in line.split(delimiter)]
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def cell_at(row: list[str], place: int) -> str:
    """The cell at a place, which is empty if the row ends before it."""
    return row[place] if place < len(row) else ""


def _sample(lines: Sequence[str]) -> list[str]:
    return [line[:HEAD] for line in spread(lines) if line.strip() and not is_comment(line)]


def find_delimiter(lines: Sequence[str]) -> str:
    """The delimiter that leaves the most digits in cells that can be read."""
    sample = _sample(lines)
    numeric = [s for s in sample if sum(map(str.isdigit, s)) > sum(map(str.isalpha, s))]
    votes: Counter[str] = Counter()
    for line in numeric if len(numeric) > 1 else sample:
        scores = {d: _digits_read(line, d) for d in DELIMITERS if d in line or d == " "}
        votes.update(d for d, score in scores.items() if score == max(scores.values()) > 0)
    return next(d for d in DELIMITERS if votes[d] >= NEAR_TIE * max(votes.values(), default=0))


def _digits_read(line: str, delimiter: str) -> int:
    cells = split(line, delimiter)
    if delimiter == ",":  # '0,1 234,5' is two numbers with decimal commas, not three.
        cells = [c for c in cells if not re.fullmatch(r"-?\d+ \d+", c) or '"' in line]
    if delimiter == " " and any(re.search(r"\d[,;]-?\d", c) and not is_value(c) for c in cells):
        return 0  # The spaces are inside a cell, as in 'Thu Mar 14 10:15:00 2024,1.5'.
    return sum(sum(map(str.isdigit, cell)) for cell in cells if is_value(cell))


def plain_lines(
    lines: list[str], delimiter: str | None, decimal: str | None
) -> tuple[list[str], str, list[str]]:
    """Rewrite a log such as '10:15:00.250 -> x:1, y:2' as plain rows.

    Returns the lines, their delimiter, and the names that stood in front of the values.
    """
    for pattern, plain in _REWRITES:
        sample = _sample(lines)
        if sum(bool(pattern.search(line)) for line in sample) > len(sample) / 4:
            lines = [pattern.sub(plain, line) for line in lines]
    sample = _sample(lines)
    if names := _field_names(sample):
        lines = [_FIELD_NAME.sub("", s) if _FIELD_NAME.findall(s) == names else s for s in lines]
    if sum(_ARROW in line for line in sample) > len(sample) / 2:
        found = delimiter or find_delimiter([s.partition(_ARROW)[2] for s in spread(lines)])
        lines = _without_arrows(lines, found)
    else:
        found = delimiter or find_delimiter(lines)
    is_one_column = not delimiter and found == "," and _is_one_column(lines, decimal)
    return lines, ";" if is_one_column else found, names


def _field_names(sample: list[str]) -> list[str]:
    """The names in front of the values, if most lines have the same. An ISO date has none."""
    found = Counter(tuple(_FIELD_NAME.findall(line)) for line in sample)
    usual = next((names for names in found if found[names] > max(1, len(sample) / 2)), ())
    return list(usual) if usual and not re.search(r"T\d", usual[0]) else []


def _without_arrows(lines: list[str], delimiter: str) -> list[str]:
    """Make the stamp before each arrow a cell. Greetings and names get an empty one."""
    lines = [line.replace(_ARROW, delimiter, 1) for line in lines]
    for k, line in enumerate(lines):
        row = split(line, delimiter)
        if any(map(is_value, row[1:])):
            break
        stamped = bool(row) and is_value(row[0])
        lines[k] = delimiter.join(["" if delimiter != " " else "stamp", *row[stamped:]])
    return lines


def _is_one_column(text: list[str], decimal: str | None) -> bool:
    """Whether rows such as '1,5' are one number with a decimal comma, rather than two."""
    head = [line.strip() for line in text[:HEAD] if line.strip()]
    rows = [line for line in head if is_value(split(line, ",")[0])]
    if not rows or not all(re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", row) for row in rows):
        return False
    if decimal:
        return decimal == ","
    first = head.index(rows[0])
    if first and len(split(head[first - 1], ",")) == 2:  # two names
        return False
    if any(re.search(r",0\d|^-0,", row) for row in rows):
        return True
    if (np.diff([float(row.split(",")[0]) for row in rows]) > 0).all():
        return False
    raise Doubt(
        f"A row such as {rows[0]!r} can be read in two ways.",
        ({"delimiter": ","}, "for two numbers"),
        ({"decimal": ","}, "for one with a decimal comma"),
    )
