"""`identify`: from eigenvalues back to the graphs that have them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, get_args

from flint import arb, fmpq, fmpq_poly, fmpz_mat, fmpz_poly

from lapspec_exact.algebra.numbers.algebraic import Algebraic
from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.polynomials.rational import least_common_multiple
from lapspec_exact.censuses.integers import scaled_matrix
from lapspec_exact.censuses.streams import CONNECTED, checked_size, connected
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.io.graphs.graph6 import parse_graph6
from lapspec_exact.models.eigenvalue import Eigenvalue, Guarantee
from lapspec_exact.network.matrices import checked_matrix
from lapspec_exact.support import progress
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError, UndecidedError, counted

if TYPE_CHECKING:
    import networkx as nx

# A value with no radius matches an eigenvalue within this many standard errors.
STANDARD_ERRORS = 5


@dataclass(frozen=True, repr=False)
class Identification(Displayed):
    """The connected graphs that have some eigenvalues. Iterating gives them as networkx graphs.

    Attributes:
        graphs: their graph6 codes, one for each isomorphism class.
        nodes, matrix: what was searched for.
        estimate: where the eigenvalues came from.
        guarantee: ``proved`` if the network must be among them, on the `assumptions`;
            ``if_rank`` if it is so only where the estimate's rank is right; ``none`` if the
            eigenvalues have only standard errors.

    >>> import networkx as nx, lapspec_exact as lx
    >>> found = lx.identify(lx.verify(lx.System(nx.path_graph(5))).estimate, 5)
    >>> found, [nx.is_isomorphic(graph, nx.path_graph(5)) for graph in found]
    (<Identification: 1 of the 21 connected graphs on 5 nodes fits; complete>, [True])
    """

    graphs: tuple[str, ...]
    nodes: int
    matrix: str
    estimate: Estimate
    guarantee: Guarantee

    @property
    def complete(self) -> bool:
        """Whether every other graph is proved not to be the network. Then one answer is a proof."""
        return self.guarantee == "proved"

    @property
    def assumptions(self) -> tuple[str, ...]:
        """Those of the estimate, and what the search takes the network to be."""
        network = f"a connected graph on {counted(self.nodes, 'node')}"
        kind = f"M is the {self.matrix} matrix of {network}, with no weights, loops or directions"
        return (kind, *self.estimate.assumptions)

    def as_dict(self) -> dict[str, object]:
        """The result as JSON data, as ``lapspec identify --json`` prints it."""
        return vars(self) | {
            "graphs": list(self.graphs),
            "estimate": self.estimate.as_dict(),
            "complete": self.complete,
            "assumptions": list(self.assumptions),
        }

    def __iter__(self) -> Iterator[nx.Graph[int]]:
        return map(parse_graph6, self.graphs)

    def __len__(self) -> int:
        return len(self.graphs)

    def __str__(self) -> str:
        among = f"{counted(CONNECTED[self.nodes - 1], 'connected graph')} on"
        verb = "fits" if len(self) == 1 else "fit"
        return f"{len(self):,} of the {among} {counted(self.nodes, 'node')} {verb}"

    def __repr__(self) -> str:
        return f"<Identification: {self}; {'complete' if self.complete else 'not proved complete'}>"


def identify(estimate: Estimate, nodes: int, *, matrix: str | None = None) -> Identification:
    """Every connected graph on exactly `nodes` nodes whose matrix has the estimate's eigenvalues.

    The graphs are simple and undirected, and may have other eigenvalues too, since an output can
    miss some. Each is tested exactly. A rounded value asks for an eigenvalue within its radius.

    Args:
        estimate: what `estimate` found. Give that the number of nodes too, for a proof.
        nodes: up to 11. Above 7 this needs nauty's ``geng``.
        matrix: as for `System`. By default that of the estimate's model.

    Raises:
        UndecidedError: if the estimate is undetermined.

    >>> import lapspec_exact as lx
    >>> found = lx.estimate([1, 1, 4, 16, 64, 256, 1024, 4096], nodes=4)
    >>> found.eigenvalues, sorted(g.size() for g in lx.identify(found, 4, matrix="laplacian"))
    ((0, 4), [3, 4, 4, 5, 6])
    """
    if not isinstance(estimate, Estimate):
        raise InputError(f"expected the result of estimate, not a {type(estimate).__name__}")
    nodes, matrix = checked_size(nodes), checked_matrix(matrix or estimate.model.default_matrix)
    if estimate.rank is None:
        raise UndecidedError("; ".join(["the samples give no eigenvalues", *estimate.notes]))
    values = estimate.eigenvalues
    fits = _test_for(values)
    with connected(nodes) as (entries, total):
        codes = (entry.code for entry in progress.track(entries, "trying graphs", total))
        graphs = tuple(code.text for code in codes if fits(*scaled_matrix(code, matrix)))
    standings = {value.guarantee for value in values}
    if (estimate.nodes or nodes) < nodes:  # the estimate assumed a smaller network
        standings.add("if_rank")
    guarantee: Guarantee = max(
        standings, key=get_args(Guarantee).index, default="proved"
    )  # weakest
    return Identification(graphs, nodes, matrix, estimate, guarantee)


def _test_for(values: Sequence[Eigenvalue]) -> Callable[[fmpz_mat, int], bool]:
    """Whether a matrix Z/d has these eigenvalues, where Z is similar to a symmetric matrix."""
    factors, intervals = [], []
    for value in values:
        number = value.plain()
        if isinstance(number, Algebraic):
            if value.order > 1:  # such a matrix has no Jordan block
                return lambda Z, d: False
            factors.append(number.minimal.poly)
            continue
        if not isinstance(number, Approximation):
            number = Approximation.of(number.enclosure(128), arb(0), rigorous=True)
        reach = number.error.value() * (1 if number.rigorous else STANDARD_ERRORS)
        if abs(number.imag.value()) > reach:
            return lambda Z, d: False
        intervals.append((number.real.value() - reach, number.real.value() + reach))
    divisor = least_common_multiple(factors)

    def fits(Z: fmpz_mat, d: int) -> bool:
        chi = fmpq_poly(Z.charpoly()(fmpz_poly([0, d])))
        return (chi % divisor).is_zero() and all(
            chi(low) * chi(high) <= 0 or _roots_above(chi, low) > _roots_above(chi, high)
            for low, high in intervals
        )

    return fits


def _roots_above(p: fmpq_poly, x: fmpq) -> int:
    """Descartes's rule of signs is exact for a polynomial with only real roots."""
    signs = [c > 0 for c in p(fmpq_poly([x, 1])).numer().coeffs() if c]
    return sum(a != b for a, b in pairwise(signs))
