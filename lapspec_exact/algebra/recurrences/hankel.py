"""Ranks of the leading Hankel matrices H_k = (m_(i+j)), for i and j below k.

A determinant that is not zero modulo a prime, or whose ball excludes zero, is not zero. So primes
and balls prove the full ranks, and only the others need exact elimination.

Let n_1 < n_2 < … be the sizes at which H_k is invertible, and n_0 = 0. The steps n_(j+1) - n_j are
the degrees of the quotients in Euclid's algorithm on Σ m_k z^(-k-1), and between two such sizes
rank H_k = max(n_j, 2k - n_(j+1)).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise, takewhile
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from flint import arb, arb_mat, fmpq, fmpq_poly, fmpz_poly, nmod_mat, nmod_poly

from lapspec_exact.algebra.matrices.dense import rank
from lapspec_exact.algebra.numbers.fields.elements import are_scalars, cleared, field_of
from lapspec_exact.algebra.numbers.fields.reading import scalar_vector
from lapspec_exact.algebra.numbers.fields.residues import roots_modulo_primes
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.modular import word_prime
from lapspec_exact.algebra.scalars.balls import as_ball, precision, rising_precisions
from lapspec_exact.algebra.scalars.rationals import (
    Scalar,
    over_common_denominator,
    rational_vector,
)
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")
P = TypeVar("P", nmod_poly, fmpq_poly)

_BITS_PER_ROW = 4096  # a determinant whose ball still holds zero at this precision is given up
_LONGEST_FIRST_STEP = 3  # the largest n_1 at which the rank does not stall


class Rank(NamedTuple):
    """The rank of the leading Hankel matrix of one size, or if not `exact` a lower bound on it."""

    size: int
    value: int
    exact: bool = True


def hankel_rows(channels: Sequence[Sequence[T]], size: int) -> list[Sequence[T]]:
    """The leading Hankel matrices of the channels, one below the other."""
    return [moments[i : i + size] for moments in channels for i in range(size)]


def hankel_rank(channels: Sequence[Sequence[Scalar]], size: int) -> int:
    """The exact rank of `hankel_rows`."""
    return size if primes_prove_full_rank(channels, size) else rank(hankel_rows(channels, size))


def primes_prove_full_rank(channels: Sequence[Sequence[Scalar]], size: int, tries: int = 3) -> bool:
    """Whether one of so many primes shows that the columns of `hankel_rows` are independent."""
    field = field_of(chain(*channels))
    heads = [cleared(field, moments[: 2 * size])[0] for moments in channels]
    for alpha in islice(roots_modulo_primes(field), tries):
        prime = alpha.modulus()
        images = [[nmod_poly(m, prime)(alpha) for m in head] for head in heads]
        if nmod_mat(hankel_rows(images, size), prime).rank() == size:
            return True
    return False


def balls_prove_invertible(moments: Sequence[arb], size: int) -> bool:
    """Whether the balls fill the leading Hankel matrix of this size, and prove it invertible."""
    if 2 * size - 1 > len(moments):
        return False
    return not arb_mat(size, size, [*chain(*hankel_rows([moments], size))]).det().contains(0)


def leading_ranks(
    moments: Sequence[Scalar | Number], order: int, sizes: Iterable[int]
) -> list[Rank]:
    """The ranks at these ascending sizes, for moments whose shortest recurrence has this order."""
    sizes = list(sizes)
    return list(
        progress.track(_ranks(moments, order, sizes), "finding the Hankel ranks", len(sizes))
    )


def _ranks(moments: Sequence[Scalar | Number], order: int, sizes: Iterable[int]) -> Iterator[Rank]:
    invertible, found = _invertible_sizes(_rational_head(moments[: 2 * order])), Rank(0, 0)
    for size in sizes:
        block = moments[: 2 * size - 1]
        if size >= order or size in invertible:
            found = Rank(size, min(size, order))
        elif are_scalars(block):
            found = Rank(size, hankel_rank([block], size))
        elif _digits_prove_invertible(block, size):
            found = Rank(size, size)
        else:
            # Digits cannot prove a determinant zero. One more row and column add at most 2.
            found = Rank(size, max(found.value, 2 * size - order), exact=False)
        yield found


def stalls(ranks: Sequence[Rank]) -> list[Rank]:
    """The sizes at which the rank surely does not grow, though it does later."""
    return [
        rank
        for before, rank in pairwise([Rank(0, 0), *ranks])
        if before.exact and rank.exact and before.size + 1 == rank.size
        if before.value == rank.value < ranks[-1].value
    ]


def first_singular_rank(moments: Sequence[Scalar | Number], order: int) -> int | None:
    """The rank of the first singular H_k with k below `order`, as far as moments are rational."""
    head = _rational_head(moments[: 2 * order])
    ranks = _ranks(head, order, _filled_sizes(head))
    return next((rank.value for rank in ranks if rank.value < rank.size), None)


def stops_early(numerator: fmpz_poly, denominator: fmpz_poly) -> bool:
    """Whether the paper's stopping rule fails on the moments of this function.

    The rule stops at the first k ≥ 1 with rank H_(k+1) = rank H_k. That is too early exactly if
    n_1 ≥ 4 or a later step is 2 or more. The function need not be in lowest terms.
    """
    if numerator.is_zero():
        return False
    top, prime = numerator.degree(), word_prime(0)
    if denominator.degree() - top > _LONGEST_FIRST_STEP:
        return True
    # A prime settles most cases in a third of the time.
    degrees = _remainder_degrees(nmod_poly(denominator, prime), nmod_poly(numerator, prime))
    last = 0 if 0 in degrees else denominator.gcd(numerator).degree()
    single_steps = list(range(top, last - 1, -1))
    if degrees == single_steps and denominator.leading_coefficient() % prime:
        return False
    return _remainder_degrees(fmpq_poly(denominator), fmpq_poly(numerator)) != single_steps


def _remainder_degrees(a: P, b: P) -> list[int]:
    """The degrees of b and of the remainders that follow it in Euclid's algorithm."""
    degrees = []
    while b:
        degrees.append(b.degree())
        a, b = b, a % b
    return degrees


def _rational_head(moments: Sequence[Any]) -> list[fmpq]:
    return list(takewhile(lambda m: isinstance(m, fmpq), moments))


def _invertible_sizes(moments: Sequence[fmpq]) -> set[int]:
    """The sizes of the leading Hankel matrices that one prime proves invertible."""
    prime, length = word_prime(0), len(moments)
    series = nmod_poly(fmpz_poly(over_common_denominator(moments)[0][::-1]), prime)
    degrees = _remainder_degrees(nmod_poly([0] * length + [1], prime), series)
    return {length - degree for degree in degrees if 2 * degree + 1 >= length}


def _digits_prove_invertible(moments: Sequence[Scalar | Number], size: int) -> bool:
    for bits in rising_precisions():
        with precision(bits):
            if balls_prove_invertible(list(map(as_ball, moments)), size):
                return True
        if bits > _BITS_PER_ROW * size:
            break
    return False


def _filled_sizes(moments: Sequence[Scalar]) -> range:
    return range(1, (len(moments) + 1) // 2 + 1)


def hankel_ranks(moments: Iterable[object]) -> list[int]:
    """The exact ranks of the leading 1×1, 2×2, … Hankel matrices that the moments fill.

    The rank can stall and then grow again, so a stall is no reason to stop.

    Raises:
        InputError: if `moments` is not a list of real algebraic numbers.

    >>> import lapspec_exact as lx
    >>> lx.hankel_ranks([1, 1, 1, "5/4", 1, "21/16", 1, "85/64"])
    [1, 1, 3, 4]
    """
    m = scalar_vector(moments, "moments")
    return [rank.value for rank in _ranks(m, len(m) + 1, _filled_sizes(m))]


def hankel_route(moments: Iterable[object]) -> tuple[int, sympy.Poly, list[sympy.Expr]]:
    """The rank, polynomial and roots from 2n moments of n nodes, by `lapspec_exact.paper`.

    This is slow past about 50 nodes and trusts that there are enough moments. `estimate` gives
    the same answer faster, and says whether it is proved.

    Raises:
        InputError: if `moments` are not 2n rationals that n nodes can give.

    >>> import lapspec_exact as lx
    >>> lx.hankel_route([1, 2, "5/2", 2, "5/2", 2])
    (3, Poly(x**3 - x, x, domain='QQ'), [-1, 0, 1])
    """
    from lapspec_exact import paper  # loads sympy

    m = rational_vector(moments, "moments")
    r = paper.rank(m, len(m) // 2)
    try:
        p = paper.polynomial(m, r)
    except ZeroDivisionError:
        raise InputError(
            f"these {len(m)} moments do not come from {len(m) // 2} nodes: the Hankel matrix has"
            f" rank {r}, but its leading block of that size is singular"
        ) from None
    return r, p, paper.roots(p)
