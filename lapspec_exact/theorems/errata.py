"""Where Hayhoe, Barreras and Preciado (arXiv:1912.03177) needs care, each point as a computation.

The prose is fixed. Every number and every verdict is computed when the erratum is asked for.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations, pairwise
from typing import Any, Literal, NamedTuple

import networkx as nx

from lapspec_exact.algebra.polynomials.rational import binomial_deconvolution
from lapspec_exact.algebra.recurrences.hankel import hankel_ranks, hankel_route
from lapspec_exact.algebra.recurrences.krylov import annihilator
from lapspec_exact.algebra.scalars.rationals import rational_vector
from lapspec_exact.estimation.incremental import Estimator
from lapspec_exact.models.agent import Agent
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.models.discrete import Discrete
from lapspec_exact.network.simulation import simulate
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import truth
from lapspec_exact.support import progress
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError
from lapspec_exact.verification.verify import verify

Kind = Literal["error", "extension", "loose wording", "note on reproduction", "note on terms"]


class Step(NamedTuple):
    """One line of an example. `holds` is None if the line checks nothing."""

    label: str
    text: str
    holds: bool | None = None


@dataclass(frozen=True, repr=False)
class Erratum(Displayed):
    """One point about the paper, with an exact example.

    Attributes:
        kind: only three of the seven are an ``error``.
        paper: what the paper says, in our words.
        steps: the example, as (label, text, holds). Labels are ``example``, ``as printed``,
            ``corrected`` and ``checked``.
        holds_when: when the paper's statement does hold.

    >>> import lapspec_exact as lx
    >>> [(step.label, step.holds) for step in lx.errata()[0].steps]
    [('example', None), ('as printed', False), ('corrected', True)]
    """

    number: int
    kind: Kind
    title: str
    paper: str
    steps: tuple[Step, ...]
    holds_when: str

    @property
    def confirmed(self) -> bool:
        """Whether the example fails as printed, and every other check in it holds."""
        checked = (step for step in self.steps if step.holds is not None)
        return all(step.holds == (step.label != "as printed") for step in checked)

    def as_dict(self) -> dict[str, object]:
        """The erratum as JSON data."""
        steps = [step._asdict() for step in self.steps]
        return {**vars(self), "steps": steps, "confirmed": self.confirmed}

    def __repr__(self) -> str:
        return f"<Erratum {self.number} ({self.kind}): {self.title}>"


_Example = Callable[[], Iterator[Step]]
_POINTS: list[tuple[_Example, dict[str, Any]]] = []


def _point(**prose: str) -> Callable[[_Example], None]:
    """Make an example the next erratum. Their numbers are cited, so new ones go last."""
    return lambda example: _POINTS.append((example, prose))


def _listed(values: Iterable[object]) -> str:
    return ", ".join(map(str, values))


def _verified(system: System, how: str, label: str = "corrected") -> Step:
    report = verify(system)
    return Step(label, f"{how}: {_listed(report.estimate.eigenvalues)}", report.ok)


@_point(
    kind="error",
    title="Stopping when the Hankel rank stops growing is unsound",
    paper="After Theorem 3: stop sampling once the rank of the leading Hankel matrix does not"
    " grow.",
    holds_when="On an undirected graph, when all the weights ω have one sign, and for almost every"
    " x₀. Theorem 3 itself, which takes all 2n samples, is right.",
)
def _stopping_rule() -> Iterator[Step]:
    system = System(nx.path_graph(4), x0=[1, 1, 1, 2])
    y, modes = simulate(system), truth(system.realization).transfer.order
    ranks = hankel_ranks(y)
    stalled = next(rank for before, rank in pairwise(ranks) if rank == before)
    estimator = Estimator(nodes=system.nodes)
    used = next(k for k, sample in enumerate(y, 1) if estimator.add(sample))
    text = f"path of 4, node 0, x₀ = (1, 1, 1, 2): y = {_listed(y)}; ranks {_listed(ranks)}"
    yield Step("example", text)
    yield Step("as printed", f"it stops at rank {stalled} of {modes}", stalled == modes)
    yield _verified(system, f"stop when a recurrence of order r fits n + r moments, here {used}")


@_point(
    kind="error",
    title="The rank must come from the moments, not from the outputs",
    paper="Theorem 4 takes r from the Hankel matrix of the agents' outputs.",
    holds_when="Whenever the two ranks agree, as they do for a scalar A and when all n modes are"
    " visible and the outputs' n×n matrix is invertible. The binomial system is right.",
)
def _rank_from_outputs() -> Iterator[Step]:
    jordan = Discrete(Agent([[1, 1], [0, 1]], [1, 1], [1, 0]))
    triangle = System(nx.cycle_graph(3), jordan, x0=[1, 0, 0])
    path = System(nx.path_graph(3), Discrete(Agent([[0, 0], [0, 1]], [1, 1], [1, 1])), x0=[1, 0, 3])
    for system, scene in [
        (triangle, "triangle, A = [[1, 1], [0, 1]], β = (1, 1), γ = (1, 0), c = x₀ = e₀"),
        (path, "path of 3, A = diag(0, 1), β = γ = (1, 1), c = e₀, x₀ = (1, 0, 3)"),
    ]:
        y, modes = simulate(system), truth(system.realization).transfer.order
        rank = hankel_ranks(y)[-1]
        yield Step("example", f"{scene}: y = {_listed(y)}")
        yield Step("as printed", f"the outputs have rank {rank}, for {modes} modes", rank == modes)
        yield _verified(system, "take the rank from the moments")


@_point(
    kind="extension",
    title="γᵀβ = 0 only costs extra samples",
    paper="Theorem 4 asks for γᵀβ ≠ 0, which leaves out the ordinary double integrator.",
    holds_when="Always: the condition is sufficient. If ν_q is the first ν that is not 0, N"
    " outputs give N - q moments. If the first d all vanish, nothing is visible.",
)
def _delayed_agent() -> Iterator[Step]:
    model = Discrete(Agent([[1, 1], [0, 1]], [0, 1], [1, 0]))
    system = System(nx.path_graph(3), model, x0=[1, 2, 4])
    y = rational_vector(simulate(system), "y")
    scene = "path of 3, A = [[1, 1], [0, 1]], β = (0, 1), γ = (1, 0), c = e₀, x₀ = (1, 2, 4)"
    yield Step("example", f"{scene}: y = {_listed(y)}")
    how = f"these give m = {_listed(model.moments(y))}, and the eigenvalues"
    yield _verified(system, how, "checked")


@_point(
    kind="error",
    title="Continuous agents need division by ν_k, not the binomial system",
    paper="The section on continuous agents derives y_k = ν_k·m_k, then applies Theorem 4.",
    holds_when="For A = 0, if ν_k is read as Theorem 4's γᵀAᵏβ. The formula y_k = ν_k·m_k is"
    " right.",
)
def _continuous_agents() -> Iterator[Step]:
    pair = partial(System, nx.path_graph(2), x0=[1, 0])
    agent = Agent([[1]], [1], [1])
    growing = Continuous("log(2)", agent)
    y = rational_vector(simulate(pair(growing)), "y")
    _, _, modes = hankel_route(simulate(pair(Continuous("log(2)"))))
    scene = f"path of 2, A = β = γ = 1, τ = log 2, c = x₀ = e₀: y = {_listed(y)}"
    yield Step("example", f"{scene}, and the modes e^(-λτ) are {_listed(modes)}")
    for name, model in ("γᵀe^(Akτ)β", growing), ("γᵀAᵏβ", Discrete(agent)):
        nu = rational_vector(model.observation.gains(len(y)), "ν")
        _, _, roots = hankel_route(binomial_deconvolution(y, nu, 0))
        text = f"the binomial system with ν_k = {name} gives {_listed(roots)}"
        yield Step("as printed", text, roots == modes)
    yield _verified(pair(growing), "divide y_k by ν_k, and λ is")
    vanishing = Continuous(1, Agent([[0, 1], [0, 0]], [-2, 1], [1, 0]))
    run = vanishing.observation.usable(vanishing.samples_for(4))
    scene = "the same with A = [[0, 1], [0, 0]], β = (-2, 1), γ = (1, 0), τ = 1"
    yield Step("example", f"{scene}: ν_k = {_listed(vanishing.observation.gains(run.stop))}")
    yield _verified(pair(vanishing), f"use a run with no ν_k = 0, samples {run[0]} to {run[-1]}")


@_point(
    kind="loose wording",
    title="Lemma 1 needs enough samples",
    paper="Lemma 1 says that the recoverable eigenvalues are exactly the support, for any finite"
    " s.",
    holds_when="As its proof has it: no record of any length shows an eigenvalue outside the"
    " support. Recovering the support takes at least 2r samples.",
)
def _any_finite_record() -> Iterator[Step]:
    first, second = (System(nx.path_graph(4), x0=[0, 1, 0, last]) for last in (1, -2))
    for system in first, second:
        scene = f"path of 4, node 0, x₀ = ({_listed(system.x0)})"
        how = f"{scene}: y = {_listed(simulate(system, 4))}, with the support"
        yield _verified(system, how, "checked")
    differ = verify(first).estimate.eigenvalues != verify(second).estimate.eigenvalues
    text = "the supports of size r = 2 differ, and the first 2r - 1 samples are the same"
    yield Step("checked", text, differ and simulate(first, 3) == simulate(second, 3))


@_point(
    kind="note on reproduction",
    title="The figures depend on the observers",
    paper="Figure 2 recovers all 7 eigenvalues of the ring of 12 from three agents, and Figure 1"
    " all 10 of a preferential-attachment graph from one.",
    holds_when="For most triples. The paper's text gives neither its triple nor its"
    " graph, so we reproduce the set-ups and not the instances.",
)
def _figures() -> Iterator[Step]:
    ring, sees = nx.cycle_graph(12), {}
    for triple in combinations(ring, 3):
        watched = System(ring, Continuous(), observe=triple).realization
        sees[triple] = annihilator(watched.matrix, watched.c).degree()
    full = list(sees.values()).count(7)
    text = f"{full} of the ring's {len(sees)} triples see all 7 eigenvalues"
    yield Step("checked", text, 0 < full < len(sees))
    for triple in [(0, 1, 3), (0, 1, 2), (0, 2, 4), (0, 4, 8)]:
        report = verify(System(ring, Continuous(), observe=triple))
        text = f"nodes {_listed(triple)} see {sees[triple]}: {_listed(report.estimate.eigenvalues)}"
        yield Step("checked", text, report.ok and report.estimate.rank == sees[triple])
    report = verify(System(nx.barabasi_albert_graph(10, 2, seed=1)))
    found = report.estimate
    text = f"node 0 of ba:10,2,1 sees {found.rank} eigenvalues in {found.samples} samples"
    yield Step("checked", text, report.ok and found.rank == 10)


@_point(
    kind="note on terms",
    title="Its normalized Laplacian is the random-walk matrix",
    paper="The paper's normalized Laplacian is W = D⁻¹G.",
    holds_when="Always: the paper defines its term. What networkx calls by that name has the"
    " eigenvalues 1 - λ.",
)
def _normalized_laplacian() -> Iterator[Step]:
    walk = verify(System(nx.cycle_graph(3))).estimate.eigenvalues
    # Every degree is 2, so I - D^(-1/2)·G·D^(-1/2) is rational.
    normalized = [[1 if i == j else "-1/2" for j in range(3)] for i in range(3)]
    theirs = verify(System(normalized)).estimate.eigenvalues
    text = f"triangle: W has {_listed(walk)}, and networkx's matrix has {_listed(theirs)}"
    yield Step("checked", text, [1 - value for value in walk[::-1]] == list(theirs))
    try:
        System(nx.empty_graph(1))
    except InputError as refusal:
        yield Step("example", f"one node alone: {refusal}")


def errata() -> tuple[Erratum, ...]:
    """The three errors in the paper and four notes on it, in order, each worked out afresh.

    >>> import lapspec_exact as lx
    >>> [erratum.number for erratum in lx.errata() if erratum.kind == "error"]
    [1, 2, 4]
    """
    with progress.listening(None):
        return tuple(
            Erratum(number, steps=tuple(example()), **prose)
            for number, (example, prose) in enumerate(_POINTS, 1)
        )
