"""Noise that the digits do not show. Each signal is a closed form, or a solver's run of one."""

import pickle
import re

import networkx as nx
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from terminal import lapspec

import lapspec_exact as lx

TIMES, MODEL = np.arange(100) / 10, lx.Continuous("1/10")
PATH = nx.laplacian_matrix(nx.path_graph(3)).toarray()


def decay(t):
    return 2 + 1.5 * np.exp(-t) + np.exp(-3 * t)


def noisy(values, level, seed=0):
    return values + np.random.default_rng(seed).normal(0, level, np.shape(values))


def values(found):
    return np.array([complex(value) for value in found.eigenvalues])


def stable(found):
    return np.array([complex(value) for value in found.eigenvalues if value.stable])


def agrees(found, truth):
    """Whether each value is within 4 standard errors of its own."""
    errors = np.array([value.standard_error for value in found.eigenvalues])
    return len(errors) == len(truth) and bool(np.all(abs(values(found) - truth) <= 4 * errors))


@pytest.mark.parametrize("level", [1e-10, 1e-3])
def test_the_noise_is_found_and_nothing_is_proved(level):
    found = lx.estimate(noisy(decay(TIMES), level), MODEL, nodes=3, integer_matrix=True)
    assert found.noise == pytest.approx(level, rel=0.2)
    assert agrees(found, [0, 1, 3])
    assert list(map(float, found.weights)) == pytest.approx([2, 1.5, 1], abs=100 * level)
    assert (found.status, found.polynomial, found.rank_is_proved) == ("approximate", None, False)
    assert {value.guarantee for value in found.eigenvalues} == {"none"}
    assert {"noise_found", "not_lifted"} <= set(found.note_codes)
    assert pickle.loads(pickle.dumps(found)) == found


def test_standard_errors_cover_the_scatter_of_repeated_runs():
    signal = 1 + np.exp(-TIMES[:40])
    runs = [lx.estimate(noisy(signal, 1e-3, seed), MODEL, noise=1e-3) for seed in range(16)]
    pairs = [(run.eigenvalues[1], run.weights[1]) for run in runs if run.rank == 2]
    scores = [(float(value) - 1) / value.standard_error for value, _ in pairs]
    weights = [(float(weight) - 1) / float(weight.error.value()) for _, weight in pairs]
    assert len(pairs) >= 14
    assert 0.05 < np.std(scores) < 1.2  # the errors also allow for a blend of two rates
    assert np.std(weights) == pytest.approx(1, abs=0.45)


def test_a_given_noise_is_used_unless_the_samples_contradict_it():
    samples = noisy(decay(TIMES), 1e-4)
    assert lx.estimate(samples, MODEL, noise=2e-4).noise == 2e-4
    assert lx.estimate(samples, MODEL, noise=0.2).rank == 2
    assert lx.estimate(samples, MODEL, noise=1e-6).noise == pytest.approx(1e-4, rel=0.2)


@pytest.mark.parametrize(
    ("method", "rtol", "within"), [("RK45", 1e-3, 0.03), ("LSODA", 1e-8, 1e-4)]
)
@pytest.mark.parametrize("grid", [TIMES, None], ids=["grid", "own steps"])
def test_a_solvers_errors_earn_no_modes(method, rtol, within, grid):
    run = solve_ivp(lambda _, x: -PATH @ x, (0, 10), [5, 1, 2], method, grid, rtol=rtol, atol=1e-10)
    found = lx.estimate(run.y[0], lx.Continuous(), times=run.t)
    assert values(found) == pytest.approx([0, 1, 3], rel=within, abs=within)


UNEXPLAINED = {
    "random walk": 50 + np.cumsum(noisy(np.zeros(120), 1)),
    "chirp": noisy(np.sin(np.arange(150) ** 2 / 150), 1e-3),
    "two edges": noisy(np.exp(-TIMES) + (TIMES > 6) * (1 - np.exp(6 - TIMES)), 1e-3),
}


@pytest.mark.parametrize("samples", UNEXPLAINED.values(), ids=UNEXPLAINED)
def test_what_no_short_model_explains_is_shown_with_a_warning(samples):
    found = lx.estimate(samples, MODEL)
    assert (found.status, found.note_codes[0]) == ("approximate", "no_short_model")


def test_pure_noise_has_no_modes():
    found = lx.estimate(noisy(np.zeros(60), 1), MODEL)
    assert (found.rank, found.noise) == (0, pytest.approx(1, rel=0.2))
    assert "only_noise" in found.note_codes


def test_too_few_clean_samples_are_not_called_noisy():
    found = lx.estimate(sum(np.exp(-rate * np.arange(13) / 4) for rate in range(9)), MODEL)
    assert (found.noise, found.note_codes[0]) == (None, "too_few_samples")


def test_only_a_proved_rank_refuses_the_nodes():
    found = lx.estimate(noisy(decay(TIMES), 1e-6), MODEL, nodes=2)
    assert found.rank == 2 and "rank_exceeds_nodes" in found.note_codes
    with pytest.raises(lx.InputError, match="exceeds nodes = 2"):
        lx.estimate(decay(TIMES), MODEL, nodes=2)


@pytest.mark.parametrize("seed", range(4))
def test_rounded_samples_at_uneven_times_keep_to_the_nodes(seed):
    rng, truth = np.random.default_rng(seed), 2 - 2 * np.cos(np.pi * np.arange(5) / 5)
    times = np.sort(rng.uniform(0, 8, 40))
    samples = np.exp(-np.outer(times, truth)) @ rng.uniform(0.2, 1, 5)
    found = lx.estimate([f"{y:.12g}" for y in samples], lx.Continuous(), 5, times=times)
    assert values(found) == pytest.approx(truth, abs=1e-4)


def test_oscillating_negative_and_repeated_modes():
    k = np.arange(60)
    found = lx.estimate(noisy((-0.9) ** k + 0.95**k * np.cos(k), 1e-4))
    assert agrees(found, [-0.9, 0.95 * np.exp(-1j), 0.95 * np.exp(1j)])
    assert list(map(complex, found.weights)) == pytest.approx([1, 0.5, 0.5], abs=1e-3)
    block = lx.estimate(noisy(1 + TIMES * np.exp(-TIMES), 1e-5), MODEL)
    assert [value.order for value in block.eigenvalues] == [1, 2]
    assert values(block) == pytest.approx([0, 1], abs=1e-3)


def test_a_mode_that_one_sample_shows_is_a_lower_limit():
    found = lx.estimate(noisy(np.exp(-TIMES) + np.exp(-500 * TIMES), 1e-4), MODEL)
    assert "lower_limit" in found.note_codes
    assert 50 < float(found.eigenvalues[-1]) < 500


COUPLED = lx.Agent([["9/10", "1/10"], [0, "4/5"]], [1, 1], [1, 0], coupling=[[0, 0], ["1/10", 0]])
WAVE = lx.Agent([[0, 1], [-1, 0]], [0, 1], [1, 0])


@pytest.mark.parametrize(
    "model",
    [
        lx.Discrete(step="1/10"),
        lx.Discrete(lx.Agent([[0, 1], [0, 0]], [0, 1], [1, 0]), step="1/10"),
        lx.Discrete(COUPLED),
        lx.Continuous("1/10", WAVE),
    ],
    ids=["step", "agent", "coupled", "continuous agent"],
)
def test_other_models(model):
    system = lx.System(PATH.tolist(), model, x0=[5, 1, 2])
    found = lx.estimate(noisy(np.array(lx.simulate(system, 60), float), 1e-6), model)
    assert agrees(found, [0, 1, 3])


def test_each_channel_has_its_own_noise_and_modes():
    states = np.array([expm(-PATH * t) @ [5, 1, 2] for t in TIMES])
    table = np.column_stack([noisy(states[:, 1], 1e-7), 1e6 * noisy(states[:, 0], 1e-3, 1)])
    found = lx.estimate(table, MODEL)
    assert agrees(found, [0, 1, 3])
    assert found.seen_by == ((0, 1), (1,), (0, 1))
    assert float(found.eigenvalues[2]) == pytest.approx(3, abs=1e-5)
    assert found.curve.errors.mean(axis=1) == pytest.approx([1e-7, 1e3], rel=0.3)


@pytest.mark.parametrize("level", [0, 1e-4])
def test_the_curve_passes_between_the_samples(level):
    curve = lx.estimate(noisy(decay(TIMES), level), MODEL, times=5 + TIMES).curve
    assert curve.instants == pytest.approx(5 + TIMES)
    assert curve.at([5.05, 7.33])[0] == pytest.approx(
        decay(np.array([0.05, 2.33])), abs=1e-9 + 2 * level
    )
    assert curve.values - curve.residuals == pytest.approx(curve.at(curve.instants), abs=1e-7)


def test_an_undirected_graph_pins_its_stationary_eigenvalue():
    samples = noisy(decay(TIMES[:40]), 1e-3)
    free, held = (lx.estimate(samples, MODEL, undirected=known) for known in (False, True))
    assert (float(held.eigenvalues[0]), held.eigenvalues[0].standard_error) == (0, 0)
    assert agrees(held, [0, 1, 3])
    assert abs(values(held)[1] - 1) < abs(values(free)[1] - 1) / 2
    assert agrees(lx.estimate(samples - 2, MODEL, undirected=True), [1, 3])
    walk = lx.estimate(noisy(1 + (-0.5) ** np.arange(30), 1e-4), undirected=True)
    assert agrees(walk, [-0.5, 1]) and float(walk.eigenvalues[1]) == 1


def test_an_undirected_graph_keeps_the_radii_that_digits_give():
    found = lx.estimate([f"{y:.8f}" for y in decay(TIMES)], MODEL, nodes=3, undirected=True)
    assert float(found.eigenvalues[0]) == 0
    assert [value.guarantee for value in found.eigenvalues] == ["proved"] * 3


@pytest.mark.parametrize("signal", [np.cos(2 * TIMES), np.exp(TIMES / 3)], ids=["wave", "growth"])
def test_samples_that_no_undirected_laplacian_gives(signal):
    found = lx.estimate(signal, MODEL, undirected=True)
    assert {"not_real", "no_short_model"} <= set(found.note_codes)
    assert lx.estimate(np.exp(TIMES / 3), MODEL, undirected=True, matrix="adjacency").rank == 1


def test_exact_samples_of_a_directed_graph_contradict_undirected():
    cycle = [1, 0, 0, 1, 0, 0, 1]
    assert "not_real" in lx.estimate(cycle, undirected=True).note_codes
    with pytest.raises(lx.InputError, match="undirected=True says that the spectrum is real"):
        lx.estimate(cycle, nodes=3, undirected=True)
    assert lx.estimate([2, 0, 2, 0], nodes=2, undirected=True).eigenvalues == (-1, 1)


def followed(samples, pattern, *options):
    """The answers before and after following the advice that matches."""
    text = "\n".join(map(str, samples))
    first = lapspec("estimate", "-", "--json", *options, stdin=text).json
    advice = re.search(pattern, " ".join(first["notes"]))[0].split()
    second = lapspec("estimate", "-", "--json", *options, *advice, stdin=text).json
    return first, [float(value["re"]) for value in second["eigenvalues"]]


@pytest.mark.parametrize(
    ("samples", "pattern", "truth", "within"),
    [
        (noisy(1 + 0.5 ** np.arange(7), 1e-4), r"--rank \S+", [0.5, 1], 0.003),
        (
            np.rint(noisy(900 + 900 * 0.8 ** np.arange(30), 3)).astype(int),
            r"--tolerance \S+",
            [0.8, 1],
            0.01,
        ),
        ([1, 1, 1, 1.25, 1, 1.3125, 1, 1.328125, 1], "--exact", [-1, -0.5, 0.5, 1], 0),
    ],
    ids=["short", "counts", "exact"],
)
def test_advice_that_is_followed_gives_the_answer(samples, pattern, truth, within):
    first, second = followed(samples, pattern)
    assert first["rank"] != len(truth) or first["status"] != "proved"
    assert second == pytest.approx(truth, abs=within)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"noise": 0}, "noise must be positive"),
        ({"noise": 1, "tolerance": 1}, "not both"),
        ({"noise": 1, "exact": True}, "not both"),
        ({"rank": 0}, "at least 1"),
        ({"rank": 3, "nodes": 2}, "must not exceed"),
        ({"rank": 1, "exact": True}, "not both"),
        ({"matrix": "incidence"}, "matrix must be one of"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(lx.InputError, match=words):
        lx.estimate([2.0, 1.5, 1.25, 1.125], **options)


def test_aliased_samples_with_noise_say_so():
    assert "aliased" in lx.estimate(noisy((-0.9) ** np.arange(30), 1e-5), MODEL).note_codes


def test_a_silent_channel_does_not_hide_the_noise_of_another():
    found = lx.estimate(np.column_stack([noisy(decay(TIMES), 1e-4), 0 * TIMES]), MODEL)
    assert "noise_found" in found.note_codes and agrees(found, [0, 1, 3])


@pytest.mark.parametrize("seed", range(3))
def test_an_undirected_graph_gains_no_false_slow_mode_that_is_stable(seed):
    rates, vectors = np.linalg.eigh(
        nx.laplacian_matrix(nx.karate_club_graph(), weight=None).toarray()
    )
    weights = vectors[16] * (vectors.T @ np.random.default_rng(seed).uniform(0, 1, 34))
    samples = noisy(np.exp(-np.outer(TIMES, rates)) @ weights, 1e-9, seed)
    found = lx.estimate(samples, MODEL, undirected=True)
    assert abs(stable(found)[0]) < 1e-5 and stable(found)[1].real > rates[1] - 0.01
