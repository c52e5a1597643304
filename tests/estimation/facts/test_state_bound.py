import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from consensus import connectivity, laplacian, printed, random_state, states
from flint import fmpq
from terminal import lapspec

import lapspec_exact as lx
from lapspec_exact.estimation.facts.state_bound import connectivity_bound
from lapspec_exact.samples import Samples
from lapspec_exact.samples.axis import TimeAxis
from lapspec_exact.support.notes import Note

PATH = laplacian(nx.path_graph(3))  # 0, 1 and 3
QUARTER = lx.Continuous("1/4")


def path(decimals=6, count=24):
    return printed(states(PATH, [1, 0, 0], ["1/4"] * (count - 1)), 0, decimals)


def path_at(times):
    return 1 / 3 + np.exp(-times) / 2 + np.exp(-3 * times) / 6


def bound(found):
    fact = found.connectivity_bound
    assert (fact.name, fact.relation, fact.guarantee) == ("algebraic connectivity", "<=", "proved")
    return float(fact.value)


def test_the_karate_club_is_bounded_within_thirty_per_cent():
    L, (x0, norm) = laplacian(nx.karate_club_graph()), random_state(34, 1)
    text = "\n".join(printed(states(L, x0, ["1/10"] * 199), 0, 12))
    options = ["--time=continuous", "--tau=0.1", f"--state-bound={norm}", "--json"]
    fact = lapspec("estimate", "-", *options, stdin=text).json["facts"][0]
    assert (fact["name"], fact["relation"]) == ("algebraic connectivity", "<=")
    assert fact["guarantee"] == "proved"
    assert 0.4685 < connectivity(L) < float(fact["value"]["re"]) < 1.3 * 0.4685
    assumptions = "; ".join(fact["assumptions"])
    assert all(part in assumptions for part in ("undirected", norm, "5e-13", "1/10"))
    assert "rank" not in assumptions


@pytest.mark.parametrize("exact", [False, True])
def test_an_undetermined_estimate_has_a_bound(exact):
    L, (x0, norm) = laplacian(nx.path_graph(5)), random_state(5, 0)
    samples = printed(states(L, x0.round(2), ["1/4"] * 8, discrete=True), 0, 24)
    found = lx.estimate(samples, lx.Discrete(step="1/4"), exact=exact)
    assert found.status == "undetermined"
    [fact] = lx.network_facts(found, state_bound=float(norm) + 0.1)
    assert connectivity(L) < fact.value < 4


def test_a_mode_near_minus_one_is_not_taken_for_a_slow_one():
    # The ring of 4 has 0, 2 and 4, so the modes are 1, 0.02 and -0.96.
    L = laplacian(nx.cycle_graph(4))
    samples = printed(states(L, [1, 0, 0, 0], ["49/100"] * 19, discrete=True), 0, 8)
    found = lx.estimate(samples, lx.Discrete(step="49/100"), state_bound=2)
    assert 2 < bound(found) < 2.05
    assert any("stable" in text for text in found.connectivity_bound.assumptions)


def test_a_stated_tolerance_is_used():
    noisy = path_at(np.arange(24) / 4) + np.random.default_rng(0).uniform(-1e-4, 1e-4, 24)
    found = lx.estimate(noisy, QUARTER, tolerance=1e-4, state_bound=1.5)
    assert 1 < bound(found) < 2
    assert "each sample is within 0.0001 of the truth" in found.connectivity_bound.assumptions


@pytest.mark.parametrize("given", [{}, {"noise": 1e-4}, {"tolerance": 1e-5}])
def test_a_standard_deviation_proves_nothing_and_the_advice_helps(given):
    noisy = path_at(np.arange(40) / 4) + np.random.default_rng(0).normal(0, 1e-4, 40)
    found = lx.estimate(noisy, QUARTER, state_bound=1.5, **given)
    assert {fact.guarantee for fact in lx.network_facts(found)} == {"none"}
    with pytest.warns(lx.InputWarning, match="no bound"):
        lx.network_facts(found, state_bound=1.5)
    advice = found.notes[found.note_codes.index("noise_is_no_bound")]
    tolerance = advice.rpartition("tolerance=")[2]
    assert 1 < bound(lx.estimate(noisy, QUARTER, tolerance=tolerance, state_bound=1.5)) < 3


@pytest.mark.parametrize(
    ("wobble", "count", "is_noise"), [(0, 40, False), (1e-3, 40, True), (0, 12, True)]
)
def test_modes_that_a_fit_missed_are_no_noise(wobble, count, is_noise):
    times = np.arange(count) / 4
    samples = Samples.of([f"{y:.4f}" for y in path_at(times) + wobble * np.sin(3 * times)])
    notes = (Note("noise_found", ""),)
    found = replace(lx.estimate([1], QUARTER), source=samples, notes=notes, noise=1e-3)
    result = connectivity_bound(found, 1.5, None)
    assert result.code == "noise_is_no_bound" if is_noise else 1 < result.value < 2


def test_noise_too_slight_to_be_found_does_not_make_the_bound_false():
    L, (x0, norm) = laplacian(nx.barabasi_albert_graph(8, 2, seed=4)), random_state(8, 4)
    clean = np.array([float(x[0]) for x in states(L, x0, ["1/5"] * 49)])
    samples = [f"{y:.5f}" for y in clean + np.random.default_rng(4).normal(0, 2.5e-6, 50)]
    assert bound(lx.estimate(samples, lx.Continuous("1/5"), state_bound=norm)) > connectivity(L)


def test_the_channel_that_sees_the_slow_mode_gives_the_bound():
    rows = states(PATH, [1, 0, 0], ["1/4"] * 23)
    middle, end = printed(rows, 1, 6), printed(rows, 2, 5)
    assert bound(lx.estimate(middle, QUARTER, state_bound=1)) > 3
    both = lx.estimate(list(zip(middle, end, strict=True)), QUARTER, state_bound=1)
    assert 1 < bound(both) < 1.5


UNEVEN = np.r_[0, np.sort(np.random.default_rng(1).uniform(0, 8, 29))]


@pytest.mark.parametrize(("written", "assumed"), [(3, "are exact"), (7, "rounded")])
def test_uneven_times_are_exact_only_if_the_samples_show_it(written, assumed):
    true = UNEVEN.round(3) if assumed == "are exact" else UNEVEN
    times, samples = [f"{t:.{written}f}" for t in true], [f"{y:.8f}" for y in path_at(true)]
    found = lx.estimate(samples, lx.Continuous(), times=times, tolerance=1e-8, state_bound=1.5)
    assert 1 < bound(found) < 1.25
    assert assumed in found.connectivity_bound.assumptions[-1]


def test_stamps_with_jitter_cannot_lower_the_bound():
    # The stamps drift, and so overstate the step by 1%.
    stamps = np.arange(24) * 1.01 / 4 + np.random.default_rng(0).uniform(-0.01, 0.01, 24)
    found = lx.estimate(path(12), lx.Continuous(), times=stamps, state_bound=1)
    assert "jittered_times" in found.note_codes
    assert 1 < bound(found) < 1.1


def test_a_fit_with_nothing_to_spare_does_not_make_uneven_times_even():
    times = np.array([0, 1.0001, 3.0002, 4.0003])
    samples = [f"{1 + np.exp(-t):.4f}" for t in times]
    found = lx.estimate(samples, lx.Continuous(), times=times, state_bound=2.5)
    assert bound(found) > 1 and "each time" in found.connectivity_bound.assumptions[-1]
    assert found.as_dict()["facts"] == [found.connectivity_bound.as_dict()]
    assert repr(found).endswith(f"; proved: {found.connectivity_bound}>")


@pytest.mark.parametrize(("error", "is_bounded"), [(fmpq(1, 20), True), (fmpq(1), False)])
def test_doubt_in_the_period_widens_the_bound(error, is_bounded):
    # The true period is 1/4, so τ = 3/10 would put the eigenvalue 1 at 0.83.
    found = lx.estimate(path(6, 12), lx.Continuous("3/10"))
    source = replace(
        found.source, axis=TimeAxis(tuple(fmpq(3 * k, 10) for k in range(12)), "", error)
    )
    result = connectivity_bound(replace(found, source=source), 1, None)
    assert 1 < result.value < 1.2 if is_bounded else result.code == "no_slow_mode"


def test_skipped_steps_are_counted():
    rows = states(PATH, [1, 0, 0], ["1/4"] * 29, discrete=True)
    kept = [k for k in range(30) if k % 4 != 2]
    samples = printed([rows[k] for k in kept], 0, 6)
    found = lx.estimate(samples, lx.Discrete(step="1/4"), times=kept, state_bound=1.5)
    assert 1 < bound(found) < 1.3


def test_a_dead_time_is_left_out_and_named():
    found = lx.estimate(["1.000000"] * 6 + path(), QUARTER, state_bound=1.5)
    assert 1 < bound(found) < 1.3
    assert found.first_sample in (6, 7)
    assert f"freely from sample {found.first_sample} on" in found.connectivity_bound.assumptions[1]


def test_a_constant_gives_a_note_and_no_bound():
    found = lx.estimate(["0.5000"] * 9, QUARTER, state_bound=1)
    assert found.connectivity_bound is None and "no_slow_mode" in found.note_codes


def test_the_bound_outlives_a_short_model_that_is_no_network():
    L = laplacian(nx.path_graph(6))
    rows = states(L, [0, -1, 2, 3, 1, 0], ["1/4"] * 5, discrete=True)
    found = lx.estimate(printed(rows, 0, 12), lx.Discrete(step="1/4"), exact=True)
    with pytest.raises(lx.InputError, match="cannot have"):
        lx.network_facts(found)
    [fact] = lx.network_facts(found, state_bound=4)
    assert fact.value > connectivity(L)


def test_a_pickled_estimate_keeps_its_bound_and_not_its_samples():
    found = lx.estimate(path(4, 12), QUARTER, state_bound=1)
    copy = pickle.loads(pickle.dumps(found))
    assert lx.network_facts(copy)[0] == found.connectivity_bound
    with pytest.raises(lx.InputError, match="does not hold its samples"):
        lx.network_facts(copy, state_bound=2)


@pytest.mark.parametrize(
    ("samples", "size"),
    [(path(), 0.9), ([f"{np.exp(-k / 8) * np.cos(k / 2):.8f}" for k in range(24)], 2)],
    ids=["the state is larger", "the output oscillates"],
)
def test_samples_that_contradict_the_assumptions_are_refused(samples, size):
    with pytest.raises(lx.InputError, match="no undirected network"):
        lx.estimate(samples, QUARTER, state_bound=size)


@pytest.mark.parametrize(
    ("model", "matrix", "size", "message"),
    [
        (QUARTER, None, 0, "must be positive"),
        (QUARTER, None, "wide", "the state bound"),
        (QUARTER, "adjacency", 1, "only the laplacian"),
        (lx.Discrete(), "laplacian", 1, "step"),
        (lx.Continuous(agent=lx.Agent([[-1]], [1], [1])), None, 1, "has an agent"),
    ],
)
def test_what_the_proof_does_not_cover_is_refused(model, matrix, size, message):
    with pytest.raises(lx.InputError, match=message):
        lx.estimate(path(4, 8), model, matrix=matrix, state_bound=size)
    with pytest.raises(lx.InputError, match=message):
        lx.network_facts(lx.estimate(path(4, 8), model), matrix, state_bound=size)
