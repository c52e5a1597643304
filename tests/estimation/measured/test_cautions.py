"""Where the assumed rank or the assumed errors fail, and what is said then."""

import math
import random

import networkx as nx
import numpy as np
import pytest
from estimation.measured import seeded
from scipy.linalg import expm
from terminal import lapspec

import lapspec_exact as lx
from lapspec_exact.samples.rounding import read_column

BLEND = "a value may be a blend of several eigenvalues and lie near none"


def radii(found):
    return [value.radius for value in found.eigenvalues if value.radius is not None]


def test_values_that_lie_near_no_eigenvalue_come_with_the_warning():
    options = ["--time", "continuous"]
    samples = lapspec("simulate", "ba:7,2,1", *options, "--seed", 6, "--digits", 16).out
    values = [line for line in samples.splitlines() if not line.startswith("#")]
    found = lx.estimate(values, lx.Continuous(), nodes=7)
    spectrum = nx.laplacian_spectrum(nx.barabasi_albert_graph(7, 2, 1)).tolist()
    assert (found.rank, seeded.empty_discs(found, spectrum)) == (6, 5)
    assert BLEND in found.notes[0]


@pytest.mark.parametrize("integer_matrix", [False, True])
@pytest.mark.parametrize("nodes", [2, 3, None])
def test_the_warning_of_blends_stands_unless_the_rank_is_proved(nodes, integer_matrix):
    samples = [f"{1 + 2**k / 7:.9f}" for k in range(6)]
    found = lx.estimate(samples, nodes=nodes, integer_matrix=integer_matrix)
    assert found.rank_is_proved == (nodes == 2)
    assert (BLEND in " ".join(found.notes)) == (nodes != 2)


def test_the_digits_prove_a_rank_only_together_with_their_errors():
    notes = lx.estimate([f"{1 + 0.3**k:.6f}" for k in range(8)]).notes
    (claim,) = (note for note in notes if "digits prove" in note)
    assert claim.startswith("if each sample is rounded to within 5e-7, the digits prove")


@pytest.mark.parametrize("model", [lx.Continuous(), lx.Continuous("1/5"), lx.Discrete()], ids=repr)
@pytest.mark.parametrize("seed", range(3))
def test_noise_that_is_interpolated_gets_no_radii(model, seed):
    tally = seeded.judge_floats(nx.barabasi_albert_graph(10, 2, 1), model, 20, seed, noise=1e-6)
    assert tally["without radii"] == 1


SIGNS = {
    "grows": (lambda k: 1e-6 * 1.5**k, 3),
    "oscillates": (lambda k: 1e-6 * 0.8**k * math.cos(2 * k), 4),
    "alternates": (lambda k: 1e-6 * (-0.05) ** k, 3),
}


@pytest.mark.parametrize(("weak", "rank"), SIGNS.values(), ids=SIGNS)
def test_a_weak_mode_like_noise_needs_a_spare_sample_or_many_digits(weak, rank):
    y = [1 + 0.5**k + weak(k) for k in range(2 * rank + 1)]
    doubted = lx.estimate(y[:-1], lx.Continuous(), rank)
    assert (doubted.rank, radii(doubted)) == (rank, [])
    assert "interpolated" in doubted.note_codes
    assert radii(lx.estimate(y, lx.Continuous(), rank))
    assert radii(lx.estimate(y[:-1], lx.Continuous(), rank, tolerance="1e-25"))


@pytest.mark.parametrize(
    "signal",
    [
        lambda k: 1 + 0.5**k + 1e-6 * (-0.5) ** k,
        lambda k: 1 + 0.8**k * math.cos(2 * k),
        lambda k: 1 + 0.5**k + 1e-2 * 3**k,
        lambda k: (1 + 2**k + 5**k) / 7,
        lambda k: 1e-6 + 0.5**k + 0.2**k,
    ],
)
def test_ordinary_modes_keep_their_radii_with_nothing_spare(signal):
    assert len(radii(lx.estimate([float(signal(k)) for k in range(6)], nodes=3))) == 3


@pytest.mark.parametrize("level", [20, 1000])
@pytest.mark.parametrize("count", [10, 40])
def test_a_difference_of_large_states_keeps_its_rank(level, count):
    laplacian = nx.laplacian_matrix(nx.path_graph(4)).toarray()
    x0 = level + np.random.default_rng(0).uniform(-0.5, 0.5, 4)
    states = [expm(-laplacian * k / 4) @ x0 for k in range(count)]
    samples = [x[0] - x[1] for x in states]
    for written in (samples, [f"{y:.18e}" for y in samples]):
        found = lx.estimate(written, lx.Continuous("1/4"))
        assert (found.rank_at_least, found.rank) == (3, 3)
        assert seeded.discs_hold(found, [2 - math.sqrt(2), 2, 2 + math.sqrt(2)])
        assert f"of 2^{level.bit_length()}, as the samples look like" in found.assumptions[0]


@pytest.mark.parametrize(
    "samples",
    [
        [1 + 2.0**-k for k in range(40)],
        [1025.25 + 3 * k for k in range(12)],
        [k * 2.0**-60 for k in range(1, 30, 2)],
        [random.Random(k).random() * 0.3 for k in range(30)],
    ],
)
def test_other_floats_are_not_taken_for_differences(samples):
    assert "differences" not in read_column(samples, None).statement
