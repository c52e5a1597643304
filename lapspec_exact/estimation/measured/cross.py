"""The best few rows and columns of the Hankel matrix: a bound on the rank, and first guesses.

Every submatrix (m_(i+j)) of a signal of rank r has rank at most r. Rows and columns need not be
consecutive, so a finely sampled record is read at the strides that suit each of its modes.

References: Goreinov, Tyrtyshnikov and Zamarashkin, Linear Algebra Appl. 261 (1997).
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly

from lapspec_exact.algebra.matrices.floating import column, floating_solve, is_invertible, log2
from lapspec_exact.support import progress

# Pivots taken beyond those that stand clear of the errors, for models that cannot be proved.
SPECULATIVE = 3
# Pivots are sought among so many rows and columns, and twice as many if the rank asks for it.
_FIRST_SIZE = 48
# A power z^s below this is mostly error, and no longer sharpens z.
_FADED = 0.2


@dataclass(frozen=True)
class Cross:
    """The square submatrix of the Hankel matrix of `moments` in these rows and columns.

    The moments of several `channels` follow one another, so their Hankel blocks stand side by side.
    """

    moments: Sequence[arb]
    rows: list[int]
    columns: list[int]
    channels: int = 1

    def leading(self, size: int) -> Cross:
        return replace(self, rows=self.rows[:size], columns=self.columns[:size])

    @property
    def length(self) -> int:
        """The moments in one channel."""
        return len(self.moments) // self.channels

    def matrix(self, shift: int = 0) -> arb_mat:
        return arb_mat([[self.moments[i + j + shift] for j in self.columns] for i in self.rows])

    def shifts(self) -> list[int]:
        """1, 3, 7, … as far as there are moments. Odd shifts keep z and -z apart."""
        room = self.length - max(self.rows) - max(j % self.length for j in self.columns)
        return [2**j - 1 for j in range(1, room.bit_length())]


@dataclass(frozen=True)
class Elimination:
    """Pivots in order of merit, log₂ of their sizes, and how many are proved independent."""

    cross: Cross
    sizes: list[float]
    proved: int


def eliminate(channels: Sequence[Sequence[arb]], span: int, cap: int) -> Elimination:
    """Gaussian elimination on the Hankel blocks of `span` moments each, up to rank `cap`."""
    moments, length = list(chain(*channels)), len(channels[0])
    height, size = (span + 1) // 2, _FIRST_SIZE
    while True:
        offsets = _offsets(span + 1 - height, size)
        columns = [c * length + j for c in range(len(channels)) for j in offsets]
        most = cap if height <= size else min(cap, size // 2 + 1)
        pivots, clear = _pivots(moments, length, _offsets(height, size), columns, most)
        if clear < most or most == cap:
            break
        size *= 2
    cross = Cross(moments, [i for i, _, _ in pivots], [j for _, j, _ in pivots], len(channels))

    def unproved(rank: int) -> bool:
        return not is_invertible(cross.leading(rank).matrix())

    # The proof seldom falls more than one short of the pivots that looked clear.
    proved = clear
    if clear > 0 and unproved(clear):
        proved = clear - 1
        if proved > 0 and unproved(proved):
            proved = bisect_left(range(1, proved), True, key=unproved)
    return Elimination(cross, [size for _, _, size in pivots], proved)


def _offsets(limit: int, size: int) -> list[int]:
    """About `size` offsets below `limit`: consecutive at first, then in geometric progression."""
    if limit <= size:
        return list(range(limit))
    head = size // 3
    tail = np.geomspace(head, limit - 1, size - head)
    return sorted({*range(head), *(round(x) for x in tail.tolist())})


def _pivots(
    moments: Sequence[arb], length: int, rows: list[int], columns: list[int], most: int
) -> tuple[list[tuple[int, int, float]], int]:
    """Each pivot's row, column and log₂ size, and how many lead that stand clear of their errors.

    A heuristic: complete pivoting, on the entry that stands farthest above its own error.
    """
    if not rows:
        return [], 0
    schur = [[moments[i + j].mid() for j in columns] for i in rows]
    noise = np.array([[log2(moments[i + j].rad()) for j in columns] for i in rows])
    rows, columns, clear = list(rows), list(columns), 0
    pivots: list[tuple[int, int, float]] = []
    while rows and columns and len(pivots) < min(most, clear + SPECULATIVE):
        progress.report("finding the rank", len(pivots), None)
        sizes = np.array([list(map(log2, row)) for row in schur])
        # Among near ties, early rows and columns leave the most room to shift.
        lateness = np.add.outer(rows, np.mod(columns, length)) / (4 * length)
        i, j = divmod(int(np.argmax(sizes - noise - lateness)), len(columns))
        if schur[i][j].is_zero():
            break
        if clear == len(pivots) and sizes[i, j] > noise[i, j]:
            clear += 1
        pivots.append((rows.pop(i), columns.pop(j), float(sizes[i, j])))
        noise = np.logaddexp2(noise, np.add.outer(sizes[:, j] - sizes[i, j], noise[i]))
        noise = np.maximum(noise, np.add.outer(noise[:, j], sizes[i] - sizes[i, j]))
        noise = np.delete(np.delete(noise, i, 0), j, 1)
        top = schur.pop(i)
        pivot = top.pop(j)
        factors = [(row.pop(j) / pivot).mid() for row in schur]
        if rows and columns:
            schur = (arb_mat(schur) - column(factors) * arb_mat([top])).mid().tolist()
    return pivots, clear


def pencil_polynomial(cross: Cross) -> arb_poly:
    """A heuristic: det(x·H - H₁)/det H, whose roots are near the modes, by Krylov's method."""
    size = len(cross.rows)
    step = floating_solve(cross.matrix(), cross.matrix(1))
    # The earliest columns of the channels hold every mode, even one that dies at once. Unequal
    # shares of them keep a mode from cancelling.
    earliest = {j // cross.length: j for j in sorted(cross.columns, reverse=True)}
    shares = {j: arb(1 + c).sqrt().mid() for c, j in earliest.items()}
    vectors = [column([shares.get(j, arb(0)) for j in cross.columns])]
    for _ in range(size):
        vectors.append((step * vectors[-1]).mid())
    krylov = arb_mat([vector.entries() for vector in vectors[:-1]]).transpose()
    return arb_poly([*(-floating_solve(krylov, vectors[-1])).entries(), arb(1)])


def strided_polynomials(cross: Cross) -> Iterator[arb_poly]:
    """A heuristic: guesses from the longer shifts, which see z^s and so are s times as sharp."""
    steps = {s: acb_mat(floating_solve(cross.matrix(), cross.matrix(s))) for s in cross.shifts()}
    for base in list(steps)[::-2]:
        _, vectors = steps[base].eig(right=True, algorithm="approx")
        powers = {s: floating_solve(vectors, step * vectors) for s, step in steps.items()}
        modes = [_unwound({s: t[i, i] for s, t in powers.items()}) for i in range(len(cross.rows))]
        yield arb_poly([c.real.mid() for c in acb_poly.from_roots(modes).coeffs()])


def _unwound(powers: dict[int, acb]) -> acb:
    """z from rough values of z^s. Each shift picks the branch of the next, until z^s has faded."""
    z = powers[1]
    for s, power in powers.items():
        ratio = power / z**s
        if not (abs(power) > _FADED and ratio.real > 0):
            break
        z = (z * ratio.root(s)).mid()
    return z
