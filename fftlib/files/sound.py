"""A channel of a WAV file, as a Signal in units of full scale."""

import io
import warnings

import numpy as np

from .._checks import Array
from ..records import Signal
from .request import AGREES, Doubt, Key, Request, choose, notify


def is_sound(data: bytes) -> bool:
    """Whether the bytes begin as a WAV file does."""
    return data[:4] in (b"RIFF", b"RIFX", b"RF64") and data[8:12] == b"WAVE"


def read_sound(data: bytes, request: Request) -> Signal:
    """Read one channel. Whole-number samples are scaled to ±1."""
    if request.lines or request.time is not None or request.time_unit:
        raise ValueError("A WAV file has no lines or time column. Pass only column= and dt=.")
    rate, samples = _decoded(data)
    if request.dt and not np.isclose(request.dt * rate, 1, rtol=AGREES):
        notify(f"The interval given replaces the file's own, {1 / rate:g} s.")
    channels = samples.reshape(len(samples), -1).T
    keys: list[Key] = ["left", "right"] if len(channels) == 2 else [*range(len(channels))]
    key = request.column.casefold() if isinstance(request.column, str) else request.column
    if key is None:
        key = choose("channels", "column", list(zip(keys, keys, strict=True)))
    if key not in [*keys, *range(-len(keys), len(keys))]:
        raise Doubt(f"The WAV file has no channel {key!r}.", *[({"column": k}, "") for k in keys])
    position = keys.index(key) if isinstance(key, str) else key
    y = channels[position].astype(float)
    if samples.dtype.kind in "iu":
        y = y / 2.0 ** (np.iinfo(samples.dtype).bits - 1) - (samples.dtype.kind == "u")
    name = str(keys[position]) if len(keys) == 2 else ""
    return Signal(np.arange(len(y)) * (request.dt or 1 / rate), y, name=name)


def _decoded(data: bytes) -> tuple[int, Array]:
    """The rate, and the samples with a column for each channel."""
    from scipy.io import wavfile

    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            rate, samples = wavfile.read(io.BytesIO(data))
        except Exception as error:  # A damaged header fails in many ways.
            raise ValueError(f"The WAV file is unreadable ({error}). Save it as PCM.") from error
    if any("EOF" in str(warning.message) for warning in said):
        notify(f"The WAV file is cut short. The {len(samples)} samples that remain were read.")
    if len(samples) < 2 or rate <= 0:
        raise ValueError("The WAV file has fewer than two samples, or no rate. Record it again.")
    return rate, samples
