"""``U,V=VALUE``: the weight of one edge, as a number or as a polynomial in symbols."""

import ast
import operator
import re
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from lapspec_exact.algebra.polynomials.rational import sympy_rational
from lapspec_exact.algebra.scalars.rationals import rational
from lapspec_exact.network.matrices import names_as_typed
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution

# Names that stand for numbers or functions, here or in the sympy syntax that reports use.
_NO_SYMBOLS = {"pi", "Pi", "PI", "π", "e", "E", "I", "inf", "oo", "nan"}
_NO_SYMBOLS |= {"sqrt", "cbrt", "cos", "sin", "tan", "log", "exp", "CRootOf"}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
_LONGEST = 200  # characters, which keeps the tree far from Python's limit on recursion


def set_weights(graph: Any, settings: Iterable[str], *, directed: bool, symbols: bool) -> None:
    """Change a graph, or the rows of a matrix. A symmetric matrix stays so unless `directed`."""
    if isinstance(graph, list):
        if not all(isinstance(row, list) and len(row) == len(graph) for row in graph):
            raise InputError("a matrix given for the graph must be square")
        directed = directed or graph != [list(column) for column in zip(*graph, strict=True)]
    else:
        directed = graph.is_directed()
    labels, done = names_as_typed(graph), set[object]()
    for setting in settings:
        edge, _, text = setting.rpartition("=")
        u, v = _ends(edge, labels, setting)
        what = f"the weight from {quoted(u)} to {quoted(v)}"
        if (u, v) in done:
            raise InputError(f"{what} is given twice")
        if _has_symbol(text) and not symbols:
            raise InputError(
                f"{what} is {quoted(text)}, and only prove takes symbols", "unsupported"
            )
        weight = _polynomial(text, what) if _has_symbol(text) else text
        pairs = {(u, v)} if directed else {(u, v), (v, u)}
        done |= pairs
        if isinstance(graph, list):
            for i, j in pairs:
                graph[i][j] = weight
            continue
        if not graph.has_edge(u, v):
            caution("new_edge", f"there was no edge from {quoted(u)} to {quoted(v)}; it is added")
        while graph.is_multigraph() and graph.has_edge(u, v):
            graph.remove_edge(u, v)
        graph.add_edge(u, v, weight=weight)


def _ends(edge: str, labels: dict[str, Hashable], setting: str) -> tuple[Any, Any]:
    """A label may hold commas, so each is tried as the one that parts the two."""
    splits = [(edge[: m.start()].strip(), edge[m.end() :].strip()) for m in re.finditer(",", edge)]
    known = [(labels[u], labels[v]) for u, v in splits if u in labels and v in labels]
    if len(known) == 1:
        return known[0]
    if len(splits) == 1:
        unknown = next(name for name in splits[0] if name not in labels)
        raise InputError(f"the weight {quoted(setting)} names the unknown node {quoted(unknown)}")
    raise InputError(f"write a weight as U,V=VALUE for two nodes U and V, not {quoted(setting)}")


def _has_symbol(text: str) -> bool:
    """Whether `text` has a name that is no number, no function and no variable of a root."""
    without_numbers = re.sub(r"(?<!\w)[0-9.]+(?:[eEdD][+-]?[0-9]+|[ijIJ]\b)?", " ", text)
    names = re.findall(r"[^\W\d]\w*", without_numbers)
    return "CRootOf" not in names and not _NO_SYMBOLS.issuperset(names)


def _polynomial(text: str, what: str) -> Any:
    """The sympy polynomial in `text`. Only its syntax tree is read, and nothing is evaluated."""
    import sympy

    source = text.strip().replace("^", "**").replace("\N{MINUS SIGN}", "-")
    refusal = InputError(
        f"{what} must be a short polynomial with rational coefficients, such as w, 2*a*b or"
        f" (1 - w**2)/3, not {quoted(text)}",
        "unsupported",
    )

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Name(name) if name not in _NO_SYMBOLS:
                return sympy.Symbol(name)
            case ast.Constant():
                return sympy_rational(rational(ast.get_source_segment(source, node), what))
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value(operand))
            case ast.BinOp(left, operation, right) if type(operation) in _OPERATORS:
                return _OPERATORS[type(operation)](value(left), value(right))
            case ast.BinOp(left, ast.Div(), ast.Constant(divisor) as right) if divisor:
                return value(left) / value(right)
            case ast.BinOp(ast.Name() as base, ast.Pow(), ast.Constant(int(power))):
                return value(base) ** power
        raise refusal

    if len(source) > _LONGEST or not re.fullmatch(r"[\w .()*/+-]*", source):
        raise refusal
    try:
        return value(ast.parse(source, mode="eval").body)
    except SyntaxError:
        raise refusal from None
