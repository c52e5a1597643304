"""Ranges of sizes, sets of sensors, digraphs and tallies, each also in parallel and resumed."""

import json
from collections import Counter
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest
import sympy
from terminal import lapspec, refusal

import lapspec_exact as lx

DIGRAPHS = [nx.gnp_random_graph(4, 0.45, seed, directed=True) for seed in range(12)]
DIGRAPHS[0].add_edge(1, 1)


def records(path):
    return list(map(json.loads, path.read_text().splitlines()))


def test_a_range_of_sizes():
    assert lapspec("census", "3-5", "--jobs=1").out.startswith("29 graphs, 135 cases, 0 failures")
    assert "as in 3-5" in refusal("census", "5-3")
    assert "too many graphs" in refusal("census", "3-999999")


@pytest.mark.parametrize("options", [[], ["--observe=all"], ["--time=continuous", "--x0=1,0,0,2"]])
def test_each_set_of_sensors_has_the_answer_of_verify(options, tmp_path):
    command = ["census", "-", "--sensors=2", "--jobs=1", "--out", tmp_path / "out", *options]
    assert "every set of 2 nodes" in lapspec(*command, stdin="Cs\nCr\n&CO`_").out
    found = records(tmp_path / "out")
    assert [tuple(r["observe"]) for r in found] == 3 * list(combinations(range(4), 2))
    for r in found:
        outputs = [f"--output={node}" for node in r["observe"]] + options
        if "--observe=all" in options:
            outputs = ["--observe={},{}".format(*r["observe"])]
        alone = lapspec("verify", f"g6:{r['graph6']}", *outputs, "--json").json["estimate"]
        assert (r["ok"], r["rank"], r["polynomial"]) == (True, alone["rank"], alone["polynomial"])


def test_the_triples_of_the_papers_ring():
    ring = lx.census(nx.cycle_graph(12), matrix="laplacian", sensors=3, observe="all", survey=True)
    assert (ring.cases, ring.ranks[7], ring.survey.full_observers) == (220, 156, 156)


def test_graphs_with_too_few_nodes_have_no_case():
    assert lx.census(range(2, 5), sensors=3).cases == 2 + 6 * 4
    assert "no graph has as many as 5 nodes" in refusal("census", 3, "--sensors=5", "--jobs=1")
    with pytest.raises(lx.LimitError, match="sets of sensors"):
        lx.census(nx.path_graph(40), sensors=20)


@pytest.mark.parametrize("matrix", ["laplacian", "adjacency"])
def test_digraphs_against_kalmans_matrix(matrix, tmp_path):
    result = lx.census(DIGRAPHS, matrix=matrix, survey=True, out=tmp_path / "out")
    found = iter(records(tmp_path / "out"))
    for graph in DIGRAPHS:
        M = sympy.Matrix(lx.System(graph, matrix=matrix).M)
        for i, r in zip(graph, found, strict=False):
            rows = sympy.Matrix([(M**k).row(i) for k in range(8)])
            rank = rows.rank()
            recurrence = sympy.Poly(rows[: rank + 1, :].T.nullspace()[0][::-1], sympy.Symbol("x"))
            assert (r["rank"], r["sees"]) == (rank, recurrence.sqf_part().degree())
    assert result.ok and result.cases == 48


def test_a_large_digraph_keeps_its_arcs():
    graph = nx.gnm_random_graph(64, 70, seed=0, directed=True)
    [case] = lx.census(
        graph, matrix="adjacency", observe="all", claim=lambda _: False
    ).counterexamples
    assert nx.utils.graphs_equal(case.graph, graph)


def edges_and_state(case):
    return case.graph.size(), case.observable


def density(case):
    return Fraction(case.graph.size(), len(case.graph))  # which has no literal


@pytest.mark.parametrize(
    "options",
    [
        {"graphs": range(3, 6), "sensors": 2, "tally": edges_and_state},
        {"graphs": range(3, 6), "tally": density, "claim": bool},
        {"graphs": DIGRAPHS, "matrix": "laplacian", "sensors": 3, "survey": True},
    ],
    ids=["sensors", "fractions", "digraphs"],
)
def test_jobs_and_resuming_change_nothing(options, tmp_path, small_batches):
    out = tmp_path / "out"
    expected, whole = lx.census(**options, out=out), out.read_bytes()
    out.write_bytes(whole[: len(whole) // 2])
    assert lx.census(**options, out=out, jobs=2) == expected
    assert out.read_bytes() == whole and records(out)[0]["version"] == 3
    with pytest.raises(lx.InputError, match="use the same"):
        lx.census(**options | {"sensors": None, "tally": None}, out=out)


def test_tallies_count_the_cases_and_are_not_worked_out_twice(tmp_path, monkeypatch):
    options = {"observe": "all", "tally": lambda case: case.graph.size() or None}
    graphs = [g for g in nx.graph_atlas_g()[1:53] if len(g) == 5]
    result = lx.census(graphs, matrix="adjacency", **options, out=tmp_path / "out")
    assert result.tallies == Counter(g.size() or None for g in graphs)
    assert ["None", 1] in result.as_dict()["tallies"] and "tally" in result.text()
    monkeypatch.delattr(nx.Graph, "size")
    assert lx.census(graphs, matrix="adjacency", **options, out=tmp_path / "out") == result


def test_a_key_must_be_hashable():
    with pytest.raises(lx.InputError, match=r"observer 0 the tally .* unhashable") as raised:
        lx.census(3, tally=lambda case: [])
    assert raised.value.code == "tally_error"


def test_resuming_after_graphs_that_have_no_case(tmp_path):
    out = tmp_path / "out"
    expected, whole = lx.census(["A_", "Ch"], sensors=3, out=out), out.read_bytes()
    out.write_bytes(whole[:-9])
    assert lx.census(["A_", "Ch"], sensors=3, out=out) == expected and out.read_bytes() == whole
