"""A user's own claim about every case: what it is shown, and how its answer is taken."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import networkx as nx

from lapspec_exact.censuses.settings import Observed, Settings
from lapspec_exact.estimation.estimate import estimate
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.io.graphs.graph6 import Code, parse_graph6
from lapspec_exact.network.simulation import exact_samples
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import HiddenEigenvalue, hidden_eigenvalues, truth
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError, counted, quoted


@dataclass(frozen=True, repr=False)
class CensusCase:
    """A graph and an observer, as a `claim` is given them. Each part is worked out when asked for.

    Attributes:
        graph6: the code of the graph.
        observe: the node, counted from 0, or ``"all"``.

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
        return estimate(exact_samples(self.system), self.system.model, self.system.nodes)

    @cached_property
    def hidden(self) -> tuple[HiddenEigenvalue, ...]:
        """The eigenvalues that this output misses, each with its cause."""
        channels = self.system.realizations
        return hidden_eigenvalues(channels, truth(*channels))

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


Conjecture = Callable[[CensusCase], object]


def cases_of(graph6: str, settings: Settings) -> tuple[CensusCase, ...]:
    """Each knows the others, so that no part is worked out twice."""
    observers = settings.observers(Code.parse(graph6).nodes)
    cases = tuple(CensusCase(graph6, observe, settings) for observe in observers)
    for case in cases:
        vars(case)["siblings"] = cases
    return cases


def verdict(claim: Conjecture, case: CensusCase) -> bool:
    """Whether the claim holds. If it does not say, that is an `InputError` with the `case`."""
    try:
        answer = claim(case)
        if answer in (True, False):  # numpy's and sympy's booleans too
            return bool(answer)
    except Exception as cause:
        what = f"raised {type(cause).__name__}: {' '.join(str(cause).split())}"
        error = _misbehaviour(case, what)
        error.add_note(traceback.format_exc())  # as text, it also comes back from a worker
        raise error from None
    raise _misbehaviour(case, f"returned {quoted(answer)}, and not True or False")


def _misbehaviour(case: CensusCase, what: str) -> InputError:
    error = InputError(f"at observer {case.observe} the claim {what}", "claim_error")
    vars(error)["case"] = case
    return error
