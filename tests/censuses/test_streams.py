"""Where the graphs come from, and what is refused."""

import gzip
import os
import shutil
import sys

import networkx as nx
import pytest
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.censuses import streams
from lapspec_exact.support import progress

needs_geng = pytest.mark.skipif(
    not (shutil.which("geng") or shutil.which("nauty-geng")), reason="needs nauty"
)


@needs_geng
def test_geng_and_the_atlas_agree(monkeypatch):
    from_atlas = lx.census(6, survey=True)
    monkeypatch.setattr(streams, "_ATLAS", 0)
    assert lx.census(6, survey=True) == from_atlas


@needs_geng
def test_geng_gives_every_graph_of_eight_nodes():
    with streams.open_graphs(8) as (entries, total):
        assert (
            len({entry.code.text for entry in entries if entry.code.nodes == 8}) == total == 11_117
        )


def test_without_geng_it_says_how_to_get_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "apt install nauty" in refusal("census", 8)
    assert lapspec("census", 3).status == 0


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
@pytest.mark.parametrize("name", ["geng", "nauty-geng"])
def test_a_geng_that_stops_short_is_not_taken_for_a_full_census(name, monkeypatch, tmp_path):
    (tmp_path / name).write_text("#!/bin/sh\necho 'G~~~~{'\n")
    (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "geng gave 1 of the 11,117 connected graphs" in refusal("census", 8, "--jobs", 1)


def test_a_file_a_pipe_and_a_list_give_the_same(tmp_path):
    text = "\ufeff>>graph6<<A_\r\n\r\nBw\n  Ch \nBw"
    (tmp_path / "graphs").write_bytes(text.encode())
    expected = lx.census([nx.path_graph("ab"), "Bw", nx.path_graph(4), b"Bw\n"]).as_dict()
    assert (expected["graphs"], expected["ranks"]) == (4, {"2": 8, "4": 4})
    assert lapspec("census", tmp_path / "graphs", "--json").json == expected
    assert lapspec("census", "-", "--json", stdin=text).json == expected


def test_a_graph_whose_size_takes_several_characters():
    result = lx.census(nx.star_graph(63), matrix="adjacency", observe="all")
    assert (result.ok, result.ranks) == (True, {2: 1})


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("C", "4 nodes take 2 characters, not 1"),
        ("Chh", "4 nodes take 2 characters, not 3"),
        ("0 1", "never contains '0'"),
        ("C\x1b", r"never contains '\x1b'"),
        (":Fa@x^", "is sparse6"),
        ("?", "no nodes"),
        ("~~~~~~~~", "past the limit"),
        ("B_", "node 2 has degree 0"),
    ],
)
def test_a_bad_line_is_named(line, cause, tmp_path):
    (tmp_path / "graphs").write_text(text := f"Bw\n\n{line}\nBw\n")
    for message in refusal("census", tmp_path / "graphs"), refusal("census", "-", stdin=text):
        assert message.startswith("error: line 3 of ")
        assert cause in message


def test_a_compressed_file_is_recognised(tmp_path):
    (tmp_path / "graphs.gz").write_bytes(gzip.compress(b"Bw\n"))
    assert "zcat" in refusal("census", tmp_path / "graphs.gz")


def test_a_bad_line_in_a_file_is_found_before_any_work(tmp_path):
    (tmp_path / "graphs").write_text("Bw\nBww\n")
    refusal("census", tmp_path / "graphs", "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([0], "at least 1"),
        ([12], "too many graphs"),
        ([10**30], "too many graphs"),
        ([1], "degree 0"),
        (["no-such-file"], "cannot read"),
        ([os.curdir], "cannot read"),
        (["-"], "there is no graph in standard input"),
        ([3, "--jobs", 0], "jobs must be"),
        ([3, "--observe", "0"], "each"),
        ([3, "--x0", "1,2"], "x0 has length 2"),
        ([3, "--x0", "unit"], "x0[0]"),
        ([3, "--seed", -1], "seed"),
        ([3, "--tau", 1], "--time continuous"),
        ([3, "--out", "-"], "file name"),
        ([3, "--out", os.devnull], "ordinary file"),
        ([3, "--out", "no-such-folder/out"], "not a file in a folder"),
        ([3, "--scheduler", ""], "must be an address"),
        ([5, "--limit", "nodes=4"], "past the limit"),
        ([5, "--limit", "samples=4", "--jobs", 2], "past the limit"),
    ],
)
def test_bad_arguments(arguments, cause):
    assert cause in refusal("census", *arguments)


@pytest.mark.parametrize("graph", [nx.karate_club_graph(), nx.Graph([(0, 0), (0, 1)]), 5, None])
def test_what_graph6_cannot_hold_is_refused(graph):
    with pytest.raises(lx.InputError, match="item 2 of the graphs"):
        lx.census(["Bw", graph])


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_source_is_read_only_a_little_ahead(jobs, small_batches):
    taken, ahead = [], []
    source = (taken.append(i) or "Ch" for i in range(300))
    with progress.listening(lambda task, done, total: ahead.append(len(taken) - done)):
        assert lx.census(source, observe="all", jobs=jobs).graphs == 300
    assert max(ahead) <= 4 * jobs * 7  # batches ahead, jobs, graphs in a batch


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_graph6_as_powershell_saves_it(tmp_path, encoding):
    (tmp_path / "graphs").write_bytes("Bw\r\nBg\r\n\r\nC~".encode(encoding))
    with streams.open_graphs(tmp_path / "graphs") as (entries, total):
        assert ([entry.code.text for entry in entries], total) == (["Bw", "Bg", "C~"], 3)
