"""Honest certificates pass, and no altered, forged or malformed one does."""

import ast
import copy
import json
import pickle
import random
import subprocess
import sys
from fractions import Fraction
from functools import cache, reduce
from operator import getitem
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import sympy
from flint import fmpq
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.certificates import checker, workload
from lapspec_exact.models.model import Stepped

DOUBLE = lx.Agent([[1, 1], [0, 1]], [0, 1], [1, 0])
MIXED = lx.Agent([["1/2", 1], [2, "-1/3"]], [1, 2], [3, 1])
COUPLED = lx.Agent([[0, 1], [0, 0]], [1, 0], [1, 0], coupling=[[0, 0], [1, 2]])
CYCLIC = lx.Agent(  # its samples give moments only after elimination
    [[1, 0, 0], [0, 1, -1], [-1, -1, 1]], [-1, 2, 0], [0, -1, 0], [[0, 0, 2], [2, 0, 0], [0, 1, 0]]
)
RING = nx.cycle_graph(3, create_using=nx.DiGraph)
PATH = nx.path_graph(4)
STALL = [1, 1, 1, "5/4", 1, "21/16", 1, "85/64"]
# ν_k = 2^k - 4 is zero at k = 2.
CROSSING = lx.Continuous("log(2)", lx.Agent([[1, 0], [0, 0]], [1, -4], [1, 1]))
# The Laplacian of the path shows just 2 - √2 from the first, and just 2 + √2 from the second.
FIEDLER, CONJUGATED = [1, "sqrt(2) - 1", "1 - sqrt(2)", -1], [1, "-sqrt(2) - 1", "1 + sqrt(2)", -1]
DIGRAPH = nx.DiGraph([(0, 1, {"weight": 2}), (1, 2, {"weight": "1/3"}), (2, 0)])
SENSORS = lx.System(DIGRAPH, lx.Continuous(agent=COUPLED), outputs=[0, 2])

VEHICLE = lx.Agent(COUPLED.A, "any", COUPLED.gamma, COUPLED.coupling)
VEHICLES = lx.System(nx.path_graph(3), lx.Continuous(agent=VEHICLE), x0=[[1, 0], [0, 2], [4, -1]])
TWINS = lx.Discrete(lx.Agent([[0, 0], [0, 1]], "any", [1, 1]))
# This coupling gives no moments, so the whole signal is certified though there is a β.
SWAP = lx.Agent([[1, 2], [0, "1/3"]], [1, 0], [1, 0], coupling=[[0, 1], [1, 0]])

SOURCES = {
    "any state": (VEHICLES,),
    "any state, samples": ([4, 5, 9, 20, 51, 140, 399, 1160], TWINS, 2),
    "any state, sensors": (lx.System(PATH, TWINS, outputs=[0, 1], runs=["random", "ones"]),),
    "any state, proof": (lx.prove(VEHICLES),),
    "no moments": (lx.System(nx.path_graph(3), lx.Discrete(SWAP, step="1/2")),),
    "lazy walk": (lx.System(PATH, Stepped((fmpq(1, 2), fmpq(1, 2)))),),
    "coupled sensors": (SENSORS,),
    "proof": (lx.prove(SENSORS),),
    "runs": (lx.System(nx.path_graph(3), outputs=[0, 1], runs=["ones", "random"]),),
    "coupled samples": (
        lx.simulate(lx.System(PATH, lx.Discrete(COUPLED))),
        lx.Discrete(COUPLED),
        4,
    ),
    "two columns": ([[1, 1], [2, 3], [4, 9]], None, 2),
    "conjugates": (lx.System(PATH, runs=[FIEDLER, CONJUGATED], matrix="laplacian"),),
    "normalized": (lx.System(nx.path_graph(3), matrix="normalized"),),
    "walk": (lx.System(nx.bull_graph(), observe={0: 1, 3: "1/2"}),),
    "step and agent": (lx.System(PATH, lx.Discrete(MIXED, step="1/3")),),
    "delayed agent": (lx.System(PATH, lx.Discrete(DOUBLE), matrix="adjacency"),),
    "complex": (lx.System(RING, lx.Continuous()),),
    "continuous agent": (lx.System(nx.path_graph(3), lx.Continuous("1/2", MIXED)),),
    "jordan": (lx.System(nx.path_graph(4, create_using=nx.DiGraph), matrix="laplacian"),),
    "rank 0": (lx.System(PATH, x0=[0] * 4),),
    "samples": (STALL, None, 4),
    "consistent": (STALL[:3], None, 4),
    "no bound": ([0, 1, 1, 2],),
    "nilpotent": ([0, 0, 1, 0, 0, 0], None, 3),
    "modes": ([2, "3/4", "5/16", "9/64"], lx.Continuous(), 2),
    "gains": (lx.simulate(lx.System(nx.path_graph(3), CROSSING)), CROSSING, 3),
}


@cache
def made(name):
    return lx.certify(*SOURCES[name])


def honest(name):
    return made(name).as_dict()


def failure(data):
    return lx.check_certificate(data).failure


def said(data, label):
    return " | ".join(text for kind, text in lx.check_certificate(data).findings if kind == label)


def places(data, path=()):
    items = data.items() if isinstance(data, dict) else enumerate(data)
    for key, value in items:
        yield (*path, key), value
        if isinstance(value, dict | list):
            yield from places(value, (*path, key))


def changed(data, path, *value):
    data = copy.deepcopy(data)
    parent = reduce(getitem, path[:-1], data)
    if value:
        parent[path[-1]] = value[0]
    else:
        del parent[path[-1]]
    return data


def accepted(data):
    try:
        return lx.check_certificate(data).ok
    except lx.InputError:
        return False


@pytest.mark.parametrize("name", SOURCES)
def test_honest_certificates_pass_and_their_discs_hold_sympys_roots(name):
    assert failure(made(name)) is None
    data = checker.load(made(name).text.encode())
    p = sympy.Poly(data["polynomial"][::-1], sympy.Symbol("x"))
    expected = [(z, order) for f, order in p.sqf_list()[1] for z in f.nroots(40)]
    discs = [(root, max(f["orders"])) for f in data["factors"] for root in f["roots"]]
    assert len(discs) == len(expected)
    for z, order in expected:
        near = [
            k
            for disc, k in discs
            if abs(z - sympy.Rational(disc["re"]) - sympy.I * sympy.Rational(disc["im"]))
            <= sympy.Rational(disc["radius"]) + 1e-35
        ]
        assert near == [order]


def test_the_polynomials_are_the_known_ones():
    assert honest("complex")["polynomial"] == ["0", "3", "-3", "1"]
    assert honest("step and agent")["polynomial"] == ["0", "-4", "10", "-6", "1"]
    # s²(s + 1)²(s² + 6s + 3) from the eigenvalues 0, 1 and 3
    assert honest("any state")["polynomial"] == ["0", "0", "3", "12", "16", "8", "1"]
    assert honest("any state")["system"]["eigenvalues"]["polynomial"] == ["0", "3", "-4", "1"]
    assert honest("lazy walk")["polynomial"] == ["1/4", "0", "-5/4", "0", "1"]
    assert honest("proof")["polynomial"] == ["0", "3", "-10/3", "1"]
    assert honest("two columns")["polynomial"] == ["6", "-5", "1"]
    assert [f["orders"] for f in honest("conjugates")["factors"]] == [[1, 0], [0, 1]]
    assert honest("modes")["polynomial"] == ["1/8", "-3/4", "1"]
    assert honest("gains")["polynomial"] == ["-1/16", "11/16", "-13/8", "1"]  # 1, 1/2 and 1/8


def test_version_1_is_written_just_where_it_suffices():
    newer = [name for name in SOURCES if honest(name)["version"] == 2]
    assert newer == list(SOURCES)[: list(SOURCES).index("walk")]
    released = Path(__file__).parents[1] / "release/0.2.0/certificates/derivatives-agent.json"
    spring = lx.Continuous(agent=lx.Agent([[0, 1], [-1, 0]], [1, 0], [1, 0]))
    assert lx.certify(lx.System(RING, spring)).text == released.read_text()


def altered(data):
    """Each place in a certificate, with copies in which it is changed or left out."""
    words = {"kind": ["discrete", "derivatives", "continuous"], "status": ["proved", "consistent"]}
    words |= {"matrix": ["walk", "laplacian", "adjacency", "normalized"], "format": ["other"]}
    words |= {"radius": ["9"], "low": ["9"], "high": ["-9"], "states": ["other"]}
    for path, value in places(data):
        if isinstance(value, dict | list):
            others = [None, type(value)()]
        elif value is None or isinstance(value, int):
            others = ["1/2"] if value is None else [value + 1]
        else:
            others = words.get(path[-1]) or [str(Fraction(value) + Fraction(1, 7))]
        trials = [changed(data, path, other) for other in others if other != value]
        yield path, [*trials, changed(data, path)]


# These changes leave a true certificate. The weight of a node's only edge cancels in the walk
# matrix, and no sample depends on a coupled agent's last moment. Version 2 states its law, so its
# kind only says whether the values are called samples or derivatives.
HARMLESS = {
    "walk": [("system", "edges", i, "weight") for i in (8, 9)],
    "proof": [("kind",), ("moments", 0, 6), ("moments", 1, 6)],
    "conjugates": [("kind",)],
    "normalized": [("kind",)],
    "any state": [("kind",), ("system", "eigenvalues")],
}


@pytest.mark.parametrize("name", [*HARMLESS, "step and agent", "complex", "jordan", "gains"])
def test_every_altered_field_is_rejected(name):
    survivors = [path for path, trials in altered(honest(name)) if any(map(accepted, trials))]
    # Without its system a certificate is still true, and says that it assumes the samples.
    assert [path for path in survivors if path != ("system",)] == HARMLESS.get(name, [])


def test_dropping_the_system_weakens_what_is_said():
    data = honest("walk")
    assert "come from the system" in said(data, "established") and not said(data, "assumed")
    data["system"] = None
    assert "come from the system" not in said(data, "established")
    assert "from at most 5 nodes" in said(data, "assumed")


@pytest.mark.parametrize(
    "name, label, text",
    [
        ("consistent", "not shown", "a longer recurrence may be true"),
        ("no bound", "not shown", "none is spare"),
        ("complex", "not shown", "only derivatives at t = 0"),
        ("complex", "complex root", "1.5 - 0.866025403784438"),
        ("jordan", "real root", "1 +/- 0, order 3"),
        ("modes", "not shown", "|Im lambda|*tau < pi"),
        ("gains", "assumed", "the gains are the outputs of one agent"),
        ("proof", "established", "no initial state shows any other root"),
        ("conjugates", "real root", "order 0, 1 by channel"),
        ("rank 0", "established", "no root"),
        ("step and agent", "established", "-1/3*M + 1*I with the certificate's agent"),
    ],
)
def test_it_says_where_it_stops(name, label, text):
    assert text in said(honest(name), label)
    assert ("for ever" in said(honest(name), "established")) == (honest(name)["status"] == "proved")


def linear(root, order=1):
    roots = [{"re": str(root), "im": "0", "radius": "0"}]
    return {"polynomial": [str(-root), "1"], "order": order, "roots": roots}


def forged(samples, polynomial, factors, **fields):
    texts = {"samples": list(map(str, samples)), "polynomial": list(map(str, polynomial))}
    return honest("no bound") | texts | {"factors": factors} | fields


def fibonacci(*discs):
    roots = [dict(zip(("re", "im", "radius"), disc, strict=True)) for disc in discs]
    return changed(honest("no bound"), ("factors", 0, "roots"), roots)


GOLDEN, CONJUGATE = ("1.618", "0", "0.001"), ("-0.618", "0", "0.001")
POWERS = [1, 2, 4, 8, 16, 32]


@pytest.mark.parametrize(
    "data, why",
    [
        (lambda: forged(POWERS, [6, -5, 1], [linear(2), linear(3)]), "not the shortest"),
        (lambda: forged(POWERS, [4, -4, 1], [linear(2, 2)]), "not the shortest"),
        (lambda: forged([0] * 4, [-1, 1], [linear(1)]), "not the shortest"),
        (lambda: forged([0, 0, 0, 1], [1], []), "fails at moment 3"),
        (lambda: forged([1], [-7, 1], [linear(7)]), "too few for the order 1"),
        (lambda: forged(POWERS, [-4, 2], [linear(2)]), "product is not"),
        (lambda: forged(POWERS, [], []), "do not add up"),
        (lambda: forged(POWERS, [-2, 1], [linear(3)]), "product is not the polynomial"),
        (lambda: forged(POWERS, [-2, 1], [linear(2), linear(3, 0)]), "positive degree and order"),
        (lambda: forged(POWERS, [-2, 1], [linear(2, 10**17)]), "degrees do not add up"),
        (lambda: forged([0, 1, 4, 12], [4, -4, 1], [linear(2), linear(2)]), "overlap"),
        (lambda: forged([1, 0], [0, 1], [linear(0)], kind="continuous"), "0 is not exp"),
        (lambda: honest("consistent") | {"status": "proved"}, "it is consistent"),
        (lambda: honest("no bound") | {"status": "proved"}, "it is consistent"),
        (lambda: honest("no bound") | {"status": "proved", "nodes": 1}, "too few for the order 2"),
        (lambda: honest("rank 0") | {"nodes": 1}, "c must have an entry for each"),
        (lambda: fibonacci(GOLDEN, GOLDEN), "overlap"),
        (lambda: fibonacci(GOLDEN), "there must be 2"),
        (lambda: fibonacci(GOLDEN, ("-0.618", "0", "0")), "no root is shown"),
        (lambda: fibonacci(GOLDEN, ("-0.618", "0", "-0.001")), "no root is shown"),
        (lambda: fibonacci(CONJUGATE, ("1.618", "0.0001", "0.001")), "whether it is real"),
        (lambda: changed(honest("walk"), ("system", "edges"), []), "degree 0"),
        (lambda: changed(honest("gains"), ("gains", 0), "0"), "do not give sample 0"),
        (lambda: changed(honest("delayed agent"), ("samples", 0), "1"), "do not give sample 0"),
        (
            lambda: changed(honest("delayed agent"), ("agent", "beta"), ["0"] * 2),
            "do not give sample 1",
        ),
    ],
)
def test_coherent_forgeries_are_rejected(data, why):
    verdict = lx.check_certificate(data())
    assert why in verdict.failure and (verdict.ok, verdict.findings) == (False, ())


def test_the_stalled_rank_cannot_be_passed_off_as_the_systems():
    system = lx.certify(lx.System(PATH, x0=[1, 1, 1, 2])).as_dict()["system"]
    data = honest("consistent") | {"system": system}
    assert failure(data) is None and "for ever" not in said(data, "established")
    padded = data | {"samples": ["1"] * 5, "status": "proved"}
    assert failure(padded) == "system: it does not give sample 3"


def test_it_accepts_a_recurrence_just_when_the_hankel_matrix_is_regular():
    draw, verdicts = random.Random(0), set()
    for _ in range(150):
        roots = draw.sample(range(-3, 4), draw.randint(1, 4))
        weights = [draw.randint(-1, 2) for _ in roots]
        y = [sum(w * z**k for w, z in zip(weights, roots, strict=True)) for k in range(8)]
        p = sympy.Poly(sympy.prod(sympy.Symbol("x") - z for z in roots)).all_coeffs()[::-1]
        assert accepted(forged(y, p, list(map(linear, roots)))) == all(weights), (roots, weights)
        verdicts.add(all(weights))
    assert verdicts == {True, False}


@pytest.mark.filterwarnings("ignore:the first column rises")
def test_random_systems_are_certified_for_one_state_and_for_all():
    draw, values = random.Random(2), [0, 0, 0, 1, -1, "2/3"]
    models = [lx.Discrete(), lx.Discrete(DOUBLE), lx.Discrete(MIXED, step="2/5")]
    models += [lx.Discrete(COUPLED), lx.Discrete(CYCLIC)]
    for trial in range(24):
        n, numbers = draw.randint(1, 5), values + ["sqrt(3)/2"] * (trial % 4 == 0)
        M = [draw.choices(numbers, k=n) for _ in range(n)]
        outputs = draw.choices(range(n), k=draw.randint(1, 2))
        runs = [draw.choices(numbers, k=n) for _ in range(draw.randint(1, 2))]
        model, matrix = draw.choice(models), draw.choice(["adjacency", "laplacian"])
        system = lx.System(M, model, matrix=matrix, outputs=outputs, runs=runs)
        samples = lx.simulate(system, max(6, model.samples_for(2 * n))), model, n
        for source in ([system], samples, [lx.prove(system)]):
            assert failure(lx.certify(*source)) is None, (M, model, outputs, runs)


@pytest.mark.parametrize(
    "M",
    [
        [[1, 1], ["2e-80", 1]],
        [[1, 1], ["-2e-80", 1]],
        [[0, 1], ["2e-2400", 0]],
        [[0, 1], ["2e2400", 0]],
        [[1, 1], [0, 1 + Fraction(1, 10**50)]],
    ],
    ids=["close", "nearly real", "tiny", "huge", "close rationals"],
)
def test_hard_roots_are_isolated(M):
    assert failure(lx.certify(lx.System(M))) is None


def test_a_network_of_100_nodes():
    system = lx.System(nx.barabasi_albert_graph(100, 3, seed=1))
    assert "200 >= n + r = 100 + 100" in said(lx.certify(system), "established")


def test_long_integers_leave_the_interpreters_limit_alone():
    limit, big = sys.get_int_max_str_digits(), 10**5000 + 7
    data = lx.certify([1, big, big**2], nodes=2).as_dict()
    assert said(data, "real root") == f"1{'0' * 4999}7 +/- 0, order 1"
    assert "fails at moment 2" in failure(changed(data, ("samples", 2), data["samples"][2] + "0"))
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize(
    "path, value, message",
    [
        (("version",), 3, "version must be 1 or 2"),
        (("version",), True, "version must be a whole number"),
        (("format",), "other", "format must be"),
        (("kind",), ["discrete"], "kind must be"),
        (("status",), "approximate", "status must be consistent or proved"),
        (("nodes",), -1, "nodes must be a whole number"),
        (("nodes",), 10**30, "nodes must be a whole number"),
        (("nodes",), 4.0, "nodes must be a whole number"),
        (("samples",), [], "samples must not be empty"),
        (("samples", 2), 0.5, "samples[2] must be a number in a string"),
        (("samples", 2), "1/0", "samples[2] must be"),
        (("samples", 2), "1e999999999", "samples[2] must be"),
        (("samples", 2), "١", "samples[2] must be"),
        (("samples", 2), "1\n", "samples[2] must be"),
        (("step",), "0", "step must be"),
        (("moments",), None, "moments must come"),
        (("agent", "A", 1), ["1"], "agent.A must be square"),
        (("system", "x0"), ["1"], "system needs 4 numbers in x0"),
        (("system", "edges", 1, "to"), 4, "system.edges[1] names no node"),
        (("factors", 0, "roots", 0, "im"), None, "factors[0].roots[0].im must be"),
        (("system", "note\x1b[2J"), "x", "system.'note\\x1b[2J' is not a known field"),
    ],
)
def test_malformed_fields_exit_2_and_are_named(path, value, message):
    data = changed(honest("step and agent"), path, value)
    assert message in refusal("check", "-", stdin=json.dumps(data))


def test_no_value_in_any_place_gives_a_traceback():
    data = honest("step and agent")
    for path, value in places(data):
        if all(key == 0 or isinstance(key, str) for key in path):
            for other in (None, True, -1, 1.5, "x", [[]], {"a": 1}):
                unneeded = (path, other) == (("system",), None) or other is value
                assert accepted(changed(data, path, other)) == unneeded, (path, other)


@pytest.mark.parametrize(
    "content, message",
    [
        (b"", "is empty"),
        (b"\xff\xfe", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b"[1]", "format must be"),
        (b'{"nodes": 1, "nodes": 2}', "'nodes' occurs twice"),
        (b'{"format": "lapspec-certificate", "version": 1}', "agent is missing"),
    ],
    ids=["empty", "binary", "deep", "list", "twice", "missing"],
)
def test_files_that_are_no_certificate(tmp_path, content, message):
    (path := tmp_path / "c.json").write_bytes(content)
    assert message in refusal("check", path)
    assert "cannot read" in refusal("check", tmp_path / "absent.json")


def test_absurd_sizes_are_refused_before_the_work():
    zeros, long = ["0"] * 20_000, "9" * 20_000
    growing = changed(honest("rank 0"), ("system", "edges", 0, "weight"), long)
    growing["system"]["matrix"] = "adjacency"
    agent = {"agent": {"A": [["1"]], "beta": ["1"], "gamma": ["1"]}, "moments": zeros}
    cases = {
        "the numbers": honest("samples") | {"samples": ["9" * 5_000_000]},
        "system": growing | {"samples": zeros},
        "agent": forged(zeros, [1], [], **agent),
        "polynomial": forged(zeros[:4000], [1] * 2001, [], step=f"1/{long}1"),
        "samples": forged([f"1/{10**9 + k}" for k in range(100_000)], [1], []),
    }
    for field, data in cases.items():
        with pytest.raises(lx.InputError, match=f"^{field} would take too long.*limited=False"):
            lx.check_certificate(data)


def test_the_limits_can_be_lifted(monkeypatch, tmp_path):
    made("walk").write(path := tmp_path / "c.json")
    for limit in ("MOST_WORK", "MOST_BYTES"):
        monkeypatch.setattr(workload, limit, 100)
        assert "--no-limit" in refusal("check", path)
        assert lapspec("check", path, "--no-limit").status == 0


def test_the_checker_runs_alone(tmp_path):
    source = lapspec("check", "--print-checker").out
    assert source == Path(checker.__file__).read_text("ascii")
    tree = list(ast.walk(ast.parse(source)))
    modules = [a.name for node in tree if isinstance(node, ast.Import) for a in node.names]
    modules += [node.module for node in tree if isinstance(node, ast.ImportFrom)]
    assert {name.partition(".")[0] for name in modules} <= sys.stdlib_module_names
    (tmp_path / "checker.py").write_text(source)
    data = honest("continuous agent")
    for status, certificate in enumerate([data, data | {"nodes": 2}, data | {"nodes": "3"}]):
        (tmp_path / "c.json").write_text(json.dumps(certificate))
        command = [sys.executable, "-I", "-S", "checker.py", "c.json"]
        alone = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert (alone.returncode, alone.stdout, alone.stderr) == lapspec(
            "check", tmp_path / "c.json"
        )
        assert alone.returncode == status


def test_three_commands_write_certificates(tmp_path):
    path = tmp_path / "c.json"
    result = lapspec("verify", "cycle:12", "--time", "continuous", "--json", "--certificate", path)
    assert json.loads(path.read_text())["polynomial"] == result.json["estimate"]["polynomial"]
    assert lapspec("check", path, "--json").json["ok"] is True
    options = ["--nodes", 1, "--exact", "--certificate", path]
    assert lapspec("estimate", "-", *options, stdin="1\n0.5\n0.25\n").status == 0
    assert "real root     1/2 +/- 0" in lapspec("check", path).out
    assert lapspec("prove", "star:4", "--output=0", "--output=1", "--certificate", path).status == 0
    assert "no initial state shows any other root" in lapspec("check", path).out


@pytest.mark.parametrize(
    "arguments, stdin, status, reason",
    [
        (["estimate", "-"], "1\n2\n5\n", 3, "do not determine an answer"),
        (
            ["verify", "[[1,-1,0],[0,1,-1],[-1,0,1]]", "--time", "continuous", "--tau", 4],
            "",
            3,
            "alias",
        ),
    ],
)
def test_no_answer_gets_no_certificate(tmp_path, arguments, stdin, status, reason):
    result = lapspec(*arguments, "--certificate", tmp_path / "c.json", stdin=stdin)
    assert result.status == status and "no certificate" in result.err and reason in result.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "samples, options, status",
    [
        ("1.000000 0.567668 0.509158 0.501239", ["--time", "continuous"], "approximate"),
        (
            "1.000000 0.567668 0.509158 0.501239",
            ["--time", "continuous", "--integer-matrix"],
            "proved",
        ),
        ("2 3 5 9", ["--tolerance", "1e-9", "--integer-matrix"], "proved"),
    ],
)
def test_rounded_samples_get_no_certificate(tmp_path, samples, options, status):
    options = [*options, "--nodes", 2, "--json", "--certificate", tmp_path / "c.json"]
    result = lapspec("estimate", "-", *options, stdin=samples.replace(" ", "\n"))
    assert result.json["status"] == status
    assert result.status == 2 and "rounded" in result.err and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "source, reason",
    [
        (lambda: [[1.0, 0.5, 0.25]], "rounded samples"),
        (lambda: [lx.simulate(lx.System(PATH, lx.Continuous())), lx.Continuous()], "exponentials"),
        (lambda: [[0] * 4, lx.Continuous(1, MIXED)], "agent's own output holds exponentials"),
        (lambda: [lx.verify(lx.System(PATH), STALL)], "it is not so that"),
        (lambda: [[1, 1, 1], lx.Continuous(agent=COUPLED)], "these agents give no moments"),
        (lambda: [lx.prove(nx.Graph([(0, 1, {"weight": sympy.Symbol("w")})]))], "are symbols"),
        (
            lambda: [[0.1], lx.Continuous(1, COUPLED), 10**18],
            r"do not determine.*; and the bound.*; and rounded.*; and in continuous time",
        ),
        (lambda: [lx.estimate(STALL)], "give certify the samples"),
        (lambda: [lx.System(PATH), lx.Discrete()], "its own model"),
    ],
)
def test_certify_says_why_not(source, reason):
    with pytest.raises(lx.InputError, match=reason) as error:
        lx.certify(*source())
    assert (error.value.code == "no_certificate") == str(error.value).startswith("no certificate")
    assert "--" not in str(error.value)


@pytest.mark.parametrize(
    "options",
    [
        {"x0": ["sqrt(2)", 0, 0, 0]},
        {"observe": {0: "sqrt(2)"}},
        {"model": lx.Discrete(step="sqrt(2)")},
        {"model": lx.Discrete(lx.Agent([["sqrt(2)"]], [1], [1]))},
        {"matrix": "normalized"},
    ],
    ids=["x0", "c", "step", "agent", "normalized"],
)
def test_algebraic_numbers_are_certified_and_the_discs_hold_numpys_eigenvalues(options):
    system = lx.System(PATH, **options)
    verdict = lx.check_certificate(lx.certify(system))
    centres = [
        float(Fraction(text.split()[0])) for kind, text in verdict.findings if "root" in kind
    ]
    expected = np.linalg.eigvals(np.array(system.M, float))
    assert sorted(centres) == pytest.approx(sorted(expected), abs=1e-12)


def test_the_identity_is_no_coupling_matrix():
    agent = lx.Agent(DOUBLE.A, DOUBLE.beta, DOUBLE.gamma, coupling=[[1, 0], [0, 1]])
    assert lx.certify(lx.System(PATH, lx.Discrete(agent), matrix="adjacency")) == made(
        "delayed agent"
    )


def test_bad_destinations_are_refused_before_any_work(tmp_path):
    (samples := tmp_path / "y.txt").write_text("1\n2\n4\n")
    for path, why in [(samples, "overwrite"), ("-", "file name"), (samples / "c", "not a file")]:
        assert why in refusal("estimate", samples, "--certificate", path)
    assert samples.read_text() == "1\n2\n4\n"


def test_results_can_be_pickled():
    results = made("complex"), lx.check_certificate(made("complex"))
    assert pickle.loads(pickle.dumps(results)) == results
