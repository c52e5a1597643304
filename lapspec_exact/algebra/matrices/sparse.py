"""Sparse exact matrices, and their action on vectors without fractions."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import mul
from typing import Self, cast

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_mat

from lapspec_exact.algebra.numbers.fields.elements import dot, field_of, moved_to
from lapspec_exact.algebra.numbers.fields.field import NumberField, require_rational
from lapspec_exact.algebra.scalars.rationals import (
    Polynomial,
    Scalar,
    known_rational,
    over_common_denominator,
)
from lapspec_exact.support.cached import cached_property

Row = tuple[tuple[int, Scalar], ...]

_ZEROS_PER_ENTRY = 60  # FLINT skips this many zeros in the time Python takes for one entry
_EXCESS_BITS = 2048  # a vector is put in lowest terms whenever its denominator has grown by this


@dataclass(frozen=True)
class SparseMatrix:
    """A square matrix: for each row, its non-zero entries as (column, value) by column."""

    rows: tuple[Row, ...]

    @classmethod
    def from_entries(cls, size: int, entries: Iterable[tuple[int, int, Scalar]]) -> Self:
        """The matrix of these (row, column, value) triples. Repeated positions add up."""
        rows: list[dict[int, Scalar]] = [{} for _ in range(size)]
        for i, j, value in entries:
            rows[i][j] = rows[i][j] + value if j in rows[i] else value
        return cls(tuple(tuple((j, row[j]) for j in sorted(row) if row[j]) for row in rows))

    @classmethod
    def from_dense(cls, rows: Sequence[Sequence[Scalar]]) -> Self:
        return cls(tuple(tuple((j, x) for j, x in enumerate(row) if x) for row in rows))

    @classmethod
    def companion(cls, p: Polynomial) -> Self:
        """The companion matrix of a monic `p`. The last coordinate observes every mode."""
        r = p.degree()
        last = [(i, r - 1, -p[i]) for i in range(r)]
        return cls.from_entries(r, last + [(i + 1, i, fmpq(1)) for i in range(r - 1)])

    @property
    def size(self) -> int:
        return len(self.rows)

    def entries(self) -> Iterator[tuple[int, int, Scalar]]:
        return ((i, j, value) for i, row in enumerate(self.rows) for j, value in row)

    @cached_property
    def field(self) -> NumberField:
        """The number field of the entries."""
        return field_of(value for _, _, value in self.entries())

    def is_rational_with(self, *values: Scalar | Polynomial) -> bool:
        """Whether the entries and these scalars or polynomials are all rational."""
        return self.field.is_rational and field_of(values).is_rational

    def moved_to(self, field: NumberField) -> SparseMatrix:
        """The same matrix with its entries in a field that holds them."""
        if self.field.is_rational:
            return self
        return SparseMatrix(tuple(tuple((j, moved_to(field, x)) for j, x in r) for r in self.rows))

    def tolist(self) -> list[list[Scalar]]:
        rows = map(dict, self.rows)
        return [[row.get(j, fmpq(0)) for j in range(self.size)] for row in rows]

    def dense(self) -> fmpq_mat:
        """FLINT's matrix of rational entries."""
        require_rational(self.field, "this computation")
        return fmpq_mat(list(map(known_rational, self.tolist())))

    def transpose(self) -> SparseMatrix:
        return self.from_entries(self.size, ((j, i, value) for i, j, value in self.entries()))

    def affine(self, scale: Scalar, shift: Scalar) -> SparseMatrix:
        """scale·M + shift·I."""
        if scale == 1 and shift == 0:
            return self
        scaled = [(i, j, scale * value) for i, j, value in self.entries()]
        return self.from_entries(self.size, scaled + [(i, i, shift) for i in range(self.size)])

    def kronecker_sum(self, block: SparseMatrix, coupling: SparseMatrix | None) -> SparseMatrix:
        """M⊗coupling + I⊗block, where None stands for the identity."""
        n, d = self.size, block.size
        links = [(a, a, fmpq(1)) for a in range(d)] if coupling is None else [*coupling.entries()]
        outer = [(i * d + a, j * d + b, x * g) for i, j, x in self.entries() for a, b, g in links]
        inner = [(i * d + a, i * d + b, x) for a, b, x in block.entries() for i in range(n)]
        return self.from_entries(n * d, outer + inner)

    @cached_property
    def integer_rows(self) -> list[tuple[list[fmpz], fmpz]]:
        """For a rational M = D⁻¹N, each row's entries in N, and its own denominator in D."""
        return [over_common_denominator(known_rational(x for _, x in row)) for row in self.rows]

    @cached_property
    def row_scale(self) -> fmpz:
        """det(D), for the D of `integer_rows`."""
        return fmpz(math.prod(d for _, d in self.integer_rows))

    @cached_property
    def _cleared(self) -> _Cleared:
        return _Cleared(self)

    def __getstate__(self) -> dict[str, object]:  # without the caches: FLINT's cannot be pickled
        return {"rows": self.rows}

    def times(self, x: Sequence[Scalar]) -> list[Scalar]:
        """M·x over any field. For rationals `horner` is several times faster."""
        return [dot((value, x[j]) for j, value in row) for row in self.rows]

    def evaluate(self, p: Polynomial, vector: Sequence[Scalar]) -> list[Scalar]:
        """p(M)·vector, by Horner's rule, on integers if all is rational."""
        if not self.is_rational_with(p, *vector):
            image: list[Scalar] = [fmpq(0)] * self.size
            for c in reversed(p.coeffs()):
                image = [a + c * b for a, b in zip(self.times(image), vector, strict=True)]
            return image
        [(result, denominator)] = deque(
            self.horner([0, *known_rational(p.coeffs())[::-1]], vector), maxlen=1
        )
        return [fmpq(a, denominator) for a in result]

    def horner(
        self, coefficients: Iterable[fmpq | int], vector: Sequence[Scalar]
    ) -> Iterator[tuple[list[fmpz], fmpz]]:
        """w ← M·w + a·vector for each coefficient a, from w = 0, as integers over a denominator.

        All must be rational. The descending coefficients of p end in p(M)·vector, and
        1, 0, 0, … give the Mᵏ·vector.
        """
        x, fixed = over_common_denominator(known_rational(vector))
        w, scale, reduced_bits = [fmpz(0)] * self.size, fmpz(1), 0
        for coefficient in coefficients:
            w, scale = self._cleared.times(w), scale * self._cleared.denominator
            if coefficient:
                term = fmpq(coefficient) * scale
                if term.q != 1:
                    w, scale = [a * term.q for a in w], scale * term.q
                w = [a + term.p * b if b else a for a, b in zip(w, x, strict=True)]
            # The common denominator of M is more than one step needs, and the excess piles up.
            if scale.bit_length() > reduced_bits + _EXCESS_BITS:
                reduced = fmpq_poly([*w, scale], scale)  # FLINT cancels the common factor
                *w, scale = reduced.numer().coeffs()
                reduced_bits = scale.bit_length()
            yield w, scale * fixed


def projection(c: Sequence[Scalar]) -> Callable[[Sequence[fmpz], fmpz], fmpq]:
    """The function that takes one of the results w of `SparseMatrix.horner` to cᵀw."""
    weights, scale = over_common_denominator(known_rational(c))
    support = [(j, weight) for j, weight in enumerate(weights) if weight]
    return lambda w, denominator: fmpq(sum(a * w[j] for j, a in support), denominator * scale)


class _Cleared:
    """denominator·M as D·N or as N·D, with short integers in N and the long ones in a diagonal D.

    A walk matrix and its transpose then cost one product for each node, and one sum for each edge.
    """

    def __init__(self, matrix: SparseMatrix) -> None:
        size, entries = matrix.size, cast("list[tuple[int, int, fmpq]]", list(matrix.entries()))
        of_rows, of_columns = [fmpz(1)] * size, [fmpz(1)] * size
        for i, j, value in entries:
            if value.q != 1:
                of_rows[i], of_columns[j] = of_rows[i].lcm(value.q), of_columns[j].lcm(value.q)
        self.denominator = reduce(fmpz.lcm, of_rows)
        self._by_columns = sum(of_columns) < sum(of_rows)
        own = of_columns if self._by_columns else of_rows
        self._diagonal = [self.denominator // d for d in own]
        rows: list[dict[fmpz, list[int]]] = [{} for _ in range(size)]
        is_dense = size**2 <= _ZEROS_PER_ENTRY * len(entries)
        self._dense = fmpz_mat(size, size) if is_dense else None
        for i, j, value in entries:
            entry = (value * own[j if self._by_columns else i]).p
            if self._dense is None:
                rows[i].setdefault(entry, []).append(j)
            else:
                self._dense[i, j] = entry
        # Each row as groups of columns that share one entry: that entry, a column and the others.
        self._rows = [[(int(a), js[0], js[1:]) for a, js in row.items()] for row in rows]

    def times(self, x: Sequence[fmpz]) -> list[fmpz]:
        if self._by_columns:
            return list(self._short_times(list(map(mul, self._diagonal, x))))
        product = self._short_times(x)
        return list(product if self.denominator == 1 else map(mul, self._diagonal, product))

    def _short_times(self, x: Sequence[fmpz]) -> Iterator[fmpz]:
        """N·x, one entry at a time, so that each is scaled while it is still in the cache."""
        if self._dense is not None:
            yield from (self._dense * fmpz_mat(len(x), 1, list(x))).entries()
            return
        at = x.__getitem__
        for groups in self._rows:
            total = None
            for entry, first, others in groups:
                part = sum(map(at, others), x[first])
                if entry != 1:
                    part *= entry
                total = part if total is None else total + part
            yield total or fmpz(0)


def unit_vector(size: int, j: int) -> tuple[fmpq, ...]:
    return tuple(fmpq(int(i == j)) for i in range(size))


def uneven_vector(size: int) -> list[fmpq]:
    """Positive entries with no symmetry, so that the vector is seldom orthogonal to a mode."""
    return [fmpq(1 + i**3 % 1009) for i in range(size)]
