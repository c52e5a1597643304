"""Where the graphs of a census come from. Each source is read once, a line at a time."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache, partial
from itertools import chain
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import IO, Any, NamedTuple

import networkx as nx

from lapspec_exact.algebra.scalars.rationals import whole_number
from lapspec_exact.io.graphs.graph6 import Code, checked_code, encoded
from lapspec_exact.io.text import narrow_lines
from lapspec_exact.network.matrices import Network
from lapspec_exact.support import limits, progress
from lapspec_exact.support.errors import InputError, LimitError, quoted
from lapspec_exact.support.files import StrPath, opened, source_name

# Connected graphs of 1, 2, … nodes (OEIS A001349). A source that gives another number is refused.
CONNECTED = (1, 1, 2, 6, 21, 112, 853, 11_117, 261_080, 11_716_571, 1_006_700_565)

_ATLAS = 7  # networkx holds every graph up to this size
_BOM, _GZIP = "\xef\xbb\xbf", "\x1f\x8b"  # as Latin-1 reads them


class Entry(NamedTuple):
    """A valid code, and where messages say that it stands."""

    code: Code
    place: str


# The graphs, and their number if it is known.
Stream = tuple[Iterator[Entry], int | None]


def open_graphs(source: object) -> AbstractContextManager[Stream]:
    """The graphs of node counts, a file, ``-``, or an iterable of graphs or codes."""
    if isinstance(source, str | os.PathLike):
        return _file(source)
    if isinstance(source, range) and source:
        return _of_sizes(source)
    if hasattr(source, "is_directed") or isinstance(source, bytes):
        source = [source]
    if isinstance(source, Iterable):
        return nullcontext((_entries(source, "the graphs", "item"), None))
    return connected(source)


def _entries(items: Iterable[Any], name: str, unit: str = "line") -> Iterator[Entry]:
    empty = True
    for number, item in enumerate(items, 1):
        place = f"{unit} {number} of {name}"
        try:
            text = item.decode("latin-1") if isinstance(item, bytes) else item
            text = text if isinstance(text, str) else _encoded(text)
            if number == 1 and text.startswith(_GZIP):
                raise InputError("this is compressed; use zcat FILE | lapspec census -")
            line = text.removeprefix(_BOM)
            if line.strip() not in ("", ">>graph6<<", ">>digraph6<<"):
                empty = False
                yield Entry(checked_code(line, "graph6", "digraph6"), place)
        except InputError as error:
            raise type(error)(f"{place}: {error}", error.code) from None
    if empty:
        raise InputError(f"there is no graph in {name}")


def _encoded(graph: Any) -> str:
    if not isinstance(graph, nx.Graph):
        raise InputError(f"expected a networkx graph or a graph6 code, not {quoted(graph)}")
    network = Network.from_graph(graph, weighted=True)
    if network.weighted or (nx.number_of_selfloops(graph) and not network.directed):
        raise InputError("a census takes graphs without weights, and loops only in digraphs")
    return encoded(
        len(graph), {(i, j) for i, j, _ in network.adjacency.entries()}, network.directed
    )


def _lines(file: IO[bytes], name: str) -> Iterator[Entry]:
    """A line too long for any graph within the limit comes cut short, and is refused."""
    longest = min(limits.current().nodes ** 2 // 6 + 4096, sys.maxsize)
    return _entries(narrow_lines(iter(partial(file.readline, longest), b"")), name)


@contextmanager
def _file(path: StrPath) -> Iterator[Stream]:
    name, total = source_name(path), None
    with opened(path) as file:
        if path != "-" and Path(path).is_file():  # find a bad line now, not after hours of work
            total = sum(1 for _ in progress.track(_lines(file, name), "reading the graphs"))
            file.seek(0)
        yield _lines(file, name), total


@contextmanager
def _of_sizes(sizes: range) -> Iterator[Stream]:
    with ExitStack() as stack:
        streams = [stack.enter_context(connected(n)) for n in sizes]
        yield chain(*(entries for entries, _ in streams)), sum(total or 0 for _, total in streams)


@cache
def _atlas(nodes: int) -> list[str]:
    return [_encoded(g) for g in nx.graph_atlas_g() if len(g) == nodes and nx.is_connected(g)]


def checked_size(size: object) -> int:
    nodes = whole_number(size, "the number of nodes")
    if nodes > len(CONNECTED):
        raise LimitError(
            f"there are too many graphs of over {len(CONNECTED)} nodes to try them all; a census"
            " takes a share of them, as in: geng -c 12 0/100000 | lapspec census -"
        )
    limits.check("nodes", nodes, "the number of nodes")
    return nodes


@contextmanager
def connected(size: object) -> Iterator[Stream]:
    nodes = checked_size(size)
    total = CONNECTED[nodes - 1]
    if nodes <= _ATLAS:
        yield _exactly(total, _entries(_atlas(nodes), "the atlas", "graph"), "the atlas"), total
        return
    geng = shutil.which("geng") or shutil.which("nauty-geng")
    if geng is None:
        raise InputError(
            f"graphs of over {_ATLAS} nodes come from nauty's geng, which is not on the PATH:"
            " install nauty (apt install nauty, brew install nauty), or give a graph6 file",
            "no_geng",
        )
    try:
        process = Popen([geng, "-c", "-q", str(nodes)], stdin=DEVNULL, stdout=PIPE)
    except OSError as error:
        raise InputError(f"cannot run {quoted(geng, 200)}: {error.strerror}") from None
    with process:
        assert process.stdout is not None
        try:
            yield _exactly(total, _lines(process.stdout, "geng's output"), "geng"), total
        finally:
            process.kill()


def _exactly(total: int, entries: Iterator[Entry], name: str) -> Iterator[Entry]:
    count = 0
    for entry in entries:
        count += 1
        yield entry
    if count != total:
        raise InputError(f"{name} gave {count:,} of the {total:,} connected graphs")
