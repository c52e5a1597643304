"""The shortest linear recurrence of an exact sequence: found modulo primes, then proved.

Hankel minors have O(n²) bits where the answer has O(n log n), so nothing is eliminated over the
rationals. The modular images only suggest a polynomial; `_prove` alone accepts it. Over a
number field a prime gives one image for each of its residue fields, and all else is the same.

References: Massey, "Shift-register synthesis and BCH decoding", 1969; von zur Gathen and Gerhard,
"Modern Computer Algebra", sections 5.10 and 12.3.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile, islice
from typing import Any, NamedTuple, TypeVar

from flint import arb_poly, fmpq_poly, fmpz, fmpz_poly, nmod_poly

from lapspec_exact.algebra.numbers.fields.elements import cleared, field_of, unpacked
from lapspec_exact.algebra.numbers.fields.field import Q
from lapspec_exact.algebra.numbers.fields.residues import residues
from lapspec_exact.algebra.polynomials.modular import candidates, primes
from lapspec_exact.algebra.polynomials.rational import gcd
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.rationals import (
    Polynomial,
    Scalar,
    over_common_denominator,
    polynomial,
)
from lapspec_exact.support import limits, progress
from lapspec_exact.support.errors import LimitError

P = TypeVar("P", nmod_poly, arb_poly)

# Terms this long are reduced modulo this many primes at once.
_BATCH, _BATCH_FROM_BITS = 48, 20_000


class Recurrence(NamedTuple):
    """What a finite sequence proves about its shortest recurrence.

    With `transfer`, its denominator is that recurrence: it fits every term, has order `order`,
    and no other of that order or less fits. Without, `order` is a proved lower bound that is
    above the `max_order` asked for, or too high for these terms to fix the coefficients.
    """

    order: int
    transfer: Transfer | None


@dataclass(frozen=True)
class ClearedTerms:
    """N = `length` rational terms m_k, with `series` = denominator·Σ m_k x^(N-1-k)."""

    series: fmpz_poly
    length: int
    denominator: fmpz


def shortest_recurrence(
    terms: Sequence[Scalar] | ClearedTerms,
    max_order: int | None = None,
    guess: fmpq_poly | None = None,
) -> Recurrence:
    """The shortest recurrence of `terms`, with proof. See `Recurrence`.

    A `guess` at a multiple of it may save the search. It is proved like any other candidate.
    """
    series = _Series(terms)
    ceiling = series.length // 2 if max_order is None else min(max_order, series.length // 2)
    found = series.from_guess(guess) if guess else None
    if found and found.transfer is not None and found.order <= ceiling:
        return found
    images = series.images(ceiling)
    for candidate in candidates(images, "finding the recurrence", max, limits.current().bits):
        found = series.verdict(candidate)
        if found and (found.transfer is not None or found.order > ceiling):
            return found
    order = series.least_order
    if order > ceiling:
        return Recurrence(order, None)
    raise LimitError(
        f"the samples need a recurrence of order {order} or more whose coefficients are past the"
        f" limit of {limits.current().bits:,} bits, as rounded or damaged samples do; if they are"
        f" right, {limits.how_to_raise('bits')}",
        "limit_bits",
    )


def transfer_of(terms: Sequence[Scalar]) -> Transfer:
    """The rational function of a sequence known to have order at most half its length."""
    transfer = shortest_recurrence(terms).transfer
    assert transfer is not None
    return transfer


def last_convergent(
    power: P, series: P, one: P, trim: Callable[[P], P] = lambda p: p
) -> tuple[P, int]:
    """Berlekamp-Massey as Euclid's algorithm on x^N and Σ m_k x^(N-1-k).

    Returns the recurrence of the largest invertible leading Hankel matrix that the N terms can
    solve, and the order that all N terms need. `trim` drops leading coefficients that count as 0.
    """
    length = power.degree()
    a, b, before, recurrence = power, trim(series), one - one, one
    while 2 * b.degree() >= length:
        quotient, remainder = divmod(a, b)
        a, b = b, trim(remainder)
        before, recurrence = recurrence, before - quotient * recurrence
    order = recurrence.degree()
    return recurrence, order if b.degree() < order else length - b.degree()


class _Series:
    """Σ m_k x^(N-1-k) with its denominators cleared."""

    def __init__(self, terms: Sequence[Scalar] | ClearedTerms) -> None:
        self._series: Any
        self.least_order = 0  # a proved lower bound, which `images` raises
        self._batch, self._short = fmpz(1), fmpz_poly()  # a product of primes, and the remainder
        if isinstance(terms, ClearedTerms):
            self.length, self._field = terms.length, Q
            self._series, self._denominator = terms.series, terms.denominator
            return
        self.length, self._field = len(terms), field_of(terms)
        if self._field.is_rational:
            integers, self._denominator = over_common_denominator(terms)
            self._series = fmpz_poly(integers[::-1])
        else:
            self._series, self._denominator = polynomial(terms[::-1]), fmpz(1)
            self._coefficients, _ = cleared(self._field, self._series)

    def images(self, ceiling: int) -> Iterator[nmod_poly]:
        """The recurrence modulo one prime after another, until `least_order` is above `ceiling`.

        A Hankel determinant that is not zero modulo a prime is not zero. So an unlucky prime can
        only give too low a degree, and a misfit after it rules out that order for good.
        """
        for prime in primes():
            if self._field.is_rational:
                image, bound = _modular_image(self._reduced(prime), self.length)
            elif finite := residues(self._field, prime):
                solved = [_modular_image(s, self.length) for s in finite.images(self._coefficients)]
                image = finite.combined([image for image, _ in solved])
                bound = max(bound for _, bound in solved)
            else:
                continue
            self.least_order = max(self.least_order, bound)
            if bound > ceiling:
                return
            if image is not None:
                yield image

    def from_guess(self, guess: fmpq_poly) -> Recurrence | None:
        """The verdict on the denominator in lowest terms, were `guess` to fit."""
        if not self._field.is_rational:
            return None
        p = guess.numer()
        return self.verdict(p // p.gcd((p * self._series).right_shift(self.length)))

    def _reduced(self, prime: int) -> nmod_poly:
        """One long division for a batch of primes costs less than one short division for each."""
        if self._series.height_bits() < _BATCH_FROM_BITS:
            return nmod_poly(self._series, prime)
        if self._batch % prime:
            following = dropwhile(lambda p: p > prime, primes())
            self._batch = fmpz(math.prod(islice(following, _BATCH)))
            self._short = fmpz_poly([c % self._batch for c in self._series.coeffs()])
        return nmod_poly(self._short, prime)

    def verdict(self, candidate: fmpz_poly) -> Recurrence | None:
        if self._field.is_rational:
            return _prove(candidate, self._series, self.length, self._denominator)
        p = unpacked(self._field, candidate, self._field.degree, candidate.leading_coefficient())
        return _prove(p, self._series, self.length, self._denominator)


def _modular_image(series: Any, length: int) -> tuple[Any, int]:
    """The monic recurrence over a finite field, and its degree plus 1 if a term misfits."""
    # FLINT's minpoly is half as fast up to 2,000 terms, and does not say when it has too few.
    one = series * 0 + 1
    image, needed = last_convergent(one.left_shift(length), series, one)
    return image * image.leading_coefficient() ** -1, min(needed, image.degree() + 1)


def _prove(candidate: Any, series: Any, length: int, denominator: fmpz) -> Recurrence | None:
    """What one exact product says of `candidate`; None if it is not even a convergent."""
    progress.report("proving the recurrence")
    order = candidate.degree()
    # Coefficient N - 1 - s of the product is the residual Σ_j p_j m_(s+j), for s < N - order.
    product = candidate * series
    residuals = product.truncate(length).right_shift(order)
    fitted = length - residuals.length()
    if fitted < 2 * order:
        return None
    lead = candidate.leading_coefficient()
    transfer = Transfer(
        _over(product.right_shift(length), lead * denominator), _over(candidate, lead)
    )
    # In lowest terms, the leading Hankel matrix is invertible, so no shorter recurrence fits.
    if not gcd(transfer.numerator, transfer.denominator).is_one():
        return None
    if fitted == length:
        return Recurrence(order, transfer)
    return Recurrence(fitted + 1 - order, None)  # Massey's bound after a first misfit


def _over(p: Any, divisor: Any) -> Polynomial:
    return fmpq_poly(p, divisor) if isinstance(p, fmpz_poly) else p / divisor
