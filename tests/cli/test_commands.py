import json
import os
import signal
import subprocess
import sys

import networkx as nx
import pytest
from terminal import lapspec, refusal

PYTHON = [sys.executable, "-m", "lapspec_exact"]
AGENT = '{"A": [[1, 1], [0, 1]], "beta": [0, 1], "gamma": [1, 0]}'


def exact_forms(entries):
    return [entry["exact"] for entry in entries]


def test_the_papers_first_experiment():
    report = lapspec("verify", "ba:10,2,1", "--json").json
    assert (report["ok"], report["nodes"], report["edges"], report["hidden"]) == (True, 10, 16, [])
    found = report["estimate"]
    assert (found["status"], len(found["eigenvalues"]), found["samples"]) == ("proved", 10, 20)


@pytest.mark.parametrize(
    "text", ["# x0\n5.0e-01\n-1\n2\n", "0.5 -1 2", "1/2, -1, 2\r\n", "[\n 0.5,\n -1,\n 2\n]"]
)
def test_an_initial_state_in_a_file(tmp_path, text):
    (tmp_path / "x0.txt").write_text(text)
    report = lapspec("verify", "path:3", "--x0", tmp_path / "x0.txt", "--json").json
    assert report["x0"] == ["1/2", "-1", "2"]


@pytest.mark.parametrize("text, cause", [("0,5\n1,5\n", "one series"), ("# none\n", "length 0")])
def test_a_table_is_no_initial_state(tmp_path, text, cause):
    (tmp_path / "x0.txt").write_text(text)
    assert cause in refusal("verify", "path:4", "--x0", tmp_path / "x0.txt")


def test_hidden_modes_in_json():
    report = lapspec("verify", "cycle:12", "--time=continuous", "--observe=0,4,8", "--json").json
    assert exact_forms(report["estimate"]["eigenvalues"]) == ["0", "2", "4"]
    assert exact_forms(report["hidden"]) == ["2 - sqrt(3)", "1", "3", "2 + sqrt(3)"]
    assert {(h["cause"], h["multiplicity"]) for h in report["hidden"]} == {("unobservable", 2)}
    factors = [report["hidden_factors"][h["factor"]] for h in report["hidden"]]
    assert factors == [["1", "-4", "1"], ["-1", "1"], ["-3", "1"], ["1", "-4", "1"]]


def test_the_json_of_an_estimate():
    model = ["--time", "continuous", "--tau", "log(2)"]
    samples = lapspec("simulate", "path:3", *model).out
    found = lapspec("estimate", "-", *model, "--nodes", 3, "--json", stdin=samples).json
    expected = {
        "status": "proved",
        "rank": 3,
        "spare": 0,
        "assumptions": ["at most 3 nodes", "|Im λ|·τ < π"],
        "polynomial": ["0", "3", "-4", "1"],
        "factors": [["0", "1"], ["-1", "1"], ["-3", "1"]],
        "eigenvalues": [
            {"re": x, "im": "0", "radius": "0", "exact": x, "factor": i, "order": 1}
            | {"guarantee": "proved"}
            for i, x in enumerate("013")
        ],
    }
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize("written", [[], ["--json"]])
@pytest.mark.parametrize("model", [[], ["--step", "0.1"], ["--agent", AGENT]])
def test_simulate_feeds_estimate(model, written):
    samples = lapspec("simulate", "petersen", "--matrix=laplacian", *model, *written).out
    found = lapspec("estimate", "-", *model, "--nodes", 10, "--json", stdin=samples).json
    assert (found["status"], exact_forms(found["eigenvalues"])) == ("proved", ["0", "2", "5"])


@pytest.mark.parametrize("written", [[], ["--json"]])
def test_samples_past_pythons_digit_limit(written):
    big = "7" * 5000
    samples = lapspec("simulate", f'[["1/{big}", 1], [0, 2]]', *written).out
    found = lapspec("estimate", "-", "--nodes", 2, "--json", stdin=samples).json
    assert exact_forms(found["eigenvalues"]) == [f"1/{big}", "2"]
    assert lapspec("estimate", "-", "--weights", stdin=samples).status == 0


def test_digits_are_correctly_rounded():
    lines = lapspec("simulate", "path:2", "--time=continuous", "--x0=1,-1", "--digits=12").out
    # e^0, e^-2, e^-4, e^-6
    expected = ["1.00000000000", "0.135335283237", "0.0183156388887", "0.00247875217667"]
    assert [line for line in lines.splitlines() if not line.startswith("#")] == expected


@pytest.mark.parametrize(
    ("name", "nodes", "edges"),
    [
        ("star:5", 5, 4),
        ("complete:4", 4, 6),
        ("grid:2,3", 6, 7),
        ("g6:Bg", 3, 2),
        ("karate", 34, 78),
    ],
)
def test_named_graphs(name, nodes, edges):
    report = lapspec("verify", name, "--json").json
    assert [report[key] for key in ("ok", "nodes", "edges", "weighted")] == [
        True,
        nodes,
        edges,
        False,
    ]


def test_labels_may_hold_colons_commas_and_control_codes(tmp_path):
    labels = ["a:1", "b,c", "[red]\x1b[31m"]
    path = tmp_path / "graph.json"
    path.write_text(json.dumps(nx.node_link_data(nx.path_graph(labels))))
    observe = f'--observe=a:1,"b,c:-1/2",{labels[2]}'
    report = lapspec("verify", path, observe, "--json").json
    assert report["observe"] == dict(zip(labels, ["1", "-1/2", "1"], strict=True))
    for text in (lapspec("verify", path, observe).out, lapspec("observers", path).out):
        assert r"[red]\x1b[31m" in text


def test_an_agent_in_a_file(tmp_path):
    (tmp_path / "agent.json").write_text(AGENT)
    out = lapspec("simulate", "path:3", "--x0=1,2,4", "--agent", tmp_path / "agent.json").out
    assert out.split()[-7:] == ["0", "1", "6", "45/2", "66", "345/2", "423"]


def test_a_time_column_supplies_tau():
    table = "t,y\n0,8\n0.5,4\n1,2\n"
    found = lapspec("estimate", "-", "--time=continuous", "--json", stdin=table)
    assert exact_forms(found.json["eigenvalues"]) == ["2*log(2)"]
    overridden = lapspec("estimate", "-", "--time=continuous", "--tau=1", "--json", stdin=table)
    assert exact_forms(overridden.json["eigenvalues"]) == ["log(2)"]
    assert "steps by 1/2" in overridden.err


def test_facts_and_observers():
    facts = lapspec("verify", "path:4", "--matrix=laplacian", "--facts", "--json").json["facts"]
    assert {fact["name"]: fact["value"] for fact in facts}["spanning trees"]["exact"] == "1"
    ranked = lapspec("observers", "star:4", "--json").json["observers"]
    assert [(o["node"], o["sees"]) for o in ranked] == [("1", 3), ("2", 3), ("3", 3), ("0", 2)]


def test_exit_status_3():
    short = lapspec("estimate", "-", "--json", stdin="1\n2\n5\n")
    assert (short.status, short.json["status"], short.json["eigenvalues"]) == (
        3,
        "undetermined",
        [],
    )
    aliased = lapspec("verify", "cycle:3", "--directed", "--time=continuous", "--tau=4")
    assert aliased.status == 3
    assert "looks like 1.5 ± 0.705i; τ = 2 avoids it" in aliased.out


def test_exit_status_1(monkeypatch):
    monkeypatch.setattr("lapspec_exact.verification.verify.exact_samples", lambda system: [1] * 6)
    result = lapspec("verify", "path:3")
    assert (result.status, "FAILED" in result.out) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("path:3 --observe 9", "unknown node"),
        ("path:3 --observe 0,0", "twice"),
        ("path:3 --observe 0:x", "observe at node 0"),
        ("path:3 --x0 1,2", "x0 has length 2"),
        ("path:3 --x0 1,nan,2", "x0[1]"),
        ("path:3 --time continuous --tau 0", "tau must be positive"),
        ("path:3 --time continuous --tau exit()", "tau must be a rational"),
        ("path:3 --tau 2", "--time continuous"),
        ("path:3 --time continuous --step 1", "--step is for discrete time"),
        ("path:3 --time sometimes", "--time"),
        ("path:3 --digits 0", "digits"),
        ("path:3 --wrong", "--wrong"),
        ("path:1", "degree 0"),
        ("path:0", "no nodes"),
        ("path:x", "path:N"),
        ("ba:3,5,1", "1 ≤ M < N"),
        ("ring:5", "neither a file nor"),
        ("missing.gml", "cannot read"),
        ("[[1,2]]", "must be square"),
        ("[[1,2]", "not valid JSON"),
        ("path:1000000000", "--limit nodes=N"),
        ("path:4 --limit nodes=3", "limit of 3"),
        ("path:4 --limit speed=3", "--limit takes"),
        ('path:3 --agent {"A":[[1,2]],"beta":[1],"gamma":[1]}', "A must be square"),
        ('path:3 --agent {"A":[[1]],"beta":[1,2],"gamma":[1]}', "beta has length 2"),
        ('path:3 --agent {"A":[[1]],"beta":[1]}', "lacks the field gamma"),
        ('path:3 --agent {"A":[[1]],"beta":[1],"gamma":[0]}', "identically zero"),
        ('path:3 --agent {"A":[[true]],"beta":[1],"gamma":[null]}', "the agent's"),
        ('path:3 --agent {"A":', "the agent is not valid JSON"),
    ],
)
def test_bad_input_exits_2_with_one_line(arguments, cause):
    assert cause in refusal("verify", *arguments.split())


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "is empty"), ("1\nNaN\n3\n", "line 2"), ("3\n1\n4\n1\n", "exceeds nodes = 1")],
)
def test_bad_samples_exit_2_with_one_line(text, cause):
    assert cause in refusal("estimate", "-", "--nodes", 1, stdin=text)


def test_a_small_estimate_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", *PYTHON[1:], "estimate", "-"]
    result = subprocess.run(command, input=b"0\n1\n1\n2\n3\n", capture_output=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in result.stderr.decode().splitlines()}
    assert "flint" in loaded
    assert not loaded & {"sympy", "numpy", "networkx", "scipy", "matplotlib"}


def test_a_terminal_that_lacks_unicode():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    command = [*PYTHON, "verify", "path:2", "--time=continuous", "--json"]
    out = subprocess.run(command, capture_output=True, check=True, env=environment).stdout
    assert "|Im λ|·τ < π" in json.loads(out)["estimate"]["assumptions"]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_sees_progress_and_ctrl_c_ends_it_cleanly():
    ours, theirs = os.openpty()
    with subprocess.Popen(
        [*PYTHON, "verify", "ba:1500,3,1"],
        stdout=subprocess.PIPE,
        stderr=theirs,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        seen = b""
        while b"simulating" not in seen:
            seen += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        assert (process.stdout.read(), process.wait()) == (b"", -signal.SIGINT)
    os.close(ours)


def test_redirected_output_is_utf_8_whatever_the_code_page():
    environment = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    environment.pop("PYTHONIOENCODING", None)
    command = [*PYTHON, "verify", "path:2", "--time=continuous"]
    assert "λ".encode() in subprocess.check_output(command, env=environment)
