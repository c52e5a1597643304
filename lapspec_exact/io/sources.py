"""What GRAPH, ``--agent`` and ``--x0`` can be: a name, inline text, or a file."""

import re
from itertools import combinations, pairwise, product
from pathlib import Path

from lapspec_exact.algebra.numbers.fields.reading import split_at_commas
from lapspec_exact.io.jsontext import load_json
from lapspec_exact.io.text import read_text
from lapspec_exact.models.agent import Agent
from lapspec_exact.network.matrices import Network
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution, unused

_NAMED = "path:N cycle:N complete:N star:N grid:ROWS,COLUMNS ba:N,M,SEED g6:STRING petersen karate"
_USAGE = {usage.partition(":")[0]: usage for usage in _NAMED.split()}
_AGENT_FIELDS = ("A", "beta", "gamma")


def _is_file(text: str) -> bool:
    try:
        return text == "-" or (Path(text).exists() and not Path(text).is_dir())
    except (OSError, ValueError):  # too long for a name
        return False


def load_graph(
    source: str,
    *,
    format: str | None = None,
    directed: bool = False,
    weighted: bool = True,
    variable: str | None = None,
) -> object:
    """The graph of a name such as ``cycle:12`` or of a file, or the rows of an inline matrix."""
    if source.partition(":")[0] in _USAGE and not (":" in source and _is_file(source)):
        _without_file(format=format, variable=variable)
        return named_graph(source, directed=directed)
    from lapspec_exact.io.graphs import pasted, read_graph

    if not _is_file(source):
        if source.lstrip().startswith("["):
            _without_file(format=format, variable=variable)
            return pasted.rows(source) or load_json(source, "the matrix")
        if re.fullmatch(r"\w+(?::[^/\\]*)?", source) and not Path(source[:200]).is_dir():
            names = ", ".join(_USAGE.values())
            raise InputError(f"{quoted(source)} is neither a file nor one of the graphs {names}")
    return read_graph(
        source, format=format, directed=directed, weighted=weighted, variable=variable
    )


def _without_file(**options: str | None) -> None:
    for name, value in options.items():
        if value is not None:
            unused(name, "on a graph that is not read from a file")


def named_graph(name: str, *, directed: bool = False) -> object:
    """Nodes count from 0. A directed path or cycle runs 0 → 1 → 2 → …."""
    family, _, rest = name.partition(":")
    numbers = [] if family == "g6" else _numbers(name, rest, _USAGE[family])
    if directed and family not in ("path", "cycle") and not rest.startswith("&"):
        caution("undirected", f"{quoted(name)} is undirected, so every edge goes both ways")
    # The simple families do without networkx, whose import takes a third of a short command.
    match family, numbers:
        case "path", [nodes]:
            return Network.of_edges(nodes, pairwise(range(nodes)), directed)
        case "cycle", [nodes]:
            fewest = 2 if directed else 3
            if nodes < fewest:
                raise InputError(f"a cycle needs at least {fewest} nodes, not {nodes}")
            return Network.of_edges(nodes, pairwise([*range(nodes), 0]), directed)
        case "complete", [nodes]:
            return Network.of_edges(nodes, combinations(range(nodes), 2))
        case "star", [nodes]:
            return Network.of_edges(nodes, product([0], range(1, nodes)))
    import networkx as nx

    match family, numbers:
        case "grid", [rows, columns]:
            limits.check("nodes", rows * columns, "the number of nodes")
            return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))
        case "ba", [nodes, links, seed]:
            if not 1 <= links < nodes:
                raise InputError(f"ba:N,M,SEED needs 1 ≤ M < N, which {quoted(name)} lacks")
            return nx.barabasi_albert_graph(nodes, links, seed=seed)
        case "petersen", []:
            return nx.petersen_graph()
        case "karate", []:
            return Network.of_edges(34, nx.karate_club_graph().edges)  # without its weights
    from lapspec_exact.io.graphs import parse_graph6

    return parse_graph6(rest)


def _numbers(name: str, text: str, usage: str) -> list[int]:
    fields = re.findall("[A-Z]+", usage)
    words = text.split(",") if text else []
    if len(words) != len(fields) or not all(re.fullmatch(" *[0-9]{1,100} *", w) for w in words):
        form = f"{usage} with whole numbers" if fields else usage
        raise InputError(f"write {form}, not {quoted(name)}")
    for field, word in zip(fields, words, strict=True):
        if field in ("N", "ROWS", "COLUMNS"):
            limits.check("nodes", int(word), "the number of nodes")
            if int(word) == 0:
                raise InputError(f"{quoted(name)} has no nodes")
    return list(map(int, words))


def load_agent(source: str) -> Agent:
    """The agent of ``{"A": …, "beta": …, "gamma": …}``, inline or in a file."""
    inline = not _is_file(source) and any(mark in source for mark in '{["')
    data = load_json(source if inline else read_text(source), "the agent")
    if not isinstance(data, dict):
        raise InputError("the agent must be a JSON object with the fields A, beta and gamma")
    for key in data:
        if key not in (*_AGENT_FIELDS, "coupling"):
            raise InputError(f"the agent has A, beta, gamma and coupling, and no {quoted(key)}")
    for key in _AGENT_FIELDS:
        if key not in data:
            raise InputError(f"the agent lacks the field {key}")
    return Agent(**data)


def load_state(source: str) -> list[str] | list[list[str]]:
    """The entries of an initial state: inline, or the rows of a text file."""
    if not _is_file(source):
        return split_at_commas(source.strip("[]"))
    lines = (line.partition("#")[0].strip("[], \t") for line in read_text(source).splitlines())
    rows = [split_at_commas(line) if "," in line else line.split() for line in lines if line]
    return [[entry.strip() for entry in row] for row in rows]
