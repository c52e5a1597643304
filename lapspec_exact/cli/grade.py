"""``lapspec grade``."""

import runpy
import shutil
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lapspec_exact.cli import console
from lapspec_exact.cli.destinations import Destination
from lapspec_exact.cli.output import Output
from lapspec_exact.cli.vectors import Models, Skip, Suite
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.files import check_input, write_atomically
from lapspec_exact.support.notes import unused

_NO_ANSWERS = (
    "a program must read requests from standard input and print its answers, as --help says;"
    " for a Python function f(samples, order) that returns modes, run: lapspec grade mine.py:f"
)


def grade(
    command: Annotated[
        list[str] | None,
        Argument(
            metavar="-- COMMAND", help="A program and its arguments, mine.py, or mine.py:FUNCTION."
        ),
    ] = None,
    answers: Annotated[
        str | None, Option(metavar="FILE", help="Grade saved answers instead of a command.")
    ] = None,
    vectors: Annotated[
        str | None, Option(metavar="DIR", help="Use these vectors. [default: the standard ones]")
    ] = None,
    models: Models = None,
    skip: Skip = None,
    suite: Suite = None,
    case: Annotated[
        list[str] | None, Option(metavar="ID", help="Only this case; may be repeated.")
    ] = None,
    flat: Annotated[bool, Option("--flat", help="Send flat lines of numbers, not JSON.")] = False,
    spare: Annotated[int, Option(metavar="K", help="Send K more samples than 2*nodes.")] = 0,
    give_rank: Annotated[bool, Option("--give-rank", help="Send the true rank too.")] = False,
    timeout: Annotated[float, Option(metavar="S", help="Seconds to wait for an answer.")] = 10,
    save: Annotated[
        str | None, Option(metavar="FILE", parser=Destination, help="Write the answers to FILE.")
    ] = None,
    everything: Annotated[bool, Option("--all", help="List every failure.")] = False,
    *,
    output: Output,
) -> int:
    """Grade a floating-point implementation in any language.

    The command reads one JSON request a line, {"id", "time", "tau", "step", "agent", "nodes",
    "samples"}, and prints one answer a line, {"id", "eigenvalues": [[re, im], ...]}.

    The example grades a function of the starter file that comes with written vectors.

    \b
    Example:
      lapspec vectors path:4 --time continuous --out vectors
      lapspec grade --vectors vectors vectors/starter.py:eigenvalues
    """
    if bool(command) == (answers is not None):
        raise InputError("give either a command, as in lapspec grade -- ./prony, or --answers FILE")

    from lapspec_exact.grading.files.directory import read_vectors
    from lapspec_exact.grading.grader import Session
    from lapspec_exact.grading.protocol import answer_line
    from lapspec_exact.grading.suite import choose

    chosen = choose(None if vectors is None else read_vectors(vectors), models, skip, suite)
    if case:
        unknown = set(case) - {vector.id for vector in chosen}
        if unknown:
            raise InputError(f"no selected case has the id {quoted(min(unknown))}")
        chosen = tuple(vector for vector in chosen if vector.id in case)
    candidate = _candidate(command) if command else Path(answers or "")
    if flat and not isinstance(candidate, list):
        unused("flat", "unless a program is run")
    session, status = Session(candidate, chosen, spare, give_rank), None
    try:
        with console.interrupts(immediate=False), redirect_stdout(sys.stderr):
            session.run(timeout, flat)
    except KeyboardInterrupt:
        status = console.INTERRUPTED
    grades = session.grades()
    output.show(grades, everything=everything)
    if command and {case.outcome for case in grades.cases} == {"no_answer"}:
        console.tell("note", _NO_ANSWERS)
    if save is not None:
        lines = [answer_line(c.id, c.answer) + "\n" for c in grades.cases if c.answer is not None]
        write_atomically(save, "".join(lines))
    if status is not None:
        return status
    if grades.failed:
        return console.FAILED
    return console.DONE if grades.ok else console.UNDETERMINED


def _candidate(command: list[str]) -> object:
    """The command, or for ``mine.py:prony`` that function of that file."""
    path, _, name = command[0].rpartition(":")
    # The program opens these itself: its source, and what may be a file in --data=FILE or FILE.
    values = [word.partition("=")[2] for word in command]
    for source in (path, shutil.which(command[0]) or "", *command, *values):
        check_input(source)
    if len(command) > 1 or not path.endswith(".py"):
        return command
    sys.path.insert(0, str(Path(path).parent))  # as when Python runs it
    try:
        with redirect_stdout(sys.stderr):
            function = runpy.run_path(path).get(name)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {quoted(path, 200)}: {quoted(error, 160)}") from None
    if not callable(function):
        raise InputError(f"{quoted(path, 200)} has no function {quoted(name)}")
    return function
