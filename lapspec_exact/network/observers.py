"""What each single observer sees of a network, and the fewest that together see it all."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from lapspec_exact.algebra.scalars.rationals import whole_number
from lapspec_exact.models.eigenvalue import Eigenvalue, number_as_dict, ordered_roots
from lapspec_exact.network.covering import Need, smallest_cover, spanned
from lapspec_exact.network.eigenspaces import eigenvectors
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import truth
from lapspec_exact.network.visibility import modes_by_node
from lapspec_exact.support import progress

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
    """Nodes that together see every distinct eigenvalue, or that observe the whole state.

    Each is a channel of its own. That they suffice is always proved.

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
    """For each node, the factors of χ(M) whose roots it sees."""

    def __init__(self, system: System) -> None:
        channel, network = system.realizations[0], system.network
        self._labels, self._matrix = system.labels, channel.matrix
        # An undirected network with positive weights has matrices similar to symmetric ones.
        diagonalisable = not (network.directed or network.signed)
        self._modes = modes_by_node(self._matrix, truth(channel).characteristic, diagonalisable)

    def observers(self) -> list[Observer]:
        """Those that see most first."""
        distinct, observers = sum(mode.factor.degree() for mode in self._modes), []
        # Roots that every node sees need not be found.
        missable = [mode for mode in self._modes if not all(mode.orders)]
        roots = ordered_roots(mode.factor for mode in missable)
        values = [(Eigenvalue(root, 0, None), missable[k].orders) for root, k in roots]
        for i, label in enumerate(self._labels):
            missed = tuple(value for value, orders in values if not orders[i])
            rank = sum(mode.factor.degree() * mode.orders[i] for mode in self._modes)
            observers.append(Observer(label, distinct - len(missed), len(missed), rank))
            observers[-1].missed = missed
        return sorted(observers, key=lambda observer: (-observer.sees, -observer.rank))

    def cover(self, effort: int, whole_state: bool) -> ObserverCover:
        """The whole state is observable just when no eigenvector vanishes at every sensor."""
        needs = []
        for mode in progress.track(self._modes, "finding eigenspaces"):
            f, power, orders = mode
            if not whole_state:
                needs.append(Need(frozenset(mode.seen_from)))
            elif power in orders:  # one Jordan block, whose eigenvector shows at the full order
                needs.append(Need(frozenset(i for i in mode.seen_from if orders[i] == power)))
            else:
                needs += spanned(eigenvectors(self._matrix, f, mode.seen_from), f)
        chosen, at_least = smallest_cover(needs, whole_number(effort, "effort", minimum=0))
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
    whole_state: bool = False,
) -> ObserverCover:
    """A smallest set of nodes that together see every distinct eigenvalue.

    Args:
        graph, matrix, weighted: as for `System`.
        effort: how many branches the search may try. Past that the set is a greedy one, and is
            not `minimal` unless a lower bound meets it.
        whole_state: ask instead that (M, C) be observable, which takes a sensor for each
            dimension of an eigenspace.

    >>> import networkx as nx, lapspec_exact as lx
    >>> found = lx.observer_cover(nx.karate_club_graph(), matrix="laplacian", weighted=False)
    >>> len(found), found.minimal
    (2, True)
    >>> [len(lx.observer_cover(nx.complete_graph(5), whole_state=x)) for x in (False, True)]
    [1, 4]
    """
    return Visibility(System(graph, matrix=matrix, weighted=weighted)).cover(effort, whole_state)
