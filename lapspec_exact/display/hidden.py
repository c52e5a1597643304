"""The last step of the derivation: what the output cannot show, and why."""

from collections.abc import Iterator, Sequence

from lapspec_exact.algebra.scalars.rationals import Scalar
from lapspec_exact.display import parts
from lapspec_exact.display.document import Block, Inline, Math, equation, say
from lapspec_exact.display.formulas import (
    cell,
    defined,
    equals,
    factor,
    label,
    product,
    spaced,
)
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import HiddenEigenvalue
from lapspec_exact.network.witnesses import factor_of, witness
from lapspec_exact.support import progress
from lapspec_exact.verification.verify import Verification

_MOST_WITNESSES, _MOST_ENTRIES, _LONGEST_VECTOR = 6, 8, 56

# For one eigenvalue, and then for the roots of a factor f together.
_REASONS = {
    "unobservable": (
        "$cᵀv = 0$ for every eigenvector $v$, so no initial state would show it to these observers."
        " One such $v$",
        "$cᵀv = 0$ for every mix $v$ of their eigenvectors, so no initial state would show them to"
        " these observers. One such $v$, with $f(M)v = 0$,",
    ),
    "unexcited": (
        "$vᵀx₀ = 0$ for every left eigenvector $v$, so this initial state does not excite it,"
        " and no observer would see it. One such $v$",
        "$vᵀx₀ = 0$ for every mix $v$ of their left eigenvectors, so this initial state does not"
        " excite them, and no observer would see them. One such $v$, with $vᵀf(M) = 0$,",
    ),
    "cancelled": (
        "the observers see some of its eigenvectors, but $x₀$ excites just one, $v$, and $cᵀv = 0$."
        " That $v$",
        "the observers see some of their eigenvectors, but $cᵀv = 0$ for every mix $v$ of those"
        " that $x₀$ excites. One such $v$, with $f(M)v = 0$,",
    ),
}


def hidden_modes(report: Verification) -> Iterator[Block]:
    yield say("Only now do we look at $M$. Its characteristic polynomial is")
    yield equation(*defined("χ(x)", *product(report.truth.characteristic, "x")))
    if report.hidden:
        yield say("Some of its roots leave no trace, and no number of samples would show them.")
        yield parts.hidden_table(report, 10, parts.MOST_EIGENVALUES)
    else:
        yield say("Every one of its roots leaves a trace in the output: no eigenvalue is hidden.")
    yield from parts.symmetry(report)
    firsts = list(
        {factor_of(hidden): hidden for hidden in report.hidden if hidden.cause != "masked"}.values()
    )
    shown = firsts[:_MOST_WITNESSES]
    for hidden in progress.track(shown, "finding eigenvectors"):
        yield from _reason(report, hidden)
    if len(firsts) > len(shown):
        yield say(f"The other {len(firsts) - len(shown):,} hidden factors are left out here.")
    if any(hidden.cause == "masked" for hidden in report.hidden):
        yield say(
            "A masked eigenvalue does drive the observed agents, but it adds no pole to their"
            " output that another eigenvalue, or the agent alone, could not have given."
        )
    if report.truth.has_merged_modes:
        yield say(
            "One output does not show multiplicities: the copies of a repeated eigenvalue have the"
            " same mode $z$, so their weights merge."
        )


def _reason(report: Verification, hidden: HiddenEigenvalue) -> Iterator[Block]:
    system, f = report.system, factor_of(hidden).poly
    v = witness(system, report.truth.characteristic, hidden)
    subject: list[Inline]
    if f.degree() == 1:
        subject = ["The eigenvalue ", cell(hidden), " is "]
    else:
        shown = factor(f, "x")
        subject = [f"The roots of $f(x) {equals(shown).text}$ ", shown, " are "]
    for_one, for_several = _REASONS[hidden.cause]
    reason = f"{hidden.cause}: {for_one if f.degree() == 1 else for_several}"
    yield say(*subject, reason, *_vector(v, system), ".")


def _vector(v: Sequence[Scalar], system: System) -> list[Inline]:
    entries = [cell(entry) for entry in v]
    whole = spaced(entries, ", ")
    if len(whole.text) <= _LONGEST_VECTOR:
        return [" is ", Math(f"({whole.text})", f"({whole.tex})")]
    places = zip(v, entries, system.labels, strict=True)
    support: list[list[Inline]] = [
        [entry, " at node ", label(node)] for value, entry, node in places if value
    ]
    rest = ", and 0 elsewhere" if len(support) < len(v) and len(support) <= _MOST_ENTRIES else ""
    return [" has the entries ", *parts.series(support, _MOST_ENTRIES), rest]
