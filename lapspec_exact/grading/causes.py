"""The causes of wrong answers, for the grader and the audit alike. Floats suggest them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from lapspec_exact.grading.flags import FLAGS
from lapspec_exact.grading.harness.starter import Array, from_modes, moments
from lapspec_exact.grading.protocol import Request, request_of, shows_poles
from lapspec_exact.grading.reference import float_pencil
from lapspec_exact.grading.verdict import Answer, Expected, distance, hits
from lapspec_exact.models.model import Model
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.notes import Note

CAUSES = {
    "sign": "the sign is wrong, as in log(z)/τ for -log(z)/τ, or 1/z for z",
    "missing_tau": "the logarithm is not divided by τ",
    "times_tau": "the logarithm is multiplied by τ",
    "one_minus": "the answer is 1 - λ, as for the other normalized Laplacian",
    "modes": "the modes z are returned instead of the eigenvalues λ",
    "reversed": "the polynomial's coefficients are reversed, which gives 1/z",
    "coefficient_sign": "the polynomial's coefficients after the leading 1 have the wrong sign",
    "coefficient_order": "the polynomial's coefficients after the leading 1 are in reverse order",
    "real_part": "imaginary parts are dropped",
    "rank_too_low": "eigenvalues are missing: the rank threshold may be too high",
    "rank_too_high": "there are extra values: the rank threshold may be too low",
    "own_rank": "the rank that was given is not used, and the one that is chosen is too low",
    "stability": "every mode is inside the unit circle: the method forces a stable model",
    "float32": "float32 is used somewhere, too few digits are printed, or a step is unstable",
    "inaccurate": "the algorithm added more error than a backward stable one would",
} | {flag: bug for flag, (_, bug) in FLAGS.items()}

# An answer this close to a value, as a share of its size, is no accident.
CLOSE = 1e-4

# A guess at a cause, with the values and the answers that agree if the guess is right.
Guess = tuple[Note, Sequence[Expected], Sequence[Answer]]


def cause(code: str) -> Note:
    return Note(code, CAUSES[code])


def slips(expected: Sequence[Expected], answers: Sequence[Answer], model: Model) -> list[Guess]:
    """Slips in the last steps, each undone in the answers. The likeliest come first."""
    law, tau = model.law, float(model.tau or 1)

    def with_coefficients(mend: Callable[[Array], Array], x: Array) -> Array:
        roots = np.roots([1, *mend(np.poly(law.mode_of(x))[1:])])
        return np.asarray(law.eigenvalue_of(roots.astype(complex)))

    repairs: dict[str, Callable[[Array], Array]] = {
        "sign": np.negative,
        "missing_tau": lambda x: x / tau,
        "times_tau": lambda x: x / tau**2,
        "one_minus": lambda x: 1 - x,
        "modes": law.eigenvalue_of,
        "reversed": lambda x: law.eigenvalue_of(1 / law.mode_of(x)),
    }
    if shows_poles(model):
        repairs["coupled"] = lambda x: from_modes(law.mode_of(x), request_of([[0]], model, 1))
    if 0 < len(answers) == sum(e.order for e in expected):
        repairs["coefficient_sign"] = partial(with_coefficients, np.negative)
        repairs["coefficient_order"] = partial(with_coefficients, np.flip)
    notes = {cause(code): repair for code, repair in repairs.items()}
    if factor := _common_factor(expected, answers):
        text = f"every answer is {factor:.6g} times its eigenvalue, as from a wrong τ or step"
        if abs(factor - 1) < 1e-3:
            text = f"every answer has the relative error {factor - 1:.1e}"
        notes[Note("bias", text)] = lambda x: x / factor
    values, roundings = np.array(answers, complex).reshape(-1, 2).T
    guesses: list[Guess] = []
    for note, repair in notes.items():
        with np.errstate(all="ignore"), suppress(ValueError):  # the repair does not apply
            repaired = repair(values)
            moved = abs(repair(values + roundings) - np.c_[repaired]).min(1, initial=np.inf)
            if np.isfinite(moved).all():
                guesses.append(
                    (note, expected, list(map(Answer, repaired.tolist(), moved.tolist())))
                )
    real = [e._replace(value=e.value.real) for e in expected]
    return [*guesses, (cause("real_part"), real, answers)]


def _common_factor(expected: Sequence[Expected], answers: Sequence[Answer]) -> float | None:
    """From the smallest values that are not 0. It takes two sizes to tell a factor."""
    sizes = {abs(e.value) for e in expected if abs(e.value) > e.tolerance}
    zeros = sum(e.order for e in expected if abs(e.value) <= e.tolerance)
    given = sorted(distance(answer.value, 0) for answer in answers)[zeros:]
    return given[0] / min(sizes) if given and len(sizes) > 1 else None


def mishandled_agent(request: Request, answers: Sequence[Answer], met: int) -> Note | None:
    """The mistake with the agent after which a sound method meets more than `met` answers."""
    agent, alone = request["agent"], {**request, "agent": None}
    if agent is None or "coupling" in agent:
        return None
    code = f"{request['time']}_agent"
    replays = {"the agent is ignored: these are the poles of the outputs": alone}
    with np.errstate(all="ignore"), suppress(InputError):
        if request["tau"]:
            from scipy.linalg import expm  # slow to import

            stepped = agent | {"A": expm(np.array(agent["A"]) * request["tau"])}
            deconvolved = moments({**request, "time": "discrete", "agent": stepped})
            text = "the binomial system is used in continuous time, where ν_k divides instead"
            replays[text] = alone | {"samples": deconvolved.swapaxes(1, 2)}
        for text, replay in replays.items():
            found = [Expected(z, 1, CLOSE * (1 + abs(z))) for z in float_pencil(replay).tolist()]
            if sum(hits(found, answers)) > max(met, 1, len(answers) / 2):
                return Note(code, text)
    return None
