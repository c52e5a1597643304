"""A heuristic: the minimal polynomial of a vector, by Lanczos's iteration modulo many primes.

The primes are so small that a dot product of residues is exact in a double, and numpy then takes a
whole batch of them at once. Nothing here is trusted: the caller checks the polynomial exactly.

References: Eberly and Kaltofen, "On randomized Lanczos algorithms", 1997.
"""

from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly, fmpz, nmod_poly
from numpy.typing import NDArray
from scipy import sparse

from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.polynomials.modular import balanced, chinese_remainders
from lapspec_exact.algebra.scalars.rationals import over_common_denominator
from lapspec_exact.support import progress

# One column for each prime of a batch, with entries of at most half that prime.
Residues = NDArray[np.float64]

_BATCH = 32  # this many vectors of 1,000 residues stay in the processor's cache
_SETTLED_BITS = 40  # coefficients this much shorter than the modulus are no accident
_DENSE_SHARE = 0.1  # with more entries than this, BLAS beats a sparse product


def suggested_annihilator(
    matrix: SparseMatrix, vector: Sequence[fmpq], most_bits: int
) -> fmpq_poly | None:
    """Probably the monic p of least degree with p(M)·vector = 0, or None past `most_bits`."""
    width = (53 - matrix.size.bit_length()) // 2
    operator, start = _Operator(matrix, width), over_common_denominator(vector)[0]
    supply = (p for p in _primes_below(2 ** (width + 1)) if operator.scale % p)
    batches = iter(lambda: list(islice(supply, _BATCH)), [])
    images = (p * operator.scale for batch in batches for p in _iterate(operator, start, batch))
    for known, modulus in islice(chinese_remainders(images), _BATCH // 2, None, _BATCH // 2):
        progress.report("minimal polynomial, bits:", modulus.bit_length(), most_bits)
        lifted = balanced(known, modulus)
        if lifted.height_bits() + _SETTLED_BITS < modulus.bit_length():
            return fmpq_poly(lifted, operator.scale)
        if modulus.bit_length() > most_bits + _SETTLED_BITS:
            break
    return None


def _primes_below(bound: int) -> Iterator[int]:
    return (n for n in range(bound - 1, 2, -2) if fmpz(n).is_prime())


class _Operator:
    """M = D⁻¹N, with the integer matrix N cut into limbs of `width` bits, the highest first."""

    def __init__(self, matrix: SparseMatrix, width: int) -> None:
        rows = matrix.integer_rows
        self.denominators = [d for _, d in rows]
        self.scale = matrix.row_scale
        self.base, size = 2**width, matrix.size
        places = tuple(np.array([entry[:2] for entry in matrix.entries()], int).reshape(-1, 2).T)
        entries = [int(x) for row, _ in rows for x in row]
        self.limbs: list[Any] = []
        for shift in reversed(range(0, max(map(abs, entries), default=0).bit_length() or 1, width)):
            limb = [float((abs(x) >> shift) % self.base) * (-1 if x < 0 else 1) for x in entries]
            part = sparse.csr_array((limb, places), shape=(size, size))
            self.limbs.append(part.toarray() if len(entries) > _DENSE_SHARE * size**2 else part)
        self.transposed = [limb.T for limb in self.limbs]
        self.is_symmetric = all(abs(limb - limb.T).sum() == 0 for limb in self.limbs)


class _Batch:
    """Arithmetic modulo several primes at once."""

    def __init__(self, primes: Sequence[int]) -> None:
        self._primes, self._moduli = primes, np.array(primes, float)

    def reduced(self, x: Residues) -> Residues:
        multiples: Residues = x * (1 / self._moduli)
        np.rint(multiples, out=multiples)
        multiples *= self._moduli
        np.subtract(x, multiples, out=multiples)
        return multiples

    def residues(self, integers: Sequence[fmpz]) -> Residues:
        return self.reduced(np.array([[int(x % p) for p in self._primes] for x in integers], float))

    def inverse(self, x: Residues) -> Residues:
        """Of one row, with 0 for 0."""
        pairs = zip(map(int, x), self._primes, strict=True)
        return self.reduced(np.array([pow(a, -1, p) if a else 0 for a, p in pairs], float))

    def dot(self, u: Residues, v: Residues) -> Residues:
        return self.reduced(np.einsum("ij,ij->j", u, v))

    def times(self, limbs: Sequence[Any], base: int, x: Residues) -> Residues:
        total = self.reduced(limbs[0] @ x)
        for limb in limbs[1:]:
            total = self.reduced(total * base + self.reduced(limb @ x))
        return total


def _iterate(operator: _Operator, start: Sequence[fmpz], primes: Sequence[int]) -> list[nmod_poly]:
    """The last polynomial of the three-term recurrence, for each prime that lasts as long as any.

    The right vectors are p_k(M)·start. The left ones, from a random start, are orthogonal to them.
    If N is symmetric, D times the right ones serve for the left, which spares half of the work.
    """
    batch, size = _Batch(primes), len(start)
    inverses = {d: batch.inverse(batch.residues([d])[0]) for d in set(operator.denominators)}
    scaling = np.array([inverses[d] for d in operator.denominators])

    def divided(x: Residues) -> Residues:
        return x if operator.scale == 1 else batch.reduced(x * scaling)

    v = batch.residues(start)
    if operator.is_symmetric:
        u = batch.reduced(v * batch.residues(operator.denominators))
    else:
        draws = np.random.default_rng(primes[0]).integers(2**50, size=v.shape)
        u = batch.reduced(draws.astype(float))
    p = np.zeros((size + 1, len(primes)))
    p[0] = 1
    v_before, u_before, p_before = np.zeros_like(v), np.zeros_like(u), np.zeros_like(p)
    inverse, alive = np.zeros(len(primes)), np.ones(len(primes), bool)
    for k in count():
        pairing = batch.dot(u, v)
        if k == size or not pairing[alive].any():
            break
        alive &= pairing != 0
        summed = batch.times(operator.limbs, operator.base, v)
        b = batch.reduced(pairing * inverse)
        inverse = batch.inverse(pairing)
        if operator.is_symmetric:
            a = batch.reduced(batch.dot(v, summed) * inverse)
            u, u_before = batch.reduced(summed - a * u - b * u_before), u
            v = divided(u)
        else:
            image = divided(summed)
            left_image = batch.times(operator.transposed, operator.base, divided(u))
            a = batch.reduced(batch.dot(u, image) * inverse)
            v, v_before = batch.reduced(image - a * v - b * v_before), v
            u, u_before = batch.reduced(left_image - a * u - b * u_before), u
        following = -a * p[: k + 2] - b * p_before[: k + 2]
        following[1:] += p[: k + 1]
        p, p_before = p_before, p
        p[: k + 2] = batch.reduced(following)
    columns = p[: k + 1].T.astype(int).tolist()
    return [nmod_poly(c, prime) for c, prime, ok in zip(columns, primes, alive, strict=True) if ok]
