"""The shortest linear recurrence of an exact sequence: found modulo primes, then proved.

Hankel minors have O(n²) bits where the answer has O(n log n), so nothing is eliminated over the
rationals. The modular images only suggest a polynomial; `_prove` alone accepts it. Over a
number field a prime gives one image for each of its residue fields, and all else is the same.

References: Massey, "Shift-register synthesis and BCH decoding", 1969; von zur Gathen and Gerhard,
"Modern Computer Algebra", sections 5.10 and 12.3.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from flint import fmpq_poly, fmpz, fmpz_poly, nmod_poly

from lapspec_exact.algebra.numbers.fields.elements import (
    FieldPolynomial,
    cleared,
    field_of,
    unpacked,
)
from lapspec_exact.algebra.numbers.fields.residues import residue_fields
from lapspec_exact.algebra.polynomials.modular import candidates, primes
from lapspec_exact.algebra.polynomials.rational import gcd
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.rationals import (
    Polynomial,
    Scalar,
    are_rational,
    over_common_denominator,
)
from lapspec_exact.support import limits, progress
from lapspec_exact.support.errors import LimitError


class Recurrence(NamedTuple):
    """What a finite sequence proves about its shortest recurrence.

    With `transfer`, its denominator is that recurrence: it fits every term, has order `order`,
    and no other of that order or less fits. Without, `order` is a proved lower bound that is
    above the `max_order` asked for, or too high for these terms to fix the coefficients.
    """

    order: int
    transfer: Transfer | None


class ClearedTerms(NamedTuple):
    """N = `length` terms m_k, with `series` = denominator·Σ m_k x^(N-1-k).

    Rational terms give an integer polynomial. Irrational ones keep their denominators.
    """

    series: fmpz_poly | FieldPolynomial
    length: int
    denominator: fmpz


def shortest_recurrence(
    terms: Sequence[Scalar] | ClearedTerms,
    max_order: int | None = None,
    guess: Polynomial | None = None,
) -> Recurrence:
    """The shortest recurrence of `terms`, with proof. See `Recurrence`.

    A `guess` at a multiple of it may save the search. It is proved like any other candidate.
    """
    if not isinstance(terms, ClearedTerms):
        terms = _cleared(terms)
    ceiling = terms.length // 2 if max_order is None else min(max_order, terms.length // 2)
    if guess and isinstance(guess, fmpq_poly) and isinstance(terms.series, fmpz_poly):
        p = guess.numer()
        found = _prove(p // p.gcd((p * terms.series).right_shift(terms.length)), *terms)
        if found and found.transfer is not None and found.order <= ceiling:
            return found
    order = 0  # a proved lower bound

    def images() -> Iterator[nmod_poly]:
        nonlocal order
        for image, bound in _modular_recurrences(terms.series, terms.length):
            order = max(order, bound)
            if order > ceiling:
                return
            if image is not None:
                yield image

    field = field_of([terms.series])
    for guessed in candidates(images(), "finding the recurrence", max, limits.current().bits):
        found = _prove(guessed if field.is_rational else unpacked(field, guessed), *terms)
        if found and (found.transfer is not None or found.order > ceiling):
            return found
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


def _cleared(terms: Sequence[Scalar]) -> ClearedTerms:
    if not are_rational(terms):
        return ClearedTerms(FieldPolynomial(terms[::-1]), len(terms), fmpz(1))
    integers, denominator = over_common_denominator(terms)
    return ClearedTerms(fmpz_poly(integers[::-1]), len(terms), denominator)


def _modular_recurrences(
    series: fmpz_poly | FieldPolynomial, length: int
) -> Iterator[tuple[nmod_poly | None, int]]:
    """For one prime after another, the recurrence and a proved lower bound on the true order.

    A Hankel determinant that is not zero modulo a prime is not zero. So an unlucky prime can
    only give too low a degree, and a misfit after it rules out that order for good.
    """
    if isinstance(series, fmpz_poly):
        yield from (_modular_image(nmod_poly(series, prime), length) for prime in primes())
    else:
        coefficients, _ = cleared(series.field, series.coeffs())
        for finite in residue_fields(series.field):
            images, bounds = zip(
                *(_modular_image(s, length) for s in finite.images(coefficients)), strict=True
            )
            yield finite.combined(images), max(bounds)


def _modular_image(series: Any, length: int) -> tuple[Any, int]:
    """The monic recurrence over a finite field, and its degree plus 1 if a term does not fit it.

    This is Berlekamp-Massey as Euclid's algorithm on x^N and the series. It ends at the recurrence
    of the largest invertible leading Hankel matrix that the N terms can solve.
    """
    # FLINT's minpoly is half as fast up to 2,000 terms, and does not say when it has too few.
    before, recurrence = series * 0, series * 0 + 1
    a, b = recurrence.left_shift(length), series
    while 2 * b.degree() >= length:
        quotient, remainder = divmod(a, b)
        a, b, before, recurrence = b, remainder, recurrence, before - quotient * recurrence
    order = recurrence.degree()
    return recurrence * recurrence[order] ** -1, order + (b.degree() >= order)


def _prove(candidate: Any, series: Any, length: int, denominator: fmpz) -> Recurrence | None:
    """Test `candidate` by one exact product.

    None unless it is the shortest recurrence of at least twice as many terms as its degree.
    """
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
