"""Exact values of linear continuous-time signals: sums of exponentials of algebraic numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from flint import acb, acb_poly, fmpq, fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import Factor, X, irreducible
from lapspec_exact.algebra.numbers.normal_form import Form
from lapspec_exact.algebra.numbers.number import Number, as_number
from lapspec_exact.algebra.numbers.period import Period
from lapspec_exact.algebra.numbers.resultants import quotient
from lapspec_exact.algebra.polynomials.rational import (
    binomial_convolution,
    sympy_polynomial,
    sympy_scalar,
)
from lapspec_exact.algebra.recurrences.shortest import transfer_of
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import ball_polynomial
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar
from lapspec_exact.support import limits
from lapspec_exact.support.cached import cached_property

if TYPE_CHECKING:
    import sympy

# (coefficients of f, j) -> a, for Σ log(base)^j a(μ)/f′(μ) base^μ over the roots μ of f.
NormalForm = dict[tuple[tuple[Scalar, ...], int], Polynomial]
_CONSTANT = ((fmpq(0), fmpq(1)), 0)

# A complex box widens by up to half a bit with each product, so powers are recomputed this often.
_FRESH_POWERS = 64


def weighted_roots(f: Factor, parts: Sequence[Polynomial], bits: int) -> list[tuple[acb, acb_poly]]:
    """Each root μ of f, and a polynomial with the coefficients a(μ)/f′(μ) for a in `parts`."""
    slope, *tops = map(ball_polynomial, (f.poly.derivative(), *parts))
    roots = (root.enclosure(bits) for root in f.roots())
    return [(mu, acb_poly([a(mu) / slope(mu) for a in tops])) for mu in roots]


class Term:
    """Σ_j τ^j a_j(μ)/f′(μ) · e^(μkτ) over the roots μ of f, for any k. `parts` are the a_j."""

    def __init__(self, f: Factor, parts: Sequence[Polynomial], tau: Period) -> None:
        self.f, self.parts, self.tau = f, tuple(parts), tau
        # By precision: the weights and the modes, and the last k with its summands.
        self._modes: dict[int, tuple[list[acb], list[acb]]] = {}
        self._latest: dict[int, tuple[int, list[acb]]] = {}

    def ball(self, k: int, bits: int) -> acb:
        if bits not in self._modes:
            tau, roots = self.tau.ball(), weighted_roots(self.f, self.parts, bits)
            self._modes[bits] = [w(tau) for _, w in roots], [(mu * tau).exp() for mu, _ in roots]
        weights, modes = self._modes[bits]
        before, summands = self._latest.get(bits, (0, weights))
        if k == before + 1 and k % _FRESH_POWERS:  # samples come in order, at one product a mode
            summands = [summand * z for summand, z in zip(summands, modes, strict=True)]
        elif k != before:
            summands = [weight * z**k for weight, z in zip(weights, modes, strict=True)]
        self._latest[bits] = k, summands
        return sum(summands, acb(0))

    def __reduce__(self) -> tuple[Any, ...]:  # without the balls, which cannot be pickled
        return Term, (self.f, self.parts, self.tau)


class ExponentialSum(Number):
    """One exact sample Σ ω·e^(μt) at one instant t = kτ > 0, with algebraic μ and ω.

    It converts with `float` and `sympy.sympify`, gives any number of correct `digits`, compares
    exactly, and takes part in exact arithmetic.

    >>> import networkx as nx, sympy, lapspec_exact as lx
    >>> y = lx.simulate(lx.System(nx.path_graph(2), lx.Continuous(), x0=[1, 0]))[1]
    >>> sympy.sympify(y), y.digits(20)
    (exp(-2)/2 + 1/2, '0.56766764161830634595')
    """

    is_real = True

    def __init__(self, terms: Sequence[Term], k: int, tau: Period) -> None:
        self._terms, self._k, self._tau = tuple(terms), k, tau

    @cached_property
    def _normal_form(self) -> NormalForm:
        """The terms with t moved into the exponents, and whole powers of a base into the weights.

        With base e, Lindemann-Weierstrass makes this form unique. With a rational base, equal
        forms are equal numbers, and that is all that is relied on.
        """
        scale, base, form = self._k * self._tau.scale, self._tau.base, NormalForm()
        for term in self._terms:
            # Over a number field, the conjugate roots that f lacks get the weight 0.
            minimal = term.f.minimal
            cofactor = minimal.poly // term.f.poly
            whole = 0 if base is None else int((minimal.mean * scale).floor())
            size = abs(whole) * base.height_bits() * 3 // 10 if base else 0
            limits.check("digits", size, "the length of a sample")
            for j, a in enumerate(term.parts):
                moved = Transfer(a * cofactor, minimal.poly).with_poles_at(scale, fmpq(-whole))
                key = tuple(moved.denominator.coeffs()), j
                weight = self._tau.scale**j * (base or fmpq(1)) ** whole
                form[key] = form.get(key, fmpq_poly()) + moved.numerator * weight
        return {key: a for key, a in form.items() if not a.is_zero()}

    @cached_property
    def constant(self) -> Scalar | None:
        """The value, if no exponential is left in it."""
        degrees = [term.f.minimal.degree for term in self._terms if any(term.parts)]
        if degrees and max(degrees) > 1 and degrees.count(max(degrees)) == 1:
            return None  # nothing can cancel that term
        form = self._normal_form
        return form.get(_CONSTANT, fmpq_poly())[0] if form.keys() <= {_CONSTANT} else None

    @property
    def rational(self) -> fmpq | None:
        return self.constant if isinstance(self.constant, fmpq) else None

    def ball_at(self, bits: int) -> acb:
        return acb(sum((term.ball(self._k, bits) for term in self._terms), acb(0)).real)

    def _identical(self, other: Number) -> bool | None:
        unique = self._tau.base is None
        if self.constant is not None:
            return bool(other == self.constant)
        if not isinstance(other, ExponentialSum):
            return False if unique and other.rational is not None else None
        if self._tau.base != other._tau.base:
            return None
        if self._written() == other._written() or self._normal_form == other._normal_form:
            return True
        return False if unique else None

    @property
    def form(self) -> Form:
        """The sum root by root, for comparison with a closed form. May raise `OutOfReachError`."""
        tau, total = Form.of(self._tau.scale), Form()
        if self._tau.base is not None:
            tau *= Form.of(self._tau.base).log()
        for term in self._terms:
            slope = term.f.poly.derivative()
            for mu in term.f.roots():
                weight = Form()
                for a in reversed(term.parts):
                    weight = weight * tau + Form.of(quotient(mu, a, slope))
                total += weight * (Form.of(self._k) * tau * Form.of(mu)).exp()
        return total

    def _written(self) -> object:
        return self._k, self._tau.scale, [(term.f, term.parts) for term in self._terms]

    def _sympy_(self) -> sympy.Expr:
        import sympy

        tau, total = self._tau._sympy_(), sympy.Integer(0)
        for term in self._terms:
            summed = term.f if term.f.degree == 1 else term.f.minimal
            f, cofactor = sympy_polynomial(summed.poly), summed.poly // term.f.poly
            parts = (sympy_polynomial(a * cofactor).as_expr() for a in term.parts)
            top = sum(a * tau**j for j, a in enumerate(parts))
            mode = top / f.diff().as_expr() * sympy.exp(f.gen * self._k * tau)
            if term.f.degree == 1:
                total += mode.subs(f.gen, sympy_scalar(term.f.mean))
            else:
                total += sympy.RootSum(f, sympy.Lambda(f.gen, mode), auto=False)
        return total

    def __add__(self, other: object) -> Any:
        number = as_number(other)
        if number is None or number.rational is None:
            return super().__add__(other)
        constant = Term(irreducible(X), [fmpq_poly([number.rational])], self._tau)
        return ExponentialSum((*self._terms, constant), self._k, self._tau)

    def __mul__(self, other: object) -> Any:
        number = as_number(other)
        if number is None or (factor := number.rational) is None:
            return super().__mul__(other)
        terms = [Term(t.f, [a * factor for a in t.parts], t.tau) for t in self._terms]
        return ExponentialSum(terms, self._k, self._tau)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: object) -> Any:
        return -(-self + other)


class Signal:
    """The function of t whose Laplace transform is `transform`, to be sampled every τ."""

    def __init__(self, transform: Transfer, tau: Period) -> None:
        self.transform, self.tau = transform, tau
        self._terms = [Term(irreducible(f), a, tau) for f, a in transform.partial_fractions()]

    def __mul__(self, other: Signal) -> Signal:
        count = 2 * self.transform.order * other.transform.order
        derivatives = (signal.transform.moments(count) for signal in (self, other))
        return Signal(transfer_of(binomial_convolution(*derivatives)), self.tau)

    def sample(self, k: int) -> Scalar | ExponentialSum:
        """The value at t = kτ, as a single number that does not reveal the function of t."""
        if k == 0:
            return self.transform.numerator[max(self.transform.order - 1, 0)]
        value = ExponentialSum([self._at(term, k) for term in self._terms], k, self.tau)
        return value if value.constant is None else value.constant

    def _at(self, term: Term, k: int) -> Term:
        if len(term.parts) == 1:
            return term  # shared by all the samples, and so are its digits
        parts = [a * fmpq(k**j, math.factorial(j)) for j, a in enumerate(term.parts)]
        if self.tau.base is None:
            parts = [sum((a * self.tau.scale**j for j, a in enumerate(parts)), fmpq_poly())]
        return Term(term.f, parts, self.tau)
