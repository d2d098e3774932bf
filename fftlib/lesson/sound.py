"""Signals to listen to."""

import html

import numpy as np
from IPython.display import Audio
from numpy.typing import ArrayLike

from .._checks import positive, vector
from ._output import caption_html, publish, words

WAV = "data:audio/wav;base64,"
RATES = 3_000, 96_000  # in Hz: what browsers play
LONGEST = 60  # seconds: the sound is stored in the notebook
PEAK = 0.4  # of full scale, so that no example startles
FADE = 0.005  # seconds at each end, which would otherwise click


def play(samples: ArrayLike, fs: float, *, caption: str) -> None:
    """Display a player for samples taken at `fs` Hz. It is silent until the reader starts it.

    Every sound is scaled to the same peak. To compare loudness, join the signals into one.

    Raises:
        ValueError: if `fs` is outside 3,000 to 96,000 Hz, or the sound lasts over a minute.

    >>> from fftlib.lesson import play
    >>> play(np.sin(2 * np.pi * 440 * np.arange(8000) / 8000), 8000, caption="A tone of 440 Hz.")
    Sound: A tone of 440 Hz.
    """
    caption = words(caption, "caption", "say what the reader should listen for")
    x, rate = vector(samples, "samples", real=True), round(positive(fs, "fs"))
    if not RATES[0] <= rate <= RATES[1]:
        raise ValueError(
            f"Browsers play from {RATES[0]:,} to {RATES[1]:,} samples a second, not {fs:g}. "
            "Resample the signal, or play it at another rate."
        )
    if len(x) > LONGEST * rate:
        raise ValueError(f"The sound lasts {len(x) / rate:.0f} s. Cut it to {LONGEST} s or less.")
    n = np.arange(len(x))
    envelope = np.minimum(1, np.minimum(n, n[::-1]) / (FADE * rate))
    levels = PEAK * envelope * x / (abs(x).max() or 1)
    wav = Audio(levels, rate=rate, normalize=False).src_attr().removeprefix(WAV)
    publish(
        f"Sound: {caption}",
        {"text/html": player(WAV + wav, caption) + caption_html(caption)},
        {"kind": "sound", "caption": caption, "wav": wav},
    )


def player(source: str, caption: str) -> str:
    """An audio element that loads nothing until it is started."""
    label = html.escape(caption.replace("$", ""))
    return f'<audio controls preload="none" src="{source}" aria-label="{label}"></audio>'
