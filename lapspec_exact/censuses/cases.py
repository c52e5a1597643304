"""One graph's cases: simulate, estimate blind, and compare with the truth."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple, cast

from flint import fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from lapspec_exact.algebra.polynomials.rational import coefficient_texts
from lapspec_exact.algebra.recurrences.hankel import stops_early
from lapspec_exact.algebra.recurrences.shortest import ClearedTerms, shortest_recurrence
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.rationals import Polynomial, known_rational
from lapspec_exact.censuses.conjecture import Conjecture, cases_of, verdict
from lapspec_exact.censuses.settings import Observed, Settings
from lapspec_exact.censuses.survey import views
from lapspec_exact.estimation.exact.evidence import Evidence
from lapspec_exact.io.graphs.graph6 import Code, parse_graph6
from lapspec_exact.models.spectrum import AlgebraicSpectrum, Spectrum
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


class _Outcome(NamedTuple):
    """The answer in one case, the truth, and why the case fails if it does."""

    rank: int | None
    spectrum: Spectrum | None
    truth: Transfer | None
    reason: str | None


_Trial = Callable[[], _Outcome]


def examine(
    graph6: str, settings: Settings, claim: Conjecture | None, *, polynomials: bool
) -> list[Case]:
    """The cases of a graph, whose code must be valid. Only records need their `polynomials`."""
    Z, d = _scaled_matrix(graph6, settings)
    n, observers = Z.nrows(), settings.observers(Z.nrows())
    discrete = settings.model.time == "discrete"
    trials: Iterable[_Trial]
    if discrete and settings.model.agent is None:
        trials = _sharing_states(Z, d, settings)
    else:
        graph = parse_graph6(graph6)
        settings.system(graph, observers[0])  # what this refuses is bad input, and no failure
        trials = [partial(_verified, settings, graph, observe) for observe in observers]
    if n >= _LARGE:
        trials = progress.track(trials, f"observers of a graph of {n} nodes", len(observers))
    with progress.listening(None):
        outcomes = list(map(_attempted, trials))
    cases, previous, texts = [], None, None
    for observe, (rank, spectrum, _, reason) in zip(observers, outcomes, strict=True):
        p = spectrum.polynomial() if polynomials and spectrum else None
        if p != previous:  # most observers of a graph share their polynomial
            previous, texts = p, None if p is None else tuple(coefficient_texts(p))
        cases.append(Case(graph6, n, observe, reason is None, rank, texts, reason))
    if settings.survey:
        for i, (sees, misses, unit_failures) in enumerate(views(Z, settings.observe)):
            cases[i], truth = cases[i]._replace(sees=sees, misses=misses), outcomes[i].truth
            if discrete and truth is not None:  # continuous samples have other Hankel matrices
                fails = stops_early(
                    *(cast("fmpq_poly", p).numer() for p in (truth.numerator, truth.denominator))
                )
                cases[i] = cases[i]._replace(rule_fails=fails, unit_failures=unit_failures)
    if claim is not None:
        siblings = cases_of(graph6, settings)
        with progress.listening(None):
            for i, case in enumerate(cases):
                if case.ok:
                    cases[i] = case._replace(holds=verdict(claim, siblings[i]))
    return cases


def _scaled_matrix(graph6: str, settings: Settings) -> tuple[fmpz_mat, int]:
    """Integers Z and d with M = Z/d. Building a `System` would take as long as three cases."""
    code, d = Code.parse(graph6), 1
    rows = [[0] * code.nodes for _ in range(code.nodes)]
    for i, j in code.edges():
        rows[i][j] = rows[j][i] = 1
    degrees = list(map(sum, rows))
    if settings.matrix == "laplacian":
        rows = [[-x for x in row] for row in rows]
        for i, degree in enumerate(degrees):
            rows[i][i] = degree
    elif settings.matrix == "walk":
        d = math.lcm(*degrees)
        if d == 0:
            settings.system(parse_graph6(graph6), 0)  # which refuses, and names the node
        rows = [[d // degree * x for x in row] for row, degree in zip(rows, degrees, strict=True)]
    return fmpz_mat(rows), d


def _attempted(trial: _Trial) -> _Outcome:
    try:
        return trial()
    except (LimitError, UndecidedError, MemoryError):  # no verdict, so nothing to record
        raise
    except Exception as error:  # the input is sound, so this is one of the faults that are sought
        return _Outcome(None, None, None, f"{type(error).__name__}: {error}")


def _verified(settings: Settings, graph: object, observe: Observed) -> _Outcome:
    report = verify(settings.system(graph, observe))
    if report.inconclusive:
        raise UndecidedError("; ".join(report.estimate.notes))
    failed = [f"not so that {check}" for check, holds in report.checks if not holds]
    reason = "; ".join([failed[0], *report.estimate.notes]) if failed else None
    truth = report.truth.transfer if settings.model.gives_moments else None
    return _Outcome(report.estimate.rank, report.estimate.spectrum, truth, reason)


@lru_cache(maxsize=1)
def _start(settings: Settings, nodes: int) -> tuple[fmpz_mat, fmpz]:
    """x₀ as integers and their denominator. It is the same for all graphs of a size."""
    x0 = initial_state(settings.x0, settings.seed, tuple(range(nodes)), "x0", {})
    return fmpq_mat(nodes, 1, known_rational(x0)).numer_denom()


def _sharing_states(Z: fmpz_mat, d: int, settings: Settings) -> list[_Trial]:
    """`verify` for discrete integrators, with χ(M) and the states found once for all observers.

    The samples are the moments, so they go straight to the part of the estimator that decides.
    """
    n, model = Z.nrows(), settings.model
    limits.check("samples", 2 * n, "the number of samples")
    # With M = Z/d and x₀ = X/a, the truth is d/a times that of (Z, c, X) at d·z, all in integers.
    (X, a), chi, dz = _start(settings, n), Z.charpoly(), fmpz_poly([0, d])
    step, e = Z, fmpz(d)  # state k is step^k·X over a·e^k
    if model.step is not None:
        scale, shift = model.scale_and_shift
        step, e = (fmpq_mat(Z) * (scale / d) + fmpq_mat(Z) ** 0 * shift).numer_denom()
    state, states = X, [X.entries()]
    for _ in range(2 * n - 1):
        state = step * state
        states.append(state.entries())
    states.reverse()
    ez, denominator = fmpz_poly([0, e]), a * e ** (2 * n - 1)
    evidence = Evidence(model, n, 2 * n, 2 * n)
    guess: Polynomial = fmpq_poly()  # the longest answer so far, which most observers share

    def trial(c: fmpz_mat, latest_first: Sequence[fmpz]) -> _Outcome:
        nonlocal guess
        samples = ClearedTerms(fmpz_poly(list(latest_first))(ez), 2 * n, denominator)
        order, modes = shortest_recurrence(samples, n, guess)
        top, bottom = chi - (Z + X * c).charpoly(), chi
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
        return _Outcome(order, spectrum, truth, reason)

    if settings.observe == "all":
        return [partial(trial, fmpz_mat([[1] * n]), [sum(x, fmpz(0)) for x in states])]
    by_node = zip(*states, strict=True)
    return [partial(trial, c, samples) for c, samples in zip(_units(n), by_node, strict=True)]


@lru_cache(maxsize=1)
def _units(nodes: int) -> list[fmpz_mat]:
    return [fmpz_mat([[int(i == j) for j in range(nodes)]]) for i in range(nodes)]
