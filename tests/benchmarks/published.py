"""Published counts, each from a few lines of `census`: ``python published.py [NODES]``."""

import shutil
import subprocess
import sys

import networkx as nx
from flint import fmpz_mat

import lapspec_exact as lx


def adjacency(case):
    return fmpz_mat(nx.to_numpy_array(case.graph, dtype=int).tolist()).charpoly()


def laplacian(case):
    return fmpz_mat(nx.laplacian_matrix(case.graph).toarray().astype(int).tolist()).charpoly()


def tallies(graphs, key):
    """With one case for each graph."""
    return lx.census(graphs, matrix="laplacian", observe="all", x0="ones", tally=key).tallies


def with_a_mate(n, polynomial):
    geng = shutil.which("geng") or shutil.which("nauty-geng")
    every_graph = subprocess.check_output([geng, "-q", str(n)], text=True).split()
    return sum(k for k in tallies(every_graph, lambda c: str(polynomial(c))).values() if k > 1)


def adjacency_mate(n):
    return with_a_mate(n, adjacency)


def laplacian_mate(n):
    return with_a_mate(n, laplacian)


def simple_adjacency_spectrum(n):
    return tallies(n, lambda case: adjacency(case).discriminant() != 0)[True]


def laplacian_integral(n):
    return tallies(n, lambda case: sum(k for _, k in laplacian(case).roots()) == n)[True]


def essentially_controllable(n):
    """By every input of zeros and ones but the two constant ones. A complement does as well."""
    graphs, options = n, {"matrix": "laplacian", "observe": "all", "x0": "ones"}
    for k in range(1, n // 2 + 1):
        found = lx.census(graphs, **options, sensors=k, tally=lambda c: (c.graph6, c.observable))
        graphs = [code for code, _ in found.tallies if (code, False) not in found.tallies]
        if not graphs:
            break
    return len(graphs)


def lost_modes(n):
    """Of the Laplacian cases with a rank below n, those whose partition gives the rank."""

    def explained(case):
        report = lx.verify(case.system)
        return None if report.estimate.rank == n else report.estimate.rank == len(report.partition)

    found = lx.census(n, matrix="laplacian", tally=explained).tallies
    return found[True], found[True] + found[False]


def always_observable(family, sensors):
    """The sizes up to 13 at which every set of sensors observes the state."""
    sizes = range(sensors + 1, 14)
    found = lx.census(
        map(family, sizes),
        matrix="laplacian",
        sensors=sensors,
        tally=lambda case: (len(case.graph), case.observable),
    )
    return [n for n in sizes if not found.tallies[n, False]]


PUBLISHED = {
    adjacency_mate: {5: 2, 6: 10, 7: 110, 8: 1722, 9: 51039},
    laplacian_mate: {6: 4, 7: 130, 8: 1767, 9: 42595},
    simple_adjacency_spectrum: {5: 11, 6: 54, 7: 539, 8: 7319},
    laplacian_integral: {5: 12, 6: 37, 7: 94, 8: 280},
    essentially_controllable: {5: 0, 6: 4, 7: 84, 8: 1992},
}


def main(most="8"):
    print("paths observable from every node:", always_observable(nx.path_graph, 1))
    print("cycles observable from every pair:", always_observable(nx.cycle_graph, 2))
    print("7 nodes: the partition gives the rank in {:,} of {:,} cases".format(*lost_modes(7)))
    for count, published in PUBLISHED.items():
        for n, expected in published.items():
            if n <= int(most):
                print(count.__name__, n, "ours", count(n), "published", expected, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
