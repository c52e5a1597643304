"""The audit of one run. Samples come from numpy and scipy, and spectra from closed forms."""

import json
import math
import pickle
from fractions import Fraction

import mpmath
import networkx as nx
import numpy as np
import pandas
import pytest
import scipy.integrate
import scipy.io
from grading import sound_methods as sound
from grading.planted_bugs import BUGS
from grading.simulators import answers_of, by_expm, by_steps, in_floats, runs
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.grading.audit.auditor import Auditor
from lapspec_exact.grading.audit.readings import answer_values
from lapspec_exact.grading.protocol import request_for

pytestmark = pytest.mark.filterwarnings("ignore")

HALF = lx.Continuous("1/2")
PATH = lx.System(nx.path_graph(4), HALF)
SPECTRUM = np.array([2 - 2 * math.cos(math.pi * k / 4) for k in range(4)])
RING = lx.System(nx.cycle_graph(12), lx.Continuous(), observe=[0, 1, 3])
STAR = lx.System(nx.star_graph(3), HALF)  # 0 and 4 are visible, and 1 is hidden
ARROWS = nx.DiGraph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 0), (1, 3)])
nx.set_edge_attributes(ARROWS, {(0, 1): 2, (2, 3): 3}, "weight")
DIRECTED = lx.System(ARROWS, HALF)
LAG = lx.Agent([["1/2"]], [1], [2])


def codes(notes):
    return [note.code for note in notes]


def verdicts(report):
    return [found.verdict for found in report.eigenvalues]


def rounded(system, count=None):
    return list(map(float, lx.simulate(system, count)))


def test_a_correct_prony_on_the_ring_is_no_bug_and_its_error_is_split():
    y = by_expm(RING, 24)
    answers = lx.float_prony(y, RING.model, rank=7)
    report = lx.audit(RING, y, answers)
    assert (report.verdict, report.samples.verdict, report.causes) == (
        "beyond_precision",
        "sound",
        (),
    )
    assert verdicts(report)[:3] == ["sound"] * 3
    assert (report.advice.tau, report.advice.bits) == (Fraction(1, 2), 85)
    with mpmath.workdps(100):
        m = list(map(mpmath.mpf, y))
        a = mpmath.lu_solve([m[i : i + 7] for i in range(7)], [-x for x in m[7:14]])
        roots = mpmath.polyroots([1, *list(a)[::-1]], maxsteps=500, extraprec=400)
        exact = min((complex(-mpmath.log(z)) for z in roots), key=lambda z: abs(z - 1))
        errors = [
            abs(mpmath.mpf(v.digits(50)) - u)
            for v, u in zip(lx.simulate(RING)[1:], y[1:], strict=True)
        ]
    one, answer = report.eigenvalues[2], min(answers, key=lambda z: abs(z - 1))
    assert report.samples.error == pytest.approx(float(max(errors)), rel=1e-9, abs=0)
    assert one.data_error == pytest.approx(abs(exact - 1), rel=1e-6, abs=0)
    assert one.algorithm_error == pytest.approx(abs(answer - exact), rel=1e-4, abs=0)
    assert one.rounding_error == lx.precision(RING).modes[2].float64.error


def test_a_wrong_value_that_the_ring_determines_is_a_bug_beside_those_that_it_does_not():
    report = lx.audit(RING, by_expm(RING, 24), "0, 0.3001, 1, 2, 3, 3.6, 3.83")
    assert verdicts(report)[:3] == ["sound", "bug", "sound"]
    assert verdicts(report)[5:] == ["beyond_precision"] * 2


# At 1 a threshold drops true modes, and at 23 a method that rescales magnifies the errors. At the
# others the bound on the nodes is loose.
@pytest.mark.parametrize("seed", [*range(10**6, 10**6 + 16), 1, 23, 90, 504, 734])
def test_no_sound_method_is_told_bug(seed):
    for system, _, request in runs(seed):
        auditor = Auditor(system, request["samples"])
        for name, method in sound.all_thirteen().items():
            if (answers := answers_of(method, request)) is not None:
                verdict = auditor.judge(answer_values(answers)).verdict
                assert verdict in ("sound", "beyond_precision"), name
    for method in (lx.float_pencil, sound.method()):
        assert lx.audit(system, answers=method(request)).verdict != "bug"


def test_a_huge_spurious_root_costs_the_other_roots_some_digits():
    system = lx.System(nx.path_graph(6), lx.Continuous(8))
    y = by_steps(system, 12)
    verdicts = [
        lx.audit(system, y, [1.2345678e-9, 2 - 3**0.5, 1, 2, 3, root]).verdict
        for root in (9.0, -3.0)
    ]
    assert verdicts == ["bug", "beyond_precision"]


def test_a_method_may_rescale_just_the_start_of_the_record():
    system = lx.System(nx.cycle_graph(3), lx.Continuous(), observe={0: 1, 1: -1}, x0=[1, 0, 0])
    y = np.exp(-3.0 * np.arange(14)) + 1e-16 * np.cos(np.arange(14) ** 2)
    answers = -np.log(sound.balanced(y[:6], 1))
    assert lx.audit(system, y, answers).ok
    assert lx.audit(system, answers=answers).ok


def test_a_mode_near_the_noise_may_be_dropped_although_it_is_resolved():
    def verdict(weight):
        system = lx.System([[1, 0], [0, -1]], observe="all", x0=[1, weight])
        y = np.array(rounded(system)) + 1e-7 * np.array([1, 1, -1, -1])
        report = lx.audit(system, y, [1], tolerance="2e-7")
        assert report.eigenvalues[1].tolerance < 0.1
        return report.verdict

    assert [verdict("3e-5"), verdict("1e-2")] == ["beyond_precision", "bug"]


def test_where_the_rank_is_in_doubt_the_linear_bound_alone_convicts_nobody():
    y = by_expm(RING, 24)
    answers = lx.float_prony(y, RING.model, rank=7)
    step = lx.audit(RING, y).eigenvalues[0].tolerance * np.eye(7)[0]
    assert lx.audit(RING, y, answers + 2 * step).verdict == "beyond_precision"
    assert lx.audit(RING, y, answers + 1e5 * step).verdict == "bug"
    blends = lx.float_prony(y, RING.model, rank=3)  # which fit the first six samples
    assert lx.audit(RING, y, blends).verdict == "beyond_precision"


PLACES = {
    "stops when the rank stalls": lx.System(nx.path_graph(4), x0=[1, 1, 1, 2]),
    "rank from the outputs": lx.System(
        nx.path_graph(3), lx.Discrete(lx.Agent([[0, 0], [0, 1]], [1, 1], [1, 1])), x0=[1, 0, 3]
    ),
    "binomial system in continuous time": lx.System(nx.path_graph(3), lx.Continuous(1, LAG)),
    "discrete agents ignored": lx.System(nx.path_graph(3), lx.Discrete(LAG)),
    "reversed coefficients": lx.System(nx.path_graph(4)),
    "dropped imaginary parts": DIRECTED,
    "step ignored": lx.System(nx.path_graph(4), lx.Discrete(step="1/5")),
    "nodes for the rank": lx.System(nx.cycle_graph(5)),
    "threshold 1e-6": lx.System(nx.path_graph(4), lx.Continuous("1/4")),
    "absolute threshold": lx.System(nx.path_graph(3), x0=["3e-12", "1e-12", "4e-12"]),
    "root at zero dropped": lx.System(nx.path_graph(3)),
    "relative error 1e-10": lx.System([[1, 0], [0, -2]], observe="all", x0="ones"),
    "float32 inside": lx.System(nx.path_graph(4)),
    "float32 samples": lx.System(nx.path_graph(4)),
    "relative error 1e-6": lx.System(nx.path_graph(4)),
}


@pytest.mark.parametrize("bug", sorted(BUGS.keys() - {"no delay", "six decimals printed"}))
def test_a_planted_bug_is_caught_and_named(bug):
    system, (method, name) = PLACES.get(bug, PATH), BUGS[bug]
    y = rounded(system)
    report = lx.audit(system, y, method(request_for(y, system.model, system.nodes)))
    assert (report.verdict, codes(report.causes)) == ("bug", [name])


def test_a_slip_is_named_even_where_the_answers_are_rough():
    system = lx.System(nx.path_graph(12), lx.Continuous())
    y = by_steps(system, 24)
    rough = sound.method(rank=sound.threshold(1e-11))(request_for(y, system.model, 12))
    assert lx.audit(system, y, rough).verdict == "beyond_precision"
    assert codes(lx.audit(system, y, -rough).causes) == ["sign"]


def like(system, graph=None, model=None, **changes):
    options = {"observe": system.observe, "x0": system.x0} | changes
    return by_expm(
        lx.System(system.graph if graph is None else graph, model or HALF, **options), 12
    )


M = np.array(DIRECTED.M)


@pytest.mark.parametrize(
    ("samples", "code", "words"),
    [
        (like(DIRECTED, M.T), "transposed", "transposed"),
        (like(DIRECTED, ARROWS.reverse()), "transposed", "reversed"),
        (like(DIRECTED, observe=[2]), "another_node", "node 2"),
        (like(DIRECTED, model=lx.Continuous("0.37")), "wrong_tau", "0.37,"),
        (like(DIRECTED, -M), "matrix_sign", "sign"),
        (like(DIRECTED, np.eye(4, dtype=int) - M), "one_minus", "1 - λ"),
        (like(DIRECTED, matrix="walk"), "another_matrix", "walk"),
        (like(DIRECTED, weighted=False), "unweighted", "weights"),
        (like(DIRECTED, model=lx.Discrete(step="1/2")), "euler", "Euler"),
        (like(DIRECTED, x0=[1, 2, 3, 5]), "another_state", "x0"),
        (by_expm(DIRECTED, 13)[1:], "late_start", "late"),
        (np.array(like(DIRECTED)) / 4, "sample_scale", "0.25"),
        (like(DIRECTED) + 0.01 * np.eye(12)[5], "one_sample", "sample 5"),
        (like(DIRECTED, nx.path_graph(4)), "another_system", "graph"),
    ],
)
def test_the_samples_of_another_system_are_bad_and_it_is_named(samples, code, words):
    report = lx.audit(DIRECTED, samples, [0, 1])
    assert (report.verdict, codes(report.causes)) == ("bad_samples", [code])
    assert words in report.causes[0]


def test_coarse_samples_are_sound_if_their_form_or_a_tolerance_says_so():
    system = lx.System(nx.path_graph(3), lx.Continuous())
    F, c, x, _ = in_floats(system)
    solved = scipy.integrate.solve_ivp(lambda _, v: F @ v, (0, 5), x, t_eval=range(6), rtol=1e-7)
    y, solver = np.array(by_expm(system, 6)), c @ solved.y
    assert codes(lx.audit(system, solver).causes) == ["inexact"]
    assert lx.audit(system, solver, tolerance="1e-12").verdict == "bad_samples"
    for samples, source in (
        (solver, "tolerance"),
        ([f"{v:.9f}" for v in y], "digits"),
        (y.round(8), "digits"),
        (y.astype(np.float32), "float32"),
    ):
        answers = lx.float_prony(np.array(samples, float), system.model)
        report = lx.audit(system, samples, answers, tolerance=1e-5 if samples is solver else None)
        assert (report.verdict, report.samples.source) == ("sound", source)
    assert lx.audit(system, y.round(8), [0, 1.5, 3.0001]).verdict == "bug"


def test_exact_samples_in_float32_allow_for_a_method_in_float32():
    system = lx.System(nx.path_graph(4), x0=[1, 1, 1, 2])
    y = np.array(rounded(system), np.float32)
    assert lx.audit(system, y, sound.esprit(y, 4)).ok
    assert lx.audit(system, y.astype(float), sound.esprit(y, 4).astype(complex)).verdict == "bug"


def test_short_samples_of_another_system_are_not_taken_for_rounded():
    system = lx.System([["0.52"]], x0=[1])
    assert lx.audit(system, ["1", "0.5"]).verdict == "bad_samples"


def test_hidden_modes_are_rightly_missing_and_no_fault_if_given():
    report = lx.audit(STAR, rounded(STAR), [0, 4])
    assert (report.verdict, report.hidden) == ("sound", (1,))
    assert "rightly missing" in report.text()
    assert lx.audit(STAR, rounded(STAR), [0, 1, 4]).ok
    assert lx.audit(STAR, rounded(STAR), [0, 1]).verdict == "bug"


def test_an_extra_value_is_a_bug_only_if_noise_cannot_have_made_it():
    y = np.array(rounded(STAR))
    assert lx.audit(STAR, y, [0, 4, 7]).verdict == "bug"
    assert (
        lx.audit(STAR, y + 3e-15 * np.cos(np.arange(8) ** 2), [0, 4, 7]).verdict
        == "beyond_precision"
    )
    alone = lx.audit(STAR, answers=[0, 4, 7])
    assert (alone.verdict, codes(alone.notes)) == ("beyond_precision", ["needs_samples"])


def test_answers_are_judged_to_the_digits_given():
    report = lx.audit(PATH, rounded(PATH), "0, 0.586, 2, 3.41")
    assert (report.verdict, codes(report.notes)) == ("sound", ["few_digits"])
    assert lx.audit(PATH, rounded(PATH), "0, 0.586, 2, 3.42").verdict == "bug"
    assert lx.audit(PATH, rounded(PATH), [0, 1, 2, 3]).verdict == "bug"


def test_repeated_roots_silence_aliasing_and_long_records():
    jordan = lx.System([[2, 1], [0, 2]], x0=[0, 1])
    assert lx.audit(jordan, [0, 1, 4, 12], [2]).ok
    assert lx.audit(jordan, [0, 1, 4, 12], [2 - 1e-8j, 2 + 1e-8j]).ok
    assert lx.audit(jordan, [0, 1, 4, 12], [1.999, 2.001]).verdict == "bug"
    silent = lx.System(nx.path_graph(2), x0=[0, 0])
    assert [lx.audit(silent, [0] * 4, a).verdict for a in ([], [3])] == ["sound", "bug"]
    aliased = lx.System(nx.cycle_graph(3, nx.DiGraph), lx.Continuous(4))
    report = lx.audit(aliased, rounded(aliased), lx.float_prony(rounded(aliased), aliased.model))
    assert (report.verdict, codes(report.notes)) == ("beyond_precision", ["aliasing"])
    assert lx.audit(PATH, by_steps(PATH, 1001), SPECTRUM).ok
    assert lx.audit(PATH, by_steps(PATH, 1001), 1.01 * SPECTRUM).verdict == "bug"


def test_samples_past_the_range_of_floats_convict_nobody():
    huge = lx.System(nx.path_graph(2), x0=["1e400", 0])
    assert lx.audit(huge, lx.simulate(huge), [3]).verdict == "beyond_precision"


@pytest.mark.parametrize(
    "text",
    [
        "0,1.5+0.866i,1.5-0.866i",
        "[0. +0.j    1.5+0.866j 1.5-0.866j]",
        " (0.000e+00+0.000e+00j)\n (1.500e+00+8.660e-01j)\n (1.500e+00-8.660e-01j)\n",
        "   0.0000 + 0.0000i\n   1.5000 + 0.8660i\n   1.5000 - 0.8660i",
        "0.0 + 0.0im, 1.5 + 0.866im, 1.5 - 0.866im",
        "re,im\n0,0\n1.5,0.866\n1.5,−0.866\n",
        "[[0, 0], [1.5, 0.866], [1.5, -0.866]]",
        '{"eigenvalues": [[0, 0], [1.5, 0.866], [1.5, -0.866]]}',
        "# found\n0; 3/2 + 0.866*I; 3/2 - 8.66D-1*I",
    ],
)
def test_answers_as_programs_print_them(text):
    assert [answer.value for answer in answer_values(text)] == [0, 1.5 + 0.866j, 1.5 - 0.866j]


def test_answers_as_python_holds_them(tmp_path):
    np.save(tmp_path / "a.npy", SPECTRUM)
    exact = lx.verify(PATH).estimate
    for answers in (
        exact,
        exact.eigenvalues,
        SPECTRUM[:, None],
        SPECTRUM[None],
        tmp_path / "a.npy",
    ):
        assert lx.audit(PATH, lx.simulate(PATH), answers).ok


def test_a_report_is_plain_data():
    report = lx.audit(RING, by_expm(RING, 24), [0, 1e308, -1e308j])
    data = json.loads(json.dumps(report.as_dict(), allow_nan=False))
    assert pickle.loads(pickle.dumps(report)).as_dict() == report.as_dict()
    assert [found["exact"] for found in data["eigenvalues"]][2:5] == ["1", "2", "3"]
    assert all("missing" in form() for form in (report.text, report.markdown, report.latex))


def test_the_command_and_its_exit_statuses(tmp_path):
    data, answers = tmp_path / "y.csv", tmp_path / "answers.txt"
    np.savetxt(data, np.c_[np.arange(8) / 2, by_expm(PATH, 8)], delimiter=",", header="t,y")
    np.savetxt(answers, SPECTRUM)
    common = ["audit", "path:4", "--time", "continuous", "--json"]
    for arguments, verdict, status in (
        (["--data", data, "--answers", answers], "sound", 0),
        (["--data", data], "sound", 0),
        (["--tau", "1/2", "--answers", "-0,-0.586,-2,-3.414"], "bug", 1),
        (["--data", data, "--tau", 1], "bad_samples", 1),
        (["--tau", "1/1000", "--answers", "0.3,2.5"], "beyond_precision", 3),
    ):
        result = lapspec(*common, *arguments)
        assert (result.json["verdict"], result.status) == (verdict, status)


@pytest.mark.parametrize(
    ("samples", "arguments", "message"),
    [
        ("1\n2\n3\n", "--data -", "needs at least 6"),
        ("1\n2\nnan\n4\n5\n6\n", "--data -", "nan"),
        ("", "--answers 1,nan", "answer 2"),
        ("", "--answers 1,1e999", "answer 2"),
        ("", "--answers 1,two", "'two'"),
        ("", "--answers absent.txt", "cannot read"),
        ("", "--answers 1 --tolerance 0", "positive"),
        ("", "", "nothing to audit"),
    ],
)
def test_bad_input_exits_2_with_the_cause(samples, arguments, message):
    assert message in refusal("audit", "path:3", *arguments.split(), stdin=samples)


@pytest.mark.parametrize(
    "run",
    [
        {},
        {"samples": []},
        {"samples": [1.0] * 7 + [math.nan]},
        {"samples": [1j] * 8},
        *({"answers": a} for a in ([math.nan], [[1, 2, 3]], [None], [True], 3, [1] * 10**5)),
    ],
)
def test_bad_input_in_python(run):
    with pytest.raises(lx.InputError):
        lx.audit(PATH, **run)


def test_too_long_a_deconvolution_is_refused():
    system = lx.System(nx.path_graph(2), lx.Discrete(LAG))
    with pytest.raises(lx.LimitError, match="at most 104"):
        lx.audit(system, by_steps(system, 105))


@pytest.mark.parametrize("model", [lx.Discrete(), HALF])
def test_algebraic_numbers_are_served(model):
    # The normalized Laplacian of the path of 3 has 0, 1 and 2. This state hides the 1.
    system = lx.System(nx.path_graph(3), model, matrix="normalized", x0=[1, "sqrt(3)", 1])
    y = by_expm(system, 6)
    assert lx.audit(system, y, lx.float_prony(y, model, rank=2)).ok
    assert lx.audit(system, y, [0, 2.000001]).verdict == "bug"
    assert codes(lx.audit(system, 2 * np.array(y)).causes) == ["sample_scale"]
    near = lx.System(
        [[1, "-0.70710678118655"], ["-1.4142135623731", 1]], model, x0=[1, "1.7320508075689"]
    )
    assert lx.precision(system).bound == pytest.approx(lx.precision(near).bound, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("code", "tail"), [("coefficient_order", lambda a: a), ("coefficient_sign", lambda a: -a[::-1])]
)
def test_a_slip_in_the_coefficients_is_named_by_audit_and_grade(code, tail):
    def prony(y, r):
        a = np.linalg.solve([y[i : i + r] for i in range(r)], -np.array(y[r : 2 * r]))
        return np.roots([1, *tail(a)]) + 0j

    y = by_expm(PATH, 8)
    assert codes(lx.audit(PATH, y, -2 * np.log(prony(y, 4))).causes) == [code]
    assert lx.grade(prony, models="continuous", timeout=None).diagnoses[0].name == code


def test_one_right_value_among_wild_ones_does_not_suggest_float32():
    system = lx.System(nx.house_graph(), lx.Continuous("1/5"), x0=[0.3, -1, 2, 0.5, 4])
    assert codes(lx.audit(system, by_expm(system, 20), [0, 6, 7, 8, 9]).causes) == ["inaccurate"]


@pytest.mark.parametrize("count", [12, 14, 18, 30, 100])
def test_a_longer_growing_record_excuses_no_error_in_its_largest_mode(count):
    star = lx.System(nx.star_graph(5), matrix="laplacian", observe=[1])
    for answer, verdict in ((6.31, "bug"), (6.00001, "bug"), (6, "sound")):
        assert verdicts(lx.audit(star, by_steps(star, count), [0, 1, answer]))[2] == verdict


def test_an_answer_as_close_as_the_exact_one_is_sound_if_it_resolves_its_neighbours():
    ring = lx.System(nx.cycle_graph(14), HALF)
    y = rounded(ring)
    exact = [found.exact_answers[0] for found in lx.audit(ring, y).eigenvalues]
    report = lx.audit(ring, y, exact)
    four = report.eigenvalues[-1]
    gap = 4 - 2 - 2 * math.cos(math.pi / 7)
    assert (report.verdict, four.allowed > 2e-3 * gap, four.tolerance > 1) == ("sound", True, True)
    assert four.allowed <= gap / 4
    assert f"{four.allowed:.1e}" in report.text()
    for share, verdict in ((0.99, "sound"), (1.01, "beyond_precision")):
        assert verdicts(lx.audit(ring, y, [*exact[:-1], 4 + share * four.allowed]))[-1] == verdict


def test_a_gross_error_at_a_long_jordan_block_is_not_sound():
    chain = lx.System(nx.path_graph(12, nx.DiGraph), lx.Discrete(step="1/3"))
    report = lx.audit(chain, by_steps(chain, 24), [0, 1.05])
    assert report.eigenvalues[1].verdict != "sound"


def test_answers_in_exact_form():
    assert lx.audit(PATH, rounded(PATH), "0, 2-sqrt(2), 2, 2 + sqrt(2)").ok
    assert lx.audit(PATH, rounded(PATH), "0, 2-sqrt(3), 2, 2 + √2").verdict == "bug"
    [answer] = answer_values("[3/2 - sqrt(3)*I/2]")
    assert answer == (pytest.approx(1.5 - 0.75**0.5 * 1j, rel=1e-15), 0)
    for text in ("sqrt(-2)", "sqrt(2)*I*I", "exp(1)"):
        with pytest.raises(lx.InputError):
            answer_values(text)


def test_answers_in_every_format_of_samples(tmp_path):
    ring = lx.System(nx.cycle_graph(3, nx.DiGraph), HALF)
    values = 1 - np.exp(2j * np.pi * np.arange(3) / 3)
    np.savez(tmp_path / "a.npz", eigenvalues=values, tau=0.5)
    scipy.io.savemat(tmp_path / "a.mat", {"ev": values})
    np.savetxt(tmp_path / "a.txt.gz", values)
    pandas.DataFrame({"re": values.real, "im": values.imag}).to_excel(
        tmp_path / "a.xlsx", index=False
    )
    (tmp_path / "a.json").write_text(json.dumps(lx.verify(ring).estimate.as_dict()))
    assert [lx.audit(ring, answers=path).ok for path in tmp_path.iterdir()] == [True] * 5
    np.savez(tmp_path / "a.npz", first=values, second=values)
    with pytest.raises(lx.InputError, match="named eigenvalues"):
        lx.audit(ring, answers=tmp_path / "a.npz")
