"""The likely bug, from the pattern of failures. This is a heuristic, and decides no verdict."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import median
from typing import NamedTuple

from flint import acb

from lapspec_exact.grading.causes import CAUSES, CLOSE
from lapspec_exact.grading.flags import FLAGS
from lapspec_exact.grading.vector import CaseGrade
from lapspec_exact.support.notes import option

Cases = list[CaseGrade]
Explanations = Iterator[tuple[str, str, Cases]]

# An explanation must cover this share of all failures, and a flag needs this many behind it.
_LEAST_SHARE, _LEAST_CASES = 1 / 10, 2

# Each is the other's negation, so neither is a rival of the other.
_OPPOSITES = {"full_rank", "rank_deficient"}


class _Guess(NamedTuple):
    name: str
    bug: str
    cases: int


class Diagnosis(_Guess):
    """A short stable `name`, the likely `bug` in words, and how many failed `cases` it explains.

    The `smallest` of those cases is an attribute outside the tuple.
    """

    smallest: CaseGrade


def diagnose(cases: Sequence[CaseGrade]) -> tuple[Diagnosis, ...]:
    """Explanations in turn, each of the failures that the ones before it left."""
    tried = [case for case in cases if case.vector.required and case.outcome != "not_run"]
    least, found = _LEAST_SHARE * sum(case.failed for case in tried), []
    for explanations in (_unsupported, _slips, _low_precision, _stability, _traps, _threshold):
        while failed := [case for case in tried if case.failed]:
            offers = explanations(tried, failed)
            name, bug, explained = max(offers, key=lambda o: len(o[2]), default=("", "", []))
            if len(explained) < least:
                break
            diagnosis = Diagnosis(name, bug, len(explained))
            diagnosis.smallest = min(explained, key=lambda case: case.size)
            found.append(diagnosis)
            ids = {case.id for case in explained}
            tried = [case for case in tried if case.id not in ids]
    return tuple(sorted(found, key=lambda diagnosis: -diagnosis.cases))


def _unsupported(tried: Cases, failed: Cases) -> Explanations:
    answered = {case.vector.model for case in tried if case.answer is not None}
    silent = [case for case in failed if case.vector.model not in answered]
    if answered and silent:
        models = " or ".join(sorted({case.vector.model for case in silent}))
        bug = f"no case of {models} is answered; {option('models')} can leave them out"
        yield "unsupported", bug, silent


def _slips(tried: Cases, failed: Cases) -> Explanations:
    """A slip that fits a few failures by chance is refuted by the cases that pass despite it."""

    def last_step(case: CaseGrade) -> tuple[str, bool]:
        return case.vector.model, "step" in case.vector.flags

    for name in (*CAUSES, "bias"):
        explained = [case for case in failed if name in case._slips]
        steps = set(map(last_step, explained))
        alike = (case for case in tried if not case.failed and last_step(case) in steps)
        if len(explained) > sum(name not in case._slips for case in alike):
            yield name, min(explained, key=lambda case: case.size)._slips[name], explained


def _low_precision(tried: Cases, failed: Cases) -> Explanations:
    easy = [c for c in tried if c.vector.difficulty == "easy" and c.digits is not None]
    kept = [case.digits or 0 for case in easy if case.failed]
    if 4 * len(kept) > len(easy) and 3 < median(kept) < 11:
        bug = f"easy cases keep only {median(kept):.0f} digits: {CAUSES['float32']}"
        yield "float32", bug, [case for case in failed if case.answer is not None]


def _stability(tried: Cases, failed: Cases) -> Explanations:
    """No answer has a mode of size 1 or more, although a Laplacian's 0 gives just that."""

    def is_stable(case: CaseGrade, values: Iterable[complex]) -> bool:
        return all(abs(case.vector.system.model.law.mode_of(acb(x))) < 1 - CLOSE for x in values)

    if all(is_stable(case, case.answer or ()) for case in tried):
        unstable = (c for c in failed if not is_stable(c, (e.value for e in c.vector.expected)))
        yield "stability", CAUSES["stability"], [case for case in unstable if case.answer]


def _traps(tried: Cases, failed: Cases) -> Explanations:
    """Of the flags that the failures follow whatever else a case holds, the closest to them."""
    everything, bad = {case.id for case in tried}, {case.id for case in failed}
    holders = {flag: {c.id for c in tried if flag in c.vector.flags} for flag in FLAGS}
    # Size and conditioning are no traps, but a weak method's failures follow them.
    rivals = holders | {
        "difficult": {case.id for case in tried if case.vector.difficulty != "easy"},
        "many modes": {case.id for case in tried if case.vector.rank > 3},
        "few samples": {
            c.id for c in tried if len(c.vector.request["samples"]) < 4 * c.vector.rank
        },
    }

    def stands_out(flag: str, among: set[str]) -> bool:
        having, lacking = among & holders[flag], among - holders[flag]
        if len(having & bad) < _LEAST_CASES or not lacking:
            return False
        return len(having & bad) / len(having) >= max(1 / 2, 2 * len(lacking & bad) / len(lacking))

    def is_supported(flag: str) -> bool:
        """It must stand out among the cases with each rival, or among those without it."""
        others = rivals.keys() - (_OPPOSITES if flag in _OPPOSITES else {flag})
        return stands_out(flag, everything) and all(
            stands_out(flag, rivals[other]) or stands_out(flag, everything - rivals[other])
            for other in others
        )

    supported = list(filter(is_supported, FLAGS))
    if supported:
        flag = max(supported, key=lambda f: len(holders[f] & bad) / len(holders[f] | bad))
        hit = [case for case in failed if flag in case.vector.flags]
        bug = CAUSES[flag]
        if flag == "full_rank":
            more = hit[0].vector.request.get("spare", 0) + 2
            bug += f", which is no fault in itself; try {option('spare', more)}"
        yield flag, f"{bug} (the failures share the flag {flag})", hit


def _threshold(_: Cases, failed: Cases) -> Explanations:
    few = [case for case in failed if case.missing and not case.spurious]
    many = [case for case in failed if case.spurious and not case.missing]
    is_given = "rank" in failed[0].vector.request  # and then no threshold is to blame for more
    for name, explained in (
        {"own_rank": few} if is_given else {"rank_too_low": few, "rank_too_high": many}
    ).items():
        if 2 * len(explained) > len(failed):
            yield name, CAUSES[name], explained
