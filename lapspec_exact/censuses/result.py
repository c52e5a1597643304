"""The totals of a census. Their memory grows with the user's keys, and not with the cases."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from heapq import nsmallest
from typing import NamedTuple

from lapspec_exact.censuses.cases import Case
from lapspec_exact.censuses.conjecture import CensusCase
from lapspec_exact.censuses.settings import Observed, Settings
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import counted

_KEPT = 10  # failures and counterexamples to keep in full: a screenful


class Failure(NamedTuple):
    """A failed case, why it failed, and the shell command that runs it alone."""

    graph6: str
    observe: Observed
    reason: str
    command: str


class Survey(NamedTuple):
    """Counts over all cases. The last three are None in continuous time or with several channels.

    Attributes:
        full_observers: the observers that some initial state shows every distinct eigenvalue.
        graphs_with_full_observer: the graphs that have one.
        rule_failures: the cases in which the paper's stopping rule fails from the census's x₀.
        unit_states: the pairs of a case and a unit state x₀ = e_j.
        unit_failures: those of them in which the rule fails.
    """

    full_observers: int
    graphs_with_full_observer: int
    rule_failures: int | None
    unit_states: int | None
    unit_failures: int | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Census(Displayed):
    """What `census` found. It is true if no case failed, and none refutes the claim.

    Attributes:
        graphs, cases, failures: how many there were, those resumed from a file included.
        first_failures: up to ten, each with its `graph6`, `observe`, `reason` and `command`.
        survey: None, or the counts that ``survey=True`` asks for.
        refutations: in how many cases the `claim` is false.
        counterexamples: up to ten of those, by their number of nodes and then of edges.
        settings: the `model`, `matrix`, `observe`, `x0`, `seed`, `survey` and `sensors` used.

    >>> import lapspec_exact as lx
    >>> result = lx.census(3, matrix="laplacian")
    >>> result, result.ranks
    (<Census: 2 graphs, 6 cases, 0 failures>, {2: 4, 3: 2})
    """

    graphs: int
    cases: int
    failures: int
    first_failures: tuple[Failure, ...]
    survey: Survey | None
    refutations: int
    counterexamples: tuple[CensusCase, ...]
    _ranks: tuple[tuple[int, int], ...]
    _tallies: tuple[tuple[Hashable, int], ...]
    settings: Settings

    @property
    def ok(self) -> bool:
        """Whether every estimate is proved and equals the truth, and any claim always holds."""
        return self.failures == self.refutations == 0

    @property
    def ranks(self) -> dict[int, int]:
        """How many cases had each estimated rank."""
        return dict(self._ranks)

    @property
    def tallies(self) -> Counter[Hashable]:
        """How many cases had each key of the `tally`."""
        return Counter(dict(self._tallies))

    def as_dict(self) -> dict[str, object]:
        """The totals as JSON data, as ``lapspec census --json`` prints them."""
        smallest = [{"graph6": c.graph6, "observe": c.observe} for c in self.counterexamples]
        claimed = {"refutations": self.refutations, "counterexamples": smallest}
        return {
            "graphs": self.graphs,
            "cases": self.cases,
            "failures": self.failures,
            "ranks": {str(rank): count for rank, count in self._ranks},
            "first_failures": [failure._asdict() for failure in self.first_failures],
            "survey": self.survey and self.survey._asdict(),
            "settings": self.settings.as_dict(),
            **({} if self.settings.claim is None else claimed),
            **({"tallies": [[repr(k), n] for k, n in self._tallies]} if self._tallies else {}),
        }

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        counts = {"graph": self.graphs, "case": self.cases, "failure": self.failures}
        if self.settings.claim is not None:
            counts["counterexample"] = self.refutations
        return ", ".join(counted(count, noun) for noun, count in counts.items())

    def __repr__(self) -> str:
        return f"<Census: {self}>"


@dataclass
class Totals:
    """A census under way."""

    counts: Counter[str] = field(default_factory=Counter)
    ranks: Counter[int] = field(default_factory=Counter)
    tallies: Counter[Hashable] = field(default_factory=Counter)
    failed: list[Case] = field(default_factory=list)
    refuting: list[Case] = field(default_factory=list)

    def add_graph(self, cases: Sequence[Case]) -> None:
        counts = self.counts
        counts["graphs"] += 1
        counts["graphs_with_full_observer"] += any(case.misses == 0 for case in cases)
        for case in cases:
            counts["cases"] += 1
            counts["full_observers"] += case.misses == 0
            if case.rank is not None:
                self.ranks[case.rank] += 1
            if case.tally:
                self.tallies.update(case.tally)
            if not case.ok:
                counts["failures"] += 1
                self.failed.append(case)
            if case.holds is False:
                counts["refutations"] += 1
                self.refuting.append(case)
            if case.unit_failures is not None:
                counts["rule_failures"] += bool(case.rule_fails)
                counts["unit_states"] += case.nodes
                counts["unit_failures"] += case.unit_failures
        self._keep_few()

    def extend(self, later: Totals) -> None:
        self.counts.update(later.counts)
        self.ranks.update(later.ranks)
        self.tallies.update(later.tallies)
        self.failed += later.failed
        self.refuting += later.refuting
        self._keep_few()

    def _keep_few(self) -> None:
        del self.failed[_KEPT:]
        self.refuting = nsmallest(_KEPT, self.refuting, key=_size)

    def result(self, settings: Settings) -> Census:
        counts = self.counts
        return Census(
            graphs=counts["graphs"],
            cases=counts["cases"],
            failures=counts["failures"],
            first_failures=tuple(
                Failure(c.graph6, c.observe, c.reason or "", settings.command(c.graph6, c.observe))
                for c in self.failed
            ),
            survey=Survey._make(map(counts.get, Survey._fields)) if settings.survey else None,
            refutations=counts["refutations"],
            counterexamples=tuple(CensusCase(c.graph6, c.observe, settings) for c in self.refuting),
            _ranks=tuple(sorted(self.ranks.items())),
            _tallies=tuple(self.tallies.items()),
            settings=settings,
        )


def _size(case: Case) -> tuple[int, int]:
    """The nodes, and the edges up to a constant: a code has a bit for each, after the size."""
    return case.nodes, sum(
        (ord(character) - 63).bit_count() for character in case.graph6.lstrip("&")
    )
