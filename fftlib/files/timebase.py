"""The time of each row: from a column and its unit, or from a stated interval."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .._checks import Array
from . import notes
from .clock import elapsed
from .labels import seconds, words
from .request import AGREES, GIVE_DT, Doubt, notify
from .table import Column, Table

_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_UNIX = 1e9, 3e9  # Seconds since 1970, from 2001 to 2065, are large enough to show their unit.
_LATE_START = 1e4  # Past this a first time may be a day number, or milliseconds since a start-up.
_MICROSECONDS = 100  # Whole steps this long suit a counter of microseconds as well as Unix time.


class Times(NamedTuple):
    """The times are start + unit·counts, in seconds. A bad cell has a count of NaN."""

    counts: Array
    unit: float = 1.0
    start: float = 0.0


def row_times(table: Table, clock: Column | None, index: Column | None) -> Times:
    """The times by the caller's interval, else by the clock, else by the notes' interval."""
    dt = table.request.dt
    if not dt:
        return _by_clock(table, clock) if clock else _by_interval(table, index)
    with suppress(ValueError):  # Only times that the file states clearly can be contradicted.
        if clock:
            t, unit, _ = _by_clock(table, clock)
            steps = np.diff(t[np.isfinite(t)]) * unit
        else:
            steps = np.array([notes.interval(table) or dt])
        own = steps.mean() if len(steps) else None
        if own and (abs(own - dt) > AGREES * dt or abs(steps - dt).max() > 0.5 * dt):
            notify(f"The interval given replaces the file's times, {own:g} s apart on average.")
    return _by_interval(table, index)


def clock_for(table: Table, channel: Column, clocks: list[Column]) -> Column:
    """The time column of a channel: the nearest on its left, where each has its own."""
    left = [c for c in clocks if c.position < channel.position]
    group = [left.pop()] if left else clocks
    while left and left[-1].position == group[0].position - 1:
        group.insert(0, left.pop())
    # A timer with a stated unit is finer than the wall clock that a logger adds to it.
    timers = [c for c in group if c.kind == "number" and _labelled_unit(c)]
    spans = [np.ptp(table.glimpse(c)) * (_labelled_unit(c) or 0) for c in timers]
    agree = timers and np.allclose(spans, spans[0], rtol=1e-6, atol=0)
    best = timers[:1] if agree else timers or group
    if len(best) > 1 and not table.request.dt:
        offers = table.offers("time", best)
        raise Doubt(f"Several columns may be the time: {table.describe(*best)}.", *offers)
    return best[0]


def _labelled_unit(column: Column) -> float | None:
    """The size of the unit of time in a label, even one such as 'ms since start'."""
    in_name = (seconds(word) for word in words(column.name) if len(word) > 1)
    unit = re.split(" (?:since|from|after) ", column.unit)[0]
    return seconds(unit) or next(filter(None, in_name), None)


def _by_clock(table: Table, column: Column) -> Times:
    asked = table.request.time_unit
    given = seconds(asked) if asked else None
    if column.kind == "stamp":
        label = column.label.casefold()
        last_field = given or (1 if "m:ss" in label else 60 if "h:mm" in label else None)
        return Times(counts=elapsed(table.text(column), table.request.dayfirst, last_field))
    if column.kind != "number":
        raise ValueError(f"Column {column} is complex. Choose another with time=.")
    t = table.values(column)
    written = column.unit or notes.time_unit(table)
    stated = _labelled_unit(column) or seconds(written)
    if given and stated and given != stated:
        notify(f"The times were read in {asked!r}, but the file says {written or column.name!r}.")
    good, unit = t[np.isfinite(t)], given or stated
    if len(good) < 2:
        return Times(counts=t)
    unix = _unix_unit(good)
    if not unix or (unit and not unit == unix == _UNITS["ns"]):
        return Times(counts=t, unit=unit or _unstated_unit(table, column, good))
    if all(map(str.isdecimal, text := table.text(column))):  # They may outrun a float's digits.
        return Times(counts=np.array([int(cell) - int(text[0]) for cell in text], float), unit=unix)
    return Times(counts=(t - good[0]).round(6), unit=unix)  # A float holds microseconds, at best.


def _unix_unit(t: Array) -> float | None:
    """The unit in which these are plausible times since 1970, if there is one."""
    unit = next((u for u in _UNITS.values() if _UNIX[0] <= t[0] * u <= _UNIX[1]), None)
    is_counter = unit == 1 and (t == t.round()).all() and np.ptp(t) >= _MICROSECONDS * len(t)
    return None if is_counter else unit


def _unstated_unit(table: Table, column: Column, t: Array) -> float:
    """The unit that the notes' interval shows, or seconds if nothing speaks against them."""
    step = abs(t[-1] - t[0]) / (len(t) - 1)
    with suppress(Doubt):
        stated = None if column.unit else notes.interval(table)
        for size in _UNITS.values():
            if stated and abs(step * size / stated - 1) < AGREES:
                return size
    mentioned = [unit for unit in notes.loose_units(table) if seconds(unit) not in (None, 1)]
    scaled = re.search(r"(?i)1e|10[\^*-]|1000", column.label)
    if not (column.unit or scaled or mentioned or t.min() > _LATE_START or (t == t.round()).all()):
        return 1.0
    likely = ["days", "s"] if step < 1 and t.min() > _LATE_START else ["s"] if step < 2 else []
    units = dict.fromkeys([*mentioned, *likely, "ms", "s", "us"])
    fault = f"the unknown unit {column.unit!r}" if column.unit else "no clear unit"
    raise Doubt(
        f"The time column, {column}, has {fault}.",
        *[({"time_unit": unit}, f"if the rows are {step:.4g} {unit} apart") for unit in units],
        *([GIVE_DT] if np.ptp(np.diff(t)) < step else []),  # It would hide a gap or a new run.
    )


def _by_interval(table: Table, index: Column | None) -> Times:
    """Count the rows. An index that skips shows where rows are lost."""
    step = table.request.dt or notes.interval(table)
    if step is None:
        raise Doubt(
            f"No time column or sampling interval was found. The columns are {table.describe()}; "
            "if one is the time, name it with time=.",
            GIVE_DT,
        )
    start = notes.start(table)
    if index:
        counts = table.values(index)
        first = np.nanmin(counts)
        counts -= first if start is None or first == 1 else 0
        return Times(counts=counts, unit=step, start=start or 0.0)
    skips = np.diff(table.line_numbers)
    if skips.max() > skips.min():
        notify(
            f"Line {table.line_numbers[skips.argmax()] + 1} has no sample. With no time "
            "column to check, the rows on either side were taken as consecutive."
        )
    return Times(counts=np.arange(len(table.rows), dtype=float), unit=step, start=start or 0.0)
