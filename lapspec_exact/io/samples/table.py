"""Columns of cells, and what a cell or a column's name suggests."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from lapspec_exact.algebra.scalars.rationals import parse_decimal
from lapspec_exact.io.cells import (
    Cell,
    check_decimal_marks,
    has_decimal_comma,
    is_number,
    respelled,
)
from lapspec_exact.io.text import unquoted
from lapspec_exact.support import limits
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError, quoted

# The columns that were asked for, by name or by number from 1. With none, the reader chooses.
Wanted = tuple[str | int, ...]
ALL = "all"

# Compression lets a small file hold far more than the limit on samples. These allow for the rest
# of a table, and for the markup around a cell.
CELLS_A_SAMPLE, BYTES_A_SAMPLE = 10, 200

SPREADSHEET_ERROR = r"#(?:N/A|NV\b|[¡¿]?[A-Z/0]{3,12}[!?])"
_MISSING = re.compile(
    r"(?i:|[-+]?(?:nan|inf|infinity|∞)|n/?a|n\.a\.|<na>|null|none|nil|missing|error|err:?[0-9]*"
    rf"|true|false|[-–—?.*]{{1,2}}|\*+|\.\.\.|…)|{SPREADSHEET_ERROR}"
)
_DATE = re.compile(
    r"(?:[0-9]{4}([-/.])[0-9]{1,2}\1[0-9]{1,2}|[0-9]{1,2}([-/.])[0-9]{1,2}\2[0-9]{2,4}"
    r"|(?:-?[0-9]{1,6} days?,? \+?)?[0-9]{1,6}:[0-9]{2})(?![0-9]).{0,30}"
    r"|-?[0-9]{1,6} days?|P(?:-?[0-9]++D|(?=T))(?:T[-0-9.HM]++S?)?"  # durations
)
_PART = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+"
COMPLEX = re.compile(rf"(?<![\w.])\(?[-+]?{_PART} *+[-+] *+-?{_PART}\*?(?:im|[ijI])\b\)?")
_IMAGINARY = re.compile(rf"[-+]?{_PART}[ij]")
_EXPONENT = re.compile(r"[eE][-+]?0*+([0-9]+)")
_ZERO_DENOMINATOR = re.compile(r"/ ?0++\Z")
_SYMBOLIC = re.compile(r"-?(?:sqrt|exp|log|sin|cos)\([-0-9./]+\)")
_TIME_WORDS = {
    *("time", "times", "timestamp", "seconds", "secs", "sec", "elapsed", "date", "datetime"),
    *("tout", "tspan", "zeit", "temps", "tiempo", "tempo"),
}
_INDEX_WORDS = {"k", "n", "i", "index", "idx", "step", "iter", "iteration", "row", "no", "unnamed"}
_VALUE_WORDS = {"y", "value", "values", "output", "samples", "signal"}


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty, or holds one of the usual stand-ins for a number."""
    return _MISSING.fullmatch(cell) is not None if isinstance(cell, str) else not is_number(cell)


def is_date(cell: Cell) -> bool:
    """Whether a cell looks like a date or a time of day."""
    return isinstance(cell, str) and _DATE.fullmatch(cell) is not None


def refuse_complex(cells: Sequence[Cell], place: str) -> None:
    for cell in map(str, cells):
        if COMPLEX.fullmatch(cell) or _IMAGINARY.fullmatch(cell):
            raise InputError(
                f"{place} has {quoted(cell)}, which is complex, but samples must be real;"
                " give the real and the imaginary parts as two columns",
                "complex_samples",
            )


def resembles_number(cell: Cell) -> bool:
    """Whether a cell is a number, a stand-in, or a damaged number such as ``1.2x`` or ``O.5``."""
    if not isinstance(cell, str) or is_number(cell):
        return True
    if not cell or is_date(cell):
        return False
    cell = unicodedata.normalize("NFKC", cell)  # full-width digits, ½
    if is_missing(cell) or _SYMBOLIC.match(cell) or re.match(r"\W{0,3}[0-9]*+[.,/][0-9]", cell):
        return True
    wordy = re.search(r"[^\W\d_]{3}", cell)
    return not wordy and bool(re.search(r"^\W{0,3}[0-9]|[.,][0-9]|[0-9]\.", cell))


def role_of(name: str) -> str | None:
    """``time``, ``index`` or ``value``, if a column's name says which it is."""
    words = re.findall(r"[^\W\d_]+", name)
    if not words:
        return None
    first, *unit = words
    # A capital T with a unit other than time's is a temperature.
    if first.lower() in _TIME_WORDS or first == "t" or (first == "T" and unit[:1] in ([], ["s"])):
        return "time"
    if first.lower() in _VALUE_WORDS:
        return "value"
    return "index" if first.lower() in _INDEX_WORDS and not unit else None


@dataclass(frozen=True, eq=False)
class DataColumn:
    """Cells, what messages call them (``column 2 (y)``), and their names in the file."""

    cells: Sequence[Cell]
    title: str
    names: tuple[str, ...] = ()

    @classmethod
    def numbered(
        cls, cells: Sequence[Cell], number: int, names: Sequence[str] = (), noun: str = "column"
    ) -> DataColumn:
        """A column with a title that is safe to print."""
        names = tuple(filter(None, names))
        name = f" ({unquoted(names[0])})" if names else ""
        return cls(cells, f"{noun} {number}{name}", names)

    @cached_property
    def role(self) -> str | None:
        return next(filter(None, map(role_of, self.names)), None)

    @property
    def holds_dates(self) -> bool:
        return is_date(self.cells[0]) and is_date(self.cells[-1])

    @property
    def holds_numbers(self) -> bool:
        """Damaged numbers count, or a column of them would leave its neighbour to be read."""
        filled = [cell for cell in self.cells[:1000] if not is_missing(cell)]
        return not self.holds_dates and 3 * sum(map(resembles_number, filled)) >= len(filled) > 0


@dataclass(frozen=True)
class DataTable:
    """Columns of one length.

    Attributes:
        place: where in the file the cells at an index are, such as ``line 7``.
        delimiter: what separated the cells, if they were text.
        blank: the place of an empty line among the rows, which may stand for a lost sample.
        array: the name of the matrix that the table is, if that name picked it from several.
        preamble: the titles, comments and single numbers that come with the table, as lines.
        origin: what wrote the table, where that bears on its meaning.
    """

    columns: Sequence[DataColumn]
    place: Callable[[int], str]
    delimiter: str = ""
    blank: str | None = None
    array: str | None = None
    preamble: Sequence[str] = ()
    origin: Literal["lapspec", "workbook", "pandas"] | None = None

    @property
    def rows(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def check_numbers(self, column: DataColumn) -> None:
        """Refuse a column unless all its cells are finite numbers, with one decimal mark."""
        for index, cell in enumerate(column.cells):
            if is_number(cell):
                continue
            where = self.place(index)
            if len(self.columns) > 1:
                where += f", {column.title},"
            if is_missing(cell):
                held = f"has {quoted(str(cell))}" if cell != "" else "is empty"
                raise InputError(f"{where} {held}; every sample must be a finite number", "gap")
            refuse_complex([cell], where)
            raise InputError(f"{where} has {quoted(cell)}, which is not a number")
        texts = ((k, cell) for k, cell in enumerate(column.cells) if isinstance(cell, str))
        check_decimal_marks(texts, self._commas_are_decimal, self.place)

    @cached_property
    def _commas_are_decimal(self) -> bool:
        nearby = (cell for each in self.columns for cell in each.cells[:50])
        return self.delimiter == ";" or any(has_decimal_comma(str(cell)) for cell in nearby)

    def numbers(self, column: DataColumn) -> tuple[Cell, ...]:
        """The checked cells of a column, with text in the spelling that `rational` reads."""
        self.check_numbers(column)
        limit = limits.current()
        values = list(column.cells)
        for index, cell in enumerate(values):
            if not isinstance(cell, str):
                continue
            values[index] = text = respelled(cell)
            exponent = _EXPONENT.search(text) if "e" in text or "E" in text else None
            if len(text) > limit.digits or (exponent and int(exponent[1][:20]) > limit.exponent):
                parse_decimal(text, f"the sample at {self.place(index)}")  # names the limit
            if "/" in text and _ZERO_DENOMINATOR.search(text):
                raise InputError(f"{self.place(index)} has {quoted(text)}, with a zero denominator")
        return tuple(values)
