"""The derivation shows true numbers, in every model, at a readable size."""

import pickle
import random
import re
from fractions import Fraction

import mpmath
import networkx as nx
import pytest
import sympy
from flint import fmpq
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.algebra.polynomials.rational import irreducible_factors
from lapspec_exact.algebra.recurrences.hankel import leading_ranks
from lapspec_exact.display import formulas
from lapspec_exact.display.document import Equation, Heading, Matrix, Table
from lapspec_exact.models.model import Stepped
from lapspec_exact.network.moments import moments_of
from lapspec_exact.network.witnesses import witness
from lapspec_exact.samples import exact_sample

CART = lx.Agent([[1, 1], [0, 1]], [0, 1], [1, 0])
VANISHING = lx.Agent([[0, 1], [0, 0]], [-2, 1], [1, 0])
PENDULUM = lx.Agent([[0, 1], [-1, 0]], [1, 0], [1, 0])
MODELS = [
    lx.Discrete(),
    lx.Discrete(step="1/5"),
    lx.Discrete(CART),
    lx.Discrete(CART, step="1/3"),
    Stepped((fmpq(1, 2), fmpq(1, 2))),
    Stepped((fmpq(2), fmpq(-1)), CART),
    lx.Continuous("1/2"),
    lx.Continuous("log(2)"),
    lx.Continuous(1, VANISHING),
    lx.Continuous("log(3)", PENDULUM),
]


def step(explanation, title):
    blocks = explanation._blocks
    starts = [i for i, block in enumerate(blocks) if isinstance(block, Heading)]
    [start] = [i for i in starts if blocks[i].text.endswith(title)]
    return blocks[start + 1 : min([i for i in starts if i > start], default=None)]


def entries(matrix):
    return sympy.Matrix([[sympy.sympify(entry.text) for entry in row] for row in matrix.rows])


def matrices(blocks):
    equation = next(block for block in blocks if isinstance(block, Equation))
    return [piece for piece in equation.pieces if isinstance(piece, Matrix)]


def column(blocks, j):
    table = next(block for block in blocks if isinstance(block, Table))
    return [sympy.sympify(row[j].text.split("≈")[-1]) for row in table.rows if row[j]]


def close(a, b):
    return max(map(abs, (a - b).evalf())) <= 3e-5 * max(map(abs, b.evalf()))


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize("graph", [nx.path_graph(3), nx.cycle_graph(5)], ids=["path", "ring"])
def test_the_printed_equations_hold_with_the_printed_numbers(graph, model):
    system = lx.System(graph, model, x0=[1, 2, 4, 0, 0][: len(graph)])
    explanation, M = lx.explain(system), sympy.Matrix(system.M)
    assert entries(matrices(step(explanation, "The system"))[0]) == M

    if model.time == "continuous":
        one_step = sympy.Matrix(mpmath.expm(-float(model.tau) * mpmath.matrix(M.tolist())).tolist())
    else:
        scale, shift = (sympy.Rational(str(x)) for x in model.scale_and_shift)
        one_step = scale * M + shift * sympy.eye(len(graph))
    start = 3 if model.agent == VANISHING else 0
    m = [(one_step**k * sympy.Matrix(system.x0))[0] for k in range(start, start + 6)]

    H, _, right = matrices(linear := step(explanation, "The linear system"))
    assert close(entries(H), sympy.Matrix(3, 3, lambda i, j: m[i + j]))
    assert close(entries(right), sympy.Matrix(m[3:]))
    text = " ".join(piece.text for piece in linear[3].pieces[1:])
    p = sympy.Poly(re.sub(r"(?<=\d) ?z", "*z", text))
    assert close(entries(H) * sympy.Matrix(p.all_coeffs()[:0:-1]), -entries(right))

    V, _, right = matrices(weights := step(explanation, "The weights"))
    assert close(entries(V) * sympy.Matrix(column(weights, 1)), entries(right))
    assert close(sympy.Matrix(column(weights, 0)), sympy.Matrix(sorted(M.eigenvals())))


def test_a_delayed_agent_is_deconvolved_on_the_page():
    explanation = lx.explain(lx.System(nx.path_graph(3), lx.Discrete(CART), x0=[1, 2, 4]))
    B, _, y = matrices(blocks := step(explanation, "The moments"))
    moments = sympy.sympify("[1, 2, 5/2, 2, 5/2, 2]")
    assert column(blocks, 3) == moments
    assert entries(B) * sympy.Matrix(moments[:4]) == entries(y) == sympy.Matrix([1, 6, "45/2", 66])
    assert "costs 1 extra sample" in " ".join(explanation.text().split())


def test_a_stall_is_pointed_out_only_where_there_is_one():
    assert "stalls at size 2" in str(lx.explain(lx.System(nx.path_graph(4), x0=[1, 1, 1, 2])))
    assert "stall" not in str(lx.explain(lx.System(nx.cycle_graph(8))))


def test_leading_ranks_agree_with_sympy():
    draw = random.Random(1)
    for _ in range(60):
        n = draw.randint(1, 6)
        rows = [[draw.choice([0, 0, 0, 1, -1]) for _ in range(n)] for _ in range(n)]
        system = lx.System(rows, x0=[draw.choice([0, 0, 1]) for _ in range(n)])
        y = lx.simulate(system)
        ranks = [sympy.Matrix(k, k, lambda i, j, y=y: y[i + j]).rank() for k in range(1, n + 1)]
        found = leading_ranks(moments_of(system).values, ranks[-1], range(1, n + 1))
        assert [rank.value for rank in found] == ranks, (rows, system.x0)


def test_a_block_that_is_singular_only_modulo_the_prime_has_full_rank():
    assert leading_ranks([fmpq(m) for m in (2**61 - 1, 1, 0, 0)], 2, [1])[0].value == 1


def test_an_irrational_determinant_that_vanishes_is_only_bounded():
    # y = t(t - 1)(t - 2)·exp(-t), so the leading 2×2 block is 0 and the rank is 4.
    y = [k * (k - 1) * (k - 2) * sympy.exp(-k) for k in range(8)]

    found = leading_ranks([exact_sample(m, 0) for m in y], 4, [1, 2, 3, 4])
    true = [sympy.Matrix(k, k, lambda i, j: y[i + j]).rank() for k in (1, 2, 3, 4)]
    assert [rank.value for rank in found] == true == [0, 0, 2, 4]
    assert [rank.exact for rank in found] == [True, True, False, True]


def test_every_witness_shows_its_cause():
    draw, causes = random.Random(2), set()
    graphs = [g for g in nx.graph_atlas_g()[3:120:2] if nx.is_connected(g)]
    for graph in [*graphs, nx.path_graph(4, create_using=nx.DiGraph), nx.cycle_graph(10)]:
        x0 = [draw.choice([0, 1, 1, 2]) for _ in graph]
        system = lx.System(graph, matrix="laplacian", observe=[len(graph) - 1], x0=x0)
        report, M = lx.verify(system), sympy.Matrix(system.M)
        c, x = sympy.Matrix(system.c), sympy.Matrix(x0)
        for hidden in report.hidden:
            f, chi = hidden.plain().minimal.poly, report.truth.characteristic
            found = witness(system, chi, hidden)
            v = sympy.Matrix([int(entry.p) for entry in found])
            terms = hidden.minimal_polynomial.terms()
            at_M = sum((a * M**k for (k,), a in terms), sympy.zeros(len(graph)))
            assert not v.is_zero_matrix
            if hidden.cause == "unexcited":
                assert (v.T * at_M).is_zero_matrix and v.dot(x) == 0
            else:
                assert (at_M * v).is_zero_matrix and v.dot(c) == 0
            if hidden.cause == "cancelled":
                reached = sympy.Matrix.hstack(*(M**k * x for k in range(len(graph))))
                assert reached.row_join(v).rank() == reached.rank()
            causes.add((hidden.cause, f.degree() > 1))
    assert {cause for cause, _ in causes} == {"unobservable", "unexcited", "cancelled"}
    assert any(irrational for _, irrational in causes)


@pytest.mark.parametrize(
    "system",
    [
        lx.System(nx.barabasi_albert_graph(60, 2, seed=1)),
        lx.System(nx.cycle_graph(20), lx.Continuous(), observe="all", x0=range(20)),
        lx.System(nx.path_graph(14), lx.Continuous(), observe=[0]),
        lx.System([[Fraction(10**40, 7), 1], [-(10**50), 3]], x0=["1e-60", 1]),
    ],
    ids=["60 nodes", "many hidden", "continuous", "long numbers"],
)
def test_large_objects_are_abridged(system):
    text = lx.explain(system).text()
    assert max(map(len, text.splitlines())) <= 100
    assert len(text.splitlines()) < 280
    assert not re.search(r"\d{19}", text)


def test_rounded_numbers_are_marked_and_exact_ones_are_not():
    shown = [
        formulas.number(value) for value in map(fmpq, ["21/16", "422211/500000", "1/300000007"])
    ]
    assert [formulas.marked(value).text for value in shown] == ["21/16", "0.844422", "≈3.33333e-9"]
    [(f, _)] = irreducible_factors(lx.estimate([0, 1, 1, 2]).flint_polynomial)
    assert formulas.factor(f, "x").tex == "x^{2} - x - 1"


def test_a_silent_output_and_a_jordan_block():
    assert "no eigenvalue is visible" in str(lx.explain(lx.System(nx.path_graph(2), x0=[0, 0])))
    assert "Jordan block" in str(lx.explain(lx.System([[2, 1], [0, 2]])))


def test_an_explanation_can_be_pickled():
    explanation = lx.explain(lx.System(nx.path_graph(3), lx.Continuous()))
    assert pickle.loads(pickle.dumps(explanation)).latex() == explanation.latex()


def test_aliasing_stops_the_derivation():
    ring = "[[1,-1,0],[0,1,-1],[-1,0,1]]"
    result = lapspec("explain", ring, "--time", "continuous", "--tau", 4)
    assert result.status == 3
    assert "Where the method stops" in result.out and "The roots" not in result.out


@pytest.mark.parametrize("language", ["markdown", "latex"])
def test_the_command_prints_what_the_library_does(language):
    expected = getattr(lx.explain(lx.System(nx.path_graph(3))), language)() + "\n"
    assert lapspec("explain", "path:3", f"--{language}").out == expected
    assert lapspec("explain", "path:3", "--format", language).out == expected


def test_two_languages_are_refused():
    assert "choose one" in refusal("explain", "path:3", "--latex", "--markdown")
