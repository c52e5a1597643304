"""The files that a command writes. An option names one by having ``parser=Destination``."""

from contextlib import AbstractContextManager
from pathlib import Path

from lapspec_exact.cli import console
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.files import reserving


class Destination(str):
    """The name of a file that the command will write."""


def reserving_destinations(values: dict[str, object]) -> AbstractContextManager[None]:
    """Check the destinations among a command's arguments, and keep them apart from its inputs."""
    flags: dict[str, str] = {}
    for name, path in values.items():
        if isinstance(path, Destination):
            flag = console.flag(name, None)
            target = _checked(path, flag)
            for other in flags:
                if Path(other).resolve() == target:
                    raise InputError(f"{flags[other]} and {flag} name the same file")
            flags[path] = flag
    return reserving(flags)


def _checked(path: str, flag: str) -> Path:
    """The file that would be written. A hopeless name is refused now, before any work is done."""
    if path in ("", "-"):
        raise InputError(f"{flag} needs a file name")
    try:
        if Path(path).is_dir() or not Path(path).parent.is_dir():
            raise InputError(f"{flag} {quoted(path, 200)} is not a file in a folder")
        return Path(path).resolve()
    except (OSError, RuntimeError) as error:  # before Python 3.13, the second is a loop of links
        raise InputError(f"cannot write {quoted(path, 200)}: {error}") from None
