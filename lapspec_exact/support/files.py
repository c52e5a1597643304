"""Bytes in and out, with errors that name the file, and writes that lose nothing."""

import os
import signal
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.scopes import handling, setting

StrPath = str | os.PathLike[str]

_RESERVED: ContextVar[Mapping[str, str]] = ContextVar("reserved")
_FATAL_SIGNALS = [n for n in signal.Signals if n.name in ("SIGINT", "SIGTERM", "SIGHUP")]


def source_name(path: StrPath) -> str:
    """How messages refer to an input."""
    return "standard input" if path == "-" else quoted(os.fspath(path), 200)


def reserving(outputs: Mapping[str, str]) -> AbstractContextManager[None]:
    """In the block, refuse to read the files that will be written. Each path maps to its option.

    An argument such as ``--x0`` may or may not be a file, so the test is made when one is opened.
    """
    return setting(_RESERVED, outputs)


def check_input(source: StrPath) -> None:
    """Refuse an input that is a reserved file under any name. `opened` does this by itself."""
    for path, flag in _RESERVED.get({}).items():
        with suppress(OSError):  # a file that does not exist cannot be lost
            status = os.stat(0 if source == "-" else source)  # noqa: PTH116
            if Path(path).is_file() and os.path.samestat(status, Path(path).stat()):
                raise InputError(f"{flag} {quoted(path, 200)} would overwrite an input")


@contextmanager
def opened(path: StrPath) -> Iterator[BinaryIO]:
    """A file to read, or standard input for ``-``. A failure in the block names it."""
    if path == "-" and sys.stdin is None:
        raise InputError("standard input is closed")
    check_input(path)
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot read {source_name(path)}: {error.strerror}") from None


def read_bytes(path: StrPath, most: int = -1) -> bytes:
    """The contents of a file, or of standard input for ``-``. An empty one is refused."""
    with opened(path) as file:
        data = file.read(most)
    if not data or data.isspace():
        raise InputError(f"{source_name(path)} is empty")
    return data


def write_atomically(path: StrPath, content: str | bytes | Iterable[str]) -> None:
    """Write a file, whole or in pieces, so that a crash leaves the old contents or the new ones."""
    pieces = [content] if isinstance(content, str | bytes) else content
    try:
        with _writing(Path(path)) as file:
            file.writelines(piece.encode() if isinstance(piece, str) else piece for piece in pieces)
    except OSError as error:
        raise InputError(f"cannot write {source_name(path)}: {error.strerror}") from None


def _writing(path: Path) -> AbstractContextManager[BinaryIO]:
    """Only a regular file is replaced. A stream, a device or a pipe is written as it is."""
    link = path
    while link.exists():
        if link.parent.resolve() == Path("/dev/fd").resolve():
            # Such as /dev/stdout. Opening it again would truncate the log that it leads to.
            if sys.stdout:
                sys.stdout.flush()
            return open(int(link.name), "wb", closefd=False)
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    return path.open("wb") if path.exists() and not path.is_file() else _replacing(path.resolve())


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    """A temporary file that takes the place and the permissions of `target` if the block ends."""
    temporary = target.with_name(f".lapspec-{os.urandom(6).hex()}.tmp")

    def remove_and_die(number: int, _: object) -> None:
        temporary.unlink(missing_ok=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    with ExitStack() as stack:
        for number in _FATAL_SIGNALS:
            if signal.getsignal(number) == signal.SIG_DFL:
                stack.enter_context(handling(number, remove_and_die))
        stack.callback(temporary.unlink, missing_ok=True)
        with temporary.open("xb") as file:
            # The target may be new, and not every user or system can set an owner.
            with suppress(OSError, AttributeError):
                old = target.stat()
                temporary.chmod(old.st_mode)
                os.chown(temporary, old.st_uid, old.st_gid)
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
