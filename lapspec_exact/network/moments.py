"""The moments between a system's samples and its estimate.

The estimator takes a faster route and keeps none of them. They are worked out here to be shown.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from lapspec_exact.algebra.numbers.fields.elements import is_scalar
from lapspec_exact.algebra.recurrences.hankel import Rank, leading_ranks
from lapspec_exact.algebra.recurrences.shortest import transfer_of
from lapspec_exact.algebra.scalars.rationals import Polynomial
from lapspec_exact.models.model import Model
from lapspec_exact.network.aliasing import aliasing_of
from lapspec_exact.network.simulation import derivatives, exact_samples
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import truth
from lapspec_exact.samples import Sample, Samples
from lapspec_exact.support.errors import InputError


class Moments(NamedTuple):
    """The `values` m_start, m_(start+1), … that `model` takes from the `outputs`."""

    model: Model
    outputs: Sequence[Sample]
    start: int
    values: Sequence[Any]

    @property
    def polynomial(self) -> Polynomial | None:
        """That of their shortest recurrence, if they are algebraic numbers."""
        return transfer_of(self.values).denominator if all(map(is_scalar, self.values)) else None


def moments_of(system: System) -> Moments:
    """From the samples of one channel, or if they give no moments, from the derivatives."""
    model = system.model
    if model.tau and model.observation.name == "signal":
        model, [outputs] = model.for_derivatives, Samples.of(derivatives(system)).exact()
    else:
        outputs = exact_samples(system)
    start = model.observation.usable(len(outputs)).start
    return Moments(model, outputs, start, model.moments(outputs))


def ranks_of(system: System) -> tuple[list[list[Rank]], int]:
    """The ranks of the leading Hankel matrices of each channel, and the rank of all together."""
    aliasing = system.model.tau and aliasing_of(system, truth(*system.realizations).visible)
    if aliasing:
        raise InputError(f"the ranks are not drawn under {aliasing}")
    channels = system.realizations if system.model.gives_moments else system.wholes
    known, sizes = truth(*channels), range(1, channels[0].matrix.size + 1)
    parts = zip(map(moments_of, system.split()), known.transfers, strict=True)
    ranks = [leading_ranks(moments.values, transfer.order, sizes) for moments, transfer in parts]
    return ranks, known.visible.degree()
