"""Workers neither hang on FLINT's threads nor outlive their parent."""

import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and SIGIO")

THREADED = """
import flint, networkx as nx, lapspec_exact as lx
flint.ctx.threads = 2
graphs = [nx.barabasi_albert_graph(40, 2, seed) for seed in range(2)]
print(lx.census(graphs, observe="all", jobs=2).ok, flint.ctx.threads)
"""
BUSY = """
import multiprocessing, os, sys, flint
from lapspec_exact.censuses.processes import map_in_processes

def work(task):
    number = flint.fmpz(2**521 - 1) * (2**607 - 1)
    os.write(1, b"busy\\n")
    number.factor()  # one call that never returns

if __name__ == "__main__":
    multiprocessing.set_start_method(sys.argv[1], force=True)
    list(map_in_processes(work, range(2), 2))
"""


@contextlib.contextmanager
def running(script, folder, *arguments):
    """The script in a process group of its own, of which nothing is left afterwards."""
    (folder / "script.py").write_text(script)
    command = [sys.executable, folder / "script.py", *arguments]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_a_census_forks_while_flint_has_threads(tmp_path):
    script = "import multiprocessing; multiprocessing.set_start_method('fork', True)" + THREADED
    with running(script, tmp_path) as process:
        assert process.communicate(timeout=30)[0] == b"True 2\n"


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_workers_inside_a_flint_call_end_with_a_killed_parent(method, tmp_path):
    with running(BUSY, tmp_path, method) as process:
        assert [process.stdout.readline(), process.stdout.readline()] == [b"busy\n"] * 2
        process.kill()
        # The output ends only when every process that shares it has ended.
        assert process.communicate(timeout=10)[0] == b""


# Only the two ends of the path of 3 are leaves.
CLAIM = """
import multiprocessing, sys, lapspec_exact as lx
multiprocessing.set_start_method(sys.argv[1], force=True)
LEAST = 2
def degree(case):
    return case.graph.degree[case.observe]
print(lx.census(3, claim=lambda case: degree(case) >= LEAST, jobs=2).refutations)
"""


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_a_claim_that_is_in_no_file_reaches_the_workers(method):
    """As in a notebook, a new process cannot import what `-c` defines."""
    assert subprocess.check_output([sys.executable, "-c", CLAIM, method]) == b"2\n"


def test_a_script_without_the_main_guard_is_told_so(tmp_path):
    (script := tmp_path / "script.py").write_text(CLAIM)
    errors = subprocess.run([sys.executable, script, "spawn"], capture_output=True).stderr
    assert b"if __name__ ==" in errors and b"printed an error" in errors.splitlines()[-1]
