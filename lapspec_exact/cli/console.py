"""Standard output for results, standard error for the rest, and the exit statuses."""

import json
import re
import signal
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from types import SimpleNamespace

from lapspec_exact.cli.progress import progress_line
from lapspec_exact.display.terminal import printable
from lapspec_exact.support.scopes import handling

DONE, FAILED, BAD_INPUT, UNDETERMINED, INTERRUPTED = 0, 1, 2, 3, 130
# The flags that are not named as their Python arguments are.
_FLAGS = {"everything": "--all", "limited": "--no-limit", "start": "--from", "stop": "--to"}


# With ``--json``, the result, its warnings and its error are gathered in `data`, as one object.
_answer = SimpleNamespace(data={}, printed=False)


def show(text: str) -> None:
    """Print a result. A command that prints its own, as `simulate` does, gets no JSON added."""
    _answer.printed = True
    progress_line.make_room()
    sys.stdout.write(text + "\n")


def show_json(data: dict[str, object]) -> None:
    _answer.data.update(data)


def warn(message: object, *_: object, **__: object) -> None:
    """Stands in for `warnings.showwarning`."""
    tell("warning", message)
    entry = {"code": getattr(message, "code", "other"), "message": str(message)}
    _answer.data.setdefault("warnings", []).append(entry)


def fail(code: str, message: object) -> None:
    tell("error", message)
    _answer.data["error"] = {"code": code, "message": str(message)}


@contextmanager
def answering(in_json: bool) -> Iterator[None]:
    """Gather the JSON answer of the block, and print it at the end if it is wanted."""
    _answer.data, _answer.printed = {}, False
    yield
    if _answer.printed or not (in_json and _answer.data):
        return
    text = json.dumps(_answer.data, indent=2, ensure_ascii=False, allow_nan=False)
    unicode = (sys.stdout.encoding or "").lower().startswith("utf")

    def escaped(match: re.Match[str]) -> str:
        return match[0] if unicode and match[0].isprintable() else json.dumps(match[0])[1:-1]

    show(re.sub(r"[^\n -~]", escaped, text))


def flag(name: str, value: object) -> str:
    """The command line's words for a Python argument, in the library's advice."""
    if name == "limit":
        return f"--limit {value}=N"
    spelled = _FLAGS.get(name, ("--no-" if value is False else "--") + name.replace("_", "-"))
    return spelled if value is None or isinstance(value, bool) else f"{spelled} {value}"


def tell(kind: str, message: object) -> None:
    """Print a one-line ``error``, ``warning`` or ``note``."""
    progress_line.clear()
    sys.stderr.write(f"{kind}: {printable(message)}\n")


def interrupts(*, immediate: bool) -> AbstractContextManager[None]:
    """What Ctrl-C does in the block: end the process at once, or raise `KeyboardInterrupt`.

    The exception has to wait for FLINT to return, so only a command with work to save asks for it.
    """
    return handling(signal.SIGINT, signal.SIG_DFL if immediate else signal.default_int_handler)
