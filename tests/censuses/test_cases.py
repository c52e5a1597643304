"""A census gives the right answers, and notices wrong ones."""

import json
import pickle
import shlex
from collections import Counter

import networkx as nx
import pytest
from flint import fmpq, fmpq_poly
from terminal import lapspec

import lapspec_exact as lx
from lapspec_exact.algebra.recurrences.shortest import Recurrence
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.censuses import cases
from lapspec_exact.estimation.exact import route as exact
from lapspec_exact.support import progress

DOUBLE_INTEGRATOR = '{"A": [[1, 1], [0, 1]], "beta": [0, 1], "gamma": [1, 0]}'


def test_every_graph_of_seven_nodes(records_of):
    records = [json.loads(line) for line in records_of(7).splitlines()]
    assert len({r["graph6"] for r in records}) == 853
    assert len({(r["graph6"], r["observe"]) for r in records}) == len(records) == 5971
    assert all(r["ok"] and len(r["polynomial"]) == r["rank"] + 1 for r in records)
    # The complete graph's walk matrix has the eigenvalues 1 and -1/6.
    assert [r["polynomial"] for r in records if r["graph6"] == "F~~~w"] == [
        ["-1/6", "-5/6", "1"]
    ] * 7


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--matrix", "adjacency", "--observe", "all"],
        ["--step", "1/5", "--seed", "3"],
        ["--x0", "-1,0,0,1/2"],
        ["--x0", "0,0,0,0"],
        ["--agent", DOUBLE_INTEGRATOR],
        ["--time", "continuous", "--tau", "1/2"],
        ["--time", "continuous", "--tau", "log(2)", "--x0", "ones"],
    ],
    ids=" ".join,
)
def test_each_record_is_what_verify_finds(options, tmp_path):
    result = lapspec("census", 4, *options, "--jobs", 1, "--out", tmp_path / "out", "--json")
    records = [json.loads(line) for line in (tmp_path / "out").read_text().splitlines()]
    assert (result.status, result.err) == (0, "")
    totals = [result.json[key] for key in ("graphs", "cases", "failures")]
    assert totals == [6, 6 if "all" in options else 24, 0]
    assert result.json["ranks"] == Counter(str(r["rank"]) for r in records)
    for r in records:
        alone = lapspec(
            "verify", f"g6:{r['graph6']}", *options, "--observe", r["observe"], "--json"
        )
        found = alone.json["estimate"]
        assert (r["ok"], r["rank"], r["polynomial"]) == (True, found["rank"], found["polynomial"])


def wrong_eigenvalues(transfer):
    return Recurrence(
        4, Transfer(transfer.numerator, transfer.denominator + fmpq_poly([1], 10**30))
    )


def wrong_weights(transfer):
    return Recurrence(4, Transfer(transfer.numerator * 2, transfer.denominator))


def wrong_rank(transfer):
    return Recurrence(3, transfer)


def no_answer(transfer):
    return Recurrence(4, None)


def crash(transfer):
    raise ZeroDivisionError("planted")


def plant(monkeypatch, fault):
    """Spoil the estimator whenever the rank is 4."""
    sound = exact.shortest_recurrence

    def faulty(*arguments):
        found = sound(*arguments)
        return fault(found.transfer) if found.order == 4 else found

    for module in exact, cases:
        monkeypatch.setattr(module, "shortest_recurrence", faulty)


@pytest.mark.parametrize("fault", [wrong_eigenvalues, wrong_weights, wrong_rank, no_answer])
@pytest.mark.parametrize(
    "options",
    [["--seed", 5], ["--agent", DOUBLE_INTEGRATOR, "--x0", "-1,2,4,8"], ["--time", "continuous"]],
    ids=["integrators", "agents", "continuous"],
)
def test_a_planted_fault_fails_with_a_command_that_reproduces_it(fault, options, monkeypatch):
    spoilt = lapspec("census", 4, *options, "--jobs", 1, "--json").json["ranks"]["4"]
    plant(monkeypatch, fault)
    result = lapspec("census", 4, *options, "--jobs", 1)
    assert result.status == 1
    assert result.out.startswith(f"6 graphs, 24 cases, {spoilt} failures\n")
    line = next(line for line in result.out.splitlines() if "lapspec verify" in line)
    command = shlex.split(line)[1:]
    assert lapspec(*command).status == 1
    monkeypatch.undo()
    assert lapspec(*command, "--json").json["estimate"]["rank"] == 4


def test_a_crash_is_a_failure_and_is_remembered_on_resuming(monkeypatch, tmp_path):
    spoilt = lx.census(5).ranks[4]
    plant(monkeypatch, crash)
    result = lx.census(5, out=tmp_path / "out", survey=True)
    assert not result
    assert (result.cases, result.failures, len(result.first_failures)) == (105, spoilt, 10)
    assert result.first_failures[0].reason == "ZeroDivisionError: planted"
    monkeypatch.undo()
    assert lx.census(5, out=tmp_path / "out", survey=True) == result
    again = lapspec("census", 5, "--survey", "--out", tmp_path / "out")
    assert again.status == 1
    assert f"and {spoilt - 10} more" in again.out


def test_the_estimator_is_given_the_samples_and_its_own_answers_and_nothing_else(monkeypatch):
    graph, sound, given, answers = nx.lollipop_graph(3, 2), cases.shortest_recurrence, [], [0]

    def spy(samples, nodes, guess):
        terms = [str(fmpq(samples.series[k], samples.denominator)) for k in range(10)][::-1]
        given.append((terms, nodes, guess in answers))
        answers.append(sound(samples, nodes).transfer.denominator)
        return sound(samples, nodes, guess)

    monkeypatch.setattr(cases, "shortest_recurrence", spy)
    assert lx.census([graph], seed=7).ok
    assert given == [
        (list(map(str, lx.simulate(lx.System(graph, observe=i, seed=7)))), 5, True) for i in graph
    ]


@pytest.mark.parametrize("bits", [40, 200])
def test_a_limit_stops_the_census_and_is_not_recorded_as_a_failure(bits, tmp_path):
    arguments = ["census", "-", "--time", "continuous", "--observe", "all", "--matrix", "adjacency"]
    arguments += ["--tau", 20, "--out", tmp_path / "out"]
    stopped = lapspec(*arguments, "--limit", f"bits={bits}", stdin="Ch")
    assert (stopped.status, stopped.out) == (3, "")
    assert stopped.err.startswith("error: line 1 of standard input, 'Ch': ")
    assert lapspec(*arguments, stdin="Ch").status == 0


def test_progress_counts_the_graphs(small_batches):
    reports = []
    with progress.listening(lambda *report: reports.append(report)):
        lx.census(5)
    assert len(reports) > 2
    assert reports == sorted(reports)
    assert reports[-1] == ("census, 0 failures: graph", 21, 21)


def test_a_result_can_be_pickled():
    result = lx.census(3, lx.Continuous("1/2"), survey=True)
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_failure_of_one_sensor_fails_its_sets(monkeypatch):
    plant(monkeypatch, wrong_weights)
    result = lx.census(["Ch"], sensors=2)
    command = shlex.split(result.first_failures[0].command)[1:]
    assert result.failures == 6 and command[-4:] == ["--output", "0", "--output", "1"]
    assert lapspec(*command).status == 1
