"""The roots of a polynomial as disjoint discs with decimal centres, which `checker` can confirm."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain

from flint import fmpz

from lapspec_exact.algebra.numbers.algebraic import Algebraic, irreducible
from lapspec_exact.algebra.polynomials.rational import (
    gcd,
    irreducible_factors,
    least_common_multiple,
)
from lapspec_exact.algebra.scalars.decimals import decimal_text
from lapspec_exact.algebra.scalars.rationals import DecimalParts, Polynomial
from lapspec_exact.certificates import checker
from lapspec_exact.support import progress

_FIRST_DIGITS = 16  # those of a float; they are doubled until the discs are disjoint


def isolated_factors(polynomials: Sequence[Polynomial]) -> list[dict[str, object]]:
    """The ``factors`` field of a certificate, for the polynomial of each channel."""
    channels, digits = list(map(irreducible_factors, polynomials)), _FIRST_DIGITS
    factors = [f for f, _ in irreducible_factors(least_common_multiple(polynomials))]
    for g, _ in chain(*channels):  # over a number field, a channel may see a part of a factor
        parts = (part for f in factors for part in (gcd(f, g), f // gcd(f, g)))
        factors = [part for part in parts if part.degree() > 0]
    orders = [[sum(k for g, k in own if (g % f).is_zero()) for own in channels] for f in factors]
    roots = [irreducible(f).roots() for f in factors]
    while True:
        progress.report(f"isolating the roots to {digits} digits")
        discs = [[_disc(root, digits) for root in conjugates] for conjugates in roots]
        texts = [list(disc.values()) for listed in discs for disc in listed]
        if checker.disjoint(checker.parse(texts, [[Fraction]], "factors")):
            return [
                {"polynomial": f.coeffs(), "orders": each, "roots": listed}
                for f, each, listed in zip(factors, orders, discs, strict=True)
            ]
        digits *= 2


def _disc(root: Algebraic, digits: int) -> dict[str, str]:
    """A centre and a radius. The checker's bound is about deg f times the centre's true error."""
    if root.rational is not None:
        return {"re": str(root.rational), "im": "0", "radius": "0"}
    guard = len(str(4 * root.minimal.degree))
    real, imaginary = root.rounded(digits + guard)
    exponent = max(part.exponent for part in (real, imaginary) if part.digits)
    radius = DecimalParts(fmpz(1), exponent + guard)
    return {"re": exact_text(real), "im": exact_text(imaginary), "radius": exact_text(radius)}


def exact_text(number: DecimalParts) -> str:
    """A decimal, or a fraction if the exponent is too long for the format."""
    text = decimal_text(number, trim=True)
    return text if checker.NUMBER.fullmatch(text) else str(number.value())
