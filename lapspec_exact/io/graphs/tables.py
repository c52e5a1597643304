"""Adjacency matrices as delimited text, and how to tell them from edge lists."""

from typing import NamedTuple

from lapspec_exact.io.cells import Row, is_number
from lapspec_exact.io.graphs import edgelist, pasted
from lapspec_exact.io.graphs.delimited import Delimited, read_table
from lapspec_exact.io.graphs.listing import Edge, Listing
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution, option


class _Square(NamedTuple):
    """The entries of a square matrix, with the labels above them and beside them, if any."""

    rows: list[Row]
    above: list[str]
    beside: list[str]


def _counts(labels: list[str]) -> bool:
    numbers = list(map(str, range(len(labels) + 1)))
    return labels in (numbers[1:], numbers[:-1])


def _are_labels(cells: list[str]) -> bool:
    return _counts(cells) or not any(map(is_number, cells))


def _has_corner(top: list[str], side: list[str]) -> bool:
    """Whether the first row and column of a square table hold labels, and not entries."""
    numbers = list(map(is_number, top))
    # Labels do not repeat, so such a row is one of a matrix, whatever stands in its corner.
    if all(numbers) or (any(numbers) and 3 < len(top) > len(set(top[1:])) + 1):
        return False
    return len(top) > 1 and (not numbers[0] or top[1:] == side[1:])


def _square(rows: list[Row]) -> _Square | None:
    """The matrix that these rows make, if their shape allows one."""
    width = len(rows[-1].cells)
    while width > 2 and not rows[0].cells[1:] and not is_number(rows[0].cells[0]):  # a title
        rows = rows[1:]
    top, side = rows[0].cells, [row.cells[0] for row in rows]
    if any(len(row.cells) != width for row in rows[1:]):
        return None
    match len(rows) - width, len(top) - width:
        case 0, 0:
            above = beside = _has_corner(top, side)
        case 0, -1:
            above = beside = True
        case 1, 0 if _are_labels(top):
            above, beside = True, False
        case -1, 0 if _are_labels(side):
            above, beside = False, True
        case _:
            return None
    entries = [Row(line, cells[beside:]) for line, cells in rows[above:]]
    return _Square(entries, top[-len(entries) :] * above, side[above:] * beside)


def _matrix(square: _Square, table: Delimited) -> Listing:
    rows, above, beside = square
    if above and beside and (strays := {*above} ^ {*beside}):
        if not (_counts(above) or _counts(beside)):
            raise InputError(f"{quoted(min(strays))} does not label both a row and a column")
        above = beside = beside if _counts(above) else above  # the other is a default numbering
    if not (above or beside) and rows[3:]:
        top = rows[0].cells[1:]
        if _counts(top) and top == [row.cells[0] for row in rows[1:]]:
            doubt = "the first row and column were read as weights; if labels, empty the corner"
            caution("labels_or_weights", doubt)
    listing, sources = Listing(), beside or above or list(map(str, range(len(rows))))
    for label in sources:
        listing.declare(label)
    numbers = table.numbers((line, cell) for line, cells in rows for cell in dict.fromkeys(cells))
    first, targets = 2 if beside else 1, above or sources
    return listing.fill(
        Edge(source, targets[j], f"line {line}, column {first + j}", numbers.get(cell, cell))
        for source, (line, cells) in zip(sources, rows, strict=True)
        for j, cell in enumerate(cells)
        if cell != "0"
    )


def matrix_of_lists(rows: list[list[str]]) -> Listing:
    """The graph of a matrix that is written as a list of rows."""
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows):
            raise InputError(
                f"a list is read as a square matrix, but of its {len(rows)} rows, row {number}"
                f" has {len(row)} entries"
            )
    listing = Listing.of_entries(
        len(rows),
        {(i, j): cell for i, row in enumerate(rows) for j, cell in enumerate(row) if cell != "0"},
    )
    could_be_nodes = not any(cell.startswith("-") for row in rows for cell in row[:2])
    if (
        len(rows) in (2, 3)
        and could_be_nodes
        and any(row[i].strip("-0.") for i, row in enumerate(rows))
    ):
        caution("matrix_or_edges", "the list was read as a matrix, not as a list of edges")
    return listing


def read_edge_list(text: str) -> Listing:
    if rows := pasted.rows(text):
        text = "\n".join(map(" ".join, rows))
    return edgelist.read(read_table(text))


def read_matrix(text: str) -> Listing:
    if rows := pasted.rows(text):
        return matrix_of_lists(rows)
    table = read_table(text)
    if square := _square(table.rows):
        return _matrix(square, table)
    width = edgelist.common_width(table.rows[1:] or table.rows)
    raise InputError(f"{len(table.rows)} rows of {width} fields do not make a square matrix")


def _has_signs_of_laplacian(rows: list[Row]) -> bool:
    """In an edge list such signs would name some nodes -1 or -2."""
    signs = {
        (i == j, cell[0] in "-−")
        for i, row in enumerate(rows)
        for j, cell in enumerate(row.cells)
        if cell.strip("-0.,e+")
    }
    return signs == {(True, False), (False, True)}


def _is_matrix(square: _Square, top: list[str]) -> bool | None:
    """Whether a table with the first row `top` is this matrix or an edge list; None if unclear."""
    rows, above, beside = square
    numeric = all(map(is_number, {cell for row in rows for cell in row.cells}))
    if len(rows) + bool(beside) > 3:  # too wide for a bare edge list
        return numeric or not (above and beside and set(above).isdisjoint(beside))
    if not numeric:
        return False
    if above and beside:
        if set(above) != set(beside):
            return False
        if not top[0] or top == above:  # the corner is empty or left out
            return True
        # "a b c / b 0 1 / c 1 0" would be an edge list only if c were a weight.
        return None if above[1:] and is_number(above[-1]) else len(above) > 1
    if len(rows) == 1:
        return not (above or beside)
    if _has_signs_of_laplacian(rows):
        return True
    # Short edge lists often have the shape of a labelled matrix, but seldom its zero diagonal.
    if (above or beside) and any(row.cells[i].strip("0.,") for i, row in enumerate(rows)):
        return False
    return None


def read_either(text: str) -> Listing:
    """An edge list or a matrix, provided that the table can be only one of them."""
    table = read_table(text)
    square = None if edgelist.declares_itself(table) else _square(table.rows)
    if square and (is_matrix := _is_matrix(square, table.rows[0].cells)) is not False:
        if is_matrix:
            return _matrix(square, table)
        raise InputError(
            "this could be an adjacency matrix or an edge list; say which with"
            f" {option('format', 'matrix')} or {option('format', 'edgelist')}",
            "matrix_or_edges",
        )
    return edgelist.read(table)
