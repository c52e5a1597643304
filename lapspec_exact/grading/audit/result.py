"""What an audit found."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from lapspec_exact.grading.audit.simulator import SampleErrors
from lapspec_exact.grading.precision import Precision, precision
from lapspec_exact.grading.protocol import as_data
from lapspec_exact.models.eigenvalue import Eigenvalue, number_as_dict
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import HiddenEigenvalue
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.notes import Note

AuditVerdict = Literal["sound", "bug", "bad_samples", "beyond_precision"]


@dataclass(frozen=True)
class ErrorBudget:
    """Where the error in one visible eigenvalue comes from.

    A distance is None if the audit was not given what it needs, and infinite if a value is missing.

    Attributes:
        answers: the answers that are paired with it; at most as many as its order.
        error: the distance from the eigenvalue to the furthest of them.
        rounding_error: the error of the exact answer to correctly rounded float64 samples.
        exact_answers: what an algorithm with no error of its own makes of the user's samples.
        data_error: their distance from the eigenvalue.
        algorithm_error: the distance from them to `answers`.
        allowed: the verdict is ``sound`` if and only if the error is at most this.
        tolerance: what a golden vector would allow with these samples' errors. It is far coarser.
    """

    eigenvalue: Eigenvalue
    verdict: AuditVerdict
    answers: tuple[complex, ...]
    error: float | None
    rounding_error: float
    exact_answers: tuple[complex, ...]
    data_error: float | None
    algorithm_error: float | None
    allowed: float
    tolerance: float

    def as_dict(self) -> dict[str, object]:
        figures = {key: value for key, value in vars(self).items() if key != "eigenvalue"}
        return {
            **number_as_dict(self.eigenvalue),
            "order": self.eigenvalue.order,
            **as_data(figures),
        }


class ExtraAnswer(NamedTuple):
    """An answer that stands for no visible eigenvalue. It is ``sound`` if it is a hidden one."""

    value: complex
    verdict: AuditVerdict


@dataclass(frozen=True, repr=False)
class Audit(Displayed):
    """The report of `audit`. It is true if the verdict is ``sound``.

    Attributes:
        verdict: ``bad_samples`` if the samples are not this system's; else ``bug`` if an answer is
            wrong by more than a sound method can be; else ``beyond_precision`` if the samples
            cannot settle some value; else ``sound``.
        samples: the ``verdict``, ``error``, ``roundoffs`` and ``source`` of the samples, if given.
        eigenvalues: for each visible one its ``verdict``, ``answers``, ``error``, ``allowed``,
            ``tolerance``, ``rounding_error``, ``exact_answers``, ``data_error`` and
            ``algorithm_error``.
        extra: the ``value`` and ``verdict`` of each other answer.
        hidden: the eigenvalues that leave no trace in the samples, and so are rightly missing.
        causes: guesses at what went wrong, each a sentence with a ``code``.
        assumptions, notes: what the verdict rests on, and what else a reader must know.

    >>> import networkx as nx, lapspec_exact as lx
    >>> system = lx.System(nx.path_graph(3), lx.Continuous("1/2"))
    >>> report = lx.audit(system, answers=[0, 0.5, 1.5])
    >>> [found.verdict for found in report.eigenvalues], report.causes[0].code
    (['sound', 'bug', 'bug'], 'missing_tau')
    """

    system: System
    verdict: AuditVerdict
    samples: SampleErrors | None
    eigenvalues: tuple[ErrorBudget, ...]
    extra: tuple[ExtraAnswer, ...]
    hidden: tuple[HiddenEigenvalue, ...]
    causes: tuple[Note, ...]
    assumptions: tuple[str, ...]
    notes: tuple[Note, ...]

    @property
    def ok(self) -> bool:
        """Whether the verdict is ``sound``."""
        return self.verdict == "sound"

    @cached_property
    def advice(self) -> Precision:
        """The system's `precision`, whose ``tau`` and ``bits`` say what would help."""
        return precision(self.system)

    def as_dict(self) -> dict[str, object]:
        """The report as JSON data, in which null stands for infinity and for what is not known."""
        return {
            **self.system.as_dict(),
            "verdict": self.verdict,
            "ok": self.ok,
            "samples": self.samples and self.samples.as_dict(),
            "eigenvalues": [found.as_dict() for found in self.eigenvalues],
            "extra": [as_data(answer._asdict()) for answer in self.extra],
            "hidden": [value.as_dict() for value in self.hidden],
            "causes": [{"code": cause.code, "text": str(cause)} for cause in self.causes],
            "bits": self.advice.bits,
            "recommended_tau": self.advice.tau and str(self.advice.tau),
            "assumptions": list(self.assumptions),
            "notes": list(self.notes),
            "note_codes": [note.code for note in self.notes],
        }

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        guesses = [f"likely: {cause}" for cause in self.causes]
        return f"<Audit: {'; '.join([self.verdict, *guesses])}>"
