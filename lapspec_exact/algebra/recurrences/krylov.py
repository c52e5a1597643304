"""The minimal polynomial of a vector under a matrix.

References: Wiedemann, "Solving sparse linear equations over finite fields", 1986.
"""

from collections.abc import Iterable, Sequence

from lapspec_exact.algebra.matrices.sparse import SparseMatrix, uneven_vector
from lapspec_exact.algebra.polynomials.rational import gcd, least_common_multiple
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.scalars.rationals import ONE, Polynomial, Scalar


def annihilator(matrix: SparseMatrix, vector: Sequence[Scalar]) -> Polynomial:
    """The monic p of least degree with p(M)·vector = 0.

    This is Wiedemann's method, repeated until it is certain. The recurrence f of any projection of
    the Mᵏv divides p, and the rest of p is the polynomial of the vector f(M)·v.
    """
    p = ONE
    while any(vector):
        # With uneven sizes one round is usually enough. The signs make the first term positive.
        sizes = uneven_vector(matrix.size)
        probe = tuple(-size if x < 0 else size for size, x in zip(sizes, vector, strict=True))
        factor = Realization(matrix, probe, tuple(vector)).transfer().denominator
        p, vector = p * factor, matrix.evaluate(factor, vector)
    return p


def excited_part(
    matrix: SparseMatrix, vectors: Iterable[Sequence[Scalar]], f: Polynomial, others: Polynomial
) -> Polynomial:
    """The factor of f at whose roots one of the `vectors` has a component.

    `others`(M) must be invertible on f's generalised eigenspace, and kill the vectors' other parts.
    """
    found = ONE
    for vector in vectors:
        component = matrix.evaluate(others, vector)
        if any(component):
            # Only irrational numbers can tell the roots of one minimal polynomial apart.
            if f.degree() == 1 or matrix.is_rational_with(f, *component):
                return f
            found = least_common_multiple([found, gcd(f, annihilator(matrix, component))])
    return found
