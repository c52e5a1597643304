"""The files that each release wrote open whole. Expected contents are read with `json` alone."""

import json
import subprocess
import sys
from fractions import Fraction

import pytest
from release.command import lapspec, load, recorded
from release.record import CENSUSES, CLAIMS
from release.substance import differences

import lapspec_exact as lx


@pytest.mark.parametrize("path", recorded("samples/*"))
def test_samples_keep_every_digit_and_their_model(path):
    stored, file = load(path.with_suffix(".json")), lx.read_samples(path)
    assert json.loads(json.dumps(file.values)) == stored["samples"]
    if "channel_names" in stored:
        assert list(file.names) == stored["channel_names"]
    assert differences(stored["model"], json.loads(file.model)) == []


@pytest.mark.parametrize("path", recorded("certificates/*"))
def test_certificates_hold_and_a_changed_sample_is_noticed(path):
    assert lx.check_certificate(path).ok
    forged = load(path)
    forged["samples"][-1] = str(Fraction(forged["samples"][-1]) + 1)
    assert not lx.check_certificate(forged).ok


@pytest.mark.parametrize("path", recorded("certificates/derivatives-agent.json"))
def test_the_printed_checker_takes_a_released_certificate(path, tmp_path):
    checker = tmp_path / "checker.py"
    checker.write_text(lapspec("check --print-checker")[1], "utf-8")
    command = [sys.executable, "-I", checker, path]
    assert subprocess.run(command, capture_output=True, check=False).returncode == 0


@pytest.mark.parametrize("name", ["", "vectors.json"])
@pytest.mark.parametrize("folder", recorded("vectors"))
def test_vectors_open_with_their_requests_and_answers(folder, name):
    stored = load(folder / "vectors.json")["cases"]
    for vector, case in zip(lx.read_vectors(folder / name), stored, strict=True):
        for key in ("id", "name", "model", "required", "obstacle", "difficulty", "rank", "request"):
            assert getattr(vector, key) == case[key]
        assert set(case["flags"]) <= set(vector.flags)
        assert [(e.value, e.order, e.tolerance) for e in vector.expected] == [
            (complex(e["re"], e["im"]), e["order"], e["tolerance"]) for e in case["eigenvalues"]
        ]


@pytest.mark.parametrize("folder", recorded("vectors"))
def test_vectors_written_again_lose_nothing(folder, tmp_path):
    lx.write_vectors(tmp_path, lx.read_vectors(folder))
    assert {p.name for p in folder.iterdir()} <= {p.name for p in tmp_path.iterdir()}
    old, new = (load(each / "vectors.json") for each in (folder, tmp_path))
    assert differences(old["cases"], new["cases"]) == []


def resumed_alike(path, cut, resume):
    """Whether a copy of the records without their last bytes is completed as it was."""
    whole = path.read_bytes()
    cut.write_bytes(whole[:-20])
    resume()
    old, new = ([json.loads(x) for x in text.splitlines()] for text in (whole, cut.read_bytes()))
    return differences(old, new) == []


@pytest.mark.parametrize("path", recorded("census/*"))
def test_a_census_cut_short_resumes_to_the_same_records(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = f"{CENSUSES[path.stem]} --out cut.jsonl"
    assert resumed_alike(path, tmp_path / "cut.jsonl", lambda: lapspec(command))


@pytest.mark.parametrize("path", recorded("claims/*"))
def test_a_census_resumes_under_the_same_claim(path, tmp_path):
    if path.stem not in CLAIMS:
        pytest.skip("a function's fingerprint holds for one version of Python")
    cut = tmp_path / "cut.jsonl"
    assert resumed_alike(path, cut, lambda: lx.census(4, claim=CLAIMS[path.stem], out=cut))
