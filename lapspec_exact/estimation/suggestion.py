"""A heuristic: the exact eigenvalues that rounded samples suggest, given their number field."""

from dataclasses import replace

from flint import acb_poly

from lapspec_exact.algebra.numbers.fields.relations import guess_polynomial
from lapspec_exact.algebra.polynomials.rational import polynomial_text
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.support.notes import Note

# More than most samples hold. It bounds the cost of a search that finds nothing.
_BITS = 4096


def with_suggestion(found: Estimate) -> Estimate:
    """An approximate estimate with a note on what its model's field suggests, if it has one."""
    field, values = found.model.number_field, found.eigenvalues
    if field.is_rational or found.status != "approximate" or not values:
        return found
    p = None
    if all(value.radius is not None for value in values):
        with precision(_BITS):
            roots = [value.enclosure(_BITS) for value in values for _ in range(value.order)]
            p = guess_polynomial(acb_poly.from_roots(roots).coeffs(), field)
    note = Note("no_suggestion", f"the digits are too few to suggest exact values over {field!r}")
    if p is not None:
        text = "the digits suggest, but cannot prove, that these are the roots of"
        note = Note("suggested_polynomial", f"{text} {polynomial_text(p)}")
    return replace(found, notes=(*found.notes, note))
