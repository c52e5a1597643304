"""The table in docs/limits.md says truly which feature works with which command."""

from pathlib import Path

import pytest

from tests.terminal import lapspec

AGENT = '--agent={"A":[[0,1],[0,0]],"gamma":[1,0],'
COUPLING = '"coupling":[[0,0],[1,2]]}'
# For each row: the options that the estimator also gets, and those that it does not.
FEATURES = {
    "continuous time": ("--time=continuous", ""),
    "a step": ("--step=1/4", ""),
    "agents": (AGENT + '"beta":[0,1]}', ""),
    "a coupling": (AGENT + '"beta":[1,0],' + COUPLING, ""),
    "agents from any state": (AGENT + '"beta":"any",' + COUPLING, ""),
    "several outputs": ("", "--output=0 --output=1"),
    "several runs": ("", "--run=1,0,0 --run=random"),
    "algebraic numbers": ("", "--weight=0,1=sqrt(2)"),
    "symbolic weights": ("", "--weight=0,1=w"),
}
# For each column: its commands, where {all} stands for all the options and {model} for the first.
COMMANDS = {
    "estimate": ["simulate path:3 {all} --json --out=y", "estimate y {model} --nodes=3"],
    "identify": ["simulate path:3 {all} --json --out=y", "identify y {model} --nodes=3"],
    "verify": ["verify path:3 {all}"],
    "explain": ["explain path:3 {all}"],
    "prove": ["prove path:3 {all}"],
    "check": ["verify path:3 {all} --certificate=c.json", "check c.json"],
    "check --coq": ["verify path:3 {all} --certificate=c.json", "check c.json --coq=C.v"],
    "census": ["census 3 --jobs=1 {all}"],
    "vectors": ["vectors path:3 {all} --out=v"],
    "precision": ["precision path:3 {all}"],
    "audit": ["simulate path:3 {all} --digits=17 --out=y", "audit path:3 {all} --data=y"],
}


def table():
    lines = (Path(__file__).parents[2] / "docs" / "limits.md").read_text("utf-8").splitlines()
    rows = [[cell.strip(" `") for cell in line.strip("|").split("|")] for line in lines]
    header = next(row for row in rows if row[0] == "feature")
    return {
        row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in rows if row[0] in FEATURES
    }


def outcome(feature, command):
    model, others = FEATURES[feature]
    if (command, feature) == ("census", "several outputs"):
        others = "--sensors=2"
    for line in COMMANDS[command]:
        result = lapspec(
            *line.replace("{all}", f"{model} {others}").replace("{model}", model).split()
        )
        if result.status:
            assert result.status == 2 and result.err.count("error: ") == 1, (line, result)
            return "no"
    return "yes"


@pytest.mark.parametrize("feature", FEATURES)
def test_each_row_of_the_table(feature, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert {command: outcome(feature, command) for command in COMMANDS} == table()[feature]
