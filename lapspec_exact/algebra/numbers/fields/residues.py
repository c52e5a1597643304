"""A number field modulo a prime: one finite field for each factor of its modulus.

References: Encarnación, "Computing GCDs of polynomials over algebraic number fields", 1995.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from flint import fmpz_mod_poly_ctx, fmpz_poly, fq_default_ctx, fq_default_poly_ctx, nmod, nmod_poly

from lapspec_exact.algebra.numbers.fields.field import NumberField
from lapspec_exact.algebra.polynomials.modular import primes

Image = Any  # an fq_default_poly, which python-flint leaves without types


class Residues:
    """The finite fields of one prime. Make them with `residue_fields`."""

    def __init__(self, modulus: nmod_poly, factors: Sequence[nmod_poly]) -> None:
        self._modulus, self.prime = modulus, modulus.modulus()
        over_prime = fmpz_mod_poly_ctx(self.prime)
        self._rings: list[Any] = []
        for g in factors:
            factor = over_prime(list(map(int, g.coeffs())))
            finite = fq_default_ctx(modulus=factor, check_prime=False, check_modulus=False)
            self._rings.append(fq_default_poly_ctx(finite))
        self._idempotents = [modulus // g * (modulus // g).xgcd(g)[1] for g in factors]

    def images(self, coefficients: Sequence[fmpz_poly]) -> list[Image]:
        """In each finite field, the polynomial with these coefficients in Z[α]."""
        return [ring([ring.base_field()(c) for c in coefficients]) for ring in self._rings]

    def combined(self, images: Sequence[Image]) -> nmod_poly | None:
        """The polynomial with these images, as the coordinates of one coefficient after another.

        None if their degrees differ, which shows that the prime is unlucky.
        """
        if len({image.degree() for image in images}) > 1:
            return None
        total = self._modulus * 0
        for image, idempotent in zip(images, self._idempotents, strict=True):
            for k, c in enumerate(image.coeffs()):
                part = nmod_poly(c.to_list(), self.prime) * idempotent % self._modulus
                total += part.left_shift(k * self._modulus.degree())
        return total


def roots_modulo_primes(field: NumberField) -> Iterator[nmod]:
    """A root of the field's modulus for each prime that has one.

    Putting that root in place of α respects sums and products, so what does not become 0 is not 0.
    """
    for prime in primes():
        yield from (root for root, _ in nmod_poly(field.modulus.numer(), prime).roots()[:1])


def residue_fields(field: NumberField) -> Iterator[Residues]:
    """The residue fields of one prime after another."""
    return filter(None, (_residues(field, prime) for prime in primes()))


@lru_cache(maxsize=256)
def _residues(field: NumberField, prime: int) -> Residues | None:
    """None for the few primes at which the modulus loses its degree or has a repeated factor."""
    modulus = nmod_poly(field.modulus.numer(), prime)
    factors = [g for g, power in modulus.factor()[1] if power == 1]
    if sum(g.degree() for g in factors) != field.degree:
        return None
    return Residues(modulus, factors)
