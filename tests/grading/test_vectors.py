import hashlib
import json
import pickle
import shutil
import struct
import subprocess
from collections import Counter
from fractions import Fraction
from itertools import permutations

import jsonschema
import networkx as nx
import numpy as np
import pytest
import scipy.linalg
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.grading import catalogue, conditioning
from lapspec_exact.grading.flags import FLAGS

# A change here changes published vectors. Cases and flags may be added; all else needs a version.
CHECKSUM = "a958fce521e73bb0ce821d0b6eda6bb0e5fef26e311917f62578f78ecc5ecf26"

# The flags that only the suites beyond `basic` have.
LATER_FLAGS = {
    *("channels", "partial_view", "cancelling", "outputs_and_runs", "repeated"),
    *("coupled", "any_state", "irrational"),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("vectors")
    assert lapspec("vectors", "--out", path).status == 0
    return path


@pytest.fixture(scope="module")
def cases(folder):
    return json.loads((folder / "vectors.json").read_text())["cases"]


@pytest.fixture
def own(tmp_path):
    lx.write_vectors(tmp_path, [lx.Vector.from_system(lx.System(nx.path_graph(3)))])
    return tmp_path


def floats(texts):
    return np.vectorize(lambda text: float(Fraction(text)), otypes=[float])(texts)


def test_the_bytes_are_the_same_everywhere(folder):
    sums = (folder / "SHA256SUMS").read_bytes()
    assert hashlib.sha256(sums).hexdigest() == CHECKSUM
    for line in sums.decode().splitlines():
        checksum, name = line.split()
        assert hashlib.sha256((folder / name).read_bytes()).hexdigest() == checksum


def test_tolerances_do_not_depend_on_the_working_precision(monkeypatch):
    vectors = lx.vectors()[::4]
    monkeypatch.setattr(conditioning, "_START", 999)
    for vector in vectors:
        assert lx.Vector.from_system(vector.system, vector.request["nodes"], vector.name) == vector


def test_the_cases_cover_every_model_flag_grade_and_cause(cases):
    required = [case for case in cases if case["required"]]
    assert len({case["id"] for case in cases}) == len(cases) == len(catalogue.cases())
    assert len(required) >= 200
    assert sorted(Counter(case["model"] for case in required).values())[-4] >= 40
    flags = Counter(flag for case in required for flag in case["flags"])
    assert {flag for flag in FLAGS if flags[flag] < 4} == LATER_FLAGS
    assert {case["difficulty"] for case in cases} == {"easy", "medium", "hard", "beyond"}
    causes = {hidden["cause"] for case in required for hidden in case["hidden"]}
    assert causes == {"unobservable", "unexcited", "cancelled"}


def test_no_flag_comes_only_with_another_that_it_does_not_imply(cases):
    implied = {
        *((flag, "continuous") for flag in ("tau", "continuous_agent", "zero_gain")),
        *((flag, "rank_deficient") for flag in ("rank_zero", "hidden")),
        *[
            ("zero_gain", "continuous_agent"),
            ("leading_zeros", "rank_stall"),
            ("rank_zero", "hidden"),
        ],
    }
    required = [case["flags"] for case in cases if case["required"]]
    for one, other in permutations(FLAGS.keys() - LATER_FLAGS, 2):
        apart = sum(one in flags and other not in flags for flags in required)
        assert apart == 0 if (one, other) in implied else apart >= 4, (one, other)


def test_the_file_fits_its_schema(folder):
    schema = json.loads((folder / "schema.json").read_text())
    data = json.loads((folder / "vectors.json").read_text())
    jsonschema.validate(data, schema)
    data["cases"] = [data["cases"][0] | {"polynomial": [0.5]}]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(data, schema)


def test_samples_are_those_of_the_stored_system(cases):
    for case in cases:
        system, request = case["system"], case["request"]
        agent = request["agent"] or {"A": [[0]], "beta": [1], "gamma": [1]}
        M, A = floats(system["M"]), np.array(agent["A"])
        n, continuous = len(M), request["time"] == "continuous"
        M = -M if continuous else np.eye(n) - request["step"] * M if request["step"] else M
        F = np.kron(np.eye(n), A) + np.kron(M, np.eye(len(A)))
        F = scipy.linalg.expm(F * request["tau"]) if continuous else F
        c, x = (
            np.kron(floats(system["c"]), agent["gamma"]),
            np.kron(floats(system["x0"]), agent["beta"]),
        )
        size = abs(x)
        for y in request["samples"]:
            assert abs(y - c @ x) <= 1e-11 * size.max(), case["id"]
            x, size = F @ x, abs(F) @ size


def test_doubles_are_correctly_rounded(cases):
    for case in cases:
        stored, doubles = case["samples"], case["request"]["samples"]
        texts = [a or b for a, b in zip(stored["exact"], stored["decimal"], strict=True)]
        assert [float(Fraction(text)) for text in texts] == doubles
        assert [struct.unpack(">d", bytes.fromhex(bits))[0] for bits in stored["bits"]] == doubles


def test_eigenvalues_are_those_of_the_stored_matrix(cases):
    for case in cases:
        spectrum = np.linalg.eigvals(floats(case["system"]["M"]))
        listed = np.array([complex(e["re"], e["im"]) for e in case["eigenvalues"] + case["hidden"]])
        gaps = abs(spectrum[:, None] - listed)
        assert max(gaps.min(0).max(), gaps.min(1).max()) < 1e-4, case["id"]
        assert (
            sum(e["order"] for e in case["eigenvalues"])
            == case["rank"]
            == len(case["polynomial"]) - 1
        )
        for e in case["eigenvalues"]:
            for part in ("re", "im"):
                assert [float(Fraction(end)) for end in e[f"{part}_enclosure"]] == [e[part]] * 2
            if e["im"] == 0:
                f = list(map(Fraction, e["minimal_polynomial"]))[::-1]
                low, high = (np.polyval(f, Fraction(end)) for end in e["re_enclosure"])
                assert low * high <= 0


def test_the_exact_estimator_agrees_with_the_stored_polynomials(cases):
    for vector, case in list(zip(lx.vectors(), cases, strict=True))[::5]:
        found = lx.estimate(lx.simulate(vector.system), vector.system.model, vector.system.nodes)
        assert found.as_dict()["polynomial"] == case["polynomial"]


def test_the_flat_form_holds_the_same_numbers(folder, cases):
    words = iter((folder / "vectors.txt").read_text().split())

    def take(count):
        return [float(next(words)) for _ in range(int(count))]

    assert [next(words), *take(2)] == ["lapspec-vectors", 1, len(cases)]
    for case in cases:
        request = case["request"]
        agent = request["agent"] or {"A": [], "beta": [], "gamma": []}
        assert next(words) == case["id"]
        *head, d = take(5)
        continuous = request["time"] == "continuous"
        assert head == [continuous, request["tau"] or 0, request["step"] or 0, request["nodes"]]
        assert take(d * d + 2 * d) == [*np.ravel(agent["A"]), *agent["beta"], *agent["gamma"]]
        assert take(*take(1)) == request["samples"]
        assert take(3) == [case["required"], case["rank"], len(case["eigenvalues"])]
        for e in case["eigenvalues"]:
            assert take(4) == [e["re"], e["im"], e["order"], e["tolerance"]]
    assert list(words) == []


@pytest.mark.skipif(shutil.which("octave-cli") is None, reason="needs Octave")
def test_jsondecode_reads_the_cases_as_one_struct_array(folder, cases):
    script = 'c = jsondecode(fileread("vectors.json")).cases; disp(class(c)); disp(sum([c.rank]))'
    command = ["octave-cli", "--norc", "--no-history", "--eval", script]
    out = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    assert out.split() == ["struct", str(sum(case["rank"] for case in cases))]


def test_vectors_come_back_from_disk_and_from_a_pickle(folder):
    for made, read in zip(lx.vectors(), lx.read_vectors(folder), strict=True):
        for name in ("id", "name", "line", "expected", "obstacle", "flags", "model"):
            assert getattr(read, name) == getattr(made, name)
    assert pickle.loads(pickle.dumps(made)) == made


def test_a_tolerance_follows_the_documented_formula():
    # y = (1 + (-1)^k)/2: ℓ = (1 ± x)/2, ω = 1/2, η = 2u, so 100·2u·2·(1/2)/(1/2) + 100u·2.
    vector = lx.Vector.from_system(lx.System(nx.path_graph(2), x0=[1, 0]))
    assert pytest.approx(6.66e-14, rel=1e-3, abs=0) == 600 * 2.0**-53
    assert [e.tolerance for e in vector.expected] == [6.7e-14] * 2


@pytest.mark.parametrize(
    ("system", "obstacle"),
    [
        (lx.System(nx.cycle_graph(12), lx.Continuous(), observe=[0, 1, 3]), "rank"),
        (lx.System([[1, 0], [0, "1.00005"]], observe="all", x0="ones"), "separation"),
        (lx.System(nx.path_graph(2), x0=["1e-200", 0]), "range"),
        (lx.System(nx.path_graph(2), x0=["1e-400", 0]), "range"),
    ],
)
def test_what_float64_cannot_settle_is_not_required(system, obstacle):
    vector = lx.Vector.from_system(system)
    assert (vector.obstacle, vector.difficulty) == (obstacle, "beyond")
    assert lx.grade(lambda _: [], [vector]).beyond_precision == 1


def test_a_vector_from_ones_own_system(tmp_path):
    arguments = ["cycle:5", "--time", "continuous", "--tau", "1/3", "--nodes", 7]
    assert lapspec("vectors", "--out", tmp_path, *arguments).status == 0
    [vector] = lx.read_vectors(tmp_path)
    assert (vector.request["nodes"], len(vector.request["samples"]), vector.rank) == (7, 14, 3)
    vector.check(lx.float_prony)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("cycle:3 --directed --time continuous --tau 4", "aliasing"),
        ("path:3 --nodes 2", "at least 3"),
        ("path:2 --x0 1e400,0", "not a finite float64"),
        ("--time continuous", "need a GRAPH"),
        ("--models agents", "no model"),
        ("--skip hard", "no flag"),
    ],
)
def test_bad_requests_for_vectors(tmp_path, arguments, message):
    assert message in refusal("vectors", "--out", tmp_path, *arguments.split())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3', "version 3"),
        ('"format": "lapspec-vectors"', '"format": "other"', "not in the format"),
        ('"nodes": 3', '"nodes": 4', "not the hash"),
        ('"obstacle": null, ', "", "lacks the key"),
        ('"order": 1', '"order": []', "malformed"),
        ('"required": true', '"required": false', "required"),
    ],
)
def test_a_damaged_file_is_refused(own, old, new, message):
    file = own / "vectors.json"
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(lx.InputError, match=message):
        lx.read_vectors(file)


def test_a_changed_file_fails_its_checksum(own):
    file = own / "vectors.json"
    file.write_text(file.read_text().replace('"easy"', '"hard"'))
    with pytest.raises(lx.InputError, match="checksum"):
        lx.read_vectors(own)


def test_appending_keeps_the_cases_and_replacing_them_draws_a_warning(tmp_path, recwarn):
    a, b, c = (lx.Vector.from_system(lx.System(nx.path_graph(n))) for n in (2, 3, 4))
    whole, parts = tmp_path / "whole", tmp_path / "parts"
    lx.write_vectors(whole, [a, b, c])
    lx.write_vectors(whole, [a, b, c])
    lx.write_vectors(parts, [a, b], append=True)
    lx.write_vectors(parts, [b, c], append=True)
    assert not recwarn
    for file in whole.iterdir():
        assert (parts / file.name).read_bytes() == file.read_bytes()

    with pytest.warns(lx.InputWarning, match="removes 2 cases .* append=True"):
        lx.write_vectors(whole, [b])
    assert [vector.id for vector in lx.read_vectors(whole)] == [b.id]


def test_nothing_is_appended_to_a_damaged_directory(tmp_path):
    vector = lx.Vector.from_system(lx.System(nx.path_graph(2)))
    (tmp_path / "vectors.json").write_text("{")
    with pytest.raises(lx.InputError):
        lx.write_vectors(tmp_path, [vector], append=True)
    assert (tmp_path / "vectors.json").read_text() == "{"
