"""What Jupyter shows for a system, an estimate, a number or a report."""

from __future__ import annotations

from collections.abc import Iterator
from functools import singledispatch

from lapspec_exact.algebra.number import Number
from lapspec_exact.display import parts, render
from lapspec_exact.display.document import Block, Inline, Math, Paragraph, equation, math, say
from lapspec_exact.display.formulas import (
    closed_form,
    decimal,
    equals,
    listing,
    marked,
    number,
    product,
)
from lapspec_exact.errors import counted
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.agent import Agent
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.models.discrete import Discrete
from lapspec_exact.network.system import System
from lapspec_exact.proof.verify import Verification


def displayed(value: object, language: str) -> str | None:
    """`value` in ``html`` or ``latex``. A number is one formula, so it needs no HTML."""
    if isinstance(value, Number):
        return f"$\\displaystyle {_formula(value).tex}$" if language == "latex" else None
    blocks = list(summary(value))
    return render.html(blocks) if language == "html" else render.latex(blocks)


def _formula(value: Number) -> Math:
    form, digits = closed_form(value), decimal(value, 15)
    if form is None:
        return marked(digits)
    return form if value.rational is not None else form + math(" ≈ ") + digits


@singledispatch
def summary(value: object) -> Iterator[Block]:
    yield Paragraph((repr(value),))


@summary.register
def _agent(agent: Agent) -> Iterator[Block]:
    yield parts.agent_equation(agent)


@summary.register
def _model(model: Discrete | Continuous) -> Iterator[Block]:
    yield from parts.model_blocks(model)


@summary.register
def _system(system: System) -> Iterator[Block]:
    yield parts.network_sentence(system)
    yield from parts.model_blocks(system.model)
    yield parts.matrix_equation(system)
    yield parts.nodes_table(system)


@summary.register
def _estimate(found: Estimate) -> Iterator[Block]:
    status, samples = found.status.capitalize(), counted(found.samples, "sample")
    values = found.eigenvalues
    if found.rank is None:
        yield say(f"{status} from {samples}.")
    else:
        count = counted(len(values), "eigenvalue")
        yield say(f"{status}: {count} from {samples} (rank {found.rank}, {found.spare} spare).")
    yield from parts.assuming(found.assumptions)
    if found._polynomial is not None and values:
        factors = product(found._polynomial, "x")
        yield equation(f"p(x) {equals(*factors).text}", *factors)
    jordan = any(value.order > 1 for value in values)

    def row(i: int) -> list[Inline]:
        order, weight = str(values[i].order) * jordan, marked(number(found.weights[i]))
        return [*parts.value_cells(values[i]), order, weight]

    if values:
        header = ["eigenvalue", "value", "order", "weight"]
        yield listing(header, len(values), row, parts.MOST_EIGENVALUES)
    yield from map(parts.sentence, found.notes)


@summary.register
def _verification(report: Verification) -> Iterator[Block]:
    yield parts.network_sentence(report.system)
    yield from summary(report.estimate)
    yield parts.hidden_table(report) if report.hidden else say("No eigenvalue is hidden.")
    yield parts.checks_table(report)
