"""An audit: the error of each eigenvalue split by its source, the verdict and the likely cause."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from lapspec_exact.display import parts
from lapspec_exact.display.cells import decimal, signed
from lapspec_exact.display.document import Block, Field, Fields, Inline, table
from lapspec_exact.display.formulas import abridged
from lapspec_exact.display.reports import Detail, document
from lapspec_exact.display.reports.precision import advice_fields, answer_cell, size_cell
from lapspec_exact.grading.audit.result import Audit, ErrorBudget
from lapspec_exact.grading.audit.simulator import SampleErrors
from lapspec_exact.grading.verdict import listing

_DIGITS = 7  # the errors have columns of their own, and the table must fit a terminal
_HEADER = (
    "eigenvalue",
    "answer",
    "off by",
    "rounding",
    "data",
    "algorithm",
    "allowed",
    "verdict",
)
_SOURCES = {
    "float64": "as a sound simulator in float64 may be",
    "digits": "as the digits they are written to explain",
    "tolerance": "within the tolerance",
    "float32": "as a sound simulator in float32 may be",
    None: "more than rounding explains",
}
_VERDICTS = {
    "sound": ("sound", "rounding explains every error"),
    "bug": ("BUG", "rounding does not explain the errors"),
    "bad_samples": ("BAD SAMPLES", "they are not this system's, so the answers are not judged"),
    "beyond_precision": ("UNDECIDED", "no sign of a bug, but some values are beyond precision"),
}


@document.register(Audit)
def audit_document(report: Audit, detail: Detail) -> Iterator[Block]:
    opening = parts.system_fields(report.system)
    if report.samples:
        opening.append(("samples", _samples(report.samples)))
    yield Fields(opening)
    rows: list[Sequence[Inline]] = []
    for i in abridged(len(report.eigenvalues), detail.most_rows):
        rows += [["⋮"] * len(_HEADER)] if i is None else _rows(report.eigenvalues[i])
    for value, verdict in report.extra:
        kind = " hidden" if verdict == "sound" else " none"
        rows.append([kind, answer_cell(value, _DIGITS), "", "", "", "", "", verdict])
    if rows:
        yield table(_HEADER, rows)
    yield Fields(list(_remarks(report)))


def _samples(samples: SampleErrors) -> str:
    if samples.error == 0:
        return f"{samples.count:,}, all exact"
    size = f"{samples.error:.1e} ({samples.roundoffs:.2g} roundoffs, at sample {samples.worst})"
    return f"{samples.count:,}, off by up to {size}, {_SOURCES[samples.source]}"


def _rows(found: ErrorBudget) -> Iterator[Sequence[Inline]]:
    answers: list[Inline] = [answer_cell(z, _DIGITS) for z in found.answers]
    errors = (found.error, found.rounding_error, found.data_error, found.algorithm_error)
    allowed = None if found.verdict == "bad_samples" else found.allowed
    yield [
        signed(decimal(found.eigenvalue, _DIGITS)),
        next(iter(answers), "" if found.error is None else " missing"),
        *map(_distance, (*errors, allowed)),
        found.verdict,
    ]
    for answer in answers[1:]:
        yield ["", answer, "", "", "", "", "", ""]


def _distance(value: float | None) -> Inline:
    if value is None:
        return ""
    return "-" if math.isinf(value) else size_cell(value)


def _remarks(report: Audit) -> Iterator[Field]:
    if report.eigenvalues:
        yield "rounding", "the error of the exact answer to correctly rounded samples"
        if report.samples:
            yield "data", "the error of the exact answer to your samples"
        if any(found.algorithm_error is not None for found in report.eigenvalues):
            yield "algorithm", "the distance from that exact answer to your answer"
        if report.verdict != "bad_samples":
            yield "allowed", "the largest error that is sound; a larger one need not be a bug"
    if report.hidden:
        values = listing(list(map(complex, report.hidden)), parts.MOST_EIGENVALUES)
        yield "hidden", f"{values}: no trace in these samples, so rightly missing"
    for note in report.notes:
        yield "note", note
    if report.verdict != "bad_samples":
        yield "assuming", "; ".join(report.assumptions)
    counts = Counter(found.verdict for found in report.eigenvalues)
    if counts["beyond_precision"]:
        yield from advice_fields(report.advice)
    for i, cause in enumerate(report.causes):
        yield "or" if i else "likely", cause
    label, meaning = _VERDICTS[report.verdict]
    yield label, meaning
