"""What the user has stated about a file, and what had to be guessed."""

from typing import Any

from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution

ALL, NONE = "all", "none"


class Request:
    """The arguments of `read_samples`, with columns by name or by number from 1.

    Attributes:
        guesses: each choice that the reader has made on its own, with the way to override it.
    """

    def __init__(self, column: Any, time_column: str | int | None, transpose: bool | None):
        columns = column if isinstance(column, list | tuple) else [column]
        self.columns: list[str | int] = [each for each in columns if each is not None]
        self.time_column, self.transpose = time_column, transpose
        self.guesses: list[str] = []
        for each in (*self.columns, time_column):
            if isinstance(each, bool) or not isinstance(each, str | int | None):
                raise InputError(f"a column must be a name or a number from 1, not {quoted(each)}")

    def doubt(self, code: str, guess: str) -> None:
        """Record a guess that is weak enough to need a warning as well."""
        self.guesses.append(guess)
        caution(code, guess)
