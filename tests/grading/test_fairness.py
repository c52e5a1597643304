"""Sound methods pass every required case, and the protocol's promises hold."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
from grading import blind
from grading import sound_methods as sound
from terminal import lapspec

import lapspec_exact as lx

pytestmark = pytest.mark.filterwarnings("ignore")

CANDIDATES = Path(__file__).parents[2] / "docs" / "candidates"
METHODS = sound.all_thirteen()


@pytest.fixture(scope="module")
def required():
    """The standard cases, and others that had no part in choosing the constants."""
    vectors = [*lx.vectors(), *map(sound.random_vector, range(10**6, 10**6 + 200))]
    return [vector for vector in vectors if vector.required]


@pytest.mark.parametrize("name", METHODS)
def test_a_sound_method_passes(name, required):
    grades = lx.grade(METHODS[name], required, timeout=None)
    assert [case for case in grades.cases if case.failed] == []
    assert grades.passed > 380


def test_an_implementation_that_saw_only_the_protocol_passes(required):
    assert lx.grade(blind.eigenvalues, required).passed == len({v.id for v in required})


def test_the_singular_values_leave_the_promised_gap(required):
    for vector in required:
        request, r = vector.request, vector.rank
        m = sound.by_series(request) if request["agent"] else np.array(request["samples"])
        assert len(m) == 2 * request["nodes"]
        sigma = scipy.linalg.svdvals(sound.hankel(m, request["nodes"], request["nodes"]))
        assert all(sigma[:r] >= 1e-10 * sigma[0]), vector
        assert all(sigma[r:] <= 1e-13 * sigma[0]), vector


@pytest.mark.parametrize("spare", [1, 30])
def test_sound_methods_pass_with_spare_samples(spare):
    grades = lx.grade(lx.float_pencil, lx.vectors()[::6], spare=spare)
    assert grades.ok and grades.passed > 35
    plain = [case.vector for case in grades.cases if not case.vector.request["agent"]]
    for modes in sound.MODES.values():
        assert lx.grade(sound.method(modes), plain, timeout=None).ok, modes


def test_fifteen_printed_digits_are_enough():
    def printed(request):
        return [[float(f"{x:.15g}") for x in (z.real, z.imag)] for z in lx.float_pencil(request)]

    assert lx.grade(printed).ok


def test_the_python_example_passes():
    chosen = ["--suite", "basic,channels", "--models", "discrete,continuous"]
    result = lapspec("grade", "--json", *chosen, "--", sys.executable, CANDIDATES / "pencil.py")
    assert (result.status, result.json["failed"]) == (0, 0)


@pytest.mark.skipif(shutil.which("octave-cli") is None, reason="needs Octave")
def test_the_octave_example_passes():
    grades = lx.grade(["octave-cli", "--norc", "--no-history", CANDIDATES / "pencil.m"], timeout=60)
    assert grades.ok, grades


@pytest.mark.skipif(shutil.which("gcc") is None, reason="needs gcc")
def test_the_c_example_passes(tmp_path):
    program = tmp_path / "prony"
    build = ["gcc", "-std=c99", "-Wall", "-Werror", "-O2", "-o", program, CANDIDATES / "prony.c"]
    subprocess.run([*build, "-lm"], check=True)
    grades = lx.grade([program], models="discrete,continuous", flat=True)
    assert grades.ok, grades


def test_the_estimators_take_exact_samples_a_model_and_a_rank():
    model = lx.Discrete(lx.Agent([[1, 1], [0, 1]], [0, 1], [1, 0]))
    y = [0, 1, 6, "45/2", 66, "345/2", 423]  # the path of 3, whose walk matrix has -1, 0, 1
    for estimator in (lx.float_prony, lx.float_pencil):
        assert estimator(y, model) == pytest.approx([-1, 0, 1], abs=1e-11)
        assert len(estimator(y, model, rank=2)) == 2
        assert len(estimator([1.5])) == 0
        for bad in ({"samples": []}, {"samples": [1, np.nan]}, {"samples": y, "rank": 4}):
            with pytest.raises(lx.InputError):
                estimator(**bad)
