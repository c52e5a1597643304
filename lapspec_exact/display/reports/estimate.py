"""An estimate: its status, what that rests on, and the eigenvalues."""

from collections.abc import Iterator, Sequence

from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.display.cells import decimal, factored, short_form, signed, weight
from lapspec_exact.display.document import Block, Field, Fields, Inline, Label, Math, table
from lapspec_exact.display.formulas import from_sympy, listing, scientific
from lapspec_exact.display.reports import Detail, document
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.support.errors import counted


@document.register(Estimate)
def estimate_document(
    found: Estimate, detail: Detail, opening: Sequence[Field] = ()
) -> Iterator[Block]:
    """`opening` says where the samples came from."""
    yield Fields([*opening, *standing(found)])
    values = found.eigenvalues
    jordan = any(value.order > 1 for value in values)

    weights = found.channel_weights if detail.weights and found.weights else ()

    are_estimates = bool(values) and all(value.radius is None for value in values)

    def bound(i: int) -> Inline:
        plain = values[i].plain()
        if are_estimates and isinstance(plain, Approximation):
            return scientific(plain.with_radius(detail.digits)[1])
        return short_form(values[i], detail.digits)

    def row(i: int) -> list[Inline]:
        return [
            signed(decimal(values[i], detail.digits)),
            bound(i),
            str(values[i].order) if jordan else "",
            _witnesses(found, i),
            *(weight(channel[i], detail.digits) for channel in weights),
        ]

    claim = "exact" if all(value.radius == 0 for value in values) else "radius"
    if are_estimates:
        claim = "standard error, which is no bound"
    elif not (found.signal or found).rank_is_proved:
        claim += f" if {found.rank_condition}"
    header: list[Inline] = [claim, "order", "seen by"]
    if weights:
        header += [Label(f"weight in {name}") for name in found.channel_names] or ["weight"]

    def listed(title: str, stable: bool) -> Block:
        rows = [i for i, value in enumerate(values) if value.stable == stable]
        return listing([title, *header], len(rows), lambda k: row(rows[k]), detail.most_rows)

    yield listed("eigenvalue", True)
    if not all(value.stable for value in values):
        yield listed("not stable", False)
    if found.enclosures:
        ends = [[scientific(repr(end)) for end in interval] for interval in found.enclosures]
        yield table(["an eigenvalue is proved to lie from", "to"], ends)
    others = [[signed(decimal(x, detail.digits)), short_form(x)] for x in found.candidates]
    yield listing(
        ["only a candidate", "exact" if found.status == "consistent" else "error"],
        len(others),
        others.__getitem__,
        detail.most_rows,
    )


def _witnesses(found: Estimate, index: int) -> Inline:
    if found.channels == 1:
        return ""
    channels = found.seen_by[index]
    if len(channels) == found.channels:
        return "all"
    return Label(", ".join(found.channel_names[j] for j in channels))


def standing(found: Estimate) -> Iterator[Field]:
    samples = counted(found.samples, "sample")
    if found.channels > 1:
        samples += f" in each of {found.channels} channels"
    if found.rank is None:
        yield "status", f"undetermined from {samples}"
    else:
        count = counted(len(found.eigenvalues), "eigenvalue")
        rank = f"rank {found.rank}, {found.spare} spare"
        yield "status", f"{found.status}: {count} from {samples} ({rank})"
    if found.assumptions:
        yield "assuming", "; ".join(found.assumptions)
    if found.field is not None:
        degree = f", of degree {found.field.degree}"
        yield "field", from_sympy(repr(found.field)) + Math(degree, rf"\text{{{degree}}}")
    if found.flint_polynomial is not None:
        yield "polynomial", factored(found.flint_polynomial)
    if len(found.ranks) > 1:
        yield "residuals", ", ".join(f"{size:.2g} at rank {rank}" for rank, size in found.ranks)
    for note in found.notes:
        yield "note", note
