"""Hz or rad/s, decibels or a ratio, degrees or radians: as given, as labelled, or as proved."""

import math
import re
from itertools import product

import numpy as np

from .._checks import Array
from . import notes
from .labels import ANGULAR, FREQUENCY, hertz, radians, says, words
from .request import Doubt, notify
from .roles import copies, role
from .table import Column, Table

Form = tuple[str, str]  # what two columns hold, such as ("dB", "deg")
CARTESIAN = ("real", "imag")
MAX_DB = 400  # Anything larger is a ratio.
AGREES = 0.35  # A misfit to Bode's relation below this is a fit, if no rival is within twice it.
NOISE = 0.05  # radians added to every misfit, so that a phase near zero proves nothing
FEWEST, GRID = 5, 100  # frequencies that the relation needs, and those that it is tried on
WRAP = 0.85  # of a turn: the least jump of a phase that wraps
PLATEAU, SUNK = 0.8, 1 / 30  # of the largest gain: one above this is level, and one below is nil

_ANGLES = {"deg": math.pi / 180, "rad": 1.0, "π": math.pi}
_LEVEL = r"(?i)db[mvu]|m?v(pp|rms)?|mv/v|[mkμ]"  # a gain only if the input was 1 of that unit
_RATIO = r"(?i)ratio|lin(ear)?|abs|vm|v/v|[km]?(ohms?|Ω)"


def is_simulated(table: Table) -> bool:
    """Whether the table is laid out as ngspice's wrdata writes it, and so is in hertz."""
    is_printed_so = re.fullmatch(r"( +-?\d\.\d+e...)+ ", table.rows[0])
    return bool(is_printed_so) or len(copies(table, table.columns[0])) > 1


def frequency_size(table: Table, column: Column) -> float:
    """The size of the frequency column's unit in Hz."""
    given, *others = table.request.units or [None]
    unit = column.unit or notes.frequency_unit(table)
    unit += "Hz" if unit in ("k", "K", "M", "G") else ""
    if unit in ("", "1/s", "s^-1", "s-1") and says(column.name, ANGULAR):
        unit = "rad/s"
    if given and hertz(unit) not in (None, hertz(str(given))):
        notify(f"The frequencies were read in {given!r}, but the file says {unit!r}.")
    mentioned = [other for other in notes.loose_units(table) if hertz(other) not in (None, 1)]
    is_named = re.fullmatch(FREQUENCY, " ".join(words(column.name)))
    if not unit and not mentioned and is_named:
        unit = "Hz"
    elif not (unit or given or column.label) and is_simulated(table):
        notify("The table is laid out as a circuit simulator writes it, and was read in hertz.")
        unit = "Hz"
    if size := hertz(str(given or unit)):
        return size
    raise Doubt(
        f"The frequencies of column {column} may be in Hz or rad/s, or a multiple"
        + (f": {given or unit!r} is not a known unit." if given or unit else "."),
        *[({"units": (u, *others)}, "") for u in dict.fromkeys([*mentioned, "Hz", "rad/s"])],
    )


def _meaning(unit: str) -> str:
    """The usual spelling of what a column of a trace holds, or '' if it is none of these."""
    if size := radians(unit):
        return "rad" if size == 1 else "deg"
    if re.fullmatch(f"{_RATIO}|[-x1]", unit):
        return "ratio"
    return {"db": "dB", "%": "%", "real": "real", "imag": "imag"}.get(unit.casefold(), "")


def _labelled(column: Column) -> str:
    """What the label says that a column holds, or '' if it does not say."""
    if role(column) in CARTESIAN:
        return role(column)
    if says(column.label, "π|pi") and not radians(column.unit):
        return "π"
    if re.fullmatch(_LEVEL, column.unit) or _meaning(column.unit):
        return _meaning(column.unit)
    if says(column.label, "v?db|decibels?|20log(10)?"):
        return "dB"
    return next((_meaning(w) for w in words(column.label) if len(w) > 1 and _meaning(w)), "")


def polar(form: Form, first: Array, second: Array) -> tuple[Array, Array]:
    """The gain as a ratio, and the phase in radians."""
    if form == CARTESIAN:
        return np.hypot(first, second), np.arctan2(second, first)
    gain = 10 ** (first / 20) if form[0] == "dB" else first / (100 if form[0] == "%" else 1)
    return gain, second * _ANGLES[form[1]]


def find_form(table: Table, pair: list[Column], f: Array, first: Array, second: Array) -> Form:
    """What two columns hold. The caller's word comes first, then the labels, then the numbers."""
    axis_unit, *given = table.request.given_units
    known = [_known(column, unit) for column, unit in zip(pair, given, strict=True)]
    is_labelled = bool({role(column) for column in pair} & {"gain", "phase"})
    forms = [*product(["dB", "ratio", "%"], _ANGLES), CARTESIAN]
    forms = [form for form in forms if _is_possible(form, known, first, second)]
    if is_labelled and not any(given):
        forms = [form for form in forms if form != CARTESIAN or "real" in known]
    subject = f"Columns {table.describe(*pair)}"
    if not forms:
        raise ValueError(
            f"{subject} cannot be {' and '.join(unit or 'any' for unit in known)}: the first "
            f"runs from {first.min():g} to {first.max():g}. Check the columns and their units."
        )
    if not known[0] and re.fullmatch(_LEVEL, pair[0].unit):
        fault = f"A gain in {pair[0].unit!r} is neither dB nor a ratio."
        plain = "dB" if "db" in pair[0].unit.casefold() else "ratio"
        raise Doubt(fault, ({"units": (axis_unit, plain, given[1])}, "to take it as written"))
    proved = _proved(forms, f, first, second)
    if len(proved) > 1:
        doubts = [("in dB or a plain ratio", 0), ("in degrees or radians", 1)]
        open_ = [doubt for doubt, j in doubts if len({form[j] for form in proved}) > 1]
        fault = f"{subject} may be {', and '.join(open_)}{', or parts' * (CARTESIAN in proved)}."
        raise Doubt(fault, *[({"units": (axis_unit, *form)}, "") for form in proved])
    if not is_labelled and not all(known):
        notify(f"{subject} were read as {' and '.join(proved[0])}, which fit the numbers.")
    return proved[0]


def _known(column: Column, given: str | None) -> str:
    """What a column holds by the caller's word, or else by its label, or '' if neither says."""
    labelled = _labelled(column)
    if given and labelled not in ("", _meaning(str(given))):
        notify(f"Column {column} was read as {given!r}, but says {labelled!r}.")
    return (_meaning(str(given)) or "unknown") if given else labelled


def _is_possible(form: Form, known: list[str], first: Array, second: Array) -> bool:
    """Whether the form agrees with what is known. Per cent and π are never guessed."""
    agrees = all(u == k if k else u not in ("%", "π") for u, k in zip(form, known, strict=True))
    in_range = first.max() < MAX_DB if form[0] == "dB" else form == CARTESIAN or first.min() >= 0
    return agrees and bool(in_range)


def _proved(forms: list[Form], f: Array, first: Array, second: Array) -> list[Form]:
    """The forms that the numbers leave open."""
    if len(forms) > 1:
        best, rival, *_ = sorted((_misfit(f, *polar(form, first, second)), form) for form in forms)
        if best[0] < min(AGREES, rival[0] / 2):
            return [best[1]]
    for unit, other in ("deg", "rad"), ("rad", "deg"):  # A wrapped phase jumps by a whole turn.
        turns = second * _ANGLES[unit] / math.tau
        if abs(np.diff(turns)).max() > WRAP and np.ptp(turns) < 1.001:
            forms = [form for form in forms if form[1] != other] or forms
    if first.min() >= 0 and _rolls_off_to_zero(first):
        forms = [form for form in forms if form[0] != "dB"] or forms
    return forms


def _misfit(f: Array, gain: Array, phase: Array) -> float:
    """How far the phase is from the one that Bode's relation gives, in radians or as a share.

    That phase is π/2 times the gain's log-log slope, averaged with the weight ln coth|u/2| over
    u = ln(f′/f). A change of sign and a delay are allowed for.
    """
    usable = (f > 0) & (gain > 0)
    if usable.sum() < FEWEST:
        return math.inf
    measured = np.log(f[usable])
    u = np.linspace(measured[0], measured[-1], GRID)
    slope = np.gradient(np.interp(u, measured, np.log(gain[usable])), u)
    weights = -np.log(np.tanh(np.maximum(abs(u[:, None] - u), (u[1] - u[0]) / 5) / 2))
    expected = math.pi / 2 * (weights @ slope) / weights.sum(axis=1)
    phase = np.interp(u, measured, np.unwrap(phase[usable]))
    offset = math.pi * round(np.mean((phase - expected)[: GRID // 5]) / math.pi)
    excess, lag = phase - offset - expected, np.exp(u - u[-1])
    excess -= lag * min(excess @ lag / (lag @ lag), 0)
    error, *sizes = np.sqrt(np.mean(np.square([excess, phase, phase - offset]), axis=1))
    return float((error + NOISE) / np.clip(min(sizes), NOISE, 1))


def _rolls_off_to_zero(values: Array) -> bool:
    """Whether a peak or a plateau sinks towards zero. Decibels would pass through it."""
    top, edge = values.max(), max(2, len(values) // 5)
    level = max(values[:edge].min(), values[-edge:].min()) > PLATEAU * top
    peaked = max(values[0], values[-1]) < PLATEAU * top
    is_near_unity = 0.5 < top <= 2  # as few gains in dB are at their largest
    small = (values < SUNK * top).sum() >= 3 or is_near_unity and values.min() < top / 2
    return bool((level or peaked) and small)
