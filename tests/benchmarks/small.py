"""Time whole commands on small networks: ``python tests/benchmarks/small.py [GRAPH ...]``.

Every command runs on each graph file given, and on 20 nodes with three kinds of weights. With
``--release DIR`` each cell also says how many times as long a checkout of another version takes.
"""

import argparse
import math
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))
from speed import figure, heading, row  # noqa: E402

COMMANDS = [
    "verify {}",
    "verify {} --time continuous",
    "simulate {} --time continuous --digits 17",
    "explain {}",
    "prove {}",
    "observers {}",
    "observers {} --cover",
    "verify {} --certificate proof.json",
    "check proof.json",
    "precision {}",
    "vectors {} --out vectors",
]
WEIGHTS = {
    "50 to 900": lambda draw: draw.randint(50, 900),
    "decimals": lambda draw: round(draw.uniform(0.1, 2), 2),
    "floats": lambda draw: draw.uniform(0.1, 2),
}


def seconds(checkout, command, folder, cap):
    """CPU seconds, which are infinite past `cap` and NaN if the command gives no answer."""
    limited = f"import resource, runpy; resource.setrlimit(resource.RLIMIT_CPU, ({cap}, {cap}))"
    script = f"{limited}; runpy.run_module('lapspec_exact', run_name='__main__')"
    # An installed package has its bytecode, so both checkouts get a cache.
    environment = os.environ | {
        "PYTHONPATH": str(checkout),
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": str(Path(tempfile.gettempdir(), "lapspec-bytecode")),
        "OPENBLAS_NUM_THREADS": "1",
    }
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    words = [sys.executable, "-c", script, *command]
    child = subprocess.Popen(words, cwd=folder, env=environment, **quiet)
    _, status, usage = os.wait4(child.pid, 0)
    if os.WIFSIGNALED(status):
        return math.inf
    return math.nan if status else usage.ru_utime + usage.ru_stime


def weighted(folder):
    for name, weight in WEIGHTS.items():
        draw, path = random.Random(0), Path(folder, f"{name}.edges")
        edges = nx.gnm_random_graph(20, 30, seed=1).edges
        path.write_text("".join(f"{u} {v} {weight(draw)}\n" for u, v in edges))
        yield name, str(path)


def shown(time, cap):
    return "refused" if math.isnan(time) else f">{cap}" if time == math.inf else figure(time)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", type=Path)
    parser.add_argument("--release", type=Path, help="a checkout of the version to compare with")
    parser.add_argument("--only", type=int, nargs="+", help="rows of the table, counted from 0")
    parser.add_argument("--cap", type=int, default=60)
    options = parser.parse_args()
    checkouts = [HERE.parents[1], *([options.release.resolve()] if options.release else [])]
    with tempfile.TemporaryDirectory() as folder:
        files = [(path.name, str(path.resolve())) for path in options.graphs]
        graphs = dict([("path:4", "path:4"), *weighted(folder), *files])
        heading("CPU seconds", *graphs)
        for checkout in checkouts:
            seconds(checkout, ["explain", graphs["decimals"]], folder, options.cap)  # warms up
        for i in options.only or range(len(COMMANDS)):
            cells = []
            for name, graph in graphs.items():
                own = Path(folder, name)
                own.mkdir(exist_ok=True)
                command = [word.format(graph) for word in COMMANDS[i].split()]
                ours, *theirs = (seconds(each, command, own, options.cap) for each in checkouts)
                ratios = "".join(f" ({time / ours:.1f}×)" for time in theirs)
                cells.append(shown(ours, options.cap) + ratios)
            row(f"`{COMMANDS[i].replace(' {}', '')}`", *cells)


if __name__ == "__main__":
    main()
