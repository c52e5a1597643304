"""Is it a bug, or rounding? The verdicts on one user's samples and answers."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, compress
from operator import not_

from flint import arb, fmpq

from lapspec_exact.algebra.scalars.decimals import nearest_double
from lapspec_exact.algebra.scalars.rationals import rational
from lapspec_exact.grading import causes
from lapspec_exact.grading.audit.bounds import Bounds
from lapspec_exact.grading.audit.mistakes import likely_mistakes
from lapspec_exact.grading.audit.readings import answer_values, sample_columns
from lapspec_exact.grading.audit.result import Audit, AuditVerdict, ErrorBudget, ExtraAnswer
from lapspec_exact.grading.audit.simulator import SINGLE_ROUNDOFF, sample_errors, simulation_errors
from lapspec_exact.grading.flags import mistaken_ranks
from lapspec_exact.grading.problem import Problem, nearly, separations
from lapspec_exact.grading.protocol import request_of
from lapspec_exact.grading.rounded import exact_answers, round_to_bits
from lapspec_exact.grading.tolerance import MOST_SPARE_DECONVOLVED, ROUNDOFF, SHARE_OF_GAP
from lapspec_exact.grading.verdict import Answer, Expected, distance, hits, is_within, partners_of
from lapspec_exact.network.system import System, checked_system
from lapspec_exact.support.errors import InputError, LimitError, counted
from lapspec_exact.support.notes import Note

# An answer has found its eigenvalue if it is within this share of the gap around it, or within
# this many times the error of the exact answer to the same samples.
_FOUND, _AS_CLOSE = 1e-3, 4

# However poor the samples are, an error of this share of the largest eigenvalue is not sound.
_GROSS = 1 / 50

# Without the samples, a method is taken to have had this many more moments than the nodes call for.
_FEW_SPARE = 8

# It is no accident if undoing a slip lowers the residual by this factor.
_FAR_BETTER = 1e4

# Errors of single precision are 2²⁹ times those of double. Tolerances are about 1000 times errors.
_SINGLE_FROM, _SINGLE_TO = 1e4, 2.0**29

_LEADING_ORDER = "the tolerances hold to leading order, for a backward stable method in {}"
_SOUND_SIMULATOR = "the answers come from at most {} samples of a sound simulator in float64"
_BY_POLES = "the method finds the poles of the samples, and takes each to an eigenvalue"
_ORDER: tuple[AuditVerdict, ...] = ("bad_samples", "bug", "beyond_precision", "sound")


def audit(
    system: System, samples: object = None, answers: object = None, *, tolerance: object = None
) -> Audit:
    """Say whether the errors in your own run are a bug, bad samples, or rounding.

    Args:
        samples: the outputs y_0, y_1, … that your method was given, with a column for each channel
            in the order of `System`. Without them, it is taken to have had a sound simulator's.
        answers: the eigenvalues that it found: numbers, pairs [re, im], text, or the `Path` of a
            file. Without them, the exact answer to the samples is judged.
        tolerance: an error that the samples may have, as from noise or an ODE solver.

    Raises:
        InputError: if neither is given, the samples are too few, or a value is no finite number.

    >>> import networkx as nx, numpy as np, scipy.linalg, lapspec_exact as lx
    >>> system = lx.System(nx.path_graph(4), lx.Continuous("1/2"), x0=[1, 0, 0, 0])
    >>> L = np.array(system.M, float)
    >>> y = [scipy.linalg.expm(-L * k / 2)[0, 0] for k in range(8)]
    >>> lx.audit(system, y, lx.float_prony(y, system.model))
    <Audit: sound>
    >>> lx.audit(system, [scipy.linalg.expm(-L * k)[0, 0] for k in range(8)])
    <Audit: bad_samples; likely: the samples are those of τ = 1, not 0.5>
    """
    if samples is None and answers is None:
        raise InputError("there is nothing to audit: give samples, answers or both", "no_run")
    given = None if answers is None else answer_values(answers)
    return Auditor(checked_system(system), samples, tolerance).judge(given)


class Auditor:
    """All that follows from a system and its samples, for any number of lists of answers."""

    def __init__(self, system: System, samples: object, tolerance: object = None) -> None:
        noise = fmpq(0) if tolerance is None else rational(tolerance, "the tolerance")
        if tolerance is not None and noise <= 0:
            raise InputError(f"the tolerance must be positive, not {noise}")
        columns = [] if samples is None else sample_columns(samples, system.channels)
        self._values = [column.values for column in columns]
        self._problem = problem = _problem(system, len(self._values[0]) if columns else None)
        count = len((self._values or problem.samples)[0])
        exact = [list(map(nearly, channel)) for channel in problem.outputs(count)]
        self._ideal = exact_answers(problem, [[round_to_bits(y, 53) for y in ys] for ys in exact])
        self._exact = exact_answers(problem, self._values) if columns else None
        self._samples, self._mistakes, is_single = None, list[Note](), False
        errors: Sequence[Sequence[arb | fmpq]]
        if columns:
            errors = [
                [abs(y - true) for y, true in zip(*pair, strict=True)]
                for pair in zip(self._values, exact, strict=True)
            ]
            peak = max(map(abs, chain(*exact)))
            self._samples = sample_errors(system, columns, errors, peak, noise)
            is_single = self._samples.source == "float32" or columns[0].is_single
            if self._samples.source is None:
                self._mistakes = likely_mistakes(system, columns, exact)
        else:
            errors = [[(ROUNDOFF * e + noise).mid() for e in simulation_errors(system, count)]]
        self._bounds = bounds = Bounds(problem, errors, SINGLE_ROUNDOFF if is_single else ROUNDOFF)
        self._assumptions = (
            _LEADING_ORDER.format("float32" if is_single else "float64"),
            *([] if columns else [_SOUND_SIMULATOR.format(count)]),
            *([_BY_POLES] if problem.curve else []),
            *getattr(samples, "assumptions", ()),  # what the reader of a file guessed
        )
        self._values, self._hidden = self._values or exact, problem.hidden
        self._expected = problem.expected(bounds.limits)
        self._resolved = [bounds.in_range and x for x in bounds.resolved(bounds.limits)]
        self._is_clear = all(self._resolved) and bounds.is_rank_clear and not problem.is_ambiguous
        # A lone eigenvalue has no neighbour to measure by.
        self._scale = max((distance(e.value, 0) for e in self._expected), default=0) or 1
        self._gaps = [min(gap, self._scale) for gap in separations(problem.eigenvalues)]

    def judge(self, given: Sequence[Answer] | None) -> Audit:
        """The audit of these answers, or for None of the exact answer to the samples."""
        answers = given
        if answers is None:
            answers = [Answer(z) for exact in self._exact or () for z in exact.values]
        partners, others = self._paired(answers)
        budgets = [self._budget(i, mine, given is not None) for i, mine in enumerate(partners)]
        extra = [ExtraAnswer(other.value, self._extra(other, len(answers))) for other in others]
        found = self._mistakes
        if given is not None and not found:
            found = self._find_bugs(given, budgets, extra)
        verdicts = [budget.verdict for budget in budgets] + [verdict for _, verdict in extra]
        return Audit(
            self._problem.system,
            "bad_samples" if self._mistakes else min([*verdicts, "sound"], key=_ORDER.index),
            self._samples,
            tuple(budgets),
            tuple(extra),
            self._hidden,
            tuple(found),
            self._assumptions,
            tuple(self._notes(given or (), budgets, extra)),
        )

    def _paired(self, answers: Sequence[Answer]) -> tuple[list[list[Answer]], list[Answer]]:
        """The answers of each eigenvalue, the nearest first, and those that are left."""
        partners = partners_of(self._expected, answers)
        for e, mine in zip(self._expected, partners, strict=True):
            # A repeated root may come merged, so a far value beside a near one is not its own.
            mine[:] = [k for k in mine if is_within(e, answers[k])] or mine
        taken = set(chain(*partners))
        others = [answer for k, answer in enumerate(answers) if k not in taken]
        return [[answers[k] for k in mine] for mine in partners], others

    def _allowed(self, i: int, rounding: float = 0) -> float:
        """The largest error that is ``sound``, for an answer whose digits hide `rounding`."""
        errors = (exact[i].error for exact in (self._ideal, self._exact) if exact)
        unavoidable = max(filter(math.isfinite, errors), default=0)
        found = min(
            max(_FOUND * self._gaps[i], _AS_CLOSE * unavoidable), self._expected[i].tolerance
        )
        return min(found + rounding, SHARE_OF_GAP * self._gaps[i], _GROSS * self._scale)

    def _budget(self, i: int, mine: Sequence[Answer], is_given: bool) -> ErrorBudget:
        """With a verdict short of ``bug``, which depends on the whole list."""
        values = tuple(answer.value for answer in mine)
        exact, data_error = self._exact[i] if self._exact else ((), None)
        error = _furthest(values, [self._expected[i].value])
        allowed = self._allowed(i, max((answer.rounding for answer in mine), default=0))
        return ErrorBudget(
            eigenvalue=self._problem.eigenvalues[i],
            verdict="bad_samples"
            if self._mistakes
            else "sound"
            if error <= allowed
            else "beyond_precision",
            answers=values if is_given else (),
            error=error if is_given else None,
            rounding_error=self._ideal[i].error,
            exact_answers=exact,
            data_error=data_error,
            algorithm_error=_furthest(values, exact) if is_given and self._exact else None,
            allowed=allowed,
            tolerance=self._bounds.tolerances[i] if self._problem.gaps[i] > 0 else math.inf,
        )

    def _extra(self, answer: Answer, count: int) -> AuditVerdict:
        if self._mistakes:
            return "bad_samples"
        for value in map(complex, self._hidden):
            if is_within(Expected(value, 1, causes.CLOSE * abs(value) + 1e-12), answer):
                return "sound"
        rows = self._problem.count // 2
        # Not even the threshold of numpy.linalg.matrix_rank takes such noise for a mode.
        is_avoidable = count > rows or self._bounds.noise_is_below(2 * rows * float(ROUNDOFF))
        return "bug" if self._is_clear and self._samples and is_avoidable else "beyond_precision"

    def _find_bugs(
        self, answers: Sequence[Answer], budgets: list[ErrorBudget], extra: Sequence[ExtraAnswer]
    ) -> list[Note]:
        """Change to ``bug`` the verdicts that no rounding excuses, and name the likely cause."""
        if all(budget.verdict == "sound" for budget in budgets) and not extra:
            return []
        is_clear, met = self._is_clear and not extra, hits(self._expected, answers)
        ratio, lost = (math.inf, [True] * len(met)) if is_clear else self._bounds.misfit(answers)
        slip, mended = self._likely_slip(answers, ratio, is_clear)
        for i, budget in enumerate(budgets):
            is_wrong = lost[i] and self._resolved[i] and not met[i]
            if budget.verdict != "sound" and (is_wrong or mended[i]):
                budgets[i] = replace(budget, verdict="bug")
        if "bug" not in [budget.verdict for budget in budgets] + [verdict for _, verdict in extra]:
            return []
        return [slip or self._likely_cause(answers, met)]

    def _likely_slip(
        self, answers: Sequence[Answer], ratio: float, is_clear: bool
    ) -> tuple[Note | None, list[bool]]:
        """The slip that explains most answers, if they misfit, and which eigenvalues it explains.

        It must explain two more than the truth does, or all in a clear case. Answers that are too
        rough for that must fit the samples once it is undone.
        """
        found = self._problem.expected(map(self._allowed, range(len(self._gaps))))
        near = self._problem.expected(SHARE_OF_GAP * gap for gap in self._gaps)
        plain, shown = sum(hits(found, answers)), []
        guesses = causes.slips(found, answers, self._problem.system.model) if ratio > 1 else ()
        for note, targets, repaired in guesses:
            met = hits(targets, repaired)
            if sum(met) >= plain + 2 or (is_clear and sum(met) == len(met) > plain):
                shown.append((note, met))
            elif not is_clear and self._bounds.misfit(repaired).ratio < min(1, ratio / _FAR_BETTER):
                shown.append((note, hits(near, repaired)))
        return max(shown, key=lambda guess: sum(guess[1]), default=(None, [False] * len(found)))

    def _likely_cause(self, answers: Sequence[Answer], met: list[bool]) -> Note:
        """For wrong answers that no slip explains."""
        problem, system, count = self._problem, self._problem.system, len(answers)
        with suppress(InputError):  # the samples may overflow
            request = request_of(self._values, system.model, system.nodes, len(system.runs))
            if note := causes.mishandled_agent(request, answers, sum(met)):
                return note
        largest = nearest_double(max(map(abs, chain(*self._values))))
        bound = system.states if problem.curve else system.nodes
        # Most bugs in the rank leave right the values that they find.
        is_rest_right = sum(met) >= min(count, len(met))
        for flag, rank in mistaken_ranks(problem, bound, largest).items():
            if rank == count and (is_rest_right or flag in ("rank_stall", "output_rank")):
                return causes.cause(flag)
        if count < len(met) or all(met):
            return causes.cause("rank_too_high" if all(met) else "rank_too_low")
        # A value that is right is no sign of low precision: many a bug keeps the stationary mode.
        values = [answer.value for answer in answers]
        missed = [
            (_furthest([e.value], values), e) for e in compress(self._expected, map(not_, met))
        ]
        excess = max(error / e.tolerance for error, e in missed)
        is_close = any(error < causes.CLOSE * (1 + abs(e.value)) for error, e in missed)
        return causes.cause(
            "float32" if is_close and _SINGLE_FROM < excess < _SINGLE_TO else "inaccurate"
        )

    def _notes(
        self,
        answers: Sequence[Answer],
        budgets: Sequence[ErrorBudget],
        extra: Sequence[ExtraAnswer],
    ) -> Iterator[Note]:
        if aliasing := self._problem.aliasing:
            yield Note("aliasing", str(aliasing))
        if any(self._allowed(i) < (b.error or 0) <= b.allowed for i, b in enumerate(budgets)):
            coarsest = max(answer.rounding for answer in answers)
            text = f"the answers are judged only to the digits given, that is to {coarsest:.0e}"
            yield Note("few_digits", f"{text}; give 15 or more for a full audit")
        if self._samples is None and any(a.verdict == "beyond_precision" for a in extra):
            text = "the extra values are no eigenvalues, but a simulator's rounding can add some"
            yield Note("needs_samples", f"{text}; only the samples can tell")


def _problem(system: System, count: int | None) -> Problem:
    """The problem of `count` samples, which must be enough for the rank."""
    problem = Problem.of(system)
    if count is None:
        return replace(problem, count=problem.count + _FEW_SPARE)
    if problem.curve and count < 2 * problem.rank and system.model.observation.name == "echelon":
        problem = Problem.of(system, by_poles=False)  # too few for the poles, but there are moments
    model, most = problem.model, problem.count + MOST_SPARE_DECONVOLVED
    if count < (needed := model.samples_for(2 * max(problem.rank, 1))):
        raise InputError(
            f"{counted(count, 'sample')} cannot determine {counted(problem.rank, 'visible mode')}:"
            f" this system needs at least {needed}",
            "too_few_samples",
        )
    if model.observation.name == "binomial" and count > (most := model.samples_for(most)):
        raise LimitError(f"with these discrete agents an audit takes at most {most} samples")
    return replace(problem, count=len(model.observation.usable(count)))


def _furthest(values: Sequence[complex], targets: Sequence[complex]) -> float:
    gaps = (min((distance(z, t) for t in targets), default=math.inf) for z in values)
    return max(gaps, default=math.inf)
