"""Algebraic numbers: an irreducible polynomial, and one isolated root of it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from itertools import count
from typing import TYPE_CHECKING, Any, overload
from weakref import WeakValueDictionary

from flint import acb, arb, fmpq, fmpq_poly, fmpz

from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.isolation import IsolatedRoots
from lapspec_exact.algebra.polynomials.rational import (
    gcd,
    irreducible_factors,
    monic,
    multiple_text,
    squarefree_part,
    sum_text,
    sympy_polynomial,
    sympy_rational,
    sympy_scalar,
)
from lapspec_exact.algebra.scalars.balls import (
    ball_polynomial,
    endpoints,
    narrowed,
    precision,
    short_rational,
)
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, rational
from lapspec_exact.support.cached import cached_property

if TYPE_CHECKING:
    import sympy

X = fmpq_poly([0, 1])


class Factor:
    """A monic polynomial over a number field that divides the rational irreducible `minimal`.

    Make one with `irreducible`. It may split further over that field, but nothing depends on that:
    it is enough that its roots are simple, and that they are roots of `minimal`.
    """

    def __init__(self, poly: Polynomial) -> None:
        self.poly, self.degree = poly, poly.degree()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Factor) and self.poly == other.poly

    def __hash__(self) -> int:
        return hash(self.minimal)

    def __reduce__(self) -> tuple[Any, ...]:
        return irreducible, (self.poly,)

    @cached_property
    def minimal(self) -> Irreducible:
        """The minimal polynomial of the roots over Q."""
        assert not isinstance(self.poly, fmpq_poly)
        return irreducible(squarefree_part(self.poly.norm()))

    @cached_property
    def mean(self) -> Scalar:
        """The mean of the roots."""
        return -self.poly[self.degree - 1] / self.degree

    @cached_property
    def _indices(self) -> Sequence[int]:
        rounded = cache(lambda _: ball_polynomial(self.poly))

        def is_root(index: int, bits: int) -> bool:
            return rounded(bits)(Algebraic(self.minimal, index).enclosure(bits)).contains(0)

        return narrowed(range(self.minimal.degree), is_root, to=self.degree)

    def roots(self) -> list[Algebraic]:
        return [Algebraic(self, index) for index in self._indices]


class Irreducible(Factor):
    """A monic irreducible rational polynomial with its roots, isolated on demand.

    Equal polynomials share one object (see `irreducible`), so a root's index identifies it.
    """

    poly: fmpq_poly
    mean: fmpq
    __eq__, __hash__ = object.__eq__, object.__hash__

    @property
    def minimal(self) -> Irreducible:
        return self

    @cached_property
    def isolated(self) -> IsolatedRoots:
        return IsolatedRoots(self.poly.numer())

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether the roots are symmetric about their mean."""
        return monic(self.poly(2 * self.mean - X)) == self.poly

    def roots(self) -> list[Algebraic]:
        return [Algebraic(self, index) for index in range(self.degree)]


_SHARED: WeakValueDictionary[tuple[fmpz, ...], Irreducible] = WeakValueDictionary()
_SHARING = threading.Lock()


@overload
def irreducible(poly: fmpq_poly) -> Irreducible: ...
@overload
def irreducible(poly: Polynomial) -> Factor: ...
def irreducible(poly: Polynomial) -> Factor:
    """One of the factors that `irreducible_factors` gave, as an object that knows its roots."""
    poly = monic(poly)
    if not isinstance(poly, fmpq_poly):
        return _factor_over(poly.field, poly)
    with _SHARING:
        return _SHARED.setdefault(tuple(poly.numer().coeffs()), Irreducible(poly))


# The field is part of the key, so that no caller is handed the same numbers in another field.
@lru_cache(maxsize=512)
def _factor_over(field: object, poly: Polynomial) -> Factor:
    return Factor(poly)


def from_rational(value: fmpq | int) -> Algebraic:
    return Algebraic(irreducible(X - value), 0)


def roots_of(p: Polynomial) -> list[Algebraic]:
    """The roots of any `p`, each as often as it occurs."""
    return [root for f, power in irreducible_factors(p) for root in irreducible(f).roots() * power]


def locate(candidates: Sequence[Algebraic], enclose: Callable[[int], acb]) -> Algebraic:
    """The one of distinct `candidates` that equals the number which `enclose(bits)` encloses."""
    ball = cache(enclose)
    return narrowed(candidates, lambda root, bits: root.ball_at(bits).overlaps(ball(bits)))[0]


class Algebraic(Number):
    """The root of `minimal` with this `index`: real roots come first, ascending.

    Attributes:
        factor: `minimal`, or the factor of it over a number field of which this was found a root.
    """

    def __init__(self, factor: Factor, index: int) -> None:
        self.factor, self.minimal, self.index = factor, factor.minimal, index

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
        with precision(bits + 8):  # this also locks the boxes, which threads share
            if self.minimal.degree == 1:
                return acb(self.minimal.mean)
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
        parts = [common, self.factor.poly // common]  # this is a root of exactly one of them
        [part] = narrowed(parts, lambda f, bits: ball_polynomial(f)(self.ball_at(bits)).contains(0))
        return part is common

    def _identical(self, other: Number) -> bool | None:
        if isinstance(other, Algebraic):
            return self.minimal is other.minimal and self.index == other.index
        return False if other.rational is not None else None

    def rational_part(self, imaginary: bool) -> fmpq | None:
        if imaginary:
            return self._rational_imaginary_part()
        # A rational real part ρ makes 2ρ - α a root, so that all the roots are symmetric about ρ.
        mean = self.minimal.mean
        with precision(64):
            near_mean = self.ball_at(64).real.overlaps(arb(mean))
        if not (near_mean and self.minimal.is_symmetric):
            return None
        return (
            mean
            if self.is_enclosed_by(lambda bits: 2 * mean - self.ball_at(bits).conjugate())
            else None
        )

    def _rational_imaginary_part(self) -> fmpq | None:
        """The b that the digits suggest, if this root is ib plus a real root of f(x + ib)."""
        if self.minimal.degree == 2:
            _, coefficient, radicand = self._surd(self.minimal)
            return coefficient if radicand == -1 else None
        b = short_rational(self.enclosure(256).imag)
        if b is None:
            return None
        real, imaginary = fmpq_poly(), fmpq_poly()
        for c in reversed(self.minimal.poly.coeffs()):
            real, imaginary = real * X - imaginary * b + c, real * b + imaginary * X
        for a in roots_of(real.gcd(imaginary)):
            if a.is_real and self.is_enclosed_by(lambda bits: a.ball_at(bits) + acb(0, b)):  # noqa: B023
                return b
        return None

    def is_enclosed_by(self, enclose: Callable[[int], acb]) -> bool:
        """Whether this is the root of `minimal` that `enclose(bits)` encloses."""
        return locate(self.minimal.roots(), enclose).index == self.index

    @property
    def surd(self) -> tuple[Scalar, fmpq, Scalar] | None:
        """(a, b, d) with the value a + b·√d, if `minimal` or `factor` has a degree of 1 or 2.

        A rational d is an integer with no small square left in it.
        """
        f = self.minimal if self.minimal.degree <= 2 else self.factor
        if f.degree == 1:
            return f.mean, fmpq(0), fmpq(1)
        return self._surd(f) if f.degree == 2 else None

    def _surd(self, f: Factor) -> tuple[Scalar, fmpq, Scalar]:
        is_upper = self == f.roots()[1] if self.is_real else self.enclosure().imag > 0
        sign, square = fmpq(1 if is_upper else -1), f.mean * f.mean - f.poly[0]
        if not isinstance(square, fmpq):
            return f.mean, sign, square
        radicand, coefficient = square.p * square.q, sign / square.q
        for prime, power in abs(radicand).factor_smooth(15):
            root = prime**power
            root = root.isqrt() if root.is_square() else prime ** (power // 2)
            radicand, coefficient = radicand // root**2, coefficient * root
        return f.mean, coefficient, fmpq(radicand)

    @cached_property
    def exact(self) -> str | None:
        if (surd := self.surd) is None or any(isinstance(x, Number) and not x.exact for x in surd):
            return None
        mean, coefficient, radicand = surd
        root = f"sqrt({radicand})" if radicand > 0 else f"sqrt({-radicand})*I"
        terms = [str(mean) if mean else "", multiple_text(coefficient, root) if coefficient else ""]
        return sum_text(terms).replace("sqrt(1)*I", "I")

    def _sympy_(self) -> sympy.Expr:
        import sympy

        if (surd := self.surd) is not None:
            mean, coefficient, radicand = map(sympy_scalar, surd)
            return mean + coefficient * sympy.sqrt(radicand)
        f = sympy_polynomial(self.minimal.poly)
        if self.is_real:
            return sympy.CRootOf(f, self.index)
        # sympy orders complex roots its own way, so match them by enclosure.
        theirs = (sympy.CRootOf(f, z.index) for z in self.minimal.roots() if not z.is_real)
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
        # Another version of FLINT may number complex roots differently, so a box names the root.
        ball = self.enclosure(64)
        return _restore_root, (self.factor, endpoints(ball.real), endpoints(ball.imag))


def _restore_root(factor: Factor, *box: tuple[fmpq, fmpq]) -> Algebraic:
    return locate(factor.roots(), lambda _: acb(*(arb(low).union(arb(high)) for low, high in box)))


def minimal_polynomials(factors: Iterable[Polynomial]) -> list[fmpq_poly]:
    """The distinct rational polynomials of the roots of `factors`, in that order."""
    return [f.poly for f in dict.fromkeys(irreducible(f).minimal for f in factors)]
