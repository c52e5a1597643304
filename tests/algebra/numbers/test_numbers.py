import decimal
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import networkx
import numpy
import pytest
import sympy
from flint import arb, fmpq, fmpq_poly, fmpz_poly
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import X

import lapspec_exact as lx
from lapspec_exact.algebra.polynomials import isolation
from lapspec_exact.algebra.polynomials.isolation import IsolatedRoots
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import precision, simplest_between
from lapspec_exact.algebra.scalars.decimals import round_to_digits
from lapspec_exact.algebra.scalars.rationals import over_common_denominator


def roots_of(expression):
    """The eigenvalues that the estimator finds in the impulse response of 1/expression."""
    p = fmpq_poly([fmpq(str(c)) for c in reversed(sympy.Poly(expression, X).monic().all_coeffs())])
    return lx.estimate(Transfer(fmpq_poly([1]), p).moments(2 * p.degree())).eigenvalues


WILKINSON = fmpz_poly([1])
for k in range(1, 26):
    WILKINSON *= fmpz_poly([-k, 1])

HARD = {
    "chebyshev": fmpz_poly.chebyshev_t(40),
    "wilkinson": WILKINSON * 2**40 + 1,
    "mignotte": fmpz_poly([0] * 20 + [1]) - 2 * fmpz_poly([-1, 1000]) ** 2,
    "real but closer than a double": fmpz_poly.chebyshev_t(8) ** 2 * 10**60 - 2,
    "almost real": fmpz_poly.chebyshev_t(8) ** 2 * 10**60 + 2,
    "cyclotomic": fmpz_poly.cyclotomic(37),
    "past the range of a double": fmpz_poly.chebyshev_t(16)(fmpz_poly([0, 10**400])),
    "swinnerton-dyer": fmpz_poly.swinnerton_dyer(5),
}


def assert_isolates(f):
    ours = IsolatedRoots(f)
    with precision(600):
        theirs = [root for root, _ in f.complex_roots()]
        boxes = [ours.box(i, 300) for i in range(f.degree())]
        matches = [[j for j, root in enumerate(theirs) if box.overlaps(root)] for box in boxes]
    assert sorted(matches) == [[j] for j in range(f.degree())]
    assert [ours.is_real(i) for i in range(f.degree())] == [r.imag == 0 for r in theirs]


@pytest.mark.parametrize("name", HARD)
def test_isolation_agrees_with_arb(name):
    assert_isolates(HARD[name])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda s: [s[0], *s[:-1]],
        lambda s: [*s[:-1], s[0]],
        lambda s: [x + 0.01 for x in s],
        lambda s: [0.5] * len(s),
    ],
    ids=["one twice", "one twice, far apart", "shifted", "all equal"],
)
def test_bad_seeds_cannot_mislead(spoil, monkeypatch):
    honest, bits = next(isolation.jacobi_seeds(HARD["chebyshev"]))
    spoilt = [arb(x).mid() for x in spoil(sorted(honest))]
    monkeypatch.setattr(isolation, "jacobi_seeds", lambda f: [(spoilt, bits)])
    assert_isolates(HARD["chebyshev"])


@pytest.mark.parametrize("threshold", [1, 1000], ids=["scipy", "by hand"])
def test_seeds_are_near_the_roots(threshold, monkeypatch):
    monkeypatch.setattr("lapspec_exact.algebra.polynomials.seeds._NUMPY_FROM_DEGREE", threshold)
    expected = numpy.cos(numpy.pi * (numpy.arange(100, 0, -1) - 0.5) / 100)
    seeds, _ = next(isolation.jacobi_seeds(flint.fmpz_poly.chebyshev_t(100)))
    assert sorted(map(float, seeds)) == pytest.approx(expected, abs=1e-13)


def test_equal_real_parts_are_ordered_by_imaginary_part():
    # Every root is √2 or -√2 plus one of 0, ±i and ±√3·i.
    p = sympy.prod(sympy.minpoly(sympy.sqrt(2) + b * sympy.I, X) for b in (0, 1, sympy.sqrt(3)))
    heights = [-(3**0.5), -1, 0, 1, 3**0.5]
    expected = [complex(a, b) for a in (-(2**0.5), 2**0.5) for b in heights]
    assert list(map(complex, roots_of(p))) == pytest.approx(expected, abs=1e-15)


def test_real_parts_that_differ_in_the_hundredth_digit():
    tiny = sympy.Rational(1, 10**100)
    values = roots_of((X**2 + 1) * ((X - tiny) ** 2 + 4))
    assert [complex(value).imag for value in values] == [-1, 1, -2, 2]


@settings(max_examples=15)
@given(st.lists(st.integers(-4, 4), min_size=1, max_size=4))
def test_sympify_gives_the_same_root(coefficients):
    for value in roots_of(sympy.Poly([1, *coefficients], X).as_expr()):
        symbolic = sympy.sympify(value)
        assert abs(complex(symbolic.evalf(8)) - complex(value)) < 1e-6
        if value.exact is not None:
            assert sympy.expand(sympy.sympify(value.exact) - symbolic) == 0


def test_equality_and_hashing_are_exact():
    [_, root] = roots_of(X**2 - 2)
    [_, half, again] = roots_of((X**2 - 2) * (2 * X - 1))
    [_, near] = roots_of(X**2 - 2 - sympy.Rational(1, 10**80))
    assert len({root, again, pickle.loads(pickle.dumps(root)), near}) == 2
    assert float(root) == float(near) == 2**0.5
    assert 1 < root < near != 2**0.5
    assert {half} == {Fraction(1, 2)} == {0.5}
    assert root == sympy.sqrt(2)
    assert root != sympy.sqrt(3)
    assert root != "sqrt(2)"


@pytest.mark.parametrize("kind", [float, numpy.float32, mpmath.mpf, sympy.Float, decimal.Decimal])
def test_a_float_of_any_kind_is_compared_by_its_own_value(kind):
    third, half = roots_of((3 * X - 1) * (2 * X - 1))
    assert half == kind(0.5)
    assert third != kind(1 / 3)
    assert half != kind("nan")


def test_equality_with_closed_forms():
    values = roots_of(X**3 - 2)
    upper = sympy.cbrt(2) * (-1 + sympy.sqrt(3) * sympy.I) / 2
    assert [value == upper for value in values] == [False, True, False]
    assert values[1] != upper + sympy.Rational(1, 10**100)
    assert [[a == sympy.sympify(b) for a in values] for b in values] == numpy.eye(3).tolist()
    # m_k = Σ (1 + z²)·zᵏ over z⁴ = -1.
    weights = lx.estimate([4, 0, -4, 0, -4, 0, 4, 0]).weights
    assert weights == (1 + 1j, 1 - 1j, 1 - sympy.I, 1 + sympy.I)
    assert weights[0] not in (1 - 1j, 1 + 0.5 * sympy.I, sympy.oo)
    with pytest.raises(lx.UndecidedError, match="zeta"):
        assert weights[0] != sympy.zeta(3)


def test_a_tie_is_rounded_only_if_it_is_proved():
    # ±√2 ± i/4, whose imaginary parts are ties at one digit.
    assert roots_of(sympy.minpoly(sympy.sqrt(2) + sympy.I / 4, X))[-1].digits(1).endswith("0.2*I")
    system = lx.System(networkx.complete_graph(4), lx.Continuous(1000), x0=[1, 0, 0, 0])
    above = lx.simulate(system, 2)[1]  # 1/4 + 3·exp(-4000)/4
    with lx.Limits(bits=1000), pytest.raises(lx.UndecidedError):
        above.digits(1)
    assert above.digits(1) == "0.3"


def test_logarithms_that_nearly_agree():
    def rate(digits):
        tau = Fraction(1, 10**digits)
        return lx.estimate([1, 1 + tau], lx.Continuous(tau)).eigenvalues[0]

    assert rate(200) > rate(230) > -1  # log(1 + τ)/τ = 1 - τ/2 + …


def test_complex_numbers_have_no_float_and_no_order():
    [value, _] = roots_of(X**2 + 1)
    assert (value, hash(value)) == (-1j, hash(-1j))
    for misuse in (float, lambda z: z < 0):
        with pytest.raises(TypeError):
            misuse(value)


def test_a_thousand_certified_digits():
    expected = decimal.Context(prec=1000).sqrt(decimal.Decimal(2))
    assert roots_of(X**2 - 2)[1].digits(1000) == str(expected)


@given(st.fractions(max_denominator=4000), st.integers(1, 6))
def test_rounding_agrees_with_the_decimal_module(value, digits):
    expected = decimal.Context(prec=digits).divide(value.numerator, value.denominator)
    rounded = round_to_digits(fmpq(value.numerator, value.denominator), digits)
    assert Fraction(str(rounded.value())) == expected


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=4))
def test_the_json_radius_covers_the_rounding(coefficients):
    for value in roots_of(sympy.Poly([3, *coefficients], X).as_expr()):
        entry = value.as_dict()
        with precision(200):
            error = abs(value.enclosure(200) - flint.acb(entry["re"], entry["im"]))
            assert not error > arb(entry["radius"])
        assert float(entry["radius"]) <= 1e-15 * abs(complex(value))


@given(st.fractions(-3, 3, max_denominator=40), st.fractions(0, 1, max_denominator=400))
def test_the_simplest_rational_in_an_interval(low, width):
    high = low + width
    least = next(q for q in range(1, 50) if (high * q).__floor__() >= low * q)
    found = Fraction(str(simplest_between(fmpq(str(low)), fmpq(str(high)))))
    assert (low <= found <= high, found.denominator) == (True, least)


@given(st.lists(st.fractions(max_denominator=50)))
def test_a_common_denominator(values):
    integers, denominator = over_common_denominator(fmpq(str(v)) for v in values)
    assert [Fraction(int(n), int(denominator)) for n in integers] == values
    assert denominator == int(sympy.ilcm(1, 1, *(v.denominator for v in values)))


def test_flints_precision_is_restored_even_across_threads():
    before, values = flint.ctx.prec, roots_of(X**5 - 4 * X + 2)
    with ThreadPoolExecutor(4) as pool:
        texts = list(pool.map(lambda n: values[-1].digits(n), range(50, 450, 10)))
    assert flint.ctx.prec == before
    assert all(texts[-1].startswith(text[:-3]) for text in texts)
