"""Time ``lapspec verify``, report included: ``python tests/benchmarks/verify.py``.

With ``--release DIR``, a checkout of an earlier version runs the same commands in turn. ``--sweep``
looks for cliffs instead. Prints the tables of docs/performance.md, and exits 1 if a run fails.
"""

import argparse
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))
from speed import figure, heading, row  # noqa: E402

JOBS = [
    "ba:1000,3,1 --matrix walk",
    "ba:1000,3,1 --matrix laplacian",
    "ba:200,3,1 --time continuous",
]
BEYOND_THE_RELEASE = "ba:500,3,1 --time continuous"
MATRICES = ["walk", "laplacian", "adjacency"]


def weighted(n):
    graph, draw = nx.barabasi_albert_graph(n, 3, seed=1), random.Random(1)
    for *_, data in graph.edges(data=True):
        data["weight"] = draw.randint(1, 9)
    return graph


def directed(n):
    """Each node listens to the next and to two others, so that the walk is defined."""
    graph, draw = nx.cycle_graph(n, create_using=nx.DiGraph), random.Random(1)
    graph.add_edges_from((i, j) for i in range(n) for j in draw.sample(range(n), 2) if i != j)
    return graph


FAMILIES = {
    "attachment": lambda n: nx.barabasi_albert_graph(n, 3, seed=1),
    "tree": lambda n: nx.barabasi_albert_graph(n, 1, seed=1),
    "small world": lambda n: nx.connected_watts_strogatz_graph(n, 4, 0.1, seed=1),
    "grid": lambda n: nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, n // 10)),
    "clustered": lambda n: nx.powerlaw_cluster_graph(n, 3, 0.5, seed=1),
    "weighted": weighted,
    "directed": directed,
    "dense": lambda n: nx.gnp_random_graph(n, 0.5, seed=1),
}


def run(checkout, arguments, cap):
    """CPU seconds, peak megabytes and the polynomial. Past `cap` seconds the time is infinite."""
    limited = f"import resource, runpy; resource.setrlimit(resource.RLIMIT_CPU, ({cap}, {cap}))"
    script = f"{limited}; runpy.run_module('lapspec_exact', run_name='__main__')"
    with tempfile.TemporaryFile("w+") as output:
        command = [sys.executable, "-c", script, "verify", *arguments, "--json"]
        child = subprocess.Popen(command, cwd=checkout, stdout=output, env=_environment(checkout))
        _, status, usage = os.wait4(child.pid, 0)
        seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
        if os.WIFSIGNALED(status) and seconds > 0.9 * cap:
            return math.inf, megabytes, None
        if status != 0:
            sys.exit(f"verify {' '.join(arguments)} failed in {checkout}")
        output.seek(0)
        return seconds, megabytes, json.load(output)["estimate"]["polynomial"]


def _environment(checkout):
    return os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}


def against(release, cap):
    heading("`lapspec verify`", "CPU s", "MB", "the release, CPU s", "release / ours")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "clustered.graphml")
        nx.write_graphml(FAMILIES["clustered"](600), path)
        jobs = {f"`{job}`": job.split() for job in JOBS}
        for name, arguments in (jobs | {"600 nodes with hubs and triangles": [str(path)]}).items():
            ours, megabytes, answer = run(HERE.parents[1], arguments, cap)
            theirs, _, expected = run(release, arguments, cap)
            if answer != expected:
                sys.exit(f"the two versions disagree on {name}")
            row(name, figure(ours), f"{megabytes:,.0f}", figure(theirs), figure(theirs / ours))
    ours, megabytes, _ = run(HERE.parents[1], BEYOND_THE_RELEASE.split(), cap)
    row(f"`{BEYOND_THE_RELEASE}`", figure(ours), f"{megabytes:,.0f}", "", "")


def sweep(families, sizes, cap):
    """A family and matrix that pass the cap are not tried at larger sizes."""
    heading("CPU s: walk, Laplacian, adjacency", *(f"n = {n:,}" for n in sizes))
    by_size = {n: [] for n in sizes}
    for family in families:
        capped, cells = set(), []
        for n in sizes:
            graph, times = FAMILIES[family](n), []
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "graph.graphml")
                nx.write_graphml(graph, path)
                for matrix in MATRICES:
                    arguments = [str(path), "--matrix", matrix]
                    seconds = (
                        math.inf if matrix in capped else run(HERE.parents[1], arguments, cap)[0]
                    )
                    if seconds == math.inf:
                        capped.add(matrix)
                    times.append(seconds)
            by_size[n] += times
            cells.append(", ".join(_seconds(t, cap) for t in times))
        row(family, *cells)
    row("median", *(_seconds(statistics.median(times), cap) for times in by_size.values()))
    row("worst", *(_seconds(max(times), cap) for times in by_size.values()))


def _seconds(value, cap):
    return f">{cap}" if value == math.inf else figure(value)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, help="a checkout of the version to compare with")
    parser.add_argument("--sweep", action="store_true")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 250, 500, 1000])
    parser.add_argument("--cap", type=int, default=600, help="CPU seconds for one run")
    options = parser.parse_args()
    if options.release:
        against(options.release, options.cap)
    if options.sweep:
        sweep(options.families, options.sizes, options.cap)


if __name__ == "__main__":
    main()
