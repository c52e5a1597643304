"""Algebraic numbers on the command line, in files and through pipes."""

import json
import math

import pytest
import sympy
from terminal import lapspec, refusal

FIEDLER = ("path:4", "--matrix=laplacian", "--x0=1,sqrt(2)-1,1-sqrt(2),-1")
WEIGHTED = ('[[0,"sqrt(2)",0],["sqrt(2)",0,1],[0,1,0]]', "--matrix=laplacian")
ROOTS = ["0", "1 + sqrt(2) - sqrt(3 - sqrt(2))", "1 + sqrt(2) + sqrt(3 - sqrt(2))"]
AGENT = {"A": [[0, 1], [0, "-sqrt(3)/2"]], "beta": [1, "sqrt(3)"], "gamma": [1, 0]}
COUPLED = AGENT | {"coupling": [[0, 0], ["sqrt(3)", 1]]}
MODELS = [
    [],
    ["--step=sqrt(2)/8"],
    ["--time=continuous"],
    [f"--agent={json.dumps(AGENT)}"],
    [f"--agent={json.dumps(AGENT)}", "--time=continuous", "--tau=1/2"],
    [f"--agent={json.dumps(COUPLED)}"],
]


def exact_forms(report):
    return [entry["exact"] for entry in report["eigenvalues"]]


@pytest.mark.parametrize("form", [[], ["--json"]])
@pytest.mark.parametrize("outputs", [[], ["--output=0", "--output=2:cos(pi/7)"]])
def test_samples_go_through_a_pipe_exactly(form, outputs):
    samples = lapspec("simulate", *WEIGHTED, *outputs, *form).out
    assert json.loads(samples)["version"] == 3 if form else "# lapspec-samples 3\n" in samples
    found = lapspec("estimate", "-", "--nodes=3", "--json", stdin=samples).json
    assert (found["status"], exact_forms(found), found["polynomial"]) == ("proved", ROOTS, None)


def test_a_root_with_no_closed_form_goes_through_a_pipe():
    samples = lapspec("simulate", "path:2", "--x0=CRootOf(x**5 - x - 1, 0),1").out
    found = lapspec("estimate", "-", "--nodes=2", "--weights", "--json", stdin=samples).json
    assert (exact_forms(found), found["field"]) == (["-1", "1"], "CRootOf(x**5 - x - 1, 0)")
    assert float(found["eigenvalues"][1]["weight"]["re"]) == pytest.approx(2.1673039782614187 / 2)


def test_only_files_with_algebraic_samples_have_the_new_version():
    for options in (["path:3", "--matrix=normalized", "--x0=1,0,0"], [*FIEDLER, "--digits=20"]):
        assert lapspec("simulate", *options).out.startswith("# lapspec-samples 1\n")


@pytest.mark.parametrize(
    "text",
    [
        "1\n2 - sqrt(2)\n6 - 4*sqrt(2)\n",
        "y\n1\n2-√2\n(2 - 2^(1/2))**2\n",
        "k,y\n0,1\n1,2 - sqrt(2)\n2,6 - 4 * sqrt( 2 )\n",
        "k y\n0 1\n1 2 - sqrt(2)\n2 -4*sqrt(2) + 6\n",
        "k;y\n0;1\n1;CRootOf(x**2 - 4*x + 2, 0)\n2;6 - 8*cos(pi/4)\n",
        "k, y\n0, 1\n1, CRootOf(x**2 - 4*x + 2, 0)\n2, 6 - sqrt(32)\n",
        "1, 2 - sqrt(2), 6 - 4*sqrt(2)\n",
        '[1, "2 - sqrt(2)", "6 - 4*sqrt(2)"]',
    ],
)
def test_closed_forms_in_files_written_by_hand(text):
    found = lapspec("estimate", "-", "--nodes=2", "--json", stdin=text).json
    assert (found["status"], exact_forms(found)) == ("proved", ["2 - sqrt(2)"])
    assert sympy.sympify(found["field_polynomial"]) == sympy.sympify("x - 2 + sqrt(2)")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.txt", "0 1 sqrt(2)\n1 2 1\n"),
        ("g.txt", "0 1 1 + (sqrt(2) - 1)\n1 2 1\n"),
        ("g.csv", "source,target,weight\n0,1,2**(1/2)\n1,2,1\n"),
        ("g.csv", ",a,b,c\na,0,sqrt(2),0\nb,sqrt(2),0,1\nc,0,1,0\n"),
    ],
)
def test_weights_in_graph_files(name, text, tmp_path):
    (tmp_path / name).write_text(text)
    report = lapspec("verify", tmp_path / name, "--matrix=laplacian", "--json").json
    assert report["ok"] and exact_forms(report["estimate"]) == ROOTS


def test_rounded_samples_only_suggest_exact_values():
    samples = lapspec("simulate", *FIEDLER, "--time=continuous").out
    options = ("estimate", "-", "--time=continuous", "--nodes=4", "--json")
    found = lapspec(*options, "--field=sqrt(2)", stdin=samples).json
    assert (found["status"], exact_forms(found)) == ("approximate", [None])
    assert found["notes"][-1].endswith("cannot prove, that these are the roots of x - 2 + sqrt(2)")
    assert (
        lapspec(*options, "--field=sqrt(3)", stdin=samples).json["note_codes"][-1]
        == "no_suggestion"
    )
    assert "needs rational" in refusal(
        *options[:-1], "--field=√2", "--integer-matrix", stdin=samples
    )


@pytest.mark.parametrize("model", MODELS[1:5], ids=range(1, 5))
def test_rounded_samples_under_an_algebraic_model(model):
    samples = lapspec("simulate", *WEIGHTED, *model, "--digits=40").out
    found = lapspec("estimate", "-", *model, "--nodes=3", "--json", stdin=samples).json
    values = [float(entry["re"]) for entry in found["eigenvalues"]]
    spread = math.sqrt(3 - math.sqrt(2))
    assert values == pytest.approx([0, 1 + 2**0.5 - spread, 1 + 2**0.5 + spread], abs=1e-12)


@pytest.mark.parametrize("model", MODELS, ids=range(len(MODELS)))
def test_every_exact_command_serves_a_field(model):
    assert exact_forms(lapspec("verify", *WEIGHTED, *model, "--json").json["estimate"]) == ROOTS
    proof = lapspec("prove", *WEIGHTED, *model, "--json").json
    assert (proof["ok"], exact_forms(proof), proof["field"] is None) == (True, ROOTS, False)
    for command in ("explain", "verify", "prove"):
        result = lapspec(command, *WEIGHTED, *model, "--latex")
        assert result.status == 0 and r"\sqrt{3 - \sqrt{2}}" in result.out


def test_an_observer_that_sees_one_conjugate_is_proved():
    first, second = "0:1,1:sqrt(2)-1,2:1-sqrt(2),3:-1", "0:1,1:-sqrt(2)-1,2:1+sqrt(2),3:-1"
    proof = lapspec("prove", *FIEDLER[:2], f"--observe={first}", "--json").json
    assert (proof["ok"], exact_forms(proof)) == (True, ["2 - sqrt(2)"])
    both = lapspec("prove", *FIEDLER[:2], f"--output={first}", f"--output={second}")
    assert both.status == 0 and both.out.count("x[3]") == 2  # a condition for each, and not four


def test_facts_of_the_normalized_matrix():
    facts = lapspec("verify", "path:4", "--matrix=normalized", "--facts", "--json").json["facts"]
    stated = {fact["name"]: fact["value"] for fact in facts}
    assert stated["connected"] and stated["bipartite"] and stated["spectral gap"]["exact"] == "1/2"


def test_facts_with_an_algebraic_weight_and_step():
    options = (*WEIGHTED, "--step=sqrt(2)/4", "--x0=sqrt(2),0,0")
    samples = lapspec("simulate", *options, "--digits=30").out
    rounded = lapspec("estimate", "-", options[2], "--nodes=3", "--facts", "--json", stdin=samples)
    slowest = 1 - (1 + 2**0.5 - math.sqrt(3 - 2**0.5)) * 2**0.5 / 4
    expected = {"spanning trees": 2**0.5, "final value": 2**0.5 / 3, "convergence factor": slowest}
    for result in (lapspec("verify", *options, "--facts", "--json"), rounded):
        stated = {fact["name"]: fact["value"] for fact in result.json["facts"]}
        assert {name: float(stated[name]["re"]) for name in expected} == pytest.approx(expected)


def test_pictures(tmp_path):
    samples = lapspec("simulate", *FIEDLER).out
    assert lapspec("estimate", "-", "--plot", tmp_path / "a.png", stdin=samples).status == 0
    assert lapspec("verify", *FIEDLER, "--plot", tmp_path / "b.png").status == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("verify", "path:2", "--x0=pi,1"), "pi is transcendental"),
        (("verify", "path:2", "--x0=1+2*I,1"), "I is complex"),
        (("verify", "path:2", "--x0=9**9**9**9,1"), "--limit digits=N"),
        (("verify", "path:2", "--x0=2**(1/97),1"), "--limit degree=N"),
        (("verify", "path:2", "--field=pi"), "pi is transcendental"),
        (("census", "-", "--step=sqrt(2)/4"), "needs rational numbers"),
        (("census", "-", "--matrix=normalized"), "needs rational numbers"),
    ],
)
def test_refusals_name_the_cause(arguments, cause):
    assert cause in refusal(*arguments, stdin="A_\n")


def test_certificates_over_a_field(tmp_path):
    path, samples = tmp_path / "c.json", lapspec("simulate", *FIEDLER).out
    for command in (["verify", *FIEDLER], ["estimate", "-", "--nodes=4"]):
        assert lapspec(*command, "--certificate", path, stdin=samples).status == 0
        assert lapspec("check", path).out.count("real root     0.5857864376269049") == 1
    assert "irrational numbers" in refusal("check", path, "--coq", tmp_path / "C.v")
