"""The likely cause of wrong answers. Floats suggest it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress

import numpy as np

from lapspec_exact.algebra.recurrences.hankel import first_singular_rank
from lapspec_exact.grading.audit.bounds import Bounds
from lapspec_exact.grading.audit.readings import Answer
from lapspec_exact.grading.flags import FLAGS
from lapspec_exact.grading.problem import Problem
from lapspec_exact.grading.protocol import Request
from lapspec_exact.grading.reference import float_pencil, moments
from lapspec_exact.grading.slips import (
    COEFFICIENT_SLIPS,
    REPAIRS,
    SLIPS,
    Slip,
    coefficient_slips,
    mode_of,
    slipped,
)
from lapspec_exact.grading.verdict import Expected, distance, listing, match
from lapspec_exact.network.system import System
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.notes import Note

# An answer this close to a value, as a share of the value's room, is no accident.
CLOSE = 1e-4

# So is a residual that falls by this factor.
_FAR_BETTER = 1e4

# Errors of single precision are 2²⁹ times those of double. Tolerances are about 1000 times errors.
_SINGLE_FROM, _SINGLE_TO = 1e4, 2.0**29


def hits(targets: Sequence[Expected], answers: Sequence[Answer]) -> list[bool]:
    """Whether each target has an answer of its own within its tolerance."""
    values = [answer.value for answer in answers]
    partners = match([t.value for t in targets], [t.order for t in targets], values)
    return [
        any(distance(t.value, values[k]) <= t.tolerance + answers[k].rounding for k in mine)
        for t, mine in zip(targets, partners, strict=True)
    ]


def likely_slip(
    targets: Sequence[Expected], answers: Sequence[Answer], request: Request, is_clear: bool
) -> tuple[Note, list[bool]] | None:
    """A slip that brings the truth to the answers, and which eigenvalues it brings there.

    It must meet two more answers than the truth does, or in a clear case all of them.
    """
    plain = sum(hits(slipped(targets, lambda value, _: value, request) or [], answers))
    best, most = None, plain
    for name, (text, slip) in (SLIPS | _scalings(targets, answers)).items():
        met = hits(slipped(targets, slip, request) or [], answers)
        if name == "bias":  # its factor is made to fit one size of value, so it must fit another
            sizes = {abs(t.value) for t in compress(targets, met) if abs(t.value) > t.tolerance}
            is_shown = len(sizes) > 1 and sum(met) >= plain + 2 and (all(met) or not is_clear)
        else:
            is_shown = sum(met) >= plain + 2 or (is_clear and all(met))
        if is_shown and sum(met) > most:
            best, most = (Note(name, text), met), sum(met)
    return best


def likely_repair(
    targets: Sequence[Expected], answers: Sequence[Answer], request: Request, bounds: Bounds
) -> tuple[Note, list[bool]] | None:
    """The same for answers too rough to match: they fit the samples once a slip is undone."""
    best, least = None, min(1.0, bounds.misfit(answers).ratio / _FAR_BETTER)
    for name, repair in REPAIRS.items():
        with suppress(ArithmeticError, ValueError):
            repaired = [Answer(repair(value, request), rounding) for value, rounding in answers]
            ratio = bounds.misfit(repaired).ratio
            if ratio < least:
                best, least = (Note(name, SLIPS[name][0]), hits(targets, repaired)), ratio
    return best


def _scalings(
    targets: Sequence[Expected], answers: Sequence[Answer]
) -> dict[str, tuple[str, Slip]]:
    """A common factor, from the smallest values that are not 0. It takes two to tell one."""
    true = sorted((t.value for t in targets if abs(t.value) > t.tolerance), key=abs)
    given = sorted((answer.value for answer in answers), key=lambda z: distance(z, 0))
    zeros = sum(t.order for t in targets if abs(t.value) <= t.tolerance)
    if len(true) < 2 or len(given) <= zeros:
        return {}
    factor = distance(given[zeros], 0) / abs(true[0])
    text = f"every answer is {factor:.6g} times its eigenvalue, as from a wrong τ or step"
    if abs(factor - 1) < 1e-3:
        text = f"every answer has the relative error {factor - 1:.1e}"
    return {"bias": (text, lambda value, _: value * factor)}


def likely_cause(
    system: System,
    problem: Problem,
    request: Request,
    expected: Sequence[Expected],
    answers: Sequence[Answer],
) -> Note:
    """For wrong answers that no slip explains. `request` holds the samples."""
    met, values = hits(expected, answers), [answer.value for answer in answers]
    if names := coefficient_slips(expected, values, request):
        return Note(names[0], COEFFICIENT_SLIPS[names[0]][0])
    for note, other in _replays(request):
        with suppress(InputError, np.linalg.LinAlgError):
            found = [Expected(z, 1, CLOSE * (1 + abs(z))) for z in float_pencil(other).tolist()]
            again = sum(hits(found, answers))
            if again > max(sum(met), 1) and 2 * again > len(answers):
                return note
    lost = [e.value for e, hit in zip(expected, met, strict=True) if not hit]
    if len(answers) < len(expected):
        if len(lost) == 1 and not request["tau"] and abs(mode_of(lost[0], request)) < 1e-12:
            return _flagged("zero_mode")
        if len(answers) == first_singular_rank(problem.moments, problem.rank):
            return _flagged("rank_stall")
    if request["agent"] and len(answers) != problem.rank:
        outputs = system.model.dynamics(system.realization).transfer().order
        if len(answers) == min(outputs, problem.nodes):
            return _flagged("output_rank")
    if len(answers) < len(expected):
        if not answers and max(map(abs, request["samples"])) < 1e-6:
            return _flagged("scaled")
        text = f"the answers lack {listing(lost)}: the rank is too low, or the list is not whole"
        return Note("rank_too_low", text)
    if len(answers) > problem.rank and not lost:
        if len(answers) == system.nodes:
            return _flagged("rank_deficient")
        return Note("rank_too_high", "there are extra values: the rank threshold may be too low")
    nearest = [min(distance(e.value, z) for z in values) for e in expected]
    excess = max(error / e.tolerance for error, e in zip(nearest, expected, strict=True))
    # A value that is right is no sign of low precision: many a bug keeps the stationary mode.
    missed = (pair for pair in zip(nearest, expected, strict=True) if pair[0] > pair[1].tolerance)
    closest = min((error / (1 + abs(e.value)) for error, e in missed), default=0.0)
    if _SINGLE_FROM < excess < _SINGLE_TO and closest < CLOSE:
        return Note("float32", "the errors are of the size that float32 or an unstable step gives")
    return Note("inaccurate", "the algorithm added more error than a backward stable one would")


def _flagged(flag: str) -> Note:
    return Note(flag, FLAGS[flag][1])


def _replays(request: Request) -> Iterator[tuple[Note, Request]]:
    """Requests on which a sound method goes wrong as a mistaken one does on `request`."""
    agent = request["agent"]
    if agent is None:
        return
    alone, name = {**request, "agent": None}, f"{request['time']}_agent"
    yield Note(name, "the agent is ignored: these are the poles of the outputs"), alone
    if request["tau"]:
        from scipy.linalg import expm  # slow to import

        stepped = agent | {"A": expm(np.array(agent["A"]) * request["tau"])}
        with np.errstate(all="ignore"):
            deconvolved = moments({**request, "time": "discrete", "agent": stepped})
        text = "the binomial system is used in continuous time, where ν_k divides instead"
        yield Note(name, text), alone | {"samples": deconvolved}
