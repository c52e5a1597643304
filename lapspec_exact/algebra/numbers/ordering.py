"""The exact order of eigenvalues: by real part, then by imaginary part."""

import math
from collections.abc import Sequence
from functools import cmp_to_key, lru_cache
from itertools import pairwise

from flint import arb_poly, fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import Algebraic, Irreducible
from lapspec_exact.algebra.numbers.logarithm import Logarithm
from lapspec_exact.algebra.polynomials.rational import (
    composed_power_sums,
    from_power_sums,
    power_sums,
    squarefree_part,
)
from lapspec_exact.algebra.scalars.balls import doubling, precision

_FIRST_BITS = 48


def compare(a: Algebraic | Logarithm, b: Algebraic | Logarithm) -> int:
    """-1 or 1 for distinct eigenvalues of one spectrum."""
    tied = False
    for bits in doubling(_FIRST_BITS):
        x, y = (number.enclosure(bits) for number in (a, b))
        u, v = (x.imag, y.imag) if tied else (x.real, y.real)
        if not u.overlaps(v):
            break
        if bits == 2 * _FIRST_BITS:
            tied = _same_real_part(a, b)
    return -1 if u < v else 1


def sorted_indices(values: Sequence[Algebraic | Logarithm]) -> list[int]:
    """The indices of distinct eigenvalues, in order."""
    parts = [value.enclosure(_FIRST_BITS).real for value in values]
    middles = [part.mid() for part in parts]
    order = sorted(range(len(values)), key=middles.__getitem__)
    if all(parts[i] < parts[j] for i, j in pairwise(order)):
        return order
    key = cmp_to_key(compare)
    return sorted(order, key=lambda i: key(values[i]))


def _same_real_part(a: Algebraic | Logarithm, b: Algebraic | Logarithm) -> bool:
    if a.is_real and b.is_real:
        return False
    parts = [x.rational if x.is_real else x.rational_part(False) for x in (a, b)]
    if isinstance(a, Logarithm) or isinstance(b, Logarithm):
        # Of a logarithm's rational real parts only 0 is recognised, so None proves nothing.
        if None not in parts:
            return parts[0] == parts[1]
        return _same_pairing(_mode(a, b), _mode(b, a), product=True)
    if parts != [None, None]:
        return parts[0] == parts[1]
    return _same_pairing(a, b, product=False)


def _mode(rate: Algebraic | Logarithm, sibling: Algebraic | Logarithm) -> Algebraic:
    """The z of a rate. A rational rate knows no τ, so it takes that of the other rate."""
    if isinstance(rate, Logarithm):
        return rate.z
    assert isinstance(sibling, Logarithm)
    return sibling.mode_of(rate)


def _same_pairing(a: Algebraic, b: Algebraic, *, product: bool) -> bool:
    """Whether a + ā = b + b̄, or with `product` whether a·ā = b·b̄."""
    if a.conjugate() == b:
        return True
    slope = _pairing_slope(frozenset([a.minimal, b.minimal]), product)
    # Both values are roots of one squarefree polynomial. Where it is monotonic it has only one.
    for bits in doubling(128):
        with precision(bits):
            x, y = (n.enclosure(bits) for n in (a, b))
            u, v = ((z * z.conjugate() if product else z + z.conjugate()).real for z in (x, y))
            if not u.overlaps(v) or not arb_poly(slope)(u.union(v)).contains(0):
                break
    return u.overlaps(v)


@lru_cache(maxsize=16)  # one sort asks for the same few, once for each pair of tied roots
def _pairing_slope(minimals: frozenset[Irreducible], product: bool) -> fmpq_poly:
    """The derivative of a squarefree polynomial that has all the `_pairings` as roots."""
    pairings = math.prod((_pairings(f.poly, product) for f in minimals), start=fmpq_poly([1]))
    return squarefree_part(pairings).derivative()


def _pairings(f: fmpq_poly, product: bool) -> fmpq_poly:
    """The polynomial of α + β, or of α·β, over unordered pairs of roots of f, equal ones too."""
    length = f.degree() * (f.degree() + 1) // 2 + 1
    s = power_sums(f, 2 * length)
    ordered = composed_power_sums(s[:length], s[:length], product)
    equal = [s[2 * k] if product else 2**k * s[k] for k in range(length)]
    return from_power_sums([(a + b) / 2 for a, b in zip(ordered, equal, strict=True)])
