"""The real values of symbolic weights at which the claims about a generic p stop holding."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add, mul
from typing import TYPE_CHECKING, Literal, NamedTuple

from flint import fmpq_mpoly

from lapspec_exact.algebra.matrices.elimination import Rows, determinant, nested_minors
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.numbers.real_roots import real_roots
from lapspec_exact.algebra.polynomials.multivariate import Ring, Terms, distinct_factors, univariate
from lapspec_exact.models.eigenvalue import number_as_dict
from lapspec_exact.support import progress

if TYPE_CHECKING:
    import sympy

Cause = Literal["undefined", "lower_rank", "repeated_root"]


class ExceptionalValue(NamedTuple):
    """A value of the one symbol. `rank` is that of almost every state there, if M is defined."""

    value: Number
    rank: int | None
    cause: Cause


class ExceptionalFactor(NamedTuple):
    """An irreducible polynomial in the symbols, and the first cause that holds at its zeros."""

    text: str
    cause: Cause
    terms: Terms


@dataclass(frozen=True, repr=False)
class ExceptionalSet:
    """The real values of the symbols that a proof leaves out: the zeros of `condition`.

    Each has one of three causes. With ``undefined``, a node has degree 0, so there is no walk
    matrix. With ``lower_rank``, the observers see fewer modes. With ``repeated_root``, p has a
    repeated root, which at the full rank means a Jordan block.

    Attributes:
        symbols: in the order of their names.
        factors: those of `condition`, each with its `text` and its `cause`.
        values: for one symbol, each exceptional `value` in order, with its `rank` and `cause`.
            None for several symbols.

    >>> import networkx as nx, sympy, lapspec_exact as lx
    >>> path = nx.Graph([(0, 1, {"weight": sympy.Symbol("w")}), (1, 2)])
    >>> exceptional = lx.prove(path, observe=1, matrix="laplacian").exceptional
    >>> exceptional.condition, [(each.value, each.rank) for each in exceptional.values]
    (w*(w - 1), [(0, 2), (1, 2)])
    """

    symbols: tuple[sympy.Symbol, ...]
    factors: tuple[ExceptionalFactor, ...]
    values: tuple[ExceptionalValue, ...] | None

    @property
    def condition(self) -> sympy.Expr:
        """A polynomial whose real zeros are exactly this set."""
        import sympy

        return sympy.Mul(*(factor.terms.as_expr() for factor in self.factors))

    def as_dict(self) -> dict[str, object]:
        """The set as JSON data."""
        data: dict[str, object] = {
            "symbols": list(map(str, self.symbols)),
            "condition": str(self),
            "factors": [{"factor": f.text, "cause": f.cause} for f in self.factors],
        }
        if self.values is not None:
            data["values"] = [
                number_as_dict(value) | {"rank": rank, "cause": cause}
                for value, rank, cause in self.values
            ]
        return data

    def __str__(self) -> str:
        if len(self.factors) == 1:
            return self.factors[0].text
        texts = (f.text if len(f.terms.terms) == 1 else f"({f.text})" for f in self.factors)
        return "*".join(texts) or "1"

    def __repr__(self) -> str:
        return f"<ExceptionalSet: the real zeros of {self}>"


def _gram_determinant(rows: Rows) -> fmpq_mpoly:
    """The sum of the squares of the largest minors, whose real zeros are where the rank drops."""
    columns = list(zip(*rows, strict=True))
    return determinant([[reduce(add, map(mul, a, b)) for b in columns] for a in columns])


def exceptional_set(
    ring: Ring, degrees: Sequence[fmpq_mpoly], rows: Rows, minor: fmpq_mpoly, repeats: fmpq_mpoly
) -> ExceptionalSet:
    """Where a degree or the discriminant `repeats` vanishes, or the rank of `rows` drops.

    `minor` is a non-zero minor of `rows` of the largest size. With one symbol, the rank can drop
    only at its roots, so each of them is tried.
    """
    one_symbol, rank = len(ring.symbols) == 1, len(rows[0]) if rows else 0
    drops = minor if one_symbol or len(rows) == rank else _gram_determinant(rows)
    progress.report("factoring the exceptional set")
    undefined, lower, repeated = map(distinct_factors, (degrees, [drops], [repeats]))
    factors, values = [], []
    for f in distinct_factors([*undefined, *lower, *repeated]):
        p = univariate(f)
        roots = None if p is None else real_roots(p)
        if roots == []:
            continue
        cause: Cause
        if f in undefined:
            rank_there, cause = None, "undefined"
        else:
            rank_there = len(nested_minors(rows, f)) if f in lower and one_symbol else rank
            is_lower = rank_there < rank if one_symbol else f in lower
            if not is_lower and f not in repeated:
                continue
            cause = "lower_rank" if is_lower else "repeated_root"
        factors.append(ExceptionalFactor(ring.text(f), cause, Terms.of(ring, f)))
        values += [ExceptionalValue(root, rank_there, cause) for root in roots or ()]
    ordered = tuple(sorted(values, key=lambda each: each.value)) if one_symbol else None
    return ExceptionalSet(ring.symbols, tuple(factors), ordered)
