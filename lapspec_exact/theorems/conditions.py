"""The weight of each mode as a linear form in the initial state."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import cast

from flint import fmpq, fmpq_poly

from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.numbers.algebraic import Algebraic, X
from lapspec_exact.algebra.numbers.at_root import ValueAtRoot
from lapspec_exact.algebra.numbers.fields.elements import field_of
from lapspec_exact.algebra.numbers.fields.reading import scalar_vector
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.rational import (
    gcd,
    inverse_modulo,
    polynomial_text,
    sum_text,
)
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, known_rational, polynomial
from lapspec_exact.models.eigenvalue import Eigenvalue
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError, counted

# The a_j of one irreducible factor f: at each of its roots λ the weight is Σ a_j(λ)·x₀[j] / f′(λ).
Form = list[Polynomial]


def weight_forms(
    transpose: SparseMatrix, c: Sequence[Scalar], p: Polynomial, factors: Sequence[Polynomial]
) -> list[Form]:
    """The partial fractions of cᵀ(zI - M)⁻¹ = v(z)ᵀ/p(z), for a squarefree p.

    The coefficients of v are the steps of Horner's rule for cᵀp(M).
    """
    rows = [list(c)]
    for coefficient in progress.track(p.coeffs()[-2:0:-1], "expanding the resolvent"):
        moved = transpose.evaluate(X, rows[-1])
        rows.append([a + coefficient * b for a, b in zip(moved, c, strict=True)])
    v = [polynomial(reversed(column)) for column in zip(*rows, strict=True)]
    forms = []
    for f in progress.track(factors, "finding the weights"):
        cofactor = inverse_modulo(p // f, f)
        forms.append([entry % f * cofactor % f for entry in v])
    return forms


def applied(form: Form, state: Sequence[Scalar]) -> Polynomial:
    """Σ a_j·state[j], which is zero exactly when the weights at the roots of its factor are."""
    return sum((a * x for a, x in zip(form, state, strict=True) if x), fmpq_poly())


@dataclass(frozen=True, repr=False)
class Condition:
    """When a mode disappears: `eigenvalue` is missing if and only if Σ coefficients[j]·x₀[j] = 0.

    That sum is the mode's weight, for any real x₀. For a complex eigenvalue it is two real
    conditions, which the conjugate shares. With several outputs, `output` is the index of the one
    that the condition is about.

    >>> import networkx as nx, lapspec_exact as lx
    >>> condition = lx.prove(nx.path_graph(3), matrix="laplacian").conditions[1]
    >>> condition.eigenvalue, condition.coefficients, condition.holds_at([5, 2, 5])
    (1, (1/2, 0, -1/2), True)
    """

    eigenvalue: Eigenvalue
    form: Form = field(hash=False)  # coefficients[j] is form[j](λ)/f′(λ)
    output: int = 0

    @property
    def root(self) -> Algebraic:
        """The eigenvalue as a root of f, its minimal polynomial or over a field a factor of it."""
        return cast(Algebraic, self.eigenvalue.plain())

    def _element(self, numerator: Polynomial) -> Number:
        return ValueAtRoot(self.root, numerator, self.root.factor.poly.derivative())

    @property
    def coefficients(self) -> tuple[Number, ...]:
        """One exact algebraic number for each node."""
        return tuple(map(self._element, self.form))

    @property
    def is_seen(self) -> bool:
        """Whether the output shows the mode from any state at all."""
        return any(a and not self.root.is_root_of(a) for a in self.form)

    def weight(self, x0: object) -> Number:
        """The mode's exact weight from a state. `InputError` if that is malformed."""
        state, nodes = scalar_vector(x0, "x0"), len(self.form)
        if len(state) != nodes:
            raise InputError(
                f"x0 has length {len(state)}, but the graph has {counted(nodes, 'node')}"
            )
        return self._element(applied(self.form, state))

    def holds_at(self, x0: object) -> bool:
        """Whether the mode is missing from an initial state."""
        return self.weight(x0).rational == 0

    def __repr__(self) -> str:
        return f"<Condition for the eigenvalue {self.eigenvalue!r}>"


def left_side(condition: Condition) -> str:
    """The condition in its shortest scaling, in sympy's syntax and with x[j] for x₀[j]."""
    form, f = condition.form, condition.root.factor.poly
    unit = inverse_modulo(next((a for a in form if gcd(a, f).is_one()), f**0), f)
    return min(_sum(form), _sum([a * unit % f for a in form]), key=len)


def _sum(form: Form) -> str:
    """The text of a form. A rational one is scaled to coprime integers, the first positive."""
    if field_of(form).is_rational:
        content = reduce(fmpq.gcd, known_rational(c for a in form for c in a.coeffs()), fmpq(0))
        is_positive = next(filter(None, form)).leading_coefficient() > 0
        form = [a / (content if is_positive else -content) for a in form]
    return sum_text(_term(a, f"x[{j}]") for j, a in enumerate(form) if a)


def _term(a: Polynomial, name: str) -> str:
    if a.leading_coefficient() < 0:
        return f"-{_term(-a, name)}"
    factor = polynomial_text(a, "λ")
    return f"({factor})*{name}" if " " in factor else f"{factor}*{name}".removeprefix("1*")
