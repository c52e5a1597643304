"""Graphviz's DOT.

pydot is not used: it refuses valid files, as with ``a, b -- c`` or a node ``-1``, and its time
grows exponentially with the nesting of subgraphs.

References:
    "DOT Language", in the documentation of Graphviz.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain, pairwise, product
from math import isqrt
from typing import NamedTuple

from lapspec_exact.io.graphs.listing import Listing
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, quoted

_SPACE = r"(?:\s++|(?://|#).*+|/\*(?s:.*?)\*/)*+"
_LETTER = r"[A-Za-z_\x80-\U0010ffff]"
_KEYWORD = rf"(?i:strict|(?:di|sub)?graph|node|edge)(?![0-9]|{_LETTER})"
_STRING = r'"(?:[^"\\]++|\\(?s:.))*+"'
SIGNATURE = (
    rf"(?i){_SPACE}(?:strict{_SPACE})?(?:di)?graph\b{_SPACE}(?:[-.\w]++|{_STRING})?{_SPACE}\{{(?!')"
)
_TOKEN = re.compile(
    rf"{_SPACE}(?:(?P<sign>--|->|[{{}}\[\]=;,:+<]|{_KEYWORD})|(?P<string>{_STRING})"
    rf"|(?P<name>{_LETTER}(?:{_LETTER}|[0-9])*+"
    r"|-?(?:\.[0-9]++|[0-9]++\.?+[0-9]*+)(?:[eE][-+]?[0-9]++)?+(?![\w.]))"
    r"|(?P<end>\Z)|(?P<stray>\S{1,20}))"
)
_ESCAPE = re.compile(r'\\(?:(")|\n)|(\\.)')  # any other backslash stays

_Attributes = dict[str, str]


class _Token(NamedTuple):
    kind: str  # a sign or a keyword itself, or "name" or "end"
    text: str
    line: int


@dataclass
class _Subgraph:
    """Its nodes in order, the defaults that it sets for edges, and its own named subgraphs."""

    nodes: dict[str, None] = field(default_factory=dict)
    defaults: _Attributes = field(default_factory=dict)
    named: dict[str, "_Subgraph"] = field(default_factory=dict)


def _end_of_html(text: str, start: int, line: int) -> int:
    depth = 0
    for bracket in re.compile("[<>]").finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        if not depth:
            return bracket.end()
    raise InputError(f"the '<' on line {line} is never closed")


def _tokens(text: str) -> Iterator[_Token]:
    position, start, line = 0, 0, 1
    while match := _TOKEN.match(text, position):
        kind = str(match.lastgroup)
        line += text.count("\n", start, match.start(kind))
        word, (start, position) = match[kind], match.span(kind)
        if word == "<":
            position = _end_of_html(text, start, line)
            kind, word = "name", text[start:position]
        elif kind == "string":
            kind, word = "name", _ESCAPE.sub(r"\1\2", word[1:-1])
        elif kind == "sign":
            kind = word.lower()
        yield _Token(kind, word, line)


class _Parser:
    """Recursive descent, with one method for each rule of the grammar."""

    def __init__(self, text: str) -> None:
        self.tokens = _tokens(text)
        self.next = next(self.tokens)
        self.strict = self.accept("strict")
        self.listing = Listing(self.next.kind == "digraph", ids_are_names=True)
        self.attributes_by_ends: dict[Collection[str], _Attributes] = {}  # in a strict graph

    def accept(self, *kinds: str) -> _Token | None:
        token = self.next
        if token.kind not in kinds:
            return None
        self.next = next(self.tokens)
        return token

    def expect(self, kind: str) -> str:
        if token := self.accept(kind):
            return token.text
        _, text, line = self.next
        found = "the file ends" if self.accept("end") else f"line {line} has {quoted(text)}"
        needed = {"name": "a name", "end": "the file to end"}.get(kind, repr(kind))
        raise InputError(f"{found} where DOT needs {needed}")

    def name(self) -> str:
        text = self.expect("name")
        while self.accept("+"):
            text += self.expect("name")
        return text

    def attributes(self) -> _Attributes:
        found = {}
        while self.accept("["):
            while not self.accept("]"):
                key = self.name()
                self.expect("=")
                found[key.lower()] = self.name()
                self.accept(",", ";")
        return found

    def nodes(self, first: str) -> list[str]:
        """A list of nodes, whose ports only say where an edge is drawn."""
        nodes = [first]
        while sign := self.accept(":", ","):
            name = self.name()
            if sign.kind == ",":
                nodes.append(name)
        self.listing.mention(nodes)
        return nodes

    def subgraph(self, parent: _Subgraph, defaults: _Attributes, depth: int) -> Collection[str]:
        """Its nodes, as a view: it may gain more if the same statement opens it again."""
        limits.check("nesting", depth, "the nesting so far")
        subgraph = _Subgraph()
        if self.accept("subgraph", "graph", "digraph") and self.next.kind == "name":
            subgraph = parent.named.setdefault(self.name(), subgraph)  # it may be opened again
        self.expect("{")
        while not self.accept("}"):
            self.statement(subgraph, defaults | subgraph.defaults, depth)
            self.accept(";")
        return subgraph.nodes.keys()

    def statement(self, scope: _Subgraph, defaults: _Attributes, depth: int) -> None:
        kind, _, line = self.next
        if self.accept("edge"):
            scope.defaults |= self.attributes()
            return
        if self.accept("graph", "node"):
            self.attributes()
            return
        groups: list[Collection[str]] = []
        while not groups or self.accept("->" if self.listing.directed else "--"):
            if self.next.kind in ("subgraph", "{"):
                groups.append(self.subgraph(scope, defaults, depth + 1))
                continue
            name = self.name()
            if not groups and self.accept("="):  # an attribute of the graph
                self.name()
                return
            groups.append(self.nodes(name))
        scope.nodes |= dict.fromkeys(chain(*groups))
        attributes = self.attributes()
        label = attributes.get("label")
        # A label with escapes or markup is a drawing, not a name.
        if len(groups) == 1 and kind == "name" and label and not re.search(r"\\|^<", label):
            self.listing.labels |= dict.fromkeys(groups[0], label)
        for sources, targets in pairwise(groups):
            size = len(self.listing.edges) + len(sources) * len(targets)
            limits.check("nodes", isqrt(size), "the square root of the number of edges")
            for ends in product(sources, targets):
                self.link(f"line {line}", ends, defaults, attributes)

    def link(
        self, place: str, ends: tuple[str, str], defaults: _Attributes, own: _Attributes
    ) -> None:
        """Add an edge, or in a strict graph change one that is there. An empty value unsets."""
        key = ends if self.listing.directed else frozenset(ends)
        if not (self.strict and key in self.attributes_by_ends):
            self.attributes_by_ends[key], own = {}, defaults | own
            self.listing.link(place, *ends, self.attributes_by_ends[key])
        attributes = self.attributes_by_ends[key]
        for name, value in own.items():
            attributes[name] = value
            if not value:
                del attributes[name]


def read(text: str) -> Listing:
    parser = _Parser(text)
    if parser.next.kind not in ("graph", "digraph"):
        parser.expect("graph")
    try:
        parser.subgraph(_Subgraph(), {}, depth=1)
    except RecursionError:
        raise InputError("the subgraphs are nested too deeply to be read") from None
    parser.expect("end")
    return parser.listing
