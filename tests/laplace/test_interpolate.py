"""Reading a periodic curve between its samples."""

import numpy as np
import pytest

from fftlib.laplace.interpolate import interpolate


@pytest.mark.parametrize("size", [1e-280, 1.0, 1e305])
def test_a_wave_is_read_on_beside_and_between_its_samples(size):
    def wave(x):
        return np.cos(2 * np.pi * x / 64 + 1)

    beside = [0, 1e-300, -1e-20, 3, np.nextafter(3, 0), np.nextafter(3, 4)]
    x = np.append(beside, np.linspace(-5, 50, 3000))
    got = interpolate(size * wave(np.arange(64)), x)
    assert got / size == pytest.approx(wave(x), abs=5e-15, rel=0)
