"""One graph's cases: simulate, estimate blind, and compare with the truth."""

from collections.abc import Callable, Hashable, Sized
from functools import cache, lru_cache, partial, reduce
from operator import add
from typing import NamedTuple, cast

from flint import fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from lapspec_exact.algebra.polynomials.rational import coefficient_texts, least_common_multiple
from lapspec_exact.algebra.recurrences.hankel import stops_early
from lapspec_exact.algebra.recurrences.shortest import ClearedTerms, shortest_recurrence
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.rationals import Polynomial, known_rational
from lapspec_exact.censuses.conjecture import Questions, cases_of
from lapspec_exact.censuses.integers import output_row, scaled_matrix
from lapspec_exact.censuses.settings import Observed, Output, Settings
from lapspec_exact.censuses.survey import Views
from lapspec_exact.estimation.exact.evidence import Evidence
from lapspec_exact.io.graphs.graph6 import Code
from lapspec_exact.models.law import ModeLaw
from lapspec_exact.models.spectrum import AlgebraicSpectrum
from lapspec_exact.network.vectors import initial_state
from lapspec_exact.support import limits, progress
from lapspec_exact.support.errors import LimitError, UndecidedError
from lapspec_exact.verification.verify import verify

# From this size on, one graph takes long enough to report on its observers.
_LARGE = 20


class Case(NamedTuple):
    """A graph and an observer. The fields from `sees` on are None unless they were asked for.

    Attributes:
        rank, polynomial: the estimator's answer, right or wrong; None if it gave none.
        reason: why the case failed.
        sees, misses: how many distinct eigenvalues some initial state shows here, and none does.
        rule_fails: whether the paper's stopping rule fails from the census's initial state.
        unit_failures: from how many of the n unit states it fails.
        holds: whether the user's claim does.
        tally: the user's key, alone in a tuple, since None is a key too.
    """

    graph6: str
    nodes: int
    observe: Observed
    ok: bool
    rank: int | None
    polynomial: tuple[str, ...] | None
    reason: str | None = None
    sees: int | None = None
    misses: int | None = None
    rule_fails: bool | None = None
    unit_failures: int | None = None
    holds: bool | None = None
    tally: tuple[Hashable] | None = None


class _Outcome(NamedTuple):
    """The answer in one case, the truth, and why the case fails if it does."""

    rank: int | None
    polynomial: Polynomial | None
    truth: Transfer | None
    reason: str | None


def examine(code: Code, settings: Settings, questions: Questions, recording: bool) -> list[Case]:
    """The cases of a graph. Only those that are recorded need their polynomials."""
    n, observers = code.nodes, settings.observers(code.nodes)
    Z, d = scaled_matrix(code, settings.matrix)
    discrete = settings.model.time == "discrete"
    if discrete and settings.model.agent is None:
        trial = _sharing_states(Z, d, settings)
    else:
        settings.system(code.graph(), 0)  # what this refuses is bad input, and no failure
        trial = partial(_verified, settings, code.graph())
    views = Views(Z, code.directed) if settings.survey else None
    siblings = cases_of(code.text, settings) if settings.claim or settings.tally else ()
    task = f"observers of a graph of {n} nodes"
    tracked = progress.track(observers, task) if n >= _LARGE else observers
    cases, previous, texts = [], None, None
    with progress.listening(None):
        for i, observe in enumerate(tracked):
            rank, p, truth, reason = _attempted(trial, observe)
            if recording and p != previous:  # most observers of a graph share their polynomial
                previous, texts = p, None if p is None else tuple(coefficient_texts(p))
            case = Case(code.text, n, observe, reason is None, rank, texts, reason)
            if views:
                outputs = settings.outputs(observe, n)
                sees = views.sees(outputs)
                case = case._replace(sees=sees, misses=views.distinct - sees)
                if discrete and truth:  # continuous samples have other Hankel matrices
                    parts = cast("list[fmpq_poly]", [truth.numerator, truth.denominator])
                    fails = stops_early(*map(fmpq_poly.numer, parts))
                    case = case._replace(
                        rule_fails=fails, unit_failures=views.unit_failures(*outputs)
                    )
            if siblings and case.ok:
                case = case._replace(
                    holds=questions.holds(siblings[i]), tally=questions.key(siblings[i])
                )
            cases.append(case)
    return cases


def _attempted(trial: Callable[[Observed], _Outcome], observe: Observed) -> _Outcome:
    try:
        return trial(observe)
    except (LimitError, UndecidedError, MemoryError):  # no verdict, so nothing to record
        raise
    except Exception as error:  # the input is sound, so this is one of the faults that are sought
        return _Outcome(None, None, None, f"{type(error).__name__}: {error}")


def _verified(settings: Settings, graph: Sized, observe: Observed) -> _Outcome:
    report = verify(settings.system(graph, observe))
    if report.inconclusive:
        raise UndecidedError("; ".join(report.estimate.notes))
    failed = [f"not so that {check}" for check, holds in report.checks if not holds]
    reason = "; ".join([failed[0], *report.estimate.notes]) if failed else None
    truth = (
        report.truth.transfer
        if settings.model.gives_moments and report.system.channels == 1
        else None
    )
    return _Outcome(report.estimate.rank, report.estimate.flint_polynomial, truth, reason)


@lru_cache(maxsize=1)
def _start(settings: Settings, nodes: int) -> tuple[fmpz_mat, fmpz]:
    """x₀ as integers and their denominator. It is the same for all graphs of a size."""
    x0 = initial_state(settings.x0, settings.seed, tuple(range(nodes)), "x0", {})
    return fmpq_mat(nodes, 1, known_rational(x0)).numer_denom()


def _sharing_states(Z: fmpz_mat, d: int, settings: Settings) -> Callable[[Observed], _Outcome]:
    """`verify` for discrete integrators, with χ(M) and the states found once for all observers.

    The samples are the moments, so they go straight to the part of the estimator that decides.
    """
    n, model = Z.nrows(), settings.model
    limits.check("samples", 2 * n, "the number of samples")
    # With M = Z/d and x₀ = X/a, the truth is d/a times that of (Z, c, X) at d·z, all in integers.
    (X, a), chi, dz = _start(settings, n), Z.charpoly(), fmpz_poly([0, d])
    step, e = Z, fmpz(d)  # state k is step^k·X over a·e^k
    if model.law != ModeLaw():
        scale, shift = model.scale_and_shift
        step, e = (fmpq_mat(Z) * (scale / d) + fmpq_mat(Z) ** 0 * shift).numer_denom()
    state, states = X, [X.entries()]
    for _ in range(2 * n - 1):
        state = step * state
        states.append(state.entries())
    by_node = [fmpz_poly(list(samples)) for samples in zip(*reversed(states), strict=True)]
    ez, denominator = fmpz_poly([0, e]), a * e ** (2 * n - 1)
    evidence = Evidence(model, n, 2 * n, 2 * n)
    guess: Polynomial = fmpq_poly()  # the longest answer so far, which most observers share

    @cache
    def channel(output: Output) -> _Outcome:
        nonlocal guess
        samples = ClearedTerms(
            reduce(add, map(by_node.__getitem__, output))(ez), 2 * n, denominator
        )
        order, modes = shortest_recurrence(samples, n, guess)
        top, bottom = chi - (Z + X * output_row(n, output)).charpoly(), chi
        common = bottom.gcd(top)
        if not common.is_one():
            top, bottom = top // common, bottom // common
        lead = d ** bottom.degree()
        truth = Transfer(fmpq_poly(top(dz) * d, lead * a), fmpq_poly(bottom(dz), lead))
        if modes is None or not evidence.proves(order):
            return _Outcome(None, None, truth, "the estimate is not proved")
        if order > guess.degree():
            guess = modes.denominator
        spectrum, reason = model.law.spectrum(modes), None
        if order != truth.order:
            reason = f"the rank is {truth.order}, not {order}"
        elif spectrum != AlgebraicSpectrum(truth):
            reason = "the eigenvalues or their weights are not the true ones"
        return _Outcome(
            order, spectrum.polynomial() if reason else truth.denominator, truth, reason
        )

    def trial(observe: Observed) -> _Outcome:
        """The recurrence of several channels is the least common multiple of their own."""
        first, *others = outcomes = list(map(channel, settings.outputs(observe, n)))
        if not others:
            return first
        for outcome in outcomes:
            if outcome.reason:
                return _Outcome(None, None, None, outcome.reason)
        joint = least_common_multiple(filter(None, (each.polynomial for each in outcomes)))
        return _Outcome(joint.degree(), joint, None, None)

    return trial
