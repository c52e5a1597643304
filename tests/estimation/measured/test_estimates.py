"""Estimates from rounded samples, against closed forms and the seeded truth."""

import math
import pickle
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
import sympy
from estimation.measured import seeded
from terminal import lapspec

import lapspec_exact as lx

RING = ["cycle:12", "--time", "continuous", "--observe", "0,1,3"]


def holds(found, truth):
    pairs = zip(found.eigenvalues, truth, strict=True)
    return all(abs(complex(value) - true) <= value.radius + 1e-15 for value, true in pairs)


def three_exponentials(written):
    """Lanczos's example of an ill-conditioned fit."""
    times = [k / 20 for k in range(24)]
    terms = [(0.0951, 1), (0.8607, 3), (1.5576, 5)]
    return [written.format(sum(w * math.exp(-r * t) for w, r in terms)) for t in times]


@pytest.mark.parametrize("first", [0, 40])
def test_nothing_false_is_claimed_of_seeded_systems(first):
    total = sum((seeded.judge(seed)[2] for seed in range(first, first + 40)), Counter())
    assert [key for key in total if key.isupper()] == []
    assert min(total["rank right"] - 25, total["radii"], total["lifted"], total["proved"]) > 0


def test_the_judge_would_see_a_radius_that_misses():
    found = lx.estimate(["2.000000", "1.500000", "1.250000", "1.125000", "1.062500"])
    assert seeded.discs_hold(found, [0.5, 1])
    assert not seeded.discs_hold(found, [0.501, 1])


def test_thirteen_digits_enclose_three_close_rates():
    found = lx.estimate(three_exponentials("{:.12e}"), lx.Continuous("1/20"))
    assert (found.status, found.rank, found.rank_at_least) == ("approximate", 3, 3)
    assert holds(found, [1, 3, 5])
    assert max(value.radius for value in found.eigenvalues) < 1e-7


def test_four_decimals_give_only_estimates():
    found = lx.estimate(three_exponentials("{:.4f}"), lx.Continuous("1/20"))
    assert list(map(float, found.eigenvalues)) == pytest.approx([1, 3, 5], abs=0.2)
    assert [value.radius for value in found.eigenvalues] == [None] * 3
    with pytest.raises(lx.UndecidedError):
        found.eigenvalues[0].digits(3)


@pytest.mark.parametrize("digits", [["--digits", 40], []])
def test_digits_alone_lift_to_the_ring(digits):
    samples = lapspec("simulate", *RING, *digits).out
    options = ["--time", "continuous", "--integer-matrix", "--json"]
    found = lapspec("estimate", "-", *options, stdin=samples).json
    assert found["status"] == "approximate"
    exact = [2 - 2 * sympy.cos(sympy.pi * k / 6) for k in range(7)]
    assert [sympy.sympify(value["exact"]) for value in found["eigenvalues"]] == exact


def test_a_lift_is_proved_only_if_no_mode_can_hide():
    system = lx.System(nx.path_graph(4), lx.Continuous())
    samples = seeded.rounded(lx.simulate(system), 30)
    for nodes, status in [(4, "proved"), (5, "approximate"), (None, "approximate")]:
        found = lx.estimate(samples, system.model, nodes, integer_matrix=True)
        assert found.status == status
        assert found.eigenvalues == (0, 2 - sympy.sqrt(2), 2, 2 + sympy.sqrt(2))
    assert pickle.loads(pickle.dumps(found)) == found


def test_no_lift_from_too_few_digits_or_another_matrix():
    system = lx.System(nx.path_graph(4), lx.Continuous())
    coarse = seeded.rounded(lx.simulate(system), 5)
    assert lx.estimate(coarse, system.model, 4, integer_matrix=True).polynomial is None
    walk = lx.estimate([f"{1 + 0.3**k:.12f}" for k in range(8)], integer_matrix=True)
    assert walk.polynomial is None
    assert "no integer polynomial" in " ".join(walk.notes)


def test_a_mode_below_the_errors_is_missed_and_the_report_allows_for_it():
    found = lx.estimate([f"{0.9**k + 1e-9 * 0.5**k:.6f}" for k in range(12)], nodes=2)
    assert (found.status, found.rank) == ("approximate", 1)
    assert "the rank is 1" in found.assumptions
    assert "may be hiding" in found.notes[0]


def test_a_stride_keeps_the_sign_and_the_angle_of_a_mode():
    turn = 0.999 * complex(math.cos(2), math.sin(2))
    samples = [f"{(-0.999) ** k + 0.999**k + (turn**k).real:.8f}" for k in range(3000)]
    found = lx.estimate(samples)
    assert holds(found, [-0.999, turn.conjugate(), turn, 0.999])
    assert max(value.radius for value in found.eigenvalues) < 1e-9


def test_a_jordan_block_is_one_value_with_an_order():
    found = lx.estimate([f"{1 + k * 0.5**k:.14f}" for k in range(12)])
    assert [value.order for value in found.eigenvalues] == [2, 1]
    assert holds(found, [0.5, 1])


def test_a_hundred_thousand_floats():
    times = np.arange(100_000) / 10_000
    found = lx.estimate(1 + np.exp(-times) - 2 * np.exp(-3 * times), lx.Continuous("1/10000"))
    assert holds(found, [0, 1, 3])


def test_one_bad_sample_in_a_long_record_is_noticed():
    samples = [f"{0.999**k:.8f}" for k in range(2000)]
    samples[1234] = f"{0.999**1234 + 1e-4:.8f}"
    found = lx.estimate(samples)
    assert [value.guarantee for value in found.eigenvalues] == ["none"]
    assert "sample 1234" in found.notes[found.note_codes.index("outlier")]


def test_only_a_tolerance_gives_radii_to_noisy_samples():
    draw = random.Random(1).uniform
    samples = [f"{1 + 0.8**k + draw(-1e-4, 1e-4):.10f}" for k in range(40)]
    assert [value.radius for value in lx.estimate(samples).eigenvalues] == [None, None]
    assert holds(lx.estimate(samples, tolerance="1.1e-4"), [0.8, 1])


def test_decimals_that_may_be_exact_point_to_the_option():
    text = "1\n1\n1\n1.25\n1\n1.3125\n1\n1.328125\n1\n"
    assert "use --exact" in " ".join(lapspec("estimate", "-", "--json", stdin=text).json["notes"])
    found = lapspec("estimate", "-", "--exact", "--nodes", 4, "--json", stdin=text).json
    assert (found["status"], found["rank"]) == ("proved", 4)


def test_silence_and_too_few_samples():
    assert lx.estimate([0.0] * 4).rank == 0
    result = lapspec("estimate", "-", "--json", stdin="1.000\n0.500\n0.900\n")
    assert (result.status, result.json["eigenvalues"]) == (3, [])
    assert "at least 4 samples" in result.json["notes"][0]


def test_the_last_bits_of_floats_show_a_mode_that_their_allowance_hides():
    rates = np.arange(12) * 0.75
    samples = np.exp(-np.outer(np.arange(100) / 10, rates)).sum(axis=1)
    found = lx.estimate(samples, lx.Continuous("1/10"))
    assert found.rank_at_least < found.rank <= 12
    assert float(found.eigenvalues[1]) == pytest.approx(0.75, abs=1e-5)
