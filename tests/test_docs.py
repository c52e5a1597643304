"""The examples in the README and the docs, each page in a scratch folder of its own.

A ``pycon`` block is a doctest. In a ``console`` block, each ``$`` line runs in bash and must print
the lines below it, where ``...`` stands for anything. An ``sh`` block is not run.
"""

import dataclasses
import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lapspec_exact as lx
from lapspec_exact.cli.app import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_console(block):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for command, expected in COMMAND.findall(block):
        result = subprocess.run(
            ["bash", "-c", command],
            capture_output=True,
            encoding="utf-8",
            env=os.environ | {"PATH": path, "PYTHONUTF8": "1"},
            timeout=300,
        )
        shown = f"$ {command}\n{result.stdout}{result.stderr}"
        assert doctest.OutputChecker().check_output(expected, result.stdout, FLAGS), shown
        assert expected or result.returncode == 0, shown
        assert "Traceback" not in result.stderr, shown


def run_pycon(block, names, page):
    test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
    report = []
    runner = doctest.DocTestRunner(optionflags=FLAGS, verbose=False)
    assert runner.run(test, out=report.append, clear_globs=False).failed == 0, "".join(report)
    names.update(test.globs)


@pytest.mark.skipif(shutil.which("bash") is None, reason="the examples are written for bash")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples_print_what_the_page_says(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, block in BLOCK.findall(page.read_text("utf-8")):
        if kind == "console":
            run_console(block)
        else:
            run_pycon(block, names, page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_is_listed_and_has_an_example():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in lx.__all__ if f"`{name}`" not in page] == []
    assert [name for name in lx.__all__ if ">>>" not in getattr(lx, name).__doc__] == []


def test_every_command_and_every_page_is_listed():
    page, readme = ((ROOT / name).read_text("utf-8") for name in ("docs/cli.md", "README.md"))
    assert [command for command in COMMANDS if f"| `{command.__name__} " not in page] == []
    assert [path.name for path in PAGES[1:] if f"(docs/{path.name})" not in readme] == []


def test_the_table_of_limits_gives_the_defaults():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\w+)` \| ([\d,]+) \|", page, re.MULTILINE)
    stated = {name: int(value.replace(",", "")) for name, value in rows}
    assert stated == dataclasses.asdict(lx.Limits())


def test_ci_runs_the_readmes_commands():
    blocks = re.findall(r"```sh\n(.*)\n```", (ROOT / "README.md").read_text("utf-8"))
    main_job, tests = blocks[:2]
    script = (ROOT / ".ci" / "run").read_text("utf-8")
    assert tests in script
    assert main_job.partition(".venv/bin/lapspec")[2] in script


@pytest.mark.skipif(shutil.which("bash") is None, reason="the examples are written for bash")
def test_the_readmes_first_command_prints_what_follows_it():
    readme = (ROOT / "README.md").read_text("utf-8")
    command, shown = re.search(r"(?s)bin/(lapspec .*?\n)```\n\n```text\n(.*?)```", readme).groups()
    run_console(f"$ {command}{shown}")
