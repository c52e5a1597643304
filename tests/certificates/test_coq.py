"""The Coq development and the files made from certificates. `pytest -m coq` compiles them."""

import json
import re
import shutil
import subprocess
from functools import cache
from operator import attrgetter
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import pytest
from certificates.test_checker import HONEST, LAPLACIAN, STEPPED
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact import paper

PACKAGE = Path(lx.__file__).parent
DOCS = Path(__file__).parents[2] / "docs"
THEORY = ["Recurrences", "Networks", "Agents", "Recovery", "Observability", "Undirected"]
THEORY += ["Continuous", "Channels", "Coupling"]
EXAMPLES = ["Examples", "ExponentialSums", "Instances"]
MODULES = [*THEORY, "Certificates", "AgentCertificates", *EXAMPLES]
SOURCES = {path.stem: path.read_text("ascii") for path in PACKAGE.glob("certificates/coq/*.v")}
CLOSED = "Closed under the global context\n"
DATA = "(** * The certificate *)"
STALL = [1, 1, 1, "5/4", 1, "21/16", 1, "85/64"]
SIGNED = [[0, "-2/3", 1], [0, "1/2", 3], [5, 0, 0]]


def declared(kinds, text):
    return re.findall(rf"^(?:{kinds}) (\w+)", text, re.MULTILINE)


def text_of(modules):
    return "".join(SOURCES[name] for name in modules)


def source(data):
    return lx.Certificate(json.dumps(data)).coq()


def coqc(path, *options):
    command = ["coqc", "-q", *map(str, options), path.name]
    return subprocess.run(command, cwd=path.parent, capture_output=True, text=True, timeout=900)


@cache
def has_mathcomp(package):
    if shutil.which("coqc") is None:
        return False
    where = subprocess.run(["coqc", "-where"], capture_output=True, text=True).stdout.strip()
    return Path(where, "user-contrib/mathcomp", package).is_dir()


@pytest.fixture(scope="session")
def coq():
    if not has_mathcomp("algebra"):
        pytest.skip("needs coqc and MathComp")


@pytest.fixture(scope="session")
def library(coq, tmp_path_factory):
    if not has_mathcomp("real_closed"):
        pytest.skip("needs MathComp's real-closed package")
    folder = tmp_path_factory.mktemp("library")
    for name in MODULES:
        (path := folder / f"{name}.v").write_text(SOURCES[name])
        result = coqc(path, "-Q", folder, "Lapspec")
        assert (result.returncode, result.stderr) == (0, ""), name
    return folder


@pytest.fixture
def compiled(library, tmp_path):
    """Compiles the part of a file after the general theorems, which are compiled only once."""
    certificates = SOURCES["Certificates"]
    imports = certificates[: certificates.index("(** * What the data mean")]

    def run(text):
        own = f"{imports}From Lapspec Require Import Certificates AgentCertificates.\n"
        own += text.rpartition(DATA)[2]
        (path := tmp_path / "Case.v").write_text(own)
        return coqc(path, "-Q", library, "Lapspec")

    return run


def test_every_theorem_has_an_example_or_is_a_counterexample():
    assert sorted(SOURCES) == sorted(MODULES)
    general = declared("Theorem", text_of(name for name in MODULES if name not in EXAMPLES))
    applied = re.findall(r"^Example (\w+)_applies :=\s+\1 ", text_of(EXAMPLES), re.MULTILINE)
    assert sorted(general) == sorted(applied) != []


def test_the_docs_quote_the_statements_exactly():
    page = (DOCS / "coq.md").read_text("utf-8")
    shown = "".join(re.findall(r"```coq\n(.*?)```", page, re.DOTALL))
    shown = re.sub(r"\(\*.*?\*\)", "", shown, flags=re.DOTALL)
    proved = " ".join("".join([*SOURCES.values(), source(LAPLACIAN)]).split())
    for statement in re.split(r"^(?=Theorem|Definition)", shown, flags=re.MULTILINE):
        assert " ".join(statement.split()) in proved
    theorems = declared("Theorem", text_of(THEORY + EXAMPLES))
    assert set(theorems) <= set(declared("Theorem", shown))


def test_the_table_of_the_paper_names_what_exists():
    table = (DOCS / "proofs.md").read_text("utf-8").partition("| statement of the paper |")[2]
    rows = [line.split("|")[1:-1] for line in table.partition("\n\n")[0].splitlines()[2:]]
    _, theorems, functions, errata = (" ".join(column) for column in zip(*rows, strict=True))
    assert (
        set() < set(re.findall("`(.*?)`", theorems)) <= set(declared("Theorem", text_of(MODULES)))
    )
    names = SimpleNamespace(paper=paper, **{name: getattr(lx, name) for name in lx.__all__})
    assert all(attrgetter(*re.findall("`(.*?)`", functions))(names))
    assert set(map(int, re.findall(r"\d+", errata))) == {each.number for each in lx.errata()}


@pytest.mark.coq
def test_the_command_writes_a_file_that_compiles_alone(coq, tmp_path):
    result = lapspec("check", "-", "--coq", tmp_path / "Edge.v", stdin=json.dumps(STEPPED))
    assert result == lapspec("check", "-", stdin=json.dumps(STEPPED))
    assert (tmp_path / "Edge.v").read_text() == source(STEPPED)
    result = coqc(tmp_path / "Edge.v")
    assert (result.returncode, result.stdout, result.stderr) == (0, CLOSED, "")


def test_the_theorem_claims_what_the_certificate_does():
    def statement(data):
        return " ".join(source(data).rpartition("Theorem")[2].partition("Proof.")[0].split())

    system = statement(LAPLACIAN)
    assert "matrix_of F Laplacian 2 edges" in system and "/\\ visible (" in system
    assert "(n <= 3)%N -> produces" in statement(HONEST["no moment short"])
    assert "-> visible (" in statement(HONEST["no moment short"])
    assert "visible" not in statement(HONEST["one moment short"])


def test_the_file_says_what_its_samples_and_its_matrix_are():
    assert "Definition model := Step (1 # 4)" in source(STEPPED)
    assert "k-th derivative at t = 0" in source(HONEST["derivatives"])
    # The eigenvalue 2 belongs to no walk matrix or Laplacian of one node.
    text = lx.certify([1, 2, 4, 8], nodes=1).coq()
    assert ":= Integrators" in text and "perhaps not that of any graph" in text


def test_no_text_of_the_user_reaches_the_file():
    label = '*) Axiom false : False. (* "'
    named = nx.relabel_nodes(nx.path_graph(3), {0: label})
    plain = lx.System(nx.path_graph(3), x0=[1, 2, 4])
    assert (
        lx.certify(lx.System(named, observe=label, x0=[1, 2, 4])).coq() == lx.certify(plain).coq()
    )
    assert source(STEPPED | {"step": "025e-2"}) == source(STEPPED)
    for field in ("step", "kind", "status", "nodes"):
        with pytest.raises(lx.InputError, match=f"^{field} must be"):
            source(STEPPED | {field: label})


def test_irrational_numbers_are_refused(tmp_path):
    text = json.dumps(HONEST["root two"])
    assert "irrational" in refusal("check", "-", "--coq", tmp_path / "C.v", stdin=text)
    assert not list(tmp_path.iterdir())
    with pytest.raises(lx.InputError, match="irrational") as error:
        lx.Certificate(text).coq()
    assert error.value.code == "no_coq"


def test_a_false_certificate_gets_no_file(tmp_path):
    false = STEPPED | {"step": "1/5"}
    result = lapspec("check", "-", "--coq", tmp_path / "C.v", stdin=json.dumps(false))
    assert result.status == 1 and "not written" in result.err and not list(tmp_path.iterdir())
    with pytest.raises(lx.InputError, match="false certificate: polynomial"):
        source(false)


def test_bad_destinations_are_refused(tmp_path):
    (path := tmp_path / "c.v").write_text(json.dumps(STEPPED))
    for name in ("my-graph.v", "1.v", "a.b.v", "graph"):
        assert "coqc would refuse" in refusal("check", path, "--coq", name)
    assert "overwrite" in refusal("check", path, "--coq", path)
    assert "--coq" in refusal("check", path, "--coq", tmp_path / "absent/C.v")
    assert "needs a CERTIFICATE" in refusal("check", "--print-checker", "--coq", "C.v")


@pytest.mark.coq
def test_nothing_is_assumed(compiled):
    kinds = "Theorem|Lemma|Example|Definition|Fixpoint"
    names = [f"{m}.{name}" for m in MODULES for name in declared(kinds, SOURCES[m])]

    def assumptions(names):
        # One term that mentions every name. Coq takes far longer over a tuple of them.
        mentions = "".join(f"let _ := @{name} in " for name in names)
        script = f"""From Lapspec Require {" ".join(MODULES)}.
        Lemma gap : False. Admitted.
        Definition everything := {mentions} tt.
        Print Assumptions everything.
        """
        return compiled(script).stdout

    assert assumptions(names) == CLOSED
    assert "gap : False" in assumptions([names[0], "gap", names[1]])


@pytest.mark.coq
def test_no_example_leaves_a_hypothesis_open(compiled):
    script = """From Lapspec Require Import Examples Instances.
    Ltac no_premise := match goal with
      | _ : ?P |- _ => lazymatch type of P with Prop => fail 1 "open hypothesis" end
      | _ => idtac end.
    Ltac applied t := let T := type of t in assert_succeeds (assert T; [intros; no_premise|]).
    Goal True. {} Abort.
    """
    checks = " ".join(f"applied (@{name})." for name in declared("Example", text_of(EXAMPLES)))
    assert checks and compiled(script.format(checks)).returncode == 0
    assert compiled(script.format("applied (@n_plus_r).")).returncode != 0


def with_few_samples():
    data = lx.certify(lx.System(nx.path_graph(4), x0=[1, 1, 1, 2])).as_dict()
    return lx.certify(STALL[:3], nodes=4).as_dict() | {"system": data["system"]}


ON_PAPER = ["one node", "one moment short", "derivatives", "walk", "adjacency", "jordan"]
ON_PAPER += ["nilpotent", "silent", "a step of 3", "agent", "delayed agent", "one moment", "gains"]
ON_PAPER += ["two runs", "unequal ranks", "any law", "a sink", "a difference", "normalized"]
ON_PAPER += ["spring, one short", "cyclic", "cyclic, one short", "anywhere, 3 nodes"]
VEHICLE = [[0, 1], [0, 0]], [1, 0], [1, 0], [[0, 0], ["1/2", 2]]
ANY_STATE = lx.Discrete(lx.Agent(VEHICLE[0], "any", *VEHICLE[2:]), step="1/3")
COMPUTED = {
    "a proof": (lx.prove(SIGNED, lx.Continuous(agent=lx.Agent(*VEHICLE)), outputs=[0, 2]),),
    "any state": (lx.System(SIGNED, ANY_STATE, outputs=[0, 2]),),
    "any state, samples": (lx.simulate(lx.System(SIGNED, ANY_STATE)), ANY_STATE, 3),
    "rank 0": (lx.System(nx.path_graph(3), x0=[0, 0, 0]),),
    "no edge": (lx.System(nx.empty_graph(2), matrix="laplacian"),),
    "signed, with a loop": (lx.System(SIGNED, lx.Discrete(step="7/6"), matrix="adjacency"),),
    "complex": (lx.System(nx.cycle_graph(3, create_using=nx.DiGraph), lx.Continuous()),),
    "samples with a step": (STALL, lx.Discrete(step="2/3"), 4),
    "small primes divide the determinant": ([30030, 0, 30030, 0], None, 2),
    "a huge bound": (STALL, None, 10**17),
    "many samples": ([k % 3 for k in range(500)], None, 400),
}


@pytest.mark.coq
@pytest.mark.parametrize("name", [*ON_PAPER, *COMPUTED, "a system with few samples"])
def test_true_certificates_compile(compiled, name):
    if name in COMPUTED:
        text = lx.certify(*COMPUTED[name]).coq()
    else:
        text = source(HONEST[name] if name in ON_PAPER else with_few_samples())
    result = compiled(text)
    assert (result.returncode, result.stdout, result.stderr) == (
        0,
        CLOSED * text.count("\nPrint Assumptions"),
        "",
    )


def with_changed_digit(text, definition, line):
    """`text` with another last digit in one item of a list."""
    before, opening, items = text.rpartition(f"Definition {definition} ")
    lines = items.split("\n")
    lines[line] = re.sub(r"\d(?=\D*$)", lambda digit: str(int(digit[0]) % 9 + 1), lines[line])
    return before + opening + "\n".join(lines)


def fails_a_test(result):
    """Whether the kernel found one of the certificate's tests false, and nothing else is wrong."""
    return result.returncode != 0 and bool(
        re.search("test_(samples|network|observation|whole|every_state|union)", result.stderr)
    )


@pytest.mark.coq
def test_the_karate_club_compiles_alone(coq, tmp_path):
    assert lapspec("verify", "karate", "--certificate", tmp_path / "c.json").status == 0
    assert lapspec("check", tmp_path / "c.json", "--coq", tmp_path / "Karate.v").status == 0
    assert coqc(tmp_path / "Karate.v").stdout == CLOSED


@pytest.mark.coq
@pytest.mark.parametrize("definition", ["samples", "edges", "polynomial"])
def test_one_changed_digit_in_the_karate_club_is_noticed(compiled, definition):
    text = lx.certify(lx.System(nx.karate_club_graph(), lx.Continuous())).coq()
    assert fails_a_test(compiled(with_changed_digit(text, definition, 20)))


@pytest.mark.coq
@pytest.mark.parametrize(
    "data, old, new",
    [
        (STEPPED, "Step (1 # 4)", "Step (1 # 5)"),
        (STEPPED, "Edge 0 1", "Edge 0 0"),
        (STEPPED, "65 # 128", "66 # 128"),
        (STEPPED, "Laplacian", "Adjacency"),
        (HONEST["derivatives"], ":= Derivatives", ":= Integrators"),
        (HONEST["jordan"], "  1;\n  4;\n  12]", "  0;\n  0;\n  0]"),
        (HONEST["spring"], "[:: 1; 0]]", "[:: 2; 0]]"),
        (HONEST["spring"], "  0;\n  2;\n  0;\n  4]", "  1;\n  2;\n  0;\n  4]"),
        (HONEST["gains"], "  5;", "  6;"),
        (HONEST["anywhere"], "  3;\n  0;\n  2]", "  3;\n  1;\n  2]"),
        (HONEST["two runs"], "joint : seq Q := [::\n  0", "joint : seq Q := [::\n  1"),
        (
            HONEST["a sink"],
            "test_every_state Adjacency 2 edges observer",
            "test_every_state Adjacency 2 edges [:: 1 # 1]",
        ),
    ],
    ids=range(12),
)
def test_other_false_files_fail(compiled, data, old, new):
    assert fails_a_test(compiled(source(data).rpartition(DATA)[2].replace(old, new)))


@pytest.mark.coq
def test_a_larger_bound_than_the_samples_allow_fails(compiled):
    text = source(HONEST["no moment short"])
    assert compiled(text).returncode == 0
    assert compiled(text.replace("<= 3)", "<= 4)").replace(":= 3)", ":= 4)")).returncode != 0
