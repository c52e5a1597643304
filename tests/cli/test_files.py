"""No command loses a file, and closed streams draw a plain error."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from terminal import lapspec, refusal

from lapspec_exact.cli.app import app
from lapspec_exact.support.files import write_atomically

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and signals")

# The commands are walked, so a new command or option is tested without being listed here.
NAMES_A_FILE = re.compile("FILE|DIR|GRAPH|STATE|JSON|CERTIFICATE|COMMAND")
WRITES = re.compile(r"\b(write|draw)\b", re.IGNORECASE)


def pairs():
    for name, command in typer.main.get_command(app).commands.items():
        files = [p for p in command.params if NAMES_A_FILE.search(p.metavar or "")]
        outputs = [p for p in files if p.opts[0].startswith("--") and WRITES.search(p.help)]
        for output in outputs:
            for source in files:
                if source not in outputs:
                    yield pytest.param(
                        command, source, output, id=f"{name} {source.name} {output.name}"
                    )


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def given(parameter, value):
    return [parameter.opts[0], value] if parameter.opts[0].startswith("--") else [value]


def others(command, *chosen):
    """Valid values for whatever else the command needs."""
    Path("y.txt").write_text("1\n2\n4\n")
    values = {"GRAPH": "path:2", "N|N-M|FILE": "3", "FILE": "y.txt", "N": "2"}
    for p in command.params:
        if p not in chosen and (p.required or p.metavar == "GRAPH"):
            yield from given(p, values[p.metavar])
    if command.name == "identify":
        yield "--nodes=2"
    if command.name == "grade" and chosen[0].name == "vectors":
        yield "true"


@posix
@pytest.mark.parametrize("link", [None, os.symlink, os.link], ids=["same", "symbolic", "hard"])
@pytest.mark.parametrize("command, source, output", list(pairs()))
def test_no_output_replaces_an_input(command, source, output, link):
    if output.name == "plot":
        pytest.importorskip("matplotlib")
    name = {"FILE.v": "mine.v", "DIR": "vectors.txt"}.get(output.metavar, "mine.svg")
    mine = Path("other" if link else name)
    mine.write_text("1\n2\n")
    if link:
        link(mine, name)
    line = [*given(source, mine), *given(output, "." if output.metavar == "DIR" else name)]
    error = refusal(command.name, *others(command, source, output), *line)
    assert error == f"error: {output.opts[0]} '{name}' would overwrite an input\n"
    assert mine.read_text() == "1\n2\n"


def test_the_walk_finds_the_commands_that_write():
    found = {pair.id for pair in pairs()}
    assert found >= {"simulate runs out", "verify graph plot", "check certificate coq"}
    assert found >= {"grade command save", "census graphs out", "vectors agent out"}


def test_every_file_of_a_directory_of_vectors_counts_as_an_output():
    assert lapspec("vectors", "path:2", "--out", "v").status == 0
    for file in set(Path("v").iterdir()) - {*Path("v").glob("*.py"), *Path("v").glob("*.m")}:
        assert "overwrite" in refusal("vectors", "path:2", "--x0", file, "--out", "v")
    assert "overwrite" in refusal("grade", "true", "--vectors", "v", "--save", "v/vectors.json")


@posix
@pytest.mark.parametrize("command", ["mine.py:f", "mine.py", "true --config=mine.py"])
def test_the_answers_do_not_replace_the_program(command):
    Path("mine.py").write_text("def f(request): return []")
    assert "overwrite" in refusal("grade", "--save", "mine.py", "--", *command.split())


def test_a_word_that_is_not_read_as_a_file_may_name_the_output():
    for _ in range(2):
        assert lapspec("simulate", "path:2", "--x0", "ones", "--out", "ones").status == 0
        assert lapspec("simulate", "petersen", "--out", "petersen").status == 0


@posix
def test_two_outputs_are_not_one_file():
    pytest.importorskip("matplotlib")
    Path("link").symlink_to("a.svg")
    assert "the same file" in refusal("verify", "path:2", "--plot=a.svg", "--certificate=link")


@posix
def test_a_replaced_file_keeps_its_mode_and_its_symbolic_links():
    file = Path("n" * 250)
    file.write_text("old")
    file.chmod(0o600)
    Path("link").symlink_to(file)
    write_atomically("link", "new")
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("new", 0o600)


def shell(line):
    script = f'lapspec() {{ "$0" -m lapspec_exact "$@"; }}; {line}'
    return subprocess.run(["sh", "-c", script, sys.executable], capture_output=True, text=True)


@posix
def test_standard_input_counts_as_an_input():
    Path("g").write_text("a b\n")
    assert "overwrite" in shell("lapspec simulate - --out g < g").stderr


@posix
def test_a_stream_is_added_to():
    Path("log").write_text("before\n")
    shell("{ lapspec simulate path:2 --out /dev/stdout; echo after; } >> log")
    assert Path("log").read_text() == f"before\n{lapspec('simulate', 'path:2').out}after\n"
    with Path("log").open("w") as log:
        print("first", file=log, flush=True)
        write_atomically(f"/dev/fd/{log.fileno()}", "second\n")
        print("third", file=log)
    assert Path("log").read_text() == "first\nsecond\nthird\n"


KILLED = """
import signal, sys
from lapspec_exact.support.files import write_atomically
number = signal.Signals[sys.argv[1]]
signal.signal(number, signal.SIG_DFL)
write_atomically("y", (signal.raise_signal(number) or "new" for _ in range(2)))
"""


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGINT"])
def test_a_signal_leaves_the_old_file_and_no_other(name):
    Path("y").write_text("old")
    assert subprocess.run([sys.executable, "-c", KILLED, name]).returncode == -signal.Signals[name]
    assert [file.read_text() for file in Path().iterdir()] == ["old"]


@posix
@pytest.mark.parametrize(
    "line, status, error",
    [
        ("estimate - <&-", 2, "standard input is closed"),
        ("census - <&-", 2, "standard input is closed"),
        ("simulate path:2 >&-", 2, "standard output is closed"),
        ("simulate path:2 --out y <&- >&- 2>&- && test -s y", 0, None),
    ],
)
def test_closed_streams(line, status, error):
    result = shell(f"lapspec {line}")
    assert result.returncode == status
    assert result.stderr == (f"error: {error}\n" if error else "")


def test_after_appending_the_report_counts_the_whole_directory():
    lapspec("vectors", "path:2", "--out", "v")
    result = lapspec("vectors", "path:3", "--out", "v", "--append")
    assert "2 cases" in result.out and not result.err


def test_every_command_takes_json():
    for command in typer.main.get_command(app).commands.values():
        assert any(p.opts == ["--json"] for p in command.params), command.name
    data = lapspec("explain", "path:3", "--json").json
    assert data.pop("markdown") + "\n" == lapspec("explain", "path:3", "--markdown").out
    assert data == lapspec("verify", "path:3", "--weights", "--json").json
    [name] = lapspec("vectors", "path:2", "--out", "v", "--json").json["ids"]
    assert name in Path("v/requests.jsonl").read_text()
