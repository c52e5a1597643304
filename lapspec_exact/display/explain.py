"""The derivation for one system, step by step."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from lapspec_exact.display import channels, derivation, parts
from lapspec_exact.display.document import Block, Heading, Label, Table, say
from lapspec_exact.display.hidden import hidden_modes
from lapspec_exact.display.reports import Detail, document
from lapspec_exact.network.moments import moments_of
from lapspec_exact.network.simulation import exact_samples
from lapspec_exact.network.system import System
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.verification.verify import Verification, verify


@dataclass(frozen=True, repr=False)
class Explanation(Displayed):
    r"""A derivation. `print` shows it as text, and Jupyter as mathematics.

    Attributes:
        report: the `Verification` that it tells of.

    >>> import networkx as nx, lapspec_exact as lx
    >>> derivation = lx.explain(lx.System(nx.path_graph(3), x0=[1, 2, 4]))
    >>> derivation
    <Explanation: 9 steps, rank 3; print it, or take .markdown() or .latex()>
    >>> "p(z) = z^{3} - z" in derivation.markdown(), derivation.latex().split()[0]
    (True, '\\documentclass[10pt]{article}')
    """

    report: Verification
    _blocks: tuple[Block, ...]

    def as_dict(self) -> dict[str, object]:
        """The data of the `report`, with the whole derivation under ``markdown``."""
        return self.report.as_dict(weights=True) | {"markdown": self.markdown()}

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        steps = sum(isinstance(block, Heading) for block in self._blocks) - 1
        outcome = f"rank {self.report.estimate.rank}" if self.report.ok else "no proved answer"
        return f"<Explanation: {steps} steps, {outcome}; print it, or take .markdown() or .latex()>"


@document.register(Explanation)
def explanation_document(explanation: Explanation, detail: Detail) -> Iterator[Block]:
    for block in explanation._blocks:  # tables stand off from the prose, as equations do
        yield replace(block, indent=4) if isinstance(block, Table) else block


def explain(system: System) -> Explanation:
    """The method, step by step, with this system's own numbers. Large objects are abridged.

    Args:
        system: the network, its model, its observers and its initial state.

    Returns:
        The derivation, which stops early and says why if the samples give no proved answer.

    Raises:
        InputError: if `system` is not a `System`, or is past a limit.

    >>> import networkx as nx, lapspec_exact as lx
    >>> print(lx.explain(lx.System(nx.path_graph(4), x0=[1, 1, 1, 2])))
    From one output to the eigenvalues
    ...
    So r = 4. The rank stalls at size 2 and then grows again: to stop at a stall would be wrong.
    ...
        p(z) = (z + 1) (z + 1/2) (z - 1/2) (z - 1)
    ...
    """
    report = verify(system)
    blocks: list[Block] = [Heading("From one output to the eigenvalues", level=1)]
    for i, (title, step) in enumerate(_steps(report), start=1):
        blocks += [Heading(f"{i}. {title}"), *step]
    return Explanation(report, tuple(blocks))


def _steps(report: Verification) -> Iterator[tuple[str, Iterable[Block]]]:
    system, found = report.system, report.estimate
    yield "The system", derivation.network(system)
    first = system.split()[0]
    if system.channels > 1:
        name = Label(system.channel_names[0])
        yield "One channel at a time", [say("We start with the first channel, ", name, ".")]
    yield "The samples", derivation.samples(exact_samples(first))
    if not system.model.gives_moments:
        yield from _by_poles(report)
    elif system.channels == 1:
        yield from _one_channel(report)
    else:
        yield from _one_channel(verify(first))
        if report.estimate.eigenvalues:
            yield "All the channels", channels.joint_spectrum(report.estimate)
    yield "What is hidden", hidden_modes(report)
    verdict: list[Block] = [say(f"The estimate is {found.status}.")]
    if found.assumptions:
        verdict.append(parts.sentence(f"assuming: {'; '.join(found.assumptions)}"))
    yield "The verdict", [*verdict, parts.checks(report)]


def _by_poles(report: Verification) -> Iterator[tuple[str, Iterable[Block]]]:
    if report.ok:
        yield "The poles", channels.whole_signal(report.estimate)
        yield "From poles to eigenvalues", channels.through_the_curve(report.estimate)
    else:
        yield _stop(report)


def _stop(report: Verification) -> tuple[str, Iterable[Block]]:
    notes = report.estimate.notes or ([str(report.aliasing)] if report.aliasing else [])
    stop = say("These samples do not lead to the eigenvalues of $M$.")
    return "Where the method stops", [stop, *map(parts.sentence, notes)]


def _one_channel(report: Verification) -> Iterator[tuple[str, Iterable[Block]]]:
    system, found = report.system, report.estimate
    record, r = moments_of(system), found.rank
    if record.model is system.model:
        yield "The moments", derivation.moments(record)
    elif report.ok:
        known = say(
            "The signal is now known at all times, and so are its derivatives at $t = 0$. From"
            " here on, $y_k$ stands for the $k$-th derivative."
        )
        yield "The moments", [*channels.whole_signal(found), known, *derivation.moments(record)]
    if r is None or not report.ok:
        yield _stop(report)
        return
    jordan = len(found.eigenvalues) < r
    yield "The Hankel rank", derivation.ranks(record, system.nodes, r, jordan=jordan)
    if r > 0:
        p = record.polynomial
        yield "The linear system", derivation.recurrence(record, found, p, r)
        yield "The roots", derivation.roots(record.model, found, p)
        yield "The weights", derivation.weights(record, found)
