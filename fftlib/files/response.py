"""From a file to a FrequencyResponse."""

import math
import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from .._checks import Array
from ..records import FrequencyResponse
from . import bode, roles
from .labels import PREFIXES, hertz, is_unit, says, split_label, words
from .layout import read_table
from .request import Doubt, FilePath, Key, Request, Span, answer, choose, notify
from .roles import role
from .sound import is_sound
from .source import load
from .table import Column, Table, direction

Trace = list[Column]  # one complex column, a gain and a phase, or a real and an imaginary part
_LOGARITHM = re.compile(r"(?i)(?:log_?(?:10)?|lg)(?:[ _]+([^(].*)|\s*\((.*)\))")
_NOT_THE_GAIN = re.compile(r"(?i)(?<!m)(²|\^2)|squared|^l(og|g|n)(\b|10)")
_USUAL_TRACE = "s21|z|v?out"  # transmission, impedance, output
_HIGHEST_LOGARITHM = 15  # A larger number is the frequency itself, on a logarithmic sweep.
_UNWRAPPED = 1.01 * math.tau  # A phase that spans more than this is unwrapped already.


def read_frequency_response(
    path: FilePath,
    column: Key | None = None,
    *,
    columns: Sequence[Key] | None = None,
    units: Sequence[str | None] | None = None,
    lines: Span | None = None,
    sheet: Key | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> FrequencyResponse:
    r"""Read a frequency response from a text file, a Touchstone file or an .xlsx workbook.

    It may be a gain and a phase, real and imaginary parts, or cells such as ``(-3dB,-45°)``. Of
    several traces, runs or tables one is read, and a :class:`FileWarning` lists them all. Where
    the file is in doubt, the error gives the arguments that settle it.

    Args:
        path: the file, of at most 200 MB and five million lines.
        column: where there are several traces, the name or position of a column of the one to
            read, such as ``"S11"``.
        columns: the names or positions of the frequency and of one complex or two real columns.
        units: what those columns hold, with None for any that the file states. First ``"Hz"``,
            ``"kHz"``, ``"rad/s"`` or the like; then ``"dB"`` or ``"ratio"`` with ``"deg"`` or
            ``"rad"``, or else ``"real"`` with ``"imag"``.
        lines, sheet, delimiter, decimal, encoding: as for :func:`read_signal`.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "bode.csv")
    ...     _ = path.write_text("f (kHz),Gain (dB),Phase (deg)\n1,0,0\n10,-20,-90\n")
    ...     f, values = read_frequency_response(path)
    >>> f, values.round(3)
    (array([ 1000., 10000.]), array([1.+0.j , 0.-0.1j]))
    """
    return answer(_read, Request(**locals()))


def _read(request: Request) -> FrequencyResponse:
    if request.column is not None and request.columns is not None:
        raise ValueError("Pass column= or columns=, not both.")
    if is_sound(data := load(request.path)):
        raise ValueError("A WAV file is a record in time. Read it with read_signal.")
    table = read_table(data, request, suits=roles.is_sweep)
    axis, *trace = _asked_for(table) if request.columns else _choose(table)
    _, *given = request.given_units
    drive = [] if given[0] or len(trace) == 1 else _drive(table.columns, trace[0])
    f, first, *rest = _rows(table, [axis, *trace, *drive])
    f = f * bode.frequency_size(table, axis)
    if len(trace) == 1:
        if any(given):
            notify(f"The cells of column {trace[0]} are complex, and need no units.")
        return FrequencyResponse(f, first)
    if drive:
        if rest[1].min() <= 0:
            raise ValueError(f"The input, {drive[0]}, reaches zero. Correct it.")
        first = first * _volts(trace[0]) / (rest[1] * _volts(drive[0]))
        trace[0].unit = "ratio"
    if not given[0] and _NOT_THE_GAIN.search(trace[0].label) and not says(trace[0].label, "db"):
        fault = f"Column {trace[0]} is a square or a logarithm of the gain."
        raise ValueError(f"{fault} Export the gain itself.")
    return _combine(table, trace, f, first, rest[0])


def _combine(table: Table, pair: Trace, f: Array, first: Array, second: Array) -> FrequencyResponse:
    """The response that two real columns hold."""
    if says(pair[1].label, "lag|retard") and np.median(np.diff(second)) > 0:
        notify(f"Column {pair[1]} was read as a lag: the phase is its negative.")
        second = -second
    form = bode.find_form(table, pair, f, first, second)
    if form == bode.CARTESIAN:
        units = [column.unit for column in pair]
        if units[0] != units[1] and all(map(is_unit, units)) and role(pair[0]) == "real":
            raise ValueError(f"The parts are in {' and '.join(units)}. Convert them to one unit.")
        return FrequencyResponse(f, first + 1j * second)
    gain, phase = bode.polar(form, first, second)
    if says(pair[0].label, r"atten\w*|loss|dämpfung") and np.log(gain.clip(1e-300)).mean() > 0:
        notify(f"Column {pair[0]} was read as a loss: the gain is its reciprocal.")
        gain = 1 / gain
    unwrapped = np.ptp(phase) > _UNWRAPPED
    return FrequencyResponse(f, gain * np.exp(1j * phase), phase=phase if unwrapped else None)


def _volts(column: Column) -> float:
    """The size of a column's unit in volts, or 0 if it is not an amplitude."""
    match = re.fullmatch(r"(m?)V ?(pp|p-p|rms)?|", column.unit)
    return PREFIXES[match[1] or ""] if match and (column.unit or column.name[:1] in "VU") else 0


def _drive(columns: list[Column], output: Column) -> list[Column]:
    """The one input amplitude that is measured as this output amplitude is, if there is one."""
    alike = [c for c in columns if _volts(c) and c.unit.lstrip("m") == output.unit.lstrip("m")]
    drives = [c for c in alike if says(c.name, "[uv]?in|input|[uv]i|ue") and c is not output]
    is_output = output in alike and says(output.name, "[uv]?out|output|[uv]o|ua")
    return drives if is_output and len(drives) == 1 else []


def _asked_for(table: Table) -> list[Column]:
    """The columns that the caller chose, if they can be a frequency and a trace."""
    chosen = [table.find(key, "columns", []) for key in table.request.columns or ()]
    axis, *kinds = [column.kind for column in chosen]
    if axis == "stamp" or kinds not in (["complex"], ["number", "number"]):
        fault = "are not a frequency with one complex or two real columns"
    elif any(table.text(c) == table.text(chosen[0]) for c in chosen[1:]):
        fault = "hold the frequency twice"
    else:
        return chosen
    offers = [({"columns": tuple(c.position for c in t)}, "") for t in _traces(table)]
    raise Doubt(f"Columns {table.describe(*chosen)} {fault}.", *offers)


def _choose(table: Table) -> list[Column]:
    """The frequency and the trace that was asked for, or else the usual trace, or the first."""
    key, traces = table.request.column, _traces(table)
    _require_response(table, traces)
    members = [column for trace in traces for column in trace[1:]]
    if key is not None:
        named = [c for c in table.named(key) if c in members] if isinstance(key, str) else []
        wanted = set(named or [table.find(key, "column", members)])
        if not wanted & set(members):
            offers = table.offers("column", [trace[1] for trace in traces])
            raise Doubt(f"Column {wanted.pop()} is part of no trace.", *offers)
        traces = [trace for trace in traces if wanted & set(trace)]
    if [role(trace[1]) for trace in traces] == ["real", "gain"]:
        return traces[0]  # one trace, written in both forms
    traces.sort(key=lambda t: (t[1].is_constant, not says(t[1].label, _USUAL_TRACE)))
    options = [(table.key(min(trace[1:], key=members.count)), trace) for trace in traces]
    return choose("traces", "column", options)


def _require_response(table: Table, traces: list[list[Column]]) -> None:
    # An axis with no name that starts from zero is far more often a time than a frequency.
    from_zero = traces and not table.glimpse(traces[0][0]).all() and not table.request.units
    from_zero = from_zero and not _LOGARITHM.fullmatch(traces[0][0].label)
    is_timed = from_zero or any(roles.is_time(table, c) for c in table.columns)
    if not any(role(c) == "frequency" for c in table.columns) and (is_timed or not traces):
        raise ValueError(
            f"None of the columns, {table.describe()}, is called a frequency. Read a record in "
            "time with read_signal, or give the positions of frequency, gain and phase as columns=."
        )
    if not traces:
        raise ValueError(
            "A frequency response needs a frequency with a gain and a phase, with real and "
            f"imaginary parts, or with complex cells. The columns are {table.describe()}. "
            "If they are among these, give their positions in that order as columns=."
        )


def _traces(table: Table) -> list[list[Column]]:
    """Each trace of the table, after the frequency column that is nearest on its left."""
    rest = [c for c in table.columns if role(c) or not roles.is_index(table, c)]
    if len(rest) < (2 if "complex" in map(role, rest) else 3):
        rest = table.columns  # 1, 2, 3 Hz is no index
    axes = [c for c in rest if role(c) == "frequency"]
    if not axes and roles.runs_one_way(table, rest[0]) and table.glimpse(rest[0]).min() >= 0:
        axes = roles.copies(table, rest[0])
    if not axes:
        return []
    if bode.is_simulated(table):
        _name_parts(rest, axes)
    values = [c for c in rest if c not in axes]
    traces = _labelled_traces(values)
    if not traces and len(values) in (2, len(axes)) and all(c.kind == "number" for c in values):
        values.sort(key=lambda c: role(c) == "phase" and len(values) == 2)
        traces = [list(pair) for pair in zip(values[::2], values[1::2], strict=False)]
    return [[([c for c in axes if c.position < t[0].position] or axes)[-1], *t] for t in traces]


def _name_parts(columns: list[Column], axes: list[Column]) -> None:
    """A simulator writes a complex value as two columns of one name, or between two frequencies."""
    for (label, _), group in groupby(columns, lambda c: (c.label, c in axes or c.kind != "number")):
        pair = [c for c in group if not role(c) and not is_unit(c.unit) and c not in axes]
        if len(pair) == 2 and (label or len(axes) > 1):
            pair[0].name, pair[1].name = bode.CARTESIAN


def _labelled_traces(values: list[Column]) -> list[Trace]:
    """Each complex column, each imaginary part with its real one, and each phase with its gain."""
    reals, gains = ([c for c in values if role(c) == name] for name in ("real", "gain"))
    if outputs := [c for c in values if _drive(values, c)]:
        gains = [c for c in gains if not _volts(c)] or outputs
    traces = [[c] for c in values if c.kind == "complex"]
    for sizes, second in (reals, "imag"), (gains, "phase"):
        partners = [c for c in values if role(c) == second]
        for partner in partners:
            traces += [[c, partner] for c in _closest(partner, sizes, len(partners))]
    return traces


def _closest(partner: Column, sizes: list[Column], partners: int) -> list[Column]:
    """The gains that may go with a phase: by shared words, then by unit, then by position."""

    def likeness(size: Column) -> tuple[int, bool, bool, bool]:
        shared = len(set(words(size.label)) & set(words(partner.label)))
        is_next = partner.position == size.position + 1
        is_db = size.unit.casefold() == "db"
        return shared, is_db, says(size.name, "gain"), is_next and partners > 1

    best = max(map(likeness, sizes), default=None)
    return [size for size in sizes if likeness(size) == best]


def _rows(table: Table, chosen: list[Column]) -> list[Array]:
    """The chosen columns of one run, in ascending order of frequency."""
    values = [table.values(c) * (-1 if re.match(r"[-−] ?\w", c.label) else 1) for c in chosen]
    axis, logarithm = chosen[0], _LOGARITHM.fullmatch(chosen[0].label)
    if logarithm and np.nanmax(abs(values[0])) < _HIGHEST_LOGARITHM:
        axis.name, unit = split_label(logarithm[1] or logarithm[2])
        axis.unit = axis.unit if hertz(axis.unit) else unit
        values[0] = 10 ** values[0]
    is_idle = ~np.any(values, axis=0)  # An analyser may log rows of zeros while it waits.
    is_idle &= is_idle.sum() > 1
    rows = table.run(np.where(is_idle, np.nan, values[0].real))
    if is_idle[rows].any():
        notify(f"Rows of zeros were left out, the first on line {table.line_numbers[is_idle][0]}.")
    rows = rows[~is_idle[rows]]
    for column, found in zip(chosen, values, strict=True):
        if len(bad := rows[np.isnan(found[rows])]):
            raise table.bad_cell(column, bad[0])
    rows = _ascending(table, rows, values[0][rows])
    return [values[0].real[rows], *(column[rows] for column in values[1:])]


def _ascending(table: Table, rows: Array, frequencies: Array) -> Array:
    """The first row at each frequency, in order."""
    f, lines = frequencies.real, table.line_numbers[rows]
    if len(np.unique(f)) < 2:
        raise ValueError("There are fewer than two frequencies. Check the file, and columns=.")
    if f.min() < 0 or frequencies.imag.any():
        fault = f"Line {lines[f.argmin()]} has a negative or complex frequency."
        raise Doubt(fault, *table.either_side(rows[f.argmin()] - 1, rows[np.argmax(f >= 0)]))
    steps = np.diff(f) * direction(f)
    distinct, firsts = np.unique(f, return_index=True)
    if steps.min() < 0:
        k = int(np.argmax(steps < 0))
        if len(distinct) < len(f) - (steps == 0).sum():
            fault = f"The frequency turns back at line {lines[k + 1]}."
            raise Doubt(fault, *table.either_side(rows[k], rows[k + 1]))
        notify(f"The frequencies are out of order, first on line {lines[k + 1]}. They were sorted.")
    if len(distinct) < len(f):
        line = lines[np.argmax(steps == 0) + 1]
        notify(f"Frequencies repeat, first on line {line}. Only the first row of each was kept.")
    return rows[firsts]
