"""What float32 and float64 samples leave of each eigenvalue."""

import math
from collections.abc import Iterator, Sequence

from lapspec_exact.algebra.scalars.decimals import decimal_text, round_to_digits
from lapspec_exact.algebra.scalars.rationals import rational
from lapspec_exact.display import parts
from lapspec_exact.display.cells import decimal, signed
from lapspec_exact.display.document import Block, Field, Fields, Inline, Math, say, table
from lapspec_exact.display.formulas import abridged, scientific
from lapspec_exact.display.reports import Detail, document
from lapspec_exact.grading.precision import ModePrecision, Precision, Rounding
from lapspec_exact.grading.verdict import short
from lapspec_exact.support.errors import counted

_DIGITS = 10  # enough to show an error that matters, in a table that fits a terminal


@document.register(Precision)
def precision_document(report: Precision, detail: Detail) -> Iterator[Block]:
    yield Fields(parts.system_fields(report.system))
    if not report.modes:
        yield say("The output is 0, so nothing is visible.")
        return
    header = ["eigenvalue", "order", "sensitivity", "float32", "float64", "bits"]
    header += ["exact answer to float64", "off by"]
    jordan = any(mode.eigenvalue.order > 1 for mode in report.modes)
    rows: list[Sequence[Inline]] = []
    for i in abridged(len(report.modes), detail.most_rows):
        rows += [["⋮"] * len(header)] if i is None else _rows(report.modes[i], jordan)
    yield table(header, rows)
    yield Fields(list(_remarks(report)))


def _rows(mode: ModePrecision, jordan: bool) -> Iterator[Sequence[Inline]]:
    """Rounding splits a repeated root, and each further answer gets a row of its own."""
    answers = [answer_cell(z) for z in mode.float64.answers]
    yield [
        signed(decimal(mode.eigenvalue, _DIGITS)),
        str(mode.eigenvalue.order) if jordan else "",
        size_cell(mode.sensitivity),
        _kept_digits(mode.float32),
        _kept_digits(mode.float64),
        "-" if mode.bits is None else str(mode.bits),
        answers[0] if answers else " none",
        size_cell(mode.float64.error) if answers else "",
    ]
    for answer in answers[1:]:
        yield ["", "", "", "", "", "", answer, ""]


def _kept_digits(rounding: Rounding) -> str:
    return f"{rounding.digits:4.1f}{'' if rounding.resolved else '*'}"


def size_cell(value: float) -> Math:
    if math.isinf(value):
        return Math("inf", r"\infty")
    return scientific("0" if value == 0 else f"{value:.1e}")


def answer_cell(z: complex, digits: int = _DIGITS) -> Math:
    return signed(scientific(short(z, digits, " ")))


def _remarks(report: Precision) -> Iterator[Field]:
    moments = counted(2 * report.rank, "moment")
    meaning = "float32 and float64 are the digits that rounding the samples is sure to leave"
    yield "digits", f"{meaning}, to leading order, from {moments} and the rank given"
    if not all(mode.float32.resolved and mode.float64.resolved for mode in report.modes):
        yield "*", "not resolved: it can move about as far as its neighbour"
    yield from advice_fields(report)
    for note in report.notes:
        yield "note", note


def advice_fields(report: Precision) -> Iterator[Field]:
    """The precision and the τ that would help."""
    if report.bits is not None:
        accuracy = round_to_digits(rational(report.accuracy, "accuracy"), 3)
        size = f"{report.bits} bits ({math.ceil(report.bits * math.log10(2)) + 1} decimal digits)"
        yield "needed", f"samples of {size} for an error below {decimal_text(accuracy, trim=True)}"
    if report.tau is not None and report.tau_bound is not None:
        outcome = f"where float64 errs by at most {size_cell(report.tau_bound).text}"
        if report.tau_bound > max(abs(complex(mode.eigenvalue)) for mode in report.modes) > 0:
            outcome = "though float64 is too short even then"
        elif report.tau_bound != report.bound:
            outcome += f", against {size_cell(report.bound).text} now"
        yield "best", f"τ = {report.tau}, {outcome}"
