"""The census on a real Dask scheduler and workers, each a process of its own on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.censuses import cluster
from lapspec_exact.support import progress

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(tmp_path):
    """Starts ``dask ARGUMENTS``, and ends it with the test."""
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
            process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


def address_in(path):
    for _ in range(2400):
        try:
            return json.loads(path.read_text())["address"]
        except (OSError, ValueError):
            time.sleep(0.05)
    raise TimeoutError("the scheduler did not start")


def test_a_cluster_outlives_a_worker(dask, tmp_path, records_of, small_batches, monkeypatch):
    scheduler = dask("scheduler", "--port", 0, "--scheduler-file", tmp_path / "scheduler.json")
    address, out = address_in(tmp_path / "scheduler.json"), tmp_path / "out"
    workers = [dask("worker", address, "--nthreads", 2, "--no-nanny") for _ in range(2)]
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    asked = {"sensors": 2, "tally": lambda case: case.observable, "matrix": "laplacian"}
    for graphs in range(3, 6), ["&CO`_", "&BP_"]:
        assert lx.census(graphs, **asked, scheduler=address) == lx.census(graphs, **asked)

    def kill_midway(process):
        def listener(task, done, total):
            if task.startswith("census") and 30 <= done < total and process.poll() is None:
                process.kill()
                process.wait()

        return progress.listening(listener)

    with kill_midway(workers[0]):
        assert lx.census(6, out=out, scheduler=address).cases == 672
    assert [worker.poll() is None for worker in workers] == [False, True]
    assert out.read_bytes() == records_of(6)

    arguments = ["census", 4, "--time", "continuous", "--survey"]
    assert lapspec(*arguments, "--scheduler", address) == lapspec(*arguments, "--jobs", 1)
    assert "line 2 of" in refusal("census", "-", "--scheduler", address, stdin="Bw\nB_\n")
    claim = lambda case: case.estimate.rank < 4  # noqa: E731
    assert lx.census(4, claim=claim, scheduler=address) == lx.census(4, claim=claim)
    with pytest.raises(lx.InputError, match="at observer 1 the claim raised ZeroDivisionError"):
        lx.census(3, claim=lambda case: 1 / (case.observe - 1) < 0, scheduler=address)
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "version", lambda name: "0.0")
        assert "but this is 0.0" in refusal("census", 3, "--scheduler", address)

    # What a lost scheduler leaves is resumed, here without a cluster.
    out.unlink()
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 2)
    with kill_midway(scheduler), pytest.raises(lx.InputError, match="lost the Dask scheduler"):
        lx.census(6, out=out, scheduler=address)
    assert 0 < out.stat().st_size < len(records_of(6))
    lx.census(6, out=out)
    assert out.read_bytes() == records_of(6)


def test_refusals(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:  # a port of our own, on which nothing listens
        deaf.bind(("127.0.0.1", 0))
        arguments = ["census", 3, "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}"]
        assert "cannot reach the Dask scheduler" in refusal(*arguments)
        assert "--jobs is for this machine" in refusal(*arguments, "--jobs", 2)
        for address in "nope://127.0.0.1:1", "127.0.0.1", "127.0.0.1:port":
            assert "is no scheduler address" in refusal("census", 3, "--scheduler", address)
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert '".[cluster]"' in refusal(*arguments)
