"""Timestamps, as seconds since the first one."""

import datetime
import math
import re
from collections.abc import Iterable

import numpy as np

from .._checks import Array
from .request import Doubt

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
    rf"|\d\d?[- ]{_MONTH}[- ](?:\d{{4}}|\d\d)|{_MONTH} \d\d?,? \d{{4}}|\d+ days?(?=,? \d+:)"
)
STAMP = re.compile(
    rf"(?=.)({_DATE})?(?:(?:^|T|_|,? +)(\d+):(\d\d)(?::(\d\d))?(?:[.,:](\d+))?"
    r"\s*([AP]M)?\s*(?:Z|UTC|GMT)?([-+]\d\d(?::?\d\d)?)?)?",
    re.IGNORECASE,
)
HOUR, DAY = 3600, 86400
WRAPPED = 0.9  # A clock that falls back by this share of its range has started again.


def elapsed(cells: list[str], dayfirst: bool | None, last_field: float | None) -> Array:
    """Seconds since the first timestamp, with NaN for a cell that is none.

    `last_field` is the unit of the 30 in a bare '12:30': 1 for seconds, or 60 for minutes.
    """
    dates: dict[str | None, int] = {}
    which, whole, fraction = [0] * len(cells), [math.nan] * len(cells), [0.0] * len(cells)
    period = DAY
    for k, match in enumerate(map(STAMP.fullmatch, cells)):
        if match:
            which[k] = dates.setdefault(match[1], len(dates))
            whole[k], wraps_at = _time_of_day(match, last_field)
            fraction[k] = float("." + match[5]) if match[5] else 0.0
            period = wraps_at if wraps_at < period else period
    t = np.array(whole) + DAY * np.array(_days(dates or [None], dayfirst))[which]
    if not len(good := np.flatnonzero(np.isfinite(t))):
        return t
    if list(dates) == [None]:  # A clock with no date starts again at midnight, or on the hour.
        t[good[1:]] += period * np.cumsum(np.diff(t[good]) < -WRAPPED * period)
    return (t - t[good[0]]) + (np.array(fraction) - fraction[good[0]])


def _time_of_day(stamp: re.Match[str], last_field: float | None) -> tuple[float, int]:
    """The whole seconds on a clock, in UTC, and after how many it starts again."""
    date, first, second, third, part, half, zone = stamp.groups()
    hour, minute, sec, period = int(first or 0), int(second or 0), int(third or 0), DAY
    if not (third or date or half):
        if not part and last_field not in (1, 60):
            raise Doubt(
                f"The time {stamp[0]!r} can be read in two ways.",
                ({"time_unit": "min"}, "for hours:minutes"),
                ({"time_unit": "s"}, "for minutes:seconds"),
            )
        if part or last_field == 1:
            hour, minute, sec, period = 0, hour, minute, HOUR
    if half:
        hour = hour % 12 + 12 * (half.upper() == "PM")
    if zone:
        minute -= int(zone[:3]) * 60 + int(zone[0] + (zone[3:].lstrip(":") or "0"))
    return (HOUR * hour + 60 * minute + sec if sec <= 60 else math.nan), period


def _days(dates: Iterable[str | None], dayfirst: bool | None) -> list[float]:
    """Day numbers. The order of day and month needs settling only if it changes the intervals."""
    dates = list(dates)
    if dates == [None]:
        return [0.0]
    dotted = all("." in date for date in dates if date)  # Nobody writes month.day.year.
    orders = [dayfirst] if dayfirst is not None else [True] if dotted else [True, False]
    readings = [np.array([_day(date, order) for date in dates]) for order in orders]
    readings.sort(key=lambda days: int(np.isnan(days).sum()))
    best, other = readings[0], readings[-1]
    shift = (best - other)[np.isfinite(best)]
    if np.isnan(best).sum() == np.isnan(other).sum() and len(set(shift.tolist())) > 1:
        fault = f"The dates {dates[0]!r} to {dates[-1]!r} may have the day or the month first."
        raise Doubt(fault, ({"dayfirst": True}, ""), ({"dayfirst": False}, ""))
    return list(best)


def _day(date: str | None, dayfirst: bool) -> float:
    if date is None:
        return math.nan
    fields = re.findall(r"\d+", date)
    if len(fields) == 1:  # a duration, such as '2 days 01:30:00'
        return int(fields[0])
    if name := re.search("[a-z]{3}", date.lower()):
        day, month, year = int(fields[0]), _MONTHS.index(name[0]) + 1, int(fields[1])
    elif len(fields[0]) == 4:
        year, month, day = map(int, fields)
    else:
        day, month, year = map(int, fields)
        day, month = (day, month) if dayfirst else (month, day)
    try:
        return datetime.date(year + 2000 * (year < 100), month, day).toordinal()
    except ValueError:
        return math.nan
