"""The steps of the derivation that only several channels, or the poles of a signal, call for."""

from collections.abc import Iterator

from lapspec_exact.display import parts
from lapspec_exact.display.cells import factored, value_and_form
from lapspec_exact.display.document import Block, Inline, Label, equation, math, say
from lapspec_exact.display.formulas import (
    defined,
    from_sympy,
    listing,
    product,
)
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.spectrum import JointSpectrum

_MOST_CHANNELS = 6


def joint_spectrum(found: Estimate) -> Iterator[Block]:
    assert isinstance(found.spectrum, JointSpectrum)
    names = found.channel_names
    channels = found.spectrum.parts
    yield say("The same steps give each channel a polynomial of its own.")

    def channel_row(j: int) -> list[Inline]:
        p = channels[j].polynomial()
        return [Label(names[j]), "" if p is None else factored(p)]

    yield listing(["channel", math("Π (x - λ)")], len(names), channel_row)
    yield say(
        "The channels share $M$, so one recurrence fits them all: the least common multiple of"
        f" these. Its order is $r = {found.rank}$, and $n + r$ moments in each channel are enough"
        " to prove it. Each channel has its own weights, with 0 for a mode that it misses."
    )
    yield parts.weights_table(found, list(map(Label, names[:_MOST_CHANNELS])))


def whole_signal(found: Estimate) -> Iterator[Block]:
    """The poles of a signal whose samples are no moments."""
    signal = found.signal
    assert signal is not None
    modes = "exponentials $e^{st}$" if found.model.tau else "powers $sᵏ$"
    how = "The digits suggest" if found.model.tau else "Its shortest recurrence suggests"
    yield say(
        f"With these agents no sample is a moment. So the whole signal is found first, as a sum of"
        f" {modes}. It has at most $nd = {signal.nodes}$ poles $s$. {how} {signal.rank}, and"
        " comparing with every sample exactly proves that they are the roots of"
    )
    yield equation(*defined("q(s)", *product(signal.poles, "s")))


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
        return [*value_and_form(values[i]), "certain" if is_certain else "only a candidate"]

    yield listing([math("λ"), "exact", "standing"], len(values), row, parts.MOST_EIGENVALUES)
