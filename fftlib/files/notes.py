"""The settings written around a table: its sampling interval, its start, and its units."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise

from . import cells
from .dialect import split
from .labels import FREQUENCY, TIME, hertz, is_unit, normal, seconds
from .request import GIVE_DT, Doubt
from .table import Table

_SAME = 1.001  # Two notes that differ by less than this factor give one interval, rounded.
_SAMPLE = r"(?:sampl(?:e|ing)|acquisition)[ _]?"
_KEYS = {
    "interval": rf"(?:{_SAMPLE}|time[ _]?)?interval|sampl(?:e|ing)[ _]?(?:period|time)"
    r"|time[ _]?step|(?:[xt]|time)?[ _]?increment|[xt][ _]?incr?|delta[ _]?[xt]|[dδ]t|ts"
    r"|abtastintervall|sampled every",
    "rate": rf"{_SAMPLE}(?:rate|freq(?:uency)?)|sampled at|rate|f_?s|abtast(?:rate|frequenz)",
    "start": r"start(?:[ _]?time)?|[xt]_?0|[xt][ _]?(?:start|org|origin|zero)|hoffset"
    r"|first[ _]sample[ _]time|time[ _]?offset",
}
_OPENS = r"(?:^|[#%!/,;|\t\"]|\d \w+ |\d )\s*"  # A key opens a cell: 'Trigger rate' is not 'rate'.
_KEY_UNIT = r"\s*(?:[(\[]([^)\]]*)[)\]]|[_ ]([a-zµ]+)(?=\s*[:=,;\t]))?"  # 'dt (ms)' or 'dt_ms'
_VALUE = r"([-+−]?[.,]?\d(?:[\d.,]|[ '](?=\d{3}))*(?:e[-+]?\d+)?)(?![\d.]*[-/:]\d)"  # but no date


def interval(table: Table) -> float | None:
    """The sampling interval that the notes give, directly or as a rate."""
    found = _stated(table, "interval") or [1 / rate for rate in _stated(table, "rate") if rate]
    if found and (min(found) <= 0 or max(found) > _SAME * min(found)):
        raise Doubt(f"The notes give the sampling interval as {found} s.", GIVE_DT)
    return found[0] if found else None


def start(table: Table) -> float | None:
    """The time of the first sample that the notes give. With `dt=`, an unclear one is ignored."""
    try:  # Beside an origin in seconds, 'Start,0' is only the number of the first sample.
        return max(_stated(table, "start")[::-1], key=bool, default=None)
    except Doubt:
        if table.request.dt:
            return None
        raise


def time_unit(table: Table) -> str:
    """The unit in a note such as 'Horizontal Units,ms' or 'all times in ms'."""
    return next(filter(seconds, _units_of(table, f"horizontal|x|{TIME}")), "")


def frequency_unit(table: Table) -> str:
    """The unit in a note such as 'frequency in kHz'."""
    return next(filter(hertz, _units_of(table, FREQUENCY)), "")


def loose_units(table: Table) -> Iterator[str]:
    """The units in the notes that stand beside no number, and so may be any column's."""
    for note in map(normal, table.notes):
        for word in re.finditer(r"rad/\w+|[^\W\d_]{2,}", note):
            after_number = re.search(r"\d[\s,;\"(\[]*$", note[: word.start()][-9:])
            before_number = re.match(r"[)\]\s:=,;\"]+[-+]?\d", note[word.end() :])
            if is_unit(word[0]) and not (after_number or before_number):
                yield word[0]


def _units_of(table: Table, names: str) -> list[str]:
    pattern = rf"(?i)\b(?:{names})[ _]?(?:units?|(?:is |are )?in )[\s:=,;\"]*([\w/]+)"
    return [unit for note in table.notes for unit in re.findall(pattern, normal(note))]


def _stated(table: Table, what: str) -> list[float]:
    """Every value of a key, in seconds or hertz, whether it stands after the key or below it."""
    key, found = f"(?:{_KEYS[what]}){_KEY_UNIT}", []
    for note, below in pairwise([*table.notes, ""]):
        for number, unit in [*_after_key(key, note), *_under_key(key, note, below, table)]:
            mark = table.request.decimal or cells.decimal_mark([number])
            if not mark and cells.in_doubt(number):
                mark = table.mark if table.mark in number and what != "rate" else ""
            values, own_unit = cells.numbers([number], mark or ".")
            unit = own_unit or unit or ("Hz" if what == "rate" else time_unit(table) or "s")
            size = hertz(unit) if what == "rate" else seconds(unit)
            if size is None or mark == "" or not math.isfinite(values[0]):
                raise Doubt(f"The note {note.strip()[:80]!r} has no clear {what}.", GIVE_DT)
            found.append(float(values[0]) * size)
    return found


def _after_key(key: str, note: str) -> Iterator[tuple[str, str]]:
    pattern = rf"(?i){_OPENS}{key}([\s:=,;|\"]+){_VALUE}([\s,;\"]*)([^\W\d][\w/]*)?"
    for match in re.finditer(pattern, note):
        bracket, suffix, before, number, after, unit = match.groups("")
        if "," in before and not before.endswith('"') and "," in number:  # The comma ends a cell.
            number, _, rest = number.partition(",")
            unit = "" if rest else unit
        # The word that follows may be the next key, and not a unit.
        apart = after.strip(" ") or number.endswith(",") or note[match.end() :][:1] in ("=", ":")
        yield number.rstrip(","), ("" if apart and not is_unit(unit) else unit) or bracket or suffix


def _under_key(key: str, note: str, below: str, table: Table) -> Iterator[tuple[str, str]]:
    pairs = zip(split(note, table.delimiter), split(below, table.delimiter), strict=False)
    for place, (cell, under) in enumerate(pairs):
        named = re.fullmatch(key, cell, re.IGNORECASE)
        is_data = below in table.rows[:1] and any(place in c.places for c in table.columns)
        if named and cells.kind(under) == "number" and not is_data:
            yield under, named[1] or named[2] or ""
