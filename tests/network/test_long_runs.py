"""Long simulations: streamed, rounded from the closed form, or refused early."""

import json
import random
from decimal import Context, Decimal
from fractions import Fraction

import networkx as nx
import pytest
from flint import arb, fmpq
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.algebra.scalars.decimals import decimal_text
from lapspec_exact.algebra.signals.far_terms import FarTerms, _round_ball
from lapspec_exact.network.growth import within_limits
from lapspec_exact.support.files import write_atomically

GROWING = ["simulate", "path:3", "--matrix", "laplacian", "--x0", "1,0,0"]
HALF = Fraction(1, 2)


def by_decimal(value, digits):
    return Context(prec=digits).divide(Decimal(value.numerator), Decimal(value.denominator))


def assert_far_terms(terms, head, digits):
    far = FarTerms([fmpq(y.numerator, y.denominator) for y in terms[:head]], digits)
    for k in range(head, len(terms)):
        found = far.rounded(k)
        assert Decimal(decimal_text(found)) == by_decimal(terms[k], digits), k
        assert found.digits == 0 or len(str(abs(found.digits))) == digits


SEQUENCES = {
    "zero": lambda k: 0,
    "dies out": lambda k: 3**k if k < 4 else 0,
    "zero at odd steps": lambda k: HALF**k + (-HALF) ** k,
    "one late zero": lambda k: (k - 77) * 3**k,
    "always a tie": lambda k: 125 * 10**k,
    "just over a tie": lambda k: 125 * 10**k + 1,
    "tends to a tie": lambda k: Fraction(1, 8) + Fraction(-1, 1000) ** k,
    "tends to two ties": lambda k: Fraction(2 + (-1) ** k, 8) + Fraction(-1, 1000) ** k,
    "tends to a power of ten": lambda k: 1 - Fraction(9, 10) ** k,
    "polynomial": lambda k: k**3 - 50 * k**2,
    "periodic": lambda k: Fraction(k % 3, 8),
}


@pytest.mark.parametrize("digits", [1, 2, 17])
@pytest.mark.parametrize("name", SEQUENCES)
def test_far_terms_round_zeros_and_ties_as_decimal_does(name, digits):
    assert_far_terms([Fraction(SEQUENCES[name](k)) for k in range(150)], 24, digits)


@pytest.mark.parametrize("name", ["zero at odd steps", "tends to a tie", "tends to two ties"])
def test_common_zeros_and_ties_need_no_long_numbers(name):
    terms = [SEQUENCES[name](k) for k in [*range(24), 2001]]
    far = FarTerms([fmpq(y.numerator, y.denominator) for y in terms[:24]], 2)
    with lx.Limits(digits=100):
        assert Decimal(decimal_text(far.rounded(2001))) == by_decimal(terms[-1], 2)


def test_equal_terms_that_are_too_few_prove_no_constant():
    assert_far_terms([Fraction((k - 21) * (k - 22) * (k - 23) * 2**k) for k in range(30)], 24, 5)


def test_a_ball_that_holds_a_tie_is_not_rounded():
    assert _round_ball(arb(12.5, 1e-30), 2) is None
    assert _round_ball(arb(12.4, 0.2), 2) is None


@pytest.mark.parametrize("seed", range(30))
def test_far_terms_of_random_recurrences(seed):
    rng = random.Random(seed)
    order = rng.randint(1, 5)
    numbers = [Fraction(rng.randint(-3, 3), rng.choice([1, 2, 5])) for _ in range(2 * order)]
    coefficients, terms = numbers[:order], numbers[order:]
    while len(terms) < 100:
        terms.append(sum(a * y for a, y in zip(coefficients, terms[-order:], strict=True)))
    assert_far_terms(terms, 2 * order, rng.choice([1, 3, 16, 40]))


def test_a_long_run_is_the_closed_form_both_exact_and_rounded():
    expected = [Fraction(3 + 3**k, 6) for k in range(1, 1200)]
    exact = lapspec(*GROWING, "--samples", 1200, "--json").json["samples"]
    assert list(map(Fraction, exact[1:])) == expected
    rounded = lapspec(*GROWING, "--samples", 1200, "--digits", 9, "--json").json["samples"]
    assert list(map(Decimal, rounded[1:])) == [by_decimal(y, 9) for y in expected]


def test_a_long_run_with_fractional_modes_or_none():
    assert lx.simulate(lx.System([[HALF]], x0=[1]), 100) == [HALF**k for k in range(100)]
    hidden = lx.System(nx.path_graph(3), matrix="laplacian", observe="all", x0=[1, 0, 0])
    assert lx.simulate(hidden, 200) == [1] + [0] * 199


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_run_that_cannot_fit_is_refused_with_its_size(flags):
    # The sum of k·log10(3) over a million steps.
    result = lapspec(*GROWING, "--samples", 10**6, *flags)
    assert result.status == 2 and "2.4e+11 digits" in result.err and 'samples":' not in result.out


def test_python_refuses_it_too():
    with pytest.raises(lx.LimitError, match="lengthen"):
        lx.simulate(lx.System(nx.path_graph(3), matrix="laplacian"), 10**6)
    with pytest.raises(lx.LimitError, match="lengthen"):
        lx.derivatives(lx.System(nx.path_graph(3), lx.Continuous()), 10**6)


def test_rounded_runs_past_a_limit_are_refused_before_any_output():
    assert "total" in refusal(*GROWING, "--samples", 10**6, "--digits", 10**4)
    decaying = ["simulate", "path:2", "--time", "continuous", "--x0", "1,-1", "--digits", 5]
    assert "exponent" in refusal(*decaying, "--samples", 10**6)


def test_growth_that_the_forecast_misses_still_stops_at_the_limits():
    for limit in ({"total": 10_000}, {"digits": 100}):
        samples = (fmpq(10) ** (0 if k < 900 else 500) for k in range(1000))
        with lx.Limits(**limit), pytest.raises(lx.LimitError, match=next(iter(limit))):
            list(within_limits(samples, 1000, 1))


def test_a_transient_is_not_taken_for_lasting_growth():
    shift = [[10**9 if j == i + 1 else 0 for j in range(10)] for i in range(10)]
    with lx.Limits(total=1000):
        assert lx.simulate(lx.System(shift, x0=[1] * 10), 50)[9:11] == [10**81, 0]


def test_short_samples_stream_and_are_not_refused():
    indices = iter(range(10**6))
    assert next(within_limits((fmpq(k + 1) ** 10 for k in indices), 10**6, 11)) == 1
    assert next(indices) < 10**5


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_file_gets_what_standard_output_would(flags, tmp_path):
    out = tmp_path / "y"
    assert lapspec(*GROWING, *flags, "--out", out) == (0, "", "")
    assert out.read_text() == lapspec(*GROWING, *flags).out
    assert list(lx.read_samples(out).values) == ["1", "1", "2", "5", "14", "41"]
    if flags:
        assert json.loads(out.read_text())["digits"] is None


def test_an_interrupted_stream_leaves_the_old_file(tmp_path):
    def pieces():
        yield "new"
        raise KeyboardInterrupt

    (tmp_path / "y").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "y", pieces())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
