"""Vectors, grades, precision and audits with channels, couplings and irrational numbers."""

import json
import math
import pickle
import shutil
import subprocess
import sys

import jsonschema
import networkx as nx
import numpy as np
import pytest
from flint import fmpq
from grading import sound_methods as sound
from grading.planted_bugs import BLOCK_BUGS
from grading.simulators import answers_of, by_expm, by_steps, in_floats, runs
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.grading.audit.auditor import Auditor
from lapspec_exact.grading.audit.readings import answer_values
from lapspec_exact.grading.flags import FLAGS
from lapspec_exact.grading.protocol import flat_request
from lapspec_exact.models.model import Stepped

pytestmark = pytest.mark.filterwarnings("ignore")

NEW = "channels,coupled,algebraic"
PATH, HALF = nx.path_graph(3), lx.Continuous("1/2")
A, GAIN = [[0, 1], [0, 0]], [[0, 0], ["1/2", "1/2"]]
VEHICLE, ANY = (lx.Agent(A, beta, [1, 0], GAIN) for beta in ([1, 0], "any"))
LAG = lx.Agent([["1/sqrt(8)"]], [1], [2])

# The Laplacian of each has the eigenvalues 0, 1 and 3.
SYSTEMS = {
    name: lx.System(PATH, model, matrix="laplacian", **options)
    for name, model, options in [
        ("outputs", HALF, {"outputs": [1, 0]}),
        ("runs", lx.Discrete(step="1/4"), {"runs": ["ones", "random"]}),
        ("both, with agents", lx.Discrete(LAG), {"outputs": [0, 1], "runs": ["random"] * 3}),
        ("coupled", lx.Continuous("1/2", VEHICLE), {}),
        ("coupled, discrete", lx.Discrete(VEHICLE, step="1/2"), {"outputs": [0, 1]}),
        ("any state", lx.Continuous(1, ANY), {}),
        ("irrational agent", lx.Continuous("1/2", LAG), {"x0": [1, "sqrt(2)", 0]}),
        ("irrational step", lx.Discrete(step="sqrt(2)/5"), {}),
        ("a law of its own", Stepped((fmpq(-1, 4), fmpq(1, 2))), {}),
    ]
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("vectors")
    lx.write_vectors(path, lx.vectors(suite="all")[::7])
    return path


@pytest.mark.parametrize("name", SYSTEMS)
def test_every_feature_takes_every_system(name, tmp_path):
    system = SYSTEMS[name]
    vector = lx.Vector.from_system(system)
    assert vector.required
    assert [e.value for e in vector.expected] == [0, 1, 3]
    lx.write_vectors(tmp_path, [vector])
    data, schema = (json.loads((tmp_path / f"{x}.json").read_text()) for x in ("vectors", "schema"))
    jsonschema.validate(data, schema)
    [read] = lx.read_vectors(tmp_path)
    assert (data["version"], read.line, read.expected) == (2, vector.line, vector.expected)
    assert lx.grade(lx.float_pencil, [read], spare=2, timeout=None).ok
    for mode in lx.precision(system).modes:
        assert mode.float64.bound == pytest.approx(mode.sensitivity * 2.0**-53, rel=1e-9, abs=0)
        assert mode.float64.error <= 1.01 * mode.float64.bound < 1e-6
        assert mode.float32.error <= 1.5 * mode.float32.bound or not mode.float32.resolved
    y = vector.request["samples"]
    report = lx.audit(system, y, lx.float_pencil(vector.request))
    assert pickle.loads(pickle.dumps(report)).verdict == "sound"
    assert lx.audit(system, y, [0, 1.001, 3.0]).verdict == "bug"
    assert lx.audit(system, answers=[0, -1, -3]).causes[0].code == "sign"
    assert lx.audit(system, 2 * np.array(y)).causes[0].code == "sample_scale"


def test_the_tolerance_follows_the_factors_of_the_block_hankel_matrix():
    system = SYSTEMS["outputs"]
    F, c, x, tau = in_floats(system)
    values, V = np.linalg.eigh(-F)
    z, u = np.exp(-values * tau), 2.0**-53
    observability = np.vstack([c @ V * z**k for k in range(3)])
    controllability = np.hstack([V.T @ x * np.c_[z**k] for k in range(3)])
    left, right = np.linalg.pinv(observability), np.linalg.pinv(controllability).T
    noise = 3 * math.sqrt(2) * u * np.abs(by_expm(system, 6)).max()
    shifts = 100 * noise * (1 + z) * np.linalg.norm(left, axis=1) * np.linalg.norm(right, axis=1)
    formula = (shifts + 100 * u) / (tau * z) + 100 * u * values
    tolerances = np.array([e.tolerance for e in lx.Vector.from_system(system).expected])
    assert np.all((formula <= tolerances) & (tolerances <= 1.1 * formula))


def test_the_sensitivities_of_several_channels_are_finite_differences():
    system = lx.System(PATH, outputs=[1, 0])
    y, h = np.array(by_steps(system, 6)), 1e-7
    nudges = 1 + h * np.eye(y.size).reshape(-1, *y.shape)
    moved = [lx.float_prony(y * nudge, rank=3) - [-1, 0, 1] for nudge in nudges]
    found = [mode.sensitivity for mode in lx.precision(system).modes]
    assert found == pytest.approx(np.abs(moved).sum(0) / h, rel=1e-4)


def test_a_repeated_eigenvalue_may_come_as_often_as_outputs_and_runs_show_it():
    def orders(**channels):
        system = lx.System(nx.complete_graph(4), matrix="laplacian", **channels)
        return [e.order for e in lx.Vector.from_system(system).expected]

    assert orders(outputs=[0, 1, 2]) == [1, 1]
    assert orders(outputs=[0, 1, 2], runs=["random"] * 2) == [1, 2]
    assert orders(outputs=[0, 1, 2, 3], runs=["random"] * 4) == [1, 3]


@pytest.mark.parametrize("name", sound.BLOCK_METHODS)
def test_a_sound_method_passes_the_new_suites(name):
    grades = lx.grade(sound.BLOCK_METHODS[name], suite=NEW, timeout=None)
    assert (grades.failed, grades.passed > 200) == (0, True)


def test_a_function_of_samples_and_order_gets_instants_by_outputs_by_runs():
    assert lx.grade(sound.era, suite="channels", timeout=None).passed > 50


@pytest.mark.parametrize(("suite", "bug"), [(s, bug) for s in BLOCK_BUGS for bug in BLOCK_BUGS[s]])
def test_a_planted_bug_fails_its_suite_and_is_named(suite, bug):
    method, name = BLOCK_BUGS[suite][bug]
    assert lx.grade(method, suite=suite, timeout=None).diagnoses[0].name == name


def test_the_suites_have_every_flag_and_basic_is_the_default():
    everything = lx.vectors(suite="all")
    required = [vector.flags for vector in everything if vector.required]
    assert [flag for flag in FLAGS if sum(flag in flags for flags in required) < 4] == []
    assert set(everything) == {*lx.vectors(), *lx.vectors(suite=NEW)}
    assert "no suite 'big'" in refusal("grade", "--suite", "big", "--", "true")


@pytest.mark.parametrize("kind", ["channels", "coupled"])
@pytest.mark.parametrize("seed", range(10**6, 10**6 + 4))
def test_no_sound_method_is_told_bug(kind, seed):
    system, _, request = next(runs(seed, kind, longer=seed % 3))
    auditor = Auditor(system, request["samples"])
    for name, method in sound.methods_for(request).items():
        if (answers := answers_of(method, request)) is not None:
            assert auditor.judge(answer_values(answers)).verdict in ("sound", "beyond_precision"), (
                name
            )


def test_dmd_with_no_delays_is_a_window_that_the_audit_allows_for():
    system = lx.System(nx.path_graph(6), lx.Continuous("1/4"), outputs=range(6))
    y = np.array(by_steps(system, 40))
    step = np.linalg.lstsq(y[:-1], y[1:], rcond=0)[0]
    assert lx.audit(system, y, -4 * np.log(np.linalg.eigvals(step))).ok


def test_the_audit_names_the_bugs_of_channels():
    system = SYSTEMS["outputs"]
    assert lx.audit(system, by_expm(system, 6), [0, 3]).causes[0].code == "partial_view"
    system = SYSTEMS["both, with agents"]
    swapped = np.reshape(by_steps(system, 6), (6, 3, 2)).swapaxes(1, 2).reshape(6, 6)
    assert lx.audit(system, swapped).causes[0].code == "outputs_and_runs"
    with pytest.raises(lx.InputError, match="2 columns, but the system has 6 channels"):
        lx.audit(system, swapped[:, :2])


def test_the_commands_take_channels(tmp_path):
    system = ["path:3", "--matrix", "laplacian", "--output", 1, "--output", 0]
    samples = lapspec("simulate", *system).out
    assert lapspec("audit", *system, "--data", "-", "--answers", "0,1,3", stdin=samples).status == 0
    assert lapspec("precision", *system, "--json").json["rank"] == 3
    assert lapspec("vectors", *system, "--out", tmp_path).status == 0
    assert lx.read_vectors(tmp_path)[0].request["outputs"] == 2


def test_a_coupling_of_higher_rank_is_audited_but_its_vector_is_not_required():
    agent = lx.Agent([[0, 1], [0, 0]], [1, 1], [1, 0], [[1, 0], [0, 2]])
    system = lx.System(PATH, lx.Discrete(agent))
    assert lx.Vector.from_system(system).advice.code == "ambiguity"
    with pytest.raises(lx.InputError, match="rank is above 1"):
        lx.float_pencil(by_steps(system, 12), system.model)
    # Six samples are too few for the poles, but they give the moments.
    for count in (6, 12):
        verdicts = [
            lx.audit(system, by_steps(system, count), [-1, 0, x]).verdict for x in (1, 1.0100001)
        ]
        assert verdicts == ["sound", "bug"]


def test_an_eigenvalue_behind_the_agents_own_pole_is_rightly_missing():
    agent = lx.Agent([[0, 0], [0, 1]], "any", [1, 1], [[1, 0], [0, 0]])
    system = lx.System(nx.path_graph(2), lx.Discrete(agent), x0=[0, 1, 0, 1])
    report = lx.audit(system, [1] * 8, [])
    assert (report.verdict, report.hidden) == ("sound", (-1, 1))
    assert lx.Vector.from_system(system).obstacle == "ambiguity"
    assert lx.precision(system).modes == ()


def test_a_vector_that_is_not_required_says_which_tau_would_make_it_so(tmp_path):
    def vector(tau):
        return lx.Vector.from_system(lx.System(nx.path_graph(4), lx.Continuous(tau)))

    assert vector("1/100").advice.endswith("τ = 1/10 would make it required")
    assert [vector(tau).required for tau in ("1/20", "1/10")] == [False, True]
    arguments = ["path:4", "--time", "continuous", "--tau", "1/100", "--out", tmp_path]
    assert "blurs the rank" in lapspec("vectors", *arguments).out


def test_the_flat_form_of_version_2():
    agent = {"A": [[0.5]], "beta": "any", "gamma": [2.0], "coupling": [[3.0]]}
    request = {"id": "v0", "time": "discrete", "tau": None, "step": None, "agent": agent}
    request |= {"nodes": 1, "outputs": 2, "runs": 1, "samples": [[4.0, 5.0], [6.0, 7.0]]}
    assert flat_request(request) == "v0 2 2 1 0 0 0 1 1 0.5 0 2.0 3.0 2 4.0 5.0 6.0 7.0"


def test_the_pytest_harness_needs_no_lapspec_and_fails_a_wrong_method(folder, tmp_path):
    def run(where):
        # With None for its module, any import of the package fails.
        code = "import sys, pytest; sys.modules['lapspec_exact'] = None; sys.exit(pytest.main())"
        environment = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        command = [sys.executable, "-c", code, "-qx"]
        return subprocess.run(command, cwd=where, env=environment, capture_output=True, text=True)

    required = sum(vector.required for vector in lx.read_vectors(folder))
    assert f"{required} passed" in run(folder).stdout
    (tmp_path / "starter.py").write_text("def eigenvalues(request):\n    return [0, 1, 3.001]\n")
    lx.write_vectors(tmp_path, [lx.Vector.from_system(SYSTEMS["outputs"])])
    assert "1 failed" in run(tmp_path).stdout, "the user's own starter is kept"


@pytest.mark.skipif(shutil.which("octave-cli") is None, reason="needs Octave")
def test_the_octave_harness_reads_the_bits_and_fails_a_wrong_method(folder):
    def run(script):
        command = ["octave-cli", "--norc", "--no-history", "--eval", script]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True)

    required = [vector for vector in lx.read_vectors(folder) if vector.required]
    assert run("check_vectors").stdout == f"{len(required)} passed, 0 failed\n"
    printing = run("check_vectors(@(q) 9 + fprintf('y %.17g\\n', q.samples.'))")
    seen = [float(line[2:]) for line in printing.stdout.splitlines() if line.startswith("y ")]
    assert printing.returncode == 1
    assert seen == [y for vector in required for y in np.ravel(vector.request["samples"])]


def test_stacked_channels_with_the_rank_of_the_blocks_are_not_put_down_to_a_slip():
    grades = lx.grade(lambda y, r: sound.era(sound.stacked(y), r), suite="channels", timeout=None)
    assert [diagnosis.name for diagnosis in grades.diagnoses] == ["repeated"]
