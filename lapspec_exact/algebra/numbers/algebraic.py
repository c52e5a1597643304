"""Algebraic numbers: an irreducible polynomial, and one isolated root of it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

from flint import acb, arb, fmpq, fmpq_poly, fmpz

from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.isolation import IsolatedRoots
from lapspec_exact.algebra.polynomials.rational import (
    gcd,
    irreducible_factors,
    monic,
    multiple_text,
    sympy_polynomial,
    sympy_rational,
)
from lapspec_exact.algebra.scalars.balls import (
    ball_polynomial,
    endpoints,
    precision,
    short_rational,
)
from lapspec_exact.algebra.scalars.rationals import Polynomial, rational
from lapspec_exact.support.cached import cached_property

if TYPE_CHECKING:
    import sympy

X = fmpq_poly([0, 1])


class Irreducible:
    """A monic irreducible rational polynomial with its roots, isolated on demand.

    Equal polynomials share one object (see `irreducible`), so a root's index identifies it.
    """

    def __init__(self, poly: fmpq_poly) -> None:
        self.poly = poly
        self.degree = poly.degree()

    @cached_property
    def isolated(self) -> IsolatedRoots:
        return IsolatedRoots(self.poly.numer())

    @property
    def minimal(self) -> Irreducible:
        return self

    @property
    def mean(self) -> fmpq:
        """The mean of the roots."""
        return -self.poly[self.degree - 1] / self.degree

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether the roots are symmetric about their mean."""
        return monic(self.poly(fmpq_poly([2 * self.mean, -1]))) == self.poly

    def roots(self) -> list[Algebraic]:
        return [Algebraic(self, index) for index in range(self.degree)]

    def __reduce__(self) -> tuple[Any, ...]:
        return irreducible, (self.poly,)


_SHARED: WeakValueDictionary[tuple[fmpz, ...], Irreducible] = WeakValueDictionary()
_SHARING = threading.Lock()


def irreducible(poly: Polynomial) -> Irreducible | Any:
    """The one `Irreducible` of a factor that `irreducible_factors` gave.

    Over a number field it is a `Factor`, which stands in for one.
    """
    poly = monic(poly)
    if not isinstance(poly, fmpq_poly):
        return poly.as_factor()
    with _SHARING:
        return _SHARED.setdefault(tuple(poly.numer().coeffs()), Irreducible(poly))


def from_rational(value: fmpq | int) -> Algebraic:
    return Algebraic(irreducible(X - value), 0)


def roots_of(p: Polynomial) -> list[Algebraic]:
    """The roots of any `p`, each as often as it occurs."""
    return [root for f, power in irreducible_factors(p) for root in irreducible(f).roots() * power]


def locate(candidates: Sequence[Algebraic], enclose: Callable[[int], acb]) -> Algebraic:
    """The one of distinct `candidates` that equals the number which `enclose(bits)` encloses."""
    for doublings in count():
        bits = 64 << doublings
        with precision(bits):
            ball = enclose(bits)
            candidates = [root for root in candidates if root.ball_at(bits).overlaps(ball)]
        if len(candidates) <= 1:
            break
    return candidates[0]


class Algebraic(Number):
    """The root of `minimal` with this `index`: real roots come first, ascending.

    Attributes:
        factor: `minimal`, or the factor of it over a number field of which this was found a root.
    """

    def __init__(self, minimal: Irreducible, index: int) -> None:
        self.minimal, self.index = minimal, index
        self.factor: Irreducible | Any = minimal

    @property
    def algebraic(self) -> Algebraic:
        return self

    @property
    def rational(self) -> fmpq | None:
        return self.minimal.mean if self.minimal.degree == 1 else None

    @property
    def is_real(self) -> bool:
        return self.minimal.degree == 1 or self.minimal.isolated.is_real(self.index)

    def ball_at(self, bits: int) -> acb:
        return self.enclosure(bits)

    def enclosure(self, bits: int = 53) -> acb:
        if self.minimal.degree == 1:
            return super().enclosure(bits)
        with precision(bits):  # for the lock: threads share the boxes
            return self.minimal.isolated.box(self.index, bits)

    def conjugate(self) -> Algebraic:
        if self.is_real:
            return self
        return locate(self.factor.roots(), lambda bits: self.ball_at(bits).conjugate())

    def is_root_of(self, p: Polynomial) -> bool:
        """Over a number field, `p` may vanish at this root and not at its conjugates."""
        if isinstance(p, fmpq_poly):
            return (p % self.minimal.poly).is_zero()
        common = gcd(p, self.factor.poly)
        if common.degree() in (0, self.factor.degree):
            return bool(common.degree() > 0)
        parts = {True: self.factor.poly // common, False: common}
        for doublings in count():
            bits = 64 << doublings
            with precision(bits):
                for verdict, other in parts.items():
                    if not ball_polynomial(other)(self.enclosure(bits)).contains(0):
                        return verdict
        raise AssertionError

    def _identical(self, other: Number) -> bool | None:
        if isinstance(other, Algebraic):
            return self.minimal is other.minimal and self.index == other.index
        return False if other.rational is not None else None

    def rational_part(self, imaginary: bool) -> fmpq | None:
        mean = self.minimal.mean
        if imaginary:
            if self.minimal.degree > 2:
                return self._simple_imaginary_part()
            _, coefficient, radicand = self.quadratic()
            return coefficient if radicand == -1 else None
        # A rational real part ρ makes 2ρ - α a root, so that all the roots are symmetric about ρ.
        with precision(64):
            near_mean = self.ball_at(64).real.overlaps(arb(mean))
        if not (near_mean and self.minimal.is_symmetric):
            return None
        mirror = locate(
            self.minimal.roots(), lambda bits: 2 * mean - self.ball_at(bits).conjugate()
        )
        return mean if mirror.index == self.index else None

    def _simple_imaginary_part(self) -> fmpq | None:
        """The b that the digits suggest, if this root is ib plus a real root of f(x + ib)."""
        b = short_rational(self.enclosure(256).imag)
        if b is None:
            return None
        real, imaginary = fmpq_poly(), fmpq_poly()
        for c in reversed(self.minimal.poly.coeffs()):
            real, imaginary = real * X - imaginary * b + c, real * b + imaginary * X
        for a in roots_of(real.gcd(imaginary)):
            if a.is_real and a._plus_imaginary(b, self.minimal) == self:
                return b
        return None

    def _plus_imaginary(self, b: fmpq, minimal: Irreducible) -> Algebraic:
        return locate(minimal.roots(), lambda bits: self.ball_at(bits) + acb(0, b))

    def quadratic(self) -> tuple[fmpq, fmpq, fmpz]:
        """(a, b, d) with the value a + b·√d, and no small square left in d."""
        mean = self.minimal.mean
        square = mean * mean - self.minimal.poly[0]
        radicand, coefficient = square.p * square.q, fmpq(1, square.q)
        for prime, power in abs(radicand).factor_smooth(15):
            root = prime**power
            root = root.isqrt() if root.is_square() else prime ** (power // 2)
            radicand, coefficient = radicand // root**2, coefficient * root
        upper = self.index == 1 if self.is_real else self.enclosure().imag > 0
        return mean, coefficient if upper else -coefficient, radicand

    @property
    def exact(self) -> str | None:
        if self.minimal.degree != 2:
            return super().exact
        mean, coefficient, radicand = self.quadratic()
        root = f"sqrt({abs(radicand)})"
        if radicand < 0:
            root = "I" if radicand == -1 else f"{root}*I"
        term = multiple_text(coefficient, root)
        return term if mean == 0 else f"{mean} + {term}".replace("+ -", "- ")

    def _sympy_(self) -> sympy.Expr:
        import sympy

        if self.minimal.degree == 1:
            return sympy_rational(self.minimal.mean)
        if self.minimal.degree == 2:
            mean, coefficient, radicand = self.quadratic()
            return sympy_rational(mean) + sympy_rational(coefficient) * sympy.sqrt(int(radicand))
        f = sympy_polynomial(self.minimal.poly)
        if self.is_real:
            return sympy.CRootOf(f, self.index)
        # sympy orders complex roots its own way, so match them by enclosure.
        first = sum(root.is_real for root in self.minimal.roots())
        theirs = (sympy.CRootOf(f, k) for k in range(first, self.minimal.degree))
        return next(root for root in theirs if self.is_sympy_root(root))

    def is_sympy_root(self, root: sympy.Expr) -> bool:
        """Whether sympy's `root` of the same polynomial is this one. Its digits are costly."""
        scale, plain = root.as_coeff_Mul()
        candidates = self.minimal.roots()
        for bits in count(2, 2):
            tolerance = sympy_rational(fmpq(1, 2**bits))
            parts = (scale * plain.eval_rational(tolerance, tolerance)).as_real_imag()
            with precision(64 + bits):
                spread = arb(0, 2 * arb(abs(rational(scale * tolerance, "a tolerance"))))
                ball = acb(*(rational(part, "a root") + spread for part in parts))
                candidates = [c for c in candidates if c.ball_at(64 + bits).overlaps(ball)]
            if len(candidates) == 1 or self not in candidates:
                break
        return self in candidates

    def __reduce__(self) -> tuple[Any, ...]:
        # Another version of FLINT may number complex roots differently; a box cannot mislead.
        ball = self.enclosure(64)
        return _restore_root, (self.minimal, endpoints(ball.real), endpoints(ball.imag))


def _restore_root(minimal: Irreducible, *box: tuple[fmpq, fmpq]) -> Algebraic:
    return locate(minimal.roots(), lambda _: acb(*(arb(low).union(arb(high)) for low, high in box)))


def minimal_polynomials(factors: Iterable[Polynomial]) -> list[fmpq_poly]:
    """The distinct rational polynomials of the roots of `factors`, in that order."""
    return [f.poly for f in dict.fromkeys(irreducible(f).minimal for f in factors)]
