"""Each command answers as each release did, on the files that it wrote."""

import json
import shutil

import pytest
from release.command import RELEASES, lapspec, load
from release.substance import differences

ANSWERS = {release: load(release / "answers.json") for release in RELEASES}


@pytest.fixture(scope="module")
def copies(tmp_path_factory):
    top = tmp_path_factory.mktemp("release")
    return {release: shutil.copytree(release, top / release.name) for release in RELEASES}


@pytest.mark.parametrize(
    ("release", "command"),
    [pytest.param(r, line, id=f"{r.name} {line}") for r in RELEASES for line in ANSWERS[r]],
)
def test_the_answer_is_unchanged_in_substance(release, command, copies, monkeypatch):
    monkeypatch.chdir(copies[release])
    status, text = lapspec(f"{command} --json")
    answer = {"status": status, "json": json.loads(text)}
    assert differences(ANSWERS[release][command], answer) == []


@pytest.mark.parametrize("release", RELEASES)
def test_every_command_with_json_has_a_recorded_answer(release):
    flags = load(release / "commands.json")
    with_json = {flag.split()[1] for flag in flags if flag.endswith(" --json")}
    assert with_json == {command.split()[0] for command in ANSWERS[release]}


VALUE = {"re": "1.0", "im": "0", "radius": "0.01", "order": 1}
OLD = {"rank": 1, "notes": ["a"], "assumptions": ["b"], "values": [VALUE], "checks": [{"ok": True}]}


@pytest.mark.parametrize(
    "change",
    [
        {"new": 0},
        {"notes": [], "assumptions": ["c", "d"]},
        {"values": [VALUE | {"re": "1.015", "guarantee": "proved"}]},
        {"checks": [{"ok": True}, {"ok": True}]},
    ],
)
def test_additions_and_new_wording_are_no_difference(change):
    assert differences(OLD, OLD | change) == []


@pytest.mark.parametrize(
    "change",
    [
        {"rank": 2},
        {"rank": True},
        {"notes": "a"},
        {"assumptions": []},
        {"values": [VALUE, VALUE]},
        {"values": [VALUE | {"re": "1.03"}]},
        {"values": [VALUE | {"im": "0.03"}]},
        {"values": [VALUE | {"radius": "1"}]},
        {"values": [VALUE | {"radius": None, "standard_error": "0.01"}]},
        {"values": [VALUE | {"order": 2}]},
        {"values": [{"re": "1.0", "im": "0", "radius": "0.01"}]},
        {"checks": [{"ok": False}]},
    ],
)
def test_a_changed_value_or_a_lost_key_is_a_difference(change):
    assert len(differences(OLD, OLD | change)) == 1
