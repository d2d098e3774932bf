"""The ways in which a logger writes the time."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from fftlib import read_signal

pytestmark = pytest.mark.filterwarnings("error::fftlib.FileWarning")

START = datetime(2024, 2, 28, 23, 57, tzinfo=UTC)
MINUTES = [START + timedelta(minutes=k) for k in range(8)]  # past midnight, into a leap day


@pytest.fixture
def read(tmp_path):
    def read(times, name="Time", **options):
        path = tmp_path / "log.csv"
        path.write_text(f"{name};Level\n" + "".join(f"{t};{k % 3}\n" for k, t in enumerate(times)))
        signal = read_signal(path, **options)
        np.testing.assert_array_equal(signal.y, np.arange(len(times)) % 3)
        return signal

    return read


@pytest.mark.parametrize(
    "form",
    [
        "%I:%M:%S %p",
        "%I:%M %p",
        "%H:%M:%S",
        "%d-%b-%Y %H:%M",
        "%d %B %y %H:%M:%S",
        "%b %d, %Y %I:%M:%S %p",
        "%d.%m.%Y %H:%M",
        "%m/%d/%y %H:%M",
        "%Y-%m-%dT%H:%M:%SZ",
    ],
)
def test_a_stamp_each_minute(read, form):
    assert read([t.strftime(form) for t in MINUTES]).t == pytest.approx(60 * np.arange(8))


def test_a_clock_that_changes_its_zone(read):
    zones = [timezone(timedelta(hours=hours)) for hours in (1, 1, 2, 2, -3.5, -3.5, 0, 5.75)]
    stamps = [t.astimezone(zone).isoformat() for t, zone in zip(MINUTES, zones, strict=True)]
    assert read(stamps).t == pytest.approx(60 * np.arange(8))


@pytest.mark.parametrize(
    ("options", "step"),
    [
        ({"time_unit": "min"}, 60),
        ({"time_unit": "s"}, 1),
        ({"name": "Time (hh:mm)"}, 60),
        ({"name": "Time (mm:ss)"}, 1),
    ],
)
def test_two_fields_are_read_as_the_caller_or_the_label_says(read, options, step):
    assert read(["12:58", "12:59", "13:00", "13:01"], **options).dt == step


def test_minutes_and_seconds_start_again_on_the_hour(read):
    assert read(["59:59.0", "59:59.5", "00:00.0", "00:00.5"]).t == pytest.approx([0, 0.5, 1, 1.5])


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_unix_time_in_any_unit(read, per_second):
    first, step = int(START.timestamp()) * per_second, 3 + per_second // 1000
    signal = read([first + step * k for k in range(8)])
    assert signal.dt == pytest.approx(step / per_second, rel=1e-12)


def test_long_whole_steps_may_be_unix_time_or_microseconds(read):
    counts = [1_700_000_000 + 500 * k for k in range(8)]
    with pytest.raises(ValueError, match="no clear unit"):
        read(counts)
    assert read(counts, time_unit="us").dt == pytest.approx(5e-4)
