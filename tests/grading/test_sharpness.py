"""Planted bugs: the grader must fail each and name it, and name nothing that is untrue."""

import re

import numpy as np
import pytest
from grading import sound_methods as sound
from grading.planted_bugs import BUGS, correct

import lapspec_exact as lx
from lapspec_exact.grading.diagnosis import diagnose
from lapspec_exact.grading.flags import FLAGS
from lapspec_exact.grading.protocol import Fault
from lapspec_exact.grading.vector import CaseGrade
from lapspec_exact.grading.verdict import judge

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_fails_and_is_named(bug):
    candidate, name = BUGS[bug]
    grades = lx.grade(candidate, timeout=None)
    assert not grades.ok
    assert grades.diagnoses[0].name == name, grades.diagnoses


def test_two_bugs_are_both_named():
    grades = lx.grade(lambda q: correct(q).real * (q["tau"] or 1))
    assert {"real_part", "missing_tau"} <= {diagnosis.name for diagnosis in grades.diagnoses}


def test_a_model_that_is_never_answered_is_named_and_total_silence_is_not():
    grades = lx.grade(lambda q: None if q["agent"] else correct(q))
    assert [diagnosis.name for diagnosis in grades.diagnoses] == ["unsupported"]
    assert lx.grade(lambda _: None).diagnoses == ()


def short_esprit(y, r):
    """Its basis has one row too few when the rank equals nodes."""
    basis = np.linalg.svd(sound.hankel(y, len(y) // 2, len(y) // 2))[0][:, :r]
    return np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:])


def test_a_method_that_needs_a_spare_sample_is_told_that_and_nothing_else():
    grades = lx.grade(short_esprit)
    [diagnosis] = grades.diagnoses
    assert (diagnosis.name, diagnosis.cases) == ("full_rank", grades.failed)
    assert "spare=2" in diagnosis.bug
    smallest = min(len(case.vector.request["samples"]) for case in grades.cases if case.failed)
    assert len(diagnosis.smallest.vector.request["samples"]) == smallest
    assert re.search(f"smallest +{diagnosis.smallest.id}", grades.text())
    assert lx.grade(short_esprit, models="discrete", spare=2).ok


def graded_with_failures(fails, vectors):
    """A sound method that raises on some cases."""
    crash = Fault("crashed", "")
    replies = ((v, crash if fails(v) else tuple(e.value for e in v.expected)) for v in vectors)
    return [CaseGrade(**vars(judge(v.expected, reply)), vector=v) for v, reply in replies]


@pytest.mark.parametrize("flag", list(FLAGS)[: list(FLAGS).index("channels")])
def test_failures_on_one_flag_are_put_down_to_no_other(flag):
    names = [
        d.name for d in diagnose(graded_with_failures(lambda v: flag in v.flags, lx.vectors()))
    ]
    is_a_model = flag in ("continuous", "discrete_agent", "continuous_agent")
    assert names == ["unsupported" if is_a_model else flag]


def test_a_flag_is_not_named_without_cases_that_separate_it():
    def alike(vector):
        return ("complex" in vector.flags) == ("full_rank" in vector.flags)

    vectors = filter(alike, lx.vectors())
    assert diagnose(graded_with_failures(lambda v: "complex" in v.flags, vectors)) == ()


@pytest.mark.parametrize(
    "fails", [lambda v: v.rank > 3, lambda v: v.difficulty != "easy", lambda v: v.id[-1] < "5"]
)
def test_failures_that_follow_no_flag_are_put_down_to_none(fails):
    assert diagnose(graded_with_failures(fails, lx.vectors())) == ()


def test_a_method_that_forces_stability_or_chooses_its_own_rank_is_told_so():
    def padded(y, r):
        """It takes the record to have died out after its end."""
        return sound.dmd(np.concatenate([y, 0 * y, 0 * y]), r)

    def frugal(y, r):
        return sound.esprit(y, (r + 1) // 2)

    for method, name in ((padded, "stability"), (frugal, "own_rank")):
        assert lx.grade(method, models="continuous", timeout=None).diagnoses[0].name == name
