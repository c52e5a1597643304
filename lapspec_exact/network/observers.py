"""What each single observer sees of a network, and the fewest that together see it all."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from lapspec_exact.algebra.matrices.characteristic import characteristic_polynomial
from lapspec_exact.algebra.polynomials.rational import irreducible_factors
from lapspec_exact.algebra.recurrences.krylov import annihilator
from lapspec_exact.algebra.scalars.rationals import whole_number
from lapspec_exact.models.eigenvalue import Eigenvalue, number_as_dict, ordered_roots
from lapspec_exact.network.covering import smallest_cover
from lapspec_exact.network.system import System
from lapspec_exact.support import progress
from lapspec_exact.support.cached import cached_property

# This many branches of the search for a smallest cover take a few seconds.
DEFAULT_EFFORT = 100_000


class _Counts(NamedTuple):
    node: Hashable
    sees: int
    misses: int
    rank: int


class Observer(_Counts):
    """What one node sees from almost every initial state. No state shows it more.

    It is the tuple (node, sees, misses, rank).

    Attributes:
        sees: the number of distinct eigenvalues in its output.
        misses: the number of distinct eigenvalues that never appear there.
        rank: the Hankel rank, which exceeds `sees` only where a Jordan block is seen.
        missed: the eigenvalues that never appear, in order.

    >>> import networkx as nx, lapspec_exact as lx
    >>> centre = lx.best_observers(nx.star_graph(3))[-1]
    >>> centre, centre.missed
    (Observer(node=0, sees=2, misses=1, rank=2), (0,))
    """

    missed: tuple[Eigenvalue, ...] = ()

    def as_dict(self) -> dict[str, object]:
        """The observer as JSON data."""
        missed = [number_as_dict(value) for value in self.missed]
        return self._asdict() | {"node": str(self.node), "missed": missed}


@dataclass(frozen=True)
class ObserverCover:
    """Nodes that together see every distinct eigenvalue, each as a channel of its own.

    That holds from almost every initial state, and is always proved.

    Attributes:
        cover: their labels, over which this object also iterates.
        minimal: whether it is proved that no smaller set does so.
        at_least: a proved lower bound on the size of any such set.

    >>> import networkx as nx, lapspec_exact as lx
    >>> lx.observer_cover(nx.path_graph(5), matrix="laplacian")
    ObserverCover(cover=(0,), minimal=True, at_least=1)
    """

    cover: tuple[Hashable, ...]
    minimal: bool
    at_least: int

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.cover)

    def __len__(self) -> int:
        return len(self.cover)

    def as_dict(self) -> dict[str, object]:
        """The cover as JSON data."""
        labels = list(map(str, self.cover))
        return {"cover": labels, "minimal": self.minimal, "at_least": self.at_least}


class Visibility:
    """For each node, the irreducible factors of χ(M) whose roots it sees."""

    def __init__(self, system: System) -> None:
        self._labels, size = system.labels, system.nodes
        transposed = system.realizations[0].matrix.transpose()
        self._factors = [f for f, _ in irreducible_factors(characteristic_polynomial(transposed))]
        self._ranks: list[int] = []
        self._seen: list[list[bool]] = []
        for i in progress.track(range(size), "trying each node", size):
            with progress.listening(None):
                p = annihilator(transposed, [fmpq(int(j == i)) for j in range(size)])
            self._ranks.append(p.degree())
            self._seen.append([(p % f).is_zero() for f in self._factors])

    def observers(self) -> list[Observer]:
        """Those that see most first."""
        distinct, observers = sum(f.degree() for f in self._factors), []
        for label, seen, rank in zip(self._labels, self._seen, self._ranks, strict=True):
            missed = tuple(value for value, i in self._missed_by_any if not seen[i])
            observer = Observer(label, distinct - len(missed), len(missed), rank)
            observer.missed = missed
            observers.append(observer)
        return sorted(observers, key=lambda observer: (-observer.sees, -observer.rank))

    @cached_property
    def _missed_by_any(self) -> list[tuple[Eigenvalue, int]]:
        """With the index of the factor. Roots that every node sees need not be found."""
        indices = [i for i in range(len(self._factors)) if not all(row[i] for row in self._seen)]
        roots = ordered_roots(self._factors[i] for i in indices)
        return [(Eigenvalue(root, 0, None), indices[k]) for root, k in roots]

    def cover(self, effort: int) -> ObserverCover:
        sets = [sum(1 << i for i, seen in enumerate(row) if seen) for row in self._seen]
        chosen, at_least = smallest_cover(sets, whole_number(effort, "effort", minimum=0))
        labels = tuple(self._labels[i] for i in chosen)
        return ObserverCover(labels, len(labels) == at_least, at_least)


def best_observers(
    graph: object, *, matrix: str | None = None, weighted: bool = True
) -> list[Observer]:
    """Every node as the only observer, those that see most first. The counts are proved.

    The arguments and errors are those of `System`.

    >>> import networkx as nx, lapspec_exact as lx
    >>> [(o.node, o.sees) for o in lx.best_observers(nx.path_graph(5), matrix="laplacian")]
    [(0, 5), (1, 5), (3, 5), (4, 5), (2, 3)]
    """
    return Visibility(System(graph, matrix=matrix, weighted=weighted)).observers()


def observer_cover(
    graph: object,
    *,
    matrix: str | None = None,
    weighted: bool = True,
    effort: int = DEFAULT_EFFORT,
) -> ObserverCover:
    """A smallest set of nodes that together see every distinct eigenvalue.

    Args:
        graph, matrix, weighted: as for `System`.
        effort: how many branches the search may try. Past that the set is a greedy one, and is
            not `minimal` unless a lower bound meets it.

    >>> import networkx as nx, lapspec_exact as lx
    >>> found = lx.observer_cover(nx.karate_club_graph(), matrix="laplacian", weighted=False)
    >>> len(found), found.minimal
    (2, True)
    """
    return Visibility(System(graph, matrix=matrix, weighted=weighted)).cover(effort)
