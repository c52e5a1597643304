"""Passages that several documents use."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from flint import fmpq

from lapspec_exact.algebra.numbers.fields.reading import scalar
from lapspec_exact.display.cells import value_and_form
from lapspec_exact.display.document import (
    Equation,
    Field,
    Fields,
    Inline,
    Label,
    Math,
    Matrix,
    Paragraph,
    Table,
    equation,
    math,
    say,
)
from lapspec_exact.display.formulas import (
    cell,
    column,
    defined,
    label,
    listing,
    matrix,
    number,
    spaced,
    stated,
)
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.agent import Agent
from lapspec_exact.models.model import Model
from lapspec_exact.network.system import System
from lapspec_exact.support.errors import counted
from lapspec_exact.verification.verify import Verification

MOST_EIGENVALUES, _MOST_OBSERVERS, _MOST_VECTORS = 16, 12, 4
_MOST_CELLS = 6
COMMA = Math("  ", r",\quad")
MATRICES = {
    "walk": "the walk matrix $D^{-1}G$, which the paper calls the normalized Laplacian",
    "laplacian": "the Laplacian $D - G$",
    "adjacency": "the adjacency matrix $G$",
    "normalized": "the normalized Laplacian $I - D^{-1/2}GD^{-1/2}$",
}


class Notation(NamedTuple):
    """A mode law in symbols: the matrix that one step applies, z from λ, and λ from z."""

    matrix: str
    mode: str
    eigenvalue: str


_SAMPLED = Notation("(e^{-Mτ})", "e^{-λτ}", "-log(z)/τ")
_STEPPED = Notation("(I - εM)", "1 - ελ", "(1 - z)/ε")
_AFFINE = Notation("(aM + bI)", "aλ + b", "(z - b)/a")
_LAWS: dict[object, Notation] = {  # by scale and shift
    ("1", "0"): Notation("M", "λ", "z"),
    ("-1", "0"): Notation("(-M)", "-λ", "-z"),
}


def agent_equation(agent: Agent) -> Equation:
    size = agent.dimension

    def square(rows: Sequence[Sequence[Fraction]]) -> Matrix:
        return matrix(size, size, lambda i, j: number(scalar(rows[i][j], "A")), room=40, most=6)

    vectors: list[Math | Matrix] = []
    for name, v in (("β", agent.beta), ("γ", agent.gamma)):
        if v != "any":
            vectors += [COMMA, *defined(name, column([scalar(x, name) for x in v], 6))]
    if agent.coupling is not None:
        vectors += [COMMA, *defined("Γ", square(agent.coupling))]
    return equation(*defined("A", square(agent.A)), *vectors)


def notation(model: Model) -> Notation:
    if model.tau or model.step:
        return _SAMPLED if model.tau else _STEPPED
    return _LAWS.get(tuple(map(str, model.scale_and_shift)), _AFFINE)


def model_equation(model: Model) -> Equation:
    output = "y_k = (c ⊗ γ)ᵀx" if model.agent else "y_k = cᵀx"
    link, words = "Γ" if model.is_coupled else "I", notation(model)
    if model.tau:
        law = f"ẋ = (I ⊗ A - M ⊗ {link})x" if model.agent else "ẋ = -Mx"
        return equation(law, COMMA, f"{output}(kτ)", COMMA, stated("τ", model.tau))
    law = f"(I ⊗ A + {words.matrix} ⊗ {link})" if model.agent else words.matrix
    scale, shift = model.scale_and_shift
    values = {"ε": -scale, "a": scale, "b": shift}
    constants = ([COMMA, stated(name, values[name])] for name in values if name in words.matrix)
    return equation(f"x[k+1] = {law}x[k]", COMMA, f"{output}[k]", *chain(*constants))


def model_cell(model: Model) -> Math:
    """The model in one line: as Python writes it on a terminal, and elsewhere as its equations."""
    formulas = (" ".join(piece.tex for piece in each.pieces) for each in model_blocks(model))
    return Math(repr(model), COMMA.tex.join(formulas).replace(r"\quad", r"\quad\allowbreak "))


def model_blocks(model: Model) -> Iterator[Equation]:
    yield model_equation(model)
    if model.agent is not None:
        yield agent_equation(model.agent)


def matrix_equation(system: System) -> Equation:
    rows = system.realizations[0].matrix.rows
    M = matrix(system.nodes, system.nodes, lambda i, j: number(dict(rows[i]).get(j, fmpq(0))))
    return equation(*defined("M", M))


def nodes_table(system: System) -> Table:
    outputs = [[each.get(node, 0) for node in system.labels] for each in system.outputs]
    header: list[Inline] = [
        "node",
        *_numbered("c", len(outputs)),
        *_numbered("x₀", len(system.runs)),
    ]
    vectors = [*outputs[:_MOST_VECTORS], *system.runs[:_MOST_VECTORS]]

    def entries(v: Sequence[object], i: int) -> Inline:
        d = len(v) // system.nodes  # an agent from any state has several numbers
        return spaced([cell(scalar(x, "v")) for x in v[i * d : i * d + d]], ", ")

    def row(i: int) -> list[Inline]:
        return [label(system.labels[i]), *(entries(v, i) for v in vectors)]

    return listing(header, system.nodes, row, most=12)


def _numbered(symbol: str, count: int) -> list[Math]:
    if count == 1:
        return [math(symbol)]
    return [math(f"{symbol}({i})") for i in range(min(count, _MOST_VECTORS))]


def series(items: Sequence[Sequence[Inline]], most: int = 8, last: str = " and ") -> list[Inline]:
    """``a, b and c``, or ``a, b and 5 more``."""
    shown = list(items[:most])
    if len(items) > most:
        shown.append([f"{len(items) - most:,} more"])
    parts = list(shown[0])
    for i, item in enumerate(shown[1:], start=2):
        parts += [last if i == len(shown) else ", ", *item]
    return parts


def system_fields(system: System) -> list[Field]:
    """What was read, and how it is watched."""
    on = f" on the {system.matrix} matrix"
    if system.matrix == "walk":  # a newcomer who expects a Laplacian is surprised by λ < 0
        on += ", the paper's normalized Laplacian"
    fields: list[Field] = [
        ("network", system.description),
        ("model", model_cell(system.model) + Math(on, rf"\quad\allowbreak\text{{{on}}}")),
        ("observed", Label(_abridged([_output(each) for each in system.outputs], "; "))),
    ]
    if len(system.runs) > 1:
        fields.append(("runs", str(len(system.runs))))
    return fields


def _output(observed: Mapping[Hashable, Fraction]) -> str:
    nodes = [f"{node}" if c == 1 else f"{node}:{c}" for node, c in observed.items()]
    return _abridged(nodes, ", ") or "nothing"


def _abridged(items: Sequence[str], separator: str) -> str:
    text = separator.join(items[:_MOST_OBSERVERS])
    if len(items) > _MOST_OBSERVERS:
        text += f" and {len(items) - _MOST_OBSERVERS} more"
    return text


def hidden_table(report: Verification, digits: int, most: int | None) -> Table:
    def row(i: int) -> list[Inline]:
        value = report.hidden[i]
        return [*value_and_form(value, digits), str(value.multiplicity), value.cause]

    return listing(["hidden", "exact", "multiplicity", "cause"], len(report.hidden), row, most)


def weights_table(found: Estimate, names: Sequence[Inline]) -> Table:
    """The eigenvalues, and a column of weights under each of the `names`."""
    columns = [found.eigenvalues, *found.channel_weights[: len(names)]]
    count = len(found.eigenvalues)
    return listing(
        [math("λ"), *names], count, lambda i: [cell(x[i]) for x in columns], MOST_EIGENVALUES
    )


def symmetry(report: Verification) -> Iterator[Paragraph]:
    """The partition unless it is trivial, and how much of the loss of rank it explains."""
    n, cells, rank = report.system.nodes, len(report.partition), report.truth.visible.degree()
    if cells == n:
        return
    alike = [
        ["{", *series([[label(node)] for node in nodes], _MOST_OBSERVERS, ", "), "}"]
        for nodes in report.partition
        if nodes[1:]
    ]
    name = "almost equitable" if report.system.matrix == "laplacian" else "invariant"
    share = "accounts for all that is hidden"
    if rank < cells:
        share = (
            f"accounts for only {n - cells:,} of the {n - rank:,} hidden or repeated eigenvalues"
        )
    elif not report.hidden:
        share = "accounts for every repeat of a visible eigenvalue"
    elif any(value.cause == "masked" for value in report.hidden):
        share += ", but for what the agents mask"
    yield say(
        "Symmetry: the output cannot tell apart the nodes within ",
        *series(alike, _MOST_CELLS),
        f". This {name} partition has {counted(cells, 'cell')}, so the rank is at most {cells:,}.",
        f" It {share}.",
    )


def checks(report: Verification) -> Fields:
    """Each check, after how it came out."""
    otherwise = "not shown" if report.inconclusive else "FAILED"
    return Fields([("ok" if holds else otherwise, check) for check, holds in report.checks])


def sentence(text: str) -> Paragraph:
    """A note of the library's as a paragraph of plain text."""
    first = text[0].upper() if text[0].isascii() else text[0]  # τ stays τ
    return Paragraph((f"{first}{text[1:]}.",))


def network_sentence(system: System) -> Paragraph:
    labels = [[label(node)] for node in dict.fromkeys(chain(*system.outputs))]
    nodes = ["nodes " if len(labels) > 1 else "node ", *series(labels)] if labels else ["no node"]
    start = f"The network: {system.description}. $M$ is {MATRICES[system.matrix]}"
    source = "the output comes" if system.channels == 1 else f"{system.channels} channels come"
    return say(start, f", and {source} from ", *nodes, ".")
