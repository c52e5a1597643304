"""`prove` against sympy's eigenvectors, and each of its claims against a planted fault."""

import json
import pickle
import random
from dataclasses import replace
from fractions import Fraction
from math import comb

import networkx as nx
import pytest
import sympy
from flint import fmpq, fmpq_poly
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.numbers import logarithm
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.signals.exponentials import Term
from lapspec_exact.theorems import subject as theorems

X = fmpq_poly([0, 1])
JORDAN = lx.Agent([[1, 1], [0, 1]], [1, 1], [1, 0])
DOUBLE = lx.Agent([[1, 1], [0, 1]], [0, 1], [1, 0])
PATH = nx.path_graph(4)
SMALL = [g for g in nx.graph_atlas_g()[2:53] if nx.is_connected(g)]


def verdicts(proof):
    return {claim.name: claim.verdict for claim in proof}


def outputs(system, state, count):
    M, x, found = sympy.Matrix(system.M), sympy.Matrix(state), []
    for _ in range(count):
        found.append(sympy.Matrix(system.c).dot(x))
        x = M * x
    return found


def hankel_rank(system, state):
    y, n = outputs(system, state, 2 * system.nodes), system.nodes
    return sympy.Matrix(n, n, lambda i, j: y[i + j]).to_DM().to_field().rank()


def observable(system):
    """PBH, literally: a factor f of χ counts if c is not in the row space of f(M)."""
    M, found = sympy.Matrix(system.M), sympy.Poly(1, sympy.Symbol("x"), domain="QQ")
    for f, _ in M.charpoly("x").factor_list()[1]:
        value = sympy.zeros(system.nodes)
        for coefficient in f.all_coeffs():
            value = value * M + coefficient * sympy.eye(system.nodes)
        if value.col_join(sympy.Matrix([system.c])).to_DM().rank() > value.to_DM().rank():
            found *= f.monic()
    return found


@pytest.mark.parametrize("matrix", ["walk", "laplacian", "adjacency"])
def test_every_small_graph_agrees_with_the_literal_pbh_test(matrix):
    draw = random.Random(matrix)
    for graph in SMALL:
        observe = draw.sample(list(graph), draw.randint(1, 2))
        proof = lx.prove(graph, observe=observe, matrix=matrix)
        assert proof.ok, (graph.edges, observe)
        assert proof.polynomial.all_coeffs() == observable(proof.system).all_coeffs()
        assert hankel_rank(proof.system, proof.witness) == proof.rank


@pytest.mark.parametrize(
    "system",
    [
        lx.System(PATH, matrix="laplacian", observe=1),
        lx.System(nx.cycle_graph(5), matrix="adjacency", observe={0: 2, 1: "-1/3"}),
        lx.System(nx.cycle_graph(3, create_using=nx.DiGraph), matrix="laplacian"),
        lx.System(nx.star_graph(3), observe=1),
    ],
    ids=["quadratic", "repeated", "complex", "walk"],
)
def test_coefficients_are_the_rows_of_the_spectral_projections(system):
    M = sympy.Matrix(system.M)
    U, diagonal = M.diagonalize()
    U = U.evalf(30)
    for condition in lx.prove(system).conditions:
        here = [abs(complex(x) - complex(condition.eigenvalue)) < 1e-9 for x in diagonal.diagonal()]
        row = sympy.Matrix([system.c]) * U * sympy.diag(*map(int, here)) * U.inv()
        assert list(map(complex, condition.coefficients)) == pytest.approx(list(map(complex, row)))


def test_an_irrational_state_hides_one_conjugate_alone():
    proof = lx.prove(PATH, matrix="laplacian")
    state = [sympy.sqrt(2) + 1, 1, 0, 0]
    weights = {
        sympy.sympify(c.eigenvalue): sympy.expand(sympy.Matrix(c.coefficients).dot(state))
        for c in proof.conditions
    }
    assert [value for value, weight in weights.items() if weight == 0] == [2 + sympy.sqrt(2)]
    for k, y in enumerate(outputs(proof.system, state, 6)):
        assert sympy.expand(y - sum(w * value**k for value, w in weights.items())) == 0


def test_conditions_say_what_the_estimator_misses():
    graph, draw, missed = nx.house_graph(), random.Random(1), 0
    proof = lx.prove(graph, matrix="laplacian")
    for _ in range(40):
        state = [draw.randint(-1, 1) for _ in graph]
        found = lx.verify(lx.System(graph, matrix="laplacian", x0=state)).estimate
        kept = [c for c in proof.conditions if not c.holds_at(state)]
        assert tuple(c.eigenvalue for c in kept) == found.eigenvalues
        assert tuple(c.weight(state) for c in kept) == found.weights
        missed += len(kept) < proof.rank
    assert missed > 10


@pytest.mark.parametrize(
    "model",
    [
        lx.Discrete(DOUBLE),
        lx.Discrete(JORDAN, step="1/3"),
        lx.Continuous("log(2)"),
        lx.Continuous(1, lx.Agent([[0, 1], [0, 0]], [-2, 1], [1, 0])),
        lx.Continuous("1/2", lx.Agent([[0, 1], [-1, 0]], [1, 0], [1, 0])),
    ],
    ids=repr,
)
def test_each_model_gets_its_own_claims(model):
    found = verdicts(lx.prove(nx.bull_graph(), model))
    assert set(found.values()) == {"proved"}
    assert ("Theorem 2" in found) == ("continuous agents" in found) == (model.agent is not None)
    assert ("sampling" in found) == isinstance(model, lx.Continuous)


def test_theorem_2_as_printed_is_shown_to_fail():
    evidence = lx.prove(nx.complete_graph(3), lx.Discrete(JORDAN))["Theorem 2"].evidence
    assert "the outputs have Hankel rank 3, not 2" in evidence


def test_a_zero_of_the_agent_moves_the_run_of_samples():
    model = lx.Continuous(1, lx.Agent([[0, 1], [0, 0]], [-2, 1], [1, 0]))  # ν(t) = t - 2
    assert "the 8 samples from k = 3" in lx.prove(PATH, model)["sampling"].evidence


@pytest.mark.parametrize("graph, observe, rank", [(PATH, {0: 0}, 0), ([[7]], None, 1)])
def test_degenerate_cases(graph, observe, rank):
    proof = lx.prove(graph, lx.Discrete(DOUBLE), observe=observe)
    assert (proof.ok, proof.rank, len(proof.conditions)) == (True, rank, rank)


def test_a_visible_jordan_block_is_outside_the_hypotheses():
    proof = lx.prove(nx.path_graph(4, create_using=nx.DiGraph), matrix="laplacian")
    assert (proof.status, proof.ok, proof.conditions) == ("outside", False, ())
    assert [name for name, verdict in verdicts(proof).items() if verdict == "proved"] == [
        "recurrence",
        "almost surely",
        "PBH test",
    ]
    assert hankel_rank(proof.system, proof["hypothesis"].counterexample) == 4
    assert [(value, value.order) for value in proof.eigenvalues] == [(0, 1), (1, 3)]


def test_a_jordan_block_seen_only_at_its_end_is_flagged():
    # cᵀM = 0, so p = x; but the one eigenvector is e₀, which c does not see.
    proof = lx.prove([[0, 1], [0, 0]], observe=1)
    assert proof.ok and proof.eigenvalues == (0,)
    assert "not diagonalisable" in proof["PBH test"].evidence
    assert "not diagonalisable" not in lx.prove(nx.complete_graph(4))["PBH test"].evidence


def test_aliasing_fails_with_its_counterexample():
    ring = nx.cycle_graph(3, create_using=nx.DiGraph)
    claim = lx.prove(ring, lx.Continuous(4))["sampling"]
    assert claim.verdict == "failed" and "τ = 2 avoids it" in claim.evidence
    assert not lx.verify(lx.System(ring, lx.Continuous(4), x0=claim.counterexample)).ok
    assert lx.prove(ring, lx.Continuous(2)).ok


def plant(monkeypatch, name, fault):
    honest = getattr(theorems, name)
    monkeypatch.setattr(theorems, name, lambda *arguments: fault(honest(*arguments)))


def test_a_lost_root_fails_the_recurrence_and_the_pbh_test(monkeypatch):
    plant(monkeypatch, "annihilator", lambda p: p // (X - 1))
    proof = lx.prove(PATH)
    y = outputs(proof.system, proof["recurrence"].counterexample, 4)
    assert sum(a * b for a, b in zip(proof.polynomial.all_coeffs()[::-1], y, strict=True)) != 0
    mode = sympy.Matrix(proof["PBH test"].counterexample)
    assert sympy.Matrix(proof.system.M) * mode == mode and mode[0] != 0
    assert verdicts(proof) == dict.fromkeys(verdicts(proof), "not shown") | {
        "recurrence": "failed",
        "PBH test": "failed",
    }
    assert (proof.status, proof.conditions) == ("failed", ())


@pytest.mark.parametrize("root, why", [(1, "c sees no eigenvector"), (5, "χ(M) does not")])
def test_a_spurious_root_fails_almost_surely_and_the_pbh_test(monkeypatch, root, why):
    plant(monkeypatch, "annihilator", lambda p: p * (X - root))
    proof = lx.prove(nx.star_graph(3), matrix="laplacian")
    assert proof["recurrence"].verdict == "proved"
    assert proof["almost surely"].verdict == proof["PBH test"].verdict == "failed"
    assert hankel_rank(proof.system, proof["almost surely"].counterexample) == 2 < proof.rank
    assert f"λ = {root}" in proof["PBH test"].evidence and why in proof["PBH test"].evidence


def test_a_doubled_root_is_a_failure_and_not_a_jordan_block(monkeypatch):
    plant(monkeypatch, "annihilator", lambda p: p * X)
    proof = lx.prove(nx.star_graph(3), matrix="laplacian")
    assert (proof.status, proof["hypothesis"].verdict) == ("failed", "not shown")


@pytest.mark.parametrize(
    "fault, why",
    [
        (lambda form: [*form[:-1], form[-1] + 1], "is not λ·ω(x₀)"),
        (lambda form: [2 * a for a in form], "the weights add up to"),
    ],
)
def test_wrong_weights_fail_lemma_1(monkeypatch, fault, why):
    plant(monkeypatch, "weight_forms", lambda forms: [fault(forms[0]), *forms[1:]])
    proof = lx.prove(PATH)
    assert proof["Lemma 1"].verdict == "failed" and why in proof["Lemma 1"].evidence
    assert sorted(proof["Lemma 1"].counterexample) == [0, 0, 0, 1]
    assert (proof["Lemma 2"].verdict, proof.conditions) == ("not shown", ())


def test_a_weight_that_never_vanishes_fails_lemma_2_and_theorem_1(monkeypatch):
    plant(monkeypatch, "applied", lambda value: X)
    proof = lx.prove(PATH)
    for name in ("Lemma 2", "Theorem 1"):
        assert proof[name].verdict == "failed"
        assert hankel_rank(proof.system, proof[name].counterexample) == 3
    assert "rank is 3 for 4 non-zero weights" in proof["Lemma 2"].evidence


def test_a_wrong_polynomial_fails_theorem_1_alone(monkeypatch):
    monkeypatch.setattr(theorems.Subject, "modes", lambda case, p: p + 1)
    proof = lx.prove(PATH)
    assert repr(proof) == "<Proof: failed: Theorem 3>"
    assert proof["Theorem 1"].counterexample == proof.witness


@pytest.mark.parametrize(
    "model, faulty, coupling, failed",
    [
        (lx.Continuous(), lx.Continuous, (1, 0), "Theorem 3, sampling"),
        (lx.Continuous(), lx.Continuous, (-2, 0), "Theorem 3, sampling"),
        (lx.Discrete(JORDAN), lx.Continuous, (1, 0), "continuous agents"),
        (lx.Discrete(), lx.Discrete, (-1, 0), "Theorem 3"),
        (lx.Discrete(step="1/3"), lx.Discrete, (fmpq(1, 3), 1), "Theorem 3"),
        (lx.Discrete(step="1/3"), lx.Discrete, (fmpq(-1, 3), 0), "Theorem 3"),
    ],
)
def test_a_model_that_follows_another_law_fails(monkeypatch, model, faulty, coupling, failed):
    monkeypatch.setattr(faulty, "scale_and_shift", tuple(map(fmpq, coupling)))
    # This spectrum is symmetric about 0, so no polynomial would show a wrong sign.
    assert repr(lx.prove(PATH, model, matrix="adjacency")) == f"<Proof: failed: {failed}>"


def test_a_sampler_with_the_wrong_sign_fails_sampling(monkeypatch):
    honest = Term.ball
    monkeypatch.setattr(Term, "ball", lambda term, k, bits: honest(term, -k, bits))
    proof = lx.prove(PATH, lx.Continuous())
    assert repr(proof) == "<Proof: failed: sampling>"
    assert "not sampled as" in proof["sampling"].evidence


def test_a_logarithm_with_the_wrong_sign_fails_sampling(monkeypatch):
    honest = logarithm._rational_rate
    monkeypatch.setattr(logarithm, "_rational_rate", lambda z, tau: -honest(z, tau))
    assert "not recovered" in lx.prove(PATH, lx.Continuous("log(2)"))["sampling"].evidence


@pytest.mark.parametrize("tau", [10**45, "1e-45", "log(1024)", "log(1000001/1000000)"])
def test_sampling_is_proved_at_extreme_periods(tau):
    assert lx.prove(PATH, lx.Continuous(tau)).ok


def test_a_wrong_agent_network_fails_both_agent_claims(monkeypatch):
    honest = SparseMatrix.kronecker_sum
    monkeypatch.setattr(SparseMatrix, "kronecker_sum", lambda M, A, G: honest(M, A.transpose(), G))
    proof = lx.prove(PATH, lx.Discrete(JORDAN))
    assert repr(proof) == "<Proof: failed: Theorem 4, continuous agents>"
    m = outputs(proof.system, proof["Theorem 2"].counterexample, 2)
    wanted = sum(comb(1, s) * (2 - s) * m[s] for s in range(2))  # ν_j = 1 + j
    assert proof["Theorem 2"].evidence == f"output 1 is 1, but the binomial formula gives {wanted}"
    assert proof["continuous agents"].counterexample == (1, 0, 0, 0)


def test_a_fault_that_one_state_cannot_show_still_fails(monkeypatch):
    honest = Realization.kronecker_sum

    def stray_entry(outer, inner, coupling):
        whole = honest(outer, inner)
        entries = [*whole.matrix.entries(), (0, 6, fmpq(1))]
        return replace(whole, matrix=SparseMatrix.from_entries(8, entries))

    monkeypatch.setattr(Realization, "kronecker_sum", stray_entry)
    assert lx.prove(PATH, lx.Discrete(JORDAN))["Theorem 2"].counterexample == (0, 0, 0, 1)


def test_a_wrong_deconvolution_fails_theorem_2(monkeypatch):
    monkeypatch.setattr(lx.Discrete, "moments", lambda model, samples: list(samples))
    proof = lx.prove(PATH, lx.Discrete(JORDAN))
    assert repr(proof) == "<Proof: failed: Theorem 4>"
    assert proof["Theorem 2"].counterexample == proof.witness


def test_a_proof_ignores_the_state_and_can_be_pickled():
    proof = lx.prove(lx.System(PATH, x0="ones"))
    copy = pickle.loads(pickle.dumps((proof, proof.conditions)))
    assert copy == (proof, proof.conditions) and proof.claims == lx.prove(PATH).claims


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: lx.prove(PATH, x0="ones"), "takes no x0"),
        (lambda: lx.prove(lx.System(PATH), observe=1), "its own model and observers"),
        (lambda: lx.prove(PATH).conditions[0].weight([1]), "x0 has length 1"),
    ],
)
def test_bad_calls(call, message):
    with pytest.raises(lx.InputError, match=message):
        call()


def test_the_command_prints_the_conditions():
    result = lapspec("prove", "path:3", "--matrix", "laplacian")
    assert result.status == 0
    for condition in ("x[0] + x[1] + x[2]", "x[0] - x[2]", "x[0] - 2*x[1] + x[2]"):
        assert f"  {condition} = 0\n" in result.out


def test_the_command_gives_json():
    data = lapspec("prove", "path:3", "--matrix", "laplacian", "--json").json
    assert (data["status"], data["polynomial"]) == ("proved", ["0", "3", "-4", "1"])
    assert data["conditions"][1] == [["1/2"], [], ["-1/2"]] and "x0" not in data
    assert hankel_rank(lx.System(nx.path_graph(3)), list(map(Fraction, data["witness"]))) == 3


def test_the_command_exits_1_unless_everything_is_proved(monkeypatch):
    outside = lapspec("prove", "[[2,1],[0,2]]")
    assert outside.status == 1 and "outside the paper's hypotheses" in outside.out
    plant(monkeypatch, "annihilator", lambda p: p // (X - 1))
    failed = lapspec("prove", "path:4")
    assert failed.status == 1 and "FAILED      Recurrence" in failed.out
    assert "from      x₀ = (1, 0, 0, 0)" in failed.out
    assert "unknown node" in refusal("prove", "path:4", "--observe", "9")


def test_labels_stay_text(tmp_path):
    nodes, links = [{"id": "a\x1b[2J"}, {"id": "b"}], [{"source": "a\x1b[2J", "target": "b"}]
    (path := tmp_path / "graph.json").write_text(json.dumps({"nodes": nodes, "links": links}))
    result = lapspec("prove", path)
    assert "x[a\\x1b[2J] - x[b] = 0" in result.out and "\x1b" not in result.out


def test_theorem_2_is_not_blamed_for_an_agent_that_it_excludes():
    def evidence(beta):
        model = lx.Discrete(lx.Agent([[1, 1], [0, 1]], beta, [1, 0]))
        return lx.prove(nx.cycle_graph(3), model)["Theorem 2"].evidence

    assert "As printed it fails" in evidence([1, 1])
    assert "As printed" not in evidence([0, 1])


def test_theorems_keep_their_ids_and_are_cited_as_the_paper_numbers_them():
    proof = lx.prove(PATH, lx.Discrete(JORDAN))
    labels = {claim["name"]: claim["label"] for claim in proof.as_dict()["claims"]}
    renumbered = {name: label for name, label in labels.items() if name != label}
    assert renumbered == {"Theorem 1": "Theorem 3", "Theorem 2": "Theorem 4"}
    assert proof["Theorem 4"] is proof["Theorem 2"]
    report = proof._repr_html_()
    assert "Theorem 3. From" in report and "Theorem 1" not in report and "Theorem 2" not in report


def test_a_proof_for_agents_says_that_it_covers_only_rank_one_states():
    agents, integrators = lx.prove(PATH, lx.Discrete(JORDAN)), lx.prove(PATH)
    assert "every real initial state of the form x₀⊗β" in agents._repr_html_()
    assert "x₀⊗β" in repr(agents) and agents.as_dict()["covers"].endswith("x₀⊗β")
    assert "⊗" not in f"{integrators._repr_html_()} {integrators!r} {integrators.as_dict()}"
