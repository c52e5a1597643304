"""The choice of rank, `rank=`, and which values are stable. Each signal is a closed form."""

import networkx as nx
import numpy as np
import pytest
from estimation.measured.test_noisy import MODEL, TIMES, decay, noisy, stable, values
from terminal import lapspec

import lapspec_exact as lx


def test_a_sine_with_a_harmonic_from_an_eight_bit_converter():
    t = np.arange(1200) / 10_000
    volts = 0.8 * np.rint(noisy(50 * np.sin(300 * t) + np.sin(900 * t) - 3, 0.6) / 0.8)
    found = lx.estimate([f"{y:.5e}" for y in volts], lx.Continuous("1/10000"))
    assert sorted(values(found).imag) == pytest.approx([-900, -300, 0, 300, 900], abs=3)


def test_a_ramp_under_two_close_oscillations():
    t = np.arange(300) / 25
    samples = noisy(t / 5 + np.sin(6.4 * t) + 0.3 * np.sin(6.5 * t), 1e-4)
    for found in (lx.estimate(samples, lx.Continuous("1/25"), noise=x) for x in (None, 1e-4)):
        assert sorted(stable(found).imag) == pytest.approx([-6.5, -6.4, 0, 6.4, 6.5], abs=0.01)
        assert found.rank == 6


def test_many_real_rates_at_logarithmic_times():
    t = np.geomspace(1e-6, 3, 150)
    samples = 2 + np.exp(-np.outer(t, np.geomspace(2, 1e5, 40))).sum(axis=1) / 2000
    found = lx.estimate(np.round(samples, 8), lx.Continuous(), times=t)
    assert found.noise < 1e-5 and not values(found).imag.any()


def test_many_strong_modes_are_found_though_each_gains_little():
    angles = np.linspace(0.3, 2.8, 7)
    samples = noisy(np.cos(np.outer(np.arange(50), angles) + 9 * angles).sum(axis=1), 1e-4)
    assert lx.estimate(samples).rank == 14


def test_the_residual_at_each_rank_falls_to_the_noise():
    found = lx.estimate(noisy(decay(TIMES), 1e-5), MODEL)
    residuals = dict(found.ranks)
    assert list(residuals) == [0, 1, 2, 3, 4, 5]
    assert residuals[1] > residuals[2] > 100 * residuals[3] == 100 * found.noise
    assert residuals[5] == pytest.approx(1e-5, rel=0.2)


@pytest.mark.parametrize("level", [0, 1e-5])
def test_a_given_rank_is_fitted(level):
    samples = noisy(decay(TIMES), level)
    low, right, high = (lx.estimate(samples, MODEL, rank=rank) for rank in (2, 3, 5))
    assert (low.rank, right.rank, high.rank) == (2, 3, 5)
    assert "no_short_model" in low.note_codes
    assert right.eigenvalues[1].guarantee == ("none" if level else "if_rank")
    assert stable(high) == pytest.approx([0, 1, 3], abs=0.01)


def test_a_given_rank_needs_its_samples_and_serves_whole_numbers():
    assert lx.estimate([1.0, 0.7, 0.6, 0.55, 0.51], rank=3).note_codes == ["too_few_samples"]
    counts = np.rint(900 + 900 * 0.8 ** np.arange(30)).astype(int)
    assert values(lx.estimate(counts, rank=2)) == pytest.approx([0.8, 1], abs=1e-3)


def test_a_rank_that_floats_cannot_reach_is_lowered_with_a_note():
    found = lx.estimate(1 + 0.5 ** np.arange(30), lx.Continuous(), rank=14, undirected=True)
    assert found.rank < 14 and "rank_lowered" in found.note_codes
    assert lx.estimate([2.0, 1.0], rank=1, noise=0.01).status == "undetermined"


@pytest.mark.parametrize("exponent", [-400, 200, 400])
def test_noisy_samples_of_any_size(exponent):
    found = lx.estimate([f"{y:.10f}e{exponent}" for y in noisy(1 + 0.5 ** np.arange(30), 1e-4)])
    assert values(found) == pytest.approx([0.5, 1], abs=1e-3)


def test_the_report_lists_a_negligible_value_apart():
    text = "\n".join(map(str, noisy(decay(TIMES) + 1e-6 * np.exp(-TIMES / 3), 1e-12)))
    command = ["estimate", "-", "--time", "continuous", "--tau", "0.1"]
    answer = lapspec(*command, "--json", stdin=text).json
    assert [value["stable"] for value in answer["eigenvalues"]] == [True, False, True, True]
    assert answer["ranks"][4] == {"rank": 4, "residual": answer["noise"]}
    main, apart = lapspec(*command, stdin=text).out.split("\nnot stable")
    assert "0.33" in apart and "at rank 4" in main


def test_a_loose_tolerance_hides_no_mode_that_the_residuals_show():
    samples = noisy(1 + np.exp(-TIMES) + 0.12 * np.exp(-4 * TIMES), 1e-3)
    assert lx.estimate(samples, MODEL, tolerance=0.012).rank == 3


def test_error_bars_allow_for_the_modes_that_noise_hides():
    misses = []
    for seed in range(5):
        laplacian = nx.laplacian_matrix(nx.barabasi_albert_graph(20, 2, seed)).toarray()
        rates, vectors = np.linalg.eigh(laplacian)
        weights = vectors[9] * (vectors.T @ np.random.default_rng(seed).uniform(0, 1, 20))
        found = lx.estimate(noisy(np.exp(-np.outer(TIMES, rates)) @ weights, 1e-9, seed), MODEL)
        kept = [value for value in found.eigenvalues if value.stable]
        misses += [abs(complex(x) - rates).min() > 3 * x.standard_error for x in kept]
    assert len(misses) >= 20 and np.mean(misses) <= 0.1
