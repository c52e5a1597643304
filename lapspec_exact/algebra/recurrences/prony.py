"""Prony's method in balls: from digits of a signal's samples to a guess at its exact transform.

Everything here is a heuristic. A ball that holds zero is taken for zero, and a guess counts for
nothing until it has been compared exactly with the samples.
"""

import math
from collections.abc import Sequence

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq, fmpq_poly

from lapspec_exact.algebra.numbers.fields.field import NumberField, Q
from lapspec_exact.algebra.numbers.fields.relations import guess_polynomial
from lapspec_exact.algebra.polynomials.aberth import approximate_roots
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import precision

_GUARD_BITS, _FEWEST_BITS = 64, 1024


def _trim(p: arb_poly) -> arb_poly:
    length = p.length()
    while length and p[length - 1].contains(0):
        length -= 1
    return p.truncate(length)


def _monic(p: arb_poly) -> arb_poly:
    degree = p.degree()
    return (p * (1 / p[degree])).truncate(degree) + arb_poly([1]).left_shift(degree)


def apparent_recurrence(moments: Sequence[arb]) -> tuple[arb_poly, arb_poly, int]:
    """The shortest top/p = Σ m_k z^(-k-1) that the digits show, and the order that all terms need.

    This is Euclid's algorithm in balls. It carries the numerator along, since multiplying the
    series by p afterwards would cancel the bits that give the weights of the fast modes.
    """
    length, one, zero = len(moments), arb_poly([1]), arb_poly()
    a, b = one.left_shift(length), _trim(arb_poly(list(moments)[::-1]))
    top_before, top, p_before, p = -one, zero, zero, one
    while 2 * b.degree() >= length:
        quotient, remainder = divmod(a, b)
        a, b = b, _trim(remainder)
        top_before, top = top, top_before - quotient * top
        p_before, p = p, p_before - quotient * p
    order = p.degree() if b.degree() < p.degree() else length - b.degree()
    return top * (1 / p[p.degree()]), _monic(p), order


def exponent_sum(p: arb_poly, tau: arb) -> arb:
    """Σ μ over the roots e^(μτ) of monic `p`, which takes no root finding.

    It is rational if the signal's transform is, so most hopeless guesses can end here.
    """
    return abs(p[0]).log() / tau


def looks_rational(ball: arb, field: NumberField = Q) -> bool:
    """Whether the digits suggest a fraction, or an element of `field`."""
    return guess_polynomial([acb(ball)], field) is not None


def guess_transform(
    top: arb_poly, p: arb_poly, start: int, tau: arb, field: NumberField = Q
) -> Transfer | None:
    """The Laplace transform of a signal whose values at start·τ, (start + 1)·τ, … expand top/p.

    None if the digits suggest no rational function over `field`.
    """
    if p.degree() == 0:
        return Transfer(fmpq_poly(), fmpq_poly([1]))
    if p[0].rel_accuracy_bits() < 32 or not looks_rational(exponent_sum(p, tau), field):
        return None
    # Finding p has cancelled many of the bits, and the answer is often far shorter than the rest.
    left = min(max(c.rel_accuracy_bits() for c in p.coeffs()[:-1]) + _GUARD_BITS, ctx.prec)
    for bits in (bits for bits in (left // 16, left // 4, left) if bits >= min(left, _FEWEST_BITS)):
        with precision(bits):
            if guess := _lift(top, p, start, tau, bits, field):
                return guess
    return None


def _lift(
    top: arb_poly, p: arb_poly, start: int, tau: arb, bits: int, field: NumberField
) -> Transfer | None:
    modes = _modes(p, bits)
    if modes is None:
        return None
    exponents = [z.log() / tau for z, _ in modes]
    poles = [mu for mu, (_, power) in zip(exponents, modes, strict=True) for _ in range(power)]
    denominator = guess_polynomial(acb_poly.from_roots(poles).coeffs(), field)
    if denominator is None:
        return None
    most = max(power for _, power in modes)
    above, below = _taylor(top, most), _taylor(p, 2 * most)
    numerator, common = acb_poly(), acb_poly([1])
    for mu, (z, power) in zip(exponents, modes, strict=True):
        # The term t^j e^(μt) has the transform j!/(s - μ)^(j+1).
        weight = _weight([f(z) for f in above[:power]], [f(z) for f in below[power : 2 * power]], z)
        in_time = weight(acb_poly([-start, 1 / tau])) * z**-start
        pole, part = acb_poly([-mu, 1]), acb_poly()
        for j in range(power):
            part = part * pole + in_time[j] * math.factorial(j)
        numerator, common = numerator * pole**power + part * common, common * pole**power
    lifted = guess_polynomial(numerator.coeffs(), field)
    return None if lifted is None else Transfer.reduced(lifted, denominator)


def _modes(p: arb_poly, bits: int) -> list[tuple[acb, int]] | None:
    """The distinct roots of `p` with their multiplicities."""
    common, rest = p, _trim(p.derivative())
    while rest.degree() >= 0:
        common, rest = rest, _trim(common % rest)
    common = _monic(common)
    simple, cofactor = p // common, p.derivative() // common
    roots = approximate_roots(simple, bits)
    if roots is None:
        return None
    if common.degree() == 0:
        return [(z, 1) for z in roots]
    slope = simple.derivative()
    powers = [(cofactor(z) / slope(z)).real.unique_fmpz() for z in roots]
    modes = [(z, int(e)) for z, e in zip(roots, powers, strict=True) if e is not None and e > 0]
    return modes if sum(e for _, e in modes) == p.degree() else None


def _weight(above: Sequence[acb], below: Sequence[acb], z: acb) -> acb_poly:
    """The polynomial w with w(k)·z^k the share of the mode z in the moments of top/p.

    `above` and `below` are the first Taylor coefficients at z of top, and of p without that root.
    """
    laurent: list[acb] = []
    for i in range(len(above)):
        known = sum((laurent[j] * below[i - j] for j in range(i)), acb(0))
        laurent.append((above[i] - known) / below[0])
    # The fraction 1/(x - z)^(j+1) has the moments C(k, j)·z^(k-j).
    weight, binomial = acb_poly(), acb_poly([1])
    for j, coefficient in enumerate(reversed(laurent)):
        weight += binomial * coefficient
        binomial *= acb_poly([-j, 1]) * (1 / ((j + 1) * z))
    return weight


def _taylor(p: arb_poly, count: int) -> list[acb_poly]:
    """The polynomials whose values at z are the first Taylor coefficients of p about z."""
    terms = []
    for j in range(count):
        terms.append(acb_poly(p) * fmpq(1, math.factorial(j)))
        p = p.derivative()
    return terms
