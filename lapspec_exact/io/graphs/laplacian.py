"""A file that holds L = D - G, where the adjacency matrix G was expected."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

from lapspec_exact.support.notes import caution, option

Arcs = dict[tuple[Any, Any], Fraction]

# A degree that was summed in doubles is off by less than this share of itself.
_ROUNDING = Fraction(1, 10**13)


def underlying(entries: Arcs, is_matrix: bool) -> Arcs | None:
    """The arcs of the graph whose Laplacian these entries are, or None if they are not clearly one.

    A Laplacian is a matrix with no positive entry off the diagonal, whose rows sum to zero. No
    network has such weights, since every degree would be 0. What comes near draws a warning.
    """
    diagonal = {u: weight for (u, v), weight in entries.items() if u == v and weight}
    if not diagonal:
        return None
    sums: defaultdict[Any, Fraction] = defaultdict(Fraction)
    for (u, _), weight in entries.items():
        sums[u] += weight
    arcs = {(u, v): -weight for (u, v), weight in entries.items() if u != v}
    has_signs = is_matrix and min(diagonal.values()) > 0 and min(arcs.values(), default=0) > 0
    is_exact = not any(sums.values())
    is_rounded = any(weight.denominator > 1 for weight in entries.values()) and all(
        abs(total) <= _ROUNDING * diagonal.get(u, 0) for u, total in sums.items()
    )
    sums_to_zero = is_exact or is_rounded
    advice = f"to take the entries themselves as M, use {option('matrix', 'adjacency')}"
    if has_signs and sums_to_zero:
        sum_is = "zero" if is_exact else "zero but for rounding"
        reading = "so the matrix is read as the Laplacian D - G of a network G"
        caution("laplacian", f"every row sums to {sum_is}, {reading}; {advice}")
        return arcs
    if has_signs or sums_to_zero:
        doubt = (
            "the signs are a Laplacian's, but not every row sums to zero, so"
            if has_signs
            else "every row sums to zero, as in a Laplacian, but"
        )
        caution("like_laplacian", f"{doubt} the entries were read as weights; {advice}")
    return None
