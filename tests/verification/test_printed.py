"""`verify` fails if what it prints is false, though the transfer function is right."""

from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest
from flint import fmpq_poly
from terminal import lapspec

import lapspec_exact as lx
from lapspec_exact.algebra.numbers.algebraic import Algebraic, irreducible
from lapspec_exact.algebra.numbers.at_root import ValueAtRoot
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.models.spectrum import AlgebraicSpectrum, LogarithmicSpectrum
from lapspec_exact.verification import verify

RING = lx.System(nx.cycle_graph(5, create_using=nx.DiGraph), matrix="adjacency", x0=[1, 5, 2, 9, 4])
JORDAN = lx.System([[2, 1, 0], [0, 2, 1], [0, 0, 5]], x0=[1, 2, 3])
LOGARITHMIC = lx.System(nx.path_graph(3), lx.Continuous("log(2)"), x0=[1, 5, 2])
AGENT = lx.Agent([[0, 1], [-1, -1]], [1, 2], [1, 0])
MODELS = {
    "discrete": lx.Discrete(),
    "discrete agents": lx.Discrete(AGENT),
    "continuous": lx.Continuous(),
    "continuous agents": lx.Continuous(1, AGENT),
}
PATHS = {
    name: lx.System(nx.path_graph(4), model, matrix="laplacian", x0=[1, 5, 2, 9])
    for name, model in MODELS.items()
}
PATH = PATHS["discrete"]  # 0, 2 - √2, 2, 2 + √2
SYSTEMS = PATHS | {"complex": RING, "jordan": JORDAN, "logarithmic": LOGARITHMIC}


def plant(monkeypatch, method, fault):
    def spoiled(result):
        if method == "weights":
            return tuple(tuple(fault(channel)) for channel in result)
        return tuple(fault(result))

    for spectrum in (AlgebraicSpectrum, LogarithmicSpectrum):
        honest = getattr(spectrum, method)
        monkeypatch.setattr(spectrum, method, lambda self, f=honest: spoiled(f(self)))


def failed(system, **options):
    return [check[:15] for check, holds in lx.verify(system, **options).checks if not holds]


@pytest.mark.parametrize("name", SYSTEMS)
@pytest.mark.parametrize(
    "method, fault",
    [
        ("weights", reversed),
        ("weights", lambda weights: weights[:-1]),
        ("weights", lambda ws: [ValueAtRoot(w.root, 0 * w.top, w.bottom) for w in ws]),
        ("eigenvalues", lambda values: values[:-1]),
        ("eigenvalues", lambda values: values[1:]),
        ("eigenvalues", reversed),
        ("eigenvalues", lambda values: [replace(v, order=v.order + 1) for v in values]),
    ],
    ids=["reversed", "weight lost", "zero", "last lost", "first lost", "descending", "order"],
)
def test_a_wrong_list_fails(monkeypatch, name, method, fault):
    assert failed(SYSTEMS[name]) == []
    plant(monkeypatch, method, fault)
    assert failed(SYSTEMS[name]) == ["its eigenvalues"]


def root(*coefficients, index=0):
    return Algebraic(irreducible(fmpq_poly(list(coefficients))), index)


@pytest.mark.parametrize(
    "fault",
    [
        lambda v: [v[0], v[1], v[1], v[2]],
        lambda v: [v[0], v[1], v[2]],
        lambda v: [v[0], v[1], v[2], replace(v[3], _value=root(-12, 0, 1, index=1))],
        lambda v: [v[0], v[1], replace(v[2], _value=root(-2 * 10**30 - 1, 10**30)), v[3]],
        lambda v: [v[0], v[1], v[2], replace(v[3], order=2)],
        lambda v: v[::-1],
    ],
    ids=["twice", "conjugate lost", "no root", "rational", "one order", "descending"],
)
def test_wrong_eigenvalues_fail_with_no_help_from_the_weights(monkeypatch, fault):
    monkeypatch.setattr(verify, "_MOST_UNASKED_WEIGHTS", 0)
    plant(monkeypatch, "eigenvalues", fault)
    assert failed(PATH) == ["its eigenvalues"]


def test_the_weights_of_conjugates_cannot_be_swapped(monkeypatch):
    plant(monkeypatch, "weights", lambda w: [w[1], w[0], *w[2:]])
    assert failed(RING) == ["its eigenvalues"]


@pytest.mark.parametrize("name", PATHS)
@pytest.mark.parametrize("kind", [Algebraic, ValueAtRoot])
@pytest.mark.parametrize("old, new", [(" - ", " + "), ("sqrt(2)", "sqrt(3)"), ("sqrt", "cbrt")])
def test_a_wrong_closed_form_fails(monkeypatch, name, kind, old, new):
    honest = kind.exact.__get__
    monkeypatch.setattr(kind, "exact", property(lambda self: honest(self).replace(old, new)))
    assert failed(PATHS[name]) == ["its eigenvalues"]


def test_wrong_last_digits_fail(monkeypatch):
    honest = Number.rounded

    def faulty(number, count):
        real, imaginary = honest(number, count)
        if number.rational is None:
            real = real._replace(digits=real.digits + 2)
        return real, imaginary

    monkeypatch.setattr(Number, "rounded", faulty)
    assert failed(PATH) == ["its eigenvalues"]


def test_weights_that_are_not_checked_are_not_said_to_be_true(monkeypatch):
    monkeypatch.setattr(verify, "_MOST_UNASKED_WEIGHTS", 3)
    plant(monkeypatch, "weights", reversed)
    report = lx.verify(PATH)
    assert report.ok and not any("weights" in check for check, _ in report.checks)
    assert failed(PATH, weights=True) == ["its eigenvalues"]


def test_the_command_checks_the_weights_whenever_it_prints_them(monkeypatch):
    monkeypatch.setattr(verify, "_MOST_UNASKED_WEIGHTS", 3)
    plant(monkeypatch, "weights", reversed)
    assert lapspec("verify", "path:4").status == 0
    assert lapspec("verify", "path:4", "--weights").status == 1


@pytest.mark.parametrize(
    "M, x0",
    [
        ([[1, 1], ["2e-200", 1]], [1, 1]),
        ([[1, 1], ["-2e-200", 1]], [1, 1]),
        ([[1, 1], [0, 1 + Fraction(1, 10**90)]], [1, 1]),
        ([[10**200, 1], [1, 0]], [1, 0]),
        ([[10**5000, 0], [0, 1]], [1, 1]),
        ([[0, 2, 1, 0], [1, 0, 0, 1], [0, 0, 0, 2], [0, 0, 1, 0]], [0, 0, 1, 0]),
        ([["1/3", 1], [0, "1/3"]], [0, 1]),
        ([[1]], [0]),
    ],
    ids=["close", "nearly real", "close rationals", "tiny", "long", "double √2", "zero", "silent"],
)
def test_hard_but_true_answers_pass(M, x0):
    assert failed(lx.System(M, x0=x0)) == []
