"""Closed forms are compared by algebra. Identities are the textbook's; values come from sympy."""

import random

import networkx as nx
import pytest
import sympy
from flint import fmpq
from sympy import E, I, Rational, cos, cosh, exp, log, pi, sin, sinh, sqrt

import lapspec_exact as lx
from lapspec_exact.algebra.numbers import normal_form, resultants
from lapspec_exact.algebra.numbers.algebraic import from_rational
from lapspec_exact.algebra.numbers.expression import Expression
from lapspec_exact.algebra.numbers.normal_form import Form

HALF = Rational(1, 2)
TINY = Rational(1, 10**200)
HIDDEN_ZERO = sin(1) ** 2 + cos(1) ** 2 - 1
X = sympy.Symbol("x")


def form(expression):
    return Expression(sympy.sympify(expression), "a test").form


IDENTITIES = [
    (cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7), HALF),
    (8 * sin(pi / 7) * sin(2 * pi / 7) * sin(3 * pi / 7), sqrt(7)),
    (2 * cos(2 * pi / 7), sympy.CRootOf(X**3 + X**2 - 2 * X - 1, 2)),
    (sqrt(5 + 2 * sqrt(6)), sqrt(2) + sqrt(3)),
    (exp(1 / (1 + sqrt(2))) * E, exp(sqrt(2))),
    (cos(1 + pi / 3), cos(1) / 2 - sqrt(3) * sin(1) / 2),
    (sinh(2 * sqrt(2)), 2 * sinh(sqrt(2)) * cosh(sqrt(2))),
    (1 / ((1 + sqrt(2)) * E + E), exp(-1) * (1 - sqrt(2) / 2)),
    (6 ** (sqrt(2) + HALF), sqrt(6) * 2 ** sqrt(2) * 3 ** sqrt(2)),
    (log(Rational(12, 5)), 2 * log(2) + log(3) - log(5)),
    (sympy.cbrt(-8), 1 + sqrt(3) * I),
    (sympy.RootSum(X**2 - 2, sympy.Lambda(X, exp(X)), auto=False), 2 * cosh(sqrt(2))),
    (HIDDEN_ZERO**2, 0),
]


@pytest.mark.parametrize(("a", "b"), IDENTITIES, ids=str)
def test_identities_hold_and_near_misses_do_not(a, b):
    assert form(a).equals(form(b)) is True
    assert form(a).equals(form(b + TINY)) is False


def test_a_difference_is_asserted_only_where_a_theorem_gives_it():
    assert form(exp(sqrt(2))).equals(form(exp(sqrt(2) + TINY))) is False
    assert form(pi).equals(form(E)) is None
    assert form(2 ** sqrt(2)).equals(form(3 ** sqrt(3))) is None


@pytest.mark.parametrize(
    "expression",
    [
        1 / HIDDEN_ZERO,
        1 / (1 + E),
        sqrt(1 + E),
        (1 + E) ** (10**9),
        exp(E),
        exp(pi**2),
        exp(pi * log(2)),
        log(1 + sqrt(2)),
        log(-2, evaluate=False),
        log(2**521 - 1),
        cos(pi / 10007),
        exp(I * pi / 10007),
        2 ** Rational(1, 10007),
        (1 + sqrt(2)) ** (10**9),
        cos(pi / 127) + cos(pi / 131),
    ],
    ids=lambda expression: str(expression)[:30],
)
def test_what_is_out_of_reach_has_no_form(expression):
    assert form(expression) is None


def test_a_product_of_too_many_terms_is_out_of_reach(monkeypatch):
    monkeypatch.setattr(normal_form, "_MAX_PRODUCTS", 3)
    assert form((1 + E) * (1 + pi)) is None


def test_arithmetic_picks_the_right_conjugate():
    rng = random.Random(7)
    leaves = [sqrt(2), -sqrt(3), I, cos(pi / 7), sympy.cbrt(2), Rational(-3, 2)]
    for _ in range(25):
        a, b, c = rng.sample(leaves, 3)
        expression = (a + b) ** rng.choice([-1, 2, HALF]) * c
        assert complex(form(expression).algebraic) == pytest.approx(complex(expression), rel=1e-12)


def test_conjugates_closer_than_the_first_precision_are_told_apart():
    root = form(sqrt(2)).algebraic
    near = resultants.add(from_rational(fmpq(1, 10**60)), root)
    assert (Form.of(near) + -Form.of(root)).rational == fmpq(1, 10**60)
    small = form(sqrt(2) * TINY).algebraic
    assert resultants.add(small, small) == 2 * sqrt(2) * TINY


def path(n, t):
    rates = {j: 2 - 2 * cos(pi * j / n) for j in range(1, n)}
    return (1 + sum(2 * cos(pi * j / (2 * n)) ** 2 * exp(-t * r) for j, r in rates.items())) / n


def ring(n, t):
    return sum(exp(-4 * t * sin(pi * j / n) ** 2) for j in range(n)) / n


@pytest.mark.parametrize("tau", [1, HALF, log(2)], ids=str)
@pytest.mark.parametrize(("signal", "graph"), [(path, nx.path_graph), (ring, nx.cycle_graph)])
def test_samples_written_with_cosines_are_proved(signal, graph, tau):
    found = lx.estimate([signal(7, k * tau) for k in range(14)], lx.Continuous(tau), nodes=7)
    laplacian = sympy.Matrix(nx.laplacian_matrix(graph(7)).toarray())
    assert found.status == "proved"
    assert found.polynomial.as_expr() == sympy.sqf_part(laplacian.charpoly(X).as_expr())


def test_sympys_matrix_exponential_is_proved():
    laplacian = sympy.Matrix(nx.laplacian_matrix(nx.path_graph(4)).toarray())
    samples = [(-laplacian * k).exp()[0, 0] for k in range(8)]
    found = lx.estimate(samples, lx.Continuous(), nodes=4)
    assert (found.status, found.eigenvalues) == ("proved", (0, 2 - sqrt(2), 2, 2 + sqrt(2)))


def test_a_repeated_mode_under_a_logarithmic_period():
    times = [k * log(3) for k in range(8)]
    samples = [(1 + t) * exp(-t * (3 + sqrt(2))) + (1 + t) * exp(-t * (3 - sqrt(2))) for t in times]
    found = lx.estimate(samples, lx.Continuous("log(3)"), nodes=4)
    assert found.polynomial.as_expr() == sympy.expand((X**2 - 6 * X + 7) ** 2)


def test_a_closed_form_that_is_off_in_the_200th_digit_is_refused():
    samples = [ring(7, k) for k in range(14)]
    samples[-1] += TINY * cos(pi / 7)
    with pytest.raises(lx.InputError, match="exceeds nodes = 7"):
        lx.estimate(samples, lx.Continuous(), nodes=7)


def test_rationals_written_with_cosines_are_samples_in_discrete_time():
    returns = [sum(cos(2 * pi * j / 7) ** k for j in range(7)) / 7 for k in range(14)]
    assert lx.estimate(returns, nodes=7).eigenvalues == tuple(
        cos(2 * pi * j / 7) for j in (3, 2, 1, 0)
    )
    for sample in (cos(1), E, exp(E)):
        with pytest.raises(lx.InputError, match="must be rational"):
            lx.estimate([1, sample])
