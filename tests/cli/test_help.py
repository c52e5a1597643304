"""The help lists the commands by use, and its examples work."""

import re
import shlex

import pytest

from lapspec_exact.cli.app import COMMANDS, run

NAMES = [command.__name__ for command in COMMANDS]


def test_the_help_names_the_paper_and_lists_each_command_once(capsys):
    assert run(["--help"]) == 0
    introduction, *groups = re.split(r"^\w+ Commands:$", capsys.readouterr().out, flags=re.M)
    assert "arXiv:1912.03177" in introduction
    listed = [re.findall(r"^  (\w+)", group, re.M) for group in groups]
    assert ["prove", "check", "census"] in listed
    assert sorted(name for group in listed for name in group) == sorted(NAMES)
    assert "..." not in "".join(groups)


@pytest.mark.parametrize("name", ["", *NAMES])
def test_the_examples_in_the_help_succeed(name, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run([*name.split(), "--help"]) == 0
    examples = re.findall(r"^    lapspec (.*)", capsys.readouterr().out, re.M)
    assert examples[-1].startswith(name)
    for example in examples:
        assert run(shlex.split(example)) == 0, example


@pytest.mark.parametrize("command", ["verify", "prove", "explain"])
@pytest.mark.parametrize("matrix", ["walk", "laplacian"])
def test_a_report_gives_the_papers_name_for_the_walk_matrix(command, matrix, capsys):
    assert run([command, "path:3", "--matrix", matrix]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert ("normalized Laplacian" in text) == (matrix == "walk")
