"""Delimited text to rows, for edge lists and adjacency matrices alike."""

import re
from collections.abc import Iterable
from itertools import takewhile
from operator import not_
from typing import NamedTuple

from lapspec_exact.io.cells import (
    WHITESPACE,
    Row,
    check_decimal_marks,
    is_number,
    respelled,
    separator_hint,
    split,
)
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution

_ENCLOSED = re.compile(r'"[^"]*+"|\([^()]*+\)')
_DICTIONARY = re.compile(r"""(?<=[\s,;|])\{(?:['"].*)?\}\s*$""")
_TRAILING_COMMENT = re.compile(r"(?<=\s)#(?:\s.*|$)")
# What stands under a header in place of a node: nothing, a rule, or a word in brackets.
_UNIT = re.compile(r":?[-–—=]*:?|[\[(][^\d,]*[\])]")
MOST_TITLES = 30  # lines above a header
_TOTAL = re.compile(r"(?i)(?:grand )?(?:total|sum)s?:?")


class Delimited(NamedTuple):
    """The rows of a file, its comments, and by line the attributes that networkx appends."""

    rows: list[Row]
    delimiter: str
    comments: str
    dictionaries: dict[int, str]
    last_comment_above: Row

    def numbers(self, cells: Iterable[tuple[int, str]]) -> dict[str, str]:
        """The standard spelling of each number among these cells, which come with their lines."""
        numbers = [(line, cell) for line, cell in cells if is_number(cell)]
        check_decimal_marks(numbers, self.delimiter == ";")
        return {cell: respelled(cell) for _, cell in numbers}


def _delimiter(lines: list[str]) -> str:
    bare = [_ENCLOSED.sub("x", line).strip(" ") for line in lines]
    for delimiter in "\t;,|":
        holding = [line for line in bare if delimiter in line]
        # Most lines must hold it. The last line, which is surely no title, breaks a tie.
        if 2 * len(holding) + (delimiter in bare[-1]) <= len(bare):
            continue
        words = " ".join(holding).split()
        if (
            delimiter == ","
            and all(len(line.split()) > 2 for line in holding)
            and all(is_number(word) for word in words if "," in word)
        ):
            break  # decimal commas between spaces
        if delimiter == "\t":
            if re.search(r"[,;]\t", holding[-1]):
                continue  # tabs that pad another delimiter
            # Tabs that merely align columns, or that alternate with spaces, are whitespace.
            ragged = len({len(split(line, "\t")) for line in bare}) > 1
            even = len({len(line.split()) for line in bare}) == 1
            if (
                all(map(is_number, words))
                or (even and ragged)
                or "\t" not in "".join(map(str.strip, holding))
            ):
                break
        return delimiter
    return WHITESPACE


def _without_units_and_total(rows: list[Row]) -> list[Row]:
    units = [row for row in rows[1:] if all(map(_UNIT.fullmatch, row.cells[:2]))]
    if len(units) == 1 and units[0] in rows[:MOST_TITLES] and not any(map(is_number, units[0][1])):
        caution("skipped_row", f"line {units[0].line} is taken as units or a rule, and is skipped")
        rows.remove(units[0])
    *others, (line, cells) = rows
    word, *sums = [cell for cell in cells if cell] or cells
    if others and _TOTAL.fullmatch(word) and all(map(is_number, sums)):
        if not any(word in row.cells for row in others):
            caution("skipped_row", f"line {line} is taken as a total, and is skipped")
            return others
        caution("node_labels", f"{quoted(word)} was read as a node; if it holds totals, delete it")
    return rows


def read_table(text: str) -> Delimited:
    lines: dict[int, str] = {}
    comments: dict[int, str] = {}
    dictionaries: dict[int, str] = {}
    hint = separator_hint(text.partition("\n")[0])
    for number, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith(("#", "%", "//")):
            comments[number] = line.strip()
        elif line.strip(' \t,;|"') and not (hint and number == 1):
            if "{" in line and (match := _DICTIONARY.search(line)):
                line, dictionaries[number] = line[: match.start()], match[0]
            if line.count('"') % 2:
                raise InputError(f"line {number} has a quotation mark that is not closed")
            lines[number] = line if '"' in line else _TRAILING_COMMENT.sub("", line)
    delimiter = hint or _delimiter(list(lines.values())[-200:] or [""])
    rows = [Row(n, cells) for n, line in lines.items() if (cells := split(line, delimiter))]
    if not rows:
        raise InputError("there are no edges")
    margin = min(len(list(takewhile(not_, row.cells))) for row in rows)  # a sheet's empty columns
    rows = _without_units_and_total([Row(line, cells[margin:]) for line, cells in rows])
    above = Row(0, [])
    for number, comment in comments.items():
        cells = split(comment, delimiter)
        if number < rows[0].line:
            above = Row(number, re.split(r"[\s,;|]+", comment.lstrip("#%/ \t")))
        elif re.match(r"#[^\W\d]", comment) and len(cells) == len(rows[-1].cells):
            advice = f"if {quoted(cells[0])} is a node, quote it"
            caution("comment_or_node", f"line {number} is taken as a comment; {advice}")
            break
    return Delimited(rows, delimiter, "\n".join(comments.values()), dictionaries, above)
