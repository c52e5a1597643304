"""Integer polynomials from their images modulo word-size primes.

Every modular algorithm in the package gives its images to `chinese_remainders` or to `candidates`.
"""

import math
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import count
from typing import Any

from flint import fmpz, fmpz_poly, nmod_poly

from lapspec_exact.support import progress

# A prime must fit in one of FLINT's words, which have only 32 bits in WebAssembly.
PRIME_BITS = min(sys.maxsize.bit_length(), 62)

# A quotient this many bits long ends a rational reconstruction; by chance it comes once in 2^20.
_MARGIN = 20


@cache
def word_prime(index: int) -> int:
    """The primes below 2^PRIME_BITS, downwards. Ask for them in order."""
    start = word_prime(index - 1) if index else 2**PRIME_BITS + 1
    return next(n for n in count(start - 2, -2) if fmpz(n).is_prime())


def primes() -> Iterator[int]:
    return map(word_prime, count())


def chinese_remainders(
    images: Iterable[nmod_poly], best: Callable[[int, int], int] = max
) -> Iterator[tuple[fmpz_poly, fmpz]]:
    """After each image, a polynomial that has all the images so far, and their primes' product.

    An unlucky prime gives an image of the wrong degree, so only those of the `best` degree count.
    """
    degree = None
    for image in images:
        prime = image.modulus()
        if degree is None or best(degree, image.degree()) != degree:
            degree, known, modulus = image.degree(), fmpz_poly(), fmpz(1)
        if image.degree() == degree:
            step = (image - nmod_poly(known, prime)) * pow(int(modulus % prime), -1, prime)
            known += fmpz_poly(list(map(int, step.coeffs()))) * modulus
            modulus *= prime
            yield known, modulus


def candidates(
    images: Iterable[nmod_poly],
    task: str,
    best: Callable[[int, int], int] = max,
    most_bits: float = math.inf,
) -> Iterator[fmpz_poly]:
    """A heuristic: a sequence of guesses at a rational polynomial, from its monic images.

    Each guess is an integer multiple of it. They end when the modulus is longer than `most_bits`.
    """
    tried = 0
    for known, modulus in chinese_remainders(images, best):
        bits = modulus.bit_length()
        progress.report(f"{task}, bits:", bits)
        # Reconstruction is costly, so it waits until the modulus has grown by a sixth.
        if bits > most_bits or not tried < bits < tried + tried // 6:
            tried = bits
            if candidate := reconstruct(known, modulus):
                yield candidate
        if bits > most_bits:
            return


def balanced(p: fmpz_poly, modulus: fmpz) -> fmpz_poly:
    """The coefficients' residues of least size."""
    half = modulus >> 1
    return fmpz_poly([(c + half) % modulus - half for c in p.coeffs()])


def reconstruct(images: fmpz_poly, modulus: fmpz) -> fmpz_poly | None:
    """A heuristic: the primitive integer polynomial whose monic form has these images.

    Each coefficient is first multiplied by the denominator of those above it. That leaves only a
    small factor of its own denominator to find, which halves the number of primes needed.
    """
    # Python's integers are quicker than FLINT's at two words, and far slower at many.
    integer: Callable[[Any], Any] = int if modulus.bit_length() <= 128 else fmpz
    m = integer(modulus)
    denominator, small = integer(1), m >> _MARGIN
    for image in map(integer, reversed(images.coeffs())):
        a, b, u, v = m, image * denominator % m, 0, 1
        while b * abs(v) > small:
            quotient, remainder = divmod(a, b)
            a, b, u, v = b, remainder, v, u - quotient * v
        denominator *= abs(v)
        if denominator > small:
            return None
    return balanced(images * denominator, modulus)
