"""What each observer of an undirected graph can see, and where the paper's stopping rule fails."""

from collections.abc import Iterator
from functools import reduce

from flint import fmpz_mat, fmpz_poly

from lapspec_exact.algebra.recurrences.hankel import stops_early


def views(M: fmpz_mat, observe: str) -> Iterator[tuple[int, int, int]]:
    """Each case's `sees`, `misses` and `unit_failures`. M is a multiple of the graph's."""
    n = M.nrows()
    C = M**0 if observe == "each" else fmpz_mat([[1] * n])
    chi = M.charpoly()
    distinct = n - chi.gcd(chi.derivative()).degree()
    numerators = _adjugate(M, C, chi)
    fails: list[list[bool]] = []
    for i in range(C.nrows()):
        row = numerators[i * n : i * n + n]
        # From its own unit state a node's weights are sums of squares, so it sees all that it can.
        states = [row[i]] if observe == "each" else row
        sees = n - reduce(fmpz_poly.gcd, states, chi).degree()
        # Node i from e_j gives a multiple of the output of node j from e_i.
        fails.append([earlier[i] for earlier in fails])
        fails[i] += (stops_early(numerator, chi) for numerator in row[i:])
        yield sees, distinct - sees, sum(fails[i])


def _adjugate(M: fmpz_mat, C: fmpz_mat, chi: fmpz_poly) -> list[fmpz_poly]:
    """The entries of C·adj(zI - M) by rows: over χ, the transfer functions from the states e_j."""
    term, coefficients = C, [C.entries()]
    for a in reversed(chi.coeffs()[1:-1]):
        term = term * M + C * a
        coefficients.append(term.entries())
    return [fmpz_poly(list(entry)) for entry in zip(*reversed(coefficients), strict=True)]
