"""Columns of cells, and what a cell or a column's name suggests."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal

from lapspec_exact.algebra.scalars.rationals import rational
from lapspec_exact.io.cells import (
    Cell,
    check_decimal_marks,
    has_decimal_comma,
    is_closed_form,
    is_number,
    respelled,
)
from lapspec_exact.io.samples.dates import elapsed_seconds
from lapspec_exact.io.text import unquoted
from lapspec_exact.samples.axis import TimeAxis, role_of
from lapspec_exact.support import limits
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError, quoted

# The cells of a row, after its number in the file.
Line = tuple[int, Sequence[Cell]]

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
_SUSPECT_END = re.compile(r"(?:[eE][-+]?([0-9]+)|/ ?0+)\Z")  # an exponent, or a zero denominator
_SYMBOLIC = re.compile(r"-?(?:sqrt|exp|log|sin|cos)\([-0-9./]+\)")
_GLANCE = 12  # rows; most columns that are not times show it this early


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


def is_word(cell: Cell) -> bool:
    return cell != "" and not resembles_number(cell) and not is_date(cell)


def _axis(cells: Sequence[Cell], title: str = "") -> TimeAxis | None:
    """A closed form such as sqrt(2) may be a sample, but is never a time."""
    if len(cells) < 2 or not all(is_number(c) and not is_closed_form(str(c)) for c in cells):
        return None
    return TimeAxis(tuple(respelled(c) if isinstance(c, str) else c for c in cells), title)


def rises(cells: Sequence[Cell]) -> bool:
    """Whether the first few cells are numbers, each greater than the one before."""
    axis = _axis(cells[:_GLANCE])
    return axis is not None and axis.first_fall is None


def is_even(cells: Sequence[Cell]) -> bool:
    axis = _axis(cells) if rises(cells) else None
    return axis is not None and axis.step is not None


@dataclass(frozen=True, eq=False)
class DataColumn:
    """Cells, what messages call them (``column 2 (y)``), and their names in the file."""

    cells: Sequence[Cell]
    title: str
    names: tuple[str, ...] = ()

    @cached_property
    def role(self) -> str | None:
        if is_date(self.cells[0]) and is_date(self.cells[-1]):
            return "time"
        return next(filter(None, map(role_of, self.names)), None)

    @cached_property
    def as_times(self) -> TimeAxis | None:
        """The cells as times, in any order. Dates and durations count in seconds from the first."""
        if is_number(self.cells[0]):
            return _axis(self.cells, self.title)
        return _axis(elapsed_seconds(self.cells) or (), f"{self.title}, in seconds,")

    @cached_property
    def axis(self) -> TimeAxis | None:
        """The cells as times, if they rise."""
        axis = self.as_times if rises(self.cells) or not is_number(self.cells[0]) else None
        return axis if axis and axis.first_fall is None else None

    @cached_property
    def holds_numbers(self) -> bool:
        """Damaged numbers count, or a column of them would leave its neighbour to be read."""
        filled = [cell for cell in self.cells[:1000] if not is_missing(cell)]
        if self.role == "time" and not any(map(is_number, filled)):
            return False
        return 3 * sum(map(resembles_number, filled)) >= len(filled) > 0


@dataclass(frozen=True)
class DataTable:
    """Columns of one length.

    Attributes:
        place: where in the file the cells at an index are, such as ``line 7``.
        delimiter: what separated the cells, if they were text.
        blank: the place of an empty line among the rows, which may stand for a lost sample.
        is_upright: whether time is known to run down the rows.
        preamble: the titles, comments and single numbers that come with the table, as lines.
        origin: what wrote the table, where that bears on its meaning.
    """

    columns: Sequence[DataColumn]
    place: Callable[[int], str]
    delimiter: str = ""
    blank: str | None = None
    is_upright: bool = False
    preamble: Sequence[str] = ()
    origin: Literal["lapspec", "workbook", "pandas"] | None = None

    @property
    def rows(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    @classmethod
    def of(
        cls,
        rows: Iterable[Sequence[Cell]],
        names: Iterable[Iterable[str]] = (),
        place: Callable[[int], str] = lambda index: f"entry {index + 1}",
        noun: str = "column",
    ) -> DataTable:
        """The table of some rows, of which a short one is filled with empty cells."""
        columns, headers = [], iter(names)
        for number, cells in enumerate(zip_longest(*rows, fillvalue=""), 1):
            own = tuple(filter(None, next(headers, ())))
            title = f"{noun} {number} ({unquoted(own[0])})" if own else f"{noun} {number}"
            columns.append(DataColumn(cells, title, own))
        return cls(columns, place)

    def numbers(self, column: DataColumn) -> tuple[Cell, ...]:
        """The cells of a column, with text in the spelling that `rational` reads.

        Raises:
            InputError: unless all are finite numbers, with one decimal mark.
        """
        for index, cell in enumerate(column.cells):
            if not is_number(cell):
                where = self.place(index) + (f", {column.title}," if self.columns[1:] else "")
                refuse_complex([cell], where)
                held = f"has {quoted(str(cell))}" if cell != "" else "is empty"
                code = "gap" if is_missing(cell) else None
                raise InputError(f"{where} {held}; every entry must be a finite number", code)
        nearby = (str(cell) for each in self.columns for cell in each.cells[:50])
        commas_are_decimal = self.delimiter == ";" or any(map(has_decimal_comma, nearby))
        texts = [(k, cell) for k, cell in enumerate(column.cells) if isinstance(cell, str)]
        check_decimal_marks(texts, commas_are_decimal, self.place)
        values, most = list(column.cells), limits.current()
        for index, cell in texts:
            values[index] = text = respelled(cell)
            end = _SUSPECT_END.search(text[-40:])
            if len(text) > most.digits or (end and (end[1] is None or int(end[1]) > most.exponent)):
                rational(text, f"the sample at {self.place(index)}")  # which names the fault
        return tuple(values)
