"""Random inputs, and an oracle in sympy that shares no code with the package."""

from fractions import Fraction

import networkx as nx
import sympy
from hypothesis import strategies as st
from sympy.polys.matrices import DomainMatrix

import lapspec_exact as lx

X = sympy.Symbol("x")

small = st.integers(-3, 3)
fractions = st.builds(Fraction, st.integers(-6, 6), st.integers(1, 4))
# Zeros and repeats are likely, so that modes hide and cancel.
entries = st.one_of(st.sampled_from([0, 0, 1, 1, -1]), fractions)


def vectors(size, elements=entries):
    return st.lists(elements, min_size=size, max_size=size)


@st.composite
def graphs(draw, max_nodes=6, directed=False, signed=False):
    """Perhaps disconnected, looped, weighted, or a single node."""
    n = draw(st.integers(1, max_nodes))
    graph = nx.empty_graph(n, create_using=nx.DiGraph if directed else nx.Graph)
    weights = draw(st.sampled_from([[1], [1, 2, Fraction(1, 2)]])) + [-1] * signed
    for u in range(n):
        for v in range(0 if directed else u, n):
            if draw(st.integers(0, 9)) < (1 if u == v else 5):
                graph.add_edge(u, v, weight=draw(st.sampled_from(weights)))
    return graph


@st.composite
def agents(draw):
    d = draw(st.integers(1, 3))
    A, beta, gamma = draw(vectors(d, vectors(d, small))), draw(vectors(d)), draw(vectors(d))
    a, b, g = sympy.Matrix(A), sympy.Matrix(beta), sympy.Matrix(gamma)
    if all((g.T * a**j * b)[0] == 0 for j in range(d)):
        beta = gamma = [1] * d
    return lx.Agent(A, beta, gamma)


def dense(graph, name):
    n, G = len(graph), sympy.zeros(len(graph))
    for u in range(n):
        for v, data in graph.adj[u].items():
            G[u, v] = sympy.Rational(data.get("weight", 1))
    D = sympy.diag(*(sum(G.row(u)) for u in range(n)))
    return G if name == "adjacency" else D - G if name == "laplacian" else D.inv() * G


@st.composite
def systems(draw, model, **shape):
    """A system, with its M, c and x0 built apart from it."""
    graph = draw(graphs(**shape))
    n, G = len(graph), dense(graph, "adjacency")
    walkable = all(sum(G.row(u)) != 0 for u in range(n))
    name = draw(st.sampled_from(["laplacian", "adjacency"] + ["walk"] * walkable))
    c, x0 = draw(vectors(n)), draw(vectors(n))
    system = lx.System(graph, draw(model), observe=dict(enumerate(c)), x0=x0, matrix=name)
    return system, dense(graph, name), sympy.Matrix(c), sympy.Matrix(x0)


def resolvent(M, c, x0):
    """The numerator and monic denominator of cᵀ(xI - M)⁻¹x₀, by a linear solve over Q(x)."""
    field = sympy.QQ.frac_field(X)
    pencil, right, left = (
        DomainMatrix.from_Matrix(matrix).convert_to(field)
        for matrix in (X * sympy.eye(M.rows) - M, x0, c.T)
    )
    top, bottom = sympy.fraction(sympy.cancel((left * pencil.lu_solve(right)).to_Matrix()[0]))
    top, bottom = (sympy.Poly(p, X, domain="QQ") for p in (top, bottom))
    return top.quo_ground(bottom.LC()), bottom.monic()


def assert_finds(found, M, c, x0):
    top, bottom = resolvent(M, c, x0)
    assert (found.status, found.rank, found.polynomial) == ("proved", bottom.degree(), bottom)
    if found.transfer_function is not None:
        assert sympy.cancel(found.transfer_function * bottom.as_expr() - top.as_expr()) == 0
    expected = [
        (complex(root), power)
        for factor, power in bottom.sqf_list()[1]
        for root in factor.nroots(30, maxsteps=500)
    ]
    expected.sort(key=lambda pair: (round(pair[0].real, 12), pair[0].imag))
    assert [value.order for value in found.eigenvalues] == [power for _, power in expected]
    for value, (root, _) in zip(found.eigenvalues, expected, strict=True):
        assert abs(complex(value) - root) < 1e-13
