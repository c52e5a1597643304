"""Is it a bug, or rounding? The verdicts on one user's samples and answers."""

import math
from collections.abc import Iterator, Sequence

from flint import arb, fmpq

from lapspec_exact.algebra.scalars.decimals import nearest_double
from lapspec_exact.algebra.scalars.rationals import rational
from lapspec_exact.grading.audit import causes
from lapspec_exact.grading.audit.bounds import FEW_SPARE, Bounds
from lapspec_exact.grading.audit.mistakes import likely_mistakes
from lapspec_exact.grading.audit.readings import EXACT_BITS, Answer, answer_values, sample_values
from lapspec_exact.grading.audit.result import Audit, AuditVerdict, ErrorBudget, ExtraAnswer
from lapspec_exact.grading.audit.simulator import SINGLE_ROUNDOFF, sample_errors, simulation_errors
from lapspec_exact.grading.problem import Problem, served
from lapspec_exact.grading.protocol import request_for
from lapspec_exact.grading.rounded import exact_answers, round_to_bits
from lapspec_exact.grading.tolerance import (
    MOST_SPARE_DECONVOLVED,
    ROUNDOFF,
    SHARE_OF_ROOM,
)
from lapspec_exact.grading.verdict import Expected, distance, match
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.network.simulation import exact_samples
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import hidden_eigenvalues, truth
from lapspec_exact.support.errors import InputError, LimitError, counted
from lapspec_exact.support.notes import Note

# An answer within this share of its eigenvalue's room has found it, however wide the tolerance.
_FOUND = 1e-3

_LEADING_ORDER = "the tolerances hold to leading order, for a backward stable method in {}"
_SOUND_SIMULATOR = "the answers come from at most {} samples of a sound simulator in float64"
_ORDER: tuple[AuditVerdict, ...] = ("bad_samples", "bug", "beyond_precision", "sound")


def audit(
    system: System, samples: object = None, answers: object = None, *, tolerance: object = None
) -> Audit:
    """Say whether the errors in your own run are a bug, bad samples, or rounding.

    Args:
        samples: the outputs y_0, y_1, … that your method was given. Without them, it is taken to
            have had those of a sound simulator.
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
    return Auditor(served(system), samples, tolerance).judge(given)


class Auditor:
    """All that follows from a system and its samples, for any number of lists of answers."""

    def __init__(self, system: System, samples: object, tolerance: object = None) -> None:
        noise = None if tolerance is None else rational(tolerance, "the tolerance")
        if noise is not None and noise <= 0:
            raise InputError(f"the tolerance must be positive, not {noise}")
        values, digits, is_single = (None, [], False) if samples is None else sample_values(samples)
        count = len(values or ())
        if values is None:
            count = system.model.samples_for(2 * system.nodes + FEW_SPARE)
        self._system, self._problem = system, _problem(system, count)
        exact = [
            y if isinstance(y, fmpq) else round_to_bits(y, EXACT_BITS)
            for y in exact_samples(system, count)
        ]
        problem, self._samples, self._mistakes = self._problem, None, list[Note]()
        self._hidden = hidden_eigenvalues(system.realizations, truth(system.realization))
        self._ideal = exact_answers(problem, [round_to_bits(y, 53) for y in exact])
        self._exact = None if values is None else exact_answers(problem, values)
        errors: Sequence[arb | fmpq]
        if values is None:
            errors = [ROUNDOFF * e + (noise or 0) for e in simulation_errors(system, count)]
        else:
            errors = [abs(y - true) for y, true in zip(values, exact, strict=True)]
            self._samples = sample_errors(system, values, exact, digits, noise)
            is_single |= self._samples.source == "float32"
            if self._samples.source is None:
                self._mistakes = likely_mistakes(system, values, exact, max(digits))
        self._bounds = Bounds(problem, errors, SINGLE_ROUNDOFF if is_single else ROUNDOFF)
        self._assumptions = [_LEADING_ORDER.format("float32" if is_single else "float64")]
        if values is None:
            self._assumptions.append(_SOUND_SIMULATOR.format(count))
        doubles = [max(-1e308, min(1e308, nearest_double(y))) for y in values or exact]
        self._request = request_for(doubles, system.model, problem.nodes)
        spectrum = list(map(complex, problem.eigenvalues))
        orders = (value.order for value in problem.eigenvalues)
        self._expected = list(map(Expected, spectrum, orders, self._bounds.radii))
        # A lone eigenvalue has no neighbour to measure by.
        scale = max((distance(z, 0) for z in spectrum), default=0) or 1
        self._rooms = [min(room, scale) for room in problem.room]

    def judge(self, given: Sequence[Answer] | None) -> Audit:
        """The audit of these answers, or for None of the exact answer to the samples."""
        answers = given
        if answers is None:
            answers = [Answer(z, 0.0) for found, _ in self._exact or () for z in found]
        partners, others = self._paired(answers)
        verdicts = [self._verdict(i, [answers[k] for k in mine]) for i, mine in enumerate(partners)]
        extra = [
            ExtraAnswer(answers[k].value, self._extra(answers[k], len(answers))) for k in others
        ]
        found = list(self._mistakes)
        if given is not None and not found:
            found += self._find_bugs(given, verdicts, extra)
        if self._mistakes:
            verdicts = ["bad_samples"] * len(verdicts)
            extra = [ExtraAnswer(value, "bad_samples") for value, _ in extra]
        budgets = [
            self._budget(i, verdict, None if given is None else [given[k].value for k in mine])
            for i, (verdict, mine) in enumerate(zip(verdicts, partners, strict=True))
        ]
        verdicts += [answer.verdict for answer in extra]
        whole = "bad_samples" if self._mistakes else min([*verdicts, "sound"], key=_ORDER.index)
        return Audit(
            self._system,
            whole,
            self._samples,
            tuple(budgets),
            tuple(extra),
            self._hidden,
            tuple(found),
            tuple(self._assumptions),
            tuple(self._notes(given or (), budgets, extra)),
        )

    def _paired(self, answers: Sequence[Answer]) -> tuple[list[list[int]], list[int]]:
        """The answers of each eigenvalue, the nearest first, and those that are left."""
        expected, values = self._expected, [answer.value for answer in answers]
        partners = match([e.value for e in expected], [e.order for e in expected], values)
        for e, mine in zip(expected, partners, strict=True):
            # A repeated root may come merged, so a far value beside a near one is not its own.
            near = [k for k in mine if _is_within(e, answers[k])]
            mine[:] = near or mine
        taken = {k for mine in partners for k in mine}
        return partners, [k for k in range(len(answers)) if k not in taken]

    def _verdict(self, i: int, mine: Sequence[Answer]) -> AuditVerdict:
        """Short of a bug, which depends on the whole list."""
        e, room = self._expected[i], self._rooms[i]
        if mine and _is_within(e, mine[0]):
            error = max(distance(e.value, answer.value) for answer in mine)
            is_tight = self._bounds.resolved[i] and error <= SHARE_OF_ROOM * room
            if is_tight or error <= _FOUND * room:
                return "sound"
        return "beyond_precision"

    def _extra(self, answer: Answer, count: int) -> AuditVerdict:
        for value in map(complex, self._hidden):
            if _is_within(Expected(value, 1, causes.CLOSE * abs(value) + 1e-12), answer):
                return "sound"
        rows, noise = self._problem.count // 2, self._bounds.noise
        # Not even the threshold of numpy.linalg.matrix_rank takes such noise for a mode.
        is_quiet = noise <= 2 * rows * float(ROUNDOFF)
        is_avoidable = self._samples is not None and (is_quiet or count > rows)
        return "bug" if self._bounds.is_clear and is_avoidable else "beyond_precision"

    def _find_bugs(
        self, answers: Sequence[Answer], verdicts: list[AuditVerdict], extra: Sequence[ExtraAnswer]
    ) -> list[Note]:
        """Change to ``bug`` the `verdicts` that no rounding excuses, and name the likely cause."""
        bounds, expected = self._bounds, self._expected
        if all(verdict == "sound" for verdict in verdicts) and not extra:
            return []
        if bounds.is_clear and not extra:
            lost = [True] * len(expected)
            slip = causes.likely_slip(expected, answers, self._request, is_clear=True)
        else:
            ratio, lost = bounds.misfit(answers)
            slip = None
            if ratio > 1:
                close, near = self._within(causes.CLOSE), self._within(SHARE_OF_ROOM)
                slip = causes.likely_slip(close, answers, self._request, is_clear=False)
                slip = slip or causes.likely_repair(near, answers, self._request, bounds)
        for i, is_met in enumerate(causes.hits(expected, answers)):
            is_wrong = lost[i] and bounds.resolved[i] and not is_met
            if is_wrong or (slip and slip[1][i] and verdicts[i] != "sound"):
                verdicts[i] = "bug"
        if "bug" not in (*verdicts, *(answer.verdict for answer in extra)):
            return []
        if slip:
            return [slip[0]]
        return [causes.likely_cause(self._system, self._problem, self._request, expected, answers)]

    def _within(self, share: float) -> list[Expected]:
        """The eigenvalues, with a share of their room for a tolerance."""
        rooms = zip(self._expected, self._rooms, strict=True)
        return [e._replace(tolerance=share * room) for e, room in rooms]

    def _budget(self, i: int, verdict: AuditVerdict, mine: Sequence[complex] | None) -> ErrorBudget:
        true = self._expected[i]
        exact, data_error = self._exact[i] if self._exact else ((), None)
        error = added = None
        if mine is not None:
            error = _furthest(mine, [true.value])
            added = _furthest(mine, exact) if self._exact else None
        return ErrorBudget(
            eigenvalue=self._problem.eigenvalues[i],
            verdict=verdict,
            answers=tuple(mine or ()),
            error=error,
            rounding_error=self._ideal[i][1],
            exact_answers=exact,
            data_error=data_error,
            algorithm_error=added,
            tolerance=true.tolerance,
        )

    def _notes(
        self,
        answers: Sequence[Answer],
        budgets: Sequence[ErrorBudget],
        extra: Sequence[ExtraAnswer],
    ) -> Iterator[Note]:
        if self._problem.aliasing:
            yield Note("aliasing", str(self._problem.aliasing))
        if any(b.verdict == "sound" and (b.error or 0) > b.tolerance for b in budgets):
            coarsest = max(answer.rounding for answer in answers)
            text = f"the answers are judged only to the digits given, that is to {coarsest:.0e}"
            yield Note("few_digits", f"{text}; give 15 or more for a full audit")
        if self._samples is None and any(a.verdict == "beyond_precision" for a in extra):
            text = "the extra values are no eigenvalues, but a simulator's rounding can add some"
            yield Note("needs_samples", f"{text}; only the samples can tell")


def _problem(system: System, count: int) -> Problem:
    """The problem of `count` samples, which must be enough for the rank."""
    model = system.model
    moments = len(model.observation.usable(count))
    nodes = max(1, min(system.nodes, moments // 2))
    problem = Problem.of(system, nodes, max(0, moments - 2 * nodes))
    needed = model.samples_for(2 * max(problem.rank, 1))
    if count < needed:
        raise InputError(
            f"{counted(count, 'sample')} cannot determine {counted(problem.rank, 'visible mode')}:"
            f" this system needs at least {needed}",
            "too_few_samples",
        )
    if model.agent and not isinstance(model, Continuous) and problem.spare > MOST_SPARE_DECONVOLVED:
        most = count - problem.spare + MOST_SPARE_DECONVOLVED
        raise LimitError(f"with these discrete agents an audit takes at most {most} samples")
    return problem


def _is_within(expected: Expected, answer: Answer) -> bool:
    return distance(expected.value, answer.value) <= expected.tolerance + answer.rounding


def _furthest(values: Sequence[complex], targets: Sequence[complex]) -> float:
    gaps = (min((distance(z, t) for t in targets), default=math.inf) for z in values)
    return max(gaps, default=math.inf)
