"""What each observer can see, and where the paper's stopping rule fails."""

from functools import reduce
from operator import add

from flint import fmpz_mat, fmpz_poly

from lapspec_exact.algebra.recurrences.hankel import stops_early
from lapspec_exact.censuses.settings import Output


def _distinct_roots(p: fmpz_poly) -> int:
    return p.degree() - p.gcd(p.derivative()).degree()


class Views:
    """The transfer functions from each unit state e_j. Z is a multiple of the graph's matrix."""

    def __init__(self, Z: fmpz_mat, directed: bool) -> None:
        self._chi, self._directed = Z.charpoly(), directed
        self.distinct = _distinct_roots(self._chi)
        identity = term = Z**0
        coefficients = [term.entries()]
        for a in reversed(self._chi.coeffs()[1:-1]):
            term = term * Z + identity * a
            coefficients.append(term.entries())
        # The entries of adj(zI - Z), which are the numerators over χ.
        entries = [fmpz_poly(list(x)) for x in zip(*reversed(coefficients), strict=True)]
        self._adjugate = [entries[i : i + Z.nrows()] for i in range(0, len(entries), Z.nrows())]
        self._fails: dict[object, bool] = {}

    def _numerators(self, output: Output) -> list[fmpz_poly]:
        total = self._adjugate[output[0]]
        for i in output[1:]:
            total = list(map(add, total, self._adjugate[i]))
        return total

    def sees(self, outputs: list[Output]) -> int:
        """How many distinct eigenvalues some initial state shows to one of these outputs."""
        numerators = []
        for output in outputs:
            row = self._numerators(output)
            # From its own unit state an undirected node's weights are sums of squares.
            numerators += row if self._directed or output[1:] else [row[output[0]]]
        return _distinct_roots(self._chi // reduce(fmpz_poly.gcd, numerators, self._chi))

    def unit_failures(self, output: Output) -> int:
        failures = 0
        for j, numerator in enumerate(self._numerators(output)):
            # If undirected, node i from e_j gives a multiple of the output of node j from e_i.
            key = (output, j) if self._directed else frozenset((output, (j,)))
            if key not in self._fails:
                self._fails[key] = stops_early(numerator, self._chi)
            failures += self._fails[key]
        return failures
