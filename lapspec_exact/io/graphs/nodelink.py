"""JSON: the node-link form of networkx and D3, or a matrix as a list of rows."""

from typing import Any

from lapspec_exact.io.graphs.listing import Listing
from lapspec_exact.io.graphs.tables import matrix_of_lists
from lapspec_exact.io.jsontext import load_json
from lapspec_exact.support.errors import InputError, quoted

SIGNATURE = r"""\s*+(?:\{\s*["'}]|\[\s*[\[\]{])"""


def _identifier(value: Any) -> str | None:
    if isinstance(value, dict):  # D3 replaces the ends of a link by the nodes themselves
        value = value.get("id", value.get("name"))
    if isinstance(value, list):  # networkx writes a tuple as a list
        return f"({', '.join(str(_identifier(part)) for part in value)})"
    if not isinstance(value, str | int):
        return None
    return str(value).encode(errors="backslashreplace").decode()  # JSON allows lone surrogates


def _all(kind: type, items: list[Any], what: str) -> None:
    for number, item in enumerate(items, 1):
        if not isinstance(item, kind):
            raise InputError(f"{what}, but item {number} is {quoted(item)}")


def read(text: str) -> Listing:
    data = load_json(text, "the text")
    if isinstance(data, list):
        _all(list, data, "a list is read as the rows of a matrix")
        return matrix_of_lists([[str(+x if isinstance(x, bool) else x) for x in r] for r in data])
    data = data if isinstance(data, dict) else {}
    match data.get("nodes"), [data[key] for key in ("edges", "links") if key in data]:
        case [*nodes], [[*links]]:
            directed = data.get("directed")
        case _:
            raise InputError("node-link JSON needs a list 'nodes', and one list 'edges' or 'links'")
    if directed not in (None, True, False):
        raise InputError(f"'directed' must be true or false, not {quoted(directed)}")
    _all(dict, links, "each edge must have a source and a target")
    listing = Listing(None if directed is None else bool(directed))
    # Early D3 gives nodes no ids, and its links count positions in the list of nodes.
    by_position = all(isinstance(node, dict) and "id" not in node for node in nodes) and all(
        isinstance(link.get("source"), int) for link in links
    )
    for position, name in enumerate(map(_identifier, nodes)):
        listing.declare(str(position) if by_position else name, name)
    for number, link in enumerate(links, 1):
        # Some libraries keep the attributes one level down.
        parts = (*map(link.get, ("data", "attributes", "metadata")), link)
        found = {k.lower(): v for part in parts if isinstance(part, dict) for k, v in part.items()}
        source, target = _identifier(found.get("source")), _identifier(found.get("target"))
        listing.link(f"edge {number}", source, target, {k: str(v) for k, v in found.items()})
    return listing
