"""GML: nested lists of keys and values."""

import html
import re
from collections import defaultdict
from typing import Any

from lapspec_exact.io.graphs.listing import WEIGHT_NAMES, Listing
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, quoted

SIGNATURE = r'(?ms).*?^[ \t]*+(?:Creator "[^"]*+" )?graph\s*+\['
_TOKEN = re.compile(r'\n|#.*|"[^"]*+"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,12};")


class _List(defaultdict[str, list[Any]]):
    """Under each key, its values: text, or more lists."""

    def __init__(self, line: int) -> None:
        super().__init__(list)
        self.place = f"line {line}"

    def lists(self, key: str) -> list["_List"]:
        return [value for value in self[key] if isinstance(value, _List)]

    def texts(self, *single: str) -> dict[str, str]:
        """The first text under each key. The `single` keys must have no other value."""
        for key in single:
            if self[key][1:] or self.lists(key):
                raise InputError(f"the list at {self.place} has more than one value for {key}")
        return {key: x for key, values in self.items() for x in values[:1] if isinstance(x, str)}


def _parse(text: str) -> _List:
    line, key = 1, ""
    stack = [_List(line)]
    for token in _TOKEN.findall(text):
        line += token.count("\n")
        if token[0] in "\n#":
            continue
        if not key:
            if token == "]" and stack[1:]:
                stack.pop()
            elif _KEY.fullmatch(token):
                key = token.lower()
            else:
                raise InputError(f"line {line} has {quoted(token)} where GML needs a key")
            continue
        values = stack[-1][key]
        if token == "]":
            raise InputError(f"the key {quoted(key)} on line {line} has no value")
        if token == "[":
            limits.check("nesting", len(stack), "the nesting so far")
            stack.append(_List(line))
            values.append(stack[-1])
        else:
            values.append(_ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"')))
        key = ""
    if stack[1:]:
        raise InputError(f"the list that opens on {stack[-1].place} is never closed")
    return stack[0]


def read(text: str) -> Listing:
    graphs = _parse(text).lists("graph")
    if len(graphs) != 1:
        raise InputError(f"GML needs one 'graph [ … ]', and there are {len(graphs)}")
    [graph] = graphs
    directed = graph.texts("directed").get("directed") or "0"  # the format's default
    if directed not in ("0", "1"):
        raise InputError(f"'directed' must be 0 or 1, not {quoted(directed)}")
    listing = Listing(directed == "1")
    for node in graph.lists("node"):
        found = node.texts("id", "label")
        listing.declare(found.get("id"), found.get("label") or found.get("name"))
    for edge in graph.lists("edge"):
        found = edge.texts("source", "target", *WEIGHT_NAMES)
        listing.link(edge.place, found.get("source"), found.get("target"), found)
    return listing
