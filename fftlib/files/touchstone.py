"""A network analyser's Touchstone file, as a plain table with a row of names."""

import math
import re

from .dialect import HEAD
from .request import FilePath, notify

_PARTS = {
    "MA": ("magnitude (ratio)", "phase (deg)"),
    "DB": ("magnitude (dB)", "phase (deg)"),
    "RI": ("real", "imag"),
}
_OPTIONS = r"#(\s*([KMG]?HZ|[SYZHG]|MA|DB|RI|R(\s+[\d.E+]+)+)\b)*"


def plain_table(text: list[str], path: FilePath) -> list[str] | None:
    """The same lines with one frequency on each, or None if this is another kind of file."""
    head = (line.partition("!")[0].strip().upper() for line in text[:HEAD])
    options = next((line for line in head if line and not line.startswith("[")), "")
    is_named = re.search(r"(?i)\.([syzhg]\d+p|ts)$", str(path))
    if not re.fullmatch(_OPTIONS, options) or not (is_named or len(options.split()) > 3):
        return None

    def option(pattern: str, default: str) -> str:
        return next(iter(re.findall(rf"\b(?:{pattern})\b", options)), default)

    lines = [line.partition("!")[0].strip().upper() for line in text]
    keywords = " ".join(line for line in lines if line.startswith("["))
    rows = _rows(lines, "[NETWORK DATA]" if "[NETWORK DATA]" in keywords else options)
    if not rows:
        return None
    letter, first = option("[SYZHG]", "S"), min(rows)
    if letter != "S" and "[VERSION]" not in keywords:
        notify(f"The {letter} parameters are as written: normalised to the reference resistance.")
    names = [f"Frequency ({option('[KMG]?HZ', 'GHZ').replace('Z', 'z').replace('K', 'k')})"]
    for i, j in _entries(len(rows[first]) // 2, keywords):
        entry = f"{letter}{i}{j}" if max(i, j) < 10 else f"{letter}{i}_{j}"
        names += [f"{entry} {part}" for part in _PARTS[option("MA|DB|RI", "MA")]]
    rows[first - 1] = names
    return ["\t".join(rows.get(k, [])) for k in range(len(lines))]


def _rows(lines: list[str], opening: str) -> dict[int, list[str]]:
    """Each frequency's numbers, by the line on which they start. Pairs continue the line above."""
    rows: dict[int, list[str]] = {}
    row: list[str] = []
    start = next(k for k, line in enumerate(lines) if line.startswith(opening)) + 1
    for k, numbers in enumerate((line.split() for line in lines[start:]), start):
        if numbers and numbers[0].startswith(("#", "[")):
            continue
        if len(numbers) % 2:
            row = rows[k] = []
        row += numbers
    is_two_port = len(next(iter(rows.values()), [])) == 9  # Its noise figures come in fives.
    return {k: row for k, row in rows.items() if not (is_two_port and len(row) == 5)}


def _entries(count: int, keywords: str) -> list[tuple[int, int]]:
    """The row and column of each entry of the matrix, in the order in which they are written."""
    half = re.search(r"\[MATRIX FORMAT\]\s*(LOWER|UPPER)", keywords)
    ports = range(1, math.isqrt(2 * count if half else count) + 1)
    entries = [(i, j) for i in ports for j in ports]
    if half:
        return [(i, j) for i, j in entries if (j <= i if half[1] == "LOWER" else j >= i)]
    if count != len(entries):
        raise ValueError("The first frequency of the Touchstone file lacks numbers. Save it again.")
    return [(j, i) for i, j in entries] if count == 4 and "12_21" not in keywords else entries
