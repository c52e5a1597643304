"""The ``lapspec`` command: its subcommands, and the exit status of each error."""

import copy
import io
import os
import sys
import warnings
from collections.abc import Sequence
from errno import EBADF
from itertools import chain, takewhile
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from lapspec_exact.cli import console
from lapspec_exact.cli.audit import audit
from lapspec_exact.cli.census import census
from lapspec_exact.cli.check import check
from lapspec_exact.cli.errata import errata
from lapspec_exact.cli.estimate import estimate
from lapspec_exact.cli.exercise import exercise
from lapspec_exact.cli.explain import explain
from lapspec_exact.cli.grade import grade
from lapspec_exact.cli.groups import Command, with_groups
from lapspec_exact.cli.identify import identify
from lapspec_exact.cli.observers import observers
from lapspec_exact.cli.precision import precision
from lapspec_exact.cli.progress import progress_line
from lapspec_exact.cli.prove import prove
from lapspec_exact.cli.simulate import simulate
from lapspec_exact.cli.vectors import vectors
from lapspec_exact.cli.verify import verify
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError, InputWarning, UndecidedError
from lapspec_exact.support.notes import spelled_by

USES = {
    "Estimation": (simulate, estimate, verify, observers, identify),
    "Proof": (prove, check, census),
    "Testing": (audit, precision, vectors, grade),
    "Teaching": (explain, exercise, errata),
}
COMMANDS = tuple(chain(*USES.values()))


class _ByUse(TyperGroup):
    """The program, whose help lists the commands under their uses."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for use, commands in USES.items():
            names = [command.__name__ for command in commands]
            with formatter.section(f"{use} Commands"):
                formatter.write_dl(
                    [(f"{name:9}", self.commands[name].get_short_help_str(80)) for name in names]
                )


app = typer.Typer(
    cls=_ByUse,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in COMMANDS:
    app.command(command.__name__, cls=Command)(with_groups(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        console.show(f"lapspec {version('lapspec-exact')}")
        raise typer.Exit


@app.callback()
def _lapspec(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Exact Laplacian eigenvalues of an unknown network, from samples of its outputs.

    The method is that of Hayhoe, Barreras and Preciado, "Sparse estimation of Laplacian eigenvalues
    in multiagent networks", arXiv:1912.03177.

    \b
    Example, which recovers the eigenvalues that three nodes of a ring see:
      lapspec verify cycle:12 --time continuous --observe 0,2,4

    `lapspec COMMAND --help` gives a command's options and an example.

    Exit status: 0 done, 1 a check failed, 2 bad input or past a limit, 3 the samples do not
    determine the answer.
    """


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status."""
    # Look for --json before parsing, so that a parsing error is reported in JSON too.
    own = takewhile(lambda argument: argument != "--", arguments)
    with console.answering(in_json="--json" in own):
        return _status(arguments)


def _app_for(name: str) -> typer.Typer:
    """The app with only the command of this name, if there is one. Each is slow to build."""
    chosen, every = copy.copy(app), app.registered_commands
    chosen.registered_commands = [c for c in every if c.name == name] or every
    return chosen


def _status(arguments: Sequence[str]) -> int:
    progress_line.restart()
    words = list(arguments) or ["--help"]
    try:
        with warnings.catch_warnings(), progress.listening(progress_line), spelled_by(console.flag):
            warnings.simplefilter("always", InputWarning)
            warnings.simplefilter("ignore", DeprecationWarning)  # those are for developers
            warnings.showwarning = console.warn
            status: int = _app_for(words[0])(words, "lapspec", standalone_mode=False)
    except typer.TyperException as error:
        console.fail("usage", " ".join(error.format_message().split()))
        return console.BAD_INPUT
    except (InputError, UndecidedError) as error:
        console.fail(error.code, error)
        return console.BAD_INPUT if isinstance(error, InputError) else console.UNDETERMINED
    except (KeyboardInterrupt, typer.Abort):
        return console.INTERRUPTED
    finally:
        progress_line.clear()
    return status


def main() -> None:
    """The console script."""
    # Python sets a closed stream to None. Messages are then dropped, but to print a result fails.
    sys.stdout = sys.stdout or os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    sys.stderr = sys.stderr or os.fdopen(os.open(os.devnull, os.O_WRONLY), "w")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write to a file or a pipe in its legacy code page, which lacks λ and √.
            as_it_is = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if as_it_is else "utf-8", errors="backslashreplace")
    try:
        with console.interrupts(immediate=True):
            status = run(sys.argv[1:])
        sys.stdout.flush()
    except OSError as error:
        if not isinstance(error, BrokenPipeError):  # a reader such as `head` may leave early
            console.tell("error", "standard output is closed" if error.errno == EBADF else error)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = console.BAD_INPUT
    sys.exit(status)
