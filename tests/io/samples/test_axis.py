"""Times: uneven, jittered, stated in a header, or written as dates and durations."""

import datetime
import io
import json
import random
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

import lapspec_exact as lx
from lapspec_exact.io.samples import read_samples
from lapspec_exact.support.errors import InputWarning

Y = ("5.00", "4.52", "4.09", "3.70", "3.35", "3.03")
UNEVEN = ("0", "0.016", "0.096", "0.179", "0.368", "0.764")
QUARTER = Fraction(1, 4)


def table(*columns, header=""):
    return header + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def read(path, column=None, **options):
    return read_samples(path, column=column, **options)


def codes(caught):
    return [warning.message.code for warning in caught]


def test_uneven_times_are_kept_and_a_program_that_takes_the_values_alone_is_warned(save):
    file = read(save(table(UNEVEN, Y, header="t,y\n")))
    with pytest.warns(InputWarning) as caught:
        assert (file.values, file.times, file.spacing, file.start) == (Y, UNEVEN, None, 0)
    assert codes(caught) == ["uneven_times"]
    assert file.time_errors == (0, *[Fraction(1, 2000)] * 5)


def test_uneven_times_win_over_an_index(save):
    assert read(save(table(range(6), UNEVEN, Y, header=",t,y\n"))).times == UNEVEN


@pytest.mark.parametrize("column", [None, 2, "all"])
@pytest.mark.parametrize("header", ["", "x,U\n", "simTime,U\n"])
def test_a_first_column_that_rises_is_times_unless_the_model_has_its_own(save, column, header):
    file = read(save(table(UNEVEN, Y, header=header)), column)
    assert (file.channels, file.times) == ((Y,), UNEVEN)
    with pytest.warns(InputWarning, match="taken for uneven times"):
        assert "uneven_times" in lx.estimate(file, lx.Continuous()).note_codes
    for model in (lx.Discrete(), lx.Continuous(1)):
        with pytest.warns(InputWarning, match="rises as times do"):
            found = lx.estimate(file, model)
        assert (found.model, found.channels) == (model, 2 if column == "all" else 1)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (table(Y, UNEVEN), 1),
        (table(UNEVEN, Y, header="czas,U\n"), "U"),
        (table(range(6), UNEVEN, Y), 3),
        (table([1, 3, 2, 1, 2, 3], Y, header="dt,U\n"), "U"),
        (table([0, 1, 2, 0, 1, 2], Y, header="k,U\n"), "U"),
    ],
)
def test_a_column_that_looks_like_timing_and_is_not_used_is_named(save, text, column):
    with pytest.warns(InputWarning, match="looks like timing"):
        assert read(save(text), column).times is None


def test_a_rising_signal_with_a_name_is_no_time(save):
    for header in ("x1,x2\n", "y,z\n"):
        assert read(save(table(UNEVEN, Y, header=header)), 2).times is None


@pytest.mark.parametrize("rows", [8, 40, 3000])
@pytest.mark.parametrize("unit", ["ns", "s"])
def test_jitter_on_a_large_stamp_is_not_taken_for_the_noise_of_floats(save, rows, unit):
    rng = random.Random(rows)
    stamps = [17 * 10**17 + k * 10**8 + rng.randrange(-50_000, 50_000) for k in range(rows)]
    times = tuple(str(t) if unit == "ns" else f"{t / 1e9:.6f}" for t in stamps)
    file = read(save(table(times, ["1.5"] * rows, header="%time,field.data\n")))
    assert (file.times, file.spacing) == (times, None)
    assert set(file.time_errors) == {Fraction(1, 2 if unit == "ns" else 2 * 10**6)}


def test_a_missing_row_leaves_the_other_times_exact(save):
    file = read(save(table(["0.0", "0.1", "0.2", "0.4", "0.5", "0.6"], Y, header="t,y\n")))
    assert (file.spacing, set(file.time_errors)) == (None, {0})


def test_the_true_step_lies_within_the_error_of_a_rounded_one(save):
    rng, rounded = random.Random(0), 0
    for _ in range(100):
        step, start = rng.uniform(0.2, 3), rng.choice([0, rng.uniform(0, 9)])
        style = rng.choice([".2f", ".4f", ".6g", "single"])
        true = [start + k * step for k in range(rng.choice([6, 30]))]
        times = [str(np.float32(t)) if style == "single" else format(t, style) for t in true]
        file = read(save(table(times, ["1.5"] * len(true), header="t,y\n")))
        if file.spacing_is_rounded:
            rounded += 1
            assert abs(file.spacing - step) <= file.spacing_error, times
    assert rounded > 70


@pytest.mark.parametrize(
    ("header", "step", "start"),
    [
        ("X,CH1,Start,Increment,\nSequence,Volt,-2.000000e-03,1.000000e-04\n", "1e-4", "-2e-3"),
        ("Model,Scope 3\nSample Interval,2.5e-06\nn,y\n", "2.5e-6", 0),
        ("Sample Interval,CH1:0.002\nn,y\n", "0.002", 0),
        ("Time interval : 2.00uS\nn,y\n", "2e-6", 0),
        ("# sampling rate: 2.5 kHz\n", "1/2500", 0),
        ("# gain=3 fs=250 order=2\n", "1/250", 0),
        ("# Sample rate (Sa/s) = 30\n", "1/30", 0),
        ("# sampling_period [ms]: 20\n", "1/50", 0),
        ("# sample interval: 0.125\n", "1/8", 0),
        ("# sample interval: 3.333333e-02\n", "1/30", 0),
    ],
)
def test_a_step_in_the_header_gives_the_times(save, header, step, start):
    step, start = Fraction(step), Fraction(start)
    file = read(save(table(range(6), Y, header=header)))
    assert (file.values, file.spacing, file.start, file.spacing_error) == (Y, step, start, 0)
    assert list(map(Fraction, file.times)) == [start + k * step for k in range(6)]
    assert not file.spacing_is_index


def test_a_stated_step_of_many_digits_may_be_rounded(save):
    file = read(save("# sample interval: 0.01237\n" + "\n".join(Y)))
    assert (file.spacing, file.spacing_error) == (Fraction("0.01237"), Fraction("0.000005"))


def test_a_column_of_times_overrules_the_header(save):
    times = [k / 4 for k in range(6)]
    assert read(save(table(times, Y, header="# dt = 0.25\nt,y\n"))).spacing == QUARTER
    with pytest.warns(InputWarning, match="'dt = 0.001' is not read"):
        assert read(save(table(times, Y, header="# dt = 0.001\nt,y\n"))).spacing == QUARTER


def test_a_step_that_may_be_a_solvers_is_used_with_a_warning(save):
    mat = io.BytesIO()
    savemat(mat, {"y": list(map(float, Y)), "dt": 0.25})
    records = {"y": Y, "dt": 0.25}, {"meta": {"Ts": 0.25}, "y": Y}
    for content in ("# dt = 1/4\n8\n4\n2\n", mat.getvalue(), *map(json.dumps, records)):
        with pytest.warns(InputWarning, match="is taken as the sampling period"):
            assert read(save(content)).spacing == QUARTER


@pytest.mark.parametrize(
    "comment",
    ["tau = 2", "dt = 3 ticks", "dt = 0.1, fs = 20", "fs: 1,000 Hz", "sample interval: 0"],
)
def test_a_step_in_doubt_is_named_and_not_used(save, comment):
    with pytest.warns(InputWarning, match="is not read"):
        assert read(save(f"# {comment}\n" + "\n".join(Y))).spacing is None


@pytest.mark.parametrize("comment", ["step 3 of the run", "points: 6", "start: 10:30", "width 2"])
def test_other_numbers_in_a_header_are_no_step(save, comment):
    assert read(save(f"# {comment}\n" + "\n".join(Y))).times is None


@pytest.mark.parametrize("step", ["250ms", "1D", "7h", "5ns"])
@pytest.mark.parametrize("first", [0, -2])
def test_durations_and_dates_from_pandas_are_in_seconds(save, step, first):
    step = pd.Timedelta(step)
    durations = pd.Series([k * step for k in range(first, first + 6)])
    for times in (durations, pd.Timestamp("2024-05-01") + durations):
        frame, array = pd.DataFrame({"t": times, "y": Y}), io.BytesIO()
        np.savez(array, t=times.to_numpy(), y=list(map(float, Y)))
        as_json = frame.to_json(date_format="iso", date_unit="ns")
        for content in (frame.to_csv(), frame.set_index("t").to_csv(), as_json, array.getvalue()):
            assert read(save(content)).spacing == Fraction(step.value, 10**9), content


@pytest.mark.parametrize("unit", [" sec", "s", " ms", " min"])
def test_times_with_their_unit(save, unit):
    file = read(save(table([f"{k / 4}{unit}" for k in range(6)], Y, header="Time,y\n")))
    assert file.spacing == QUARTER * {" ms": Fraction(1, 1000), " min": 60}.get(unit, 1)


@pytest.mark.parametrize("seconds", [QUARTER, 7 * 3600])
def test_durations_in_a_workbook_are_in_seconds(save, seconds):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for k, y in enumerate(Y):
        book.active.append([datetime.timedelta(seconds=float(k * seconds)), float(y)])
    book.save(file)
    assert read(save(file.getvalue())).spacing == seconds


@pytest.mark.filterwarnings("ignore:The default 'epoch'", "ignore:'epoch'")
@pytest.mark.parametrize("step", ["250ms", "1h"])
def test_durations_that_became_bare_numbers_draw_a_warning(save, step):
    frame = pd.DataFrame({"t": pd.timedelta_range(0, periods=6, freq=step), "y": Y})
    frame.to_excel(file := io.BytesIO(), index=False)
    with pytest.warns(InputWarning, match="may be days"):
        read(save(file.getvalue()))
    with pytest.warns(InputWarning, match="may be milliseconds"):
        read(save(frame.to_json(date_format="epoch")))


def test_days_in_text_are_told_from_a_frame_rate(save):
    with pytest.warns(InputWarning, match="may be days"):
        read(save(table([k / 86400 for k in range(6)], Y)))
    assert read(save(table([k / 30 for k in range(6)], Y))).spacing == Fraction(1, 30)


@pytest.mark.parametrize("units", ["-,-", "s,-", "[-],[-]", "--,--"])
def test_a_row_of_units_is_skipped(save, units):
    file = read(save(table([k / 4 for k in range(6)], Y, header=f"t,y\n{units}\n")))
    assert (file.values, file.spacing, file.names) == (Y, QUARTER, ("y",))


def test_a_count_of_steps_is_scaled_by_the_stated_one(save):
    file = read(save(table(range(10, 70, 10), Y, header="# fs = 40\nstep,y\n")))
    assert (file.start, file.spacing) == (QUARTER, QUARTER)
    with pytest.warns(InputWarning, match="'fs = 40' is not read"):
        assert read(save(table(range(6), Y, header="# fs = 40\ntime,y\n"))).spacing == 1


@pytest.mark.parametrize("rest", ["", "0.25"])
def test_a_step_in_a_column_of_its_own(save, rest):
    text = table(range(6), Y, ["0.25", *[rest] * 5], header="X,CH1,Increment\n")
    assert read(save(text), "CH1").spacing == QUARTER


@pytest.mark.parametrize("header", ["time (ms),y\n", "t,y\nms,V\n", "Horizontal Units,ms\nt,y\n"])
def test_a_unit_of_time_that_is_not_applied_is_quoted(save, header):
    with pytest.warns(InputWarning, match="are in 'ms'"):
        assert read(save(table(range(0, 60, 10), Y, header=header))).spacing == 10


@pytest.mark.parametrize("line", ["Timebase 2 ms/div", "logged at 50 Hz", "Frame rate,30"])
def test_a_line_about_timing_that_gives_no_step_is_quoted(save, line):
    with pytest.warns(InputWarning, match=f"'{line}' is not read"):
        assert read(save(f"{line}\nU\n" + "\n".join(Y))).times is None
