"""Notes and warnings with codes, and option names spelled for Python or the command line."""

import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import Self

from lapspec_exact.support.errors import InputWarning
from lapspec_exact.support.scopes import setting


class Note(str):
    """A sentence with a `code`. Logic reads the code, since the wording may change."""

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        note = super().__new__(cls, text)
        note.code = code
        return note

    def __reduce__(self) -> tuple[type[Self], tuple[str, str]]:
        return type(self), (self.code, str(self))


def caution(code: str, message: str, stacklevel: int = 2) -> None:
    """Warn that the input was read in a way that its author should confirm."""
    warnings.warn(InputWarning(message, code), stacklevel=stacklevel + 1)


# From the name of a Python argument, and a value or None, to the words for it in a front end.
Spelling = Callable[[str, object], str]


def _in_python(name: str, value: object) -> str:
    if name == "limit":
        return f"lx.Limits({value}=N)"
    if name == "json":
        return "as_dict()"
    return f"{name}=…" if value is None else f"{name}={value!r}"


_SPELLING: ContextVar[Spelling] = ContextVar("spelling", default=_in_python)


def option(name: str, value: object = None) -> str:
    """An option as the user would write it, for a message that advises it.

    >>> option("nodes"), option("exact", True), option("limit", "bits")
    ('nodes=…', 'exact=True', 'lx.Limits(bits=N)')
    """
    return _SPELLING.get()(name, value)


def unless(guess: str, name: str, value: object = None) -> str:
    """A guess about the input, with the option that overrides it.

    >>> unless("τ = 1", "tau")
    'τ = 1 (if not, give tau=…)'
    """
    return f"{guess} (if not, give {option(name, value)})"


def spelled_by(spelling: Spelling) -> AbstractContextManager[None]:
    """Word the options in messages for another front end than Python, inside the block."""
    return setting(_SPELLING, spelling)


def unused(name: str, when: str) -> None:
    """Warn that an option was given where it changes nothing."""
    caution("unused_option", f"{option(name)} has no effect {when}", stacklevel=3)
