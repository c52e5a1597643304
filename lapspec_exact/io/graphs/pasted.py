"""A matrix as MATLAB, numpy, sympy or Mathematica writes or prints it."""

import re

from lapspec_exact.io.cells import refuse_common_factor
from lapspec_exact.support.errors import InputError

_COMMENT = re.compile(r"(?:[%#]|//).*")
_ASSIGNMENT = r"\s*+(?:\w++\s*+:?=\s*+)?+"
_LITERAL = re.compile(
    rf"{_ASSIGNMENT}(?P<call>[\w.]++\(\s*+)?+[\[{{]"
    r"(?:(?P<nested>(?:[\s,.]*+[\[{(][^\[\]{}:\"')]*+[\]})])++[\s,.]*+)"
    r"|(?P<flat>[^\[\]{}:\"']*+))"
    r"[\]}](?(call)[^\[\]]{0,100}\))\s*+;?\s*+"
)
_SCRIPT = re.compile(r"\s*+\w++ *+= *+(?:[\w.]++\()?\[")
_ROW = re.compile(r"[\[{(]([^\]})]*+)")
# MATLAB prints a name, and then a wide matrix in blocks of columns.
_PRINTED = re.compile(r"\s*+\w++ =[ ]*+\n")
_BLOCK = re.compile(r"(?m)^ *+Columns? [0-9]++(?: (?:through|and) [0-9]++)?:? *+$")
_SPARSE_ENTRY = re.compile(r"(?m)^[ \t]++\([0-9]++, ?[0-9]++\)\s++(?:-> )?-?[0-9.]++ *+$")
_TRUTH = {"True": "1", "False": "0", "true": "1", "false": "0"}


def _lines(text: str) -> list[str] | None:
    text = _COMMENT.sub("", text)
    if literal := _LITERAL.fullmatch(text):
        if literal["nested"]:
            if "..." in literal["nested"]:
                raise InputError("'...' stands for entries that were not printed; save the matrix")
            return _ROW.findall(literal["nested"])
        return re.split("[;\n]", re.sub(r"\.\.\..*\n?", " ", literal["flat"]))
    if _SCRIPT.match(text):
        raise InputError("a pasted matrix must stand alone and hold only numbers; no code is run")
    printed = _PRINTED.match(text)
    if printed is None:
        return None
    refuse_common_factor(text)
    parts = _BLOCK.split(text[printed.end() :])
    blocks = [part.strip().split("\n") for part in parts if part.strip()]
    if len(set(map(len, blocks))) > 1:
        raise InputError("the blocks of columns differ in their number of rows")
    return [" ".join(pieces) for pieces in zip(*blocks, strict=True)]


def rows(text: str) -> list[list[str]] | None:
    """The entries of a pasted matrix, or None for any other text."""
    if _SPARSE_ENTRY.search(text, 0, 1000):
        raise InputError("a sparse matrix as it is printed lacks its size; paste the full matrix")
    lines = _lines(text)
    if lines is None:
        return None
    if any(re.search(r"[0-9.] +[-+] ", line) for line in lines):
        raise InputError("an entry is a sum or a difference; write each as one number")
    cells = (line.replace(",", " ").split() for line in lines)
    return [[_TRUTH.get(cell, cell) for cell in row] for row in cells if row]
