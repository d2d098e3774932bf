"""Putting samples on an even grid: telling rounded times from uneven ones, and resampling."""

import numpy as np

from .._checks import Array
from .request import notify
from .source import MAX_LINES

STEADY = 0.75  # the share of steps that must be alike in a steady record
GAP = 10  # A step this many times the usual one, in a record that is otherwise steady, is a gap.
COARSE = 1.3  # A last digit worth more steps than this cannot tell one row from the next.
RESIDUE = 1e-6  # This share of a step is left by arithmetic, as in a trigger at 4e-15 s.
SINGLE = 0.05  # of a step: the most that is put down to times that were 32-bit floats
EXACT, JITTER = 1e-4, 0.6  # of a step: how far a crystal's steps may differ, and a program's
REPEATS = 0.25  # A clock whose time repeats in more than this share of rows is a coarse one.
PER_ROW = 16  # new samples at most, where a simulator took short steps because the signal is fast
PER_EDGE = 100  # new samples for each edge that a logic analyser logged
MISSED = 0.5  # A peak that loses this share of the range fell through the grid; noise loses less.
NOTICEABLE = 0.01  # the least loss that is reported
MOST_FIGURES = 12  # With more, times are as good as exact.
HALVINGS = 50  # of the range of steps: down to rounding


def rounded_grid(t: Array) -> Array | None:
    """The even times that print as these ascending ones, or None if there are none."""
    k, steps = np.arange(len(t)), np.diff(t)
    dt = (t[-1] - t[0]) / k[-1]
    slack = RESIDUE * dt + 4 * np.spacing(abs(t).max())
    if abs(t - t[0] - dt * k).max() <= slack:
        return t[0] + dt * k
    digit = _last_digit(np.where(abs(t) < RESIDUE * dt, 0, t))
    # Where the last digit is about one step, a doubled row or a lost one would pass for rounding.
    fine = steps[np.maximum(digit[:-1], digit[1:]) < COARSE * dt]
    usual = np.median(steps)
    if (fine == 0).any() or usual and (fine > (1 + JITTER) * usual).sum() in (1, 2):
        return None
    single = min(float(np.finfo(np.float32).eps) * abs(t).max(), SINGLE * dt)
    reach = digit / 2 + slack + single
    return _line_within(t - reach, t + reach, dt, t[0])


def _line_within(low: Array, high: Array, dt: float, start: float) -> Array | None:
    """Even times between these bounds, with a round step or rate, and this start if they allow."""
    k = np.arange(len(low))
    least, most = (low[-1] - high[0]) / k[-1], (high[-1] - low[0]) / k[-1]
    for _ in range(HALVINGS):  # The two points that conflict tell which way the step must go.
        early, late = low - dt * k, high - dt * k
        if early.max() <= late.min():
            break
        least, most = (dt, most) if early.argmax() > late.argmin() else (least, dt)
        dt = (least + most) / 2
    else:
        return None
    rounder = (x for n in range(6) for x in (float(f"{dt:.{n}e}"), 1 / float(f"{1 / dt:.{n}e}")))
    for step in (*rounder, dt):
        earliest, latest = (low - step * k).max(), (high - step * k).min()
        if earliest <= latest:
            break
    return (start if earliest <= start <= latest else (earliest + latest) / 2) + step * k


def _last_digit(t: Array) -> Array:
    """The worth of each time's last printed digit, for fixed decimals or significant figures."""

    def coarsest(unit: Array) -> Array:
        for figures in range(MOST_FIGURES + 1):
            counts = t / unit * 10.0**figures
            if (abs(counts - counts.round()) <= RESIDUE + 1e-15 * abs(counts)).all():
                return unit / 10.0**figures
        return 0 * unit

    decade = 10 ** np.floor(np.log10(np.where(t == 0, abs(t[t != 0]).min(), abs(t))) + 1e-12)
    return np.maximum(coarsest(decade), coarsest(np.full(len(t), decade.max())))


def usual_step(t: Array) -> float | None:
    """The step of a record that is steady but for jitter and lost rows; otherwise None."""
    steps = np.diff(np.unique(t))
    for jitter in EXACT, JITTER:
        near = abs(steps / np.median(steps) - 1) < jitter
        if near.mean() >= STEADY:
            return float(steps[near].mean())
    return None


def only_jumps(t: Array, y: Array) -> bool:
    """Whether the record logs each change as two rows with one time: before it, and after."""
    changes, repeats = np.diff(y) != 0, np.diff(t) == 0
    return bool(repeats[changes].all() and changes.sum() > repeats.sum() / 2)


def resample(t: Array, y: Array, lines: Array, unit: float, edges: bool) -> tuple[Array, Array]:
    """The record on an even grid, with a notice of all that this changed.

    The grid follows from the times, so that a file's channels share it, unless a pulse needs a
    finer one. With `edges`, the rows are the changes of logic levels.
    """
    steps, jumps = np.diff(t), only_jumps(t, y)
    said = (
        f"The times are uneven: steps run from {steps.min() * unit:.4g} s to "
        f"{steps.max() * unit:.4g} s, the longest before line {lines[steps.argmax() + 1]}. "
    )
    if steps.min() == 0:
        is_coarse = (steps == 0).mean() > REPEATS and not jumps
        t = _within_ticks(t) if is_coarse else t
        fate = "its rows were spread over the tick" if is_coarse else "the later value holds"
        said += f"Where a time repeats (first on line {lines[steps.argmin() + 1]}), {fate}. "
    if held := jumps or len(np.unique(y)) == 2:
        said += "The values are levels, so each was held until the next. "
    grid, values, losses = _on_grid(t, y, held, edges)
    if losses.max() > NOTICEABLE:
        said += (
            f"Peaks or pulses between the new samples lose up to {losses.max():.0%} of the range, "
            f"the most on line {lines[losses.argmax()]}. "
        )
    step = (t[-1] - t[0]) / (len(grid) - 1)
    notify(f"{said}The record was resampled every {step * unit:.6g} s.")
    return grid, values


def _on_grid(t: Array, y: Array, held: bool, edges: bool) -> tuple[Array, Array, Array]:
    """Even times that miss no pulse, the values there, and the share that each row loses."""
    steady, span = None if edges else usual_step(t), t[-1] - t[0]
    mean, lasts = span / len(t), np.diff(t, append=np.inf)
    varying = mean / PER_EDGE if edges else np.clip(np.median(np.diff(t)), mean / PER_ROW, mean)
    count = int(np.clip(round(span / (steady or varying)), 1, MAX_LINES))
    # Only rows that are closer than jitter would bring them can call for a finer grid.
    is_brief = lasts < (steady / 2 if steady else np.inf)
    while True:
        grid = np.linspace(t[0], t[-1], count + 1)
        # A jittered row belongs to the nearest grid point, and an edge to the next.
        ahead = (0.5 if steady else RESIDUE) * span / count
        values, losses = _hold(t, y, grid + ahead) if held else _join(t, y, grid)
        losses *= lasts > 0  # The value before a jump lasts no time.
        if (losses * is_brief).max() < MISSED or count == MAX_LINES:
            return grid, values, losses
        count = min(4 * count, MAX_LINES)


def _within_ticks(t: Array) -> Array:
    """Share each tick of a coarse clock among the rows that show it."""
    ticks, first = np.unique(t, return_index=True)
    rate = (len(t) - 1) / (t[-1] - t[0])
    ends = np.append(first, len(t)), np.append(ticks, ticks[-1] + (len(t) - first[-1]) / rate)
    return np.interp(np.arange(len(t)), *ends)


def _hold(t: Array, y: Array, grid: Array) -> tuple[Array, Array]:
    """The level at each new time, and for each row 1 if its level was missed, or else 0."""
    rows = np.searchsorted(t, grid, side="right") - 1
    stretch = np.cumsum(np.diff(y, prepend=y[0]) != 0)
    return y[rows], np.isin(stretch, stretch[rows], invert=True).astype(float)


def _join(t: Array, y: Array, grid: Array) -> tuple[Array, Array]:
    """The new samples, and the share of the range by which each row lies outside its two."""
    values, after = interpolate(t, y, grid), np.searchsorted(grid, t).clip(1, len(grid) - 1)
    around = values.real[[after - 1, after]]
    outside = np.maximum(y.real - around.max(axis=0), around.min(axis=0) - y.real)
    return values, outside / (np.ptp(y.real) or 1)


def interpolate(t: Array, y: Array, wanted: Array) -> Array:
    """Piecewise cubics that never overshoot the samples, and that jump where a time repeats."""
    from scipy.interpolate import PchipInterpolator

    if np.iscomplexobj(y):
        return interpolate(t, y.real, wanted) + 1j * interpolate(t, y.imag, wanted)
    steps = np.diff(t, append=np.inf)
    knots = t - (steps == 0) * steps[steps > 0].min() / 1000
    distinct = np.diff(knots, append=np.inf) > 0
    return PchipInterpolator(knots[distinct], y[distinct])(wanted)
