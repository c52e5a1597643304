"""The steps of the derivation that only several channels, or a coupling matrix, call for."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from lapspec_exact.algebra.polynomials.rational import polynomial_text
from lapspec_exact.algebra.scalars.rationals import polynomial
from lapspec_exact.display import parts
from lapspec_exact.display.cells import factored
from lapspec_exact.display.document import Block, Inline, Label, Math, equation, math, say
from lapspec_exact.display.formulas import (
    equals,
    from_sympy,
    listing,
    marked,
    number,
    product,
    spaced,
    stated,
)
from lapspec_exact.display.moments import Observation
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.spectrum import JointSpectrum
from lapspec_exact.network.simulation import derivatives
from lapspec_exact.network.system import System
from lapspec_exact.samples import Sample, Samples
from lapspec_exact.support.errors import counted

_MOST_ROWS, _MOST_CHANNELS = 8, 6


def joint_spectrum(found: Estimate) -> Iterator[Block]:
    assert isinstance(found.spectrum, JointSpectrum)
    names, values = found.channel_names, found.eigenvalues
    polynomials = [part.polynomial() for part in found.spectrum.parts]
    yield say("The same steps give each channel a polynomial of its own.")

    def channel_row(j: int) -> list[Inline]:
        p = polynomials[j]
        return [Label(names[j]), "" if p is None else factored(p)]

    yield listing(["channel", math("Π (x - λ)")], len(names), channel_row)
    yield say(
        "The channels share $M$, so one recurrence fits them all: the least common multiple of"
        f" these. Its order is $r = {found.rank}$, and $n + r$ moments in each channel are enough"
        " to prove it. Each channel has its own weights, with 0 for a mode that it misses."
    )
    shown = found.channel_weights[:_MOST_CHANNELS]

    def mode_row(i: int) -> list[Inline]:
        return [marked(number(values[i])), *(marked(number(weights[i])) for weights in shown)]

    header: list[Inline] = [math("λ"), *map(Label, names[:_MOST_CHANNELS])]
    yield listing(header, len(values), mode_row, parts.MOST_EIGENVALUES)


def coupled_moments(system: System, found: Estimate, record: Observation) -> Iterator[Block]:
    """From the outputs of agents with a coupling matrix to the moments."""
    equations, outputs = system.model.for_derivatives.observation, record.samples
    name, law, sign = "y_k", "A + zΓ", 1
    if system.model.time == "continuous":
        yield from whole_signal(found)
        yield say(
            "The signal is now known at all times, and so are its derivatives $d_k$ at $t = 0$."
        )
        [outputs] = Samples.of(derivatives(system)).exact()
        name, law, sign = "d_k", "A - zΓ", -1
    matrix = "M" if system.model.step is None else "(I - εM)"
    yield say(
        f"The moments are $m_s = cᵀ{matrix}^s x₀$. Each eigenvalue $z$ of ${matrix}$ adds to them a"
        f" mode $ω z^s$, and adds $ω N_k(z)$ to ${name}$, where $N_k(z) = γᵀ({law})ᵏβ$. So"
        f" ${name}$ is $N_k$ with $m_s$ in the place of $z^s$."
    )

    def row(k: int) -> list[Inline]:
        coefficients = [a * sign**s for s, a in enumerate(equations.row(k).coeffs())]
        new = equations.usable(k + 1)[len(equations.usable(k)) :]
        return [
            str(k),
            marked(number(outputs[k])),
            _polynomial(coefficients),
            _gained(record.moments, new),
        ]

    header: list[Inline] = [math("k"), math(name), math("N_k(z)"), "gives"]
    yield listing(header, min(len(outputs), _MOST_ROWS), row)
    yield say(
        "A row of a new degree gives one more moment, and any other row is only a check. In all"
        f" there are {counted(len(record.moments), 'moment')}."
    )


def _polynomial(coefficients: Sequence[fmpq]) -> Math:
    return from_sympy(polynomial_text(polynomial(coefficients), "z"))


def _gained(moments: Sequence[Sample], new: range) -> Inline:
    if not new:
        return "no new moment"
    return spaced([stated(f"m_{{{s}}}", moments[s]) for s in new], ", ")


def whole_signal(found: Estimate) -> Iterator[Block]:
    """The poles of a signal whose samples are no moments."""
    signal = found.signal
    assert signal is not None
    factors = product(signal.poles, "s")
    modes = "exponentials $e^{st}$" if found.model.tau else "powers $sᵏ$"
    how = "The digits suggest" if found.model.tau else "Its shortest recurrence suggests"
    yield say(
        f"With these agents no sample is a moment. So the whole signal is found first, as a sum of"
        f" {modes}. It has at most $nd = {signal.nodes}$ poles $s$. {how} {signal.rank}, and"
        " comparing with every sample exactly proves that they are the roots of"
    )
    yield equation(f"q(s) {equals(*factors).text}", *factors)


def through_the_curve(found: Estimate) -> Iterator[Block]:
    """From the poles of the whole signal to the eigenvalues and the candidates."""
    curve, values = found.model.curve, (*found.eigenvalues, *found.candidates)
    yield say(
        "An eigenvalue $λ$ of $M$ drives each agent as if it were alone, and gives it poles $s$."
        " Apart from any poles that are the same for every $λ$, they lie on the curve"
    )
    yield equation(from_sympy(curve.text(found.model.whole.law.scale)), "= 0")
    if curve.degree == 1:
        yield say("This is linear in $λ$, so each such pole gives exactly one eigenvalue.")
    else:
        yield say(
            f"So a pole may come from up to {curve.degree} values of $λ$. A value is certain if no"
            f" spectrum of $n = {found.nodes}$ values explains all the poles without it."
        )

    def row(i: int) -> list[Inline]:
        is_certain = i < len(found.eigenvalues)
        return [*parts.value_cells(values[i]), "certain" if is_certain else "only a candidate"]

    yield listing([math("λ"), "kind", "standing"], len(values), row, parts.MOST_EIGENVALUES)
