"""Sums, products and powers of algebraic numbers, each again a minimal polynomial and a root.

The polynomials are resultants, which are built here from power sums. Their degrees multiply, so
users' arithmetic goes through `combination`, and comes here only to decide an equality.
"""

from collections.abc import Callable
from functools import cache, lru_cache

from flint import acb, acb_poly, arb, fmpq, fmpq_poly, fmpz, fmpz_poly

from lapspec_exact.algebra.numbers.algebraic import (
    Algebraic,
    Factor,
    Irreducible,
    X,
    irreducible,
    locate,
)
from lapspec_exact.algebra.numbers.at_root import ValueAtRoot
from lapspec_exact.algebra.polynomials.rational import (
    composed_power_sums,
    from_power_sums,
    irreducible_factors,
    power_sums,
)
from lapspec_exact.algebra.scalars.balls import narrowed
from lapspec_exact.algebra.scalars.rationals import ONE, Polynomial, Scalar, polynomial

# Polynomials of a higher degree take too long to build and factor.
MAX_DEGREE = 2_500


class OutOfReachError(ArithmeticError):
    """Exact arithmetic cannot be done on this, or would take too long."""


def add(a: Algebraic, b: Algebraic) -> Algebraic:
    if a.rational == 0:
        return b
    factors = _composed(a.minimal, b.minimal, product=False)
    return _root_among(factors, lambda bits: a.ball_at(bits) + b.ball_at(bits))


def multiply(a: Algebraic, b: Algebraic) -> Algebraic:
    if a.rational == 1:
        return b
    factors = _composed(a.minimal, b.minimal, product=True)
    return _root_among(factors, lambda bits: a.ball_at(bits) * b.ball_at(bits))


def power(a: Algebraic, exponent: fmpq) -> Algebraic:
    """The principal value, for `a` other than 0."""
    _in_reach(max(abs(int(exponent.p)), a.minimal.degree * int(exponent.q)))
    root = a
    if exponent.q > 1:
        order = int(exponent.q)
        root = root_among(a.minimal.poly(X**order), lambda bits: a.ball_at(bits).root(order))
    monomial = X ** abs(int(exponent.p))
    return quotient(root, monomial, ONE) if exponent > 0 else quotient(root, ONE, monomial)


def quotient(a: Algebraic, top: Polynomial, bottom: Polynomial) -> Algebraic:
    """top(a)/bottom(a), where the latter is not 0."""
    return _quotient(a.factor, a.index, tuple(top.coeffs()), tuple(bottom.coeffs()))


def cos_pi(angle: fmpq) -> Algebraic:
    """cos(π·angle)."""
    minimal = irreducible(fmpq_poly(fmpz_poly.cos_minpoly(_in_reach((angle / 2).q)))(2 * X))
    return locate(minimal.roots(), lambda _: acb(arb.cos_pi_fmpq(angle)))


def exp_pi_i(angle: fmpq) -> Algebraic:
    """e^(iπ·angle)."""
    minimal = irreducible(fmpq_poly(fmpz_poly.cyclotomic(_in_reach((angle / 2).q))))
    return locate(minimal.roots(), lambda _: acb(angle).exp_pi_i())


def _in_reach(degree: int | fmpz) -> int:
    if degree > MAX_DEGREE:
        raise OutOfReachError
    return int(degree)


# The samples of one signal ask for the same weights again and again, hence the caches.
@lru_cache(maxsize=512)
def _quotient(
    f: Factor, index: int, top: tuple[Scalar, ...], bottom: tuple[Scalar, ...]
) -> Algebraic:
    return ValueAtRoot(Algebraic(f, index), polynomial(top), polynomial(bottom)).algebraic


@lru_cache(maxsize=512)
def _composed(f: Irreducible, g: Irreducible, product: bool) -> tuple[Irreducible, ...]:
    """The minimal polynomials of α + β, or of α·β, over the roots α of f and β of g."""
    degree = _in_reach(f.degree * g.degree)
    s, t = power_sums(f.poly, degree + 1), power_sums(g.poly, degree + 1)
    return _factors(from_power_sums(composed_power_sums(s, t, product)))


def _factors(p: fmpq_poly) -> tuple[Irreducible, ...]:
    return tuple(irreducible(f) for f, _ in irreducible_factors(p))


def root_among(p: fmpq_poly, enclose: Callable[[int], acb]) -> Algebraic:
    """The root of `p` that `enclose(bits)` encloses."""
    return _root_among(_factors(p), enclose)


def _root_among(factors: tuple[Irreducible, ...], enclose: Callable[[int], acb]) -> Algebraic:
    """The number that `enclose(bits)` encloses, which is a root of one of distinct `factors`."""
    ball = cache(enclose)
    [f] = narrowed(factors, lambda f, bits: acb_poly(f.poly)(ball(bits)).contains(0))
    return locate(f.roots(), ball)
