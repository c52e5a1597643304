"""The record file: the same for any number of jobs, and resumed from wherever it was cut."""

import json
import random
import signal
import subprocess
import sys
import time

import psutil
import pytest
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.censuses import run

WORKER_DIED = "a worker process died; unless it printed an error, it may have run out of memory"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.jsonl"


def test_every_line_is_a_case_and_the_first_names_the_format(records_of):
    first, *rest = map(json.loads, records_of(4).splitlines())
    assert (first["format"], first["version"]) == ("lapspec-census", 1)
    assert first["settings"]["matrix"] == "walk"
    keys = {"graph6", "observe", "rank", "polynomial", "ok"}
    assert [keys <= record.keys() for record in (first, *rest)] == [True] * 24


@pytest.mark.parametrize("jobs", [2, 5])
def test_any_number_of_jobs_writes_the_same_bytes(jobs, out, records_of, small_batches):
    assert lx.census(6, out=out, jobs=jobs).cases == 672
    assert out.read_bytes() == records_of(6)


@pytest.mark.parametrize("jobs", [1, 3])
def test_the_records_before_a_bad_line_are_kept(jobs, out, codes, records_of, small_batches):
    with pytest.raises(lx.InputError, match="item 22"):
        lx.census([*codes(5), "bad", *codes(5)], out=out, jobs=jobs)
    assert out.read_bytes() == records_of(5)


def test_a_file_cut_anywhere_is_completed(out, records_of):
    whole, expected = records_of(3), lx.census(3)
    ends = [i + step for i, byte in enumerate(whole) if byte == 10 for step in (0, 1)]
    for cut in [0, 1, 12, *ends, *random.Random(0).sample(range(len(whole)), 10)]:
        out.write_bytes(whole[:cut])
        assert lx.census(["Bo", "Bw"], out=out) == expected, cut
        assert out.read_bytes() == whole, cut


def test_finished_graphs_are_not_run_again(out, codes, records_of, monkeypatch):
    out.write_bytes(b"".join(records_of(4).splitlines(keepends=True)[:18]) + b"\0" * 50)
    examined, examine = [], run.examine
    monkeypatch.setattr(
        run, "examine", lambda g, *s, **k: examined.append(g.text) or examine(g, *s, **k)
    )
    assert lx.census(4, out=out).cases == 24
    assert examined == [code.decode().strip() for code in codes(4)[4:]]
    assert out.read_bytes() == records_of(4)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([4, "--seed", 1], "seed = 0, not 1"),
        ([4, "--matrix", "laplacian"], "matrix = 'walk', not 'laplacian'"),
        ([4, "--time", "continuous"], "time = 'discrete'"),
        ([4, "--step", "1/4", "--matrix", "walk"], "step = None"),
        ([4, "--observe", "all"], "observe = 'each'"),
        ([4, "--x0", "ones"], "x0 = 'random'"),
        ([4, "--survey"], "survey = False"),
        ([5], "use the same graphs"),
        (["-"], "goes on past the last of these graphs, at line 5"),
    ],
)
def test_another_census_is_refused_and_changes_nothing(arguments, cause, out, codes, records_of):
    out.write_bytes(before := records_of(4)[:-9])
    assert cause in refusal("census", *arguments, "--out", out, stdin=codes(4)[0].decode())
    assert out.read_bytes() == before


def test_naming_a_default_is_no_change_of_settings(out, records_of):
    out.write_bytes(records_of(4))
    assert lapspec("census", 4, "--matrix", "walk", "--seed", 0, "--out", out).status == 0


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda lines: [b"my notes"], "is not a census"),
        (lambda lines: [b"\xff\xfe\n"], "is not a census"),
        (lambda lines: lines[1:], "is not a census"),
        (lambda lines: [lines[0].replace(b'"version": 1', b'"version": 4')], "of version 4"),
        (lambda lines: [*lines[:3], b"{\n", *lines[4:]], "line 4 of"),
        (lambda lines: [*lines[:3], lines[3].replace(b"true", b'"no"')], "line 4 of"),
        (lambda lines: [*lines[:3], *lines[2:]], "line 4 of"),
        (lambda lines: [*lines[:3], *lines[4:]], "line 4 of"),
        (lambda lines: [*lines, b"my notes"], "line 25 of"),
    ],
)
def test_a_foreign_or_damaged_file_is_left_alone(spoil, cause, out, records_of):
    out.write_bytes(before := b"".join(spoil(records_of(4).splitlines(keepends=True))))
    assert cause in refusal("census", 4, "--out", out)
    assert out.read_bytes() == before


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and locks")
@pytest.mark.parametrize("blow", ["Ctrl-C", "kill -9", "kill -9 of the workers"])
def test_a_real_process_is_stopped_midway_and_resumed(blow, out, codes, records_of):
    """The pipe is held open short of its end, so the census cannot finish first."""
    graphs, whole = codes(7)[:480], b"".join(records_of(7).splitlines(keepends=True)[: 480 * 7])
    arguments = ["census", "-", "--jobs", "2", "--out", str(out)]
    with psutil.Popen(
        [sys.executable, "-m", "lapspec_exact", *arguments],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as census:
        try:
            census.stdin.write(b"".join(graphs[:-1]))
            census.stdin.flush()
            until(lambda: out.exists() and out.stat().st_size)
            assert "another census is writing" in refusal("census", 7, "--out", out)
            workers = census.children(recursive=True)
            victims = {"Ctrl-C": [*workers, census], "kill -9": [census]}.get(blow, workers)
            for victim in victims:
                victim.send_signal(signal.SIGINT if blow == "Ctrl-C" else signal.SIGKILL)
            message = census.communicate(timeout=120)[1].decode()
        finally:
            if census.poll() is None:
                census.kill()
    assert (census.returncode, message) == {
        "Ctrl-C": (130, "note: interrupted; the same command resumes\n"),
        "kill -9": (-9, ""),
    }.get(blow, (2, f"error: {WORKER_DIED}\n"))
    assert len(workers) >= 2
    until(lambda: all(map(is_gone, workers)))
    assert 0 < out.stat().st_size < len(whole)
    resumed = lapspec(*arguments, stdin=b"".join(graphs).decode())
    assert resumed.out.startswith("480 graphs, 3,360 cases, 0 failures\n")
    assert out.read_bytes() == whole
