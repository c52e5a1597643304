import pickle
from fractions import Fraction

import mpmath
import networkx as nx
import pytest
import sympy
from flint import acb, arb, fmpq_poly
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from strategies import X, agents, assert_finds, resolvent, systems

import lapspec_exact as lx
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.recurrences.prony import apparent_recurrence, guess_transform
from lapspec_exact.algebra.scalars.balls import precision

periods = st.sampled_from([1, "1/3", "1/100", 3, "log(2)", "log(9/4)"])
short_periods = st.sampled_from(["1/2", "1/7", "log(3/2)"])
DIRECTED_PATH = nx.path_graph(4, create_using=nx.DiGraph)


def recovered(system):
    return lx.estimate(lx.simulate(system), system.model, nodes=system.nodes)


def unaliased(system, *truth):
    roots = resolvent(*truth)[1].sqf_part().nroots(maxsteps=500)
    return all(abs(complex(root).imag) * float(system.model.tau) < 3 for root in roots)


@given(systems(st.builds(lx.Continuous, periods)))
def test_undirected_graphs_agree_with_sympy(case):
    system, *truth = case
    assert_finds(recovered(system), *truth)


@given(systems(st.builds(lx.Continuous, short_periods), directed=True, signed=True, max_nodes=5))
def test_signed_digraphs_agree_with_sympy(case):
    assume(unaliased(*case))
    assert_finds(recovered(case[0]), *case[1:])


@settings(max_examples=40)
@given(systems(st.builds(lx.Continuous, short_periods, agents()), directed=True, max_nodes=4))
def test_agents_agree_with_sympy_by_both_routes(case):
    system, *truth = case
    rational = lx.estimate_from_derivatives(lx.derivatives(system), system.model, system.nodes)
    assert_finds(rational, *truth)
    assert not any("π" in assumption for assumption in rational.assumptions)
    if unaliased(*case):
        assert_finds(recovered(system), *truth)


@settings(max_examples=20)
@given(systems(st.builds(lx.Continuous, periods), directed=True, max_nodes=4))
def test_samples_agree_with_mpmaths_exponential(case):
    system, M, c, x0 = case
    with mpmath.workdps(120):
        tau = mpmath.mpf(str(sympy.N(sympy.sympify(system.model.tau), 120)))
        step = mpmath.expm(-tau * mpmath.matrix(M.tolist()))
        for k, y in enumerate(lx.simulate(system, 4)):
            expected = (mpmath.matrix(c.T.tolist()) * step**k * mpmath.matrix(x0.tolist()))[0]
            ours = y.digits(40) if isinstance(y, lx.ExponentialSum) else y.numerator
            scale = 1 if isinstance(y, lx.ExponentialSum) else y.denominator
            assert mpmath.almosteq(mpmath.mpf(ours) / scale, expected, 1e-38, 1e-60)


def test_the_ring_of_the_paper():
    found = recovered(lx.System(nx.cycle_graph(12), lx.Continuous(), observe=[0, 1, 3]))
    root = sympy.sqrt(3)
    assert [sympy.sympify(x) for x in found.eigenvalues] == [0, 2 - root, 1, 2, 3, 2 + root, 4]
    assert found.assumptions == ("at most 12 nodes", "|Im λ|·τ < π")


def test_the_directed_triangle_oscillates():
    found = recovered(lx.System(nx.cycle_graph(3, create_using=nx.DiGraph), lx.Continuous()))
    twist = sympy.I * sympy.sqrt(3)
    assert found.eigenvalues == (0, (3 - twist) / 2, (3 + twist) / 2)


def test_two_equal_samples_do_not_prove_a_constant():
    system = lx.System(DIRECTED_PATH, lx.Continuous(), x0=[1, 0, 3, 1])
    samples = lx.simulate(system)
    assert samples == [1 + t * (t - 1) * sympy.exp(-t) for t in range(8)]
    assert lx.estimate(samples[:2], system.model, nodes=4).status == "consistent"
    assert [(x, x.order) for x in recovered(system).eigenvalues] == [(0, 1), (1, 3)]


class DigitsOnly(Number):
    """The ring of 5 seen from one node, by its closed form. It has no symbolic side at all."""

    rational, is_real = None, True

    def __init__(self, k):
        self.k = k

    def ball_at(self, bits):
        rates = (2 - 2 * (2 * arb.pi() * j / 5).cos() for j in range(5))
        return acb(sum((-rate * self.k).exp() for rate in rates) / 5)

    def _sympy_(self):
        raise AssertionError("the search looked at the form of a sample")


def test_the_search_needs_nothing_but_digits():
    with precision(128):
        moments = [DigitsOnly(k).ball_at(128).real for k in range(10)]
        top, p, order = apparent_recurrence(moments)
        guess = guess_transform(top, p, 0, arb(1))
    # (1/s + 2(2s + 5)/(s² + 5s + 5))/5
    assert (order, guess.denominator) == (3, fmpq_poly([0, 5, 5, 1]))
    assert guess.numerator == fmpq_poly([1, 3, 1])


def test_digits_alone_are_never_called_a_proof():
    with lx.Limits(bits=1024):
        found = lx.estimate([DigitsOnly(k) for k in range(10)], lx.Continuous(), nodes=5)
    assert found.status == "undetermined"
    assert "the digits suggest an answer, but cannot decide" in found.notes[0]


def test_a_change_far_below_the_digits_used_is_still_noticed():
    system = lx.System(nx.cycle_graph(6), lx.Continuous())
    samples = lx.simulate(system)
    samples[-1] += Fraction(1, 10**300)
    with pytest.raises(lx.InputError, match="exceeds nodes = 6"):
        lx.estimate(samples, system.model, nodes=6)


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_too_few_samples_are_undetermined(count):
    system = lx.System(nx.path_graph(3), lx.Continuous())
    with lx.Limits(bits=1024):
        found = lx.estimate(lx.simulate(system, count), system.model, nodes=3)
    assert (found.status, found.rank_at_least) == ("undetermined", (count + 1) // 2)


def test_a_rank_above_the_bound_is_refused():
    system = lx.System(nx.path_graph(5), lx.Continuous())
    with pytest.raises(lx.InputError, match="exceeds nodes = 3"):
        lx.estimate(lx.simulate(system), system.model, nodes=3)


def test_samples_under_the_wrong_tau_scale_the_eigenvalues():
    samples = lx.simulate(lx.System(nx.path_graph(3), lx.Continuous("1/2")))
    found = lx.estimate(samples, lx.Continuous(1), nodes=3)
    assert found.eigenvalues == (0, Fraction(1, 2), Fraction(3, 2))


def test_the_log_of_a_rational_makes_integer_spectra_rational():
    system = lx.System(nx.path_graph(3), lx.Continuous(sympy.log(2)), x0=[6, 0, 0])
    assert lx.simulate(system) == [2 + Fraction(3, 2**k) + Fraction(1, 8**k) for k in range(6)]
    found = recovered(system)
    assert (found.eigenvalues, found.weights) == ((0, 1, 3), (2, 3, 1))
    assert found.polynomial.as_expr() == X**3 - 4 * X**2 + 3 * X


def test_rational_samples_give_logarithms():
    found = lx.estimate([1 + Fraction(1, 3**k) for k in range(4)], lx.Continuous("1/2"), nodes=2)
    assert [sympy.sympify(x) for x in found.eigenvalues] == [0, 2 * sympy.log(3)]
    assert (found.status, found.polynomial, found.factors) == ("proved", None, None)
    assert [x.as_dict()["exact"] for x in found.eigenvalues] == ["0", "2*log(3)"]


def test_modes_on_one_circle_are_ordered_by_their_angle():
    samples = [1 + 2 * [1, 0, -1, 0][k % 4] for k in range(6)]
    found = lx.estimate(samples, lx.Continuous(), nodes=3)
    quarter = float(mpmath.pi / 2)
    assert [complex(x) for x in found.eigenvalues] == [-quarter * 1j, 0, quarter * 1j]


@pytest.mark.parametrize(("samples", "cause"), [([1, 0], "z = 0"), ([1, -1], "negative mode")])
def test_a_mode_with_no_principal_logarithm(samples, cause):
    with pytest.raises(lx.InputError, match=cause):
        lx.estimate(samples, lx.Continuous(), nodes=1)
    assert lx.estimate(samples, lx.Continuous(), nodes=2).status == "undetermined"


def test_closed_forms_from_sympy_are_exact_samples():
    samples = [sympy.exp(-2 * k) * sympy.cosh(sympy.sqrt(2) * k) + sympy.cos(k) for k in range(8)]
    found = lx.estimate(samples, lx.Continuous(), nodes=4)
    assert found.status == "proved"
    assert found.polynomial.as_expr() == sympy.expand((X**2 + 1) * (X**2 - 4 * X + 2))


def test_samples_survive_sympy_and_pickle():
    system = lx.System(nx.path_graph(7), lx.Continuous(), x0={0: 1})
    samples = lx.simulate(system)
    for copy in ([sympy.sympify(y) for y in samples], pickle.loads(pickle.dumps(samples))):
        assert lx.estimate(copy, system.model, nodes=7) == recovered(system)


def test_an_agent_whose_output_crosses_zero_needs_a_later_run():
    model = lx.Continuous(1, lx.Agent([[0, 1], [0, 0]], [-2, 1], [1, 0]))
    system = lx.System(nx.path_graph(3), model, x0=[6, 0, 0])
    samples = lx.simulate(system)
    assert (len(samples), samples[2]) == (9, 0)
    assert (recovered(system).eigenvalues, recovered(system).weights) == ((0, 1, 3), (2, 3, 1))
    with pytest.raises(lx.InputError, match="sample 2 is not 0"):
        lx.estimate([*samples[:2], 1, *samples[3:]], model, nodes=3)
    with pytest.raises(lx.InputError, match="exceeds nodes"):
        lx.estimate([samples[0] + 1, *samples[1:]], model, nodes=3)


def test_a_zero_test_that_cannot_be_decided_says_so():
    # ν(t) = t - a, where a is log 2 to far more bits than the limit allows.
    nearly = Fraction(str(sympy.log(2).evalf(200)))
    model = lx.Continuous("log(2)", lx.Agent([[0, 1], [0, 0]], [-nearly, 1], [1, 0]))
    with lx.Limits(bits=256), pytest.raises(lx.UndecidedError, match="sample 1 may be 0"):
        lx.simulate(lx.System(nx.path_graph(2), model))
    assert len(lx.simulate(lx.System(nx.path_graph(2), model))) == 4


def test_a_sample_with_no_finite_value_is_undetermined():
    pole = 1 / (sympy.sin(1) ** 2 + sympy.cos(1) ** 2 - 1)
    with lx.Limits(bits=256):
        found = lx.estimate([1, pole], lx.Continuous())
    assert (found.status, found.notes) == (
        "undetermined",
        ("a sample has no finite value at 256 bits",),
    )


def test_heavy_weights_are_recovered_within_the_bits_that_the_modes_cancel():
    # The modes span 2·4,200/log(2) = 12,118 bits, and their Hankel determinant twice as many.
    graph = nx.complete_graph(4)
    for (u, v), weight in zip(graph.edges, [500, 600, 700, 750, 800, 850], strict=True):
        graph[u][v]["weight"] = weight
    with lx.Limits(bits=32768):
        found = recovered(lx.System(graph, lx.Continuous()))
    laplacian = sympy.Matrix(nx.laplacian_matrix(graph).toarray())
    assert found.polynomial.all_coeffs() == laplacian.charpoly().all_coeffs()
