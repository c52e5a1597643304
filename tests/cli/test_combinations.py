"""Options in pairs give the right eigenvalues, or are refused or warned of by name."""

import functools
import json
import random
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import typer.main

import lapspec_exact as lx
from tests.terminal import lapspec, refusal

LAG = '{"A":[[0.5,0.25],[0.125,0]],"beta":[1,1],"gamma":[1,0]}'
VEHICLE = '{"A":[[0,1],[0,0]],"beta":[1,0],"gamma":[1,0],"coupling":[[0,0],[1,2]]}'
MODEL = [
    "--time=continuous",
    "--step=1/4",
    "--step=sqrt(2)/8",
    f"--agent={LAG}",
    f"--agent={VEHICLE}",
]
NETWORK = ["--matrix=normalized", "--matrix=adjacency", "--weight=0,1=sqrt(2)"]
OUTPUT = ["--observe=0:sqrt(2),2", "--output=0 --output=1"]
STATE = ["--x0=1,sqrt(2),0", "--run=1,0,0 --run=random"]
SYSTEM = MODEL + NETWORK + OUTPUT + STATE
MARKUP = ["--markdown", "--latex"]
COMMANDS = {
    "verify path:3": [*SYSTEM, *MARKUP, "--weights", "--facts", "--certificate=proof.json"],
    "explain path:3": [*SYSTEM, *MARKUP],
    "prove path:3": [*MODEL, *NETWORK, *OUTPUT, *MARKUP, "--json", "--weight=1,2=w"],
    "observers path:3": [*MODEL, *NETWORK, *MARKUP, "--json", "--cover"],
    "precision path:3": [*SYSTEM, *MARKUP, "--json"],
    "vectors path:3 --out=vectors": [*SYSTEM, *MARKUP, "--nodes=4"],
    "census 3 --jobs=1": [*MODEL, *NETWORK[:2], STATE[0], "--json", "--survey", "--observe=all"],
}
READING = ["--weights", "--facts", "--undirected", "--column=1", "--tolerance=1e-12"]


@pytest.fixture(autouse=True)
def _in_a_folder_with_one_parser(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Building the parser takes longer than most of these commands.
    monkeypatch.setattr(typer.main, "get_command", functools.cache(typer.main.get_command))


def pairs(options, count):
    """A seeded choice among the pairs that do not exclude each other, each as arguments."""
    every = [f"{a} {b}".split() for a, b in combinations(options, 2) if slot(a) != slot(b)]
    return random.Random(0).sample(every, count)


def slot(option):
    flag = option.partition("=")[0]
    return {"--step": "--time", "--output": "--observe", "--run": "--x0"}.get(flag, flag)


def spectrum(arguments):
    given = dict(argument.partition("=")[::2] for argument in arguments)
    w = 2**0.5 if "--weight" in given else 1
    W = np.array([[0, w, 0], [w, 0, 1], [0, 1, 0]])
    d = W.sum(axis=1)
    matrices = {
        "walk": W / d[:, None],
        "laplacian": np.diag(d) - W,
        "adjacency": W,
        "normalized": np.eye(3) - W / np.sqrt(np.outer(d, d)),
    }
    default = "laplacian" if given.keys() & {"--time", "--step"} else "walk"
    return np.sort(np.linalg.eigvals(matrices[given.get("--matrix", default)]).real)


def values(entries):
    return [complex(float(entry["re"]), float(entry["im"])) for entry in entries]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_pair_of_options_works(command):
    for pair in pairs(COMMANDS[command], 10):
        result = lapspec(*command.split(), *pair)
        is_refused = "--json" in pair and not set(pair).isdisjoint(MARKUP)
        if command.startswith("census"):  # which needs rational numbers
            is_refused = any("sqrt" in word or "normalized" in word for word in pair)
        assert (result.status, result.err.count("error: ")) == ((2, 1) if is_refused else (0, 0)), (
            pair
        )
        assert "=…" not in result.err, "advice is worded for Python"


def test_what_verify_sees_and_hides_is_the_spectrum():
    for pair in pairs(SYSTEM, 20):
        report = lapspec("verify", "path:3", *pair, "--json").json
        found = values(report["estimate"]["eigenvalues"] + report["hidden"])
        assert report["ok"], pair
        assert np.sort(found) == pytest.approx(spectrum(pair), abs=1e-9), pair


def test_estimate_reads_whatever_simulate_writes():
    draw = random.Random(0)
    for pair in pairs(SYSTEM, 20):
        form = draw.choice([[], ["--json"], ["--digits=16"], ["--digits=16", "--json"]])
        samples = lapspec("simulate", "path:3", *pair, *form, "--samples=12").out
        known = [x for x in pair if x in MODEL or x.startswith("--matrix")]
        known += draw.sample(READING, 2)
        result = lapspec("estimate", "-", "--nodes=3", *known, "--json", stdin=samples)
        assert result.status == 0, (pair, form, known, result.err)
        found = values(result.json["eigenvalues"])
        assert max(min(abs(spectrum(pair) - z)) for z in found) < 1e-4, (pair, form, known)


@pytest.mark.parametrize("layout", ["json", "csv", "after a ramp"])
def test_irrational_samples_are_not_tried_as_times(layout):
    y = [f"{2**k}*sqrt(2)" for k in range(10)]
    if layout == "after a ramp":
        y = [*map(str, range(5)), *y[:5]]
    texts = {"csv": "".join(f"{k},{x}\n" for k, x in enumerate(y))}
    Path("y").write_text(texts.get(layout, json.dumps({"samples": y})))
    assert list(map(str, lx.read_samples("y").values)) == y


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("verify path:2 --format=edgelist", "--format"),
        ("verify [[1]] --variable=A", "--variable"),
        ("verify path:2 --x0=ones --seed=1", "--seed"),
        ("verify path:2 --field=sqrt(2)", "--field"),
        ("verify path:2 --json --digits=3", "--digits"),
        ("census 2 --jobs=1 --x0=ones --seed=1", "--seed"),
        ("observers path:2 --time=continuous --tau=2", "--tau"),
        (f"observers path:2 --agent={LAG}", "--agent"),
        ("estimate - --matrix=laplacian", "--matrix"),
        ("audit path:2 --answers=1,-1 --column=2", "--column"),
        ("check --print-checker --latex", "--latex"),
    ],
)
def test_an_option_that_changes_nothing_is_named(line, flag):
    result = lapspec(*line.split(), stdin="1\n2\n4\n")
    assert result.status == 0
    assert result.err.startswith(f"warning: {flag} has no effect ")
    assert result.err.count("\n") == 1


def test_a_seed_is_used_if_any_run_is_random():
    assert lapspec("simulate", "path:2", "--run=ones", "--run=random", "--seed=1").err == ""


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("simulate mine.svg --out=mine.svg", "--out 'mine.svg' would overwrite an input"),
        ("estimate mine.svg --plot=mine.svg", "--plot 'mine.svg' would overwrite an input"),
        ("grade --answers=mine.svg --save=mine.svg", "--save 'mine.svg' would overwrite an input"),
        ("verify path:2 --plot=new.svg --certificate=./new.svg", "name the same file"),
        ("verify path:2 --output=0,0", "--output lists node 0 twice"),
        ("verify path:2 --output=0 --output=7", "output 1 names the unknown node '7'"),
        ("verify path:2 --run=1", "run 0 has length 1"),
        ("census 3 --x0=1,sqrt(2),0", "a census needs rational numbers"),
        ("vectors path:2 --out=v --models=continuous", "no case is selected by --models"),
    ],
)
def test_a_clash_is_refused_by_name(line, words):
    Path("mine.svg").write_text("a b\nb c\n")
    assert words in refusal(*line.split())
    assert Path("mine.svg").read_text() == "a b\nb c\n"


def test_a_late_start_with_an_agent_is_an_assumption():
    """The tail of a run is no run, so its eigenvalues are wrong unless the run begins there."""
    model = lx.Discrete(lx.Agent(**json.loads(LAG)))
    y = lx.simulate(lx.System(nx.path_graph(3), model), 6)
    found = lx.estimate([0, 0, *y], model, nodes=3, start=2)
    assert found.eigenvalues == (-1, 0, 1)
    assert found.assumptions[-1].startswith("the run begins at sample 2")
    assert lx.estimate(y, model, nodes=3, start=0).assumptions == found.assumptions[:-1]


def test_a_late_start_says_what_it_may_lose():
    y = lx.simulate(lx.System(nx.path_graph(3)), 8)
    found = lx.estimate(y, nodes=3, start=1)
    assert (found.eigenvalues, found.note_codes) == ((-1, 1), ["late_start"])


def test_a_result_of_the_wrong_kind_is_refused():
    system = lx.System(nx.path_graph(2))
    with pytest.raises(lx.InputError, match="expected an Estimate"):
        lx.network_facts(lx.verify(system))
    with pytest.raises(lx.InputError, match="not a System"):
        lx.best_observers(system)


def test_an_audit_says_what_it_does_not_use_of_a_file():
    audit = ("audit", "path:2", "--time=continuous", "--data=-")
    both = lapspec("simulate", "path:2", "--output=0", "--output=1").out
    assert "choose one with --column" in refusal(*audit, stdin=both)
    uneven = "t,y\n" + "".join(f"{t},{1 + np.exp(-2 * t)}\n" for t in (0, 0.3, 1.4, 1.9, 3.7))
    assert "the file's times are uneven" in lapspec(*audit, stdin=uneven).err


def test_facts_from_too_few_samples_do_not_blame_the_graph():
    assert "not proved" in refusal("estimate", "-", "--facts", stdin="1\n2\n")
    assert "not proved" not in refusal("estimate", "-", "--facts", "--nodes=1", stdin="1\n2\n")


def test_zero_counts_in_a_channel_that_sees_part_of_an_irrational_spectrum():
    M = [[0, 0, 0], [0, "sqrt(2)", 0], [0, 0, "sqrt(3)"]]
    assert lx.verify(lx.System(M, observe="all", runs=[[1, 1, 0], "ones"])).ok


@pytest.mark.parametrize(
    "line",
    [
        f"explain path:2 --agent={VEHICLE}",
        f"prove path:2 --agent={VEHICLE}",
        "estimate - --step=1/4 --nodes=2 --state-bound=3",
    ],
)
def test_latex_has_a_command_for_every_symbol(line):
    document = lapspec(*line.split(), "--latex", stdin="2\n3/2\n5/4\n9/8\n").out
    assert "Gamma" in document or "Vert" in document
    assert document.isascii()
    assert "U+" not in document
