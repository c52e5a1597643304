"""`prove` for several outputs and for coupled agents, against sympy and against planted faults."""

import random
from dataclasses import replace

import networkx as nx
import pytest
import sympy
from flint import fmpq_poly
from terminal import lapspec

import lapspec_exact as lx
from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.models.coupling import Echelon
from lapspec_exact.theorems import claims, subject

PATH = nx.path_graph(5)
HALVES = [2, {0: 1, 4: -1}]  # these see the symmetric modes, and the others
VEHICLE = lx.Agent([[0, 1], [0, 0]], [1, 0], [1, 0], coupling=[[0, 0], [1, 2]])
SPRING = lx.Agent([[0, 1], [0, 0]], [1, 0], [1, 0], coupling=[[0, 0], [1, 0]])


def failed(proof):
    return [claim.name for claim in proof if claim.verdict == "failed"]


def joint_rank(system):
    """The least r at which C·M^r depends on C, CM, …, each written out as one row."""
    M = sympy.Matrix(system.M)
    C = sympy.Matrix([[c.get(v, 0) for v in system.labels] for c in system.outputs])
    return sympy.Matrix([list(C * M**k) for k in range(system.nodes + 1)]).to_DM().rank()


def test_random_outputs_have_the_rank_of_their_krylov_rows():
    draw, gains = random.Random(0), 0
    for graph in draw.sample([g for g in nx.graph_atlas_g()[8:208] if nx.is_connected(g)], 12):
        outputs = draw.sample(list(graph), draw.randint(2, 3))
        proof = lx.prove(graph, outputs=outputs, matrix=draw.choice(["walk", "laplacian"]))
        assert proof.ok and proof.rank == joint_rank(proof.system), (graph.edges, outputs)
        gains += proof.rank > lx.prove(graph, observe=outputs[0], matrix=proof.system.matrix).rank
    assert gains > 1


def test_the_conditions_are_the_weights_of_each_channel():
    system = lx.System(PATH, matrix="laplacian", outputs=[*HALVES, 0], x0=[3, 1, 4, 1, 5])
    found, conditions = lx.verify(system).estimate, lx.prove(system).conditions
    assert [c.output for c in conditions] == [0, 2, 1, 2, 0, 2, 1, 2, 0, 2]
    for c in conditions:
        assert c.weight(system.x0) == found.weights[found.eigenvalues.index(c.eigenvalue)][c.output]


def test_runs_play_no_part():
    proof = lx.prove(lx.System(PATH, outputs=HALVES, runs=["ones", "random"]))
    assert proof.as_dict() == lx.prove(PATH, outputs=HALVES).as_dict()


def test_a_recurrence_of_the_first_output_alone_fails(monkeypatch):
    monkeypatch.setattr(subject, "least_common_multiple", next)
    assert failed(lx.prove(PATH, outputs=HALVES)) == ["recurrence", "PBH test"]


def test_a_product_in_place_of_the_lcm_fails(monkeypatch):
    monkeypatch.setattr(subject, "least_common_multiple", lambda each: next(each) * next(each))
    assert failed(lx.prove(PATH, outputs=[2, "all"], matrix="laplacian")) == ["almost surely"]


@pytest.mark.parametrize(
    "fault",
    [
        lambda found: replace(found, status="consistent"),
        lambda found: replace(found, spectrum=found.spectrum.parts[0]),
    ],
)
def test_an_estimator_that_does_not_prove_the_lcm_fails(monkeypatch, fault):
    honest = claims.estimate_samples
    monkeypatch.setattr(claims, "estimate_samples", lambda *given: fault(honest(*given)))
    assert failed(lx.prove(PATH, outputs=HALVES)) == ["joint recurrence"]


def test_a_residual_of_too_high_an_order_fails(monkeypatch):
    honest = claims.characteristic_polynomial
    monkeypatch.setattr(claims, "characteristic_polynomial", lambda M: honest(M).left_shift(1))
    assert failed(lx.prove(PATH, outputs=HALVES)) == ["joint recurrence"]


def test_wrong_weights_of_the_second_output_fail(monkeypatch):
    honest = subject.weight_forms
    monkeypatch.setattr(
        subject, "weight_forms", lambda M, c, *rest: honest(M, [abs(x) for x in c], *rest)
    )
    assert failed(lx.prove(PATH, outputs=HALVES)) == ["Lemma 1"]


@pytest.mark.parametrize("agent", [VEHICLE, SPRING])
@pytest.mark.parametrize("time", ["discrete", "continuous"])
def test_coupled_agents_are_proved(agent, time):
    model = lx.Discrete(agent, step="1/4") if time == "discrete" else lx.Continuous(1, agent)
    proof = lx.prove(PATH, model, outputs=HALVES)
    assert proof.ok and proof.rank == 5 and "Γ" in proof["Theorem 2"].statement


def test_a_transposed_coupling_in_the_network_fails(monkeypatch):
    honest = SparseMatrix.kronecker_sum
    monkeypatch.setattr(SparseMatrix, "kronecker_sum", lambda M, A, G: honest(M, A, G.transpose()))
    proof = lx.prove(PATH, lx.Discrete(VEHICLE))
    assert failed(proof) == ["Theorem 2"] and "triangular system" in proof["Theorem 2"].evidence


def test_one_late_wrong_entry_of_the_triangular_system_fails(monkeypatch):
    honest = Echelon.row
    monkeypatch.setattr(Echelon, "row", lambda N, k: honest(N, k) + fmpq_poly([int(k == 9)]))
    assert lx.prove(PATH, lx.Discrete(VEHICLE))["Theorem 2"].evidence.startswith("output 9 is")


def test_a_wrong_solver_fails(monkeypatch):
    honest = Echelon.moments
    monkeypatch.setattr(Echelon, "moments", lambda N, y: [m + 1 for m in honest(N, y)])
    assert failed(lx.prove(PATH, lx.Discrete(VEHICLE))) == ["Theorem 2"]


def test_poles_alias_on_an_undirected_graph():
    # The poles are ±i√λ, and the largest λ is 3.618: √λ·τ passes π between τ = 1.6 and 1.7.
    assert lx.prove(PATH, lx.Continuous("1.6", SPRING)).ok
    model = lx.Continuous("1.7", SPRING)
    claim = lx.prove(PATH, model)["sampling"]
    assert claim.verdict == "failed" and "the pole s" in claim.evidence
    assert lx.verify(lx.System(PATH, model, x0=claim.counterexample)).aliasing


def test_a_fast_pole_that_no_state_excites_does_no_harm():
    A, coupling = [[0, 0, 0], [0, 0, 9], [0, -9, 0]], [[1, 0, 0], [0, 0, 0], [0, 0, 0]]
    assert lx.prove(PATH, lx.Continuous(1, lx.Agent(A, [1, 0, 0], [1, 1, 0], coupling))).ok


def test_the_command_takes_several_outputs():
    arguments = ["prove", "path:3", "--matrix", "laplacian", "--output", 1, "--output", "0,2:-1"]
    assert "output 1  x[0] - x[2] = 0" in lapspec(*arguments).out
    data = lapspec(*arguments, "--json").json
    assert (data["rank"], data["channels"]) == (3, 2)
    assert data["conditions"][1] == [[[], [], []], [["1"], [], ["-1"]], [[], [], []]]
