"""Grading another implementation against the golden vectors."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median

from lapspec_exact.algebra.scalars.rationals import whole_number
from lapspec_exact.grading.adapter import for_requests, takes_order
from lapspec_exact.grading.candidates import Replies, collect
from lapspec_exact.grading.diagnosis import Diagnosis, diagnose
from lapspec_exact.grading.protocol import Fault
from lapspec_exact.grading.suite import Names, choose, lengthened
from lapspec_exact.grading.vector import CaseGrade, Vector
from lapspec_exact.grading.verdict import judge
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.support.notes import Note

_NOTHING_TESTED = "nothing was tested: every case is beyond precision, so no answer could fail"
_FAULTS = {"crashed": "it crashed", "invalid": "its answer is invalid", "no_answer": "no answer"}


@dataclass(frozen=True, repr=False)
class Grades(Displayed):
    """The result of `grade`. It is true if some case was required and none of those failed.

    Attributes:
        cases: for each vector, its ``id``, ``verdict``, ``outcome``, ``detail``, ``answer``,
            ``missing`` and ``spurious`` values, ``digits`` of agreement and ``excess``.
        left_out: which of the selected cases were not sent, and why.

    >>> import lapspec_exact as lx
    >>> grades = lx.grade(lambda request: lx.float_pencil(request).real, models="discrete")
    >>> grades.ok, grades.diagnoses[0].bug
    (False, 'imaginary parts are dropped')
    """

    cases: tuple[CaseGrade, ...]
    left_out: tuple[Note, ...] = ()

    @property
    def passed(self) -> int:
        """How many required cases were answered correctly."""
        return sum(case.verdict == "passed" for case in self.cases)

    @property
    def failed(self) -> int:
        """How many required cases were not."""
        return sum(case.failed for case in self.cases)

    @property
    def beyond_precision(self) -> int:
        """How many cases float64 cannot be held to."""
        return len(self.cases) - self.passed - self.failed

    @property
    def ok(self) -> bool:
        """Whether some case was required, and every required case passed."""
        return self.passed > 0 and self.failed == 0

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was not tested, and the commonest exception or other failure to answer."""
        notes = list(self.left_out)
        if not self.passed and not self.failed:
            notes.append(Note("nothing_tested", _NOTHING_TESTED))
        faults = Counter(
            (case.outcome, case.detail)
            for case in self.cases
            if case.failed and case.outcome in _FAULTS
        )
        for (outcome, detail), count in faults.most_common(1):
            notes.append(Note(outcome, f"{_FAULTS[outcome]} on {counted(count, 'case')}: {detail}"))
        return tuple(notes)

    @property
    def smallest_failure(self) -> CaseGrade | None:
        """The failed case with the fewest samples."""
        return min((c for c in self.cases if c.failed), key=lambda case: case.size, default=None)

    @property
    def digits(self) -> float | None:
        """The median digits of agreement over the required cases that have any answer."""
        kept = [c.digits for c in self.cases if c.vector.required and c.digits is not None]
        return median(kept) if kept else None

    @cached_property
    def diagnoses(self) -> tuple[Diagnosis, ...]:
        """Guesses at the bugs, each a ``name``, the ``bug`` in words and a count of ``cases``.

        The attribute ``smallest`` of each is the smallest of those cases.
        """
        return diagnose(self.cases)

    def as_dict(self) -> dict[str, object]:
        """The grades as JSON data, as ``lapspec grade --json`` prints them."""
        return {
            "ok": self.ok,
            "notes": list(self.notes),
            "note_codes": [note.code for note in self.notes],
            "passed": self.passed,
            "failed": self.failed,
            "beyond_precision": self.beyond_precision,
            "digits": self.digits and round(self.digits, 2),
            "diagnoses": [d._asdict() | {"smallest": d.smallest.id} for d in self.diagnoses],
            "smallest_failure": self.smallest_failure and self.smallest_failure.id,
            "cases": [case.as_dict() for case in self.cases],
        }

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        counts = (
            f"{self.passed} passed, {self.failed} failed, {self.beyond_precision} beyond precision"
        )
        guesses = [f"likely: {diagnosis.bug}" for diagnosis in self.diagnoses[:1]]
        return f"<Grades: {'; '.join([counts, *self.notes, *guesses])}>"


def grade(
    candidate: object,
    vectors: Iterable[Vector] | None = None,
    *,
    models: Names = None,
    skip: Names = None,
    timeout: float | None = 10,
    flat: bool = False,
    spare: int = 0,
    give_rank: bool = False,
    suite: Names = None,
) -> Grades:
    """Grade a floating-point implementation. docs/grading.md is the protocol.

    Args:
        candidate: a function ``f(samples, order)`` that returns the modes z, which gets the cases
            whose samples are a sum of modes, several channels as an array of instants × outputs ×
            runs; a function from a request, which is a dict, to eigenvalues; a command as a list;
            or the `pathlib.Path` of a file of saved answers.
        vectors: by default the standard ones.
        models, skip, suite: as for `vectors`.
        timeout: the seconds to wait for the next answer. To find hangs, a function is also run in
            a fork where there are forks. None waits for ever, and calls it only here.
        flat: send a command flat lines of numbers instead of JSON.
        spare: send this many samples beyond the 2·nodes that determine the answer.
        give_rank: put the true rank in each request, under ``rank``.

    Raises:
        InputError: if no case is selected, or the candidate cannot be run or read.

    >>> import lapspec_exact as lx
    >>> import numpy as np, scipy.linalg
    >>> def prony(y, r):
    ...     H = scipy.linalg.hankel(y[:r], y[r - 1 : 2 * r - 1])
    ...     return np.roots([1, *np.linalg.solve(H, -y[r : 2 * r])[::-1]])
    >>> lx.grade(prony).ok, lx.grade(lx.float_pencil, models="continuous").ok
    (True, True)
    """
    session = Session(candidate, choose(vectors, models, skip, suite), spare, give_rank)
    session.run(timeout, flat)
    return session.grades()


class Session:
    """One grading, which keeps the replies that have come so far if it is interrupted."""

    def __init__(
        self, candidate: object, vectors: tuple[Vector, ...], spare: int, give_rank: bool
    ) -> None:
        notes = list[Note]()
        if callable(candidate) and takes_order(candidate):
            candidate, give_rank = for_requests(candidate), True
            plain = tuple(vector for vector in vectors if vector.is_plain_sum)
            if len(plain) < len(vectors):
                rest = counted(len(vectors) - len(plain), "case")
                why = f"f(samples, order) is not sent {rest} with agents or no mode"
                notes.append(Note("modes_only", why))
            vectors = plain
        if whole_number(spare, "spare", minimum=0):
            vectors = lengthened(vectors, int(spare), notes)
        if not vectors:
            raise InputError("; ".join(["no case is left", *notes]), "no_case")
        self._vectors = tuple(vector.with_rank() if give_rank else vector for vector in vectors)
        self._candidate, self._notes, self._replies = candidate, tuple(notes), Replies()

    def run(self, timeout: float | None, flat: bool) -> None:
        collect(self._candidate, self._vectors, self._replies, timeout, flat)

    def grades(self) -> Grades:
        interrupted, cases = Fault("not_run", "the grader was interrupted"), []
        for vector in self._vectors:
            judgement = judge(vector.expected, self._replies.get(vector.id, interrupted))
            cases.append(CaseGrade(**vars(judgement), vector=vector))
        return Grades(tuple(cases), self._notes)
