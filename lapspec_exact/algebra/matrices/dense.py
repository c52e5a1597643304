"""The rank of a matrix given as rows of scalars."""

from collections.abc import Sequence
from itertools import chain

from flint import fmpq_mat

from lapspec_exact.algebra.numbers.fields.elements import field_of
from lapspec_exact.algebra.scalars.rationals import Scalar, known_rational


def rank(rows: Sequence[Sequence[Scalar]]) -> int:
    """By FLINT if the entries are rational, and otherwise by Gaussian elimination."""
    if field_of(chain(*rows)).is_rational:
        return fmpq_mat(list(map(known_rational, rows))).rank()
    remaining, found = list(rows), 0
    while remaining:
        first = remaining.pop()
        j = next((j for j, x in enumerate(first) if x != 0), None)
        if j is not None:
            inverse, found = first[j] ** -1, found + 1
            pivot = [x * inverse for x in first]
            remaining = [[x - r[j] * p for x, p in zip(r, pivot, strict=True)] for r in remaining]
    return found
