"""What python-flint's rational polynomials lack: series, power sums, pickling, text and sympy.

FLINT's own series are cut at a global length, which all threads share, so they are not used.
Everything here also takes polynomials over a number field.

References: Bostan, Flajolet, Salvy and Schost, "Fast computation of special resultants", 2006.
"""

from __future__ import annotations

import copyreg
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from operator import mul
from typing import TYPE_CHECKING, Any, overload

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from lapspec_exact.algebra.scalars.rationals import ONE, P, Polynomial, Scalar, polynomial

if TYPE_CHECKING:
    import sympy

copyreg.pickle(fmpq_poly, lambda p: (fmpq_poly, (p.numer().coeffs(), p.denom())))


def monic(p: P) -> P:
    return p / p.leading_coefficient()


def reverse(p: P, length: int) -> P:
    """The polynomial whose first `length` coefficients are those of `p`, backwards."""
    if not isinstance(p, fmpq_poly):
        return polynomial(p[k] for k in reversed(range(length)))
    integers = p.numer()
    return fmpq_poly(fmpz_poly([integers[k] for k in reversed(range(length))]), p.denom())


def irreducible_factors(p: P) -> list[tuple[P, int]]:
    """Monic irreducible factors with their powers, by degree and then by mean root.

    Over a number field the factors are split only as far as `Factor` says.
    """
    factors = [(monic(f), int(power)) for f, power in p.factor()[1]]
    return sorted(factors, key=lambda item: (item[0].degree(), (-item[0]).coeffs()[::-1]))


def gcd(a: P, b: P) -> P:
    """The monic gcd. FLINT's method cannot take a polynomial with irrational coefficients."""
    return a.gcd(b) if isinstance(b, fmpq_poly) else b.gcd(a)


@overload
def evaluate(p: Polynomial, argument: Scalar) -> Scalar: ...
@overload
def evaluate(p: Polynomial, argument: Polynomial) -> Polynomial: ...
def evaluate(p: Polynomial, argument: Any) -> Any:
    """p(argument), for a scalar or a polynomial."""
    if isinstance(p, fmpq_poly) and isinstance(argument, fmpq | fmpq_poly):
        return p(argument)
    total = argument * 0
    for coefficient in reversed(p.coeffs()):
        total = total * argument + coefficient
    return total


def low_product(a: Polynomial, b: Polynomial, length: int) -> Polynomial:
    """The first `length` terms of a·b."""
    return a.mul_low(b, length) if isinstance(b, fmpq_poly) else b.mul_low(a, length)


def squarefree_part(p: P) -> P:
    return p // gcd(p, p.derivative())


def least_common_multiple(polynomials: Iterable[P]) -> P:
    """Of monic polynomials."""
    multiple: P = fmpq_poly([1])
    for p in polynomials:
        multiple *= p // gcd(p, multiple)
    return multiple


def inverse_modulo(a: P, modulus: P) -> P:
    """The inverse of `a`, which must be coprime to `modulus`."""
    a %= modulus
    if not isinstance(a, fmpq_poly):
        return a.inverse(a, modulus)
    return a.xgcd(modulus)[1] if isinstance(modulus, fmpq_poly) else modulus.inverse(a, modulus)


def resultant(a: Polynomial, b: Polynomial) -> Scalar:
    """The product of b's values at the roots of a monic `a`."""
    b %= a
    if b.degree() < 1:
        return b[0] ** a.degree()
    return (b.leading_coefficient() * fmpq(-1) ** b.degree()) ** a.degree() * resultant(monic(b), a)


def interpolated(values: Mapping[fmpq, Scalar]) -> Polynomial:
    """The polynomial of least degree that takes these values, by Newton's formula."""
    p: Polynomial = fmpq_poly()
    basis = fmpq_poly([1])
    for x, y in values.items():
        p += basis * ((y - evaluate(p, x)) / basis(x))
        basis *= fmpq_poly([-x, 1])
    return p


def series_quotient(top: Polynomial, bottom: Polynomial, count: int) -> Polynomial:
    """The first `count` terms of top/bottom by Newton's iteration. bottom(0) is not zero."""
    inverse, known = polynomial([1 / bottom[0]]), 1
    while known < count:
        known = min(2 * known, count)
        inverse = low_product(inverse, 2 - low_product(bottom, inverse, known), known)
    return low_product(top, inverse, count)


def series_at_infinity(top: Polynomial, bottom: Polynomial, count: int) -> list[Scalar]:
    """The first `count` of the m_k in top/bottom = Σ m_k z^(-k-1)."""
    degree = bottom.degree()
    series = series_quotient(reverse(top, degree), reverse(bottom, degree + 1), count)
    return [series[k] for k in range(count)]


def _factorials(count: int) -> list[fmpz]:
    return list(accumulate(range(1, count), mul, initial=fmpz(1)))[:count]


def _exponential_series(terms: Sequence[Scalar]) -> Polynomial:
    return polynomial(m / f for m, f in zip(terms, _factorials(len(terms)), strict=True))


def _derivatives(series: Polynomial, count: int) -> list[Scalar]:
    return [series[k] * factorial for k, factorial in enumerate(_factorials(count))]


@overload
def binomial_convolution(a: Sequence[fmpq], b: Sequence[fmpq]) -> list[fmpq]: ...
@overload
def binomial_convolution(a: Sequence[Scalar], b: Sequence[Scalar]) -> list[Scalar]: ...
def binomial_convolution(a: Sequence[Scalar], b: Sequence[Scalar]) -> Sequence[Scalar]:
    """Σ_s C(k, s) a_(k-s) b_s: the derivatives of a product, from those of its factors."""
    count = min(len(a), len(b))
    return _derivatives(low_product(_exponential_series(a), _exponential_series(b), count), count)


def binomial_deconvolution(y: Sequence[Scalar], a: Sequence[Scalar], delay: int) -> list[Scalar]:
    """The b with y = binomial_convolution(a, b), where a and y start with `delay` zeros."""
    count = max(len(y) - delay, 0)
    top, bottom = (_exponential_series(terms).right_shift(delay) for terms in (y, a))
    return _derivatives(series_quotient(top, bottom, count), count) if count else []


@overload
def power_sums(p: fmpq_poly, count: int) -> list[fmpq]: ...
@overload
def power_sums(p: Polynomial, count: int) -> list[Scalar]: ...
def power_sums(p: Polynomial, count: int) -> Sequence[Scalar]:
    """Σ λ^k over the roots of `p`, for k < count."""
    return series_at_infinity(p.derivative(), p, count)


@overload
def from_power_sums(sums: Sequence[fmpq]) -> fmpq_poly: ...
@overload
def from_power_sums(sums: Sequence[Scalar]) -> Polynomial: ...
def from_power_sums(sums: Sequence[Scalar]) -> Polynomial:
    """The monic polynomial of degree len(sums) - 1 with these power sums."""
    length = len(sums)
    logarithm = -polynomial(sums[1:]).integral()
    series, known = ONE, 1
    while known < length:  # Newton's iteration for the exponential of a series
        known = min(2 * known, length)
        error = logarithm - series_quotient(series.derivative(), series, known - 1).integral()
        series = low_product(series, 1 + error, known)
    return reverse(series, length)


def composed_power_sums(s: Sequence[fmpq], t: Sequence[fmpq], product: bool) -> list[fmpq]:
    """The power sums of all α + β, or of all α·β, from those of the α and those of the β."""
    return [u * v for u, v in zip(s, t, strict=True)] if product else binomial_convolution(s, t)


def polynomial_text(p: Polynomial, variable: str = "x") -> str:
    """`p` in sympy's syntax, highest power first."""
    powers = ["", variable, *(f"{variable}**{k}" for k in range(2, p.length()))]
    terms = [multiple_text(c, powers[k]) for k, c in enumerate(p.coeffs()) if c != 0]
    return sum_text(reversed(terms))


def sum_text(terms: Iterable[str]) -> str:
    """``a - b`` from ``a`` and ``-b``. Empty terms are left out."""
    return " + ".join(filter(None, terms)).replace("+ -", "- ") or "0"


def coefficient_texts(p: Polynomial) -> list[str]:
    """The ascending coefficients, as JSON holds them."""
    return [str(coefficient) for coefficient in p.coeffs()]


def multiple_text(coefficient: Scalar, unit: str) -> str:
    """``3*unit/2`` in sympy's syntax. An empty `unit` is 1."""
    if not unit:
        return str(coefficient)
    if not isinstance(coefficient, fmpq):
        return f"({coefficient})*{unit}"
    top = {"1": "", "-1": "-"}.get(str(coefficient.p), f"{coefficient.p}*")
    return top + unit + ("" if coefficient.q == 1 else f"/{coefficient.q}")


def sympy_rational(value: fmpq) -> sympy.Rational:
    import sympy

    return sympy.Rational(int(value.p), int(value.q))


def sympy_scalar(value: Scalar) -> sympy.Expr:
    return sympy_rational(value) if isinstance(value, fmpq) else value._sympy_()


def sympy_polynomial(p: Polynomial) -> sympy.Poly:
    """`p` in the symbol x. sympy's own number fields are slow to build, so none is asked for."""
    import sympy

    descending = [sympy_scalar(c) for c in reversed(p.coeffs())]
    domain = sympy.QQ if isinstance(p, fmpq_poly) else sympy.EX
    return sympy.Poly(descending or [0], sympy.Symbol("x"), domain=domain)
