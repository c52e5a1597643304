"""Each guard of the lift, with discs and samples that it alone refuses."""

import pytest
from flint import acb, arb, ctx

import lapspec_exact as lx
from lapspec_exact.estimation.measured.fit import Fitter
from lapspec_exact.estimation.measured.lift import NoLiftError, lift
from lapspec_exact.estimation.measured.modes import Located
from lapspec_exact.estimation.measured.record import Channel, SampleRecord
from lapspec_exact.samples.rounding import read_column


def one_and_two(k):
    return 3 + 2**k / 7


def lifted(discs, signal=one_and_two):
    """The lift from discs (centre, radius, order) and 8 samples to 9 decimals."""
    record = SampleRecord(
        [Channel(read_column([f"{signal(k):.9f}" for k in range(8)], None))], lx.Discrete()
    )
    located = [
        Located(acb(center), None if radius is None else arb(radius), arb(0), order, None)
        for center, radius, order in discs
    ]
    with ctx.workprec(record.bits(3)):
        return lift(located, Fitter(record, range(8)))


def refusal(*args):
    with pytest.raises(NoLiftError) as caught:
        lifted(*args)
    return str(caught.value)


def test_discs_about_1_and_2_give_their_polynomial_and_weights():
    found = lifted([(1.01, 0.02, 1), (1.99, 0.02, 1)])
    assert found.coefficients == (2, -3, 1)
    assert list(map(float, found.weights()[0])) == pytest.approx([3, 1 / 7])


def test_a_disc_counts_as_often_as_its_order():
    found = lifted([(1, 0.01, 1), (2, 0.01, 2)], lambda k: 3 + (k + 5) * 2**k / 7)
    assert found.coefficients == (-4, 8, -5, 1)
    assert list(map(float, found.weights()[0])) == pytest.approx([3, 5 / 7])


def test_every_value_needs_a_radius():
    assert "rigorous radius" in refusal([(1, 0.01, 1), (2, None, 1)])


@pytest.mark.parametrize("center", [1.3, 1 + 0.3j])
def test_every_coefficient_must_hold_an_integer(center):
    # At 1 + 0.3i the real parts are still 2 and -3, so only the imaginary parts object.
    assert "no integer polynomial" in refusal([(center, 0.01, 1), (2, 0.01, 1)])


@pytest.mark.parametrize(("radius", "more"), [(0.6, "2 more digits"), (4000, "5 more digits")])
def test_no_coefficient_may_hold_two_integers(radius, more):
    # The constant term is known to within 2·radius, which those digits bring below 1/10.
    reason = refusal([(1, radius, 1), (2, 0, 1)])
    assert "more than one integer polynomial" in reason
    assert reason.endswith(f"about {more}")


@pytest.mark.parametrize("mode", [2.001, 2 + 14e-11])
def test_the_exact_roots_must_meet_the_samples(mode):
    # The second misses so narrowly that a fit would succeed if it could move the roots.
    reason = refusal([(1, 0.01, 1), (2, 0.01, 1)], lambda k: 3 + mode**k / 7)
    assert "misses the samples" in reason


def test_every_exact_root_must_lie_in_a_disc():
    # The sum and the product allow x² - 3x + 2, which meets the samples, but no disc holds 1.
    assert "misses the samples" in refusal([(1.05, 0.02, 1), (1.95, 0.1, 1)])
