"""Symmetry as the cause of a low rank: the nodes that the outputs cannot tell apart."""

from collections import defaultdict
from collections.abc import Hashable

from flint import fmpq

from lapspec_exact.algebra.scalars.rationals import Scalar
from lapspec_exact.network.system import System

Partition = tuple[tuple[Hashable, ...], ...]


def partition(system: System) -> Partition:
    """The coarsest partition whose indicator vectors span every c and a space that Mᵀ keeps.

    For the Laplacian it is the coarsest almost equitable partition that keeps the observers apart.
    The outputs see only the quotient of M, so the rank is at most the number of cells. It is found
    by colour refinement: each c, and then Mᵀ times each new cell, must be constant on every cell.
    """
    rows, cell_of = system.realizations[0].matrix.rows, [0] * system.nodes
    pending = [list(enumerate(channel.c)) for channel in system.realizations]
    pending.append([entry for row in rows for entry in row])
    sizes = [system.nodes]
    while pending:
        vector: defaultdict[int, Scalar] = defaultdict(fmpq)
        for j, value in pending.pop():
            vector[j] += value
        parts = defaultdict(list)
        for j, value in vector.items():
            if value:
                parts[cell_of[j], value].append(j)
        # What stays in a cell is its old self less the new cells, so it need not be tried again.
        for (cell, _), nodes in sorted(parts.items(), key=lambda part: len(part[1])):
            if len(nodes) < sizes[cell]:
                for j in nodes:
                    cell_of[j] = len(sizes)
                sizes[cell] -= len(nodes)
                sizes.append(len(nodes))
                pending.append([entry for i in nodes for entry in rows[i]])
    cells = defaultdict(list)
    for label, cell in zip(system.labels, cell_of, strict=True):
        cells[cell].append(label)
    return tuple(map(tuple, cells.values()))
