"""A user's own questions about every case: what they are shown, and how the answers are taken."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import networkx as nx
from flint import fmpz_mat

from lapspec_exact.censuses.integers import output_row, scaled_matrix
from lapspec_exact.censuses.settings import Observed, Settings
from lapspec_exact.estimation.estimate import estimate_samples
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.io.graphs.graph6 import Code, parse_graph6
from lapspec_exact.network.simulation import exact_samples
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import HiddenEigenvalue, hidden_eigenvalues, truth
from lapspec_exact.samples import Samples
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError, counted, quoted

T = TypeVar("T")


@dataclass(frozen=True, repr=False)
class CensusCase:
    """A graph and an observer, for a `claim` or a `tally`. Each part is worked out when asked for.

    Attributes:
        graph6: the code of the graph, which for a digraph is in digraph6.
        observe: the node, counted from 0, or ``"all"``, or with `sensors` a tuple of nodes.

    >>> import lapspec_exact as lx
    >>> [case] = lx.census(3, claim=lambda case: not case.hidden).counterexamples
    >>> case, list(case.graph.edges), case.hidden
    (<CensusCase: 'Bo', 3 nodes, 2 edges, observing 0>, [(0, 1), (0, 2)], (0,))
    >>> lx.verify(case.system).ok
    True
    """

    graph6: str
    observe: Observed
    _settings: Settings

    @cached_property
    def graph(self) -> nx.Graph[int]:
        """This case's own networkx graph, on the nodes 0, 1, …."""
        return parse_graph6(self.graph6)

    @cached_property
    def system(self) -> System:
        """The graph with the census's model, matrix and state, for `verify` and the plots."""
        return self._settings.system(parse_graph6(self.graph6), self.observe)

    @cached_property
    def estimate(self) -> Estimate:
        """What the samples alone give."""
        system = self.system
        channels = tuple(tuple(exact_samples(part)) for part in system.split())
        samples = Samples(channels, system.channel_names, face_value=True)
        return estimate_samples(samples, system.model, system.nodes)

    @cached_property
    def hidden(self) -> tuple[HiddenEigenvalue, ...]:
        """The eigenvalues that this output misses, each with its cause."""
        channels = self.system.realizations
        return hidden_eigenvalues(channels, truth(*channels))

    @cached_property
    def observable(self) -> bool:
        """Whether the outputs determine the whole state of x⁺ = Mx, by Kalman's rank test."""
        code, rows = Code.parse(self.graph6), []
        Z, _ = scaled_matrix(code, self._settings.matrix)
        for output in self._settings.outputs(self.observe, code.nodes):
            row = output_row(code.nodes, output)
            for _ in range(code.nodes):
                rows.append(row.entries())
                row *= Z
        return bool(fmpz_mat(rows).rank() == code.nodes)

    @cached_property
    def siblings(self) -> tuple[CensusCase, ...]:
        """All the cases of this graph, this one too, for a claim about the graph as a whole."""
        return cases_of(self.graph6, self._settings)

    def __reduce__(self) -> tuple[Any, ...]:  # without the parts
        return CensusCase, (self.graph6, self.observe, self._settings)

    def __repr__(self) -> str:
        graph = parse_graph6(self.graph6)
        size = f"{counted(len(graph), 'node')}, {counted(graph.size(), 'edge')}"
        return f"<CensusCase: {quoted(self.graph6)}, {size}, observing {self.observe}>"


def cases_of(graph6: str, settings: Settings) -> tuple[CensusCase, ...]:
    """Each knows the others, so that no part is worked out twice."""
    observers = settings.observers(Code.parse(graph6).nodes)
    cases = tuple(CensusCase(graph6, observe, settings) for observe in observers)
    for case in cases:
        vars(case)["siblings"] = cases
    return cases


class Questions(NamedTuple):
    """The user's functions of a case. A fault in one is an `InputError` with the `case`."""

    claim: Callable[[CensusCase], object] | None
    tally: Callable[[CensusCase], Hashable] | None

    def holds(self, case: CensusCase) -> bool | None:
        return None if self.claim is None else _asked("claim", self.claim, case, _truth_value)

    def key(self, case: CensusCase) -> tuple[Hashable] | None:
        return None if self.tally is None else _asked("tally", self.tally, case, _key)


def _truth_value(answer: object) -> bool:
    if answer not in (True, False):  # numpy's and sympy's booleans pass
        raise TypeError(f"it returned {quoted(answer)}, and not True or False")
    return bool(answer)


def _key(answer: Hashable) -> tuple[Hashable]:
    hash(answer)
    return (answer,)


def _asked(name: str, function: Callable[..., Any], case: CensusCase, check: Callable[..., T]) -> T:
    try:
        return check(function(case))
    except Exception as cause:
        what = f"{type(cause).__name__}: {' '.join(str(cause).split())}"
        error = InputError(f"at observer {case.observe} the {name} raised {what}", f"{name}_error")
        vars(error)["case"] = case
        error.add_note(traceback.format_exc())  # as text, it also comes back from a worker
        raise error from None
