"""Samples at their face value."""

from collections.abc import Sequence

from flint import fmpq

from lapspec_exact.algebra.numbers.at_root import ValueAtRoot
from lapspec_exact.algebra.numbers.expression import Expression
from lapspec_exact.algebra.numbers.fields.reading import scalar, unified
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.scalars.rationals import Scalar
from lapspec_exact.support.errors import LimitError

# One exact sample or moment.
Sample = fmpq | Number


def exact_sample(value: object, index: int) -> Sample:
    """A sample at its face value. Errors name it by its `index`."""
    if isinstance(value, ValueAtRoot) and value.constant is not None:
        return value.constant
    if isinstance(value, Number):
        return value if value.rational is None else value.rational
    if getattr(value, "is_Number", None) is False:  # a sympy expression
        return Expression(value, f"sample {index}")
    return scalar(value, f"sample {index}")


def algebraic_samples(samples: Sequence[Sample]) -> list[Scalar]:
    """The samples in one number field. Raises `InputError` unless all are real and algebraic."""
    return unified(y if isinstance(y, fmpq) else _algebraic(y, k) for k, y in enumerate(samples))


def _algebraic(sample: Number, index: int) -> Scalar:
    if not isinstance(sample, Expression):
        return scalar(sample, f"sample {index}")
    try:
        return scalar(sample._sympy_(), f"sample {index}")
    except LimitError:  # a rational may be written as a sum of cosines of any degree
        if sample.form is None or sample.form.rational is None:
            raise
        return sample.form.rational
