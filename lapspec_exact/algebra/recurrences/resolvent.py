"""cᵀ(zI - M)⁻¹x and χ(M) for a large rational matrix, with few dense computations or none.

If cᵀp(M) = 0, the partial results of Horner's rule for cᵀp(M) are the coefficients of a row W(z)
with W(z)·(zI - M) = p(z)·cᵀ, and so cᵀ(zI - M)⁻¹x = W(z)·x/p(z). They are no longer than the
coefficients of p, where the powers cᵀMᵏ grow with k. The last step of the rule proves that
cᵀp(M) = 0, so it does not matter where p came from.
"""

from collections.abc import Sequence

from flint import fmpq_poly

from lapspec_exact.algebra.matrices.characteristic import (
    characteristic_images,
    characteristic_multiple,
    cofactor_bits,
)
from lapspec_exact.algebra.matrices.sparse import SparseMatrix, projection, uneven_vector
from lapspec_exact.algebra.polynomials.rational import least_common_multiple
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, known_rational, polynomial
from lapspec_exact.support import progress

# One more simulation takes about as long as dense characteristic polynomials for this many bits.
_BITS_PER_SIMULATION = 500


def resolvents(
    matrix: SparseMatrix, c: Sequence[Scalar], states: Sequence[Sequence[Scalar]], p: Polynomial
) -> list[Transfer] | None:
    """cᵀ(zI - M)⁻¹x for each x of `states`, or None unless cᵀp(M) = 0."""
    projections, values = list(map(projection, states)), []
    steps = matrix.transpose().horner(known_rational(p.coeffs())[::-1], c)
    for w, denominator in progress.track(steps, "proving the truth", p.length()):
        values.append([project(w, denominator) for project in projections])
    if any(w):
        return None
    return [Transfer.reduced(polynomial(top[-2::-1]), p) for top in zip(*values, strict=True)]


def characteristic_from(matrix: SparseMatrix, divisor: Polynomial) -> Polynomial:
    """χ(M), given a monic divisor of it. One that lacks many eigenvalues is first enlarged."""
    if isinstance(divisor, fmpq_poly) and _lacks_many(matrix, divisor):
        probe = tuple(uneven_vector(matrix.size))
        poles = Realization(matrix, probe, probe).transfer().denominator
        divisor = least_common_multiple([divisor, poles])
    return characteristic_multiple(matrix, divisor)


def _lacks_many(matrix: SparseMatrix, divisor: fmpq_poly) -> bool:
    """Whether a simulation would pay. It finds the missing eigenvalues, but each only once."""
    bits = cofactor_bits(matrix, divisor)
    if bits <= _BITS_PER_SIMULATION:
        return False
    chi, missing = next(characteristic_images(matrix)), matrix.size - divisor.degree()
    repeated = chi.gcd(chi.derivative()).degree()
    return bits * (missing - repeated) > _BITS_PER_SIMULATION * missing
