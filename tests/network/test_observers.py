"""What each node misses, and the fewest nodes that miss nothing, against brute force."""

import pickle
import random
from functools import reduce
from itertools import combinations
from operator import or_
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
import sympy
from sympy.polys.matrices import DomainMatrix
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.algebra.numbers.fields import residues
from lapspec_exact.network import covering, visibility


def smallest_cover(sets, effort):
    """Each set is the bits of an integer."""
    holders = (frozenset(i for i, bits in enumerate(sets) if bits >> k & 1) for k in range(14))
    return covering.smallest_cover([covering.Need(nodes) for nodes in holders if nodes], effort)


def unseen_by_numpy(graph):
    """For each node, the distinct eigenvalues whose whole eigenspace vanishes there."""
    values, vectors = np.linalg.eigh(nx.laplacian_matrix(graph, weight=None).toarray())
    values = values.round(7) + 0.0
    return [{v for v in values if np.abs(row[values == v]).max() < 1e-8} for row in vectors]


@pytest.mark.parametrize("index", range(20, 1253, 41))
def test_misses_and_covers_agree_with_eigenvectors(index):
    graph = nx.graph_atlas(index)
    unseen = unseen_by_numpy(graph)
    for observer in lx.best_observers(graph, matrix="laplacian"):
        assert [round(float(v), 7) for v in observer.missed] == sorted(unseen[observer.node])
    subsets = (s for k in range(1, len(graph) + 1) for s in combinations(graph, k))
    smallest = next(s for s in subsets if not set.intersection(*(unseen[i] for i in s)))
    found = lx.observer_cover(graph, matrix="laplacian")
    assert found.minimal and len(found) == len(smallest)
    assert not set.intersection(*(unseen[i] for i in found))


def test_two_members_of_the_karate_club_see_what_no_single_one_does():
    report = lapspec("observers", "karate", "--matrix", "laplacian", "--cover", "--json").json
    assert max(observer["sees"] for observer in report["observers"]) == 29
    assert len(report["cover"]) == 2 and report["minimal"]
    outputs = [word for node in report["cover"] for word in ("--output", node)]
    assert (
        lapspec("verify", "karate", "--matrix", "laplacian", *outputs, "--json").json["estimate"][
            "rank"
        ]
        == 30
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_cover_is_as_small_as_brute_force_finds(seed):
    draw = random.Random(seed)
    sets = [draw.getrandbits(14) & draw.getrandbits(14) for _ in range(10)]
    union = reduce(or_, sets)
    fewest = next(
        k for k in range(11) if any(reduce(or_, s, 0) == union for s in combinations(sets, k))
    )
    chosen, at_least = smallest_cover(sets, 10**6)
    assert len(chosen) == at_least == fewest and reduce(or_, (sets[i] for i in chosen)) == union
    chosen, at_least = smallest_cover(sets, 3)
    assert at_least <= fewest <= len(chosen) and reduce(or_, (sets[i] for i in chosen)) == union


def test_a_greedy_cover_is_not_called_smallest():
    sets = [0b000111, 0b111000, 0b011011]  # the largest is in no smallest cover
    assert smallest_cover(sets, 100) == ([0, 1], 2)
    assert smallest_cover(sets, 0) == ([0, 1, 2], 2)
    arguments = ["observers", "g6:E~a?", "--matrix", "laplacian", "--effort", "0"]
    assert "not proved smallest" in lapspec(*arguments, "--cover", "--whole-state").out
    assert "needs --cover" in refusal(*arguments)


def test_an_observer_is_still_a_tuple_of_four():
    centre = pickle.loads(pickle.dumps(lx.best_observers(nx.star_graph(3))[-1]))
    assert centre == (0, 2, 1, 2) and centre.missed == (0,)


def observability_rank(M, nodes):
    """The rank of Kalman's matrix, by sympy."""
    A = DomainMatrix.from_Matrix(sympy.Matrix(M), extension=True).to_field().to_dense()
    rows = [DomainMatrix.eye(len(M), A.domain).to_dense().extract(list(nodes), range(len(M)))]
    for _ in M[1:]:
        rows.append(rows[-1] * A)
    return DomainMatrix.vstack(*rows).rank()


def small_matrix(seed):
    """Sparse enough for Jordan blocks and repeated factors, and often two copies of one block."""
    draw, root = random.Random(seed), sympy.sqrt(2)
    entries = [0, 0, 0, 1, 1, -1, *([root, -root] if seed % 3 == 0 else [sympy.Rational(1, 2)])]
    n = draw.choice([2, 3, 3, 5, 6])
    block = sympy.Matrix(n, n, lambda i, j: draw.choice(entries) if seed % 4 or j >= i else 0)
    if n <= 3:
        block = sympy.diag(block, block.subs(root, draw.choice([root, -root])))
        block[0, n] = draw.choice([0, 1])
    return block.tolist()


def agrees_with_kalman(M):
    n = len(M)
    for observer in lx.best_observers(M):
        assert observer.rank == observability_rank(M, [observer.node]), M
    found = lx.observer_cover(M, whole_state=True)
    assert found.minimal and observability_rank(M, found.cover) == n, M
    fewer = combinations(range(n), len(found) - 1) if len(found) > 1 else []
    assert all(observability_rank(M, nodes) < n for nodes in fewer), M


@pytest.mark.parametrize("seed", range(36))
def test_ranks_and_whole_states_agree_with_kalman(seed, monkeypatch):
    monkeypatch.setattr(visibility, "_elimination_is_cheaper", lambda *_: seed < 18)  # each proof
    agrees_with_kalman(small_matrix(seed))


@pytest.mark.parametrize("eliminate", [False, True])
def test_unlucky_primes_change_no_answer(monkeypatch, eliminate):
    """Modulo a small prime most guesses are too low, so only the proofs keep them out."""
    cases = [small_matrix(seed) for seed in range(40)]
    expected = [lx.best_observers(M) for M in cases]
    monkeypatch.setattr(visibility, "_elimination_is_cheaper", lambda *_: eliminate)
    monkeypatch.setattr(residues, "primes", lambda: sympy.primerange(2, 10**4))
    assert [lx.best_observers(M) for M in cases] == expected


@pytest.mark.parametrize("index", range(30, 1253, 97))
def test_the_whole_state_of_a_graph(index):
    agrees_with_kalman(nx.laplacian_matrix(nx.graph_atlas(index)).toarray().tolist())


def test_conjugate_eigenvalues_are_told_apart():
    observers = lx.best_observers([["sqrt(2)", 0], [0, "-sqrt(2)"]])
    assert [list(map(str, each.missed)) for each in observers] == [["-sqrt(2)"], ["sqrt(2)"]]


@pytest.mark.parametrize(
    ("graph", "sensors"), [("complete:5", 4), ("star:30", 28), ("cycle:12", 2), ("petersen", 5)]
)
def test_the_report_says_which_cover_is_meant(graph, sensors):
    command = ["observers", graph, "--matrix=laplacian", "--cover"]
    report = lapspec(*command, "--whole-state", "--json").json
    assert (len(report["cover"]), report["minimal"], report["whole_state"]) == (sensors, True, True)
    assert "together observe the whole state" in " ".join(
        lapspec(*command, "--whole-state").out.split()
    )
    assert "sees every distinct eigenvalue" in lapspec(*command).out
    assert "--whole-state needs --cover" in refusal("observers", graph, "--whole-state")


def test_a_state_that_misses_modes_proves_nothing(monkeypatch):
    """The first random state is all ones, which excites only the eigenvalue 0."""
    constant = [SimpleNamespace(getrandbits=lambda _: 1)]
    drawing = SimpleNamespace(Random=lambda seed: (constant or [random.Random(seed)]).pop())
    monkeypatch.setattr(visibility, "random", drawing)
    assert [each.sees for each in lx.best_observers(nx.path_graph(3), matrix="laplacian")] == [
        3,
        3,
        2,
    ]
