"""CPU time of ranking every observer, against one `verify`: ``python observers.py [NODES]``."""

import random
import sys
import time

import networkx as nx

import lapspec_exact as lx


def weighted(graph):
    draw = random.Random(0)
    nx.set_edge_attributes(graph, {edge: draw.randint(1, 99) for edge in graph.edges}, "weight")
    return graph


def families(n):
    side = round(n**0.5) | 1
    halves = [nx.barabasi_albert_graph(n // 2, 2, seed) for seed in (1, 2)]
    return {
        "path": nx.path_graph(n),
        "star": nx.star_graph(n - 1),
        "wheel": nx.wheel_graph(n),
        "complete": nx.complete_graph(n),
        "grid": nx.grid_2d_graph(side, side),
        "binary tree": nx.full_rary_tree(2, n),
        "random tree": nx.barabasi_albert_graph(n, 1, 1),
        "hubs": nx.barabasi_albert_graph(n, 2, 1),
        "weighted": weighted(nx.barabasi_albert_graph(n, 2, 1)),
        "two components": nx.disjoint_union(*halves),
        "directed tree": nx.gn_graph(n, seed=1),
        "random digraph": nx.gnm_random_graph(n, 2 * n, seed=1, directed=True),
    }


def seconds(job, *arguments, **options):
    start = time.process_time()
    job(*arguments, **options)
    return time.process_time() - start


def verified(graph, matrix):
    return lx.verify(lx.System(graph, matrix=matrix)).as_dict()


def main(nodes="200"):
    verified(nx.path_graph(30), "walk")  # the imports
    for name, graph in families(int(nodes)).items():
        for matrix in ["laplacian"] if graph.is_directed() else ["laplacian", "walk"]:
            ours = seconds(lx.best_observers, graph, matrix=matrix)
            theirs = seconds(verified, graph, matrix)
            print(f"{name}, {matrix}: {ours:.2f} s, {ours / theirs:.1f} times verify", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
