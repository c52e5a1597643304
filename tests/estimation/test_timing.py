"""Times that are uneven, jittered or rounded, and samples that start late."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from terminal import lapspec

import lapspec_exact as lx

CONTINUOUS, GRID = ["--time", "continuous", "--json"], np.arange(60) / 10


def decay(t):
    return 2 + 1.5 * np.exp(-t) + np.exp(-3 * t)


def rates(found):
    return list(map(float, found.eigenvalues))


def run(times, values, *options, header="t,y"):
    rows = [header, *(f"{t},{y}" for t, y in zip(times, values, strict=True))]
    return lapspec("estimate", "-", *options, stdin="\n".join(rows))


@pytest.mark.parametrize(
    "times",
    [
        GRID + np.random.default_rng(0).uniform(0, 0.01, 60),
        np.geomspace(1e-3, 9, 30),
        np.delete(GRID, [5, 6, 30]),
    ],
    ids=["jitter", "geometric", "gaps"],
)
def test_uneven_times_are_used_as_they_are(times):
    found = lx.estimate(decay(times), lx.Continuous(), times=times)
    assert rates(found) == pytest.approx([0, 1, 3], abs=1e-9)
    assert "uneven_times" in found.note_codes
    answer = run(times, decay(times), *CONTINUOUS).json
    assert [float(value["re"]) for value in answer["eigenvalues"]] == pytest.approx(rates(found))


def test_late_stamps_of_even_samples_put_their_doubt_in_the_errors():
    stamps = 17 * 10**17 + np.arange(60) * 10**8 + np.random.default_rng(0).integers(0, 10**5, 60)
    found = lx.estimate(decay(GRID), lx.Continuous(), nodes=3, times=stamps, integer_matrix=True)
    assert {"jittered_times", "not_lifted"} <= set(found.note_codes)
    for value, truth in zip(found.eigenvalues[1:], [1e-9, 3e-9], strict=True):
        assert abs(float(value) - truth) < 4 * value.standard_error < 1e-4 * truth


def test_rounded_times_widen_the_radii():
    times = 0.1237 * np.arange(20)
    answer = run([f"{t:.2f}" for t in times], decay(times), *CONTINUOUS).json
    assert "doubtful_step" in answer["note_codes"]
    for value, truth in zip(answer["eigenvalues"][1:], [1, 3], strict=True):
        assert max(1e-4, abs(float(value["re"]) - truth)) < float(value["radius"]) < 0.01 * truth


@pytest.mark.parametrize(
    "times",
    [
        GRID,
        np.cumsum(np.full(60, 0.1)),
        pd.to_timedelta(np.arange(60) * 100, "ms"),
        pd.date_range("2020-01-01", periods=60, freq="100ms", tz="UTC"),
    ],
)
def test_even_times_give_tau_and_keep_the_proof(times):
    found = lx.estimate(decay(GRID), lx.Continuous(), 3, times=times, integer_matrix=True)
    assert (found.model, found.status) == (lx.Continuous("1/10"), "proved")


def test_an_index_of_times_is_not_dropped_in_silence():
    with pytest.warns(lx.InputWarning, match="times="):
        lx.estimate(pd.Series(decay(GRID), GRID), lx.Continuous())


def test_a_stated_tau_overrules_the_times_of_a_file_but_keeps_their_gaps():
    jitter = np.arange(60) * 100 + np.random.default_rng(0).integers(0, 5, 60)
    even = run(jitter, decay(GRID), *CONTINUOUS, "--tau", "0.1")
    assert "--tau 1/10 is used" in even.err and even.json["eigenvalues"][1]["radius"]
    uneven = run(GRID**2, decay(GRID), *CONTINUOUS, "--tau", "0.1")
    steps = np.delete(np.arange(60), [5, 6, 30])
    skipping = run(100 * steps, decay(steps / 10), *CONTINUOUS, "--tau", "0.1")
    for result in (uneven, skipping):
        assert "column 1 (t) gives uneven times, but --tau 1/10 is used" in result.err
        assert float(result.json["eigenvalues"][1]["re"]) == pytest.approx(1)


def test_discrete_time_may_skip_steps_but_not_split_them():
    steps = np.delete(np.arange(30), [4, 11, 12])
    assert rates(lx.estimate(1 + (-0.8) ** steps, times=steps / 2)) == pytest.approx([-0.8, 1])
    with pytest.raises(lx.InputError, match="continuous time"):
        lx.estimate(decay(GRID), times=GRID**2)


def test_euler_steps_with_their_times_draw_no_warning():
    values = 1 + 0.99 ** np.arange(60)
    times = [f"{k / 100:.2f}" for k in range(60)]
    assert run(times, values, "--step", "0.01").err == ""
    assert "--step 1/100" in run(times, values).err


@pytest.mark.parametrize("level", [0, 1e-3])
@pytest.mark.parametrize("delay", [0.25, 1.13, 7])
def test_a_dead_time_is_left_out_and_named(delay, level):
    times = np.arange(150) / 10
    signal = 1 - np.exp(-np.maximum(times - delay, 0) / 2)
    samples = np.round(signal + np.random.default_rng(0).normal(0, level, 150), 6)
    found = lx.estimate(samples, lx.Continuous("1/10"))
    assert rates(found) == pytest.approx([0, 0.5], abs=1e-5 + 3 * level)
    assert (found.note_codes[0], found.first_sample) == ("dead_time", int(10 * delay) + 1)


def test_what_comes_before_the_trigger_is_left_out():
    times = np.arange(-20, 60) / 10
    samples = np.round(np.where(times < 0, 1 + np.abs(times + 1), decay(times)), 7)
    found = lx.estimate(samples, lx.Continuous(), times=times)
    assert (found.first_sample, found.curve.instants[0]) == (20, 0)
    assert rates(found) == pytest.approx([0, 1, 3], abs=1e-4)


def test_a_smooth_start_and_a_discrete_delay_are_no_dead_time():
    smooth = lx.estimate(np.round((1 - np.exp(-GRID)) ** 4, 5), lx.Continuous("1/10"))
    assert (smooth.first_sample, smooth.rank) == (0, 5)
    shift = lx.estimate([0.0, 0.0, 0.0, *(1 / 3 for _ in range(9))])
    assert (shift.first_sample, shift.rank) == (0, 4)


def test_the_start_overrides_the_search_and_suits_exact_samples():
    values = [f"{y:.6f}" for y in 1 - np.exp(-np.maximum(GRID - 0.3, 0))]
    assert run(GRID, values, *CONTINUOUS, "--from", "2").json["first_sample"] == 20
    assert run(GRID, values, *CONTINUOUS, "--from", "0").json["first_sample"] == 0
    assert lx.estimate([7, 7, 2, 3, 5, 9], nodes=2, start=2).eigenvalues == (1, 2)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"times": [0, 1, 2]}, "3 times for 4 samples"),
        ({"times": [0, 1, 1, 2]}, "must rise"),
        ({"times": [0, 1, float("nan"), 2]}, "time 2"),
        ({"times": [0, 1, 3, 7], "exact": True}, "needs even times"),
        ({"start": 4}, "no sample is as late"),
    ],
)
def test_bad_times(options, words):
    with pytest.raises(lx.InputError, match=words):
        lx.estimate([2.0, 1.5, 1.25, 1.125], lx.Continuous(), **options)


def test_the_stop_keeps_the_sample_at_that_time():
    values = np.where(GRID <= 3, decay(GRID), 9)
    assert run(GRID, values, *CONTINUOUS, "--to", "3").json["samples"] == 31
    found = lx.estimate(values, lx.Continuous("0.1"), start=1, stop=3)
    assert (found.samples, rates(found)) == (21, pytest.approx([0, 1, 3], abs=1e-6))
    with pytest.raises(lx.InputError, match="between the start and the stop"):
        lx.estimate(values, start=3, stop=2)


def test_exact_times_are_never_moved():
    step, values = Fraction("0.5000001"), decay(0.5000001 * np.arange(8))
    times = [1_700_000_000 + k * step for k in range(8)]
    assert lx.estimate(values, lx.Continuous(), times=times).model == lx.Continuous(step)
    times[3] += Fraction(1, 10**12)
    assert "doubtful_step" not in lx.estimate(values, lx.Continuous(), times=times).note_codes


def test_jitter_that_passes_for_rounding_widens_the_radii_if_no_sample_is_spare():
    times = np.arange(6) / 2 + np.array([0, 1, 0, 1, 1, 0]) / 10**6
    stamps = [f"{1.7e9 + t:.6f}" for t in times]
    answer = run(stamps, decay(times), *CONTINUOUS, "--nodes", 3).json
    assert "untested_times" in answer["note_codes"]
    for value, truth in zip(answer["eigenvalues"], [0, 1, 3], strict=True):
        assert abs(float(value["re"]) - truth) < float(value["radius"]) < 0.1


def test_a_tau_that_the_user_did_not_state_is_an_assumption():
    values = [f"{y:.9f}" for y in decay(GRID[:9])]
    timed = run(GRID[:9].round(1), values, *CONTINUOUS).json["assumptions"]
    assert "τ = 1/10 (if not, give --tau)" in timed
    for flags in ([], ["--tau", 1]):
        found = lapspec("estimate", "-", *CONTINUOUS, *flags, stdin="\n".join(values)).json
        assert ("τ = 1 (if not, give --tau)" in found["assumptions"]) == (not flags)


def test_stamps_that_drift_by_their_last_digit_leave_tau_within_its_error():
    stamps = [f"{12.5 + k / 3 + 9e-7 * (1 - k / 15):.6f}" for k in range(16)]
    found = lx.estimate(decay(np.arange(16) / 3), lx.Continuous(), 3, times=stamps)
    for value, truth in zip(found.eigenvalues, [0, 1, 3], strict=True):
        assert abs(float(value) - truth) <= value.radius < 1e-5
