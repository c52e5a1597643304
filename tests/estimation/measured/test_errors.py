"""What is assumed of each sample's error, and that the assumption is all that is used."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, ctx

import lapspec_exact as lx
from lapspec_exact.samples.rounding import read_column


def errors(samples):
    return [float(error) for error in read_column(samples, None).errors]


@pytest.mark.parametrize(
    ("column", "expected", "words"),
    [
        ("1.2500 0.0313 12.0000", [5e-5] * 3, "within 5e-5"),
        ("0.123456 0.5 0 0.654321", [5e-7] * 4, "within 5e-7"),
        ("1.234e2 1.234e0 1.234e-3", [5e-2, 5e-4, 5e-7], "4 significant digits"),
        ("123.4 1.2 0.001234", [5e-2, 5e-4, 5e-7], "4 significant digits"),
        ("1.234D+02 1.234D-01", [5e-2, 5e-5], "4 significant digits"),
        ("0.844 35.5 2290 146000", [5e-4, 5e-2, 5, 500], "3 significant digits"),
        ("0.844 35.5 123456", [5e-4, 5e-2, 0.5], "longer whole number"),
        ("0.125 1/3 0.25", [5e-4, 0, 5e-4], "within 0.0005"),
    ],
)
def test_the_column_shows_how_it_was_rounded(column, expected, words):
    assert errors(column.split()) == pytest.approx(expected, rel=1e-6)
    assert words in read_column(column.split(), None).statement


def test_floats_get_an_allowance_for_their_own_arithmetic():
    y = [1 / 3 + (-0.7) ** k / 7 for k in range(10)]
    allowance = [(16 + 2 * k) * 2**-52 * max(y) for k in range(10)]
    assert errors(y) == pytest.approx(allowance, rel=0.05, abs=0)
    single = np.float32(y)
    for samples in (list(single), [f"{x:.18e}" for x in single], list(map(float, single))):
        assert "float32 arithmetic" in read_column(samples, None).statement
        assert min(errors(samples)) > 2**-24


def test_whole_numbers_that_were_rounded_prove_nothing_false():
    # M = 1005 gives 9.99 and 10039.95, and M = 1001 gives 9.99 and 9999.99.
    assert lx.estimate(["9.99", "10000"], nodes=1, integer_matrix=True).polynomial is None


@pytest.mark.parametrize("kind", [float, mpmath.mpf, lambda x: sympy.Float(x, precision=53)])
def test_a_tolerance_is_about_the_float_and_not_its_decimal(kind):
    exact = [Fraction(1, 2**k) + 3 * Fraction(-1, 4) ** k for k in range(24)]
    assert [Fraction(float(y)) for y in exact] == exact
    found = lx.estimate([kind(float(y)) for y in exact], tolerance="1e-25")
    assert (found.rank_at_least, found.rank) == (2, 2)
    lifted = lx.estimate([kind(1.0), kind(2.0**60)], nodes=1, tolerance=1e-20, integer_matrix=True)
    assert lifted.eigenvalues == (2**60,)


def test_exact_floats_say_which_number_they_stand_for():
    assert len(lx.estimate([1.0, 0.5, 0.25], nodes=1, exact=True).assumptions) == 1
    found = lx.estimate([1.0, 0.1, 0.01], nodes=1, exact=True)
    assert found.eigenvalues == (Fraction(1, 10),)
    assert "shortest decimal" in found.assumptions[-1]


def test_balls_bring_their_own_radii():
    with ctx.workprec(200):
        samples = [arb(3) ** -k + 2 + arb(0, 1e-30) for k in range(6)]
        slow, fast = lx.estimate(samples).eigenvalues
        assert slow.enclosure(200).contains(1 / arb(3)) and fast.enclosure(200).contains(1)
    assert slow.radius < 1e-27


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tolerance": 0}, "must be positive"),
        ({"tolerance": "much"}, "the tolerance must be a finite number"),
        ({"tolerance": 0.1, "exact": True}, "not both"),
        ({"nodes": 1}, "exceeds nodes = 1"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(lx.InputError, match=words):
        lx.estimate(["2.000", "1.500", "1.250", "1.125"], **options)
