"""The steps of the method, each told with one system's own numbers."""

from collections.abc import Iterator, Sequence
from math import comb

from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import Algebraic
from lapspec_exact.algebra.numbers.at_root import ValueAtRoot
from lapspec_exact.algebra.numbers.fields.elements import is_scalar
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.numbers.period import Period
from lapspec_exact.algebra.recurrences.hankel import leading_ranks, stalls
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, polynomial
from lapspec_exact.display import parts
from lapspec_exact.display.document import Block, Equation, Inline, Math, equation, math, say, table
from lapspec_exact.display.formulas import (
    Value,
    equals,
    listing,
    marked,
    matrix,
    number,
    product,
    stated,
    terms,
)
from lapspec_exact.display.moments import Observation
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.models.discrete import Discrete
from lapspec_exact.models.eigenvalue import Eigenvalue
from lapspec_exact.models.model import Model
from lapspec_exact.models.spectrum import AlgebraicSpectrum, LogarithmicSpectrum
from lapspec_exact.network.system import System
from lapspec_exact.support.errors import counted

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
        " follows; the sign $≈$ marks what is rounded for this page."
    )
    yield listing([math("k"), math("y_k")], len(y), lambda k: [str(k), marked(number(y[k], 12))])


def moments(system: System, record: Observation) -> Iterator[Block]:
    model = system.model
    if isinstance(model, Continuous):
        moment, mode = "cᵀe^{-Mkτ}x₀", "$z = e^{-λτ}$"
    elif model.step is not None:
        moment, mode = "cᵀ(I - εM)ᵏx₀", "$z = 1 - ελ$"
    else:
        moment, mode = "cᵀMᵏx₀", "$z = λ$"
    definition = (
        f"The moments are $m_k = {moment}$. Each eigenvalue $λ$ of $M$ adds to them a mode"
        f" $ω zᵏ$, with {mode} and a weight $ω$ that depends on $c$ and $x₀$."
    )
    if model.agent is None:
        yield say(
            definition, " With no agent in the way, the samples are the moments: $m_k = y_k$."
        )
        return
    yield say(definition)
    yield from _division(record) if isinstance(model, Continuous) else _deconvolution(record)

    def row(k: int) -> list[Inline]:
        used = 0 <= k - record.start < len(record.moments)
        values = [record.samples[k], record.gains[k]]
        last = marked(number(record.moments[k - record.start])) if used else ""
        return [str(k), *(marked(number(value)) for value in values), last]

    yield listing(list(map(math, ["k", "y_k", "ν_k", "m_k"])), len(record.samples), row)


def _deconvolution(record: Observation) -> Iterator[Block]:
    nu, delay = record.gains, len(record.samples) - len(record.moments)
    yield say(
        "One agent alone would show $ν_k = γᵀAᵏβ$. The binomial theorem mixes that with the"
        " moments: $y_k = Σ_s C(k, s) ν_{k-s} m_s$. Each sample brings in one new moment, so the"
        " equations are solved from the top down."
    )
    count = min(len(record.moments), 4)

    def entry(i: int, s: int) -> Math:
        gain = nu[i + delay - s] if s <= i else fmpq(0)
        return number(comb(i + delay, s) * gain if is_scalar(gain) else gain)

    B = matrix(count, count, entry, room=200)
    unknowns = matrix(count, 1, lambda s, _: math(f"m_{s}"))
    y = matrix(count, 1, lambda i, _: number(record.samples[i + delay]))
    yield equation(B, unknowns, equals(B, y), y)
    if delay:
        yield say(
            f"Here the first $ν_k$ that is not 0 is $ν_{{{delay}}}$, so the equations start at"
            f" $y_{{{delay}}}$, and the agent costs {counted(delay, 'extra sample')}."
        )


def _division(record: Observation) -> Iterator[Block]:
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


def ranks(record: Observation, nodes: int, r: int, *, jordan: bool) -> Iterator[Block]:
    m = record.moments
    index = f"i+j+{record.start}" if record.start else "i+j"
    yield say(
        f"Put $m_{{{index}}}$ in row $i$ and column $j$. Every mode adds a matrix of rank one"
        " to this Hankel matrix, so its rank $r$ counts the modes.",
        " A Jordan block gives several modes with one eigenvalue." if jordan else "",
    )
    yield equation(*parts.defined("H", matrix(nodes, nodes, lambda i, j: number(m[i + j]), most=8)))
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
            " The samples are irrational, so a block counts as regular once certified digits keep"
            " its determinant away from 0."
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


def _exact_modes(found: Estimate) -> Polynomial | None:
    """Π (z - mode), if its coefficients are algebraic."""
    if isinstance(found.spectrum, LogarithmicSpectrum):
        return found.spectrum.modes.denominator
    if isinstance(found.spectrum, AlgebraicSpectrum) and isinstance(found.model, Discrete):
        return found.spectrum.transfer.with_poles_at(*found.model.scale_and_shift).denominator
    return None


def _exponential(value: Number, tau: Period, bits: int) -> acb:
    with precision(bits):
        return (-value.enclosure(bits) * tau.ball()).exp()


def _mode(model: Model, value: Eigenvalue, k: int = 1) -> Value:
    """zᵏ for the z of an eigenvalue."""
    root = value.plain()
    if not isinstance(model, Continuous):
        assert isinstance(root, Algebraic)
        return ValueAtRoot(root, polynomial(model.scale_and_shift[::-1]) ** k, fmpq_poly([1]))
    if k == 0:
        return 1
    tau = Period(k * model.tau.scale, model.tau.base)
    if root.rational == 0:
        return 1
    if root.rational is not None and tau.base:  # e^(-λ·s·log b) is b^(-λ·s)
        power = root.rational * tau.scale
        if power.q == 1:
            return tau.base ** -int(power.p)
    return _exponential(root, tau, 128)


def _coefficients(found: Estimate) -> Sequence[Scalar | arb]:
    p = _exact_modes(found)
    if p is not None:
        return list(p.coeffs())
    assert isinstance(found.model, Continuous)
    values, bits = found.eigenvalues, 256 + 4 * len(found.eigenvalues)
    modes = [_exponential(v, found.model.tau, bits) for v in values for _ in range(v.order)]
    with precision(bits):
        return [c.real for c in acb_poly.from_roots(modes).coeffs()]


def recurrence(record: Observation, found: Estimate, nodes: int, r: int) -> Iterator[Block]:
    m, alpha = record.moments, _coefficients(found)
    yield say(
        "Let $p(z) = z^r + α_{r-1}z^{r-1} + ⋯ + α_0$ have the modes $z$ for its roots. Then the"
        " moments obey $α_0 m_k + ⋯ + α_{r-1} m_{k+r-1} = -m_{k+r}$ for every $k$, and the first"
        " $r$ of these equations fix the $α$."
    )
    H = matrix(r, r, lambda i, j: number(m[i + j]), room=52, most=8)
    shown = len(H.rows)
    unknowns = matrix(r, 1, lambda i, _: math(f"α_{{{i}}}"), most=shown)
    right = matrix(r, 1, lambda i, _: number(m[r + i]), most=shown)
    yield equation(H, unknowns, math(f"{equals(H, right).text} -"), right)
    yield say("Their solution gives")
    expanded = terms(alpha, "z")
    yield equation(f"p(z) {equals(*expanded).text}", *expanded)
    yield say(
        f"This recurrence fits all {len(m):,} moments, and $n + r = {nodes + r}$ are enough for a"
        " proof. Its errors obey a recurrence of order at most $n$, so after $n$ zeros they stay"
        " zero for ever."
    )


def roots(found: Estimate) -> Iterator[Block]:
    model, values, p = found.model, found.eigenvalues, _exact_modes(found)
    if p is not None:
        factors = product(p, "z")
        if isinstance(p, fmpq_poly):
            yield say("Over the rationals, and as far as it factors,")
        else:
            yield say("With one factor for the roots of each minimal polynomial,")
        yield equation(f"p(z) {equals(*factors).text}", *factors)
    if isinstance(model, Continuous):
        yield say(
            "Each root $z$ of $p$ gives the eigenvalue $λ = -log(z)/τ$. The logarithm is fixed only"
            " up to $2πi$, so we assume $|Im λ| τ < π$, as is true of every undirected network."
        )
    elif model.step is not None:
        yield say("Each root $z$ gives the eigenvalue $λ = (1 - z)/ε$.")
    else:
        yield say("Its roots are the visible eigenvalues.")
    mapped = isinstance(model, Continuous) or model.step is not None
    jordan = any(value.order > 1 for value in values)

    def row(i: int) -> list[Inline]:
        z = marked(number(_mode(model, values[i]))) if mapped else ""
        return [z, *parts.value_cells(values[i]), str(values[i].order) if jordan else ""]

    header: list[Inline] = [math("z"), math("λ"), "kind", "order"]
    yield listing(header, len(values), row, parts.MOST_EIGENVALUES)
    if p is None and found.flint_polynomial is not None:
        factors = product(found.flint_polynomial, "x")
        reason = "$M$ is rational, so is"
        if not model.number_field.is_rational:
            reason = "$M$, $c$ and $x₀$ lie in the model's number field, so does"
        yield say(
            f"Digits only suggest these exact forms. Since {reason} the polynomial"
            " with the roots $λ$, and its coefficients can be read off enough digits:"
        )
        yield equation(f"Π (x - λ) {equals(*factors).text}", *factors)
        yield say("That guess is then proved, by comparing its output with every sample exactly.")


def _vandermonde(record: Observation, found: Estimate) -> Equation:
    r, modes = len(found.eigenvalues), found.eigenvalues

    def power(k: int, j: int) -> Math:
        return number(_mode(found.model, modes[j], record.start + k))

    V = matrix(r, r, power, room=52, most=8)
    unknowns = matrix(r, 1, lambda i, _: math(f"ω_{{{i + 1}}}"), most=len(V.rows))
    right = matrix(r, 1, lambda k, _: number(record.moments[k]), most=len(V.rows))
    return equation(V, unknowns, equals(V, right), right)


def weights(record: Observation, found: Estimate) -> Iterator[Block]:
    values, omega = found.eigenvalues, found.weights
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
        yield _vandermonde(record, found)

    def row(i: int) -> list[Inline]:
        return [marked(number(values[i])), marked(number(omega[i]))]

    yield listing([math("λ"), math("ω")], len(values), row, parts.MOST_EIGENVALUES)
    if record.start == 0:
        yield say("The weights add up to ", stated("m_0", record.moments[0]), ".")
