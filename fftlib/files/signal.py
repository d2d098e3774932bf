"""From a file to a Signal."""

import re

import numpy as np

from .._checks import Array
from ..records import Signal
from . import grid, notes, roles
from .labels import is_unit, says
from .layout import read_table
from .request import GIVE_DT, Doubt, FilePath, Key, Remedy, Request, Span, answer, choose, notify
from .sound import is_sound, read_sound
from .source import load
from .table import Column, Table, direction
from .timebase import Times, clock_for, row_times

_TAGS = "run|trial|segment|id|cycle"  # numbers that sort the rows, and measure nothing
_INTERPOLATE: Remedy = ({"gaps": "interpolate"}, "to fill it in")


def read_signal(
    path: FilePath,
    column: Key | None = None,
    *,
    dt: float | None = None,
    time: Key | None = None,
    time_unit: str | None = None,
    gaps: str = "error",
    lines: Span | None = None,
    sheet: Key | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
) -> Signal:
    r"""Read one channel of a text file, an .xlsx workbook or a WAV file, with times in seconds.

    The values keep the file's own unit, which is the result's `.unit`. Most files need only `path`.
    Of several channels, runs or tables the first is read, and uneven times are resampled, each with
    a :class:`FileWarning`. In a doubt, the error gives the arguments that settle it.

    Args:
        path: the file, of at most 200 MB and five million lines.
        column: the channel's name, letter case and unit aside, or its position among the
            columns of data, counting from 0 and including the time.
        dt: the sampling interval in seconds. It replaces the file's own times.
        time: the name or position of the time column.
        time_unit: the unit of that column, such as ``"ms"``.
        gaps: ``"interpolate"`` fills in bad cells and missing stretches of time.
        lines: the first and last line to read, counting from 1, such as ``(5, None)``.
        sheet: the name or position of a workbook's sheet.
        delimiter: a comma, semicolon, tab, bar or space.
        decimal: the decimal mark, ``"."`` or ``","``.
        dayfirst: whether 01/02/2024 is in February.
        encoding: the text's encoding, such as ``"cp1251"``.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "scope.csv")
    ...     _ = path.write_text("Zeit (ms);U (V)\n0;1,5\n2;2,5\n4;2,0\n")
    ...     read_signal(path)
    Signal(U in V: 3 samples, dt=0.002 s, from t=0 s)
    """
    return answer(_read, Request(**locals()))


def _read(request: Request) -> Signal:
    data = load(request.path)
    if is_sound(data):
        return read_sound(data, request)
    table = read_table(data, request, suits=_is_record)
    channels, clocks, indexes = _by_role(table)
    channel = _channel(table, channels)
    clock = clock_for(table, channel, clocks) if clocks else None
    index = indexes[-1] if indexes and not clock else None
    times = row_times(table, clock, index)
    rows, y = _good_rows(table, clock or index or channel, channel, times.counts)
    is_logic = all(set(table.glimpse(c).tolist()) <= {0, 1} for c in channels)
    _check_order(table, rows, times)
    t, y = _evenly(table, rows, times, y, is_logic)
    is_node = re.fullmatch(r"\w{1,3}\(.*\)", channel.label) and not is_unit(channel.unit)  # V(out)
    name, unit = (channel.label, "") if is_node else (channel.name, channel.unit)
    return Signal(times.start + t * times.unit, y, name=name, unit=unit)


def _by_role(table: Table) -> tuple[list[Column], list[Column], list[Column]]:
    """The channels, the columns that may be their times, and those that number the rows."""
    request, named = table.request, [c for c in table.columns if roles.is_time(table, c)]
    insists = request.time is not None or request.column is not None and (named or request.dt)
    if roles.is_sweep(table) and not insists:
        raise ValueError(
            f"The columns, {table.describe()}, run along frequency and not along time. "
            "Read a gain and phase with read_frequency_response."
        )
    indexes = [c for c in table.columns if roles.is_index(table, c)]
    if request.time is not None:
        climbing = [c for c in table.columns if c in named or roles.runs_one_way(table, c)]
        clocks = [table.find(request.time, "time", climbing)]
    else:
        clocks = named or _unnamed_clocks(table, indexes)
    channels = [c for c in table.columns if c not in named + clocks + indexes]
    if request.dt and insists and not channels:  # The samples themselves climb as a clock does.
        return table.columns, [], []
    return channels, clocks, indexes


def _is_record(table: Table) -> bool:
    timed = roles.behaves_as_time(table, table.columns[0])
    return not roles.is_sweep(table) and (
        timed or any(roles.is_time(table, c) for c in table.columns)
    )


def _unnamed_clocks(table: Table, indexes: list[Column]) -> list[Column]:
    """The first column and its copies, if it behaves as time or the caller gave it a unit."""
    request, candidates = table.request, [c for c in table.columns if c not in indexes]
    if len(candidates) < 2 or not roles.behaves_as_time(table, first := candidates[0]):
        leading = indexes[-1:] or candidates[:-1][:1]
        return [c for c in leading if request.time_unit and roles.runs_one_way(table, c)]
    if request.dt and request.column in (first.position, first.label):
        return []
    is_axis = roles.is_nameless(first)
    if not is_axis and not request.time_unit and (request.dt or notes.interval(table)):
        return []
    if not is_axis or first.label == "" and table.glimpse(first)[0] > np.ptp(table.glimpse(first)):
        notify(f"Column {first} climbs evenly, and was taken as the time.")
    return roles.copies(table, first)


def _channel(table: Table, channels: list[Column]) -> Column:
    """The channel that was asked for, or else the first that varies."""
    key = table.request.column
    if not channels:
        raise ValueError(
            f"There are only times or row numbers: {table.describe()}. Check that the channel was "
            "exported. If these are the samples, give both column= and dt=."
        )
    if key is None:
        ranked = sorted(channels, key=lambda c: c.is_constant or says(c.name, _TAGS))
        return choose("channels", "column", [(table.key(c), c) for c in ranked])
    channel = table.find(key, "column", channels)
    if channel not in channels:
        offers = table.offers("column", channels)
        raise Doubt(f"Column {channel} holds the times or row numbers.", *offers)
    return channel


def _good_rows(table: Table, axis: Column, channel: Column, t: Array) -> tuple[Array, Array]:
    """The rows of one run, and their values. A bad cell is refused unless it may be filled in."""
    rows, y = table.run(t), table.values(channel)
    is_good = np.isfinite(t[rows]) & np.isfinite(y[rows])
    good, bad = rows[is_good], rows[~is_good]
    if len(good) < 2:
        raise ValueError(
            f"Column {channel} has fewer than two samples with a time. "
            "Choose another with column=, or check decimal= and delimiter=."
        )
    inside = (bad > good[0]) & (bad < good[-1])
    is_written = np.array(table.text(channel, [table.rows[k] for k in bad]), dtype=str) != ""
    wrong = bad[inside | is_written]
    if len(wrong) and table.request.gaps != "interpolate":
        raise table.bad_cell(axis if np.isnan(t[wrong[0]]) else channel, wrong[0], _INTERPOLATE)
    for found, fate in (bad[inside], "filled in"), (bad[~inside], "left out at the ends"):
        if len(found):
            notify(
                f"{len(found)} row(s) with no sample in column {channel} were {fate}, "
                f"the first on line {table.line_numbers[found[0]]}."
            )
    rows = rows[(rows >= good[0]) & (rows <= good[-1]) & np.isfinite(t[rows])]
    rows = rows[:: direction(t[rows])]  # The newest may come first.
    return rows, y[rows]


def _check_order(table: Table, rows: Array, times: Times) -> None:
    t = times.counts[rows] * times.unit
    if len(back := np.flatnonzero(np.diff(t) < 0)):
        k, line = back[0], table.line_numbers[rows[back[0] + 1]]
        fault = f"The time goes back from {t[k]:g} s to {t[k + 1]:g} s at line {line}."
        raise Doubt(fault, *table.either_side(*sorted(rows[k : k + 2])))
    if t[0] == t[-1]:
        raise Doubt("Every row has the same time.", GIVE_DT)


def _evenly(
    table: Table, rows: Array, times: Times, y: Array, is_logic: bool
) -> tuple[Array, Array]:
    """The samples on even times, still in the file's unit of time."""
    t, unit, lines = times.counts[rows], times.unit, table.line_numbers[rows]
    steps, known = np.diff(t), np.isfinite(y)
    if not grid.only_jumps(t, y) and (even := grid.rounded_grid(t)) is not None:
        if steps.min() == 0:
            notify(
                f"Times repeat (first on line {lines[steps.argmin() + 1]}) as those of a coarse "
                f"clock do. The values are unchanged, and {(even[1] - even[0]) * unit:.6g} s apart."
            )
        if not known.all():
            y[~known] = grid.interpolate(even[known], y[known], even[~known])
        return even, y
    usual, k = grid.usual_step(t), int(steps.argmax())
    has_gap = usual is not None and steps[k] > grid.GAP * usual
    if usual and has_gap and not is_logic and table.request.gaps != "interpolate":
        raise Doubt(
            f"There is a gap of {steps[k] * unit:g} s before line {lines[k + 1]}, where the usual "
            f"step is {usual * unit:g} s.",
            _INTERPOLATE,
            *table.either_side(*sorted(rows[k : k + 2])),
        )
    edges = is_logic and (has_gap or not usual)
    return grid.resample(t[known], y[known], lines[known], unit, edges)
