import random

import pytest
from flint import arb, fmpq

from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.estimation.bounds import search
from lapspec_exact.estimation.bounds.decide import Decay
from lapspec_exact.estimation.bounds.search import NoSuchSignalError, slowest_rate_bound
from lapspec_exact.estimation.bounds.suggest import telling_samples


def signal(modes, instants, error, weight=None, doubt=0, seed=0):
    """Σ ω·e^(-λt), with each value and each instant after the first off by all that it may be."""
    draw = random.Random(seed)
    with precision(200):
        values = [sum(w * (-arb(rate) * t).exp() for rate, w in modes.items()) for t in instants]
        values = [y + arb(draw.choice([-error, error]), error) for y in values]
        told = [
            arb(t) + arb(draw.choice([-doubt, doubt]), doubt) if t else arb(0) for t in instants
        ]
    return Decay(told, values, fmpq(weight or 2 * len(modes)))


EVEN = [k / 4 for k in range(24)]


@pytest.mark.parametrize("seed", range(2))
def test_the_bound_is_above_the_slowest_rate_at_uneven_and_doubtful_instants(seed):
    draw = random.Random(seed)
    modes = {0: 1} | {draw.uniform(0.5, 6): draw.choice([-1, 1]) for _ in range(4)}
    instants = [0, *sorted(draw.uniform(0, 10) for _ in range(25))]
    decay = signal(modes, instants, 1e-7, weight=5, doubt=1e-6 * (seed % 2), seed=seed)
    slowest = sorted(modes)[1]
    assert slowest < float(slowest_rate_bound([decay])) < 1.6 * slowest


def test_digits_beyond_float64_tighten_the_bound():
    modes = {0: 1, 1: 1e-3, 1.5: 1, 2: -1, 3: 1}
    coarse, fine = (slowest_rate_bound([signal(modes, EVEN, error)]) for error in (1e-17, 1e-24))
    assert 1 < fine < coarse * fmpq(99, 100)


def test_the_channel_that_sees_the_slowest_mode_gives_the_bound():
    seen = [{0: 1, 2: 1}, {1: 1, 2: 1}, {0: 1}, {3: 1}]
    assert 1 < float(slowest_rate_bound(signal(modes, EVEN, 1e-6) for modes in seen)) < 1.3


@pytest.mark.parametrize(
    "decay",
    [
        signal({0: 1}, EVEN, 1e-9),
        signal({1: 1}, [0], 1e-9),
        signal({1: 1}, EVEN, 10),
        signal({1: 0}, EVEN, 0),
    ],
)
def test_samples_that_a_constant_may_explain_give_no_bound(decay):
    assert slowest_rate_bound([decay]) is None


def test_errors_that_are_too_small_are_found_out():
    noisy = signal({0: 1, 1: 1}, EVEN, 1e-4)
    values = [arb(y.mid(), 1e-9) for y in noisy.values]
    with pytest.raises(NoSuchSignalError):
        slowest_rate_bound([Decay(noisy.instants, values, fmpq(4))])


def test_one_sample_above_the_total_weight_is_found_among_many():
    decay = signal({0: 1}, range(1000), 1e-3)
    decay.values[777] = arb(3)
    with pytest.raises(NoSuchSignalError):
        slowest_rate_bound([decay])


@pytest.mark.parametrize("guess", [0.01, 1, 1.9, 1e9])
def test_a_guess_changes_nothing_even_if_it_is_wrong(guess):
    decay = signal({0: 1, 1: 1, 2: 1}, EVEN, 1e-6)
    assert slowest_rate_bound([decay], [0, guess]) == slowest_rate_bound([decay])


def test_a_suggestion_is_never_believed(monkeypatch):
    monkeypatch.setattr(search, "suggest_witness", lambda decay, *_: [arb(1)] * len(decay.values))
    assert slowest_rate_bound([signal({0: 1, 1: 1}, EVEN, 1e-9)]) is None


def test_a_long_record_is_read_at_few_instants():
    count = 100_000
    decay = Decay([arb(k) for k in range(count)], [arb(1)] * count, fmpq(1))
    for rate in (1 / count, 0.01, 10):
        instants = telling_samples(decay, rate).instants
        assert len(instants) < 90 and (instants[0], instants[-1]) == (0, count - 1)
