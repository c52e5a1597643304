"""The weight of each mode as a linear form in the initial state."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from flint import fmpq_poly, fmpz

from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.numbers.algebraic import Algebraic, X
from lapspec_exact.algebra.numbers.at_root import ValueAtRoot
from lapspec_exact.algebra.numbers.fields.elements import field_of
from lapspec_exact.algebra.numbers.fields.reading import scalar_vector
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.rational import gcd, inverse_modulo, polynomial_text
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, polynomial
from lapspec_exact.models.eigenvalue import Eigenvalue
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError, counted

# The a_j of one irreducible factor f: at each of its roots λ the weight is Σ a_j(λ)·x₀[j] / f′(λ).
Form = list[Polynomial]
StoredForm = tuple[tuple[Scalar, ...], ...]  # FLINT's polynomials cannot be pickled


def stored(form: Form) -> StoredForm:
    return tuple(tuple(a.coeffs()) for a in form)


def weight_forms(
    transpose: SparseMatrix, c: Sequence[Scalar], p: Polynomial, factors: Sequence[Polynomial]
) -> list[Form]:
    """The partial fractions of cᵀ(zI - M)⁻¹ = v(z)ᵀ/p(z), for a squarefree p.

    The coefficients of v are the steps of Horner's rule for cᵀp(M).
    """
    rows = [list(c)]
    for k in progress.track(range(p.degree() - 1, 0, -1), "expanding the resolvent", p.degree()):
        moved, coefficient = transpose.evaluate(X, rows[-1]), p[k]
        rows.append([a + coefficient * b for a, b in zip(moved, c, strict=True)])
    v = [polynomial(reversed(column)) for column in zip(*rows, strict=True)]
    forms = []
    for f in progress.track(factors, "finding the weights", len(factors)):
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
    _numerators: StoredForm
    output: int = 0

    @property
    def form(self) -> Form:
        """The a_j, polynomials in λ, with coefficients[j] = a_j(λ)/f′(λ)."""
        return [polynomial(coefficients) for coefficients in self._numerators]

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
        state, nodes = scalar_vector(x0, "x0"), len(self._numerators)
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
    """The form with coprime integer coefficients, of which the first is positive."""
    names = [f"x[{j}]" for j in range(len(form))]
    if not field_of(form).is_rational:
        pairs = ((polynomial_text(a, "λ"), x) for a, x in zip(form, names, strict=True) if a)
        return " + ".join(x if a == "1" else f"({a})*{x}" for a, x in pairs)
    denominator, content = fmpz(1), fmpz(0)
    for p in cast("Sequence[fmpq_poly]", form):
        denominator, content = denominator.lcm(p.denom()), content.gcd(p.numer().content())
    terms = [(a * denominator / content, x) for a, x in zip(form, names, strict=True) if a]
    text, positive = "", terms[0][0].leading_coefficient() > 0
    for a, name in terms:
        factor = polynomial_text(a if a.leading_coefficient() > 0 else -a, "λ")
        if " " in factor:
            factor = f"({factor})"
        text += " + " if (a.leading_coefficient() > 0) == positive else " - "
        text += name if factor == "1" else f"{factor}*{name}"
    return text.removeprefix(" + ")
