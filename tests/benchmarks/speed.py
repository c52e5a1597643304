"""Time the exact route beside its peers, in one run: ``python tests/benchmarks/speed.py``.

Prints the tables of docs/performance.md, and exits 1 if two contestants disagree.
"""

import argparse
import json
import math
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

import networkx as nx

import lapspec_exact as lx

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))
from contestants import PARI  # noqa: E402

PEERS = ["flint", "pari", "sympy", "sage"]
FAMILIES = ["ba", "ring", "grid", "weighted"]
# A child's peak memory starts from its parent's, so a small process in between measures it.
METER = """
import resource, subprocess, sys
try:
    status = subprocess.run(sys.argv[2:], timeout=float(sys.argv[1])).returncode
except subprocess.TimeoutExpired:
    status = 124
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(peak / (2**20 if sys.platform == "darwin" else 2**10))
sys.exit(status)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    polynomial: list
    roots: list | None


def graph_of(family, n):
    if family == "ring":
        return nx.cycle_graph(n)
    if family == "grid":
        rows = max(d for d in range(1, math.isqrt(n) + 1) if n % d == 0)
        return nx.grid_2d_graph(rows, n // rows)
    graph, draw = nx.barabasi_albert_graph(n, 3, seed=1), random.Random(1)
    for *_, data in graph.edges(data=True) if family == "weighted" else ():
        data["weight"] = draw.randint(1, 9)
    return graph


def installed_peers(sage_python):
    has_sage = subprocess.run(
        [sage_python, "-c", "import passagemath_modules"], capture_output=True
    )
    missing = {"pari": shutil.which("gp") is None, "sage": has_sage.returncode != 0}
    return [peer for peer in PEERS if not missing.get(peer)]


def run(name, folder, cap, sage_python=sys.executable):
    """A contestant's run on the samples in `folder`, or None if it passes the cap."""
    interpreter = sage_python if name == "sage" else sys.executable
    command = [interpreter, HERE / "contestants.py", name, "samples.txt"]
    if name == "pari":
        command = ["gp", "-q", "-f", "--default", "parisizemax=8G"]
    result = subprocess.run(
        [sys.executable, "-c", METER, str(cap), *command],
        input=PARI,
        cwd=folder,
        capture_output=True,
        text=True,
    )
    if result.returncode == 124:
        return None
    if result.returncode != 0:
        sys.exit(f"{name} failed:\n{result.stderr}")
    answer, megabytes = result.stdout.strip().splitlines()[-2:]
    seconds, polynomial, roots = json.loads(answer)
    return Run(float(seconds), float(megabytes), polynomial, roots and sorted(map(float, roots)))


def agree(ours, theirs):
    pairs = zip(ours.roots, theirs.roots or ours.roots, strict=True)
    return ours.polynomial == theirs.polynomial and all(abs(a - b) < 1e-12 for a, b in pairs)


def race(family, n, peers, cap, sage_python=sys.executable):
    """Everyone's run on one graph."""
    with tempfile.TemporaryDirectory() as folder:
        samples = lx.simulate(lx.System(graph_of(family, n)))
        Path(folder, "samples.txt").write_text("\n".join(map(str, samples)) + "\n")
        runs = {name: run(name, folder, 3600) for name in ("lapspec", "floor")}
        runs |= {name: run(name, folder, cap, sage_python) for name in peers}
    for name, theirs in runs.items():
        if theirs and not agree(runs["lapspec"], theirs):
            sys.exit(f"{name} disagrees on the {family} graph of {n} nodes")
    return runs


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def figure(value):
    return f"{value:,.0f}" if value >= 99.5 else f"{value:.2g}"


def growth(times):
    """The slope of log time against log n, over the three largest sizes that finished."""
    points = [(math.log(n), math.log(t)) for n, t in sorted(times.items())[-3:]]
    slope = statistics.linear_regression(*zip(*points, strict=True)).slope if points[1:] else None
    return "" if slope is None else f"{slope:.1f}"


def peers_table(options):
    peers = installed_peers(options.sage)
    heading("graph", "n", "rank", "ours, s", *(f"{p} / ours" for p in peers), "ours / floor", "MB")
    curves = {}
    for family in options.families:
        running = list(peers)
        for n in options.sizes + options.large * (family == "ba"):
            runs = race(family, n, running * (n in options.sizes), options.cap, options.sage)
            running = [peer for peer in running if runs.get(peer)]  # past the cap once, for good
            ours, cells = runs["lapspec"], []
            for peer in peers:
                theirs = runs.get(peer)
                cells.append(
                    figure(theirs.seconds / ours.seconds) if theirs else "cap" * (peer in runs)
                )
            for name in filter(runs.get, runs):
                curves.setdefault((family, name), {})[n] = runs[name]
            floor, rank = ours.seconds / runs["floor"].seconds, len(ours.polynomial) - 1
            row(
                family,
                n,
                rank,
                figure(ours.seconds),
                *cells,
                figure(floor),
                f"{ours.megabytes:.0f}",
            )
    names = ["lapspec", *peers]
    heading("growth exponent; peak MB at the largest n finished", *names)
    for family in options.families:
        cells = []
        for curve in (curves.get((family, name), {}) for name in names):
            slope = growth({n: each.seconds for n, each in curve.items()})
            cells.append(
                f"{slope}; {curve[max(curve)].megabytes:.0f} at {max(curve)}" if curve else ""
            )
        row(family, *cells)


def plain_simulation(graph, x0):
    """The walk on Python integers over one denominator. It does not even reduce the outputs."""
    common = math.lcm(*dict(graph.degree).values())
    rows = [(common // graph.degree[i], list(graph[i])) for i in range(len(graph))]
    scale = math.lcm(*(value.denominator for value in x0))
    x, outputs = [int(value * scale) for value in x0], []
    for _ in range(2 * len(graph)):
        outputs.append((x[0], scale))
        x, scale = [factor * sum([x[j] for j in row]) for factor, row in rows], scale * common
    return outputs


def in_turns(jobs, rounds, clock=time.process_time):
    """Median seconds. The jobs take turns, so that a slow spell of the machine hits them alike."""
    times = [[] for _ in jobs]
    for _ in range(rounds):
        for job, taken in zip(jobs, times, strict=True):
            start = clock()
            job()
            taken.append(clock() - start)
    return list(map(statistics.median, times))


def verdict(system):
    report = lx.verify(system)
    assert report.ok
    return report


def python(*arguments, text=""):
    command = [sys.executable, *arguments]
    return lambda: subprocess.run(command, input=text, text=True, capture_output=True, check=True)


def jobs_table(options):
    def compare(job, ours, baseline, theirs):
        row(job, figure(ours), baseline, figure(theirs), figure(ours / theirs))

    heading("job", "ours, s", "baseline", "baseline, s", "ours / baseline")
    graph, last = graph_of("ba", max(options.sizes + options.large)), {}
    system = lx.System(graph)
    ours, theirs = in_turns(
        [
            lambda: last.update(ours=lx.simulate(system)[-1]),
            lambda: last.update(theirs=plain_simulation(graph, system.x0)[-1]),
        ],
        rounds=3,
    )
    assert last["ours"] == Fraction(*last["theirs"])
    compare(f"`lx.simulate`, n = {len(graph)}", ours, "a loop on Python integers", theirs)
    for matrix in ("walk", "laplacian"):
        system = lx.System(graph_of("ba", 300), matrix=matrix)
        ours, whole, theirs = in_turns(
            [
                partial(verdict, system),
                lambda system=system: verdict(system).as_dict(),
                system.realization.matrix.dense().charpoly,
            ],
            rounds=5,
        )
        compare(f"`lx.verify`, {matrix}, n = 300", ours, "one FLINT `charpoly`", theirs)
        compare("the same, with every root as JSON", whole, "one FLINT `charpoly`", theirs)
    continuous = lx.System(graph_of("ba", 100), lx.Continuous())
    [ours] = in_turns([lambda: verdict(continuous).as_dict()], rounds=3)
    row("`lx.verify` with JSON, continuous, n = 100", figure(ours), "", "", "")
    small = "\n".join(map(str, lx.simulate(lx.System(graph_of("ba", 10)))))
    commands = [
        python("-m", "lapspec_exact", "--help"),
        python("-m", "lapspec_exact", "estimate", "-", "--nodes", "10", text=small),
        python("-c", "import sympy"),
    ]
    usage, ours, theirs = in_turns(commands, rounds=21, clock=time.perf_counter)
    compare("`lapspec --help`", usage, "`import sympy`", theirs)
    compare("`lapspec estimate`, n = 10", ours, "`import sympy`", theirs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10, 20, 30, 50, 100, 200])
    parser.add_argument("--large", type=int, nargs="*", default=[500, 1000], help="for us alone")
    parser.add_argument("--families", nargs="*", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--cap", type=float, default=60, help="seconds for a peer on one graph")
    parser.add_argument("--sage", default=sys.executable, help="a Python that has passagemath")
    parser.add_argument("--only", choices=["peers", "jobs"])
    options = parser.parse_args()
    print(f"Python {sys.version.split()[0]}, {os.cpu_count()} cores, a cap of {options.cap:g} s")
    if options.only != "jobs":
        peers_table(options)
    if options.only != "peers":
        jobs_table(options)


if __name__ == "__main__":
    main()
