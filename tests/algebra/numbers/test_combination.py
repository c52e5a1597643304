"""Exact arithmetic on eigenvalues and weights."""

import math
import operator
import pickle
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy
from sympy import sqrt

import lapspec_exact as lx


def spectrum(graph, **options):
    system = lx.System(graph, matrix="laplacian", **options)
    return lx.estimate(lx.simulate(system), nodes=system.nodes)


def test_quadratic_eigenvalues_give_closed_forms():
    _, low, two, high = spectrum(nx.path_graph(4)).eigenvalues
    results = [low + high, low * high, low / high, 1 - low, low**-2, abs(low - two), -low, 2**two]
    assert list(map(repr, results)) == [
        *("4", "2", "3 - 2*sqrt(2)", "-1 + sqrt(2)", "3/2 + sqrt(2)"),
        *("sqrt(2)", "-2 + sqrt(2)", "4"),
    ]
    assert Fraction(1, 2) * low + np.int64(1) == 2 - sqrt(2) / 2
    assert low + 0.5 == float(low) + 0.5 and low * 1j == float(low) * 1j
    assert low + sqrt(2) == 2 == sqrt(2) + low
    assert (round(high), round(high, 3), round(100 * high, -1)) == (3, 3.414, 340)
    assert (math.floor(-low), math.ceil(low), int(-high), round(two / 4)) == (-1, 1, -3, 0)
    with pytest.raises(ZeroDivisionError):
        low / (low * high - 2)
    with pytest.raises(lx.LimitError):
        low**10**9
    with pytest.raises(TypeError):
        low**low


def test_sums_and_products_over_a_spectrum_of_high_degree():
    graph = nx.Graph([*nx.path_graph(14).edges, (2, 7), (4, 12), (5, 9)])
    found, L = spectrum(graph, x0={0: 1}), sympy.Matrix(nx.laplacian_matrix(graph).toarray())
    values, weights = found.eigenvalues, found.weights
    assert len(values) == 14 and max(f.degree() for f in found.factors) > 10
    assert sum(values).rational == int(L.trace())
    assert sum((v - 1) ** 2 for v in values) == ((L - sympy.eye(14)) ** 2).trace()
    assert math.prod(values[1:]) / 14 == L[1:, 1:].det()  # Kirchhoff
    assert sum(w * v**3 for w, v in zip(weights, values, strict=True)) == (L**3)[0, 0]
    assert sum(values[:-1]) == int(L.trace()) - values[-1] != sum(values[:-2])
    assert (values[2] + values[3]) - values[2] == values[3]
    assert float(sum(values[:7])) == pytest.approx(sum(np.linalg.eigvalsh(np.array(L, float))[:7]))


@pytest.mark.parametrize("seed", range(8))
def test_random_expressions_against_sympy(seed):
    rng, x = random.Random(seed), sympy.Symbol("x")
    samples = [0, 0, 0, 0, 0, 0, 1]
    p = sympy.Poly((x**3 - x - 1) * (x**2 - 2) * (x**2 + x + 1))
    while len(samples) < 14:
        samples.append(
            -sum(c * y for c, y in zip(p.all_coeffs()[:0:-1], samples[-7:], strict=True))
        )
    ours = lx.estimate(list(map(int, samples)), nodes=7).eigenvalues
    theirs = [min(p.nroots(50), key=lambda z: abs(z - complex(value))) for value in ours]
    i = rng.randrange(7)
    value, expected = ours[i], theirs[i]
    for _ in range(3):
        operation = rng.choice([operator.add, operator.sub, operator.mul, operator.truediv])
        j, k = rng.randrange(7), rng.choice([1, 1, 2, -1])
        value, expected = operation(value, ours[j] ** k), operation(expected, theirs[j] ** k)
    assert complex(value) == pytest.approx(complex(expected), rel=1e-14, abs=1e-40)
    assert float(abs(value)) == pytest.approx(abs(complex(expected)), rel=1e-14, abs=1e-40)
    assert pickle.loads(pickle.dumps(value)) == value != value + Fraction(1, 10**60)


def test_an_identity_between_different_roots_is_proved():
    v = spectrum(nx.path_graph(7)).eigenvalues  # 2 - 2cos(kπ/7)
    assert (v[1] + v[6]).rational == 4 and v[1] * v[6] == v[2] and v[1] * v[6] != v[3]


def test_logarithms():
    two, three = lx.estimate([2, "5/6", "13/36", "35/216"], lx.Continuous()).eigenvalues
    assert two + three == sympy.log(6) and two - two == 0 and (two / two).rational == 1
    assert (three / two).digits(12) == "1.58496250072"


def test_rounded_values_stay_out_of_exact_arithmetic():
    value = lx.estimate([1.0, 0.567668, 0.509158, 0.501239], lx.Continuous()).eigenvalues[1]
    with pytest.raises(TypeError, match="rounded samples"):
        2 * value
    assert (2.0 * value, round(value, 2)) == (2 * float(value), 2)
    assert sympy.latex(value).startswith(r"\approx ")


def test_latex_and_numpy():
    found = spectrum(nx.path_graph(4), x0={0: 1})
    assert sympy.latex(found.eigenvalues[1]) == r"2 - \sqrt{2}"
    assert sympy.latex(found.weights[:2]) == sympy.latex((sympy.Rational(1, 4), (2 + sqrt(2)) / 8))
    expected = [2 - 2 * math.cos(k * math.pi / 4) for k in range(4)]
    assert np.array(found.eigenvalues, dtype=float) == pytest.approx(expected)
    assert np.allclose(found.eigenvalues, expected)
    assert np.dot(found.weights, np.array(found.eigenvalues) ** 2) == 2  # and exactly so


def test_no_trace_is_taken_of_a_function_with_a_pole_at_a_conjugate():
    M = [["sqrt(2)", 3], [1, "sqrt(2)"]]
    low, high = lx.verify(lx.System(M)).estimate.eigenvalues  # √2 ± √3
    [shift] = lx.System([["sqrt(2) + sqrt(3)"]]).M[0]
    ratio = (low - shift) / (low - shift) * low
    assert ratio + high == 2 * sqrt(2) and 1 / (low - shift) + 1 / (high + shift) != 0
