"""A user's claim on every case: its counterexamples, its errors, and its records."""

import functools
import json
import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
import types

import networkx as nx
import numpy as np
import pytest
import sympy

import lapspec_exact as lx
from lapspec_exact.censuses import cases
from lapspec_exact.censuses.fingerprint import fingerprint


def sees_past_its_eccentricity(case):
    return case.estimate.rank > nx.eccentricity(case.graph, case.observe)


def some_observer_sees_all(case):
    return any(not other.hidden for other in case.siblings)


def test_a_true_claim_has_no_counterexample():
    result = lx.census(range(2, 6), claim=sees_past_its_eccentricity)
    assert repr(result) == "<Census: 30 graphs, 137 cases, 0 failures, 0 counterexamples>"
    assert result and result.counterexamples == () and "holds in every case" in result.text()


def has_full_observer(graph):
    """By the ranks of Kalman's matrices."""
    G = sympy.Matrix(nx.to_numpy_array(graph, dtype=int))
    W, n = sympy.diag(*(sympy.Rational(1, d) for _, d in graph.degree)) * G, len(graph)
    distinct = sympy.sqf_part(W.charpoly().as_poly()).degree()
    return any(sympy.Matrix([(W**k).row(i) for k in range(n)]).rank() == distinct for i in graph)


def test_the_smallest_counterexample_can_be_verified_and_drawn():
    result = lx.census(range(2, 5), claim=some_observer_sees_all)
    [expected] = [
        g for g in nx.graph_atlas_g()[2:19] if nx.is_connected(g) and not has_full_observer(g)
    ]
    assert (result.ok, result.failures, result.refutations) == (False, 0, 4)
    assert [case.observe for case in result.counterexamples] == [0, 1, 2, 3]
    case = pickle.loads(pickle.dumps(result)).counterexamples[0]
    assert nx.is_isomorphic(case.graph, expected) and not some_observer_sees_all(case)
    assert lx.verify(case.system).hidden == case.hidden != ()
    assert result.as_dict()["counterexamples"][0] == {"graph6": case.graph6, "observe": 0}
    pytest.importorskip("matplotlib")
    assert lx.plot_network(case.system).has_data()


@pytest.mark.parametrize("jobs", [1, 3])
def test_the_smallest_come_first_wherever_they_stand(jobs, codes, small_batches):
    graphs = [*codes(5), *codes(4)][::-1] + codes(3)[::-1]
    result = lx.census(graphs, observe="all", claim=lambda case: np.False_, jobs=jobs)
    sizes = [(len(case.graph), case.graph.size()) for case in result.counterexamples]
    assert sizes == [(3, 2), (3, 3), (4, 3), (4, 3), (4, 4), (4, 4), (4, 5), (4, 6), (5, 4), (5, 4)]
    assert result.refutations == 29 and "is false in 29 cases" in result.text()


def test_a_case_has_the_settings_of_the_census():
    model = lx.Continuous("1/2")
    result = lx.census(["Bg"], model, x0=[1, 0, -1], claim=lambda c: c.estimate.eigenvalues == (1,))
    [middle] = result.counterexamples
    assert (middle.observe, middle.estimate.rank, middle.system.model) == (1, 0, model)
    assert [value.cause for value in middle.hidden] == ["unexcited", "unobservable", "unexcited"]


def test_a_claim_that_changes_its_graph_harms_no_other_case():
    def claim(case):
        case.graph.remove_node(case.observe)
        return len(case.graph) == case.system.nodes - 1

    assert lx.census(4, claim=claim)


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_exception_comes_with_its_case(jobs, tmp_path):
    def claim(case):
        return 1 / (case.graph.degree[case.observe] - 3) != 0

    with pytest.raises(lx.InputError, match=r"'Cs': at observer 0 .* ZeroDivisionError") as raised:
        lx.census(["Bw", "Cs", "Bg"], claim=claim, jobs=jobs, out=tmp_path / "out")
    error = raised.value
    assert (error.code, error.case.graph.degree[error.case.observe]) == ("claim_error", 3)
    assert ", in claim\n" in error.__notes__[0]
    assert len((tmp_path / "out").read_text().splitlines()) == 3


@pytest.mark.parametrize(
    "claim, message",
    [(lambda case: None, "returned None"), (lambda case: "no", "'no'"), ("True", "a function")],
)
def test_only_true_and_false_are_answers(claim, message):
    with pytest.raises(lx.InputError, match=message):
        lx.census(3, claim=claim)


def test_a_failed_case_is_no_counterexample(monkeypatch):
    monkeypatch.setattr(cases, "shortest_recurrence", lambda *given: (9, None))
    result = lx.census(3, claim=lambda case: False)
    assert (result.failures, result.refutations) == (6, 0) and "not tried" in result.text()


def test_a_claim_that_cannot_reach_a_spawned_process_is_refused(monkeypatch):
    monkeypatch.setattr(multiprocessing, "Process", multiprocessing.get_context("spawn").Process)
    lock = threading.Lock()
    with pytest.raises(lx.InputError, match=r"cannot send the claim .* pickle"):
        lx.census(3, claim=lambda case: not lock.locked(), jobs=2)


def below(bound):
    return lambda case: case.estimate.rank < bound


def test_records_resume_only_under_their_own_claim(tmp_path):
    out, plain = tmp_path / "out", tmp_path / "plain"
    result, whole = lx.census(4, claim=below(4), out=out), out.read_bytes()
    records = list(map(json.loads, whole.splitlines()))
    assert [r["holds"] for r in records] == [r["rank"] < 4 for r in records]
    out.write_bytes(whole[:1500])
    for other in below(3), None:
        with pytest.raises(lx.InputError, match="with another claim"):
            lx.census(4, claim=other, out=out)
    assert lx.census(4, claim=below(4), out=out) == result and out.read_bytes() == whole
    lx.census(4, out=plain)
    with pytest.raises(lx.InputError, match="with no claim"):
        lx.census(4, claim=below(4), out=plain)
    assert (records[0]["version"], json.loads(plain.read_text().splitlines()[0])["version"]) == (
        2,
        1,
    )


CLASS = "class C:\n k = 0\n def __init__(s): s.j = 0\n def __call__(s, c): return s.p\n"


@pytest.mark.parametrize(
    "source",
    [
        "f = lambda c: c.observe > #",
        "f = lambda c: [x for x in c if x in {#, 'a'}]",
        "K = #\nf = lambda c: c.observe > K",
        "def g(): return #\nf = lambda c: (lambda: g())()",
        "def f(c, k=#): return f(k)",
        "f = functools.partial(max, #)",
        "@functools.cache\ndef g(): return #\nf = lambda c: g()",
        "K = np.array([#])\nf = lambda c: K",
        "K = nx.path_graph(#)\nf = lambda c: K",
        "K = sympy.sqrt(# + 1)\nf = lambda c: K",
        "g = [nx.radius, nx.diameter][# - 1]\nf = lambda c: g(c.graph)",
        "own = types.ModuleType('own'); own.K = #\nf = lambda c: own.K",
        CLASS + " p = property(lambda s: #)\nf = C()",
        CLASS + "f = C(); f.j = #",
        CLASS + "C.k = #\nf = C().__call__",
    ],
)
def test_a_fingerprint_follows_all_that_a_claim_refers_to(source):
    def digest(value, heading=""):
        names = {"__name__": "__main__", "functools": functools, "types": types}
        names |= {"np": np, "nx": nx, "sympy": sympy}
        exec(heading + source.replace("#", str(value)), names)
        return fingerprint(names["f"])

    assert digest(1) == digest(1, "\n\nunused = 5\n") != digest(2)


def test_a_fingerprint_is_the_same_in_another_process():
    script = """
from lapspec_exact.censuses.fingerprint import fingerprint
import math
print(fingerprint(lambda case: case in {"a", "b", "c", "d"} or math.pi))"""
    digests = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(digests) == 1


def test_a_claim_with_no_fingerprint_runs_but_is_not_recorded(tmp_path):
    lock = threading.Lock()
    assert lx.census(3, claim=lambda case: not lock.locked())
    with pytest.raises(lx.InputError, match="no lasting value"):
        lx.census(3, claim=lambda case: not lock.locked(), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_library_of_another_environment_counts_by_its_name(monkeypatch):
    library = types.ModuleType("borrowed")
    library.__file__, library.lock = "/elsewhere/site-packages/borrowed.py", threading.Lock()
    monkeypatch.setitem(sys.modules, "borrowed", library)
    before = fingerprint(lambda case: library.lock)
    library.lock = None
    assert fingerprint(lambda case: library.lock) == before
