"""The estimate from one channel of exact samples.

The model's observation map takes the samples to moments. Their shortest recurrence comes as a
`Transfer`, the rational function Σ ω/(x - z), which holds all the modes z and their weights ω at
once. The model's law takes the modes to eigenvalues, and `Evidence` decides the status.
"""

from collections.abc import Sequence

from lapspec_exact.algebra.numbers.fields.elements import are_scalars
from lapspec_exact.algebra.recurrences.shortest import shortest_recurrence
from lapspec_exact.estimation.exact.evidence import Evidence
from lapspec_exact.estimation.exact.search import search
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.model import Model
from lapspec_exact.samples import Sample


def estimate_exact(
    samples: Sequence[Sample], model: Model, nodes: int | None, *, proof_only: bool = False
) -> Estimate:
    """The eigenvalues behind `samples`, or a lower bound on the rank if they are too few.

    With `proof_only`, give up early on any answer that could not be `proved` yet. If the model
    cannot turn its samples into moments, the answer holds the poles of the whole signal, and
    `channels.py` takes those to eigenvalues.
    """
    # The indices of the consecutive moments that the samples give. Agents can make some unusable.
    run = model.observation.usable(len(samples))
    evidence = Evidence(model, nodes, len(samples), len(run))
    is_signal = model.observation.name == "signal"
    if is_signal:
        model = model.whole
    moments = model.moments(samples)
    # In continuous time the poles are wanted as algebraic numbers, which only the digits show.
    if (is_signal and model.tau) or not are_scalars(moments):
        return _from_digits(samples, model, run, evidence, proof_only)
    order, modes = shortest_recurrence(moments, evidence.ceiling(proof_only))
    if modes is None:
        return evidence.give_up(order)
    objection = model.law.objection(modes)
    if objection is not None:
        return evidence.object_to(order, objection)
    modes = modes.started_earlier(run.start)
    if not model.observation.explains(model.as_scalars(samples), modes):
        # A sample outside the run disagrees, so the true sequence is another one. Two different
        # sequences that agree on the run have orders that add up to more than its length.
        return evidence.give_up(max(order, len(run) + 1 - order))
    return evidence.conclude(order, model.law.spectrum(modes))


def _from_digits(
    samples: Sequence[Sample], model: Model, run: range, evidence: Evidence, proof_only: bool
) -> Estimate:
    """The estimate from transcendental moments, which only continuous time has.

    The search finds the signal's Laplace transform. That is the `Transfer` of the derivatives at
    t = 0, so the law of the derivatives takes its poles to eigenvalues.
    """
    bound, ceiling = evidence.bound, evidence.ceiling(proof_only)
    stop_early = proof_only and ceiling != bound
    may_be_few = bound is None or len(run) < 2 * bound
    found = search(samples, model, run, ceiling, stop_early=stop_early, may_be_few=may_be_few)
    if found.transform is None:
        return evidence.give_up(found.order, found.obstacle)
    return evidence.conclude(found.order, model.for_derivatives.law.spectrum(found.transform))
