"""Matching, and candidates that misbehave."""

import itertools
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace

import networkx as nx
import pytest
from grading import sound_methods as sound
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.grading.patience import Patience
from lapspec_exact.grading.protocol import Fault, flat_request, read_answer

# One mode each, which a candidate finds as y_1/y_0.
MANY = [lx.Vector.from_system(lx.System([[z]], x0=[1])) for z in range(2, 18)]
VECTORS = MANY[:6]
THREE = lx.Vector.from_system(lx.System([[1, 0, 0], [0, 2, 0], [0, 0, 3]], observe="all"))
JORDAN = lx.Vector.from_system(lx.System([[2, 1], [0, 2]], x0=[0, 1]))

SCRIPT = """
import json, os, sys, time
for line in {lines}:
    request = json.loads(line)
    z = request["samples"][1]
    answer = json.dumps({{"id": request["id"], "eigenvalues": [[z, 0]]}})
    if z == 4:
        {mischief}
    print(answer, flush={flush})
"""


def script(mischief="pass", flush=True, lines="sys.stdin"):
    return [sys.executable, "-SI", "-c", SCRIPT.format(mischief=mischief, flush=flush, lines=lines)]


def outcomes(grades):
    return [case.outcome for case in grades.cases]


def only_the_third(outcome):
    return ["correct"] * 2 + [outcome] + ["correct"] * 3


@pytest.fixture
def folder(tmp_path):
    lx.write_vectors(tmp_path, VECTORS)
    return tmp_path


@pytest.mark.parametrize(
    ("vector", "answer", "outcome", "missing", "spurious"),
    [
        (THREE, [3, 1, 2], "correct", (), ()),
        (THREE, {"eigenvalues": [[1, 0], [2, 0], [3, 0]]}, "correct", (), ()),
        (THREE, [1, 2], "wrong_rank", (3,), ()),
        (THREE, [1, 2, 3, 3], "wrong_rank", (), (3,)),
        (THREE, [1, 2, 2], "inaccurate", (), ()),
        (THREE, [1, 2, 3 + 1e-4j], "inaccurate", (), ()),
        (THREE, [1, 2, 1.7e308 + 1.7e308j], "inaccurate", (), ()),
        (JORDAN, [2], "correct", (), ()),
        (JORDAN, [2 - 1e-8j, 2 + 1e-8j], "correct", (), ()),
        (JORDAN, [2 - 1e-3, 2 + 1e-3], "inaccurate", (), ()),
        (JORDAN, [2, 2, 2], "wrong_rank", (), (2,)),
        *((THREE, x, "invalid", (), ()) for x in (None, "123", [math.nan], [[1, 2, 3]], ["1"], 3)),
        (THREE, range(10**9), "invalid", (), ()),
    ],
)
def test_matching_is_one_to_one(vector, answer, outcome, missing, spurious):
    grades = lx.grade(lambda _: answer, [vector])
    [case] = grades.cases
    assert (case.outcome, case.missing, case.spurious) == (outcome, missing, spurious)
    json.dumps(grades.as_dict(), allow_nan=False)


def test_the_tolerance_is_the_line_and_digits_are_counted():
    tolerance = THREE.expected[1].tolerance
    assert lx.grade(lambda _: [1, 2 + 0.99 * tolerance, 3], [THREE]).passed == 1
    assert lx.grade(lambda _: [1, 2 + 1.01 * tolerance, 3], [THREE]).failed == 1
    assert lx.grade(lambda _: [1, 2.002, 3], [THREE]).digits == pytest.approx(3)


def test_a_request_holds_the_protocols_keys_and_no_more():
    keys = {tuple(vector.request) for vector in lx.vectors()}
    assert keys == {("id", "time", "tau", "step", "agent", "nodes", "samples")}


def test_models_and_flags_select_cases():
    chosen = lx.vectors(["discrete", "continuous-agents"], skip="jordan,step")
    assert {vector.model for vector in chosen} == {"discrete", "continuous-agents"}
    assert not any({"jordan", "step"} & set(vector.flags) for vector in chosen)


@pytest.mark.parametrize(
    ("mischief", "outcome", "detail"),
    [
        ("raise ValueError('singular')", "crashed", "singular"),
        ("os.kill(os.getpid(), 9)", "crashed", "Killed"),
        ("sys.stdout.write(answer[:30]); sys.exit(3)", "crashed", "exit status 3"),
        ("while True: print('x' * 9999)", "flooded", "MiB"),
        ("while True: print('y\\n' * 9999)", "flooded", "lines"),
        ("while True: sys.stdout.write('x' * 99999)", "flooded", "MiB"),
        ("while True: sys.stderr.write('x' * 99999)", "flooded", "MiB"),
        ("answer = answer.replace('4.0', 'NaN')", "invalid", "NaN"),
        ("answer = answer.replace('4.0', '-nan')", "invalid", "NaN"),
        ("answer = answer.replace('4.0', '1e999')", "invalid", "infinity"),
        ("answer = answer.replace('[[4.0, 0]]', '[4.0, 0]')", "invalid", "pairs"),
        ("answer = answer[:-1]", "invalid", "not JSON"),
        ("answer = '\\x1b[2Jrubbish'", "no_answer", "\\x1b[2Jrubbish"),
        ("sys.stdout.buffer.write(b'\\xff\\x00 ans = 3\\n')", "correct", ""),
        ("print(answer.replace('4.0', '5'))", "inaccurate", "5 for 4"),
    ],
)
def test_mischief_costs_only_its_own_case(mischief, outcome, detail):
    grades = lx.grade(script(mischief), VECTORS, timeout=60)
    assert outcomes(grades) == only_the_third(outcome)
    assert detail in grades.cases[2].detail


def test_a_hang_costs_only_its_own_case():
    assert outcomes(lx.grade(script("time.sleep(99)"), VECTORS, timeout=2)) == only_the_third(
        "timeout"
    )


def test_a_candidate_may_read_everything_first_and_never_flush():
    assert lx.grade(script(flush=False, lines="sys.stdin.readlines()"), VECTORS).passed == 6
    assert outcomes(lx.grade(script("os._exit(1)", flush=False), VECTORS)) == only_the_third(
        "crashed"
    )


def test_grades_with_no_required_case_are_not_ok(tmp_path):
    beyond = next(vector for vector in lx.vectors() if not vector.required)
    grades = lx.grade(lambda request: [42], [beyond])
    assert (grades.ok, bool(grades), grades.failed) == (False, False, 0)
    assert "nothing was tested" in repr(grades)
    assert "nothing was tested" in grades._repr_html_()

    answers = tmp_path / "answers.jsonl"
    answers.write_text(json.dumps({"id": beyond.id, "eigenvalues": [[42, 0]]}))
    command = ["grade", "--case", beyond.id, "--answers", answers]
    text, data = lapspec(*command), lapspec(*command, "--json")
    assert (text.status, data.status, data.json["ok"]) == (3, 3, False)
    assert "nothing was tested" in text.out
    assert text.out.splitlines()[-1].startswith("UNTESTED")


def test_a_fault_beyond_precision_fails_nobody():
    vectors = [replace(v, obstacle="rank") if k == 2 else v for k, v in enumerate(VECTORS)]
    grades = lx.grade(script("os._exit(1)", flush=False), vectors)
    assert (grades.passed, grades.failed, grades.beyond_precision) == (5, 0, 1)


def test_the_grader_gives_up_only_on_a_candidate_that_never_answers():
    grades = lx.grade(["sleep", "99"], MANY, timeout=0.02)
    assert outcomes(grades) == ["timeout"] * 11 + ["not_run"] * 5
    assert grades.failed == 16


@pytest.mark.skipif(shutil.which("awk") is None, reason="needs awk")
def test_a_command_that_hangs_on_the_first_cases_keeps_the_rest():
    program = '$9 < 7 { system("sleep 99") } { print $1, 1, $9, 0; fflush() }'
    grades = lx.grade(["awk", program], MANY, timeout=0.25, flat=True)
    assert outcomes(grades) == ["timeout"] * 5 + ["correct"] * 11


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs forks")
def test_a_function_that_spins_in_compiled_code_keeps_the_rest():
    seen = []

    def candidate(request):
        z = request["samples"][1]
        if z in (2, 3, 4, 5, 9):
            sum(itertools.repeat(0, 10**14))  # heeds no signal, and holds the interpreter's lock
        seen.append(z)
        return [z]

    grades = lx.grade(candidate, MANY, timeout=0.2)
    passed = [6, 7, 8, *range(10, 18)]
    assert [case.answer[0] for case in grades.cases if not case.failed] == passed
    assert seen == passed, "each is called once in this process"
    assert {case.outcome for case in grades.cases if case.failed} == {"timeout"}


def test_a_function_that_cannot_run_in_a_fork_is_graded_without_one():
    here = os.getpid()
    for trouble in (lambda: os._exit(1), lambda: signal.alarm(0) or time.sleep(99)):

        def candidate(request, trouble=trouble):
            return [request["samples"][1] if os.getpid() == here else trouble()]

        assert lx.grade(candidate, VECTORS, timeout=0.3).passed == 6


def test_repeated_hangs_shorten_the_wait_but_not_below_the_slowest_answers():
    patience = Patience(60)
    patience.answered(4, first=True)
    patience.answered(0.2)
    waits = []
    for _ in range(20):
        waits.append(patience.wait())
        assert not patience.is_spent_by(patience.overdue())
    assert waits == [60] * 3 + [2] * 17
    assert patience.wait(first=True) == 10


def test_a_function_of_samples_and_order_gets_the_cases_that_it_can_answer():
    grades = lx.grade(sound.prony)
    wanted = [v.id for v in lx.vectors("discrete,continuous") if any(v.request["samples"])]
    assert [case.id for case in grades.cases] == wanted
    assert (grades.ok, [note.code for note in grades.notes]) == (True, ["modes_only"])
    THREE.check(sound.prony)
    with pytest.raises(AssertionError, match="missing"):
        THREE.check(lambda samples, order=1: sound.prony(samples, order)[1:])
    with pytest.raises(lx.InputError, match="agents"):
        lx.grade(sound.prony, models="discrete-agents")


def test_an_exception_is_shown_with_its_place():
    grades = lx.grade(lambda samples, order: samples["y"], VECTORS)
    for shown in (repr(grades), grades.text(), grades.as_dict()["notes"][0]):
        assert "IndexError" in shown
        assert "test_grader.py" in shown


def test_spare_samples_and_the_rank_are_sent_under_the_same_id(tmp_path):
    requests = []
    grades = lx.grade(lambda q: requests.append(q) or [2], VECTORS[:1], spare=3, give_rank=True)
    more = {"samples": [1, 2, 4, 8, 16], "spare": 3, "rank": 1}
    assert (grades.ok, requests) == (True, [VECTORS[0].request | more])
    assert flat_request(requests[0]).endswith(" 5 1.0 2.0 4.0 8.0 16.0 1")
    with pytest.raises(lx.InputError, match="spare"):
        lx.write_vectors(tmp_path, [grades.cases[0].vector])


def test_records_too_long_for_a_case_leave_it_out_with_a_note():
    agents = lx.vectors("discrete-agents")[0]
    level = lx.Vector.from_system(lx.System(nx.cycle_graph(3)))
    grades = lx.grade(lambda _: [1, -0.5], [VECTORS[0], agents, level], spare=1100)
    assert ([case.id for case in grades.cases], grades.ok) == ([level.id], True)
    assert "2 cases" in grades.notes[0]


def test_a_script_is_run_or_the_error_says_how(folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (folder / "mine.py").write_text(script()[-1])
    (folder / "ratio.py").write_text("print(1)\ndef f(y, r):\n print(2)\n return [y[1] / y[0]]")
    (folder / "mine.m").write_text("1;")
    common = ["grade", "--vectors", folder]
    assert lapspec(*common, "mine.py").status == 0
    assert lapspec(*common, "--json", "--spare", 2, "ratio.py:f").json["passed"] == 6
    assert "mine.py:f" in lapspec(*common, "ratio.py").err
    assert "octave-cli mine.m" in refusal(*common, "mine.m")
    assert "no function 'g'" in lapspec(*common, "ratio.py:g").err


@pytest.mark.parametrize(
    ("mischief", "outcome"),
    [(lambda: 1 / 0, "crashed"), (sys.exit, "crashed"), (lambda: time.sleep(99), "timeout")],
)
def test_a_function_that_misbehaves(mischief, outcome):
    def candidate(request):
        return [request["samples"][1] if request["samples"][1] != 4 else mischief()]

    assert outcomes(lx.grade(candidate, VECTORS, timeout=0.5)) == only_the_third(outcome)


def test_flat_answers():
    assert read_answer(" v0123456789a  2 1.5D+00 0 -.5,2e0") == ("v0123456789a", (1.5, -0.5 + 2j))
    assert read_answer("v0123456789a 0") == ("v0123456789a", ())
    for rest in ("", "2 1 0", "1 NaN 0", "1 ***** 0", "0.5 1"):
        assert isinstance(read_answer(f"v0123456789a {rest}")[1], Fault)


def test_answers_are_saved_and_graded_again(folder):
    saved, common = folder / "answers.jsonl", ["grade", "--vectors", folder]
    first = lapspec(*common, "--json", "--save", saved, "--", *script("sys.exit(1)"))
    again = lapspec(*common, "--json", "--answers", saved)
    for result in (first, again):
        assert (result.status, result.json["passed"], result.json["failed"]) == (1, 5, 1)
    assert lapspec(*common, "--answers", saved, "--case", VECTORS[0].id).status == 0
    assert lx.grade(saved, VECTORS).passed == 5


def test_a_candidates_words_reach_the_terminal_as_text(folder):
    result = lapspec("grade", "--vectors", folder, "--", *script("sys.exit('\\x1b[31mred')"))
    assert "red" in result.out
    assert "\x1b" not in result.out


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_keeps_the_results_and_ends_the_candidate(folder):
    marker = folder / "pid"
    hang = f"time.sleep(0.5); open({str(marker)!r}, 'w').write(str(os.getpid())); time.sleep(99)"
    arguments = ["grade", "--json", "--timeout", "99", "--vectors", folder, "--", *script(hang)]
    with subprocess.Popen(
        [sys.executable, "-m", "lapspec_exact", *arguments],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as grader:
        while grader.poll() is None and not (marker.exists() and marker.read_text()):
            time.sleep(0.05)
        grader.send_signal(signal.SIGINT)
        assert json.loads(grader.communicate()[0])["passed"] == 2
    assert grader.returncode == 130
    with pytest.raises(ProcessLookupError):
        os.kill(int(marker.read_text()), 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give either"),
        ("--answers a -- true", "give either"),
        ("-- ./no-such-program", "cannot run"),
        ("--timeout nan -- true", "timeout"),
        ("--models continuous -- true", "no case is selected"),
        ("--spare -1 -- true", "at least 0"),
        ("--spare 99999 -- true", "at most"),
        ("absent.py:f", "cannot load"),
        ("--case v0 -- true", "no selected case"),
        ("--answers schema.json", "no line that answers"),
    ],
)
def test_bad_command_lines(folder, monkeypatch, arguments, message):
    monkeypatch.chdir(folder)
    assert message in refusal("grade", "--vectors", folder, *arguments.split())


@pytest.mark.parametrize("vector", VECTORS[:2], ids=str)
def test_the_two_line_parametrisation(vector):
    vector.check(lx.float_pencil)
    with pytest.raises(AssertionError, match=vector.id):
        vector.check(lambda request: -lx.float_pencil(request))


def test_a_script_that_never_answers_is_not_started_for_every_case(tmp_path):
    starts = tmp_path / "starts"
    grades = lx.grade([sys.executable, "-S", "-c", f"open({str(starts)!r}, 'a').write('x')"])
    assert {case.outcome for case in grades.cases} == {"no_answer"}
    assert starts.read_text() == "xx"  # for the required cases, and for the others


@pytest.mark.parametrize(
    "said",
    [
        "error: no good\nerror: called from\n    mine at line 3 column 1\nerror: ignoring const x",
        'throw new Error("x");\n^\n\nError: no good\n    at main (a.js:1:7)\n\nNode.js v20.1.0',
        "Error in solve(H, y) : \n  no good\nCalls: prony\nExecution halted",
        "ERROR: LoadError: no good\nStacktrace:\n [1] error(s::String)\nin expression at a.jl:1",
        "Traceback (most recent call last):\n  raise ValueError(x)\nValueError: no good\nsee help",
        "starting\nno good",
    ],
)
def test_a_crash_is_reported_with_its_message_and_not_its_traceback(said):
    [case] = lx.grade(script(f"sys.exit({said!r})"), VECTORS[2:3]).cases
    assert case.detail.endswith("no good'")
