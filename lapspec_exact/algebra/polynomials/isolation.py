"""Certified enclosures of the roots of a squarefree integer polynomial, to any accuracy.

Arb's `complex_roots` is only the fallback: on real roots it is 20 times slower at degree 200.
"""

from typing import cast

from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpq_poly, fmpz_poly

from lapspec_exact.algebra.polynomials.seeds import jacobi_seeds
from lapspec_exact.algebra.scalars.balls import around, precision
from lapspec_exact.support import progress

# Seeds are certified at this many bits more than they have, since Newton's step improves them.
_SEED_GUARD = 43
# Up to this degree, and this many bits in all, Arb's own search is quicker than any seeds.
_SMALL_DEGREE, _SMALL = 4, 128
_COMPLEX_SEEDS_FROM = 400  # below this degree Arb alone takes a few seconds at most
_CENTRE_GRID = 8  # the mean root is rounded to this many parts of 1, to keep the coefficients short


class NotRealError(ArithmeticError):
    """Some root seems not to be real."""


class IsolatedRoots:
    """Disjoint boxes, each holding one root: the real roots first, ascending, then the others.

    A box has an imaginary part of exactly zero if and only if its root is real. A root's index
    never changes as its box shrinks.
    """

    def __init__(self, f: fmpz_poly, *, real_only: bool = False) -> None:
        """With `real_only`, raise `NotRealError` instead of turning to Arb for complex roots."""
        self.degree = f.degree()
        with precision(f.height_bits() + self.degree.bit_length() + 2):  # enough to be exact
            self._f, self._slope = arb_poly(f), arb_poly(f.derivative())
        self._guard = 32  # bits that cancel when f is evaluated; learnt as we go
        self._boxes: list[acb] = []
        self._gaps: list[arb] = []
        is_small = self.degree * f.height_bits() <= _SMALL and self.degree <= _SMALL_DEGREE
        for seeds, bits in () if is_small and not real_only else jacobi_seeds(f):
            if self._certify(list(map(acb, sorted(seeds))), bits + _SEED_GUARD):
                return
        if real_only:
            raise NotRealError
        if self.degree >= _COMPLEX_SEEDS_FROM:
            from lapspec_exact.algebra.polynomials.complex_seeds import complex_seeds  # loads numpy

            points = complex_seeds(*_centred(f))
            if points is not None and self._certify(points, 53 + _SEED_GUARD):
                return
        bits = 80
        progress.report(f"isolating {self.degree} roots")
        while not self._accept(_arb_roots(f, bits)):
            bits *= 2

    def is_real(self, index: int) -> bool:
        return self._boxes[index].imag.is_zero()

    def box(self, index: int, bits: int) -> acb:
        """The box of a root that is not zero, with `bits` of relative accuracy or more."""
        while (accuracy := self._boxes[index].rel_accuracy_bits()) < bits:
            target = min(2 * max(accuracy, 32), bits) + 16
            with precision(target):
                # A short midpoint makes Horner's products short by long.
                x = self._boxes[index].mid()
            self._shrink(index, x, *self._evaluate(x, target), target)
        return self._boxes[index]

    def _evaluate(self, x: acb, bits: int) -> tuple[acb, acb]:
        """f(x) and f′(x), at a precision that leaves the latter `bits` correct bits."""
        while True:
            with precision(bits + self._guard):
                if x.imag.is_zero():
                    value, slope = acb(self._f(x.real)), acb(self._slope(x.real))
                else:
                    value, slope = acb_poly(self._f)(x), acb_poly(self._slope)(x)
            accuracy = slope.rel_accuracy_bits()
            if accuracy >= bits or slope.is_exact():
                return value, slope
            self._guard += bits - accuracy + 32 if accuracy > 0 else self._guard + bits

    def _shrink(self, index: int, x: acb, value: acb, slope: acb, bits: int) -> None:
        # f′/f = 1/(x - root) + Σ 1/(x - other), and no other root is within the gap. Solving for
        # the root is Newton's step with a rigorous error, and no ball is put through f.
        with precision(bits):
            others = around(acb(0), (self.degree - 1) / self._gaps[index])
            box = x - value / (slope - others * value)
        before = self._boxes[index]
        box = acb(box.real) if before.imag.is_zero() else box
        if box.rad() < before.rad():
            self._boxes[index] = box
        else:
            self._guard += bits

    def _accept(self, boxes: list[acb]) -> bool:
        """Take boxes that each hold a root, if they are far enough apart for `_shrink` to work."""
        all_real = all(box.imag.is_zero() for box in boxes)
        gaps = []
        with precision(53):
            for i, box in enumerate(boxes):
                near = boxes[max(i - 1, 0) : i] + boxes[i + 1 : i + 2]
                others = near if all_real else boxes[:i] + boxes[i + 1 :]
                # The gap also holds from the midpoint of any smaller box of the same root.
                gap = (min((box - other).abs_lower() for other in others) - 2 * box.rad()).lower()
                if not gap > 16 * self.degree * box.rad():
                    return False
                gaps.append(gap)
        self._boxes, self._gaps = boxes, gaps
        return True

    def _certify(self, points: list[acb], bits: int) -> bool:
        """Prove that each of deg f seeds, the real ones first and ascending, has a root of its own.

        The disc of radius deg·|f/f′| about any point holds a root. Disjoint discs hold one each.
        About a real centre that one is its own conjugate, and off the real axis it is not real.
        """
        task = f"certifying {self.degree} roots"
        values = [self._evaluate(x, bits) for x in progress.track(points, task, self.degree)]
        with precision(bits):
            boxes = [
                around(x, self.degree * abs(value / slope))
                for x, (value, slope) in zip(points, values, strict=True)
            ]
        for i, x in enumerate(points):
            if x.imag.is_zero():  # `_accept` asks for such wide gaps that the discs stay apart
                boxes[i] = acb(boxes[i].real)
            elif boxes[i].imag.contains(0):
                return False
        if not self._accept(boxes):
            return False
        for index, (x, (value, slope)) in enumerate(zip(points, values, strict=True)):
            self._shrink(index, x, value, slope, bits)
        return True


def _centred(f: fmpz_poly) -> tuple[fmpz_poly, fmpq]:
    """f(x + c) and c, for a c near the mean root. Root finders start from circles about 0."""
    degree = f.degree()
    if degree <= _SMALL_DEGREE:
        return f, fmpq(0)
    mean = fmpq(-f[degree - 1], degree * f[degree])
    centre = fmpq((mean * _CENTRE_GRID + fmpq(1, 2)).floor(), _CENTRE_GRID)
    return fmpq_poly(f)(fmpq_poly([centre, 1])).numer(), centre


def _arb_roots(f: fmpz_poly, bits: int) -> list[acb]:
    centred, centre = _centred(f)
    with precision(bits):
        roots = cast("list[tuple[acb, int]]", centred.complex_roots())
        return [root + centre for root, _ in roots]
