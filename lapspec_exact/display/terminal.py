"""Plain text for a terminal. There is no markup, so a user's text can only ever be text."""

from __future__ import annotations

import textwrap
import unicodedata
from collections.abc import Sequence

WIDTH = 100


def printable(value: object) -> str:
    """`value` as text in which control codes are shown rather than obeyed."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Left-aligned columns under a rule. A column with no entries is left out."""
    cells = [list(map(printable, row)) for row in rows]
    kept = [j for j in range(len(header)) if any(row[j] for row in cells)]
    widths = {j: max(_width(row[j]) for row in [header, *cells]) for j in kept}
    rule = ["-" * widths.get(j, 0) for j in range(len(header))]
    return "\n".join(
        "  ".join(row[j] + " " * (widths[j] - _width(row[j])) for j in kept).rstrip()
        for row in [header, rule, *cells]
    )


def labelled(label: str, text: str) -> str:
    """A paragraph that hangs beside its label."""
    first, rest = f"{label:<11} ", " " * 12
    return textwrap.fill(
        printable(text), WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    )


def paragraphs(*blocks: str) -> str:
    """The blocks that are not empty, a blank line apart."""
    return "\n\n".join(filter(None, blocks))
