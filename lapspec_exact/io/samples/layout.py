"""Where the data lie in a sheet of rows: below titles and a header, and above any notes.

The last rows show what a row of data looks like. Each row is compared with that once.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice, pairwise, zip_longest
from typing import Literal

from lapspec_exact.io.cells import WHITESPACE, Cell, is_number, split
from lapspec_exact.io.samples import preamble
from lapspec_exact.io.samples.request import Request
from lapspec_exact.io.samples.table import (
    DataTable,
    Line,
    is_date,
    is_word,
    refuse_complex,
    resembles_number,
)
from lapspec_exact.samples.axis import role_of
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, counted, quoted
from lapspec_exact.support.notes import caution

# A row of "text" is a title, a header, units or a note. A "mixed" one may be damaged data.
Kind = Literal["data", "mixed", "text"]

_NO_UNIT = re.compile(r"[(\[]?[-–—]{0,2}[)\]]?")
_UNIT = re.compile(
    r"[(\[].*[)\]]|[mµμunk]?(?:[sVAm]|Hz)|sec|min|h|[-–—]{0,2}|a\.u\.|°C|Volt|Second|Sequence"
)
_SUMMARY = re.compile(
    r"(?i)(?:(?:grand |sub)?total|sum|summe|mean|average|count|min|max|name|dtype)\b"
)


def _numeric(cells: Sequence[Cell]) -> tuple[int, ...]:
    return tuple(i for i, cell in enumerate(cells) if is_number(cell))


def _shown(cells: Sequence[Cell]) -> str:
    return quoted(" ".join(map(str, cells[:10])).strip())


class _Pattern:
    """A typical row of data, and the places in it that hold numbers."""

    def __init__(self, rows: Sequence[Line], noun: str, aligned: bool) -> None:
        last = list(islice((cells for _, cells in reversed(rows) if _numeric(cells)), 9))
        if not last:
            line, cells = rows[-1]
            refuse_complex(cells, f"{noun} {line}")
            raise InputError(f"there are no numbers to read; {noun} {line} has {_shown(cells)}")
        counts = Counter(map(_numeric, last))
        self.places = max(counts, key=lambda places: counts[places] * len(places))
        alike = [cells for cells in last if _numeric(cells) == self.places]
        self.row, self.aligned = alike[(len(alike) - 1) // 2], aligned

    def kind(self, cells: Sequence[Cell]) -> Kind:
        first, *rest = map(str, cells)
        inside = [cells[i] for i in self.places if i < len(cells)]
        fits, has_words = len(cells) == len(self.row), any(map(is_word, cells))
        # The ",0,1" of pandas, or a header such as "t,3,7" that names nodes
        is_header = rest == list(map(str, range(len(rest)))) and not first
        is_header |= role_of(first) in ("time", "index") and all(map(str.isdigit, rest))
        is_units = not _numeric(cells) and all(_NO_UNIT.fullmatch(str(cell)) for cell in inside)
        if rest and ((is_units and not is_date(first)) or (is_header and 0 in self.places)):
            return "text"
        if self.aligned and has_words and not fits:  # "24 observations" is a title, but not "1.5 V"
            return "mixed" if resembles_number(first) and not first.isdigit() else "text"
        if not any(map(resembles_number, inside)):
            return "text"
        # A name before its value, as in "Channels,1", where the data begin with no word
        is_setting = is_word(first) and not is_word(self.row[0]) and self.places == (1,)
        is_short = is_word(first) and len(inside) < len(self.places)
        if is_setting or is_short or any(is_word(cell) or is_date(cell) for cell in inside):
            return "mixed" if (fits or not is_word(first)) and "-" not in inside else "text"
        return "data"


def _states_step(rows: Sequence[Line]) -> bool:
    return any(map(preamble.steps_in, preamble.lines_of([cells for _, cells in rows])))


def _stands_apart(cells: Sequence[Cell], distance: int) -> bool:
    """Whether a row begins with a word, and has another line between it and the data."""
    return distance > 1 and is_word(cells[0])


def _start(rows: Sequence[Line], pattern: _Pattern, noun: str) -> int:
    """The index of the first row of data. The row above it must not be damaged data."""
    above: Kind = "text"
    for index, ((_, cells), below) in enumerate(zip_longest(rows, rows[1:])):
        kind = pattern.kind(cells)
        if kind == "data":
            # A setting may have its name on one line and its value on the next.
            is_value = below and _states_step(rows[index - 1 : index + 1])
            if not (is_value and pattern.kind(below[1]) == "text"):
                break
        above = "text" if _states_step([rows[index]]) else kind
    line, cells = rows[index - 1]
    if above == "mixed" and not _stands_apart(cells, rows[index][0] - line):
        refuse_complex(cells, f"{noun} {line}")
        raise InputError(
            f"{noun} {line} has {_shown(cells)}, which is neither a row of numbers nor clearly a"
            " title; correct it, or start it with # if it is not data"
        )
    return index


def _without_notes(body: Sequence[Line], pattern: _Pattern, noun: str) -> Sequence[Line]:
    """The rows without totals at their end, and without notes that stand apart from them."""
    end = kept = len(body)
    while end > 1:
        line, cells = body[end - 1]
        is_summary = end > 3 and _SUMMARY.match(str(cells[0]))
        if not is_summary and pattern.kind(cells) == "data":
            break
        end -= 1
        if is_summary or _stands_apart(cells, line - body[end - 1][0]):
            kept = end
    if kept < len(body):
        line, cells = body[kept]
        caution("unread_text", f"the text from {noun} {line} on, {_shown(cells)}, is not read")
    return body[:kept]


def _fitted(cells: Sequence[Cell], width: int, aligned: bool, numbered: bool) -> list[str] | None:
    """A row above the data as one name a column, if it can be."""
    names = list(map(str, cells))
    if aligned and width == 1:
        return [" ".join(names)]
    if aligned and len(names) > width:  # a unit in brackets belongs to the name before it
        names = re.split(r" (?![(\[])", " ".join(names).rpartition(": ")[2])
    if len(names) == width - 1 and numbered:  # R leaves its column of row numbers unnamed
        return ["", *names]
    return names if len(names) == width or (not aligned and len(names) > 1) else None


def _names(
    above: Sequence[Line], body: Sequence[Line], comment: str, delimiter: str, request: Request
) -> list[tuple[str, ...]]:
    """The names of each column: from the header, then from a row of units under it."""
    width, aligned = len(body[0][1]), delimiter == WHITESPACE
    numbered = [list(cells[:1]) for _, cells in body[:2]] == [["1"], ["2"]]
    line, last = above[-1] if above else (0, "")
    is_title = last and _numeric(last) and _stands_apart(last, body[0][0] - line)
    if is_title or (comment and len(last) != width) or _states_step(above[-1:]):
        above = []
    # numpy.savetxt writes its header as a comment.
    for way in (delimiter or WHITESPACE, ",", WHITESPACE) if width > 1 and not above else ():
        header = _fitted(split(comment, way), width, way == WHITESPACE, numbered=False) or []
        if len(header) == width and not _numeric(header):
            return list(zip(header))
    headers = [_fitted(cells, width, aligned, numbered) for _, cells in above[-2:]]
    if not headers or headers[-1] is None:
        return []
    if len(headers) == 2 and not all(map(_UNIT.fullmatch, headers[-1][:width])):
        if headers[0] and "value" in map(role_of, headers[0]):
            request.doubt("header_or_sample", f"{_shown(last)} is part of the header")
        del headers[0]
    columns = zip_longest(*filter(None, headers), fillvalue="")
    return [tuple(filter(None, names)) for names in columns]


def _blank(body: Sequence[Line], comments: Mapping[int, str], noun: str) -> str | None:
    """The first empty line, or disabled row, among the data, unless all of it is double-spaced."""
    lines = [line for line, _ in body]
    if len(lines) > 3 and {b - a for a, b in pairwise(lines)} == {2}:
        return None
    between = (line for a, b in pairwise(lines) for line in range(a + 1, b))
    return next((f"{noun} {line}" for line in between if is_number(comments.get(line, "0"))), None)


def _question_start(table: DataTable, gap: bool, request: Request) -> None:
    """With no times to check it against, a column can gain or lose its first sample unseen."""
    [column], place = table.columns, table.place(0)
    first, *rest = map(str, column.cells[:1000])
    if column.names:
        if gap and column.names[-1].isidentifier():
            request.doubt("gap", f"no sample is missing in the gap above {place}")
    # The first number may be a count of the rest, or the name 0 that pandas gives a column.
    elif first in ("0", str(table.rows - 1)) and rest[3:] and all("." in cell for cell in rest):
        request.doubt("header_or_sample", f"{place} is a sample (if it is a header, delete it)")


def tabulate(
    rows: Sequence[Line], request: Request, noun: str, delimiter: str, comments: Mapping[int, str]
) -> DataTable:
    """The table in the non-empty rows of a text file or a sheet, each given with its number."""
    if not rows:
        raise InputError("there are no samples")
    aligned = delimiter == WHITESPACE
    pattern = _Pattern(rows, noun, aligned)
    start = _start(rows, pattern, noun)
    above, body = rows[:start], _without_notes(rows[start:], pattern, noun)
    limits.check("samples", len(body), "the number of samples")
    first = body[0][0]
    names = _names(above, body, comments.get(first - 1, ""), delimiter, request)
    width = len(names) if len(names) > 1 and not aligned else len(pattern.row)
    for line, cells in body:
        # A field too many, or between spaces one too few, would shift the others.
        if len(cells) != width and (aligned or any(map(resembles_number, cells[width:]))):
            fields = counted(len(cells), "field")
            raise InputError(f"{noun} {line} has {_shown(cells)}: {fields}, not {width}")
    table = DataTable.of((cells for _, cells in body), names, lambda i: f"{noun} {body[i][0]}")
    if len(table.columns) == 1 and not comments:
        gap = bool(above) and first - above[-1][0] > 1 and body[-1][0] - first < len(body)
        _question_start(table, gap, request)
    texts = [*([text] for text in comments.values()), *(cells for _, cells in above)]
    stated, blank = list(preamble.lines_of(texts)), _blank(body, comments, noun)
    return replace(table, delimiter=delimiter, blank=blank, preamble=stated)
