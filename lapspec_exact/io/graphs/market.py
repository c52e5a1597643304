"""Matrix Market, in its coordinate and array layouts."""

import re
from collections.abc import Iterable, Iterator

from lapspec_exact.algebra.scalars.rationals import rational
from lapspec_exact.io.cells import rows_of_words
from lapspec_exact.io.graphs.listing import Edge, Listing, check_count, count, dense_entries
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution

# Copies of a banner often lose a % or a letter.
_BANNER = r"^[ \t]*+[%#]*+ *(?i:matrix ?market|(?:\w+ +)?matrix +(?=coordinate\b|array\b))(.*)"
SIGNATURE = rf"(?m)(?:[ \t]*+\n)*+{_BANNER}"


def _with_negated_mirrors(entries: Iterable[Edge]) -> Iterator[Edge]:
    for source, target, place, text, *_ in entries:
        if text is None:
            raise InputError("a skew-symmetric matrix needs values, and this is a pattern")
        value = rational(text, f"the entry at {place}")
        if value and source == target:
            raise InputError(f"{place} is on the diagonal, where a skew-symmetric matrix is 0")
        yield Edge(source, target, place, str(value))
        yield Edge(target, source, place, str(-value))


def read(text: str) -> Listing:
    *before, rest = re.split(_BANNER, text, maxsplit=1, flags=re.MULTILINE)
    words = set("".join(before[1:]).lower().split())
    if unusable := words & {"complex", "hermitian", "vector"}:
        raise InputError(f"the banner says {quoted(min(unusable))}, which no adjacency matrix is")
    rows = rows_of_words("".join(before[:1]) + rest)
    dense, symmetric, skew = "array" in words, "symmetric" in words, "skew-symmetric" in words
    if not rows or len(rows[0].cells) != (2 if dense else 3):
        raise InputError("the line that gives the size of the matrix is missing")
    size, columns, *promised = map(count, rows.pop(0).cells)
    if size != columns:
        raise InputError(f"an adjacency matrix is square, but this one is {size} by {columns}")
    is_half = symmetric or skew
    listing = Listing.numbered(size, 1, skew if is_half else None)
    if dense:  # by columns, and of a symmetric matrix only the lower triangle
        nodes = list(listing.labels)
        places = [(u, v) for j, v in enumerate(nodes) for u in nodes[j + skew if is_half else 0 :]]
        entries = dense_entries(rows, places)
    else:
        check_count(promised[0], len(rows))
        width = 3 if words & {"real", "integer"} or (rows and rows[0].cells[2:]) else 2
        entries = []
        for line, cells in rows:
            if len(cells) != width:
                raise InputError(f"line {line} has {len(cells)} fields, where an entry has {width}")
            u, v = (listing.vertex(cell, line) for cell in cells[:2])
            entries.append(Edge(u, v, f"line {line}", *cells[2:]))  # type: ignore[arg-type]
    if skew:
        return listing.fill(_with_negated_mirrors(entries))
    listing.fill(entries)
    listing.full = not symmetric
    # "general" says only that every entry is stored, so the entries tell the direction.
    listing.asymmetry_is_direction = "general" in words
    triangles = {int(u) > int(v) for u, v, _, x, *_ in entries if u != v and str(x).strip("0.")}
    if not words & {"symmetric", "general"} and len(triangles) == 1:
        listing.full = False
        doubt = "no banner says 'symmetric' or 'general', so the entries were read as an edge list"
        caution("no_banner", doubt)
    return listing
