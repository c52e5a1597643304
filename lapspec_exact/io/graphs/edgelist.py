"""Edge lists: plain, with a header as Gephi writes them, from networkx, SNAP or KONECT."""

import re
import unicodedata
from contextlib import suppress

from lapspec_exact.io.cells import Row, is_number
from lapspec_exact.io.graphs.delimited import MOST_TITLES, Delimited
from lapspec_exact.io.graphs.listing import DIRECTIONS, WEIGHT_NAMES, Listing, check_size, count
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution

_ENDS = "source,target source,destination origin,destination from,to src,dst src,dest src,tgt"
_NEVER_ENDS = re.compile(r"(?i)|id|index|time|timestamp|date|type|weights?|value")
# Two names such as gene1 and gene2, or node_a and node_b.
_PAIR = re.compile(r"(.{2,})(?:1\n\1[2]|[aA]\n\1[bB])")
_KONECT = re.compile(r"% *(sym|asym|bip)\b")
_KONECT_SIZES = re.compile(r"(?m)^% *([0-9]+) +([0-9]+) +([0-9]+)$")
_SNAP = re.compile(r"(?im)^# *(un)?directed\b[^:\n]{0,40}\b(?:graph|network)\b")
_SNAP_SIZE = re.compile(r"(?im)^# *Nodes: *([0-9]+)")
_PYTHON_TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|[^'"{}\[\](),]++|.""")
# A value may also be Fraction(1, 3) or np.float64(0.5).
_PYTHON_ENTRY = re.compile(
    r"""\s*+['"]?(.*?)['"]?\s*+:\s*+(?:(?:[\w.]+\()?'?([^'(),]+)'?(?:, *([0-9]+))?\)?|(.*))"""
)


def _plain(name: str) -> str:
    """A column's name without the decoration in ``FromNodeId`` or ``Weight (kg)``."""
    name = re.sub(r"\(.*|[^\w(]+|_", "", name[:100].lower())
    return re.sub(r"(?<=.)(node)?(id)?$", "", name, count=1)


def _named_ends(cells: list[str]) -> list[int] | None:
    if not any(map(is_number, cells)):
        names = list(map(_plain, cells))
        for pair in _ENDS.split():
            with suppress(ValueError):
                return list(map(names.index, pair.split(",")))
    return None


def _named_header(table: Delimited) -> tuple[Row, list[int]] | None:
    """The row that names the two ends of an edge, and their columns."""
    for header in table.rows[:MOST_TITLES]:
        if ends := _named_ends(header.cells):
            names = {header.cells[end] for end in ends}
            # In a flow network, "source" and "target" may be nodes.
            if all(names.isdisjoint(cells[:2]) or cells == header.cells for _, cells in table.rows):
                return header, ends
    header = table.last_comment_above  # where SNAP and numpy write it
    ends = _named_ends(header.cells)
    return (header, ends) if ends and len(header.cells) == len(table.rows[0].cells) else None


def declares_itself(table: Delimited) -> object:
    """Whether a header, a comment or networkx's attributes show a table to be an edge list."""
    marked = _KONECT.search(table.comments) or _SNAP_SIZE.search(table.comments)
    return marked or table.dictionaries or _named_header(table)


def _is_other_header(rows: list[Row]) -> bool:
    """Whether the first row is a header in words of its own, such as ``gene1 gene2 score``."""
    first, *rest = (row.cells for row in rows)
    if not first[1:] or not rest or any(map(is_number, first)):
        return False
    nodes = {cell for cells in rest for cell in cells[:2]}
    unknown = nodes.isdisjoint(first[:2])
    shown = f"line {rows[0].line}, {quoted(' '.join(first).strip())},"
    if unknown and any(map(_NEVER_ENDS.fullmatch, first[:2])):
        raise InputError(f"{shown} heads neither a matrix nor columns called source and target")
    if first[2:] and all(cells[2:] and is_number(cells[2]) for cells in rest):
        return True
    if not unknown:
        return False
    pair = _PAIR.fullmatch("\n".join(first[:2]))
    paired = pair and not any(node.startswith(pair[1]) for node in nodes)
    if paired or first == ["u", "v"] or all(map(is_number, nodes)):
        caution("header_or_edge", f"{shown} is taken as a header, not an edge")
        return True
    if len(nodes) < 2 * len(rest) and len(rest[-1]) == len(first):
        advice = "if it is a header, call the columns source and target"
        caution("header_or_edge", f"{shown} was read as an edge apart from all others; {advice}")
    return False


def _under_header(header: Row, ends: list[int], rows: list[Row]) -> tuple[list[str], list[Row]]:
    """What each column holds, and the rows of edges."""
    width, edges = len(header.cells), []
    for row in rows:
        line, cells = row
        if line < header.line:
            if len(cells) == width and (cells == rows[-1].cells or is_number(cells[-1])):
                raise InputError(f"line {line} looks like an edge, but comes before the header")
        elif len(cells) > width:
            raise InputError(f"line {line} has {len(cells)} fields, and the header {width}")
        elif cells != header.cells:
            edges.append(row)
    plain = list(map(_plain, header.cells))
    names = [re.sub("^(source|target|weights?|value)$", "", cell.lower()) for cell in header.cells]
    for name in (*WEIGHT_NAMES, "w", "wt"):
        if plain.count(name) > 1:
            raise InputError(f"two columns are called {quoted(name)}")
        if name in plain:
            names[plain.index(name)] = "weight"
            break
    names[ends[0]], names[ends[1]] = "source", "target"
    return names, edges


def common_width(rows: list[Row], advice: str = "") -> int:
    top, width = rows[0].line, len(rows[0].cells)
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"line {top} has {width} fields but line {line} has {len(cells)}{advice}"
            )
    return width


def _without_header(rows: list[Row], most_fields: int) -> list[Row]:
    """The rows of edges. A line that counts the nodes and the edges may come first."""
    (top, first), *rest = rows
    counts = [str(len({node for row in rest for node in row.cells[:2]})), str(len(rest))]
    if first == counts and {len(row.cells) for row in rest} == {3}:
        caution("header_or_edge", f"line {top} is taken as the numbers of nodes and edges")
        return rest
    # The second form is Matrix Market's: rows, columns and entries.
    if rest[2:] and (first[:2] == counts or first[1:] == [first[0], counts[1]]):
        caution("header_or_edge", f"line {top}, read as an edge, may count nodes and edges")
    for line, cells in rows:
        if not cells[1:]:
            raise InputError(f"line {line} has only {quoted(cells[0])}; an edge needs two nodes")
    width = common_width(
        rows,
        "; an edge list has two nodes a line, with a weight on every line or on none, and no line"
        " of counts unless they are right",
    )
    if first[1] in ("->", "--", "→"):
        raise InputError(f"line {top} has {quoted(first[1])}; delete it between the nodes")
    if width > most_fields:
        raise InputError(
            f"line {top} has {width} fields: too many for an edge, unless a header"
            " names the source, target and weight, and the rows do not make a square matrix"
        )
    return rows


def _attributes(dictionary: str, line: int) -> dict[str, str]:
    """The outermost entries of a Python dictionary, as text. Nothing is evaluated."""
    entries, depth, text = {}, 0, ""
    for token in _PYTHON_TOKEN.findall(dictionary.strip()[1:-1] + ","):
        depth += (token in "{[(") - (token in "}])")
        limits.check("nesting", depth, "the nesting so far")
        if depth or token != ",":
            text += token
        elif entry := _PYTHON_ENTRY.fullmatch(text.rstrip()):
            key, *value = entry.groups()
            entries[key.lower()], text = "/".join(filter(None, value)), ""
    if depth:
        raise InputError(f"the brackets on line {line} do not match")
    return entries


def _apply_comments(listing: Listing, comments: str, konect: str | None) -> None:
    """Take the direction and the sizes that SNAP and KONECT put in comments."""
    if konect:
        listing.directed = konect == "asym"
    for undirected in _SNAP.findall(comments):
        listing.directed = not undirected
    for nodes in map(count, _SNAP_SIZE.findall(comments)):
        check_size(nodes)
        _compare_count("nodes", nodes, len(listing.labels))
    if konect and (sizes := _KONECT_SIZES.search(comments)):
        edges, left, right = map(count, sizes.groups())
        sides = {"L": left, "R": right} if konect == "bip" else {"": max(left, right)}
        check_size(sum(sides.values()))
        numbered = {f"{side}{i + 1}": None for side, size in sides.items() for i in range(size)}
        if listing.labels.keys() <= numbered.keys():
            listing.labels = {**numbered}
        _compare_count("edges", edges, len(listing.edges))


def _compare_count(what: str, promised: int, found: int) -> None:
    if found != promised:
        caution("wrong_count", f"a comment promises {promised:,} {what}, but there are {found:,}")


def _question_labels(listing: Listing) -> None:
    """Catch the slips that leave a well-formed list of the wrong graph."""
    source, _, place, *_ = listing.edges[0]
    if all(re.fullmatch(r".*:|[\[({][^\])}]*", edge.source) for edge in listing.edges):
        raise InputError(
            f"{place} starts with {quoted(source)}; an edge list has two nodes a line,"
            " with no colons or brackets"
        )
    spellings: dict[str, str] = {}
    for label in listing.labels:
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".,;:")
        plain = re.sub(r"\A\+?0*([0-9]{1,99})(?:\.0*)?(?:e\+?0+)?\Z", r"\1", plain)
        if (other := spellings.setdefault(plain, label)) != label:
            caution("node_labels", f"{quoted(other)} and {quoted(label)} are different nodes")
            break
    words = [label for label in listing.labels if not is_number(label)]
    if len(words) == 1 and len(listing.labels) > 3:
        caution(
            "node_labels", f"{quoted(words[0])} was read as a node, though the rest are numbers"
        )


def read(table: Delimited) -> Listing:
    listing, rows = Listing(), table.rows
    konect = (mark := _KONECT.match(table.comments)) and mark[1]
    if header := _named_header(table):
        names, rows = _under_header(*header, rows)
    elif _is_other_header(rows):
        names, rows = _under_header(rows[0], [0, 1], rows)
    else:  # KONECT's fourth column is a time
        names, rows = ["source", "target", "weight"], _without_header(rows, 4 if konect else 3)
    records = {line: dict(zip(names, cells, strict=False)) for line, cells in rows}
    weights = {line: record.pop("weight", "") for line, record in records.items()}
    weighted, numbers = any(weights.values()), table.numbers(weights.items())
    if weighted and table.dictionaries:
        raise InputError(f"line {min(table.dictionaries)} has over two nodes; quote each label")
    for line, record in records.items():
        source, target = record.get("source"), record.get("target")
        if konect == "bip":  # each side is numbered from 1
            source, target = source and f"L{source}", target and f"R{target}"
        directed = DIRECTIONS.get(record.pop("type", "").lower())
        if weighted:
            record["weight"] = numbers.get(weights[line], weights[line])
        if line in table.dictionaries:
            record = _attributes(table.dictionaries[line], line)
        listing.link(f"line {line}", source or None, target or None, record, directed)
        listing.mention(listing.edges[-1][:2])
    _apply_comments(listing, table.comments, konect)
    if rows:
        _question_labels(listing)
    return listing
