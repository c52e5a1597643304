"""A small graph's matrix in integers. Building a `System` would take as long as three cases."""

import math
from functools import lru_cache

from flint import fmpz_mat

from lapspec_exact.io.graphs.graph6 import Code
from lapspec_exact.network.matrices import Network


@lru_cache(maxsize=1)
def scaled_matrix(code: Code, matrix: str) -> tuple[fmpz_mat, int]:
    """Integers Z and d with M = Z/d. For the normalized matrix that is I - W, which is similar."""
    n, d = code.nodes, 1
    rows, mirrored = [[0] * n for _ in range(n)], not code.directed
    for i, j in code.edges():
        rows[i][j] = 1
        if mirrored:
            rows[j][i] = 1
    if matrix == "adjacency":
        return fmpz_mat(rows), d
    degrees = list(map(sum, rows))
    if matrix != "laplacian":
        d = math.lcm(*degrees)
        if d == 0:
            Network.from_graph(code.graph(), False).matrix("walk")  # which names the node at fault
        rows = [[d // degree * x for x in row] for row, degree in zip(rows, degrees, strict=True)]
    if matrix == "walk":
        return fmpz_mat(rows), d
    for i, row in enumerate(rows):
        row[i] -= sum(row)
    return -fmpz_mat(rows), d


@lru_cache(maxsize=4096)
def output_row(nodes: int, summed: tuple[int, ...]) -> fmpz_mat:
    """cᵀ for the sum of some nodes."""
    return fmpz_mat([[int(i in summed) for i in range(nodes)]])
