"""Layouts that instruments and programs write, and the doubts that must stop the reader."""

import datetime
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy.io import wavfile

from fftlib import FileWarning, read_signal
from fftlib.files import source

pytestmark = pytest.mark.filterwarnings("error::fftlib.FileWarning")

DATA = Path(__file__).parents[1] / "data" / "measured"
N = 40
Y = np.round(1.5 + 2 * np.sin(0.3 * np.arange(N)), 4)


def rows(template, which=range(N)):
    """Rows of the record Y, sampled every 2 ms. z is a second channel."""
    fields = ({"k": k, "t": k / 500, "ms": 2 * k, "y": Y[k], "z": 7 - Y[k]} for k in which)
    return "".join(template.format(**f) + "\n" for f in fields)


def commas(text):
    return text.replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, *arguments, **options):
        path = tmp_path / "record.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_signal(path, *arguments, **options)

    return read


def check(signal, start=0.0):
    np.testing.assert_allclose(signal.t, start + np.arange(N) / 500, rtol=0, atol=1e-9)
    np.testing.assert_allclose(signal.y, Y, rtol=1e-12)


LVM = (
    "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDate\t2024/03/01\n"
    "Time\t10:15:00.25\n***End_of_Header***\t\n\nChannels\t2\t\t\nSamples\t40\t40\t\n"
    "Date\t2024/03/01\t2024/03/01\t\nX_Dimension\tTime\tTime\t\nX0\t0.0000E+0\t0.0000E+0\t\n"
    "Delta_X\t0.002000\t0.002000\t\n***End_of_Header***\t\t\t\nX_Value\tInput\tOutput\tComment\n"
)
LAYOUTS = {
    "keys above": (
        "Model,DPO\nHorizontal Units,S\nHorizontal Scale,0.004\nSample Interval,0.002\n"
        "Record Length,40\n,,\nLabel,,\nTIME,CH1,CH2\n" + rows("{t},{z},{y}"),
        {"column": "ch2"},
    ),
    "notes beside two channels": (
        rows("Record Length,40,Points,{t},{z},,Record Length,40,Points,{t},{y}", [0])
        + rows("Sample Interval,0.002,s,{t},{z},,Sample Interval,0.002,s,{t},{y}", [1])
        + rows(",,,{t},{z},,,,,{t},{y}", range(2, N)),
        {"column": 3},
    ),
    "row of units": ("X,CH1,CH2,\nSecond,Volt,Volt,\n" + rows("{t},{z},{y},"), {"column": "CH2"}),
    "timing in the names": ("CH1(V),t0 = 0s, tInc = 2e-03,\n" + rows("{y},,"), {}),
    "source row": (
        "Record Length,Analog:40\nSample Interval,CH1:0.002\nVertical Scale,CH1:0.5\n"
        "Source,CH1\nSecond,Value\n" + rows("{t},{y}"),
        {},
    ),
    "units for names": (
        "Sample Rate,500.0\nHorizontal Scale, 0.01\nSecond,Volt\n" + rows("{t},{y}"),
        {},
    ),
    "numbered channels": (
        "x-axis,1,2\nsecond,Volt,Volt\n" + rows("{t:+E},{z},{y}"),
        {"column": "2"},
    ),
    "segments": (
        "SCOPE,5123,Waveform\nSegments,1,SegmentSize,40\nSegment,TrigTime,TimeSinceSegment1\n"
        "#1,14-Mar-2024 10:00:00,0\nTime,Ampl\n" + rows("{t},{y}"),
        {},
    ),
    "bracketed units": ("Time\tChannel A\n(ms)\t(V)\n\n" + commas(rows("{ms:.5f}\t{y}")), {}),
    "comments": (
        "#Scope\n#Date Time: 2024-03-01 10:00:00.123\n#Sample rate: 500Hz\n#Samples: 40\n\n"
        "Time (s),Channel 1 (V),Channel 2 (V)\n" + rows("{t},{z},{y}"),
        {"column": "channel 2"},
    ),
    "lvm": (LVM + rows("{t:.6f}\t{z}\t{y}"), {"column": "output"}),
    "lvm without times": (LVM + rows("\t{z}\t{y}"), {"column": "output"}),
    "lvm with commas": (commas(LVM + rows("\t{z}\t{y}")), {"column": "output"}),
    "spice nodes": ("time\tV(in)\tV(out)\n" + rows("{t:e}\t{z}\t{y}"), {"column": "v(out)"}),
    "time before each channel": (rows(" {t:e}  {z:e}  {t:e}  {y:e} "), {"column": 3}),
    "pages": (
        "".join(
            "Index   time            v(1)\n" + "-" * 40 + "\n" + rows("{k}\t{t:e}\t{y:e}\t", part)
            for part in (range(25), range(25, N))
        ),
        {},
    ),
    "savetxt": ("# time (ms), volts\n" + rows("{ms:.18e} {y:.18e}"), {}),
    "savetxt with commas": ("# t_ms,y\n" + rows("{ms},{y}"), {}),
    "no header": (rows("{t},{y}"), {}),
    "title only": ("Experiment 3\n" + rows("{t},{y}"), {}),
    "percent comments": ("% run 2\n% t/ms  u/V\n" + rows("{ms}  {y}"), {}),
    "spaced names": ("Time (ms) Output voltage (V)\n" + rows("{ms} {y}"), {}),
    "index": (",time,y\n" + rows("{k},{t},{y}"), {}),
    "two indexes": (",Unnamed: 0,time,y\n" + rows("{k},{ms},{t},{y}"), {}),
    "index and numbered names": (",0,1\n" + rows("{k},{t},{y}"), {}),
    "numbered names": ("0,1\n" + rows("{t},{y}"), {}),
    "time as the index": (",y\n" + rows("{t},{y}"), {}),
    "printed frame": ("    time  y\n" + rows("{k}  {t}  {y}"), {}),
    "row names": ('"time","y"\n' + rows('"{k}",{t},{y}'), {}),
    "index without a header": (rows("{k},{t},{y}"), {}),
    "index with dt": ("sample,y\n" + rows("{k},{y}"), {"dt": 0.002}),
    "one column": (rows("{y}"), {"dt": 0.002}),
    "one column with commas": ("U\n" + commas(rows("{y}")), {"dt": 0.002, "decimal": ","}),
    "rate in a note": ("Sampling frequency (kHz): 0.5\nvolts\n" + rows("{y}"), {}),
    "interval in a note": ("# dt = 2 ms\n" + rows("{y}"), {}),
    "serial monitor": (rows("10:15:00.{ms:03} -> {y}"), {}),
    "serial timer": ("Ready\nmillis,value\n" + rows("10:15:01.000 -> {ms},{y}"), {}),
    "labelled values": (rows("millis:{ms},a:{z},b:{y}"), {"column": "b"}),
    "units in cells": (rows("Time: {ms} ms, Voltage: {y} V"), {}),
    "units after spaces": (rows("{ms} ms {y} V"), {}),
    "iso stamps": ("when,y\n" + rows("2024-03-01T10:15:00.{ms:03}+01:00,{y}"), {}),
    "date and time": ("Date;Time;y\n" + commas(rows("01/02/2024;10:15:00.{ms:03};{y}")), {}),
    "twelve hours": (rows("1/2/2024 1:15:00.{ms:03} PM {y}"), {}),
    "unix milliseconds": ("timestamp,y\n" + rows("1709288100{ms:03},{y}"), {}),
    "unix nanoseconds": ("time,y\n" + rows("1709288100{ms:03}000000,{y}"), {}),
    "unix seconds": ("time,y\n" + rows("1709288100.{ms:03},{y}"), {}),
    "time last": ("y,Time [ms]\n" + rows("{y},{ms}"), {}),
    "temperature first": ("T (°C),t (s)\n" + rows("{y},{t}"), {}),
    "newest first": ("t,y\n" + rows("{t},{y}", reversed(range(N))), {}),
    "quoted commas": ('"t (s)","y"\n' + commas(rows('"{t}"|"{y}"')).replace("|", ","), {}),
    "sep line": ("sep=;\nt;y\n" + rows("{t};{y}") + "\nEnd of data\n", {}),
    "text column": ("id,t,y,state\n" + rows("probe,{t},{y},ok"), {}),
    "notes at the right": (
        "t,y,,gain,10\n" + rows("{t},{y},,offset,0.5", [0]) + rows("{t},{y}", range(1, N)),
        {},
    ),
    "note touching the data": (
        "Note,t,y\n" + rows("on,{t},{y}", [0]) + rows(",{t},{y}", range(1, N)),
        {},
    ),
    "line break in a name": ('"Time\n(ms)","U\n(V)"\n' + rows("{ms},{y}"), {}),
    "dash for a unit": ("Time (ms),U\n-,V\n" + rows("{ms},{y}"), {}),
    "stamped names": ("10:15:00.000 -> millis,value\n" + rows("10:15:01.000 -> {ms},{y}"), {}),
    "remark under the names": ("Time (ms),U\n# probe, 10x\n" + rows("{ms},{y}"), {}),
    "title under bare names": ("time\tU\nFirst run\n" + rows("{t}\t{y}"), {"column": "U"}),
    "nameless channel": ("Time (ms),\n" + rows("{ms},{y}"), {}),
    "settings above": ("Start,Increment\n0,0.002\nX,CH1\n" + rows("{k},{y}"), {}),
    "unit joined to the name": ("Time(s),CH1V,CH2V\n" + rows("{t},{z},{y}"), {"column": "CH2"}),
    "durations": ("time,y\n" + rows("0 days 00:00:00.{ms:03}000,{y}"), {}),
    "clock and timer": ("time,seconds_elapsed,z\n" + rows("1709288100{ms:03},{t},{y}"), {}),
    "part of a label": (
        "Time interval  :,2000.0uS\n\nindex,CH1_Voltage(mV),CH2_Voltage(mV)\n"
        + rows("{k},{z},{y}"),
        {"column": "CH2"},
    ),
    "channel in brackets": ("Time,X(CH1),X(CH2)\n" + rows("{t},{z},{y}"), {"column": "CH2"}),
    "names among the notes": (
        rows("Source,CH1,,{t},{z},,Source,CH2,,{t},{y}", [0])
        + rows(",,,{t},{z},,,,,{t},{y}", range(1, N)),
        {"column": "CH2"},
    ),
    "units above the names": ("ms,V\nTime,U\n" + rows("{ms},{y}"), {}),
    "unit in a remark": ("# all times in ms\nt,U\n" + rows("{ms},{y}"), {}),
    "unit with an origin": ("Time (ms since start),U\n" + rows("{ms},{y}"), {}),
    "rate in prose": ("# sampled at 500 Hz\nU\n" + rows("{y}"), {}),
    "logger with three rows of names": (
        "TIMESTAMP,RECORD,T_C\nTS,RN,Deg C\n,,Smp\n" + rows("2024-03-01 10:15:00.{ms:03},{k},{y}"),
        {},
    ),
    "bracketed stamps": (rows("[2024-03-01 10:15:00.{ms:03}] {y}"), {}),
    "unit run into the name": ("tMs,U\n" + rows("{ms},{y}"), {}),
    "one for a unit": ("Time,U\nms,1\n" + rows("{ms},{y}"), {}),
    "units of other things": (
        "Settling (ms): 10\nPulse,5,ms\n#timebase=2000(ps)\nTime,U\n" + rows("{t},{y}"),
        {},
    ),
    "true minus": ("t,y\n" + rows("{t},{y}").replace("-", "−"), {}),
    "nul bytes": (("t,y\n" + rows("{t},\0{y}")).encode() + b"\0" * 500, {}),
    "cyrillic": (("Время (мс);Напряжение (В)\n" + rows("{ms};{y}")).encode("cp1251"), {}),
    "utf-16 unmarked": (("t (ms)\ty\n" + rows("{ms}\t{y}")).encode("utf-16-le"), {}),
    "old line ends": (("t,y\n" + rows("{t},{y}")).replace("\n", "\r"), {}),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(read, name):
    content, options = LAYOUTS[name]
    check(read(content, **options))


@pytest.mark.parametrize(
    ("name", "column", "start"),
    [
        ("scope_notes_beside_data.csv", None, 0),
        ("scope_start_and_increment.csv", "CH2", -0.0125),
        ("spreadsheet_semicolons_ms.csv", None, 0),
    ],
)
def test_sample_files(name, column, start):
    t, y = read_signal(DATA / name, column)
    np.testing.assert_allclose(t, start + np.arange(200) / 1000, atol=1e-12)
    np.testing.assert_allclose(y, 1.5 + 2 * np.sin(100 * np.pi * t), atol=1e-6)


@pytest.mark.parametrize(
    "notes", ["Start:,0\nXInc:,2E-03\nXOrg:,-0.1", "SampleRate,500\nHOffset,-0.1"]
)
def test_a_stated_origin(read, notes):
    check(read(notes + "\nData:,\n" + rows("{y}")), start=-0.1)


def test_a_workbook_with_the_date_and_the_time_apart(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "U"])
    for k, y in enumerate(Y):
        when = datetime.datetime(2024, 3, 1, 12) + datetime.timedelta(hours=k)
        book.active.append([when.date(), when.time(), y])
    book.save(tmp_path / "a.xlsx")
    np.testing.assert_allclose(tuple(read_signal(tmp_path / "a.xlsx")), [3600 * np.arange(N), Y])


def test_uneven_steps_are_resampled_with_a_warning():
    with pytest.warns(FileWarning, match="uneven.*resampled") as said:
        t, y = read_signal(DATA / "phone_uneven_steps.csv", "acceleration Z")
    assert said[0].filename == __file__
    np.testing.assert_allclose(y, 1.5 + 2 * np.sin(100 * np.pi * t), atol=0.03)


def with_row(k, row):
    return "t,y\n" + rows("{t},{y}", range(k)) + row + "\n" + rows("{t},{y}", range(k + 1, N))


DOUBTS = {  # the file, what the message must say, and the arguments that then settle it
    "no time": ("y\n" + rows("{y}"), "dt=", {"dt": 0.002}),
    "index is not time": (",y\n" + rows("{k},{y}"), "dt=", {"dt": 0.002}),
    "bare index": (rows("{k},{y}"), "dt=", {"dt": 0.002}),
    "whole numbers": ("time,y\n" + rows("{ms},{y}"), "time_unit=", {"time_unit": "ms"}),
    "unknown unit": ("time (ticks),y\n" + rows("{ms}.0,{y}"), "'ticks'", {"time_unit": "ms"}),
    "scaled unit": ("time x1e-3,y\n" + rows("{ms}.0,{y}"), "time_unit=", {"time_unit": "ms"}),
    "not time": (
        "x (mm),y\n" + rows("{t},{y}"),
        "time=",
        {"time": 0, "time_unit": "s", "column": 1},
    ),
    "unit in a title": (
        "Times (ms) against volts\n" + rows("{ms}.0001,{y}").replace("0001", "0000001"),
        "time_unit=",
        {"time_unit": "ms"},
    ),
    "unit in a loose note": (
        "# Units: ms, V\nTime,U\n" + rows("{ms}.0000001,{y}"),
        "time_unit=",
        {"time_unit": "ms"},
    ),
    "dates in words": (
        "Time,U\n" + rows("Thu Mar 14 10:15:{k:02} 2024,{y}"),
        "dt=",
        {"dt": 0.002},
    ),
    "two clocks": ("time (s),time2 (s),y\n" + rows("{k},{t},{y}"), "time=", {"time": 1}),
    "time slips back": (
        "t (ms),y\n" + rows("{ms},{y}") + rows("{ms},{y}", range(30, N)),
        r"line 42.*lines=\(2, 41\)",
        {"lines": (2, 41)},
    ),
    "cut last row": ("t,y\n" + rows("{t},{y}") + "0.08,1.2e", "Line 42", {"lines": (2, 41)}),
    "two intervals": ("dt,0.002\nInterval,5\ny\n" + rows("{y}"), "dt=", {"dt": 0.002}),
    "rate with a comma": ("# rate: 1,000 Hz\n" + rows("{y}"), "dt=", {"dt": 0.002}),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_doubt_stops_and_the_named_argument_settles_it(read, name):
    content, message, options = DOUBTS[name]
    with pytest.raises(ValueError, match=message):
        read(content)
    check(read(content, **options))


CHOICES = {  # the file, what the warning must say, and the arguments that choose the record Y
    "channels": ("t,a,b\n" + rows("{t},{z},{y}"), "column='a' or column='b'", {"column": "B"}),
    "channels of one name": (
        "Channel,CH 1,CH 2\nTime (s),U (V),U (V)\n" + rows("{t},{z},{y}"),
        "column=1 or column=2",
        {"column": "CH 2"},
    ),
    "runs": (
        "time\tV(a)\nStep Information: R=1K  (Run: 1/2)\n"
        + rows("{t}\t{z}")
        + "Step Information: R=2K  (Run: 2/2)\n"
        + rows("{t}\t{y}"),
        r"2 runs.*lines=\(3, 42\) or lines=\(44, 83\)",
        {"lines": (44, 83), "column": "V(a)"},
    ),
    "runs with no title": (
        "t (ms),y\n" + rows("{ms},{z}") + rows("{ms},{y}"),
        r"lines=\(2, 41\) or lines=\(42, 81\)",
        {"lines": (42, None)},
    ),
    "tables of one shape": (
        "Time (s),A (V)\n" + rows("{t},{z}") + "\nTime (s),B (V)\n" + rows("{t},{y}"),
        r"2 tables.*lines=\(2, 41\) or lines=\(44, 83\)",
        {"lines": (44, 83), "column": "B"},
    ),
    "a table with plainer names": (
        "Time (ms),A\n" + rows("{ms},{z}") + "\nX,B,C\n" + rows("{t},1,{y}"),
        "2 tables",
        {"lines": (44, 83), "column": "C"},
    ),
}


@pytest.mark.parametrize("name", CHOICES)
def test_the_first_of_several_is_read_and_the_named_argument_chooses(read, name):
    content, message, options = CHOICES[name]
    with pytest.warns(FileWarning, match=message):
        np.testing.assert_allclose(read(content).y, 7 - Y)
    check(read(content, **options))


@pytest.mark.parametrize("k", [0, 1, 20, N - 1])
@pytest.mark.parametrize("cell", ["ERR", "nan", "#N/A", "∞", "9.9E+37", "1.2.3", "1_0", "1.5x"])
def test_a_bad_cell_names_its_line(read, k, cell):
    with pytest.raises(ValueError, match=f"Line {k + 2} .*gaps='interpolate'"):
        read(with_row(k, f"{k / 500},{cell}"))


@pytest.mark.parametrize("k", [0, 1, 20])
@pytest.mark.parametrize("cell", ["", "oops", "0.0O1"])
def test_a_bad_time_names_its_line(read, k, cell):
    with pytest.raises(ValueError, match=f"Line {k + 2} "):
        read(with_row(k, f"{cell},1.5"))


def test_a_first_row_of_nothing_and_zero_is_not_a_header(read):
    with pytest.raises(ValueError, match="Line 2 has an empty cell"):
        read("t (ms),y\n,0\n0.5,1.5\n1.0,2.5\n1.5,2.0\n")


def test_commas_in_both_roles(read):
    with pytest.raises(ValueError, match="more cells than there are names"):
        read("t,y\n0,5,1,25\n1,5,2,5\n2,5,1,75\n", "y")


def test_a_row_with_an_extra_cell_is_not_cut_short(read):
    with pytest.raises(ValueError, match="Line 22 "):
        read(with_row(20, "0.04,1,5"))


def test_an_empty_cell_is_filled_in_on_request(read):
    with pytest.raises(ValueError, match="Line 22 has an empty cell"):
        read(with_row(20, "0.04,"))
    with pytest.warns(FileWarning, match="filled in.*line 22"):
        np.testing.assert_allclose(read(with_row(20, "0.04,"), gaps="interpolate").y, Y, atol=0.01)


def test_empty_cells_at_the_ends_and_a_footer_are_reported(read):
    with pytest.warns(FileWarning, match="left out.*line 2"):
        check(read("t,y\n-0.002,\n" + rows("{t},{y}")))
    with pytest.warns(FileWarning, match="Line 42.*left out"):
        check(read("t,y\n" + rows("{t},{y}") + "Mean,1.5\n"))
    with pytest.warns(FileWarning, match="Line 21 has no sample"):
        check(read(rows("{y}", range(20)) + "\n" + rows("{y}", range(20, N)), dt=0.002))


def test_a_gap_in_time(read):
    content = "t,y\n" + rows("{t},{y}", [*range(10), *range(25, N)])
    with pytest.raises(ValueError, match="gap of 0.032 s before line 12"):
        read(content)
    with pytest.warns(FileWarning, match="resampled"):
        assert read(content, gaps="interpolate").dt == pytest.approx(0.002)


@pytest.mark.parametrize("which", [[*range(20), *range(21, N)], [*range(21), *range(20, N)]])
@pytest.mark.parametrize("layout", ["t (ms),y\n|{k},{y}", "# dt=1ms\nindex,y\n|{k},{y}"])
def test_a_lost_or_doubled_row_is_not_taken_for_rounding(read, which, layout):
    header, template = layout.split("|")
    with pytest.warns(FileWarning, match="resampled"):
        signal = read(header + rows(template, which))
    assert signal.dt == pytest.approx(0.001)
    np.testing.assert_allclose(signal.y, Y, atol=0.01)


@pytest.mark.parametrize(
    ("rate", "form"), [(44100, ".6f"), (300, ".3f"), (700, ".3f"), (48000, ".4e")]
)
def test_rounded_times_are_even(read, rate, form):
    signal = read("t,y\n" + "".join(f"{k / rate:{form}},{k % 7}\n" for k in range(3000)))
    assert signal.dt == pytest.approx(1 / rate, rel=1e-12)
    np.testing.assert_array_equal(signal.y, np.arange(3000) % 7)


def test_a_coarse_clock_keeps_every_sample(read):
    with pytest.warns(FileWarning, match="repeat"):
        signal = read("".join(f"10:00:{k // 4:02},{y}\n" for k, y in enumerate(Y)))
    assert signal.dt == 0.25
    np.testing.assert_array_equal(signal.y, Y)


def test_a_simulators_short_steps_are_resolved(read):
    t = np.concatenate([[0], np.geomspace(1e-6, 5e-3, 300)])
    with pytest.warns(FileWarning, match="uneven"):
        signal = read("time\tV(c)\n" + "".join(f"{x:e}\t{1 - np.exp(-x / 1e-4):e}\n" for x in t))
    assert signal.dt < 5e-6
    np.testing.assert_allclose(signal.y, 1 - np.exp(-signal.t / 1e-4), atol=1e-4)


def test_logic_levels_are_held(read):
    with pytest.warns(FileWarning, match="held"):
        t, y = read("Time [s],Channel 0\n0.0,0\n0.13,1\n0.52,0\n0.61,1\n1.07,0\n")
    assert np.mean(y != ((t >= 0.13) & (t < 0.52) | (t >= 0.61) & (t < 1.07))) == 0
    assert y.mean() == pytest.approx(0.85 / 1.07, abs=0.02)


def test_thousands_or_decimals(read):
    content = "t (ms)\ty\n0\t1,234\n1\t2,345\n2\t3,456\n"
    with pytest.raises(ValueError, match="Line 2 has '1,234'.*decimal="):
        read(content)
    assert read(content, decimal=",").y[0] == 1.234
    assert read(content, decimal=".").y[0] == 1234
    assert read("t;y\n0,0;1.234,5\n0,5;998,0\n1,0;1.000,0\n").y.tolist() == [1234.5, 998, 1000]
    assert read("t;y\n0,0;1.234\n0,5;998\n1,0;1.000\n").y.tolist() == [1234, 998, 1000]
    with pytest.raises(ValueError, match="Line 3 has '1,234'"):
        read("t\ty\n0.0\t0.5\n0.5\t1,234\n1.0\t0.25\n")
    with pytest.raises(ValueError, match="decimal="):
        read("1,5\n2,25\n1,75\n", dt=1)


def test_prefixes_in_cells(read):
    t, y = read("t,u\n0,900mV\n500us,1.1V\n1ms,-20mV\n1.5ms,2V\n")
    np.testing.assert_allclose([t, y], [[0, 5e-4, 1e-3, 1.5e-3], [0.9, 1.1, -0.02, 2]])


def test_m_is_metres_beside_mm_and_a_prefix_beside_bare_numbers(read):
    signal = read("t (s),x\n0,1.2 m\n0.1,1.1 m\n0.2,900 mm\n0.3,1.3 m\n")
    np.testing.assert_allclose(signal.y, [1.2, 1.1, 0.9, 1.3])
    assert signal.unit == "m"
    signal = read("t (s),x\n0,700m\n0.1,800m\n0.2,900m\n0.3,1.3\n")
    np.testing.assert_allclose(signal.y, [0.7, 0.8, 0.9, 1.3])


def test_day_and_month(read):
    content = "".join(f"0{day}/02/2024 {h}:00,{day}\n" for day in (1, 2) for h in (0, 12))
    with pytest.raises(ValueError, match="dayfirst="):
        read(content)
    assert read(content, dayfirst=True).dt == 43200
    assert read("12/02/2024,1\n13/02/2024,5\n14/02/2024,2\n").dt == 86400
    assert read("23:59:59,1\n00:00:00,5\n00:00:01,2\n").dt == 1
    with pytest.raises(ValueError, match="hours:minutes"):
        read("10:00,1\n10:01,5\n10:02,2\n")
    assert read("10:00,1\n10:01,5\n10:02,2\n", time_unit="min").dt == 60


def test_a_unit_that_contradicts_the_file_is_challenged(read):
    with pytest.warns(FileWarning, match="read in 's', but the file says 'ms'"):
        assert read("t (ms),y\n" + rows("{ms},{y}"), time_unit="s").dt == 2
    with pytest.warns(FileWarning, match="replaces the file's times, 0.002 s"):
        assert read("# dt = 2 ms\n" + rows("{y}"), dt=1).dt == 1
    check(read("t (ms),y\n" + rows("{ms},{y}"), time_unit="msec"))


@pytest.mark.parametrize(
    ("label", "name", "unit"),
    [
        ("U (mV)", "U", "mV"),
        ("acc z (m/s^2)", "acc z", "m/s^2"),
        ("V(out)", "V(out)", ""),
        ("y", "y", ""),
    ],
)
def test_the_channel_keeps_its_name_and_unit(read, label, name, unit):
    signal = read(f"t,{label}\n" + rows("{t},{y}"))
    assert (signal.name, signal.unit) == (name, unit)


def test_an_index_that_starts_late_counts_from_the_stated_start(read):
    head = "X,CH1,Start,Increment,\nSequence,Volt,-0.1,0.002,\n"
    check(read(head + "".join(f"{k + 22},{y},\n" for k, y in enumerate(Y))), start=-0.056)


@pytest.mark.parametrize("head", ["", "plate,lid\n", "T,P\n", "T1,T2\n", "Temp,y\n"])
@pytest.mark.parametrize("dip", [0, 2])
def test_a_rising_temperature_is_not_the_time(read, head, dip):
    warming = 24 + 10 * (1 - np.exp(-np.arange(N) / 15)) - dip * (np.arange(N) == 9)
    content = head + "".join(f"{w:.2f},{y}\n" for w, y in zip(warming, Y, strict=True))
    with pytest.raises(ValueError, match="No time column.*dt="):
        read(content, 1)
    np.testing.assert_allclose(read(content, 0, dt=1).y, warming, atol=0.006)


def test_a_temperature_called_t1_does_not_rival_the_time(read):
    check(read("TIME,t1,y\n" + rows("{t},{ms}.5,{y}"), "y"))
    check(read("t1,a,t2,y\n" + rows("{k}.5,{z},{t},{y}"), "y"))
    check(read("T,y\n" + rows("{t},{y}")))


def test_a_lone_column_of_times_is_not_offered_as_samples(read):
    with pytest.raises(ValueError, match="only times.*both column= and dt="):
        read("Time (s)\n" + rows("{t}"), dt=1)
    assert read("Time (s)\n" + rows("{t}"), 0, dt=0.002).y[1] == 0.002


def test_an_unknown_name_is_the_time_if_it_counts_evenly_from_zero(read):
    with pytest.warns(FileWarning, match="taken as the time"):
        check(read("Sekunder,y\n" + rows("{t},{y}")))


@pytest.mark.parametrize("names", ["2,3", "CH2,CH3", "Channel 2 (V),Channel 3 (V)"])
def test_a_channels_number_may_be_its_name(read, names):
    content = f"time,{names}\n" + rows("{t},{z},{y}")
    check(read(content, "3"))
    with pytest.warns(FileWarning, match="also names the channel"):
        check(read(content, 3))  # There is no position 3.
    with pytest.warns(FileWarning, match="2 also names the channel '[^']*2"):
        check(read(content, 2))  # The position wins.


def test_a_constant_channel_or_a_run_number_is_not_the_first_choice(read):
    with pytest.warns(FileWarning, match="read: column='y' or"):
        check(read("t,off,y\n" + rows("{t},0,{y}")))
    with pytest.warns(FileWarning, match="2 runs|read: column='y' or"):
        check(read("run,t,y\n" + rows("1,{t},{y}") + rows("2,{t},{z}")))


def test_a_false_start_is_not_the_first_choice(read):
    with pytest.warns(FileWarning, match=r"read: lines=\(5, 44\) or lines=\(2, 4\)"):
        check(read("t,y\n" + rows("{t},0", range(20, 23)) + rows("{t},{y}")))


def test_a_remark_among_timed_rows_is_passed_over(read):
    content = "t,y\n" + rows("{t},{y}", range(20)) + "Sensor warm\n" + rows("{t},{y}", range(20, N))
    with pytest.warns(FileWarning, match="passed over, the first on line 22"):
        check(read(content))


def test_the_head_of_a_later_segment_is_not_data(read):
    head = "Channels\t1\nX0\t0\nDelta_X\t0.002\nX_Value\tU\n"
    with pytest.warns(FileWarning, match="consecutive"):
        check(read(head + rows("\t{y}", range(20)) + head + rows("\t{y}", range(20, N))))


def test_dt_that_overrules_the_file_is_reported(read):
    with pytest.warns(FileWarning, match="replaces"):
        assert read("t,y\n" + rows("{t},{y}"), dt=1).dt == 1


def test_the_time_column_is_not_a_channel(read):
    with pytest.raises(ValueError, match="holds the times"):
        read("t,y\n" + rows("{t},{y}"), 0)


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes about the run"])
    page, noon = book.create_sheet("Run 1"), datetime.datetime(2024, 3, 1, 12)
    for row in [["Title"], [], [None, "When", "U (V)"]]:
        page.append(row)
    for k, y in enumerate(Y):
        page.append([None, noon + datetime.timedelta(milliseconds=2 * k), y])
    book.save(tmp_path / "a.xlsx")
    check(read_signal(tmp_path / "a.xlsx"))
    book.copy_worksheet(page)["C10"] = "#DIV/0!"
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(FileWarning, match="sheet='Run 1' or sheet='Run 1 Copy'"):
        check(read_signal(tmp_path / "a.xlsx"))
    with pytest.raises(ValueError, match="no sheet 'Run 3'. Pass sheet='Run 1'"):
        read_signal(tmp_path / "a.xlsx", sheet="Run 3")
    check(read_signal(tmp_path / "a.xlsx", sheet="run 1"))
    with pytest.raises(ValueError, match="Line 10 has '#DIV/0!'"):
        read_signal(tmp_path / "a.xlsx", sheet=2)


@pytest.mark.parametrize(
    ("dtype", "scale", "zero"),
    [("uint8", 128, 128), ("int16", 2**15, 0), ("int32", 2**31, 0), ("float32", 1, 0)],
)
def test_sound(tmp_path, dtype, scale, zero):
    y, path = np.array([0, 0.5, -1, 0.25]), tmp_path / "a.wav"
    wavfile.write(path, 8000, (np.stack([0 * y, y], axis=1) * scale + zero).astype(dtype))
    with pytest.warns(FileWarning, match="column='left' or column='right'"):
        assert not read_signal(path).y.any()
    with pytest.raises(ValueError, match="no channel 2. Pass column='left'"):
        read_signal(path, 2)
    signal = read_signal(path, "Right")
    assert signal.dt == pytest.approx(1 / 8000)
    np.testing.assert_array_equal(signal.y, y)


def test_a_sound_file_that_is_cut_short(tmp_path, read):
    wavfile.write(tmp_path / "a.wav", 8000, np.arange(100, dtype="int16"))
    with pytest.warns(FileWarning, match="cut short"):
        assert len(read((tmp_path / "a.wav").read_bytes()[:-20]).y) == 90


def test_size_limits(tmp_path, read):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(source.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 200 MB"):
        read_signal(tmp_path / "big.csv")
    with (
        zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        for _ in range(201):
            part.write(b" " * 1_000_000)
    with pytest.raises(ValueError, match="unpacks to 201 MB"):
        read_signal(tmp_path / "big.xlsx")
    with pytest.raises(ValueError, match="5,000,000 lines"):
        read(b"1\n" * 5_000_001)
    with pytest.raises(ValueError, match="one sample on each row"):
        read("0.5," * 5000)


@pytest.mark.parametrize(
    "content", [b"", b"just words\n", b"t,y\n0,1\n", bytes(range(256)) * 9, b"PK\x03\x04broken"]
)
def test_files_with_no_record(read, content):
    with pytest.raises(ValueError, match="No rows|fewer than two|binary|workbook"):
        read(content)


@pytest.mark.parametrize(
    "options",
    [{"dt": 0}, {"gaps": "x"}, {"time_unit": "V"}, {"decimal": ";"}, {"lines": 3}, {"column": 1.5}],
)
def test_bad_arguments_are_named(read, options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        read("t,y\n" + rows("{t},{y}"), **options)
