"""Products and ranks of matrices given as rows of scalars. Rational ones are left to FLINT."""

from collections.abc import Sequence
from itertools import chain

from flint import fmpq_mat

from lapspec_exact.algebra.numbers.fields.elements import dot, field_of
from lapspec_exact.algebra.scalars.rationals import Scalar, known_rational

Rows = Sequence[Sequence[Scalar]]


def _for_flint(rows: Rows) -> fmpq_mat:
    return fmpq_mat(list(map(known_rational, rows)))


def product(a: Rows, b: Rows) -> list[list[Scalar]]:
    if field_of(chain(*a, *b)).is_rational:
        return [list(row) for row in (_for_flint(a) * _for_flint(b)).tolist()]
    columns = list(zip(*b, strict=True))
    return [[dot(zip(row, column, strict=True)) for column in columns] for row in a]


def rank(rows: Rows) -> int:
    if field_of(chain(*rows)).is_rational:
        return _for_flint(rows).rank()
    remaining, found = list(rows), 0
    while remaining:
        first = remaining.pop()
        j = next((j for j, x in enumerate(first) if x != 0), None)
        if j is not None:
            inverse, found = first[j] ** -1, found + 1
            pivot = [x * inverse for x in first]
            remaining = [[x - r[j] * p for x, p in zip(r, pivot, strict=True)] for r in remaining]
    return found
