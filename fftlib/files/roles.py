"""What each column is: row numbers, time, frequency, a part of a complex gain, or a channel."""

import re

import numpy as np

from .labels import ANGULAR, FREQUENCY, TIME, hertz, letters, radians, says, seconds, words
from .table import FIRST_ROWS, Column, Table

MOSTLY = 0.9  # the share of steps that must fit a pattern: the rest may be lost rows or new runs
AGAINST = 0.25  # steps the other way, for each step, of a column that still runs one way
EVEN = 0.2  # the share of the usual step by which a clock's may differ
SWEEP_POINTS, SWEEP_RANGE = 5, 0.3  # the least that shows a sweep: its points, and its ln(f₂/f₁)
SWEEP_SPREAD = 0.1  # the share by which the steps in ln f of a logarithmic sweep may differ

_INDEX = re.compile(
    r"(unnamed|level)\d*|index\d*|idx|[ikn]|no|nr|num|number|id|row|record|count(er)?|seq(uence)?"
    r"|(sample|point|pt|scan|reading|row)s?(no|nr|number|index)?"
)
_NAMELESS = re.compile(r"x|x(axis|value|data)|(var|col|column)?[01]|")
_TEMPERATURE = re.compile(r"T\d?|t\d")  # or a time
_ROLES = {  # The first match wins, so 'Gain phase' is a phase.
    "frequency": f"{FREQUENCY}|{ANGULAR}",
    "real": r"[zy]?(re|real\w*)|re[ghsyz]\d*|[vz]r",
    "imag": r"[zy]?(img?|imag\w*)|im[ghsyz]\d*|zi",
    "phase": r"[cz]?(ph[aiz]?|[pf]h?ase\w*)|[φϕθ]|theta|ang|angle|arg|vp|winkel|d[eé]phasage|фаза",
    "gain": r"gain|z?(mag|mod|abs)\w*|amp\w*|ratio|v?db|vm|betrag|verstärkung|ganancia|[aghz]"
    "|impedance",
}


def is_index(table: Table, column: Column) -> bool:
    """Whether the column only numbers the rows."""
    if column.kind != "number" or seconds(column.unit) or says(column.name, TIME):
        return False
    values = table.glimpse(column)
    if len(values) < 2 or (values != values.round()).any() or len(table.columns) == 1:
        return False
    steps, leads = np.diff(values), column.position == 0
    if _INDEX.fullmatch(letters(column.name)):
        is_channel = column is table.columns[-1] and len(table.columns) == 2
        return bool((steps > 0).mean() > MOSTLY) and not is_channel
    if leads and not column.label and table.columns[-1].label:
        return True  # a data frame's index, which filtering and sorting leave in any order
    return bool((steps == 1).mean() > MOSTLY and leads and is_nameless(column))


def is_nameless(column: Column) -> bool:
    """Whether the label is absent, or as empty as 'X' or 'Var1'."""
    return bool(_NAMELESS.fullmatch(letters(column.name)))


def runs_one_way(table: Table, column: Column) -> bool:
    """Whether the column climbs, or falls, but for a few steps such as the start of a new run."""
    steps = np.diff(table.glimpse(column))
    up, down = int((steps > 0).sum()), int((steps < 0).sum())
    return column.kind == "number" and min(up, down) < AGAINST * max(up, down)


def copies(table: Table, axis: Column) -> list[Column]:
    """An axis and its repeats, which a simulator writes before each quantity."""
    later = table.columns[axis.position + 2 : -1]
    return [axis, *(c for c in later if c.sample == axis.sample)]


def is_time(table: Table, column: Column) -> bool:
    """Whether the column's cells, name or unit say that it is time."""
    if column.kind == "stamp":
        return True
    leads = all(is_index(table, c) for c in table.columns[: column.position])
    if _TEMPERATURE.fullmatch(column.name) and not seconds(column.unit):
        others = (c for c in table.columns if not _TEMPERATURE.fullmatch(c.name))
        return behaves_as_time(table, column) and not any(is_time(table, c) for c in others)
    timed = says(column.name, TIME) or seconds(column.unit) and (leads or not column.name)
    return bool(timed) and runs_one_way(table, column)


def behaves_as_time(table: Table, column: Column) -> bool:
    """Whether a column that is not called time climbs as a clock does, and not as a temperature.

    A clock never slips back, though it may start again. It counts from about zero, in even steps.
    The first is enough for a column named 'T', and either for one with no name.
    """
    t = table.glimpse(column)
    if column.unit or not runs_one_way(table, column):
        return False
    steps = np.diff(t)
    usual = np.median(steps[steps != 0])
    if usual < 0 or (t[1:][steps < 0] > t[0] + usual).any():
        return False
    from_zero = t[0] <= 2 * usual
    even = (abs(steps[steps > 0] - usual) < EVEN * usual).mean() > MOSTLY
    if is_nameless(column):
        return bool(from_zero or even or len(copies(table, column)) > 1)
    return bool(from_zero and (even or _TEMPERATURE.fullmatch(column.name)))


def role(column: Column) -> str:
    """What the label makes of a column in a frequency response: a key of `_ROLES`, or none."""
    if column.kind != "number":
        is_axis = re.fullmatch(_ROLES["frequency"], letters(column.name))
        return "frequency" if is_axis and column.kind == "complex" else column.kind
    if says(column.name, "err(or)?|unc(ertainty)?|std(dev)?|sigma|σ"):
        return "uncertainty"
    if hertz(column.unit) or radians(column.unit) and not says(column.name, "temp\\w*"):
        return "frequency" if hertz(column.unit) else "phase"
    if column.unit.casefold() == "db" or "|" in column.label:
        return "gain"
    if primes := re.search("(?<=\\w) ?(['′’]+|[\"”])$", column.name):  # Z′ and Z″
        return "real" if primes[1] in "'′’" else "imag"
    # In 'H(f)' or 'Re G(jw)' the frequency is an argument, not the quantity.
    found = [w for w in words(column.label) if w not in ("f", "w", "ω", "omega")]
    label = " ".join(words(column.name) + found)
    return next((name for name, pattern in _ROLES.items() if says(label, pattern)), "")


def is_sweep(table: Table) -> bool:
    """Whether the table runs along frequency and not along time, though it may log the time too."""
    roles = {role(c) for c in table.columns}
    if any(role(c) == "frequency" and runs_one_way(table, c) for c in table.columns):
        timed = any(is_time(table, c) for c in table.columns)
        return len(table.columns) > 1 and (not timed or bool(roles & {"phase", "imag", "complex"}))
    x = table.glimpse(table.columns[0])[:FIRST_ROWS]
    if not is_nameless(table.columns[0]) or len(x) < SWEEP_POINTS or x.min() <= 0:
        return False
    steps = np.diff(np.log(x))  # With no name, only a logarithmic sweep gives itself away.
    return bool(np.ptp(steps) < SWEEP_SPREAD * abs(steps.mean()) and abs(steps.sum()) > SWEEP_RANGE)
