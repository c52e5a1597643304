"""The steps of the method, each told with one system's own numbers."""

from collections.abc import Iterator, Sequence
from math import comb
from typing import Any

from flint import fmpq

from lapspec_exact.algebra.numbers.fields.elements import is_scalar
from lapspec_exact.algebra.polynomials.rational import polynomial_text
from lapspec_exact.algebra.recurrences.hankel import leading_ranks, stalls
from lapspec_exact.algebra.scalars.rationals import Polynomial
from lapspec_exact.display import parts
from lapspec_exact.display.cells import value_and_form
from lapspec_exact.display.document import (
    Block,
    Equation,
    Inline,
    Math,
    Matrix,
    equation,
    math,
    say,
    table,
)
from lapspec_exact.display.formulas import (
    Value,
    cell,
    column,
    defined,
    equals,
    from_sympy,
    listing,
    matrix,
    number,
    product,
    spaced,
    stated,
    terms,
)
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.model import Model
from lapspec_exact.network.moments import Moments
from lapspec_exact.network.system import System
from lapspec_exact.support.errors import counted

_MOST_ROWS = 8
_MOST_RANKS = 12  # as many as fit across a page


def network(system: System) -> Iterator[Block]:
    yield parts.network_sentence(system)
    yield parts.matrix_equation(system)
    yield say("The vector $c$ says who is observed, and $x₀$ is where the nodes start.")
    yield parts.nodes_table(system)
    law = f"Time is {system.model.time}."
    if system.model.agent is not None:
        start = "$x₀$" if system.model.agent.beta == "any" else "$x₀ ⊗ β$"
        law += f" Every node is the same agent, and the state starts at {start}."
    yield say(law)
    yield from parts.model_blocks(system.model)
    yield say(
        f"The estimator knows this law, and that there are at most $n = {system.nodes}$ nodes."
        " It never sees $M$, $c$ or $x₀$."
    )


def samples(y: Sequence[Value]) -> Iterator[Block]:
    yield say(
        f"It gets {counted(len(y), 'sample')} of the output. They are exact, as is all that"
        " follows. What is rounded for this page has the sign $≈$, or its exact form beside it."
    )
    yield listing([math("k"), math("y_k")], len(y), lambda k: [str(k), cell(y[k], 12)])


def moments(record: Moments) -> Iterator[Block]:
    name, words = record.model.observation.name, parts.notation(record.model)
    yield say(
        f"The moments are $m_k = cᵀ{words.matrix}ᵏx₀$. Each eigenvalue $λ$ of $M$ adds to them a"
        f" term $ω zᵏ$, where $z = {words.mode}$ is its mode. The weight $ω$ depends on $c$ and"
        " $x₀$."
    )
    if name == "identity":
        yield say("With no agent in the way, the samples are the moments: $m_k = y_k$.")
    elif name in ("binomial", "diagonal"):
        yield from _through_gains(record)
    else:
        yield from _elimination(record)


def _through_gains(record: Moments) -> Iterator[Block]:
    gains = record.model.observation.gains(len(record.outputs))
    yield from _deconvolution(record, gains) if record.model.tau is None else _division(record)
    used = dict(enumerate(record.values, record.start))

    def row(k: int) -> list[Inline]:
        return [str(k), cell(record.outputs[k]), cell(gains[k]), cell(used[k]) if k in used else ""]

    yield listing(list(map(math, ["k", "y_k", "ν_k", "m_k"])), len(gains), row)


def _elimination(record: Moments) -> Iterator[Block]:
    equations, m = record.model.observation, record.values
    yield say(
        "With a coupling matrix, the mode $z$ adds $ω N_k(z)$ to $y_k$, where"
        " $N_k(z) = γᵀ(A + zΓ)ᵏβ$. So $y_k$ is $N_k$ with $m_s$ in the place of $z^s$."
    )

    def row(k: int) -> list[Inline]:
        new = equations.usable(k + 1)[len(equations.usable(k)) :]
        gained = spaced([stated(f"m_{{{s}}}", m[s]) for s in new], ", ") if new else "no new moment"
        N = from_sympy(polynomial_text(equations.row(k), "z"))
        return [str(k), cell(record.outputs[k]), N, gained]

    header: list[Inline] = [*map(math, ["k", "y_k", "N_k(z)"]), "gives"]
    yield listing(header, min(len(record.outputs), _MOST_ROWS), row)
    yield say(
        "A row of a new degree gives one more moment, and any other row is only a check. In all"
        f" there are {counted(len(m), 'moment')}."
    )


def _deconvolution(record: Moments, nu: Sequence[Any]) -> Iterator[Block]:
    delay = len(record.outputs) - len(record.values)
    yield say(
        "One agent alone would show $ν_k = γᵀAᵏβ$. The binomial theorem mixes that with the"
        " moments: $y_k = Σ_s C(k, s) ν_{k-s} m_s$. Each sample brings in one new moment, so the"
        " equations are solved from the top down."
    )
    count = min(len(record.values), 4)

    def entry(i: int, s: int) -> Math:
        return number(comb(i + delay, s) * nu[i + delay - s] if s <= i else fmpq(0))

    yield _system(matrix(count, count, entry, room=200), "m", record.outputs[delay:][:count])
    if delay:
        yield say(
            f"Here the first $ν_k$ that is not 0 is $ν_{{{delay}}}$, so the equations start at"
            f" $y_{{{delay}}}$, and the agent costs {counted(delay, 'extra sample')}."
        )


def _system(
    A: Matrix, unknown: str, values: Sequence[Value], first: int = 0, sign: str = ""
) -> Equation:
    """A·unknowns = values, abridged as `A` is. The unknowns count from `first`."""
    names = matrix(
        len(values), 1, lambda i, _: math(f"{unknown}_{{{first + i}}}"), most=len(A.rows)
    )
    right = column(values, len(A.rows))
    return equation(A, names, equals(A, right) + math(sign), right)


def _division(record: Moments) -> Iterator[Block]:
    yield say(
        "One agent alone would show $ν_k = γᵀe^{Akτ}β$. In continuous time it only multiplies the"
        " moments, $y_k = ν_k m_k$, so we divide by it."
    )
    if record.start:
        yield say(
            f"But $ν_{{{record.start - 1}}} = 0$, and that sample says nothing. The run of moments"
            f" from $m_{{{record.start}}}$ on serves as well: a later start only rescales the"
            " weights."
        )


def ranks(record: Moments, nodes: int, r: int, *, jordan: bool) -> Iterator[Block]:
    m = record.values
    index = f"i+j+{record.start}" if record.start else "i+j"
    yield say(
        f"Put $m_{{{index}}}$ in row $i$ and column $j$. Every mode adds a matrix of rank one"
        " to this Hankel matrix, so its rank $r$ counts the modes.",
        " The mode of a Jordan block counts several times." if jordan else "",
    )
    yield equation(*defined("H", matrix(nodes, nodes, lambda i, j: number(m[i + j]), most=8)))
    sizes = list(range(1, nodes + 1))
    if nodes > _MOST_RANKS:  # the first few, those around r, and the last
        sizes = [k for k in sizes if k <= 7 or abs(k - r) <= 1 or k == nodes]
    found = leading_ranks(m, r, sizes)
    columns = [("size", "rank")]
    for before, rank in zip([0, *sizes], found, strict=False):
        if rank.size > before + 1:
            columns.append(("⋯", "⋯"))
        columns.append((str(rank.size), str(rank.value) if rank.exact else f"≥{rank.value}"))
    lead = "The ranks of its leading blocks are these."
    if not all(map(is_scalar, m)):
        lead += (
            " The samples are irrational, so a block counts as invertible once certified digits"
            " keep its determinant away from 0."
        )
    yield say(lead)
    top, bottom = zip(*columns, strict=True)
    yield table(top, [bottom])
    conclusion, stalled = f"So $r = {r}$.", stalls(found)
    if stalled:
        conclusion += f" The rank stalls at size {stalled[0].size} and then grows again:"
        conclusion += " to stop at a stall would be wrong."
    if r == 0:
        conclusion += " Every moment is 0, and no eigenvalue is visible."
    yield say(conclusion)


def recurrence(record: Moments, found: Estimate, p: Polynomial | None, r: int) -> Iterator[Block]:
    """`p` is the polynomial of the modes, if its coefficients are algebraic."""
    m, nodes = record.values, found.nodes or 0
    yield say(
        "Let $p(z) = z^r + α_{r-1}z^{r-1} + ⋯ + α_0$ have the modes $z$ for its roots. Then the"
        " moments obey $α_0 m_k + ⋯ + α_{r-1} m_{k+r-1} = -m_{k+r}$ for every $k$, and the first"
        " $r$ of these equations fix the $α$."
    )
    H = matrix(r, r, lambda i, j: number(m[i + j]), room=52, most=8)
    yield _system(H, "α", m[r : 2 * r], sign=" -")
    yield say("Their solution gives")
    alpha = record.model.law.mode_balls(found.eigenvalues) if p is None else p.coeffs()
    yield equation(*defined("p(z)", *terms(alpha, "z")))
    yield say(
        f"This recurrence fits all {len(m):,} moments, and $n + r = {nodes + r}$ are enough for a"
        " proof. Its errors obey a recurrence of order at most $n$, so after $n$ zeros they stay"
        " zero for ever."
    )


def roots(model: Model, found: Estimate, p: Polynomial | None) -> Iterator[Block]:
    values, eigenvalue = found.eigenvalues, parts.notation(model).eigenvalue
    if p is not None:
        yield say("With one factor for the roots of each minimal polynomial,")
        yield equation(*defined("p(z)", *product(p, "z")))
    mapped = eigenvalue != "z"
    each = f"Each root $z$ of $p$ gives the eigenvalue $λ = {eigenvalue}$."
    if model.tau:
        each += (
            " The logarithm is fixed only up to $2πi$, so we assume $|Im λ| τ < π$, as is true of"
            " every undirected network."
        )
    yield say(each if mapped else "Its roots are the visible eigenvalues.")
    jordan = any(value.order > 1 for value in values)

    def row(i: int) -> list[Inline]:
        z = cell(model.law.mode_power(values[i].plain(), 1)) if mapped else ""
        return [z, *value_and_form(values[i]), str(values[i].order) if jordan else ""]

    header: list[Inline] = [math("z"), math("λ"), "exact", "order"]
    yield listing(header, len(values), row, parts.MOST_EIGENVALUES)
    if p is None and found.flint_polynomial is not None:
        yield say(
            "Digits only suggest these exact forms. The polynomial with the roots $λ$ has its"
            " coefficients in the field of $M$, $c$ and $x₀$, so enough digits give them:"
        )
        yield equation(*defined("Π (x - λ)", *product(found.flint_polynomial, "x")))
        yield say("That guess is then proved, by comparing its output with every sample exactly.")


def weights(record: Moments, found: Estimate) -> Iterator[Block]:
    values = found.eigenvalues
    if any(value.order > 1 for value in values):
        yield say(
            "A repeated root of $p$ comes from a Jordan block of $M$, and its weight is a"
            " polynomial in $k$. The table gives its value at $k = 0$."
        )
    else:
        yield say(
            "With the roots known, $m_k = Σ ω zᵏ$ is a linear system for the weights, whose matrix"
            " is Vandermonde's. A small weight is a mode that is only just visible."
        )

        def power(k: int, j: int) -> Math:
            return number(record.model.law.mode_power(values[j].plain(), record.start + k))

        r = len(values)
        yield _system(matrix(r, r, power, room=52, most=8), "ω", record.values[:r], first=1)
    yield parts.weights_table(found, [math("ω")])
    if record.start == 0:
        yield say("The weights add up to ", stated("m_0", record.values[0]), ".")
