"""From the text of cells to numbers: decimal marks, grouped thousands, units, complex values."""

import cmath
import math
import re
from collections.abc import Iterable

import numpy as np

from .._checks import Array
from .clock import STAMP
from .labels import PREFIXES, UNIT

VALUES = ("number", "complex", "stamp")  # the kinds of cell that hold data
LONGEST = 100  # characters. A longer cell is text, and no pattern is tried on it.
_PLAIN = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_SPACERS = "'’ \xa0\u202f"  # what may group thousands, besides a point or a comma
_GROUPED = rf"\d{{1,3}}(?:[.,{_SPACERS}]\d{{3}})+"
_NUMBER = re.compile(
    rf"([-+−–]?(?:(?:{_GROUPED}|\d+)(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+−]?\d+)?)"
    rf"\s*({UNIT}|[pnuµμkKMG])?"
)
_POLAR = re.compile(
    rf"\(\s*({_PLAIN})\s*(dB)?\s*,\s*({_PLAIN})\s*(?:[^\w\s()]|[^ -~]{{1,2}}|deg)\)"
)
_PAIR = re.compile(rf"\(?(?=[^,]*\.)({_PLAIN}),(?=.*\.)({_PLAIN})\)?")
_SUM = re.compile(rf"\(?({_PLAIN})\s*([-+])\s*({_PLAIN})[ij]\)?")
_EITHER = re.compile(r"[-+−–]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a decimal, or a thousand?
MISSING = re.compile(
    r"(?i)[-+]?(nan|inf|infinity|∞)|n/?a|null|none|ovf|err(or)?|#[\w/]+[!?]|#n/[av]"
)


def kind(cell: str) -> str:
    """One of 'number', 'complex', 'stamp', 'text', or '' for an empty cell."""
    if not cell or len(cell) > LONGEST:
        return cell and "text"
    if _NUMBER.fullmatch(cell):
        return "number"
    if STAMP.fullmatch(cell):
        return "stamp"
    return "text" if cmath.isnan(complex_value(cell)) else "complex"


def is_value(cell: str) -> bool:
    """Whether the cell holds data of any kind."""
    return kind(cell) in VALUES


def is_datum(cell: str) -> bool:
    """Whether the cell holds data, or stands for a missing value."""
    return is_value(cell) or bool(MISSING.fullmatch(cell))


def complex_value(cell: str) -> complex:
    """The value of '(-3dB,-45°)', '0.5,-0.5' or '0.5-0.5j', or NaN."""
    if match := _POLAR.fullmatch(cell):
        size = 10 ** min(float(match[1]) / 20, 300) if match[2] else float(match[1])
        return cmath.rect(size, math.radians(float(match[3])))
    if match := _PAIR.fullmatch(cell):
        return complex(float(match[1]), float(match[2]))
    if match := _SUM.fullmatch(cell):
        return complex(float(match[1]), float(match[2] + "1") * float(match[3]))
    return math.nan


def digits(cells: Iterable[str]) -> list[str]:
    """The cells that are numbers, without their units."""
    return [match[1] for cell in cells if (match := _NUMBER.fullmatch(cell))]


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most of these cells prove, or None if none proves any."""
    votes = []
    for number in digits(cells):
        marks = re.findall("[.,]", number)
        if len(marks) > 1 and len(set(marks)) == 1:
            votes.append("," if marks[0] == "." else ".")
        elif marks and not _EITHER.fullmatch(number):
            votes.append(marks[-1])
    return max(".,", key=votes.count) if votes else None


def in_doubt(cell: str) -> bool:
    """Whether the cell is like 1,234 or 1.234, which can be read in two ways."""
    return any(map(_EITHER.fullmatch, digits([cell])))


def numbers(cells: list[str], decimal: str, grouped: bool = True) -> tuple[Array, str]:
    """The values, with NaN for each bad cell, and the unit that the cells carry, if any.

    Unless `grouped`, a cell whose one mark is not the decimal mark is bad, not a thousand.
    """
    other = "," if decimal == "." else "."
    joined = "\n".join(cells)
    if other not in joined and "_" not in joined:
        try:
            return np.array(joined.replace(",", ".").split("\n"), dtype=float), ""
        except ValueError:
            pass
    valid = re.compile(
        rf"[-+−–]?([1-9]\d{{0,2}}([{other}{_SPACERS}]\d{{3}})+|\d*)({re.escape(decimal)}\d*)?([eEdD].*)?"
    )
    plain = str.maketrans(f"{decimal}−–dD", ".--ee", other + _SPACERS)
    simple = re.compile(_PLAIN.replace(r"\.", re.escape(decimal)))
    values, units = [math.nan] * len(cells), [""] * len(cells)
    for k, cell in enumerate(cells):
        if simple.fullmatch(cell):
            values[k] = float(cell.replace(",", "."))
        elif (match := _NUMBER.fullmatch(cell)) and valid.fullmatch(match[1]):
            doubtful = not grouped and other in match[1] and _EITHER.fullmatch(match[1])
            values[k] = math.nan if doubtful else float(match[1].translate(plain))
            units[k] = (match[2] or "").replace("µ", "μ")
    return _in_one_unit(np.array(values), units)


def _in_one_unit(values: Array, units: list[str]) -> tuple[Array, str]:
    """Bring 900 mV and 1.1 V to volts. A cell in some unrelated unit becomes NaN."""
    written = np.array(units)
    counted = written[np.isfinite(values) & (values != 0)]
    found, counts = np.unique(counted, return_counts=True)
    if len(found) < 2:
        return values, "".join(found)
    usual = str(found[counts.argmax()])
    is_base = usual == "min" or any(unit[1:] == usual for unit in found)  # Beside mm, m is metres.
    base = usual[1:] if usual[:1] in PREFIXES and not is_base else usual
    scaled = np.where(values == 0, 0.0, np.nan)
    for prefix, size in PREFIXES.items():
        chosen = written == prefix + base
        scaled[chosen] = values[chosen] * size
    return scaled, base
