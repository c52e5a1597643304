"""Eigenspaces by sparse elimination, and what is left of one when a node is observed.

The roots of an irreducible factor f are conjugate, so one stands for all. It is x modulo f, and
the entries of its eigenvectors are polynomials modulo f.
"""

from collections.abc import Iterable, Mapping, Sequence

from flint import fmpq_poly

from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.numbers.algebraic import X
from lapspec_exact.algebra.polynomials.rational import inverse_modulo
from lapspec_exact.algebra.scalars.rationals import ONE, Polynomial, Scalar

Vector = dict[int, Polynomial]  # the entries that are not zero

_ZERO = fmpq_poly()


def eigenvectors(M: SparseMatrix, f: Polynomial, support: Iterable[int]) -> list[Vector]:
    """A basis of the eigenvectors of a root of f that vanish outside the `support`."""
    basis = [{j: ONE} for j in support]
    for i in sorted(range(M.size), key=lambda i: len(M.rows[i])):  # short rows cause least fill
        row = dict(M.rows[i])
        basis = vanishing(basis, row | {i: row.get(i, 0) - X}, f)
    return basis


def vanishing(
    basis: Sequence[Vector], row: Mapping[int, Scalar | Polynomial], f: Polynomial
) -> list[Vector]:
    """A basis of the vectors in the span of `basis` whose product with the `row` is zero."""
    kept, others = [], []
    for vector in basis:
        shared = vector.keys() & row.keys()
        product = sum((vector[j] * row[j] for j in shared), _ZERO) % f if shared else _ZERO
        if product.is_zero():
            kept.append(vector)
        else:
            others.append((vector, product))
    if others:
        others.sort(key=lambda pair: -len(pair[0]))
        pivot, product = others.pop()
        inverse = inverse_modulo(product, f)
        for vector, product in others:
            ratio = product * inverse % f
            changed = vector | {j: (vector.get(j, _ZERO) - ratio * x) % f for j, x in pivot.items()}
            kept.append({j: x for j, x in changed.items() if not x.is_zero()})
    return kept
