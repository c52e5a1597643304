"""Each guard of the search, against samples, or a wrong suggestion, that it alone refuses."""

import pytest
from flint import acb, arb, arb_poly, fmpq, fmpq_poly

import lapspec_exact as lx
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.signals.exponentials import Signal
from lapspec_exact.estimation.exact import search as module
from lapspec_exact.estimation.exact.search import search

MODEL = lx.Continuous()


class Digits(Number):
    """The number 1, known by its digits alone, and only from `least` bits on."""

    rational, is_real = None, True

    def __init__(self, least=0):
        self.least = least

    def ball_at(self, bits):
        return acb(arb(1, fmpq(1, 2**bits)) if bits >= self.least else arb("nan"))

    def _sympy_(self):
        raise AssertionError("the search looked at the form of a sample")


def transform(numerator, denominator):
    return Transfer(fmpq_poly(numerator), fmpq_poly(denominator))


ZERO = transform([], [1])
ONE = transform([1], [0, 1])
DECAY = transform([1], [1, 1])  # e^-t
TWO_MODES = transform([1, 2], [0, 1, 1])  # 1 + e^-t
THREE_MODES = transform([2, 6, 3], [0, 2, 3, 1])  # 1 + e^-t + e^-2t


def sampled(signal, count):
    return [Signal(signal, MODEL.tau).sample(k) for k in range(count)]


def rationals(*values):
    return list(map(fmpq, values))


def searched(samples, ceiling, run=None, model=MODEL, **options):
    with lx.Limits(bits=256):
        return search(samples, model, run or range(len(samples)), ceiling, **options)


def suggest(monkeypatch, *guesses):
    """Make the heuristic offer these, one at each precision, and then nothing."""
    remaining = iter(guesses)
    monkeypatch.setattr(module, "guess_transform", lambda *_: next(remaining, None))


def gave_up(found, bound):
    return found[:3] == (bound, None, 256) and "no network" in found.obstacle


@pytest.mark.parametrize("stop_early", [False, True])
def test_a_signal_of_the_highest_order_allowed_is_found(stop_early):
    assert searched(sampled(TWO_MODES, 4), 2, stop_early=stop_early) == (2, TWO_MODES, 64, None)


def test_the_agents_output_is_divided_out_and_multiplied_back():
    model = lx.Continuous(1, lx.Agent([[-1]], [3], [1]))
    samples = sampled(transform([3], [2, 1]), 3)
    assert searched(samples, 1, model=model) == (1, DECAY, 64, None)


def test_a_regular_hankel_matrix_rules_out_the_ceiling():
    assert searched(sampled(THREE_MODES, 6), 1) == (2, None, 64, None)
    assert searched(sampled(THREE_MODES, 3), 1) == (2, None, 64, None)


def test_a_search_that_stops_early_bounds_nothing():
    assert searched(sampled(THREE_MODES, 6), 2, stop_early=True) == (0, None, 64, None)


@pytest.mark.parametrize("ceiling", [1, 3])
def test_an_order_that_the_digits_only_suggest_is_no_bound(monkeypatch, ceiling):
    monkeypatch.setattr(
        module, "apparent_recurrence", lambda _: (arb_poly([1]), arb_poly([1, 1, 1]), 2)
    )
    suggest(monkeypatch)
    assert gave_up(searched(sampled(DECAY, 4), ceiling), 0)


def test_too_few_samples_bound_the_order_by_their_hankel_rank():
    assert gave_up(searched(sampled(THREE_MODES, 4), 2), 2)


def test_a_sample_with_no_finite_value_stops_the_search():
    found = searched([fmpq(1), Digits(512)], 1)
    assert found == (0, None, 256, "a sample has no finite value at 256 bits")


def test_a_sample_that_needs_more_digits_gets_them():
    assert searched([Digits(128)], 0) == (1, None, 128, None)


def test_an_aliased_signal_is_refused_though_it_fits(monkeypatch):
    fast = transform([0, 1], [16, 0, 1])  # cos 4t
    suggest(monkeypatch, fast)
    assert gave_up(searched(sampled(fast, 4), 2), 2)


def test_a_comparison_that_cannot_be_decided_proves_nothing():
    found = searched([fmpq(1), Digits()], 1)
    assert found[:3] == (0, None, 64)
    assert "the digits suggest an answer, but" in found.obstacle


def test_a_wrong_suggestion_is_passed_over(monkeypatch):
    suggest(monkeypatch, ONE, DECAY)  # the first fits one sample, which bounds nothing
    assert searched(sampled(DECAY, 4), 1) == (1, DECAY, 128, None)


def test_a_suggestion_that_fits_under_twice_its_order_is_no_bound(monkeypatch):
    suggest(monkeypatch, transform([1], [0, 0, 1]))  # t
    monkeypatch.setattr(module, "balls_prove_invertible", lambda *_: False)
    assert gave_up(searched(rationals(0, 1, 2, 4), 2), 0)


@pytest.mark.parametrize("start", [0, 3])
def test_a_late_misfit_gives_masseys_bound(monkeypatch, start):
    # The differences 0, 0, 0, 1 need order 4, and so do the samples.
    samples = rationals(*[1] * start, 1, 1, 1, 1, 2, 0, 0, 0)
    run = range(start, len(samples))
    suggest(monkeypatch, ONE)
    assert searched(samples, 2, run) == (4, None, 64, None)


def test_a_bound_within_the_ceiling_is_kept_and_the_search_goes_on(monkeypatch):
    samples = rationals(1, 1, 2)
    monkeypatch.setattr(module, "balls_prove_invertible", lambda *_: False)
    suggest(monkeypatch, ONE, ZERO)  # the second gives the weaker bound 1
    assert gave_up(searched(samples, 2), 2)


def test_a_misfit_outside_the_run_shows_that_the_run_misleads():
    assert searched(rationals(5, 1, 1), 3, range(1, 3)) == (2, None, 64, None)
    assert searched(rationals(1, 1, 1, 5), 5, range(3)) == (3, None, 64, None)


def from_few(samples, bits=4096):
    with lx.Limits(bits=bits):
        return search(samples, MODEL, range(len(samples)), 5, may_be_few=True)


@pytest.mark.parametrize("limit, bits", [(4096, 2048), (2**16, 4096)])
def test_an_untested_fit_that_looks_irrational_is_dropped_early(limit, bits):
    found = from_few(sampled(THREE_MODES, 4), limit)
    assert found[:3] == (2, None, bits)
    assert "probably too few" in found.obstacle


def test_samples_that_are_known_to_suffice_get_the_whole_limit():
    with lx.Limits(bits=4096):
        assert search(sampled(THREE_MODES, 4), MODEL, range(4), 5).bits == 4096


def test_a_fit_that_a_spare_sample_confirms_gets_the_whole_limit():
    assert from_few(rationals(1, 2, 4))[:3] == (1, None, 4096)


def test_an_untested_fit_that_looks_rational_gets_the_whole_limit(monkeypatch):
    suggest(monkeypatch)
    assert from_few(sampled(TWO_MODES, 4))[:3] == (2, None, 4096)


def test_an_untested_fit_bounds_the_order_only_if_its_hankel_matrix_is_regular(monkeypatch):
    monkeypatch.setattr(module, "balls_prove_invertible", lambda *_: False)
    assert from_few(sampled(THREE_MODES, 4))[:3] == (0, None, 4096)


@pytest.mark.parametrize(
    "field, holds",
    [(None, False), ("sqrt(3)", False), ("sqrt(2)", True), ("2**(1/4)", True)],
)
def test_a_first_sample_outside_the_field_ends_the_search_at_once(field, holds):
    system = lx.System([[1]], lx.Continuous(), x0=["sqrt(2)"])
    found = lx.estimate(lx.simulate(system), lx.Continuous(field=field), 1)
    assert (found.status == "proved") == holds
    assert found.rank_at_least == int(holds) and "precision_limit" not in found.note_codes
