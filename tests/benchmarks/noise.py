"""Estimates from noisy samples beside two SVD pencils, and `pulse`, for docs/validation.md.

    python tests/benchmarks/noise.py [GRAPHS]

One pencil is told the noise level, and the other picks its rank by BIC. The rules of `estimate`
were shaped on other graphs. Exits 1 if an interval from a pulse holds no eigenvalue.
"""

import sys
import time
from collections import Counter
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import lapspec_exact as lx

sys.path.insert(0, str(Path(__file__).parents[1]))
from benchmarks.speed import row

# The noise, the channels, and whether the graph is known to be undirected.
ROWS = [(level, 1, False) for level in (0, 1e-12, 1e-9, 1e-6, 1e-3)]
ROWS += [(1e-6, 1, True), (1e-6, 3, False)]
# The samples and the step of each record, in turn.
RECORDS = [(200, "1/10"), (80, "1/5"), (120, "1/8")]


def network(seed):
    """Preferential-attachment graphs, small worlds, trees and random graphs of 5 to 34 nodes."""
    n, seed = 5 + seed * 7 % 30, seed + 2000
    if seed % 4 == 0:
        return nx.barabasi_albert_graph(n, 2, seed)
    if seed % 4 == 1:
        return nx.connected_watts_strogatz_graph(n, 4, 0.3, seed=seed)
    tree = nx.random_labeled_tree(n, seed=seed)
    return tree if seed % 4 == 2 else nx.compose(tree, nx.gnm_random_graph(n, n, seed))


def decomposed(graph, count, tau):
    """The eigenvalues, the eigenvectors, and the modes with time down the rows."""
    rates, vectors = np.linalg.eigh(nx.laplacian_matrix(graph, weight=None).toarray())
    rates[0] = 0
    return rates, vectors, np.exp(-np.outer(np.arange(count) * float(Fraction(tau)), rates))


def record(seed, channels, level):
    """The eigenvalues, the model, and the outputs of some nodes from a random state."""
    rng, (count, tau) = np.random.default_rng(seed + 2000), RECORDS[seed % 3]
    rates, vectors, modes = decomposed(network(seed), count, tau)
    state = vectors.T @ rng.uniform(0, 1, len(rates))
    outputs = modes @ (vectors[rng.permutation(len(rates))[:channels]] * state).T
    return rates, lx.Continuous(tau), outputs + rng.normal(0, level, outputs.shape)


def pencils(outputs, model, level):
    """The eigenvalues at the rank that the noise level sets, and at the rank that BIC picks."""
    width = len(outputs) // 2
    hankel = sliding_window_view(outputs.T, width, axis=1).reshape(-1, width)
    _, sizes, vectors = np.linalg.svd(hankel, full_matrices=False)

    def modes(rank):
        basis = vectors[:rank].T
        return np.linalg.eigvals(np.linalg.lstsq(basis[:-1], basis[1:])[0]) + 0j

    def bic(z):
        powers = z ** np.arange(len(outputs))[:, None]
        powers /= abs(powers).max(axis=0)
        misfit = np.mean(abs(powers @ np.linalg.lstsq(powers, outputs)[0] - outputs) ** 2)
        return outputs.size * np.log(misfit) + (1 + outputs.shape[1]) * len(z) * np.log(width * 2)

    edge = max(1.5 * level * sum(np.sqrt(hankel.shape)), 2 * np.finfo(float).eps * sizes[0])
    chosen = modes(max(np.sum(sizes > edge), 1)), min(map(modes, range(1, 25)), key=bic)
    return [-np.log(z) / float(model.tau) for z in chosen]


def connectivity_error(found, truth):
    """The relative error of the least real part, once the value nearest 0 is set aside."""
    others = np.delete(found, np.abs(found).argmin()) if len(found) else found
    return abs(others.real.min() / truth[1] - 1) if len(others) else np.inf


def compare(graphs, level, channels, undirected):
    errors, tally, seconds = [], Counter(), []
    for seed in range(graphs):
        truth, model, outputs = record(seed, channels, level)
        start = time.process_time()
        found = lx.estimate(outputs, model, undirected=undirected)
        seconds.append(time.process_time() - start)
        values = [np.array(found.eigenvalues, complex), *pencils(outputs, model, level)]
        errors.append([connectivity_error(each, truth) for each in values])
        tally["undetermined"] += found.rank is None
        for value in found.eigenvalues:
            distance = np.abs(complex(value) - truth).min() - 1e-13  # the truth is in floats
            misleads = distance > 3 * (value.radius or value.standard_error)
            tally.update(all=1, stable=int(value.stable), far=int(value.stable and misleads))
    row(
        f"{level:.0e}" if level else "float64",
        f"{channels}{', undirected' * undirected}",
        " / ".join(f"{error:.1e}" for error in np.median(errors, axis=0)),
        f"{tally['stable']} of {tally['all']}",
        f"{tally['far'] / tally['stable']:.1%}",
        tally["undetermined"],
        f"{np.median(seconds):.2f}, {max(seconds):.1f}",
    )


def pulses(name, cases, decimals=None):
    """Returns how many intervals are empty, from 68 samples of each graph at its node."""
    tally, widths = Counter(), []
    for graph, node in cases:
        rates, vectors, modes = decomposed(graph, 68, "1/5")
        samples = [f"{y:.{decimals}f}" if decimals else y for y in modes @ vectors[node] ** 2]
        found = lx.estimate(samples, lx.Continuous("1/5"), pulse=True)
        for low, high in found.enclosures:
            held = (low - 1e-13 <= rates) & (rates <= high + 1e-13)
            tally.update(intervals=1, empty=int(not held.any()))
            widths += [(high - low) / 2 / rates[1]] * int(held[1])
    counts = len(cases), tally["intervals"], tally["empty"], len(widths)
    row(name, decimals or "float64", *counts, f"{np.median(widths):.2%}")
    return tally["empty"]


def heading(*names):
    row(*names)
    row("---", *["--:"] * (len(names) - 1))


if __name__ == "__main__":
    graphs = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    heading("noise", "channels", "error in λ₂", "stable", "misleading", "undetermined", "seconds")
    for setting in ROWS:
        compare(graphs, *setting)
    heading("\ngraphs", "decimals", "runs", "intervals", "empty", "holding λ₂", "half-width")
    empty = pulses("karate club", [(nx.karate_club_graph(), node) for node in range(34)])
    for decimals in (None, 6):
        empty += pulses("others", [(network(seed), seed % 5) for seed in range(graphs)], decimals)
    sys.exit(1 if empty else 0)
